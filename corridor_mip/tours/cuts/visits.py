"""The cuts of a route that may leave nodes out: generalised subtours, and blossoms.

A node is left out by the loop at it, whose value is 1 - y. A set S that has the node i and lacks
home must be entered unless i is left out: x(δ(S)) + 2 (1 - y_i) ≥ 2. On a set of two nodes that
says x_e ≤ y_j, which holds at home too if the route has at least three nodes.

A blossom says that a border is crossed an even number of times, and so holds on any cycle.
"""

from collections.abc import Iterator
from itertools import compress, repeat
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import compiled_if
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.cuts import light_cuts
from corridor_mip.tours.cuts.combs import VIOLATION
from corridor_mip.tours.cuts.cut import Cut, cut_on, sum_of
from corridor_mip.tours.cuts.separator import WeightedEdges
from corridor_mip.tours.cuts.support import ZERO

_SUBTOUR_VIOLATION = 1e-3
_ENOUGH = 20  # while there are so many subtours, blossoms would cut off the same point
_MEMORY = 0.9  # the share of the average that one solution leaves as it is
_FORGOTTEN = 1e-3  # a lighter edge of the average only slows the flows


class VisitCut(NamedTuple):
    """A cut to whose left side each of the `excuses` adds 2 if that node is left out."""

    cut: Cut
    excuses: tuple[int, ...] = ()


def border_cut(size: int, nodes: Ints, limit: int, *excuses: int) -> VisitCut:
    is_member = np.zeros(size, dtype=bool)
    is_member[nodes] = True
    return VisitCut(cut_on(is_member, limit), excuses)


def undirected(size: int, arcs: Ints, values: Floats, is_compiled: bool) -> WeightedEdges:
    """Without loops, and with all that joins two nodes added up."""
    is_kept = (arcs[:, 0] != arcs[:, 1]) & (values > ZERO)
    keys, places = np.unique(np.sort(arcs[is_kept], axis=1) @ [size, 1], return_inverse=True)
    sums = np.bincount(places, values[is_kept]).astype(float)
    return WeightedEdges(size, np.column_stack(np.divmod(keys, size)), sums, is_compiled)


def visits_of(graph: WeightedEdges) -> Floats:
    """The y of each node."""
    return np.bincount(graph.edges.ravel(), np.repeat(graph.values, 2), graph.size) / 2


class VisitSeparator:
    """Looks for sets in an average of the recent solutions first.

    An LP evades the sets of its last solution by swapping a node or two, for hundreds of rounds.
    Those of the average hold all such variants at once.
    """

    def __init__(self, home: int) -> None:
        self._home = home
        self._average: WeightedEdges | None = None

    def violated(self, graph: WeightedEdges) -> list[VisitCut]:
        """Some cuts that an `undirected` solution violates, if there are any."""
        old, visits = self._average or graph, visits_of(graph)
        edges = np.concatenate([old.edges, graph.edges])
        values = np.append(_MEMORY * old.values, (1 - _MEMORY) * graph.values)
        values[values < _FORGOTTEN] = 0.0
        self._average = undirected(graph.size, edges, values, graph.is_compiled)
        ends = np.concatenate([graph.edges, graph.edges[:, ::-1]])
        overused = ends[np.tile(graph.values, 2) > visits[ends[:, 1]] + _SUBTOUR_VIOLATION]
        cuts = [border_cut(graph.size, pair, 2, int(pair[0])) for pair in overused]
        cuts += self._on_sets_of(self._average, graph) or self._on_sets_of(graph, graph)
        if len(cuts) < _ENOUGH:
            cuts += _blossoms(graph)
        return list(dict.fromkeys(cuts))

    def _on_sets_of(self, guide: WeightedEdges, graph: WeightedEdges) -> list[VisitCut]:
        sets, visits = _unreached_sets(guide, self._home), visits_of(graph)
        anchors = [int(nodes[visits[nodes].argmax()]) for nodes in sets]
        cuts = [border_cut(graph.size, *each) for each in zip(sets, repeat(2), anchors)]
        slacks = graph.slacks([each.cut for each in cuts])[2] + 2 * (1 - visits[anchors])
        return list(compress(cuts, slacks < -_SUBTOUR_VIOLATION))


def _unreached_sets(graph: WeightedEdges, home: int) -> list[Ints]:
    """Each is entered less than one of its nodes is visited."""
    visits, sides = visits_of(graph), light_cuts.empty_sides(graph.size, len(graph.edges))
    sides.order[:] = np.argsort(-visits, kind="stable")
    find = compiled_if(graph.is_compiled, light_cuts.find_cuts_from_root)
    return _sets_in(sides, find(graph.network, 2 * (visits - _SUBTOUR_VIOLATION), home, sides))


def _blossoms(graph: WeightedEdges) -> Iterator[VisitCut]:
    """Handles are the light cuts under min(x, 1 - x), as in `combs`."""
    edges, values = graph.edges, graph.values
    doubts, sides = np.minimum(values, 1 - values), light_cuts.empty_sides(graph.size, len(edges))
    find = compiled_if(graph.is_compiled, light_cuts.find_light_cuts)
    for handle in _sets_in(sides, find(graph.network, doubts, 1 - VIOLATION, 0, sides)):
        if len(handle) < 3:
            continue
        is_inside = np.bincount(handle, minlength=graph.size)
        border = np.flatnonzero(is_inside[edges[:, 0]] != is_inside[edges[:, 1]])
        is_tooth = values[border] > 0.5
        if len(border) and is_tooth.sum() % 2 == 0:
            is_tooth[doubts[border].argmax()] ^= True
        teeth = edges[border[is_tooth]]
        if len(teeth) >= 3 and np.abs(is_tooth - values[border]).sum() < 1 - VIOLATION:
            sets = (border_cut(graph.size, nodes, 2).cut for nodes in (handle, *teeth))
            yield VisitCut(sum_of(sets, 3 * len(teeth) + 1), tuple(teeth.ravel().tolist()))


def _sets_in(sides: light_cuts.Sides, count: int) -> list[Ints]:
    return np.split(sides.members, sides.starts[1 : count + 1])[:-1]
