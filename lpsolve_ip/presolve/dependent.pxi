"""The rule for equations that are combinations of others.

An equation with a column that no other equation has is independent, and is set aside, over and
over. Those that remain are copied with free columns, so that substitution in the copy is Gaussian
elimination. A row that it empties is dependent. If that row's bound has not vanished too, undoing
the elimination gives the Farkas vector.
"""

cdef enum:
    FIRST_MARKOWITZ_LIMIT = 4
    LAST_MARKOWITZ_LIMIT = 4096


cdef Py_ssize_t count_suspect_entries(Workspace *w, int *counts) noexcept nogil:
    """Count, by line and in all, the entries of equations that may take part in a dependency."""
    cdef int *pending = <int *>scratch(w, w.column_count, sizeof(int))
    cdef int pending_count = 0, k
    cdef Py_ssize_t nonzeros = 0
    cdef Line *line
    if not pending:
        return 0
    for k in range(w.column_count, w.column_count + w.row_count):
        line = &w.lines[k]
        counts[k] = line.length if is_fixed(line) else 0
        nonzeros += counts[k]
        for entry in line.entries[:counts[k]]:
            counts[entry.line] += 1
    for k in range(w.column_count):
        if counts[k] == 1:
            pending[pending_count] = k
            pending_count += 1
    while pending_count:
        pending_count -= 1
        line = &w.lines[pending[pending_count]]
        for crossing in line.entries[:line.length if counts[line.index] else 0]:
            for entry in w.lines[crossing.line].entries[:counts[crossing.line]]:
                counts[entry.line] -= 1
                if counts[entry.line] == 1:
                    pending[pending_count] = entry.line
                    pending_count += 1
            nonzeros -= counts[crossing.line]
            counts[crossing.line] = 0
    free(pending)
    return nonzeros


cdef void copy_suspects(const Workspace *w, Workspace *copy, const int *counts) noexcept nogil:
    cdef Line *row
    cdef int k
    copy.magnitudes = w.magnitudes
    for k in range(w.column_count):
        if counts[k]:
            open_line(copy, k, interval(-INFINITY, INFINITY), counts[k])
    for k in range(w.column_count, w.column_count + w.row_count):
        if counts[k]:
            row = open_line(copy, k, w.lines[k].bounds, counts[k])
            row.noise = w.lines[k].noise
            for entry in w.lines[k].entries[:counts[k]]:
                insert_entry(copy, row, &copy.lines[entry.line], entry.value)


cdef void eliminate(Workspace *copy) noexcept nogil:
    cdef int limit = FIRST_MARKOWITZ_LIMIT, j
    cdef Line *column
    cdef Pivot pivot
    while limit <= LAST_MARKOWITZ_LIMIT and copy.nonzeros and copy.effort > 0:
        for j in range(copy.column_count):
            column = &copy.lines[j]
            if column.length == 1:
                remove_line(copy, &copy.lines[column.entries[0].line], SUBSTITUTION)
            elif column.length and copy.effort > 0:
                pivot = choose_pivot(copy, column, column.bounds, limit)
                if pivot.row and fits(copy, pivot, limit):
                    substitute(copy, pivot, column.bounds, SUBSTITUTION)
        limit *= 4


cdef void prove_inconsistent(Workspace *w, Workspace *copy, const Line *row) noexcept nogil:
    cdef const Record *record
    cdef Point point
    cdef Py_ssize_t k
    prove_infeasible(w, &w.lines[row.index], 1 if row.bounds.lower > 0 else -1)
    point.dual = w.certificate
    for k in range(copy.stack.record_count - 1, -1, -1):
        record = &copy.stack.records[k]
        if record.undo == undo_clear_entry:
            undo_clear_entry(record, NULL, &point)


cdef void remove_dependent_equations(Workspace *w, Workspace *copy) noexcept nogil:
    cdef Line *row
    cdef int i
    eliminate(copy)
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
