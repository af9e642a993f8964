"""Order a symmetric pattern for LDLᵀ and predict what the factorisation will cost.

An analysis takes time near-linear in the pattern, however large the factor would be, so that a
caller can compare several formulations of a system before it builds one.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..sparse import Ints
from . import _symbolic

Graph = tuple[NDArray[np.int64], Ints]
Ordering = Literal["amd", "metis"]

THIN_COUNT = 12
"""A column with at most so many entries is eliminated alone, through a table of its updates."""

PANEL_WIDTH = 128
"""A supernode is stored, and shared among threads, in panels of at most so many columns."""

PRICES = {
    "thin_column": 30e-9,
    "thin_entry": 8e-9,
    "thin_update": 1e-9,
    "supernode": 400e-9,
    "row": 15e-9,
    "entry": 2.5e-9,
    "scatter": 0.6e-9,
    "flop": 0.028e-9,
}
"""Seconds for each unit of work in one factorisation and six solves. Only the ratios matter."""

MATRIX_ENTRY_PRICE = 1e-9

FACTORISATIONS = 30
DISSECTION_GAIN = 0.2
DISSECTION_NODE_PRICE = 3e-6
DISSECTION_EDGE_PRICE = 0.25e-6
DISSECTION_SETUP = 0.03


@dataclass(frozen=True, eq=False)
class Analysis:
    """An elimination order with its tree. Column k of the factor is column `order[k]`."""

    indptr: Ints
    indices: Ints
    ordering: Ordering
    order: Ints
    parent: Ints
    counts: Ints
    """Entries of each column of L below the diagonal."""
    supernode: Ints
    """The last column of each column's supernode, or -1 for a thin column."""
    nonzeros: int
    """Of L, with its diagonal."""
    flops: float
    bytes: int
    """The memory that the factorisation will need."""
    cost: float
    """The predicted seconds of one factorisation and six solves, on one thread."""

    @property
    def size(self) -> int:
        return len(self.order)

    def dissected(self) -> "Analysis":
        """The cheaper of this and nested dissection, if trying that is likely to repay its time."""
        if self.ordering == "metis":
            return self
        work = DISSECTION_NODE_PRICE * self.size + DISSECTION_EDGE_PRICE * len(self.indices)
        if not _repays(self.cost * DISSECTION_GAIN, work + DISSECTION_SETUP):
            return self
        graph = _symbolic.adjacency(self.indptr, self.indices)
        other = _measure(self.indptr, self.indices, graph, _dissection_order(graph), "metis")
        return other if other.cost < self.cost else self


def analyse(indptr: Ints, indices: Ints, *, dissect: bool = True) -> Analysis:
    """Analyse a lower triangle, given by columns that each begin with the diagonal entry."""
    graph = _symbolic.adjacency(indptr, indices)
    dense_degree = int(10 * math.sqrt(len(indptr)))
    order = _symbolic.greedy_order(*graph, dense_degree, False)
    analysis = _measure(indptr, indices, graph, order, "amd")
    return analysis.dissected() if dissect else analysis


def _repays(saving: float, seconds: float) -> bool:
    return FACTORISATIONS * saving > seconds


def _dissection_order(graph: Graph) -> Ints:
    import pymetis

    starts, neighbours = (array.astype(pymetis.zero_copy_dtype()) for array in graph)
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(starts, neighbours[: starts[-1]]))
    return np.asarray(order, dtype=np.int32)


def _measure(
    indptr: Ints, indices: Ints, graph: Graph, order: Ints, ordering: Ordering
) -> Analysis:
    order, parent, counts = _symbolic.elimination_tree(*graph, order)
    supernode, nonzeros, flops, stored, updates, cost = _symbolic.find_supernodes(
        parent, counts, THIN_COUNT, PANEL_WIDTH, PRICES
    )
    memory = 9 * stored + 4 * updates + 12 * len(indices) + 150 * len(order)
    cost += MATRIX_ENTRY_PRICE * len(indices)
    return Analysis(
        indptr, indices, ordering, order, parent, counts, supernode,
        int(nonzeros), flops, int(memory), cost,
    )  # fmt: skip
