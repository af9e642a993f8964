"""Rounding an interior point to an optimal vertex.

1. Guess the optimal partition: each variable either goes to a bound or loses its reduced cost.
   The point is then complementary, and optimal for a problem very near the given one.
2. Crash a basis from as many variables off their bounds as are independent.
3. Push the basic reduced costs to zero, and then the nonbasic values to bounds.
4. Let the simplex method make up for the difference between the two problems.
"""

import logging
from collections.abc import Callable

import numpy as np

from ..budget import Budget
from ..linalg.lu import PIVOT_THRESHOLD
from ..problem import Outcome, Problem, Solution, Status
from ..sparse import Floats, Ints
from .simplex import Pivots, Simplex
from .tableau import Event, ScaledTableau

logger = logging.getLogger(__name__)

SMALLEST_CRASH_PIVOT = 1e-4
"""Far above rounding level: a column that the crash leaves out only costs a push."""

PUSH_TOLERANCE = 1e-8
"""How far a push may pass a bound, or a zero reduced cost, for the sake of a larger pivot."""

FEWEST_TO_SEARCH = 200
"""With fewer variables, a search for the best partition costs more than it saves."""

STRETCH = 5
"""Ratios within this many powers of two of a parting count against it."""

MOST_PUSH_REPAIRS = 10
"""After as many singular bases, the pushes leave the rest to the simplex method."""


def round_to_vertex(
    problem: Problem, solution: Solution, budget: Budget, pivots: Pivots
) -> Outcome:
    """An optimal basis, or a certificate that there is none. The point need not be optimal."""
    tableau = ScaledTableau(problem)
    kernel = tableau.kernel
    _load_point(tableau, problem, solution)
    kernel.factorise(_guess_partition(tableau), PIVOT_THRESHOLD, SMALLEST_CRASH_PIVOT)
    tableau.tolerances[:] = PUSH_TOLERANCE
    limit = _push(tableau, kernel.push_duals, budget) or _push(tableau, kernel.push_primals, budget)
    pushes = kernel.pivots
    pivots.push += pushes
    if limit:
        return Outcome(limit, solution)
    cleanup = Simplex.continuing(tableau)
    outcome = cleanup.run(budget)
    pivots.cleanup += cleanup.pivots
    logger.info("vertex: %d push and %d clean-up pivots", pushes, cleanup.pivots)
    return outcome


def _load_point(tableau: ScaledTableau, problem: Problem, solution: Solution) -> None:
    x, y, columns = solution.x, solution.y, problem.columns
    tableau.x[:columns], tableau.x[columns:] = x, problem.matrix @ x
    tableau.z[:columns], tableau.z[columns:] = problem.cost - problem.matrix.transposed_times(y), y
    tableau.x /= tableau.unit
    tableau.z /= tableau.dual_unit
    for vector in (tableau.x, tableau.z):
        vector[~np.isfinite(vector)] = 0


def _guess_partition(tableau: ScaledTableau) -> Ints:
    """Make x and z complementary, and return the variables that are off their bounds."""
    x, z, lower, upper = tableau.x, tableau.z, tableau.lower, tableau.upper
    np.minimum(np.maximum(x, lower), upper, out=x)
    bound = np.where(z > 0, lower, upper)
    distance, rate = np.abs(x - bound), np.abs(z)
    held = distance <= _dividing_ratio(distance, rate) * rate
    np.copyto(x, bound, where=held)
    z *= held
    return np.flatnonzero((lower < x) & (x < upper)).astype(np.int32)


def _dividing_ratio(distance: Floats, rate: Floats) -> float:
    """The ratio of distance to reduced cost that parts the variables on bounds from the others.

    With products near μ, the ratios gather near μ and 1/μ, times squares of sizes that scaling
    cannot make equal. The parting is the emptiest stretch between √μ and 1/√μ, and 1 in a tie.
    """
    telling = np.flatnonzero((rate > 0) & (distance > 0) & (distance < np.inf))
    if len(telling) < FEWEST_TO_SEARCH:
        return 1.0
    above, below = np.frexp(distance[telling])[1], np.frexp(rate[telling])[1]
    reach = -int((above + below).sum()) // (2 * len(telling))
    if reach <= 0:
        return 1.0
    exponents = np.arange(-reach, reach + 1)
    ratios = np.sort(above - below)
    crowd = ratios.searchsorted(exponents + STRETCH) - ratios.searchsorted(exponents - STRETCH)
    return 2.0 ** int(exponents[np.argmin((crowd + 1) * (reach + np.abs(exponents)))])


def _push(tableau: ScaledTableau, pushes: Callable[[], int], budget: Budget) -> Status | None:
    """Run one kind of push to its end, unless a limit comes first."""
    while (event := pushes()) != Event.DONE and tableau.kernel.repairs < MOST_PUSH_REPAIRS:
        if limit := budget.spent():
            return limit
        if event == Event.STALE:
            tableau.refactorise()
    return None
