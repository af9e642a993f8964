"""Choosing which columns to eliminate before factorising, by predicted cost.

Eliminating every column gives the normal equations, and eliminating only singletons gives the
augmented system. Between them lies keeping just the dense columns, each of which would fill a
square block of the normal equations.
"""

from typing import NamedTuple

import numpy as np

from ..sparse import Mask, SparseMatrix
from ._newton import Reduction
from .symbolic import Analysis, analyse

SHORT_COLUMN = 20  # never dense
DENSE_RATIO = 8  # a column this many times longer than the mean may be dense
MOST_PRODUCTS = 400  # per nonzero; forming a matrix that takes more is not even tried
SECONDS_PER_PRODUCT = 1e-9
SECONDS_PER_ANALYSED_ENTRY = 2.5e-7
FACTORISATIONS = 20  # over which an analysis must pay for itself


class Plan(NamedTuple):
    """A reduced matrix, its analysis, and the predicted seconds of an iteration with it."""

    name: str
    kept: Mask
    reduction: Reduction
    analysis: Analysis
    cost: float


def plan_elimination(matrix: SparseMatrix, augmented: bool = False) -> Plan:
    """The cheapest of the plans that are worth analysing; or the augmented system, if asked."""
    lengths = np.diff(matrix.indptr).astype(np.float64)
    best = None
    for name, longest in [("augmented", 1.0)] if augmented else _candidates(matrix, lengths):
        kept = lengths > longest
        products = float(lengths[~kept] @ lengths[~kept]) / 2
        if best is not None and not _worth_trying(name, best, matrix, lengths):
            continue
        reduction = Reduction(matrix, kept)
        analysis = analyse(reduction.indptr, reduction.indices, dissect=False)
        plan = Plan(name, kept, reduction, analysis, analysis.cost + SECONDS_PER_PRODUCT * products)
        if best is None or plan.cost * (2 if name == 'augmented' else 1) < best.cost:
            best = plan
    assert best is not None
    analysis = best.analysis.dissected()
    return best._replace(analysis=analysis, cost=best.cost - best.analysis.cost + analysis.cost)


def _candidates(matrix: SparseMatrix, lengths: np.ndarray) -> list[tuple[str, float]]:
    """Each plan's name and its longest eliminated column, the likeliest first."""
    longest = lengths.max(initial=0)
    dense = max(SHORT_COLUMN, DENSE_RATIO * matrix.nnz / max(len(lengths), 1))
    plans = [("mixed", dense)] if longest > dense else []
    plans.append(("normal", longest))
    if longest > 1:
        plans.append(("augmented", 1))
    affordable = [
        (name, limit)
        for name, limit in plans
        if (lengths[lengths <= limit] ** 2).sum() <= 2 * MOST_PRODUCTS * matrix.nnz
    ]
    return affordable


def _worth_trying(name: str, best: Plan, matrix: SparseMatrix, lengths: np.ndarray) -> bool:
    return name == 'normal' or best.analysis.flops > 300 * matrix.nnz
