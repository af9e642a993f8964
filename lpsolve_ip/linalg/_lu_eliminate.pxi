# Gaussian elimination on any number of candidate columns: singletons, then Markowitz's rule with
# threshold pivoting, then a dense finish. A column with no usable pivot left is rejected, so the
# same code factorises a basis, repairs a singular one, and picks one from a wider set.
#
# Pivot number s writes column s of L (by row) and row s of U (by candidate) into the factors.

cdef enum:
    ACTIVE = -1  # in place of a slot
    REJECTED = -2
    SEARCH_LIMIT = 4  # rows and columns that the search looks at once it has a pivot

cdef double CANCELLED = 1e-14  # a difference this small beside its terms is zero
cdef double DENSE_SHARE = 0.3  # of the active submatrix, from which it is treated as dense


cdef struct Buckets:  # items in rings by count; ring c has the sentinel `items + c`
    int items
    int* after
    int* before


cdef int create_buckets(Buckets* buckets, Arena arena, int items, int most) except -1 nogil:
    cdef int k
    buckets.items = items
    buckets.after = arena.ints(items + most + 1)
    buckets.before = arena.ints(items + most + 1)
    for k in range(items + most + 1):
        buckets.after[k] = buckets.before[k] = k
    return 0


cdef inline void unlink(Buckets* buckets, int item) noexcept nogil:
    buckets.after[buckets.before[item]] = buckets.after[item]
    buckets.before[buckets.after[item]] = buckets.before[item]
    buckets.after[item] = buckets.before[item] = item


cdef inline void relink(Buckets* buckets, int item, int count) noexcept nogil:
    cdef int sentinel = buckets.items + count
    unlink(buckets, item)
    buckets.after[item] = buckets.after[sentinel]
    buckets.before[item] = sentinel
    buckets.before[buckets.after[sentinel]] = item
    buckets.after[sentinel] = item


@cython.final
cdef class Elimination:
    """The active submatrix. Its rows' patterns may still name columns that have left it."""

    cdef Arena arena
    cdef Factors factors
    cdef const int* candidates
    cdef int width, pivots, active_rows, active_columns
    cdef double threshold, smallest, effort
    cdef Py_ssize_t entries
    cdef int* slot_of_column
    cdef int* row_count
    cdef int* column_count
    cdef int* queue
    cdef double* largest
    cdef double* multiplier
    cdef char* met
    cdef Lists given_rows, columns, patterns
    cdef Buckets row_buckets, column_buckets

    def __cinit__(self, Factors factors, int width, double threshold, double smallest):
        self.arena = Arena()
        self.factors = factors
        self.width, self.threshold, self.smallest = width, threshold, smallest
        self.slot_of_column = self.arena.ints(width)
        self.column_count = self.arena.ints(width)
        self.row_count = self.arena.ints(factors.rows)
        self.queue = self.arena.ints(max(width, factors.rows) + 1)
        create_lists(&self.given_rows, factors.rows, True)
        create_lists(&self.columns, width, True)
        create_lists(&self.patterns, factors.rows, False)

    def __dealloc__(self):
        free_lists(&self.given_rows)
        free_lists(&self.columns)
        free_lists(&self.patterns)


cdef int eliminate(Elimination e) except -1 nogil:
    cdef int row = 0, column = 0
    load_rows(e)
    take_column_singletons(e)
    take_row_singletons(e)
    if e.pivots == min(e.width, e.factors.rows):
        return 0
    load_nucleus(e)
    while e.active_columns > 0:
        if e.entries > DENSE_SHARE * e.active_rows * e.active_columns and is_past_singletons(e):
            return finish_dense(e)
        if find_pivot(e, &row, &column):
            pivot_on(e, row, column)
        else:
            reject(e, column)
    return 0


cdef inline int begin_pivot(
    Elimination e, int row, int column, double pivot, int below, int beside
) except -1 nogil:
    """Give a pivot the next slot, with room for `below` entries of L and `beside` of U."""
    cdef int slot = e.pivots
    e.pivots += 1
    e.slot_of_column[column] = slot
    assign_slot(e.factors, slot, row, e.candidates[column], pivot)
    open_list(&e.factors.lower_columns, slot, below)
    open_list(&e.factors.upper_rows, slot, beside)
    return slot


