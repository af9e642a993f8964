"""An irreducible infeasible set of rows and bounds, by Chinneck's deletion filter.

The set starts as the rows of the Farkas certificate. Each member in turn is relaxed. If the rest
is still infeasible the member goes, along with all that the new certificate does not use; if
not, it is needed. So the set always has a checked certificate, however early the search stops.

Rows are filtered first, with every bound in force. The rows that remain are therefore irreducible
whichever bounds are kept, and the bounds are then filtered in the same way.
"""

import logging
from dataclasses import replace

import numpy as np

from ..budget import Budget
from ..model import Model, as_problem
from ..problem import Problem, Status
from ..result import Conflict
from ..sparse import Floats, Mask
from ..vertex import Simplex
from .auxiliary import Indices, constraints_of, crossed, recession
from .certify import RAY_TOLERANCE, Judge, checked_farkas, checked_ray

logger = logging.getLogger(__name__)

FEASIBILITY_TOLERANCE = 1e-8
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
        for member in np.flatnonzero(self.kept & among):
            if self.budget.spent():
                return
            if self.kept[member]:
                self._try_without(np.array([member]), among)

    def _try_without(self, members: Indices, among: Mask) -> None:
        trial = self.kept.copy()
        trial[members] = False
        part = self._relaxed(trial)
        self.simplex.set_bounds(np.arange(len(self.variables)), part.lower, part.upper)
        if not self._settle(part, members, among) and not self.budget.spent():
            self.simplex = Simplex(part)
            self._settle(part, members, among)

    def _settle(self, part: Problem, members: Indices, among: Mask) -> bool:
        """Solve the part and act on the verdict. Return whether there was one that held."""
        outcome = self.simplex.run(self.budget)
        if outcome.status == Status.OPTIMAL and outcome.solution is not None:
            point = replace(outcome.solution, basis=None)
            feasible = Judge(part)(point).primal_residual <= FEASIBILITY_TOLERANCE
            self.needed[members] = feasible
            return feasible
        farkas = None if outcome.farkas is None else checked_farkas(part, outcome.farkas)
        if farkas is None:
            logger.debug("conflict: no verdict on a subset (%s)", outcome.status)
            return False
        self.farkas = farkas
        self.kept[members] = False
        self._drop_unused(among)
        return True

    def _drop_unused(self, among: Mask) -> None:
        """Keep, of `among`, only what the latest certificate leans on."""
        part, y = self.part, self.farkas
        z = -part.matrix.transposed_times(y)
        noise = RAY_TOLERANCE * abs(part.matrix).transposed_times(abs(y))
        used = np.zeros_like(self.kept)
        used[self.variables] = np.concatenate([abs(z) > noise, y != 0])
        self.kept &= used | ~among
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
