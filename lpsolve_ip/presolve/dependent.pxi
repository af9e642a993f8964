"""The rule for equations that are combinations of others.

An equation with a column that no other equation has is independent, and is set aside, over and
over. Those that remain are copied with free columns, so that substitution in the copy is Gaussian
elimination. A row that it empties is dependent. If that row's bound has not vanished too, undoing
the elimination gives the Farkas vector.
"""

cdef enum:
    FIRST_MARKOWITZ_LIMIT = 4
    LAST_MARKOWITZ_LIMIT = 4096


cdef void set_aside(Line *row, int *counts, int *pending, int *pending_count) noexcept nogil:
    cdef Entry *entry = row.first
    row.marked = False
    while entry:
        counts[entry.column.index] -= 1
        if counts[entry.column.index] == 1:
            pending[pending_count[0]] = entry.column.index
            pending_count[0] += 1
        entry = entry.right


cdef Py_ssize_t mark_suspect_equations(Workspace *w) noexcept nogil:
    """Mark the equations that may take part in a dependency, and count their nonzeros."""
    cdef int *counts = <int *>calloc(2 * <size_t>w.column_count + 1, sizeof(int))
    cdef int *pending = counts + w.column_count
    cdef int pending_count = 0, k
    cdef Py_ssize_t nonzeros = 0
    cdef Entry *entry
    if not counts:
        w.stack.out_of_memory = True
        return 0
    for k in range(w.row_count):
        w.rows[k].marked = w.rows[k].length and is_fixed(&w.rows[k])
        entry = w.rows[k].first if w.rows[k].marked else NULL
        while entry:
            counts[entry.column.index] += 1
            nonzeros += 1
            entry = entry.right
    for k in range(w.column_count):
        if counts[k] == 1:
            pending[pending_count] = k
            pending_count += 1
    while pending_count:
        pending_count -= 1
        entry = w.columns[pending[pending_count]].first
        while entry and not entry.row.marked:
            entry = entry.down
        if entry:
            nonzeros -= entry.row.length
            set_aside(entry.row, counts, pending, &pending_count)
    free(counts)
    return nonzeros


cdef void copy_marked_rows(const Workspace *w, Workspace *copy) noexcept nogil:
    cdef const Entry *entry
    cdef Line *row
    cdef Line *column
    cdef int i
    copy.magnitudes = w.magnitudes
    for i in range(w.row_count):
        if not w.rows[i].marked:
            continue
        row = open_line(copy, w.rows[i].index, w.rows[i].bounds)
        row.noise = w.rows[i].noise
        entry = w.rows[i].first
        while entry:
            column = &copy.columns[entry.column.index]
            if not column.alive:
                open_line(copy, entry.column.index, interval(-INFINITY, INFINITY))
            insert_entry(copy, row, column, entry.value)
            entry = entry.right


cdef void eliminate(Workspace *copy, Py_ssize_t effort) noexcept nogil:
    cdef Interval unbounded = interval(-INFINITY, INFINITY)
    cdef int limit = FIRST_MARKOWITZ_LIMIT, j
    cdef Entry *pivot
    while limit <= LAST_MARKOWITZ_LIMIT and copy.nonzeros:
        for j in range(copy.column_count):
            if copy.effort > effort:
                return
            if copy.columns[j].length == 1:
                remove_line(copy, copy.columns[j].first.row, SUBSTITUTION)
            elif copy.columns[j].length:
                pivot = choose_pivot(copy, &copy.columns[j], unbounded, limit)
                if pivot and fits(copy, pivot, limit):
                    substitute(copy, pivot, unbounded, SUBSTITUTION)
        limit *= 2


cdef void prove_inconsistent(Workspace *w, Workspace *copy, const Line *row) noexcept nogil:
    cdef const Record *record
    cdef Point point
    cdef Py_ssize_t k
    prove_infeasible(w, &w.columns[row.index], 1 if row.bounds.lower > 0 else -1)
    point.dual = w.certificate
    for k in range(copy.stack.record_count - 1, -1, -1):
        record = &copy.stack.records[k]
        if record.undo == undo_clear_entry:
            undo_clear_entry(record, NULL, &point)


cdef void remove_dependent_equations(
    Workspace *w, Workspace *copy, Py_ssize_t effort
) noexcept nogil:
    """`copy` is an empty workspace of the same dimensions."""
    cdef Line *row
    cdef int i
    copy_marked_rows(w, copy)
    eliminate(copy, effort)
    w.stack.out_of_memory |= copy.stack.out_of_memory
    for i in range(w.row_count):
        row = &copy.rows[i]
        if not row.alive or row.length:
            continue
        if fabs(row.bounds.lower) <= row.noise:
            remove_line(w, &w.rows[i], DEPENDENT_ROW)
        elif fabs(row.bounds.lower) > PROOF_MARGIN * row.noise:
            prove_inconsistent(w, copy, row)
            return
