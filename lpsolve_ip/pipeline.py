"""The one way through: presolve, iterate, round to a vertex, postsolve, certify."""

from dataclasses import replace
from typing import Any

import numpy as np

from .analysis.certify import Judge, Quality, is_feasible
from .analysis.report import crossed_bounds, in_sense, with_outcome
from .budget import Budget
from .engine.hints import matched_hint
from .engine.journal import Journal
from .errors import InputError
from .methods.runner import Runner
from .model import Model, as_problem, checked
from .options import Options
from .problem import NO_OPTIMUM, Outcome, Problem, Solution, Status
from .result import Progress, Result, TraceRecord
from .stages import Finisher, Reduced, Route, routes
from .words import counted

ROUNDABLE = 1e-6  # rounding to a vertex removes residuals of this size for nothing


def solve(model: Model, **options: Any) -> Result:
    """Solve the model. The options carry the command line's names; see docs/python.md."""
    settings = Options.named(options)
    model = checked(model)
    if model.integer.any() and not settings.relax:
        raise InputError(
            f"the model has {counted(model.integer.sum(), 'integer variable')}, and ipsolve solves "
            "linear programs: pass --relax (in Python, relax=True) to solve the LP relaxation"
        )
    budget = Budget(settings.time_limit)
    with budget.catching_interrupts(), np.errstate(all="ignore"):
        return _Pipeline(model, settings, budget).result()


class _Pipeline:
    def __init__(self, model: Model, options: Options, budget: Budget) -> None:
        self.model = model
        self.options = options
        self.budget = budget
        self.journal = Journal(budget, options.max_iter, warnings=list(model.warnings))
        self.runner = Runner(options, self.journal)
        self.finisher = Finisher(options.tol, options.vertex, self.journal)

    def result(self) -> Result:
        model, options, journal = self.model, self.options, self.journal
        problem = as_problem(model)
        hint = self._hint()
        result = Result(status=Status.INFEASIBLE, model=model, method=options.method)
        if certificate := crossed_bounds(model, problem):
            result = replace(result, certificate=certificate)
        else:
            result = with_outcome(result, problem, self._settle(problem, hint))
        pivots = self.finisher.pivots
        result = replace(
            result,
            iterations=journal.iterations,
            trace=[in_sense(model, record) for record in journal.trace],
            pivots={"push": pivots.push, "cleanup": pivots.cleanup},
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
        """A checked outcome, by the first route that gives one."""
        points = []
        for tries, route in enumerate(routes(problem, self.options.presolve)):
            if tries:
                self.journal.warn(f"no answer held on the model; trying {route.description}")
            outcome = self._attempt(problem, None if tries else hint, route)
            if outcome.status == Status.UNBOUNDED:
                outcome = self._with_feasible_point(problem, outcome)
            if outcome.status == Status.OPTIMAL or outcome.status in NO_OPTIMUM:
                return outcome
            points += [outcome.solution] if outcome.solution else []
            if outcome.status != Status.NUMERICAL_ERROR:
                break
        judge = Judge(problem)
        return Outcome(outcome.status, min(points, key=lambda p: judge(p).error, default=None))

    def _attempt(self, problem: Problem, hint: Solution | None, route: Route) -> Outcome:
        with self.journal.timing("presolve"):
            reduced = Reduced(problem, self.budget, route)
            if verdict := reduced.verdict:
                return verdict
        with self.journal.timing("interior"):
            interior = self._iterate(reduced, hint)
        with self.journal.timing("vertex" if self.options.vertex else "presolve"):
            return self.finisher.finish(reduced, interior)

    def _with_feasible_point(self, problem: Problem, outcome: Outcome) -> Outcome:
        """A ray shows unboundedness only together with a feasible point."""
        if outcome.solution and is_feasible(problem, outcome.solution.x, self.options.tol):
            return outcome
        search = self._settle(replace(problem, cost=np.zeros(problem.columns), offset=0.0), None)
        return (
            replace(outcome, solution=search.solution)
            if search.status == Status.OPTIMAL
            else search
        )

    def _iterate(self, reduced: Reduced, hint: Solution | None) -> Outcome:
        """The method's outcome on the reduced problem."""
        options, callback = self.options, self.options.callback

        def accept(solution: Solution, quality: Quality) -> bool:
            if options.vertex:
                return quality.gap <= options.tol and quality.error <= max(options.tol, ROUNDABLE)
            if quality.error > options.tol:
                return False
            return reduced.error(reduced.restore(solution)) <= options.tol

        def report(record: TraceRecord, solution: Solution) -> None:
            assert callback is not None
            callback(Progress(in_sense(self.model, record), lambda: reduced.restore(solution).x))

        if reduced.problem.rows + reduced.problem.columns == 0:
            nothing = Solution(np.empty(0), np.empty(0))
            holds = options.vertex or reduced.error(reduced.restore(nothing)) <= options.tol
            return Outcome(Status.OPTIMAL if holds else Status.NUMERICAL_ERROR, nothing)
        self.journal.listener = report if callback else None
        return self.runner.run(reduced.problem, hint and reduced.restrict(hint), accept)
