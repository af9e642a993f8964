"""Rules that solve a row for one of its columns.

Multiples of the row clear the column from all other rows, and the singleton that remains is
absorbed. That removes the row as well if the column is free, or its bounds are implied by its
rows, or the row has just one other column to inherit them.

The row must be an equation, or the only thing that stops the column from moving the way its cost
prefers, in which case some optimum has it tight.
"""

cdef double PIVOT_THRESHOLD = 1e-2  # of the largest entry in the pivot's row, or in its column
cdef double DOUBLETON_THRESHOLD = 1e-3  # of the other entry in the row


cdef Interval needed_bounds(const Line *column) noexcept nogil:
    """The column's bounds, less those that one of its rows implies."""
    cdef Interval needed = column.bounds, term, implied
    cdef const Entry *entry = column.first
    cdef const Line *row
    while entry and (finite(needed.lower) or finite(needed.upper)):
        row, term = entry.row, scaled(column.counted, entry.value)
        implied.lower = row.bounds.lower - without(&row.greatest, term.upper, INFINITY)
        implied.upper = row.bounds.upper - without(&row.least, term.lower, -INFINITY)
        implied = divided(implied, entry.value)
        if implied.lower >= needed.lower - NOISE:
            needed.lower = -INFINITY
        if implied.upper <= needed.upper + NOISE:
            needed.upper = INFINITY
        entry = entry.down
    return needed


cdef inline int tight_place(const Entry *entry, Interval needed) noexcept nogil:
    """The bound at which the entry's row may be held, or BASIC if there is none."""
    cdef const Line *column = entry.column
    cdef Interval room = scaled(entry.row.bounds, entry.value)
    if is_fixed(entry.row):
        return LOWER
    if column.up_locks == 1 and finite(room.upper) and not finite(needed.upper):
        if column.cost <= column.noise:
            return mirrored(UPPER, entry.value)
    if column.down_locks == 1 and finite(room.lower) and not finite(needed.lower):
        if column.cost >= -column.noise:
            return mirrored(LOWER, entry.value)
    return BASIC


cdef double largest_entry(const Line *line) noexcept nogil:
    cdef const Entry *entry = line.first
    cdef double largest = 0
    while entry:
        largest = larger(largest, fabs(entry.value))
        entry = following(entry, line)
    return largest


cdef bint fits(Workspace *w, const Entry *pivot, int growth) noexcept nogil:
    """Whether substitution adds at most `growth` nonzeros on balance, none of an extreme size."""
    cdef Py_ssize_t allowed = min(
        <Py_ssize_t>growth + pivot.row.length + pivot.column.length - 1, w.capacity - w.nonzeros
    )
    cdef const Entry *target = pivot.column.first
    cdef const Entry *source
    cdef double size
    cdef bint may_overfill = (
        <Py_ssize_t>(pivot.row.length - 1) * (pivot.column.length - 1) > allowed
    )
    while target:
        source = pivot.row.first if target != pivot else NULL
        while source:
            if source != pivot:
                w.effort += 1
                size = fabs(target.value * source.value / pivot.value)
                if not w.magnitudes.lower <= size <= w.magnitudes.upper:
                    return False
                if may_overfill and not find_entry(w, target.row, source.column):
                    allowed -= 1
                    if allowed < 0:
                        return False
            source = source.right
        target = target.down
    return True


cdef void clear_entry(Workspace *w, Entry *target, const Entry *pivot) noexcept nogil:
    """Add the multiple of the pivot's equation that cancels another entry of its column."""
    cdef Line *row = target.row
    cdef double factor = -target.value / pivot.value, value
    cdef const Entry *source = pivot.row.first
    cdef Entry *entry
    cdef Record *record = push(w.stack, undo_clear_entry, row)
    record.redo = redo_clear_entry
    record.partner, record.factor = pivot.row.index, factor
    delete_entry(w, target)
    shift_row(row, factor * pivot.row.bounds.lower)
    while source:
        if source != pivot:
            value = factor * source.value
            entry = find_entry(w, row, source.column)
            if entry:
                value = cancelled(entry.value, value)
                delete_entry(w, entry)
            if value != 0:
                insert_entry(w, row, source.column, value)
        source = source.right


cdef void undo_clear_entry(const Record *record, const Term *_terms, Point *point) noexcept nogil:
    point.dual[record.partner] += record.factor * point.dual[record.line]


cdef void redo_clear_entry(const Record *record, const Term *_terms, Point *point) noexcept nogil:
    point.dual[record.partner] -= record.factor * point.dual[record.line]


cdef void substitute(Workspace *w, Entry *pivot, Interval needed, int rule) noexcept nogil:
    cdef Line *row = pivot.row
    cdef Line *column = pivot.column
    if not is_fixed(row):
        make_equation(w, row, tight_place(pivot, needed))
    while column.length > 1:
        clear_entry(w, column.first if column.first != pivot else pivot.down, pivot)
    absorb_column(w, pivot, needed, rule)


cdef void substitute_doubleton(Workspace *w, Line *row) noexcept nogil:
    """Remove the shorter column of a doubleton equation, unless its entry is far the smaller."""
    cdef Entry *pivot = row.first
    cdef Entry *other = pivot.right
    if other.column.length < pivot.column.length or (
        other.column.length == pivot.column.length and fabs(other.value) > fabs(pivot.value)
    ):
        pivot, other = other, pivot
    if fabs(pivot.value) < DOUBLETON_THRESHOLD * fabs(other.value):
        pivot = other
    if is_fixed(pivot.column) or not may_rescan(pivot.column):
        return
    if fits(w, pivot, 0):
        substitute(w, pivot, pivot.column.bounds, DOUBLETON_EQUATION)


cdef void reduce_singleton_column(Workspace *w, Line *column) noexcept nogil:
    cdef Entry *entry = column.first
    cdef Interval needed = needed_bounds(column)
    cdef bint is_free = nearest_place(needed) == ZERO
    if (is_free or entry.row.length == 2) and tight_place(entry, needed) != BASIC:
        if is_free or not is_fixed(entry.row):
            substitute(w, entry, needed, SINGLETON_COLUMN)
    elif fabs(column.cost) <= column.noise and may_rescan(entry.row):
        absorb_column(w, entry, column.bounds, SLACK_COLUMN)


cdef Entry *choose_pivot(Workspace *w, Line *column, Interval needed, int limit) noexcept nogil:
    """A stable pivot in the shortest row that can be solved, of Markowitz count within `limit`."""
    cdef Entry *entry = column.first
    cdef Entry *best = NULL
    cdef int longest = 1 + limit // max(column.length - 1, 1)
    cdef double largest = largest_entry(column), size
    if nearest_place(needed) != ZERO:
        longest = min(longest, 2)
    while entry:
        if entry.row.length <= longest and tight_place(entry, needed) != BASIC:
            size = fabs(entry.value) / PIVOT_THRESHOLD
            if size >= largest or size >= largest_entry(entry.row):
                best, longest = entry, entry.row.length - 1
        entry = entry.down
    w.effort += column.length
    return best


cdef void substitute_columns(Workspace *w, int limit, int growth) noexcept nogil:
    cdef Line *column
    cdef Entry *pivot
    cdef Interval needed
    cdef int j
    for j in range(w.column_count):
        column = &w.columns[j]
        if not 0 < column.length <= limit + 1 or is_fixed(column):
            continue
        needed = needed_bounds(column)
        if finite(needed.lower) and finite(needed.upper):
            continue
        pivot = choose_pivot(w, column, needed, limit)
        if pivot and fits(w, pivot, growth):
            substitute(w, pivot, needed, SUBSTITUTION)
