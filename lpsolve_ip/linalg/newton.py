"""The one linear system that every method solves: factorise for a diagonal, then solve.

    -D dx + Aᵀdy = f        D ≥ 0, and zero for a free column
       A dx      = g

What is factorised is a regularised, quasi-definite neighbour, so free columns and dependent rows
need no special treatment. Refinement against the true system removes the difference.
"""

import logging
import math

import numpy as np

from ..budget import Budget
from ..sparse import Floats, SparseMatrix
from .elimination import Plan, plan_elimination
from .ldl import Ldl

log = logging.getLogger(__name__)

PRIMAL_REGULARISATION = 1e-16
DUAL_REGULARISATION = 1e-14
RELATIVE_REGULARISATION = 1e-15  # of each diagonal entry
PIVOT_FLOOR = 1e-15  # of the diagonal entry; a smaller pivot is rounding error
PIVOT_REPLACEMENT = 1e-6
KP = 1e-10
KD = 1e-8
STRENGTHENING = 100.0
MOST_REFINEMENTS = 6
RELATIVE_ACCURACY = 1e-11  # asked of a solve that names no tolerance


class OutOfTime(Exception):
    """The budget ran out in the middle of a factorisation."""


class NewtonSystem:
    """The system for one matrix A, whose entries should be scaled to lie near 1."""

    def __init__(self, matrix: SparseMatrix, threads: int = 1, budget: Budget | None = None):
        self.matrix = matrix
        self.factorisations = 0
        self.solves = 0
        self._threads = threads
        self._budget = budget
        self._strength = 1.0
        self._residual = np.empty(sum(matrix.shape))
        self._adopt(plan_elimination(matrix))

    def _adopt(self, plan: Plan) -> None:
        self.plan = plan
        self._reduction = reduction = plan.reduction
        self._signs = np.ones(reduction.kept + reduction.height, dtype=np.int8)
        self._signs[: reduction.kept] = -1
        self._pivots = reduction.indptr[:-1].astype(np.intp)
        self._values = np.empty(len(reduction.indices))
        self._primal_shift = np.where(plan.kept, KP, PRIMAL_REGULARISATION)
        self._dual_shift = np.full(reduction.height, DUAL_REGULARISATION)
        if reduction.kept:
            self._dual_shift[self.matrix.indices[plan.kept[self.matrix.entry_columns()]]] = KD
        self._factor = Ldl(plan.analysis, self._signs, self._threads)
        log.info(
            "Newton system: %s, %d nonzeros in the factor, %.2g flops",
            *(plan.name, plan.analysis.nonzeros, plan.analysis.flops),
        )

    def factorize(self, diagonal: Floats) -> None:
        """Prepare to solve with D = diag(`diagonal`)."""
        self._diagonal = diagonal
        self._inverse = 1 / (diagonal + self._strength * self._primal_shift)
        self._reduction.assemble(self._inverse, self._values)
        sizes = self._values[self._pivots]
        sizes[self._reduction.kept :] += self._strength * self._dual_shift
        sizes *= 1 + self._strength * RELATIVE_REGULARISATION
        self._values[self._pivots] = sizes
        sizes = abs(sizes)
        floor, replacement = PIVOT_FLOOR * sizes, PIVOT_REPLACEMENT * sizes
        self.repaired = self._factor.factorize(self._values, floor, replacement, self._budget)
        if self.repaired < 0:
            raise OutOfTime
        self.factorisations += 1

    def solve(self, f: Floats, g: Floats) -> tuple[Floats, Floats]:
        """(dx, dy), as accurately as refinement can make them."""
        rhs = np.concatenate([f, g])
        solution = np.empty_like(rhs)
        tolerance = max(RELATIVE_ACCURACY * abs(rhs).max(initial=0), 1e-300)
        self.solve_stacked([rhs], [solution], (tolerance, tolerance))
        return solution[: len(f)], solution[len(f) :]

    def solve_stacked(
        self, sides: list[Floats], solutions: list[Floats], tolerances: tuple[float, float]
    ) -> None:
        """For each stacked (f, g), write (dx, dy), with errors in the two equations that are
        within `tolerances` if refinement can achieve it. One pass over the factor serves all."""
        reduced = np.empty((len(sides), len(self._signs)))
        for rhs, row in zip(sides, reduced, strict=True):
            self._reduction.condense(self._inverse, rhs, row)
        self._factor.solve(reduced)
        self.solves += len(sides)
        for rhs, row, solution in zip(sides, reduced, solutions, strict=True):
            errors = self._reduction.expand(
                self._diagonal, self._inverse, rhs, row, solution, self._residual
            )
            if errors[0] > tolerances[0] or errors[1] > tolerances[1]:
                self._refine(solution, tolerances)

    def _refine(self, solution: Floats, tolerances: tuple[float, float]) -> None:
        """Generalised conjugate residuals, preconditioned by the factor.

        Plain refinement crawls along each direction that regularisation or a repaired pivot has
        damped. This takes about one step for each, and never makes the residual grow.
        """
        weights = np.repeat([1 / tolerances[0], 1 / tolerances[1]], self.matrix.shape[::-1])
        residual, left = self._residual, np.empty_like(solution)
        reduced = np.empty(len(self._signs))
        earlier: list[tuple[Floats, Floats]] = []
        error = residual * weights
        norm = math.sqrt(error @ error)
        for _ in range(MOST_REFINEMENTS):
            change = np.empty_like(solution)
            self._reduction.condense(self._inverse, residual, reduced)
            self._factor.solve(reduced)
            self.solves += 1
            self._reduction.expand(self._diagonal, self._inverse, residual, reduced, change, left)
            effect = (residual - left) * weights
            for old_change, old_effect in earlier:
                overlap = effect @ old_effect
                change -= overlap * old_change
                effect -= overlap * old_effect
            size = math.sqrt(effect @ effect)
            if not 1e-10 * norm < size < math.inf:
                return
            change /= size
            effect /= size
            earlier.append((change, effect))
            length = effect @ error
            previous, norm = norm, math.sqrt(max(norm * norm - length * length, 0.0))
            if norm > 0.95 * previous:
                return
            solution += length * change
            error -= length * effect
            if abs(error).max() <= 1:
                return
            residual = error / weights

    def strengthen(self) -> str | None:
        """Make later factorisations more robust. Says how, or None when nothing is left to try."""
        if self._strength == 1:
            self._strength = STRENGTHENING
            return "stronger regularisation"
        if self.plan.name != "augmented":
            plan = plan_elimination(self.matrix, augmented=True)
            if plan.cost <= 10 * self.plan.cost + 0.01:
                self._adopt(plan)
                return "the augmented system"
        return None
