"""Sparse LDLᵀ of a quasi-definite matrix, without pivoting and with repair of bad pivots."""

import numpy as np
from numpy.typing import NDArray

from ..budget import Budget
from ..sparse import Floats
from . import _ldl
from .symbolic import Analysis

PANEL_WIDTH = 128
FLOPS_BETWEEN_CHECKS = 5e8


class Ldl:
    """Factorise matrices of one pattern, whose pivots have known signs, and solve with them."""

    def __init__(self, analysis: Analysis, signs: NDArray[np.int8], threads: int = 1) -> None:
        layout = _ldl.Layout(analysis, PANEL_WIDTH)
        self._factor = _ldl.Factor(layout, signs)
        self._space = _ldl.Workspace(layout, None)
        blocks = np.arange(layout.thin, layout.block_count, dtype=np.int32)
        self._tasks = np.column_stack([blocks, blocks + 1])

    def factorize(
        self, values: Floats, floor: Floats, replacement: Floats, budget: Budget | None = None
    ) -> int:
        """Return the number of repaired pivots, or -1 if the budget ran out."""
        self._factor.begin(values, floor, replacement)
        while self._factor.work(self._space, self._tasks, FLOPS_BETWEEN_CHECKS):
            if budget is not None and budget.spent():
                return -1
        return self._factor.repaired

    def solve(self, rhs: Floats) -> None:
        """Overwrite a vector, or each row of an array, with the solution."""
        self._factor.solve(rhs[None] if rhs.ndim == 1 else rhs)
