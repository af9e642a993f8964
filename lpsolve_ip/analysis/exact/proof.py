"""Each status as a statement about an exact optimum.

Optimal: the model has one. Infeasible: the least total violation of its rows is positive, and the
duals of that problem are a Farkas certificate. Unbounded: the least violation is zero, and the
best direction in the unit box that meets no bound improves the objective.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...budget import Budget
from ...model import sign_of
from ...problem import Basis, Place, Status
from ...result import Certificate, Exact, Result
from ...vertex import Simplex
from ..auxiliary import Indices, constraints_of, elastic, elastic_start, recession
from ..certify import checked_farkas, checked_ray
from ..report import with_solution
from ..stopping import StoppedError, checkpoint
from .basic_solution import BasicSolution
from .pivoting import solve_exactly
from .rational import ONE, ZERO, Bound, RationalProblem, offset_of


def with_proof(result: Result, budget: Budget) -> Result:
    """The result with `exact`. If proved, its point or certificate is the exact one, rounded."""
    provers = {
        Status.OPTIMAL: _prove_optimal,
        Status.INFEASIBLE: _prove_infeasible,
        Status.UNBOUNDED: _prove_unbounded,
    }
    if result.status not in provers:
        return _unproved(result, f"the solve ended with {result.status}")
    if result.certificate is not None and result.certificate.kind == "crossed_bounds":
        return replace(result, exact=Exact(True))  # rounding never reverses two numbers
    try:
        checkpoint(budget)
        problem = RationalProblem.from_model(result.model)
        if not problem.has_crossed_bounds():
            return provers[result.status](result, problem, budget)
    except StoppedError as error:
        return _unproved(result, str(error))
    if result.status == Status.INFEASIBLE:
        return replace(result, exact=Exact(True))
    return _contradicted(result, "infeasible")


def _prove_optimal(result: Result, problem: RationalProblem, budget: Budget) -> Result:
    if result.basis is None:
        return _unproved(result, "there is no vertex to start from")
    status, point = solve_exactly(problem, result.basis, budget)
    if status != Status.OPTIMAL:
        return _contradicted(result, status)
    optimum = int(sign_of(result.model)) * point.objective() + offset_of(result.model)
    fraction = Fraction(int(optimum.p), int(optimum.q))
    result = with_solution(result, problem.rounded, point.rounded())
    return replace(result, objective=float(fraction), exact=Exact(True, fraction))


def _prove_infeasible(result: Result, problem: RationalProblem, budget: Budget) -> Result:
    assert result.certificate is not None
    given = result.certificate.vector
    assert given is not None
    for rows in (np.flatnonzero(given), np.arange(len(given))):
        point = _least_violation(problem, rows, budget)
        if point.objective() > 0:
            y = np.zeros(len(given))
            y[rows] = point.rounded().y
            farkas = checked_farkas(problem.rounded, y)
            certificate = Certificate("farkas", given if farkas is None else farkas)
            return replace(result, certificate=certificate, exact=Exact(True))
    return _contradicted(result, "feasible")


def _prove_unbounded(result: Result, problem: RationalProblem, budget: Budget) -> Result:
    if _least_violation(problem, np.arange(result.model.rows), budget).objective() > 0:
        return _contradicted(result, "infeasible")
    point = _best_direction(problem, budget)
    if point.objective() == 0:
        return _contradicted(result, "bounded")
    if (ray := checked_ray(problem.rounded, point.rounded().x)) is not None:
        result = replace(result, certificate=Certificate("ray", ray))
    return replace(result, exact=Exact(True))


def _optimum(problem: RationalProblem, basis: Basis, budget: Budget) -> BasicSolution:
    """Of a problem that is feasible and bounded by construction."""
    rough = Simplex(problem.rounded, basis).run(budget).solution
    if rough is not None and rough.basis is not None:
        basis = rough.basis
    status, point = solve_exactly(problem, basis, budget)
    assert status == Status.OPTIMAL
    return point


def _least_violation(problem: RationalProblem, rows: Indices, budget: Budget) -> BasicSolution:
    """The exact optimum of `elastic`, for these rows alone."""
    part, used = constraints_of(problem.rounded, rows)
    extra = 2 * part.rows
    place = {row: position for position, row in enumerate(rows.tolist())}
    columns = [{place[i]: a for i, a in problem.columns[j].items() if i in place} for j in used]
    columns += [{row: sign} for sign in (ONE, -ONE) for row in range(part.rows)]

    def bounds(side: list[Bound], added: Bound) -> list[Bound]:
        of_rows = [side[problem.rounded.columns + row] for row in rows]
        return [side[column] for column in used] + [added] * extra + of_rows

    cost = [ZERO] * part.columns + [ONE] * extra
    lower, upper = bounds(problem.lower, ZERO), bounds(problem.upper, None)
    violation = RationalProblem.assemble(elastic(part), cost, columns, lower, upper)
    return _optimum(violation, elastic_start(part), budget)


def _best_direction(problem: RationalProblem, budget: Budget) -> BasicSolution:
    cone = recession(problem.rounded)
    box = np.maximum(cone.column_lower, -1), np.minimum(cone.column_upper, 1)
    rounded = replace(cone, column_lower=box[0], column_upper=box[1])
    exact: dict[float, Bound] = {-1: -ONE, 0: ZERO, 1: ONE}
    lower = [exact.get(bound) for bound in rounded.lower.tolist()]
    upper = [exact.get(bound) for bound in rounded.upper.tolist()]
    logical = np.repeat([Place.LOWER, Place.BASIC], [cone.columns, cone.rows]).astype(np.int8)
    return _optimum(replace(problem, rounded=rounded, lower=lower, upper=upper), logical, budget)


def _contradicted(result: Result, truth: str) -> Result:
    reason = f"the model is {result.status} within tolerance, but {truth} in exact arithmetic"
    return _unproved(result, reason)


def _unproved(result: Result, reason: str) -> Result:
    return replace(result, exact=Exact(False, reason=reason))
