# Where each entry of the factor is stored, and which block updates which.
#
# Columns are renumbered: first the thin ones, then the supernodes, each cut into panels. A block
# is a thin column or a panel. It is a dense rectangle, stored by columns, whose rows ascend and
# begin with the block's own columns. Thin column j is block j.

cdef enum:
    THIN_GROUP = 4096  # thin columns are sorted within groups, whose data stay in the cache
    THIN_KEYS = 64


cdef struct Block:
    int64_t values  # where its entries begin
    int64_t rows  # where its row numbers begin
    int first, width, height
    int parent


cdef struct Source:
    # Rows `offset` to `offset + count` of a panel are columns of the panel that it updates.
    int block, offset, count


@cython.final
cdef class Layout:
    cdef:
        list storage
        readonly int size, thin, block_count, tallest, widest
        readonly int64_t stored
        int entry_count
        int *order  # the original number of each column
        int *place  # the inverse of `order`
        int *block_of
        Block *blocks
        int *rows
        unsigned char *thin_counts
        uint32_t *slots  # where each entry of the matrix goes
        uint32_t *thin_targets  # where each product of two entries of a thin column goes
        int64_t *source_starts
        Source *sources

    def __init__(self, analysis, int panel_width, bint regroup):
        cdef const int[::1] order = analysis.order, parent = analysis.parent
        cdef const int[::1] counts = analysis.counts, top = analysis.supernode
        cdef const int[::1] indptr = analysis.indptr, indices = analysis.indices
        cdef int j, size = order.shape[0]
        self.storage, self.size, self.entry_count = [], size, indices.shape[0]
        self.order = filled(self.storage, size, 0)
        self.place = filled(self.storage, size, 0)
        self.block_of = filled(self.storage, size, 0)
        if size == 0:
            return
        scratch = []
        cdef int *number = filled(scratch, size, 0)
        cdef int *width = filled(scratch, size, 0)
        self.number_thin_columns(&parent[0], &counts[0], &top[0], number)
        self.number_supernodes(&top[0], number, width, panel_width)
        for j in range(size):
            self.order[number[j]] = order[j]
            self.place[order[j]] = number[j]
        cdef int *head = filled(scratch, size, 0)
        self.cut_blocks(&parent[0], &counts[0], &top[0], number, width, panel_width, head)
        self.fill_rows(&indptr[0], &indices[0], head)
        if regroup:
            regroup_columns(self, head)
            self.fill_rows(&indptr[0], &indices[0], head)
        self.list_sources()

    cdef number_thin_columns(self, const int *parent, const int *counts, const int *top, int *number):
        """Sort by height in the tree and then by count: neighbours then do not wait for each
        other's results, and their loops have the same length, which the processor predicts."""
        scratch = []
        cdef int *height = filled(scratch, self.size, 0)
        cdef int *columns = filled(scratch, self.size, 0)
        cdef int *by_count = filled(scratch, THIN_GROUP, 0)
        cdef int *starts = filled(scratch, THIN_GROUP + 1, 0)
        cdef int j, k, length, start = 0
        for j in range(self.size):
            if top[j] == NONE:
                columns[self.thin] = j
                self.thin += 1
        while start < self.thin:
            length = min(<int>THIN_GROUP, self.thin - start)
            for j in columns[start:start + length]:
                if NONE != parent[j] <= columns[start + length - 1]:
                    height[parent[j]] = max(height[parent[j]], height[j] + 1)
            sort_by(counts, THIN_KEYS, columns + start, length, by_count, starts)
            sort_by(height, length, by_count, length, columns + start, starts)
            start += length
        for k in range(self.thin):
            number[columns[k]] = k

    cdef number_supernodes(self, const int *top, int *number, int *width, int panel_width):
        scratch = []
        cdef int *next_number = filled(scratch, self.size, 0)
        cdef int j, total = self.thin
        self.block_count = self.thin
        for j in range(self.size):
            if top[j] != NONE:
                width[top[j]] += 1
            if top[j] == j:
                next_number[j] = total
                total += width[j]
                self.block_count += (width[j] - 1) // panel_width + 1
        for j in range(self.size):
            if top[j] != NONE:
                number[j] = next_number[top[j]]
                next_number[top[j]] += 1

    cdef cut_blocks(
        self,
        const int *parent,
        const int *counts,
        const int *top,
        const int *number,
        const int *width,
        int panel_width,
        int *head,
    ):
        """Make the blocks, and set `head` to the first block of each column's supernode."""
        self.blocks = <Block *>reserve(self.storage, self.block_count + 1, sizeof(Block))
        self.thin_counts = <unsigned char *>reserve(self.storage, self.thin, 1)
        cdef int j, k, first, end, step, first_block, b = self.thin
        for j in range(self.size):
            if top[j] == NONE:
                k = number[j]
                self.blocks[k] = Block(0, 0, k, 1, counts[j] + 1, NONE)
                self.block_of[k] = head[k] = k
                self.thin_counts[k] = counts[j]
            elif top[j] == j:
                end = number[j] + 1
                first, first_block = end - width[j], b
                step = (width[j] - 1) // ((width[j] - 1) // panel_width + 1) + 1
                step = min(panel_width, (step + STRIP - 1) // STRIP * STRIP)
                while first < end:
                    step = min(step, end - first)
                    self.blocks[b] = Block(0, 0, first, step, end - first + counts[j], b + 1)
                    for k in range(first, first + step):
                        self.block_of[k], head[k] = b, first_block
                    first += step
                    b += 1
        for j in range(self.size):
            if top[j] == NONE or top[j] == j:
                b = self.block_of[number[j]]
                self.blocks[b].parent = NONE if parent[j] == NONE else head[number[parent[j]]]
        self.place_blocks()

    cdef place_blocks(self):
        cdef int64_t rows = 0, targets = 0
        cdef int b
        cdef Block *block
        for b in range(self.block_count):
            block = &self.blocks[b]
            block.values, block.rows = self.stored, rows
            self.stored += <int64_t>block.width * block.height
            rows += block.height
            self.tallest = max(self.tallest, block.height)
            self.widest = max(self.widest, block.width)
            if b < self.thin:
                targets += block.height * (block.height - 1) // 2
        self.blocks[self.block_count] = Block(self.stored, rows, self.size, 0, 0, NONE)
        self.rows = <int *>reserve(self.storage, rows, sizeof(int))
        self.slots = <uint32_t *>reserve(self.storage, self.entry_count, sizeof(uint32_t))
        self.thin_targets = <uint32_t *>reserve(self.storage, targets, sizeof(uint32_t))

    cdef fill_rows(self, const int *indptr, const int *indices, const int *head):
        """Row i of L lies in the blocks on the tree's paths from the entries of the matrix's row i.

        Taking the rows in order leaves each block's rows sorted, and row i the last so far.
        """
        scratch = []
        cdef int *starts = filled(scratch, self.size + 2, 0)
        cdef Entry *entries = <Entry *>reserve(scratch, self.entry_count, sizeof(Entry))
        cdef int *last_row = filled(scratch, self.block_count, NONE)
        cdef int *last_place = filled(scratch, self.block_count, NONE)
        cdef int *reached = filled(scratch, self.block_count, 0)
        cdef int64_t *next_target = <int64_t *>reserve(scratch, self.thin + 1, sizeof(int64_t))
        cdef uint32_t *origin = <uint32_t *>reserve(scratch, self.size, sizeof(uint32_t))
        cdef int i, j, k, b, thin_reached
        cdef Block *block
        with nogil:
            sort_into_rows(self.size, indptr, indices, self.place, starts, entries)
            next_target[0] = 0
            for j in range(self.thin):
                k = self.thin_counts[j]
                next_target[j + 1] = next_target[j] + k * (k + 1) // 2
            for i in range(self.size):
                block = &self.blocks[self.block_of[i]]
                origin[i] = block.values + <int64_t>(i - block.first) * block.height
                thin_reached = 0
                for k in range(starts[i], starts[i + 1]):
                    j = entries[k].column
                    b = head[j]
                    while last_row[b] != i:
                        last_row[b] = i
                        last_place[b] += 1
                        self.rows[self.blocks[b].rows + last_place[b]] = i
                        if b == self.block_of[i]:
                            break
                        reached[thin_reached] = b
                        thin_reached += b < self.thin
                        b = self.blocks[b].parent
                    self.slots[entries[k].source] = origin[j] + last_place[self.block_of[j]]
                for b in reached[:thin_reached]:
                    for j in self.rows[self.blocks[b].rows + 1:self.blocks[b].rows + last_place[b] + 1]:
                        self.thin_targets[next_target[b]] = origin[j] + last_place[self.block_of[j]]
                        next_target[b] += 1

    cdef list_sources(self):
        """For each panel, the earlier panels that have rows among its columns, in their order."""
        cdef int b, panels = self.block_count - self.thin
        self.source_starts = <int64_t *>reserve(self.storage, panels + 2, sizeof(int64_t))
        memset(self.source_starts, 0, (panels + 2) * sizeof(int64_t))
        self.visit_sources(self.source_starts + 2, NULL)
        for b in range(panels):
            self.source_starts[b + 2] += self.source_starts[b + 1]
        self.sources = <Source *>reserve(self.storage, self.source_starts[panels + 1], sizeof(Source))
        self.visit_sources(self.source_starts + 1, self.sources)

    cdef void visit_sources(self, int64_t *ends, Source *sources) noexcept nogil:
        """Advance each panel's end once for each of its sources, and record them if asked."""
        cdef int b, offset, end, target
        cdef const int *rows
        for b in range(self.thin, self.block_count):
            rows = self.rows + self.blocks[b].rows
            end = self.blocks[b].width
            while end < self.blocks[b].height:
                offset, target = end, self.block_of[rows[end]]
                while end < self.blocks[b].height and rows[end] < self.blocks[target + 1].first:
                    end += 1
                if sources:
                    sources[ends[target - self.thin]] = Source(b, offset, end - offset)
                ends[target - self.thin] += 1


cdef struct Entry:
    int column, source


cdef void sort_into_rows(
    int size, const int *indptr, const int *indices, const int *place, int *starts, Entry *entries
) noexcept nogil:
    """The renumbered lower triangle by rows, each entry with its position in `indices`."""
    cdef int i, j, k, row, column
    for j in range(size):
        column = place[j]
        for i in indices[indptr[j]:indptr[j + 1]]:
            starts[max(place[i], column) + 2] += 1
    for i in range(size):
        starts[i + 2] += starts[i + 1]
    for j in range(size):
        column = place[j]
        for k in range(indptr[j], indptr[j + 1]):
            i = place[indices[k]]
            row = max(i, column)
            entries[starts[row + 1]] = Entry(min(i, column), k)
            starts[row + 1] += 1


cdef void sort_by(
    const int *keys, int key_count, const int *items, int length, int *out, int *starts
) noexcept nogil:
    """A stable counting sort."""
    cdef int k, item
    memset(starts, 0, (key_count + 1) * sizeof(int))
    for item in items[:length]:
        starts[keys[item] + 1] += 1
    for k in range(key_count):
        starts[k + 1] += starts[k]
    for item in items[:length]:
        out[starts[keys[item]]] = item
        starts[keys[item]] += 1
