"""Order a symmetric pattern for LDLᵀ and predict what the factorisation will cost.

An analysis takes time near-linear in the pattern, however large the factor would be, so that a
caller can compare several formulations of a system before it builds one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from ..sparse import Ints
from . import _symbolic
from .ordering import Graph, dissection_order, greedy_order

Ordering = Literal["amd", "metis"]

THIN_COUNT = 16
"""A column with at most so many entries is eliminated alone, if all its descendants are too."""

PANEL_WIDTH = 128
"""A supernode is stored, and shared among threads, in panels of at most so many columns."""

PRICES = {
    "thin_column": 30e-9,
    "thin_entry": 8e-9,
    "thin_update": 1e-9,
    "supernode": 300e-9,
    "row": 10e-9,
    "entry": 2.5e-9,
    "scatter": 0.4e-9,
    "flop": 0.028e-9,
}
"""Seconds for each unit of work in one factorisation and six solves. Only the ratios matter."""

MATRIX_ENTRY_PRICE = 1e-9

BYTES_PER_STORED = 9  # the number, and a share of its panel's row numbers and sources
BYTES_PER_THIN_UPDATE = 4
BYTES_PER_MATRIX_ENTRY = 16
BYTES_PER_COLUMN = 150

FACTORISATIONS = 30
FIRST_GAIN = 0.2
FURTHER_GAIN = 0.04
"""The share of the flops that a first dissection, and then another try, is expected to save."""
METIS_IMPORT_SECONDS = 0.015
METIS_NODE_SECONDS = 4e-6
METIS_ENTRY_SECONDS = 0.2e-6
IMBALANCES = (200, 400, 100, 300)
MULTISECTION_PARTS = (24, 80, 8)
"""What is tried, in order, for as long as it repays."""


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
        """The cheapest of this and as many dissections as are likely to repay their time.

        Time is predicted, never measured, so that the choice is the same in every run.
        """
        if self.ordering == "metis" or not _repays(self, FIRST_GAIN, METIS_IMPORT_SECONDS):
            return self
        graph = _symbolic.adjacency(self.indptr, self.indices)
        best = self
        for imbalance in IMBALANCES:
            best = min(best, *_dissections(self, graph, imbalance), key=lambda other: other.cost)
            if not _repays(best, FURTHER_GAIN, 0):
                break
        return best


def analyse(indptr: Ints, indices: Ints, *, dissect: bool = True) -> Analysis:
    """Analyse a lower triangle, given by columns that each begin with the diagonal entry."""
    graph = _symbolic.adjacency(indptr, indices)
    analysis = _measure(indptr, indices, graph, greedy_order(graph), "amd")
    return analysis.dissected() if dissect else analysis


def _repays(analysis: Analysis, gain: float, setup_seconds: float) -> bool:
    saving = FACTORISATIONS * gain * analysis.flops * PRICES["flop"]
    if saving <= setup_seconds:
        return False
    nodes = int(np.count_nonzero(analysis.supernode >= 0))
    seconds = METIS_NODE_SECONDS * nodes + METIS_ENTRY_SECONDS * len(analysis.indices)
    return nodes > 0 and saving > setup_seconds + seconds


def _dissections(greedy: Analysis, graph: Graph, imbalance: int) -> Iterator[Analysis]:
    """Nested dissection, and then greedy orders that only keep its largest separators for last.

    The thin columns stay first: METIS is faster, and finds better separators, without them.
    """
    measure = partial(_measure, greedy.indptr, greedy.indices, graph, ordering="metis")
    thin = greedy.supernode < 0
    core = greedy.order[~thin]
    core_graph = _symbolic.core_graph(
        *graph, greedy.order, greedy.parent, greedy.counts, greedy.supernode
    )
    nested = measure(np.append(greedy.order[thin], core[dissection_order(core_graph, imbalance)]))
    yield nested
    core_below = _symbolic.subtree_sums(nested.parent, np.isin(nested.order, core))
    for parts in MULTISECTION_PARTS:
        yield measure(greedy_order(graph, held=nested.order[core_below > len(core) / parts]))
        if not _repays(nested, FURTHER_GAIN, 0):
            return


def _measure(
    indptr: Ints, indices: Ints, graph: Graph, order: Ints, ordering: Ordering
) -> Analysis:
    order, parent, counts = _symbolic.elimination_tree(*graph, order)
    supernode, nonzeros, flops, stored, updates, cost = _symbolic.find_supernodes(
        parent, counts, THIN_COUNT, PANEL_WIDTH, PRICES
    )
    memory = BYTES_PER_STORED * stored + BYTES_PER_THIN_UPDATE * updates
    memory += BYTES_PER_MATRIX_ENTRY * len(indices) + BYTES_PER_COLUMN * len(order)
    cost += MATRIX_ENTRY_PRICE * len(indices)
    return Analysis(
        indptr, indices, ordering, order, parent, counts, supernode,
        int(nonzeros), flops, int(memory), cost,
    )  # fmt: skip