cdef int load_rows(Elimination e) except -1 nogil:
    cdef const int* start = e.factors.start
    cdef const int* index = e.factors.index
    cdef int row, column, variable, k
    for column in range(e.width):
        variable = e.candidates[column]
        e.slot_of_column[column] = ACTIVE
        e.column_count[column] = start[variable + 1] - start[variable]
        e.entries += e.column_count[column]
        for k in range(start[variable], start[variable + 1]):
            e.row_count[index[k]] += 1
    reserve(&e.given_rows, e.entries)
    for row in range(e.factors.rows):
        e.factors.slot_of_row[row] = ACTIVE
        open_list(&e.given_rows, row, e.row_count[row])
    for column in range(e.width):
        variable = e.candidates[column]
        for k in range(start[variable], start[variable + 1]):
            append(&e.given_rows, index[k], column, e.factors.value[k])
    return 0


cdef int take_column_singletons(Elimination e) except -1 nogil:
    """Pivot breadth first, which keeps the triangle shallow, and on logical columns first."""
    cdef int row, column, other, slot, k
    cdef int head = 0, tail = 0
    cdef double pivot
    for column in range(e.width - 1, -1, -1):
        e.queue[tail] = column
        tail += e.column_count[column] == 1
    while head < tail:
        column = e.queue[head]
        head += 1
        if e.column_count[column] == 0:
            continue
        k = e.factors.start[e.candidates[column]]
        while e.factors.slot_of_row[e.factors.index[k]] != ACTIVE:
            k += 1
        row, pivot = e.factors.index[k], e.factors.value[k]
        if fabs(pivot) < e.smallest:
            continue
        slot = begin_pivot(e, row, column, pivot, 0, e.row_count[row] - 1)
        for k in range(e.given_rows.span[row].start, end_of(&e.given_rows, row)):
            other = e.given_rows.index[k]
            if other != column:
                append(&e.factors.upper_rows, slot, other, e.given_rows.value[k])
                e.column_count[other] -= 1
                e.queue[tail] = other
                tail += e.column_count[other] == 1
    return 0


cdef int take_row_singletons(Elimination e) except -1 nogil:
    cdef int row, column, variable, other, slot, k
    cdef int head = 0, tail = 0
    cdef double pivot
    for row in range(e.factors.rows):
        e.queue[tail] = row
        tail += e.row_count[row] == 1 and e.factors.slot_of_row[row] == ACTIVE
    while head < tail:
        row = e.queue[head]
        head += 1
        if e.row_count[row] == 0:
            continue
        k = e.given_rows.span[row].start
        while e.slot_of_column[e.given_rows.index[k]] != ACTIVE:
            k += 1
        column, pivot = e.given_rows.index[k], e.given_rows.value[k]
        if fabs(pivot) < e.smallest:
            continue
        variable = e.candidates[column]
        slot = begin_pivot(e, row, column, pivot, e.column_count[column] - 1, 0)
        for k in range(e.factors.start[variable], e.factors.start[variable + 1]):
            other = e.factors.index[k]
            if e.factors.slot_of_row[other] == ACTIVE:
                append(&e.factors.lower_columns, slot, other, e.factors.value[k] / pivot)
                e.row_count[other] -= 1
                e.queue[tail] = other
                tail += e.row_count[other] == 1
    return 0


