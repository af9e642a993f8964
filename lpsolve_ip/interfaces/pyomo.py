"""A solver for Pyomo. Importing this module registers "ipsolve" with both solver factories.

Duals and reduced costs are rates of change of the objective in the model's own sense, which is
Pyomo's convention too. They go to the `dual` and `rc` suffixes where the model declares them.
"""

import time
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import (
    IncompatibleModelError,
    NoOptimalSolutionError,
    NoSolutionError,
    get_objective,
)
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn import generate_standard_repn

from .. import __version__
from ..result import Result, Status
from .common import Rows, has_solution, solve_for_library, usable_names

_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.NUMERICAL_ERROR: TerminationCondition.error,
}
# Any other active component, such as an SOS set or a disjunction, restricts the model unseen.
_UNDERSTOOD = {
    "Block",
    "BooleanVar",
    "BuildAction",
    "BuildCheck",
    "Constraint",
    "Expression",
    "Objective",
} | {"ExternalFunction", "Param", "Port", "RangeSet", "Set", "SetOf", "Suffix", "Var"}


class Ipsolve(SolverBase):
    """`solver_options` (`options` in the classic interface) are those of `lpsolve_ip.solve`.

    After a solve, `result` is the whole `Result`.
    """

    result: Result | None = None

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def solve(self, model: Any, **settings: Any) -> Results:
        results, started = Results(), time.perf_counter()
        results.timing_info.start_timestamp = datetime.now(UTC)
        config = self.config(value=settings, preserve_implicit=True)
        options = {"time_limit": config.time_limit, "threads": config.threads or None}
        options |= config.solver_options.value()
        StaleFlagManager.mark_all_as_stale()
        timer = results.timing_info.timer = config.timer or HierarchicalTimer()
        translation = _Translation(model, config.symbolic_solver_labels)
        timer.start("solve")
        result = self.result = solve_for_library(translation.model, options, config.tee)
        timer.stop("solve")

        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config = config
        results.solution_loader = _Loader(model, translation, result)
        _describe(results, result)
        if result.status != Status.OPTIMAL and config.raise_exception_on_nonoptimal_result:
            raise NoOptimalSolutionError(
                f"ipsolve ended with the status {result.status}: "
                "pass raise_exception_on_nonoptimal_result=False to get the results"
            )
        if config.load_solutions and has_solution(result):
            results.solution_loader.load_solution()
        results.timing_info.wall_time = time.perf_counter() - started
        return results


SolverFactory.register("ipsolve", doc="The ipsolve interior-point LP solver")(Ipsolve)


def _describe(results: Results, result: Result) -> None:
    results.termination_condition = _CONDITIONS[result.status]
    results.extra_info.iteration_count = result.iterations
    if has_solution(result):
        results.solution_status = SolutionStatus.feasible
        results.incumbent_objective = result.objective
    if result.status == Status.OPTIMAL:
        results.solution_status = SolutionStatus.optimal
        results.objective_bound = result.dual_objective


class _Translation:
    """A Pyomo model as one of ours, with the components behind its columns and rows."""

    def __init__(self, block: Any, named: bool) -> None:
        if strange := {kind.__name__ for kind in block.collect_ctypes(active=True)} - _UNDERSTOOD:
            raise IncompatibleModelError(
                f"ipsolve solves linear programs, and cannot take {', '.join(sorted(strange))}"
            )
        self.columns = ComponentMap()
        self.constraints = list(block.component_data_objects(pyo.Constraint, active=True))
        rows = Rows()
        for constraint in self.constraints:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            terms, constant = self._linear(body, constraint)
            rows.add(terms, *(None if side is None else side - constant for side in (lower, upper)))
        objective = get_objective(block)
        terms, offset = ([], 0.0) if objective is None else self._linear(objective.expr, objective)
        maximize = objective is not None and objective.sense == pyo.maximize
        self.model = rows.model(
            terms,
            len(self.columns),
            sense="maximize" if maximize else "minimize",
            offset=offset,
            column_lower=[variable.lb for variable in self.columns],
            column_upper=[variable.ub for variable in self.columns],
            integer=[not variable.is_continuous() for variable in self.columns],
            column_names=usable_names([part.name for part in self.columns]) if named else None,
            row_names=usable_names([part.name for part in self.constraints]) if named else None,
        )

    def _linear(self, expression: Any, owner: Any) -> tuple[list[tuple[int, float]], float]:
        """Terms by column, and the constant, which takes in parameters and fixed variables."""
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise IncompatibleModelError(f"{owner.name} is not linear, and ipsolve solves only LPs")
        columns = [self.columns.setdefault(var, len(self.columns)) for var in form.linear_vars]
        return list(zip(columns, form.linear_coefs, strict=True)), form.constant


class _Loader(SolutionLoader):
    def __init__(self, block: Any, translation: _Translation, result: Result) -> None:
        self._pyomo_model = block
        self._variables = list(translation.columns)
        self._constraints = translation.constraints
        self._result = result

    def get_number_of_solutions(self) -> int:
        return int(has_solution(self._result))

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        return self._by_component(self._variables, self._result.x, vars_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        return self._by_component(self._variables, self._result.reduced_costs, vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        return dict(self._by_component(self._constraints, self._result.duals, cons_to_load).items())

    def load_import_suffixes(self) -> None:
        # The classic interface calls this whatever the status, and its users expect a status back.
        if has_solution(self._result):
            super().load_import_suffixes()
        else:
            self._collect_and_clear_import_suffixes()

    def _by_component(
        self, components: list[Any], values: Any, wanted: Sequence[Any] | None
    ) -> Any:
        if not has_solution(self._result):
            raise NoSolutionError(f"ipsolve has no solution: its status is {self._result.status}")
        found = ComponentMap(zip(components, values.tolist(), strict=True))
        if wanted is None:
            return found
        return ComponentMap((part, found[part]) for part in wanted if part in found)
