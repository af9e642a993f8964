"""The passes over the nonzeros that `scaling` describes."""

import numpy as np

from libc.math cimport INFINITY, fabs, sqrt

# An entry this far below the largest of its line is noise, and must not set the line's scale.
cdef double NEGLIGIBLE = 1e-8


cdef inline double middle(double least, double most) noexcept nogil:
    return sqrt(max(least, NEGLIGIBLE * most)) * sqrt(most) if most > 0 else 1


def balance(
    const int[::1] indptr,
    const int[::1] indices,
    const double[::1] data,
    double[::1] rows,
    double[::1] columns,
    int geometric_passes,
    int max_norm_passes,
):
    """Improve the factors in place. Each pass scales the columns and then the rows."""
    cdef double[::1] row_least = np.empty(rows.shape[0])
    cdef double[::1] row_most = np.empty(rows.shape[0])
    cdef Py_ssize_t i, j, k
    cdef int sweep
    cdef bint geometric
    cdef double least, most, size
    with nogil:
        # The first sweep leaves the columns alone, so that the rows go first.
        for sweep in range(-1, geometric_passes + max_norm_passes):
            geometric = sweep < geometric_passes
            row_least[:] = INFINITY
            row_most[:] = 0
            for j in range(columns.shape[0]):
                least, most = INFINITY, 0
                if sweep >= 0:
                    for k in range(indptr[j], indptr[j + 1]):
                        size = fabs(data[k]) * rows[indices[k]] * columns[j]
                        least, most = min(least, size), max(most, size)
                if most > 0:
                    columns[j] /= middle(least, most) if geometric else sqrt(most)
                for k in range(indptr[j], indptr[j + 1]):
                    i = indices[k]
                    size = fabs(data[k]) * rows[i] * columns[j]
                    row_least[i], row_most[i] = min(row_least[i], size), max(row_most[i], size)
            for i in range(rows.shape[0]):
                if row_most[i] > 0:
                    rows[i] /= middle(row_least[i], row_most[i]) if geometric else sqrt(row_most[i])
