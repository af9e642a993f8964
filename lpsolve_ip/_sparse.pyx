"""Loops over the nonzeros of a compressed-column matrix."""

import numpy as np


def column_products(
    const int[::1] indptr,
    const int[::1] indices,
    const double[::1] data,
    const double[::1] y,
    double[::1] out,
):
    """Set out[j] to the product of column j with y."""
    cdef Py_ssize_t j, k
    cdef double total
    with nogil:
        for j in range(out.shape[0]):
            total = 0
            for k in range(indptr[j], indptr[j + 1]):
                total += data[k] * y[indices[k]]
            out[j] = total


def transpose(int height, const int[::1] indptr, const int[::1] indices, const double[::1] data):
    """The transpose's three arrays. Its indices ascend, whatever order the input's have."""
    arrays = (
        np.zeros(height + 2, dtype=np.int32),
        np.empty(indices.shape[0], dtype=np.int32),
        np.empty(indices.shape[0]),
    )
    cdef int[::1] starts = arrays[0]
    cdef int[::1] columns = arrays[1]
    cdef double[::1] values = arrays[2]
    cdef int i, j, k, slot
    with nogil:
        # Counts sit two places up, so that filling leaves each start in its own place.
        for k in range(indices.shape[0]):
            starts[indices[k] + 2] += 1
        for i in range(height):
            starts[i + 2] += starts[i + 1]
        for j in range(indptr.shape[0] - 1):
            for k in range(indptr[j], indptr[j + 1]):
                slot = starts[indices[k] + 1]
                starts[indices[k] + 1] = slot + 1
                columns[slot] = j
                values[slot] = data[k]
    return arrays[0][:height + 1], arrays[1], arrays[2]
