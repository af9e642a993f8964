"""Carrying answers from the presolved problem back to the original, where they are checked."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .analysis.certify import Judge, checked_farkas, checked_ray
from .budget import Budget
from .engine.journal import Journal
from .presolve import presolve
from .problem import NO_OPTIMUM, Outcome, Problem, Solution, Status
from .sparse import Floats
from .vertex import Pivots, round_to_vertex, simplex

FAR_BOUND = 1e6
VERTEX_TOLERANCE = 1e-8  # a basis is cleaned up to this, however loose the user's tolerance


class Route(NamedTuple):
    """One way to the problem that the method is given, and what the log calls it."""

    presolve: bool
    relax: bool
    description: str


def routes(problem: Problem, presolve: bool) -> Iterator[Route]:
    """The route that the user chose, and then those to try when it ends in a numerical error."""
    yield Route(presolve, False, "as chosen")
    # A bound that stands for infinity puts the centre of the optimal face out of precision's reach.
    bounds = np.concatenate([-problem.lower, problem.upper])
    if (np.isfinite(bounds) & (bounds >= FAR_BOUND)).any():
        yield Route(presolve, True, "without its huge bounds")
    if presolve:
        yield Route(False, False, "without presolve")


def _without_far_bounds(problem: Problem) -> Problem:
    def opened(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        wide = upper - lower >= FAR_BOUND
        return (
            np.where(wide & (lower <= -FAR_BOUND), -np.inf, lower),
            np.where(wide & (upper >= FAR_BOUND), np.inf, upper),
        )

    columns = opened(problem.column_lower, problem.column_upper)
    rows = opened(problem.row_lower, problem.row_upper)
    return Problem(problem.cost, problem.matrix, *columns, *rows, problem.offset)


class Reduced:
    """An `original` problem, and the `problem` that is solved in its place."""

    def __init__(self, original: Problem, budget: Budget, route: Route) -> None:
        self.original = original
        self._judge = Judge(original)
        relaxed = _without_far_bounds(original) if route.relax else original
        self._presolved = presolve(relaxed, budget) if route.presolve else None
        self.problem = self._presolved.problem if self._presolved else relaxed

    @property
    def verdict(self) -> Outcome | None:
        """What presolve decided by itself, checked."""
        found = self._presolved.verdict if self._presolved else None
        return found and self.checked(found)

    def restrict(self, solution: Solution) -> Solution:
        return self._presolved.restrict(solution) if self._presolved else solution

    def restore(self, solution: Solution) -> Solution:
        return self._presolved.postsolve(solution) if self._presolved else solution

    def error(self, solution: Solution) -> float:
        """The least tolerance at which a point of the original is optimal."""
        return self._judge(solution).error

    def postsolved(self, outcome: Outcome) -> Outcome:
        """The same claim about the original."""
        presolved, farkas, ray = self._presolved, outcome.farkas, outcome.ray
        if presolved is None:
            return outcome
        return Outcome(
            outcome.status,
            outcome.solution and presolved.postsolve(outcome.solution),
            None if farkas is None else presolved.postsolve_farkas(farkas),
            None if ray is None else presolved.postsolve_ray(ray),
        )

    def checked(self, outcome: Outcome) -> Outcome:
        """A claim about the original, or a numerical error if its certificate does not hold."""
        if outcome.status not in NO_OPTIMUM:
            return outcome
        if outcome.status == Status.INFEASIBLE and outcome.farkas is not None:
            if (farkas := checked_farkas(self.original, outcome.farkas)) is not None:
                return replace(outcome, farkas=farkas)
        elif (
            outcome.ray is not None and (ray := checked_ray(self.original, outcome.ray)) is not None
        ):
            return replace(outcome, ray=ray)
        return Outcome(Status.NUMERICAL_ERROR, outcome.solution)


class Finisher:
    """Turns what a method found on the reduced problem into a checked outcome on the original."""

    def __init__(self, tol: float, vertex: bool, journal: Journal) -> None:
        self.pivots = Pivots()
        self._tol = tol
        self._vertex = vertex
        self._journal = journal

    def finish(self, reduced: Reduced, interior: Outcome) -> Outcome:
        point, stalled = interior.solution, interior.status == Status.NUMERICAL_ERROR
        if point is not None and self._vertex and (stalled or interior.status == Status.OPTIMAL):
            if stalled:
                self._journal.warn("finishing from the best point with the simplex method")
            return self._round(reduced, point)
        if point is not None and stalled and interior.farkas is not None:
            outcome = reduced.checked(self._pivot(reduced, point))
            if outcome.status in NO_OPTIMUM:
                self._journal.warn("the certificate comes from the simplex method")
                return outcome
        return reduced.checked(reduced.postsolved(interior))

    def _round(self, reduced: Reduced, point: Solution) -> Outcome:
        """A vertex if one can be had, and otherwise the interior point for what it is worth."""
        claim = self._pivot(reduced, point)
        if claim.status in NO_OPTIMUM:
            # Even when its certificate fails, the claim casts too much doubt on the interior point.
            return reduced.checked(
                replace(claim, solution=claim.solution or reduced.restore(point))
            )
        vertex = claim.solution
        if claim.status == Status.OPTIMAL and vertex and reduced.error(vertex) <= self._tol:
            return claim
        point = reduced.restore(point)
        if claim.status != Status.INTERRUPTED and reduced.error(point) <= self._tol:
            self._journal.warn("rounding to a vertex did not finish; this is the interior optimum")
            return Outcome(Status.OPTIMAL, point)
        best = min(point, vertex or point, key=reduced.error)
        return Outcome(self._journal.budget.spent() or Status.NUMERICAL_ERROR, best)

    def _pivot(self, reduced: Reduced, point: Solution) -> Outcome:
        """What the simplex method claims of the original, starting from an interior point."""
        budget = self._journal.budget
        claim = reduced.postsolved(round_to_vertex(reduced.problem, point, budget, self.pivots))
        vertex = claim.solution
        if claim.status != Status.OPTIMAL or vertex is None:
            return claim
        if reduced.error(vertex) <= min(self._tol, VERTEX_TOLERANCE):
            return claim
        return simplex(reduced.original, vertex.basis, budget, self.pivots)
