"""Elimination orders that keep the factor sparse: a greedy one, and nested dissection."""

import math

import numpy as np
from numpy.typing import NDArray

from ..sparse import Ints
from . import _symbolic

Graph = tuple[NDArray[np.int64], Ints]
"""Where each node's neighbours start, and the neighbours."""

DENSE_DEGREE_PER_ROOT = 10
"""A node with more neighbours than this times √nodes goes last, and is not looked at."""
HUB_DEGREE = 30
HUB_RATIO = 3
"""A hub has more than HUB_DEGREE neighbours, and this many times the mean."""
MOST_HUBS = 256


def greedy_order(graph: Graph, held: Ints | None = None) -> Ints:
    """Approximate minimum degree, scored by fill. Nodes that are `held` wait for all others."""
    starts, neighbours = graph
    degrees = starts[1:] - starts[:-1]
    size = len(degrees)
    dense_degree = int(DENSE_DEGREE_PER_ROOT * math.sqrt(size))
    hubs = (degrees > max(HUB_DEGREE, HUB_RATIO * len(neighbours) // (size + 1))).nonzero()[0]
    if len(hubs):
        hubs = hubs[degrees[hubs] <= dense_degree]
        hubs = hubs[np.argsort(-degrees[hubs], kind="stable")[:MOST_HUBS]]
    held_nodes = [] if held is None else held.tolist()
    return _symbolic.greedy_order(starts, neighbours, dense_degree, hubs.tolist(), held_nodes)


def dissection_order(graph: Graph, imbalance: int) -> Ints:
    """METIS's nested dissection, in which a side may exceed its half by `imbalance` thousandths."""
    import pymetis

    starts, neighbours = (array.astype(pymetis.zero_copy_dtype(), copy=False) for array in graph)
    adjacency = pymetis.CSRAdjacency(starts, neighbours[: starts[-1]])
    order, _ = pymetis.nested_dissection(adjacency, options=pymetis.Options(ufactor=imbalance))
    return np.asarray(order, dtype=np.int32)
