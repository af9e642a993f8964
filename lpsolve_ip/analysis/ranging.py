"""How far one cost or one row's bound can move before the optimal basis stops being optimal.

Let B be the basic columns of [A, -I]. Adding t to the cost of the basic variable in position p
subtracts t times row p of B⁻¹[A, -I] from the reduced costs, which must keep their signs. Adding
t to the bound that holds row i adds t·B⁻¹eᵢ to the basic values, which must stay within bounds.
"""

import numpy as np

from ..budget import Budget
from ..linalg.lu import Lu
from ..linalg.scaling import equilibrate
from ..model import as_problem, sign_of
from ..problem import Basis, Place, Problem
from ..result import Ranging, Result
from ..sparse import Floats
from .stopping import checkpoint

NOISE = 1e-11
"""A rate of change below this share of the largest, in equilibrated units, is a rounded zero."""


def ranges(result: Result, budget: Budget) -> Ranging:
    """The ranges of an optimal vertex, in the model's own sense."""
    assert result.basis is not None
    model = result.model
    sign = sign_of(model)
    tableau = _Tableau(as_problem(model), result.basis, budget)
    steps = tableau.cost_steps(_joined(result.reduced_costs, result.duals))
    cost = model.cost[:, None] + np.sort(sign * steps, axis=1)
    bound = tableau.bound_ranges(_joined(result.x, result.activities))
    return Ranging(cost + 0.0, bound + 0.0)


def _joined(of_columns: Floats | None, of_rows: Floats | None) -> Floats:
    assert of_columns is not None
    assert of_rows is not None
    return np.concatenate([of_columns, of_rows])


class _Tableau:
    def __init__(self, problem: Problem, basis: Basis, budget: Budget) -> None:
        self.problem, self.basis, self.budget = problem, basis, budget
        self.basic = np.flatnonzero(basis == Place.BASIC)
        self.factors = Lu(problem.matrix, self.basic)
        row_scales, column_scales = equilibrate(problem.matrix)
        self.units = np.concatenate([column_scales, 1 / row_scales])

    def cost_steps(self, duals: Floats) -> Floats:
        """The least and the greatest amount that may be added to each column's cost."""
        problem, basis = self.problem, self.basis
        can_enter = (basis != Place.BASIC) & (problem.lower < problem.upper)
        least = np.where(can_enter & (basis != Place.UPPER), -abs(duals), -np.inf)
        most = np.where(can_enter & (basis != Place.LOWER), abs(duals), np.inf)
        steps = np.column_stack([least, most])[: problem.columns]
        for position, column in enumerate(self.basic[self.basic < problem.columns]):
            y = self.factors.solve_transposed(self._unit_vector(position))
            rates = np.concatenate([-problem.matrix.transposed_times(y), y])
            steps[column] = _steps(rates, self.units, least, most)
        return steps

    def bound_ranges(self, values: Floats) -> Floats:
        """The range of the bound that holds each row, or of the nearer one if none does."""
        problem, first = self.problem, self.problem.columns
        least = np.minimum(problem.lower - values, 0)
        most = np.maximum(problem.upper - values, 0)
        limits = _slack_ranges(problem.row_lower, values[first:], problem.row_upper)
        basic = 1 / self.units[self.basic], least[self.basic], most[self.basic]
        for row in np.flatnonzero(np.isin(self.basis[first:], (Place.LOWER, Place.UPPER))):
            low, high = _steps(self.factors.solve(self._unit_vector(int(row))), *basic)
            lower, upper = problem.row_lower[row], problem.row_upper[row]
            if lower == upper:
                limits[row] = lower + low, lower + high
            elif self.basis[first + row] == Place.LOWER:
                limits[row] = lower + low, min(lower + high, upper)
            else:
                limits[row] = max(upper + low, lower), upper + high
        return limits

    def _unit_vector(self, position: int) -> Floats:
        checkpoint(self.budget)
        vector = np.zeros(self.problem.rows)
        vector[position] = 1
        return vector


def _steps(rates: Floats, scales: Floats, least: Floats, most: Floats) -> tuple[float, float]:
    """The interval of t over which least <= t·rates <= most."""
    moving = np.flatnonzero(rates != 0)
    sizes = abs(rates[moving]) * scales[moving]
    moving = moving[sizes > NOISE * sizes.max(initial=0)]
    ends = least[moving] / rates[moving], most[moving] / rates[moving]
    return np.minimum(*ends).max(initial=-np.inf), np.maximum(*ends).min(initial=np.inf)


def _slack_ranges(lower: Floats, activities: Floats, upper: Floats) -> Floats:
    """A bound that does not hold its row can come as close as the activity, or go any distance."""
    activities = np.clip(activities, lower, upper)
    upper_is_nearer = np.isfinite(upper) & (upper - activities <= activities - lower)
    lower_is_nearer = np.isfinite(lower) & (~upper_is_nearer | (lower == upper))
    low = np.where(upper_is_nearer, activities, -np.inf)
    return np.column_stack([low, np.where(lower_is_nearer, activities, np.inf)])
