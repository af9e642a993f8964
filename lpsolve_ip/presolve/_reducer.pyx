"""The compiled half of presolve. Each included file holds a family of rules with their undo."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcpy

import numpy as np

cdef enum:  # as problem.Place
    BASIC, LOWER, UPPER, ZERO

cdef enum:
    UNDECIDED, INFEASIBLE, UNBOUNDED

cdef enum:  # as RULES
    EMPTY_ROW, SINGLETON_ROW, FORCING_ROW, REDUNDANT_ROW, DUPLICATE_ROW, DEPENDENT_ROW
    FIXED_COLUMN, EMPTY_COLUMN, DOMINATED_COLUMN, DUPLICATE_COLUMN, SLACK_COLUMN
    SINGLETON_COLUMN, DOUBLETON_EQUATION, SUBSTITUTION
    RULE_COUNT

RULES = (
    "empty row", "singleton row", "forcing row", "redundant row", "duplicate row", "dependent row",
    "fixed column", "empty column", "dominated column", "duplicate column", "slack column",
    "free column singleton", "doubleton equation", "substitution",
)

cdef double WIDENING = 1e2  # by how much substitution may extend the range of the entries' sizes

include "workspace.pxi"
include "stack.pxi"
include "row_rules.pxi"
include "column_rules.pxi"
include "merging.pxi"
include "substitution.pxi"
include "parallel.pxi"
include "dual_bounds.pxi"
include "dependent.pxi"


cdef void drain_queues(Workspace *w) noexcept nogil:
    """Apply the cheap rules to every line that has changed, until none has."""
    cdef Line *line
    while (w.row_queue.head or w.column_queue.head) and not w.verdict:
        while w.row_queue.head and not w.verdict:
            line = dequeue(&w.row_queue)
            if line.alive:
                examine_row(w, line)
        while w.column_queue.head and not w.verdict:
            line = dequeue(&w.column_queue)
            if line.alive:
                examine_column(w, line)


cdef class History:
    """The reductions made. It outlives the far larger `Reducer`."""

    cdef Stack stack

    def __dealloc__(self):
        free(self.stack.records)
        free(self.stack.terms)

    def undo(
        self, double[::1] values, double[::1] duals, signed char[::1] places, *,
        bint has_basis=False, double cost_weight=1, double bound_weight=1,
    ):
        """Fill in the removed lines. The arrays are by line, and zero where one was removed."""
        cdef Point point
        if not values.shape[0]:
            return
        point.value, point.dual, point.place = &values[0], &duals[0], &places[0]
        point.has_basis = has_basis
        point.cost_weight, point.bound_weight = cost_weight, bound_weight
        with nogil:
            undo_all(&self.stack, &point)

    def redo(self, double[::1] values, double[::1] duals):
        """Give the kept columns' values and the kept rows' duals their reduced meaning."""
        cdef Point point
        if not values.shape[0]:
            return
        point.value, point.dual = &values[0], &duals[0]
        with nogil:
            redo_all(&self.stack, &point)


cdef class Reducer:
    """A problem under reduction. Each sweep ends by applying the cheap rules to what it changed."""

    cdef Workspace w
    cdef Entry *entries
    cdef int removed[2 * RULE_COUNT]
    cdef readonly History history

    def __dealloc__(self):
        free(self.w.columns)
        free(self.w.certificate)
        free(self.entries)

    cdef allocate(self, int rows, int columns, Py_ssize_t capacity):
        cdef Workspace *w = &self.w
        self.history = History()
        self.entries = w.unused = <Entry *>malloc((capacity + 1) * sizeof(Entry))
        w.columns = <Line *>calloc(<size_t>rows + columns + 1, sizeof(Line))
        w.certificate = <double *>calloc(<size_t>rows + columns + 1, sizeof(double))
        if not (self.entries and w.columns and w.certificate):
            raise MemoryError
        w.rows, w.row_count, w.column_count = w.columns + columns, rows, columns
        w.capacity, w.stack, w.removed = capacity, &self.history.stack, self.removed

    @staticmethod
    def of(problem):
        cdef const int[::1] indptr = problem.matrix.indptr, indices = problem.matrix.indices
        cdef const double[::1] data = problem.matrix.data
        cdef const double[:] cost = problem.cost, lower = problem.lower, upper = problem.upper
        cdef Reducer self = Reducer()
        cdef Workspace *w = &self.w
        cdef double least = INFINITY, greatest = 0, size
        cdef Line *row
        cdef int j, k
        self.allocate(problem.rows, problem.columns, 2 * data.shape[0])
        w.offset = problem.offset
        with nogil:
            for k in range(w.column_count + w.row_count):
                open_line(w, k, interval(lower[k], upper[k]))
            for j in range(w.column_count):
                w.columns[j].cost = cost[j]
                w.columns[j].noise = NOISE * smaller(1, fabs(cost[j]))
                for k in range(indptr[j], indptr[j + 1]):
                    row, size = &w.rows[indices[k]], fabs(data[k])
                    if size != 0:
                        insert_entry(w, row, &w.columns[j], data[k])
                        row.noise = larger(row.noise, NOISE * smaller(1, size))
                        least, greatest = smaller(least, size), larger(greatest, size)
            for k in range(w.row_count):
                if not w.rows[k].length:
                    w.rows[k].noise = NOISE
            w.magnitudes = interval(least / WIDENING, greatest * WIDENING)
        return self

    @property
    def size(self):
        """Rows, columns and nonzeros together."""
        return self.w.live_lines + self.w.nonzeros

    @property
    def infeasible(self):
        return self.w.verdict == INFEASIBLE

    @property
    def unbounded(self):
        return self.w.verdict == UNBOUNDED

    def certificate(self):
        """The verdict's ray and Farkas vector for the reduced problem, by original line."""
        return np.array(<double[:self.w.column_count + self.w.row_count]>self.w.certificate)

    def removals(self):
        """The numbers of rows and columns removed, by rule."""
        return {
            name: (self.removed[2 * rule + 1], self.removed[2 * rule])
            for rule, name in enumerate(RULES)
            if self.removed[2 * rule + 1] or self.removed[2 * rule]
        }

    def simplify(self):
        """Apply the rules that look at one row or one column."""
        with nogil:
            drain_queues(&self.w)
        if self.w.stack.out_of_memory:
            raise MemoryError

    def substitute(self, int limit, int growth):
        """Use pivots of Markowitz count up to `limit` that add at most `growth` nonzeros each."""
        with nogil:
            substitute_columns(&self.w, limit, growth)
        self.simplify()

    def reduce_parallel_rows(self):
        with nogil:
            reduce_parallel_lines(&self.w, self.w.rows, self.w.row_count)
        self.simplify()

    def reduce_parallel_columns(self):
        with nogil:
            reduce_parallel_lines(&self.w, self.w.columns, self.w.column_count)
        self.simplify()

    def reduce_by_dual_bounds(self):
        with nogil:
            reduce_by_dual_bounds(&self.w)
        self.simplify()

    def remove_dependent_rows(self, double effort):
        """Look for dependent equations, visiting about `effort` entries for each of theirs."""
        cdef Reducer copy = Reducer()
        cdef Py_ssize_t nonzeros
        with nogil:
            nonzeros = mark_suspect_equations(&self.w)
        if not nonzeros:
            return
        copy.allocate(self.w.row_count, self.w.column_count, 2 * nonzeros)
        with nogil:
            remove_dependent_equations(&self.w, &copy.w, <Py_ssize_t>(effort * nonzeros))
        self.simplify()

    def extract(self):
        """The lines that are left: their indices, costs and bounds; the matrix; the offset."""
        cdef Workspace *w = &self.w
        cdef int count = 0, columns = 0, k
        cdef Entry *entry
        arrays = (
            np.empty(w.live_lines, np.int32),
            np.empty((3, w.live_lines)),
            np.zeros(w.live_lines + 1, np.int32),
            np.empty(w.nonzeros, np.int32),
            np.empty(w.nonzeros),
        )
        cdef int[::1] kept = arrays[0], indptr = arrays[2], indices = arrays[3]
        cdef int[::1] cursor = np.empty(w.column_count, np.int32)
        cdef double[:, ::1] vectors = arrays[1]
        cdef double[::1] data = arrays[4]
        with nogil:
            for k in range(w.column_count + w.row_count):
                if not w.columns[k].alive:
                    continue
                kept[count], vectors[0, count] = k, w.columns[k].cost
                vectors[1, count] = w.columns[k].bounds.lower
                vectors[2, count] = w.columns[k].bounds.upper
                if k < w.column_count:
                    cursor[k] = indptr[columns]
                    indptr[columns + 1] = indptr[columns] + w.columns[k].length
                    columns += 1
                entry = w.columns[k].first if k >= w.column_count else NULL
                while entry:
                    indices[cursor[entry.column.index]] = count - columns
                    data[cursor[entry.column.index]] = entry.value
                    cursor[entry.column.index] += 1
                    entry = entry.right
                count += 1
        return arrays[0], arrays[1], arrays[2][:columns + 1], arrays[3], arrays[4], w.offset
