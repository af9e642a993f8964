"""The numerical LDLᵀ and its solves. L has a unit diagonal, which is not stored.

Thin columns go first. Each subtracts its products from the later columns, at places found once.
Then each panel subtracts the updates of earlier panels, always in the same order, and factorises
itself. Only its own thread writes to a panel, so the result does not depend on the schedule.
"""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memset

import numpy as np


cdef extern from "_dense.h" nogil:
    enum:
        LANES
        STRIP
        TILE_ROWS

    ctypedef struct Update:
        const double *source
        const double *pivots
        double *target
        const int *places
        Py_ssize_t source_height, target_height
        int rows, columns, depth

    void apply_update(const Update *update, double *scaled)
    void finish_strip(double *strip, Py_ssize_t height, int rows, const double *pivots, int count)
    void forward_panel(const double *panel, Py_ssize_t height, int width, double *x, int sides)
    void backward_panel(const double *panel, Py_ssize_t height, int width, double *x, int sides)


cdef extern from "_atomic.h" nogil:
    int load_shared(int *address)
    void store_shared(int *address, int value)
    int add_shared(int *address, int value)
    void give_way()


include "_storage.pxi"
include "_layout.pxi"
include "_regroup.pxi"
include "_tasks.pxi"
include "_updates.pxi"
include "_solves.pxi"


