"""Which rules run when.

The cheap rules work from queues and run to exhaustion after every sweep. A sweep reads the whole
matrix, so it is repeated only while the problem keeps shrinking.
"""

import logging
from collections.abc import Callable, Iterator
from functools import partial

from ..budget import Budget
from ..problem import Problem
from ._reducer import Reducer
from .presolved import Presolved

logger = logging.getLogger(__name__)

MAX_ROUNDS = 8
WORTHWHILE_SHRINKAGE = 0.02
"""The share of the problem that a round must remove for another to follow."""
MARKOWITZ_LIMITS = (8, 256)
"""Cheap substitutions go first, since each one can spoil others."""
GROWTH = 2
"""The nonzeros that one substitution may add, on balance."""
SUBSTITUTION_EFFORT = 500
"""Entries visited by all substitutions, for each nonzero. It keeps the worst case linear."""
DEPENDENCY_NONZEROS = 20_000
"""Beyond this many in question, the search costs more than the factorisation would save."""
DEPENDENCY_EFFORT = 20
"""Entries visited in the search for dependent equations, for each nonzero in question."""


def presolve(problem: Problem, budget: Budget) -> Presolved:
    """Reduce a problem whose bounds do not cross. A spent budget only leaves it larger."""
    reducer = Reducer.of(problem, SUBSTITUTION_EFFORT)
    for sweep in _sweeps(reducer):
        if reducer.infeasible or reducer.unbounded or not reducer.size or budget.spent():
            break
        sweep()
    presolved = Presolved(problem, reducer)
    if logger.isEnabledFor(logging.INFO):
        logger.info("presolve: %s", _summary(presolved))
    return presolved


def _sweeps(reducer: Reducer) -> Iterator[Callable[[], None]]:
    yield reducer.simplify
    for _ in range(MAX_ROUNDS):
        size = reducer.size
        yield reducer.reduce_parallel_rows
        yield reducer.reduce_parallel_columns
        yield reducer.remove_implied_rows
        yield reducer.reduce_by_dual_bounds
        for limit in MARKOWITZ_LIMITS:
            yield partial(reducer.substitute, limit, GROWTH)
        if reducer.size > (1 - WORTHWHILE_SHRINKAGE) * size:
            break
    yield partial(reducer.remove_dependent_rows, DEPENDENCY_EFFORT, DEPENDENCY_NONZEROS)


def _summary(presolved: Presolved) -> str:
    left = presolved.problem
    if presolved.verdict is None:
        result = f"{left.rows} rows, {left.columns} columns, {left.matrix.nnz} nonzeros left"
    else:
        result = "found an improving ray" if presolved.verdict.farkas is None else "infeasible"
    counts = ", ".join(f"{rule} {r}/{c}" for rule, (r, c) in presolved.removals.items())
    return f"{result}; rows/columns removed by {counts}" if counts else f"{result}; none removed"
