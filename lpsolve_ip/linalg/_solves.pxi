# The triangular solves, compiled for one right-hand side and for two. Two are interleaved, so that
# an index is read once and both unknowns share a cache line.

cdef struct Pair:
    double first, second

ctypedef fused Unknown:
    double
    Pair


cdef inline Unknown less(Unknown x, double entry, Unknown y) noexcept nogil:
    """x - entry · y."""
    if Unknown is double:
        return x - entry * y
    else:
        return Pair(x.first - entry * y.first, x.second - entry * y.second)


cdef inline Unknown times(Unknown x, double factor) noexcept nogil:
    if Unknown is double:
        return x * factor
    else:
        return Pair(x.first * factor, x.second * factor)


cdef inline void gather(
    const Unknown *x, const int *rows, Py_ssize_t count, double *out, Py_ssize_t stride
) noexcept nogil:
    """Copy x[rows] out, with each right-hand side contiguous and the next `stride` further."""
    cdef Py_ssize_t i
    for i in range(count):
        if Unknown is double:
            out[i] = x[rows[i]]
        else:
            out[i], out[i + stride] = x[rows[i]].first, x[rows[i]].second


cdef inline void scatter(
    Unknown *x, const int *rows, Py_ssize_t count, const double *source, Py_ssize_t stride
) noexcept nogil:
    """The inverse of `gather`."""
    cdef Py_ssize_t i
    for i in range(count):
        if Unknown is double:
            x[rows[i]] = source[i]
        else:
            x[rows[i]] = Pair(source[i], source[i + stride])


cdef void solve_sides(Factor factor, Unknown *x, double *sides) noexcept nogil:
    cdef Py_ssize_t j, size = factor.layout.size
    scatter(x, factor.layout.place, size, sides, size)
    forward_thin(factor, x)
    forward_panels(factor, x)
    for j in range(factor.layout.thin, size):
        x[j] = times(x[j], factor.inverse_pivots[j])
    backward_panels(factor, x)
    backward_thin(factor, x)
    gather(x, factor.layout.place, size, sides, size)


cdef void forward_thin(Factor factor, Unknown *x) noexcept nogil:
    cdef const double *values = factor.values
    cdef const int *rows = factor.layout.rows
    cdef const unsigned char *counts = factor.layout.thin_counts
    cdef Py_ssize_t j, k, start = 0
    cdef Unknown known
    for j in range(factor.layout.thin):
        known = x[j]
        for k in range(start + 1, start + 1 + counts[j]):
            x[rows[k]] = less(x[rows[k]], values[k], known)
        start += 1 + counts[j]


cdef void backward_thin(Factor factor, Unknown *x) noexcept nogil:
    """This includes the division by the thin columns' pivots."""
    cdef const double *values = factor.values
    cdef const int *rows = factor.layout.rows
    cdef const unsigned char *counts = factor.layout.thin_counts
    cdef Py_ssize_t j, k, last = factor.layout.blocks[factor.layout.thin].rows - 1
    cdef Unknown total
    for j in range(factor.layout.thin - 1, -1, -1):
        total = times(x[j], factor.inverse_pivots[j])
        for k in range(last, last - counts[j], -1):
            total = less(total, values[k], x[rows[k]])
        x[j] = total
        last -= 1 + counts[j]


cdef void forward_panels(Factor factor, Unknown *x) noexcept nogil:
    cdef int b, sides = sizeof(Unknown) // sizeof(double)
    cdef const Block *panel
    cdef const int *rows
    cdef double *dense = factor.gathered
    for b in range(factor.layout.thin, factor.layout.block_count):
        panel = &factor.layout.blocks[b]
        rows = factor.layout.rows + panel.rows
        gather(x, rows, panel.height, dense, panel.height + LANES)
        forward_panel(factor.values + panel.values, panel.height, panel.width, dense, sides)
        scatter(x, rows, panel.height, dense, panel.height + LANES)


cdef void backward_panels(Factor factor, Unknown *x) noexcept nogil:
    cdef int b, sides = sizeof(Unknown) // sizeof(double)
    cdef const Block *panel
    cdef const int *rows
    cdef double *dense = factor.gathered
    for b in range(factor.layout.block_count - 1, factor.layout.thin - 1, -1):
        panel = &factor.layout.blocks[b]
        rows = factor.layout.rows + panel.rows
        gather(x, rows, panel.height, dense, panel.height + LANES)
        backward_panel(factor.values + panel.values, panel.height, panel.width, dense, sides)
        scatter(x, rows, panel.width, dense, panel.height + LANES)
