"""The evidence behind each definite status.

Residuals are relative to the terms that make them up, row by row and column by column, so one
large number in a model excuses no error elsewhere. A certificate must be exact for a matrix whose
entries differ from the given ones by at most `RAY_TOLERANCE` of their own size.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..problem import Problem, Solution
from ..sparse import Floats, dot
from ._certify import Gauge

RAY_TOLERANCE = 1e-9
LEAST_MARGIN = 4e-15  # of the terms that make it up; anything less may be rounding error
MODEST_SIZE = 1e3
NOISE_LEVELS = (1e-14, 0.0, 1e-11, 1e-8, 1e-5)  # entries below these are tried as zeros


class Quality(NamedTuple):
    """How far a point is from optimal.

    `doubt` is the gap as it would be if no term of it cancelled another. Infeasibility can make
    the two objectives agree by accident; it cannot make `doubt` small.
    """

    objective: float
    dual_objective: float
    gap: float
    primal_residual: float
    dual_residual: float
    doubt: float

    @property
    def error(self) -> float:
        """The least tolerance at which the point is optimal."""
        if not math.isfinite(self.gap + self.doubt):
            return math.inf
        return max(self.gap, self.doubt, self.primal_residual, self.dual_residual)


class Judge:
    """Measures points of one problem. `last` holds the vectors of the latest measurement."""

    def __init__(self, problem: Problem) -> None:
        self.last = Gauge(problem)
        self._offset = problem.offset

    def __call__(self, solution: Solution) -> Quality:
        primal, dual, primal_residual, dual_residual, doubt = self.last.measure(
            solution.x, solution.y, solution.basis
        )
        objective, dual_objective = primal + self._offset, dual + self._offset
        size = 1 + abs(objective)
        gap = abs(objective - dual_objective) / size
        return Quality(objective, dual_objective, gap, primal_residual, dual_residual, doubt / size)


def is_feasible(problem: Problem, x: Floats, tol: float) -> bool:
    """Whether x meets the bounds. Huge terms that cancel excuse no violation."""
    values = np.concatenate([x, problem.matrix @ x])
    sizes = np.concatenate([abs(x), abs(problem.matrix.T).transposed_times(abs(x))])
    violation = np.maximum(problem.lower - values, values - problem.upper)
    return bool((violation <= tol * (1 + np.minimum(sizes, abs(values) + MODEST_SIZE))).all())


def checked_farkas(problem: Problem, y: Floats) -> Floats | None:
    """Row multipliers near `y` that prove the problem infeasible, if there are any."""
    y = np.where(np.isfinite(np.where(y > 0, problem.row_lower, problem.row_upper)), y, 0.0)
    magnitudes = abs(problem.matrix)
    for candidate in _without_noise(y):
        weights = np.concatenate([-problem.matrix.transposed_times(candidate), candidate])
        sizes = np.concatenate([magnitudes.transposed_times(abs(candidate)), abs(candidate)])
        bounds = np.where(weights > 0, problem.lower, problem.upper)
        finite = np.isfinite(bounds)
        if (abs(weights) > RAY_TOLERANCE * sizes)[~finite].any():
            continue
        leaning = finite & (weights != 0)
        margin = dot(weights[leaning], bounds[leaning])
        if _is_clear(margin, dot(sizes[leaning], abs(bounds[leaning])), weights[~finite]):
            return candidate
    return None


def checked_ray(problem: Problem, ray: Floats) -> Floats | None:
    """A direction near `ray` that improves the objective and meets no bound, if there is one."""
    stopped = np.isfinite(np.where(ray > 0, problem.column_upper, problem.column_lower))
    magnitudes = abs(problem.matrix.T)
    for candidate in _without_noise(np.where(stopped, 0.0, ray)):
        move = problem.matrix @ candidate
        blocked = np.isfinite(np.where(move > 0, problem.row_upper, problem.row_lower))
        if (abs(move) > RAY_TOLERANCE * magnitudes.transposed_times(abs(candidate)))[blocked].any():
            continue
        gain = -dot(problem.cost, candidate)
        if _is_clear(gain, dot(abs(problem.cost), abs(candidate)), move[blocked]):
            return candidate
    return None


def _is_clear(margin: float, size: float, violations: Floats) -> bool:
    """Whether a margin is explained neither by rounding nor by the violations let through."""
    return bool(margin > LEAST_MARGIN * size and margin > 1e3 * abs(violations).sum())


def _without_noise(vector: Floats) -> Iterator[Floats]:
    """The vector scaled to a largest entry of 1, with more or fewer of its small entries."""
    largest = abs(vector).max(initial=0)
    if not 0 < largest < math.inf:
        return
    vector = vector / largest
    counts = set()
    for level in NOISE_LEVELS:
        kept = abs(vector) > level
        if (count := np.count_nonzero(kept)) not in counts:
            counts.add(count)
            yield np.where(kept, vector, 0.0)
