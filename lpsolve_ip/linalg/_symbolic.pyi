import numpy as np
from numpy.typing import NDArray

from ..sparse import Ints, Mask

def adjacency(indptr: Ints, indices: Ints) -> tuple[NDArray[np.int64], Ints]: ...
def greedy_order(
    starts: NDArray[np.int64],
    neighbours: Ints,
    dense_degree: int,
    hub_nodes: list[int],
    held_nodes: list[int],
) -> Ints: ...
def elimination_tree(
    starts: NDArray[np.int64], neighbours: Ints, order: Ints
) -> tuple[Ints, Ints, Ints]: ...
def find_supernodes(
    parent: Ints, counts: Ints, thin_count: int, panel_width: int, prices: dict[str, float]
) -> tuple[Ints, float, float, float, float, float]: ...
def core_graph(
    starts: NDArray[np.int64],
    neighbours: Ints,
    order: Ints,
    parent: Ints,
    counts: Ints,
    supernode: Ints,
) -> tuple[NDArray[np.int64], Ints]: ...
def subtree_sums(parent: Ints, weights: Mask) -> Ints: ...