cdef int load_nucleus(Elimination e) except -1 nogil:
    """Copy what the singletons left into lists that can take fill."""
    cdef int rows = e.factors.rows
    cdef int row, column, variable, k
    cdef double largest
    e.largest = e.arena.doubles(e.width)
    e.multiplier = e.arena.doubles(rows)
    e.met = <char*>e.arena.zeros(rows, 1)
    create_buckets(&e.row_buckets, e.arena, rows, max(rows, e.width))
    create_buckets(&e.column_buckets, e.arena, e.width, max(rows, e.width))
    for row in range(rows):
        if e.factors.slot_of_row[row] == ACTIVE and e.row_count[row] > 0:
            open_list(&e.patterns, row, e.row_count[row] + SPARE_ROOM)
            relink(&e.row_buckets, row, e.row_count[row])
            e.active_rows += 1
    e.entries = 0
    for column in range(e.width):
        if e.slot_of_column[column] != ACTIVE:
            continue
        if e.column_count[column] == 0:
            e.slot_of_column[column] = REJECTED
            continue
        variable, largest = e.candidates[column], 0
        open_list(&e.columns, column, e.column_count[column] + SPARE_ROOM)
        for k in range(e.factors.start[variable], e.factors.start[variable + 1]):
            row = e.factors.index[k]
            if e.factors.slot_of_row[row] == ACTIVE:
                append(&e.columns, column, row, e.factors.value[k])
                add_to_pattern(e, row, column)
                largest = max(largest, fabs(e.factors.value[k]))
        e.largest[column] = largest
        relink(&e.column_buckets, column, e.column_count[column])
        e.entries += e.column_count[column]
        e.active_columns += 1
    return 0


cdef inline bint is_past_singletons(Elimination e) noexcept nogil:
    return e.column_buckets.after[e.width + 1] >= e.width


cdef inline void prune_pattern(Elimination e, int row) noexcept nogil:
    cdef int* index = e.patterns.index + e.patterns.span[row].start
    cdef int k, kept = 0
    for k in range(e.patterns.span[row].count):
        index[kept] = index[k]
        kept += e.slot_of_column[index[k]] == ACTIVE
    e.patterns.span[row].count = kept


cdef inline int add_to_pattern(Elimination e, int row, int column) except -1 nogil:
    cdef Span* span = &e.patterns.span[row]
    if span.count == span.room:
        prune_pattern(e, row)
        if 5 * span.count >= 4 * span.room:
            make_room(&e.patterns, row, 1)
    e.patterns.index[span.start + span.count] = column
    span.count += 1
    return 0


cdef inline int find_entry(const Lists* lists, int which, int index) noexcept nogil:
    cdef int k = lists.span[which].start
    while lists.index[k] != index:
        k += 1
    return k


cdef bint find_pivot(Elimination e, int* best_row, int* best_column) noexcept nogil:
    """Find a large enough entry of low Markowitz cost, or else name a column to reject."""
    cdef int rows = e.factors.rows
    cdef int count, row, column, following, k, searched = 0
    cdef double size, cost, best = INFINITY
    for count in range(max(rows, e.width) + 1):
        column = e.column_buckets.after[e.width + count]
        while column < e.width:
            if e.largest[column] < e.smallest:
                best_column[0] = column
                return False
            for k in range(e.columns.span[column].start, end_of(&e.columns, column)):
                row, size = e.columns.index[k], fabs(e.columns.value[k]) / e.largest[column]
                cost = (count - 1.0) * (e.row_count[row] - 1) - size / 2  # ties go to the larger
                if cost < best and size >= e.threshold:
                    best, best_row[0], best_column[0] = cost, row, column
            searched += 1
            if searched >= SEARCH_LIMIT or best <= (count - 1.0) * (count - 1):
                return True
            column = e.column_buckets.after[column]
        row = e.row_buckets.after[rows + count]
        while row < rows:
            following = e.row_buckets.after[row]
            prune_pattern(e, row)
            for k in range(e.patterns.span[row].start, end_of(&e.patterns, row)):
                column = e.patterns.index[k]
                cost = (count - 1.0) * (e.columns.span[column].count - 1)
                if cost < best + 0.5 and e.largest[column] >= e.smallest:
                    size = fabs(e.columns.value[find_entry(&e.columns, column, row)])
                    size /= e.largest[column]
                    if cost - size / 2 < best and size >= e.threshold:
                        best, best_row[0], best_column[0] = cost - size / 2, row, column
            if best == INFINITY:
                unlink(&e.row_buckets, row)  # until it changes, it has no pivot to offer
            else:
                searched += 1
                if searched >= SEARCH_LIMIT or best <= (count - 1.0) * count:
                    return True
            row = following
    return True


