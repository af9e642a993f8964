"""From a problem's arrays into the workspace, and out again."""

cdef double WIDENING = 1e2  # by how much substitution may extend the range of the entries' sizes


cdef void load(
    Workspace *w, const int[::1] indptr, const int[::1] indices, const double[::1] data,
    const double[:] cost, const double[:] lower, const double[:] upper,
) noexcept nogil:
    cdef double least = INFINITY, greatest = 0, size
    cdef Line *row
    cdef Line *column
    cdef int i, j, k
    for k in range(indices.shape[0]):
        w.rows[indices[k]].capacity += 1
    for i in range(w.column_count, w.column_count + w.row_count):
        row = open_line(w, i, interval(lower[i], upper[i]), w.lines[i].capacity)
        row.noise = 0 if row.capacity else NOISE
    for j in range(w.column_count):
        column = open_line(w, j, interval(lower[j], upper[j]), indptr[j + 1] - indptr[j])
        column.cost, column.noise = cost[j], NOISE * smaller(1, fabs(cost[j]))
        for k in range(indptr[j], indptr[j + 1]):
            row, size = &w.rows[indices[k]], fabs(data[k])
            if size != 0:
                insert_entry(w, row, column, data[k])
                row.noise = larger(row.noise, NOISE * smaller(1, size))
                least, greatest = smaller(least, size), larger(greatest, size)
    w.magnitudes = interval(least / WIDENING, greatest * WIDENING)


cdef int export_lines(const Workspace *w, int[::1] kept, double[:, ::1] vectors) noexcept nogil:
    """Write out the index, cost and bounds of each live line. Returns the number of columns."""
    cdef int count = 0, columns = 0, k
    for k in range(w.column_count + w.row_count):
        if w.lines[k].alive:
            kept[count], vectors[0, count] = k, w.lines[k].cost
            vectors[1, count], vectors[2, count] = w.lines[k].bounds.lower, w.lines[k].bounds.upper
            count += 1
            columns += k < w.column_count
    return columns


cdef void export_matrix(
    const Workspace *w, const int[::1] kept, int[::1] indptr, int[::1] indices, double[::1] data,
    int[::1] cursor,
) noexcept nogil:
    """Going through the rows in order leaves every column sorted."""
    cdef int columns = indptr.shape[0] - 1, k
    cdef const Line *row
    for k in range(columns):
        cursor[kept[k]] = indptr[k]
        indptr[k + 1] = indptr[k] + w.lines[kept[k]].length
    for k in range(columns, kept.shape[0]):
        row = &w.lines[kept[k]]
        for entry in row.entries[:row.length]:
            indices[cursor[entry.line]], data[cursor[entry.line]] = k - columns, entry.value
            cursor[entry.line] += 1
