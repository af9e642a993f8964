"""Eliminating columns from the Newton system, and bringing them back into its solution."""

import numpy as np

from libc.limits cimport INT_MAX
from libc.math cimport fabs


cdef class Reduction:
    """The matrix [[-D_K, A_Kᵀ], [A_K, A_E D_E⁻¹ A_Eᵀ]] for kept columns K and eliminated ones E.

    Its nodes are the kept columns and then the rows. `indptr` and `indices` hold the lower
    triangle by columns, with the diagonal first.
    """

    cdef const int[::1] starts, rows, node_of, pattern_starts, pattern
    cdef const double[::1] entries
    # The eliminated columns' entries by row, each as its column and its place in `entries`.
    cdef int[::1] row_starts, row_columns, row_places
    cdef double[::1] work
    cdef readonly int kept, height
    cdef readonly object indptr, indices

    def __init__(self, matrix, kept):
        self.starts, self.rows, self.entries = matrix.indptr, matrix.indices, matrix.data
        self.height = matrix.shape[0]
        self.kept = np.count_nonzero(kept)
        self.node_of = np.where(kept, np.cumsum(kept, dtype=np.int32) - 1, np.int32(-1))
        self.work = np.zeros(self.kept + self.height)
        self.index_rows()
        self.find_pattern()

    cdef index_rows(self):
        cdef int[::1] starts = np.zeros(self.height + 2, dtype=np.int32)
        cdef int i, j, k, slot
        self.row_columns = np.empty(self.rows.shape[0], dtype=np.int32)
        self.row_places = np.empty(self.rows.shape[0], dtype=np.int32)
        with nogil:
            for j in range(self.node_of.shape[0]):
                if self.node_of[j] < 0:
                    for k in range(self.starts[j], self.starts[j + 1]):
                        starts[self.rows[k] + 2] += 1
            for i in range(self.height):
                starts[i + 2] += starts[i + 1]
            for j in range(self.node_of.shape[0]):
                if self.node_of[j] < 0:
                    for k in range(self.starts[j], self.starts[j + 1]):
                        slot = starts[self.rows[k] + 1]
                        starts[self.rows[k] + 1] = slot + 1
                        self.row_columns[slot], self.row_places[slot] = j, k
        self.row_starts = starts

    cdef find_pattern(self):
        cdef Py_ssize_t i, j, k, entry, count = 0
        cdef int row
        cdef int[::1] seen = np.full(self.height, -1, dtype=np.int32)
        self.indptr = np.zeros(self.kept + self.height + 1, dtype=np.int32)
        indices = np.empty(2 * self.rows.shape[0] + self.kept + 2 * self.height, dtype=np.int32)
        cdef int[::1] starts = self.indptr
        cdef int[::1] pattern = indices
        for j in range(self.node_of.shape[0]):
            if self.node_of[j] >= 0:
                pattern[count] = self.node_of[j]
                count += 1
                for k in range(self.starts[j], self.starts[j + 1]):
                    pattern[count] = self.kept + self.rows[k]
                    count += 1
                starts[self.node_of[j] + 1] = count
        for i in range(self.height):
            if count + self.height >= pattern.shape[0]:
                if count + self.height >= INT_MAX:
                    raise MemoryError("the normal equations have too many entries")
                pattern = indices = np.concatenate([indices, np.empty_like(indices)])
            pattern[count] = self.kept + i
            count += 1
            for entry in range(self.row_starts[i], self.row_starts[i + 1]):
                j = self.row_columns[entry]
                for k in range(self.row_places[entry] + 1, self.starts[j + 1]):
                    row = self.rows[k]
                    pattern[count] = self.kept + row
                    count += seen[row] != i
                    seen[row] = i
            starts[self.kept + i + 1] = count
        self.indices = indices[:count].copy()
        self.pattern_starts, self.pattern = self.indptr, self.indices

    def assemble(self, const double[::1] inverse, double[::1] values):
        """Fill in the values, where `inverse` is D⁻¹."""
        cdef Py_ssize_t i, j, k, entry, slot
        cdef double weight
        cdef double* work = &self.work[0] if self.work.shape[0] else NULL
        with nogil:
            for j in range(self.node_of.shape[0] if self.kept else 0):
                if self.node_of[j] >= 0:
                    slot = self.pattern_starts[self.node_of[j]]
                    values[slot] = -1 / inverse[j]
                    for k in range(self.starts[j], self.starts[j + 1]):
                        slot += 1
                        values[slot] = self.entries[k]
            for i in range(self.height):
                for entry in range(self.row_starts[i], self.row_starts[i + 1]):
                    j, slot = self.row_columns[entry], self.row_places[entry]
                    weight = self.entries[slot] * inverse[j]
                    for k in range(slot, self.starts[j + 1]):
                        work[self.kept + self.rows[k]] += weight * self.entries[k]
                j = self.kept + i
                for slot in range(self.pattern_starts[j], self.pattern_starts[j + 1]):
                    values[slot] = work[self.pattern[slot]]
                    work[self.pattern[slot]] = 0

    def condense(self, const double[::1] inverse, const double[::1] rhs, double[::1] out):
        """Turn the right-hand side (f, g) into the reduced matrix's."""
        cdef Py_ssize_t i, j, k, n = self.node_of.shape[0]
        cdef double weight
        with nogil:
            for i in range(self.height):
                out[self.kept + i] = rhs[n + i]
            for j in range(n):
                if self.node_of[j] >= 0:
                    out[self.node_of[j]] = rhs[j]
                elif rhs[j] != 0:
                    weight = rhs[j] * inverse[j]
                    for k in range(self.starts[j], self.starts[j + 1]):
                        out[self.kept + self.rows[k]] += weight * self.entries[k]

    def expand(
        self,
        const double[::1] diagonal,
        const double[::1] inverse,
        const double[::1] rhs,
        const double[::1] reduced,
        double[::1] solution,
        double[::1] residual,
    ):
        """Complete the reduced solution to (dx, dy), and find what it leaves of (f, g).

        The residual is that of the true `diagonal`, of which `inverse` is a regularised inverse.
        Returns its largest entries in the two blocks.
        """
        cdef Py_ssize_t i, j, k, n = self.node_of.shape[0]
        cdef double excess, dx, worst_f = 0, worst_g = 0
        with nogil:
            for i in range(self.height):
                solution[n + i], residual[n + i] = reduced[self.kept + i], rhs[n + i]
            for j in range(n):
                excess = -rhs[j]
                for k in range(self.starts[j], self.starts[j + 1]):
                    excess += self.entries[k] * solution[n + self.rows[k]]
                dx = excess * inverse[j] if self.node_of[j] < 0 else reduced[self.node_of[j]]
                solution[j], residual[j] = dx, diagonal[j] * dx - excess
                worst_f = max(worst_f, fabs(residual[j]))
                for k in range(self.starts[j], self.starts[j + 1]):
                    residual[n + self.rows[k]] -= self.entries[k] * dx
            for i in range(self.height):
                worst_g = max(worst_g, fabs(residual[n + i]))
        return worst_f, worst_g
