"""Stating an outcome in the model's own sense and names."""

from dataclasses import replace

import numpy as np

from ..model import Model, sign_of
from ..problem import Outcome, Problem, Solution, Status
from ..result import Certificate, Result, TraceRecord
from .auxiliary import crossed
from .certify import Judge


def crossed_bounds(model: Model, problem: Problem) -> Certificate | None:
    """The first column or row that no value can satisfy, if there is one."""
    found = np.flatnonzero(crossed(problem))
    if not len(found):
        return None
    row = int(found[0]) - model.columns
    name = model.row_names[row] if row >= 0 else model.column_names[int(found[0])]
    return Certificate("crossed_bounds", name=name)


def with_outcome(result: Result, problem: Problem, outcome: Outcome) -> Result:
    """`result` with the outcome's status, point and certificate."""
    result = replace(result, status=outcome.status)
    if outcome.status == Status.INFEASIBLE:
        return replace(result, certificate=Certificate("farkas", outcome.farkas))
    if outcome.solution is not None:
        result = with_solution(result, problem, outcome.solution)
    if outcome.status == Status.UNBOUNDED:
        return Result(
            status=outcome.status,
            model=result.model,
            method=result.method,
            primal_residual=result.primal_residual,
            x=result.x,
            activities=result.activities,
            certificate=Certificate("ray", outcome.ray),
        )
    return result if outcome.status == Status.OPTIMAL else replace(result, basis=None)


def with_solution(result: Result, problem: Problem, solution: Solution) -> Result:
    """`result` with this point of the model's `problem`, and its measures."""
    judge = Judge(problem)
    quality = judge(solution)
    sign = sign_of(result.model)
    # Adding zero turns -0.0 into 0.0.
    return replace(
        result,
        objective=sign * quality.objective + 0.0,
        dual_objective=sign * quality.dual_objective + 0.0,
        gap=quality.gap,
        primal_residual=quality.primal_residual,
        dual_residual=quality.dual_residual,
        x=solution.x + 0.0,
        activities=judge.last.activities + 0.0,
        duals=sign * judge.last.duals + 0.0,
        reduced_costs=sign * judge.last.reduced_costs + 0.0,
        basis=solution.basis,
    )


def in_sense(model: Model, record: TraceRecord) -> TraceRecord:
    """The record with its objectives in the model's sense."""
    primal, dual = record.primal_objective, record.dual_objective
    if model.sense == "minimize" or primal is None or dual is None:
        return record
    return record._replace(primal_objective=0.0 - primal, dual_objective=0.0 - dual)