cdef inline void recount_row(Elimination e, int row) noexcept nogil:
    if e.row_count[row] > 0:
        relink(&e.row_buckets, row, e.row_count[row])
    else:
        unlink(&e.row_buckets, row)
        e.active_rows -= 1


cdef inline void retire_column(Elimination e, int column) noexcept nogil:
    unlink(&e.column_buckets, column)
    e.entries -= e.columns.span[column].count
    e.active_columns -= 1


cdef void reject(Elimination e, int column) noexcept nogil:
    cdef int k
    e.slot_of_column[column] = REJECTED
    retire_column(e, column)
    for k in range(e.columns.span[column].start, end_of(&e.columns, column)):
        e.row_count[e.columns.index[k]] -= 1
        recount_row(e, e.columns.index[k])


cdef int pivot_on(Elimination e, int row, int column) except -1 nogil:
    cdef Lists* lower = &e.factors.lower_columns
    cdef double pivot = e.columns.value[find_entry(&e.columns, column, row)]
    cdef int below = e.columns.span[column].count - 1
    cdef int slot = begin_pivot(e, row, column, pivot, below, e.row_count[row] - 1)
    cdef int k, other
    retire_column(e, column)
    unlink(&e.row_buckets, row)
    e.active_rows -= 1
    for k in range(e.columns.span[column].start, end_of(&e.columns, column)):
        other = e.columns.index[k]
        if other != row:
            e.multiplier[other] = e.columns.value[k] / pivot
            e.row_count[other] -= 1
            append(lower, slot, other, e.multiplier[other])
    for k in range(e.patterns.span[row].start, end_of(&e.patterns, row)):
        other = e.patterns.index[k]
        if e.slot_of_column[other] == ACTIVE:
            update_column(e, other, row, slot)
    for k in range(lower.span[slot].start, end_of(lower, slot)):
        e.multiplier[lower.index[k]] = 0
        recount_row(e, lower.index[k])
    return 0


cdef int update_column(Elimination e, int column, int pivot_row, int slot) except -1 nogil:
    """Move the column's entry in the pivot row to U, and subtract that multiple of L's column."""
    cdef Lists* lower = &e.factors.lower_columns
    cdef Span* span = &e.columns.span[column]
    cdef int below = lower.span[slot].count
    if span.count + below - 1 > span.room:
        make_room(&e.columns, column, below)
    cdef int* index = e.columns.index + span.start
    cdef double* value = e.columns.value + span.start
    cdef const double* multiplier = e.multiplier
    cdef char* met = e.met
    cdef int k = find_entry(&e.columns, column, pivot_row) - span.start
    cdef int row, count = span.count - 1, kept = 0
    cdef double factor = value[k], largest = 0, change, entry
    append(&e.factors.upper_rows, slot, column, factor)
    index[k], value[k] = index[count], value[count]
    for k in range(count):
        row = index[k]
        change = factor * multiplier[row]
        entry = value[k] - change
        met[row] = multiplier[row] != 0
        if fabs(entry) > CANCELLED * fabs(change):
            index[kept], value[kept] = row, entry
            kept += 1
            largest = max(largest, fabs(entry))
        else:
            drop_from_pattern(e, row, column)
    for k in range(lower.span[slot].start, end_of(lower, slot)):
        row = lower.index[k]
        if met[row]:
            met[row] = False
        elif lower.value[k] != 0:
            index[kept], value[kept] = row, -factor * lower.value[k]
            largest = max(largest, fabs(value[kept]))
            kept += 1
            add_to_pattern(e, row, column)
            e.row_count[row] += 1
    e.entries += kept - span.count
    e.effort += 2 * count + below
    span.count = kept
    e.largest[column] = largest
    relink(&e.column_buckets, column, kept)
    return 0


cdef void drop_from_pattern(Elimination e, int row, int column) noexcept nogil:
    cdef int k = find_entry(&e.patterns, row, column)
    e.patterns.span[row].count -= 1
    e.patterns.index[k] = e.patterns.index[end_of(&e.patterns, row)]
    e.row_count[row] -= 1
