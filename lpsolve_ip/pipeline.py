"""The one way through: presolve, iterate, round to a vertex, postsolve, certify."""

from dataclasses import replace
from typing import Any

import numpy as np

from .analysis.certify import Judge, Quality, checked_farkas, checked_ray
from .analysis.report import crossed_bounds, in_sense, with_outcome
from .budget import Budget
from .engine.hints import matched_hint
from .engine.journal import Journal
from .errors import InputError
from .methods.runner import Runner
from .model import Model, as_problem
from .options import Options
from .problem import Outcome, Problem, Solution, Status
from .result import Progress, Result, TraceRecord

try:  # TEMPORARY until these stages land
    from .presolve import presolve
except ImportError:
    presolve = None
try:
    from .vertex import Pivots, round_to_vertex, simplex
except ImportError:
    round_to_vertex = None

    class Pivots:
        push = cleanup = 0


def solve(model: Model, **options: Any) -> Result:
    """Solve the model. The options carry the command line's names; see docs/python.md."""
    settings = Options(**options)
    if not isinstance(model, Model):
        raise InputError(f"solve needs a Model, not {type(model).__name__}: call read first")
    if model.integer.any() and not settings.relax:
        raise InputError(
            f"the model has {model.integer.sum()} integer variables, and ipsolve solves linear "
            "programs: pass --relax (in Python, relax=True) to solve the LP relaxation"
        )
    budget = Budget(settings.time_limit)
    with budget.catching_interrupts(), np.errstate(all="ignore"):
        return _Pipeline(model, settings, budget).result()


class _Unreduced:
    """What stands in for presolve when it is off."""

    verdict = None

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @staticmethod
    def _same(value: Any) -> Any:
        return value

    restrict = postsolve = postsolve_farkas = postsolve_ray = _same


