"""An irreducible infeasible set of rows and bounds, by Chinneck's deletion filter.

The set starts as the rows of the Farkas certificate. Each member in turn is relaxed. If the rest
is still infeasible the member goes, along with all that the new certificate does not use; if
not, it is needed. So the set always has a checked certificate, however early the search stops.

Rows are filtered first, with every bound in force. The rows that remain are therefore irreducible
whichever bounds are kept, and the bounds are then filtered in the same way.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..budget import Budget
from ..model import Model, as_problem
from ..problem import Problem, Solution
from ..result import Conflict
from ..sparse import Floats, Mask
from ..vertex import Simplex
from .auxiliary import Indices, constraints_of, crossed, elastic, recession
from .certify import Judge, checked_farkas, checked_ray

logger = logging.getLogger(__name__)

FEASIBILITY_TOLERANCE = 1e-8

NOISE = 1e-13
"""A bound's multiplier is zero only below this share of its terms.

The filter works its way to the edge of feasibility, where multipliers of 1e-11 can be real.
"""

PIVOTS_PER_ROW = 20
"""The patience with a warm start."""

SHRINKAGE = 0.5
"""The working problem is rebuilt when no more than this share of its rows is left in the set."""


def find_conflict(model: Model, farkas: Floats | None, budget: Budget) -> Conflict:
    """A conflict within the certificate's rows. Without a certificate, some bounds must cross."""
    problem = as_problem(model)
    if farkas is None:
        members, irreducible = np.flatnonzero(crossed(problem))[:1], True
    else:
        search = _Filter(problem, farkas, budget)
        irreducible = search.run()
        members = np.flatnonzero(search.kept)
    rows = members[members >= model.columns] - model.columns
    return Conflict(
        [model.row_names[row] for row in rows],
        [model.column_names[column] for column in members[members < model.columns]],
        irreducible,
    )


def narrowed_ray(problem: Problem, ray: Floats, budget: Budget) -> Floats:
    """An improving edge of the cone that moves only variables of `ray`, and as a rule fewer."""
    cone = recession(problem)
    lower, upper = (
        np.where(ray == 0, 0.0, side) for side in (cone.column_lower, cone.column_upper)
    )
    edge = Simplex(replace(cone, column_lower=lower, column_upper=upper)).run(budget).ray
    checked = None if edge is None else checked_ray(problem, edge)
    return ray if checked is None else checked


class _Filter:
    """Masks and members index the columns and then the rows of the whole problem.

    The simplex works on `part`, whose variable k is the whole problem's `variables[k]`.
    """

    def __init__(self, problem: Problem, farkas: Floats, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.is_row = np.arange(len(problem.lower)) >= problem.columns
        self.kept = np.isfinite(problem.lower) | np.isfinite(problem.upper)
        self.kept[self.is_row] &= farkas != 0
        self.needed = np.zeros_like(self.kept)
        self._rebuild()
        self.farkas = farkas[self.variables[self.part.columns :] - problem.columns]

    def run(self) -> bool:
        """Shrink `kept`. Return whether each member that is left was shown to be needed."""
        self._try_without(np.empty(0, dtype=np.intp), self.is_row)
        self._filter(self.is_row)
        self._drop_unused(~self.is_row)
        self._filter(~self.is_row)
        return not (self.kept & ~self.needed).any()

    def _filter(self, among: Mask) -> None:
        """The least multiplier goes first: a conflict without small ones is plainer and firmer."""
        untried = among.copy()
        while (candidates := np.flatnonzero(self.kept & untried)).size and not self.budget.spent():
            member = candidates[self._weights()[candidates].argmin()]
            untried[member] = False
            self._try_without(np.array([member]), among)

    def _weights(self) -> Floats:
        weights = np.zeros(len(self.kept))
        y = self.farkas
        weights[self.variables] = abs(np.concatenate([_bound_multipliers(self.part, y), y]))
        return weights

    def _try_without(self, members: Indices, among: Mask) -> None:
        trial = self.kept.copy()
        trial[members] = False
        part = self._relaxed(trial)
        self.simplex.set_bounds(np.arange(len(self.variables)), part.lower, part.upper)
        for x, y in self._guesses(part):
            if (farkas := _certificate(part, y)) is not None:
                self.farkas, self.kept = farkas, trial
                self._drop_unused(among)
                return
            if Judge(part)(Solution(x, y)).primal_residual <= FEASIBILITY_TOLERANCE:
                self.needed[members] = True
                return
        logger.debug("conflict: a subset is too close to call")

    def _guesses(self, part: Problem) -> Iterator[tuple[Floats, Floats]]:
        """Points and multipliers: from the last basis, and then by a slower and surer way."""
        outcome = self.simplex.run(self.budget, PIVOTS_PER_ROW * part.rows)
        if outcome.solution is not None:
            yield outcome.solution.x, np.zeros(part.rows) if outcome.farkas is None else outcome.farkas
        self.simplex = Simplex(self.part)
        if (least := Simplex(elastic(part)).run(self.budget).solution) is not None:
            yield least.x[: part.columns], least.y

    def _drop_unused(self, among: Mask) -> None:
        """Keep, of `among`, only what the latest certificate leans on."""
        part, y = self.part, self.farkas
        self.kept &= (self._weights() > 0) | ~among
        rows = self.kept[self.variables[part.columns :]]
        if rows.sum() <= SHRINKAGE * part.rows:
            self.farkas = y[rows]
            self._rebuild()

    def _rebuild(self) -> None:
        rows = np.flatnonzero(self.kept[self.is_row])
        self.part, columns = constraints_of(self.problem, rows)
        self.variables = np.concatenate([columns, self.problem.columns + rows])
        self.simplex = Simplex(self.part)

    def _relaxed(self, kept: Mask) -> Problem:
        part, first = self.part, self.part.columns
        lower = np.where(kept[self.variables], part.lower, -np.inf)
        upper = np.where(kept[self.variables], part.upper, np.inf)
        bounds = lower[:first], upper[:first], lower[first:], upper[first:]
        return Problem(part.cost, part.matrix, *bounds)


def _bound_multipliers(problem: Problem, y: Floats) -> Floats:
    z = -problem.matrix.transposed_times(y)
    return np.where(abs(z) > NOISE * abs(problem.matrix).transposed_times(abs(y)), z, 0.0)


def _certificate(problem: Problem, y: Floats) -> Floats | None:
    """Checked multipliers near `y`, unless they need more than noise of a bound that is absent."""
    farkas = checked_farkas(problem, y)
    if farkas is None:
        return None
    z = _bound_multipliers(problem, farkas)
    bounds = np.where(z > 0, problem.column_lower, problem.column_upper)
    return farkas if np.isfinite(bounds[z != 0]).all() else None