@cython.final
cdef class Factor:
    cdef:
        list storage
        Layout layout
        double *values
        double *pivots
        double *inverse_pivots
        double *signs
        double *floors
        double *replacements
        double *solution
        double *gathered
        int *finished
        int next_task
        readonly int repaired

    def __init__(self, Layout layout, const signed char[::1] signs):
        cdef int j, size = layout.size
        if signs.shape[0] != size:
            raise ValueError(f"expected {size} signs, not {signs.shape[0]}")
        self.layout, self.storage = layout, []
        self.values = self.doubles(layout.stored + TILE_ROWS)
        memset(self.values + layout.stored, 0, TILE_ROWS * sizeof(double))
        self.pivots, self.inverse_pivots = self.doubles(size), self.doubles(size)
        self.floors, self.replacements = self.doubles(size), self.doubles(size)
        self.solution, self.gathered = self.doubles(2 * size), self.doubles(2 * (layout.tallest + LANES))
        self.finished = filled(self.storage, layout.block_count, 0)
        self.signs = self.doubles(size)
        for j in range(size):
            self.signs[j] = signs[layout.order[j]]

    cdef double *doubles(self, int64_t count) except NULL:
        return <double *>reserve(self.storage, count, sizeof(double))

    def begin(self, const double[::1] values, const double[::1] floor, const double[::1] replacement):
        """Load the matrix and eliminate the thin columns."""
        cdef Layout layout = self.layout
        cdef int j, k
        if values.shape[0] != layout.entry_count:
            raise ValueError(f"expected {layout.entry_count} values, not {values.shape[0]}")
        if not floor.shape[0] == replacement.shape[0] == layout.size:
            raise ValueError(f"expected {layout.size} floors and as many replacements")
        self.next_task = self.repaired = 0
        with nogil:
            memset(self.finished, 0, layout.block_count * sizeof(int))
            memset(self.values, 0, layout.stored * sizeof(double))
            for k in range(layout.entry_count):
                self.values[layout.slots[k]] = values[k]
            for j in range(layout.size):
                self.floors[j] = floor[layout.order[j]]
                self.replacements[j] = replacement[layout.order[j]]
            self.eliminate_thin_columns()

    def work(self, Workspace space, const int[:, ::1] tasks, double flops):
        """Take tasks, each a range of blocks, until about `flops` are done. True if some are left.

        Several threads may do so at once. A task may depend only on earlier ones.
        """
        cdef int task, b
        cdef bint more = True
        with nogil:
            while more and flops > 0:
                task = add_shared(&self.next_task, 1)
                more = task < tasks.shape[0]
                if more:
                    for b in range(tasks[task, 0], tasks[task, 1]):
                        flops -= self.complete_panel(space, b)
        return more

    def stop(self):
        """Have every thread return after its present task."""
        store_shared(&self.next_task, self.layout.block_count)

    def solve(self, double[:, ::1] sides):
        """Overwrite each row with its solution, two at a time."""
        cdef Py_ssize_t k = 0, size = self.layout.size
        if sides.shape[1] != size:
            raise ValueError(f"expected right-hand sides of length {size}, not {sides.shape[1]}")
        if size == 0:
            return
        with nogil:
            while k + 1 < sides.shape[0]:
                solve_sides(self, <Pair *>self.solution, &sides[k, 0])
                k += 2
            if k < sides.shape[0]:
                solve_sides(self, self.solution, &sides[k, 0])

    cdef inline double accept_pivot(self, int j, double pivot) noexcept nogil:
        """Record column j's pivot, repaired if need be, and return its inverse."""
        if not self.signs[j] * pivot >= self.floors[j]:
            pivot = self.signs[j] * self.replacements[j]
            add_shared(&self.repaired, 1)
        self.pivots[j] = pivot
        self.inverse_pivots[j] = 1 / pivot
        return self.inverse_pivots[j]

    cdef void eliminate_thin_columns(self) noexcept nogil:
        cdef double *values = self.values
        cdef double *column = values
        cdef const uint32_t *target = self.layout.thin_targets
        cdef double inverse, entry
        cdef Py_ssize_t j, a, b, count
        for j in range(self.layout.thin):
            count = self.layout.thin_counts[j]
            inverse = self.accept_pivot(j, column[0])
            column += 1
            for b in range(count):
                entry = column[b]
                column[b] = entry * inverse
                for a in range(b + 1):
                    values[target[a]] -= entry * column[a]
                target += b + 1
            column += count

    cdef double complete_panel(self, Workspace space, int b) noexcept nogil:
        """Update and factorise a panel, waiting for its sources. Return the flops, roughly."""
        cdef const Block *panel = &self.layout.blocks[b]
        cdef const Block *block
        cdef const Source *source
        cdef const int *rows = self.layout.rows + panel.rows
        cdef const int64_t *bounds = self.layout.source_starts + b - self.layout.thin
        cdef int i
        cdef int64_t k
        cdef double flops = <double>panel.height * panel.width * panel.width
        cdef Update update
        update.target, update.target_height = self.values + panel.values, panel.height
        update.places = space.places
        for i in range(panel.height):
            space.place_of[rows[i]] = i
        for k in range(bounds[0], bounds[1]):
            source = &self.layout.sources[k]
            block = &self.layout.blocks[source.block]
            rows = self.layout.rows + block.rows + source.offset
            update.source = self.values + block.values + source.offset
            update.source_height, update.pivots = block.height, self.pivots + block.first
            update.rows, update.columns = block.height - source.offset, source.count
            update.depth = block.width
            for i in range(update.rows):
                space.places[i] = space.place_of[rows[i]]
            while not load_shared(&self.finished[source.block]):
                give_way()
            space.apply(&update)
            flops += 2.0 * update.rows * update.columns * update.depth
        self.factorize_columns(space, panel, 0, panel.width)
        store_shared(&self.finished[b], True)
        return flops

    cdef void factorize_columns(
        self, Workspace space, const Block *panel, int start, int count
    ) noexcept nogil:
        """Halve the columns, so that most of the work is in updates between the halves."""
        cdef Py_ssize_t height = panel.height
        cdef double *corner = self.values + panel.values + start * (height + 1)
        cdef const double *pivots = self.pivots + panel.first + start
        if count <= STRIP:
            self.factorize_triangle(corner, height, panel.first + start, count)
            finish_strip(corner, height, height - start, pivots, count)
            return
        cdef int half = (count // STRIP + 1) // 2 * STRIP
        cdef Update update
        update.source, update.target = corner + half, corner + half * (height + 1)
        update.source_height = update.target_height = height
        update.pivots, update.places = pivots, space.identity
        update.rows, update.columns, update.depth = height - start - half, count - half, half
        self.factorize_columns(space, panel, start, half)
        space.apply(&update)
        self.factorize_columns(space, panel, start + half, count - half)

    cdef inline void factorize_triangle(
        self, double *corner, Py_ssize_t height, int first, int count
    ) noexcept nogil:
        cdef int i, j, k
        cdef double inverse, entry
        cdef double *column
        for j in range(count):
            column = corner + j * height
            inverse = self.accept_pivot(first + j, column[j])
            column[j] = 1  # A repaired NaN must not stay where the solves' wide loads reach.
            for i in range(j + 1, count):
                entry = column[i]
                column[i] = entry * inverse
                for k in range(j + 1, i + 1):
                    corner[i + k * height] -= entry * column[k]