class _Pipeline:
    def __init__(self, model: Model, options: Options, budget: Budget) -> None:
        self.model = model
        self.options = options
        self.budget = budget
        self.journal = Journal(budget, options.max_iter, warnings=list(model.warnings))
        self.runner = Runner(options, self.journal)
        self.pivots = Pivots()

    def result(self) -> Result:
        model, options, journal = self.model, self.options, self.journal
        problem = as_problem(model)
        hint = self._hint()
        result = Result(status=Status.INFEASIBLE, model=model, method=options.method)
        if certificate := crossed_bounds(model, problem):
            result = replace(result, certificate=certificate)
        else:
            result = with_outcome(result, problem, self._settle(problem, hint))
        result = replace(
            result,
            iterations=journal.iterations,
            trace=[in_sense(model, record) for record in journal.trace],
            pivots={"push": self.pivots.push, "cleanup": self.pivots.cleanup},
            factor=journal.factor,
            warnings=journal.warnings,
        )
        if options.exact or options.conflict or options.ranging:
            from .analysis.extras import with_extras

            result = with_extras(result, options, self.budget)
        return replace(result, seconds=journal.seconds | {"total": self.budget.elapsed})

    def _hint(self) -> Solution | None:
        if self.options.warm_start is None:
            return None
        hint = matched_hint(self.model, self.options.warm_start, self.journal)
        if not self.runner.method.warm_starts:
            self.journal.warn(f"{self.options.method} takes no warm start; starting cold")
            return None
        return hint

    def _settle(self, problem: Problem, hint: Solution | None) -> Outcome:
        """A checked outcome. A ray shows unboundedness only together with a feasible point."""
        outcome = self._attempt(problem, hint, self.options.presolve and presolve is not None)
        if outcome.status != Status.UNBOUNDED:
            return outcome
        point = outcome.solution
        if point is not None and Judge(problem)(point).primal_residual <= self.options.tol:
            return outcome
        search = self._settle(replace(problem, cost=np.zeros(problem.columns), offset=0.0), None)
        if search.status == Status.OPTIMAL:
            return replace(outcome, solution=search.solution)
        return search

    def _attempt(self, problem: Problem, hint: Solution | None, reduce: bool) -> Outcome:
        with self.journal.timing("presolve"):
            reduced = presolve(problem, self.budget) if reduce else _Unreduced(problem)
        if reduced.verdict is not None:
            outcome = _certified(problem, reduced.verdict)
        else:
            with self.journal.timing("interior"):
                outcome = self._iterate(problem, reduced, hint)
            if self.options.vertex and round_to_vertex is not None:
                with self.journal.timing("vertex"):
                    outcome = self._round(problem, reduced, outcome)
            else:
                outcome = _certified(problem, _postsolved(reduced, outcome))
        if outcome.status == Status.NUMERICAL_ERROR and reduce:
            self.journal.warn("no answer held on the original model; trying without presolve")
            retry = self._attempt(problem, None, reduce=False)
            return replace(retry, solution=retry.solution or outcome.solution)
        return outcome

    def _iterate(self, problem: Problem, reduced: Any, hint: Solution | None) -> Outcome:
        """The method's outcome on the reduced problem."""
        options, small = self.options, reduced.problem
        if small.rows + small.columns == 0:
            return Outcome(Status.OPTIMAL, Solution(np.empty(0), np.empty(0)))
        judge = Judge(problem)

        def accept(solution: Solution, quality: Quality) -> bool:
            if quality.error > options.tol:
                return False
            return options.vertex or judge(reduced.postsolve(solution)).error <= options.tol

        def report(record: TraceRecord, solution: Solution) -> None:
            progress = Progress(in_sense(self.model, record), lambda: reduced.postsolve(solution).x)
            options.callback(progress)

        self.journal.listener = report if options.callback else None
        return self.runner.run(small, hint and reduced.restrict(hint), accept)

    def _round(self, problem: Problem, reduced: Any, interior: Outcome) -> Outcome:
        """A checked outcome on the original problem, at a vertex if that can be had."""
        tol, budget, journal = self.options.tol, self.budget, self.journal
        point = interior.solution
        if point is None or interior.status not in (Status.OPTIMAL, Status.NUMERICAL_ERROR):
            return _certified(problem, _postsolved(reduced, interior))
        if interior.status == Status.NUMERICAL_ERROR:
            journal.warn("finishing from the best point with the simplex method")
        outcome = _postsolved(reduced, round_to_vertex(reduced.problem, point, budget, self.pivots))
        judge = Judge(problem)
        if outcome.status == Status.OPTIMAL and judge(outcome.solution).error > tol:
            outcome = simplex(problem, outcome.solution.basis, budget, self.pivots)
        if outcome.status != Status.OPTIMAL:
            outcome = _certified(problem, outcome)
            if outcome.status in (Status.INFEASIBLE, Status.UNBOUNDED):
                return outcome
        elif judge(outcome.solution).error <= tol:
            return outcome
        point = reduced.postsolve(point)
        if outcome.status != Status.INTERRUPTED and judge(point).error <= tol:
            journal.warn("rounding to a vertex did not finish; this is the interior optimum")
            return Outcome(Status.OPTIMAL, point)
        return Outcome(budget.spent() or Status.NUMERICAL_ERROR, point)


def _postsolved(reduced: Any, outcome: Outcome) -> Outcome:
    return Outcome(
        outcome.status,
        outcome.solution and reduced.postsolve(outcome.solution),
        None if outcome.farkas is None else reduced.postsolve_farkas(outcome.farkas),
        None if outcome.ray is None else reduced.postsolve_ray(outcome.ray),
    )


def _certified(problem: Problem, outcome: Outcome) -> Outcome:
    """The outcome if its certificate holds, and otherwise a numerical error."""
    if outcome.status == Status.INFEASIBLE:
        outcome = replace(outcome, farkas=checked_farkas(problem, outcome.farkas))
        holds = outcome.farkas is not None
    elif outcome.status == Status.UNBOUNDED:
        outcome = replace(outcome, ray=checked_ray(problem, outcome.ray))
        holds = outcome.ray is not None
    else:
        holds = True
    return outcome if holds else Outcome(Status.NUMERICAL_ERROR, outcome.solution)
