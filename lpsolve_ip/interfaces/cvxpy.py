"""A solver for CVXPY: `problem.solve(solver=IPSOLVE())`.

CVXPY hands over min c·x with Ax = b in its first rows and Ax <= b in the rest. Its multipliers
enter the Lagrangian as y·(Ax - b), so they are minus our duals, and likewise for a certificate.
"""

import sys
from typing import Any

import cvxpy.settings as names
import numpy as np
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from .. import __version__
from ..model import Model
from ..result import Result, Status
from ..sparse import Floats
from .common import solve_for_library

_STATUSES = {
    Status.OPTIMAL: names.OPTIMAL,
    Status.INFEASIBLE: names.INFEASIBLE,
    Status.UNBOUNDED: names.UNBOUNDED,
    Status.TIME_LIMIT: names.USER_LIMIT,
    Status.ITERATION_LIMIT: names.USER_LIMIT,
    Status.NUMERICAL_ERROR: names.SOLVER_ERROR,
}


class IPSOLVE(ConicSolver):
    """Keywords, here or in `Problem.solve`, are options of `lpsolve_ip.solve`.

    `method` can be given only here, since CVXPY has an argument of that name. After a solve,
    `problem.solver_stats.extra_stats` is the whole `Result`.
    """

    MIP_CAPABLE = False
    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = options

    def name(self) -> str:
        return "IPSOLVE"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: object) -> str:
        return f"@misc{{ipsolve, title = {{ipsolve {__version__}: an interior-point LP solver}}}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Result] | None = None,
    ) -> Result:
        sides = data[names.B]
        is_equality = np.arange(len(sides)) < data[self.DIMS].zero
        model = Model.from_arrays(
            data[names.C],
            data[names.A],
            row_lower=np.where(is_equality, sides, -np.inf),
            row_upper=sides,
            column_lower=data[names.LOWER_BOUNDS],
            column_upper=data[names.UPPER_BOUNDS],
        )
        cache = {} if solver_cache is None else solver_cache
        options = {"warm_start": cache.get(self.name()) if warm_start else None}
        options |= self.options | solver_opts
        options.pop("use_quad_obj", None)  # CVXPY's own, which it leaves among the solver's
        result = solve_for_library(model, options, [sys.stdout] if verbose else [])
        if result.status == Status.OPTIMAL:
            cache[self.name()] = result
        return result

    def invert(self, result: Result, inverse_data: Any) -> Solution:
        def by_constraint(multipliers: Floats) -> Any:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            return get_dual_values(-multipliers, extract_dual_value, constraints)

        status = _STATUSES[result.status]
        statistics = {
            names.SOLVE_TIME: result.seconds["total"],
            names.NUM_ITERS: result.iterations,
            names.EXTRA_STATS: result,
        }
        if status not in names.SOLUTION_PRESENT:
            proof = result.certificate
            farkas = proof.vector if proof is not None and proof.kind == "farkas" else None
            return failure_solution(
                status, statistics, None if farkas is None else by_constraint(farkas)
            )
        if result.objective is None or result.duals is None:  # a limit came before any point
            return failure_solution(names.SOLVER_ERROR, statistics)
        value = result.objective + inverse_data[names.OFFSET]
        values = {inverse_data[self.VAR_ID]: result.x}
        return Solution(status, value, values, by_constraint(result.duals), statistics)
