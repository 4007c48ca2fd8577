"""How many tours of a population use each edge, and the entropy of those counts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor_mip.compiling.jit import inline_kernel, lean_kernel
from corridor_mip.compiling.records import Records, fields
from corridor_mip.core.arrays import Floats
from corridor_mip.tours.problem.costs import NONE

Nodes = NDArray[np.int32]  # half the size of `Ints`, so that more of a population stays in cache

# An edge is listed at its lower end. A full list overwrites its last entry, which only blurs the
# entropy.
_EDGES_PER_NODE = 12
_EDGE = fields(other_end=np.int32, tours=np.int32)


class EdgeCounts(NamedTuple):
    table: Records  # (nodes, edges per node)
    entropy_of: Floats  # what an edge adds to the entropy, by its count

    @property
    def entropy(self) -> float:
        """It is 0 if all tours are the same."""
        return float(self.entropy_of[self.table["tours"]].sum())


def count_edges(links: Nodes) -> EdgeCounts:
    """`links` has the two neighbours of each node in each tour."""
    tours, size, _ = links.shape
    table = np.zeros((size, _EDGES_PER_NODE), _EDGE)
    table["other_end"] = NONE
    counts = np.arange(tours + 1)
    counted = EdgeCounts(table, counts * np.log(tours / counts.clip(min=1)))
    _count_all(counted, links)
    return counted


@lean_kernel
def _count_all(counts: EdgeCounts, links: Nodes) -> None:
    for node in range(links.shape[1]):
        for tour in range(len(links)):
            for side in range(2):
                if links[tour, node, side] > node:
                    recount(counts, node, links[tour, node, side], 1)


@inline_kernel
def recount(counts: EdgeCounts, a: int, b: int, change: int) -> float:
    """Add `change` to the count of an edge. Returns the entropy lost."""
    table, low, high = counts.table, min(a, b), max(a, b)
    found = _EDGES_PER_NODE - 1
    for entry in range(_EDGES_PER_NODE):
        if table[low, entry].other_end == high:
            found = entry
            break
        if table[low, entry].tours == 0:
            found = min(found, entry)
        if table[low, entry].other_end == NONE:
            break
    before = table[low, found].tours if table[low, found].other_end == high else 0
    after = min(max(before + change, 0), len(counts.entropy_of) - 1)
    table[low, found].other_end, table[low, found].tours = high, after
    return counts.entropy_of[before] - counts.entropy_of[after]
