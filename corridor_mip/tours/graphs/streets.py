"""A networkx graph as costs: by its edges alone, or by the shortest paths between its stops."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import InputError
from corridor_mip.notation.coordinate_names import coordinate_columns
from corridor_mip.tours.problem.inputs import require_size

_DISTANCES_PER_BATCH = 2**22  # a city's streets times its stops would not fit in memory at once


class Streets:
    """A copy of a graph's arcs, with the nodes that are the stops of a route.

    Attributes
    ----------
    nodes, stops
        The graph's nodes, and the index among them of each stop.
    points, is_on_globe
        A row per node if all nodes say where they are. On the globe it is latitude, longitude.
    """

    def __init__(self, graph: Any, weight: Any, stops: Iterable[Hashable] | None) -> None:
        if not hasattr(graph, "is_directed"):
            raise InputError(f"from_graph needs a networkx graph, not {type(graph).__name__}")
        self.nodes = list(graph)
        index_of = {node: index for index, node in enumerate(self.nodes)}
        self.stops = np.arange(len(index_of)) if stops is None else _stops(stops, index_of)
        require_size(len(self.stops), is_matrix=True)
        self._is_directed = graph.is_directed()
        cheapest: dict[tuple[int, int], float] = {}
        for tail, head, cost in _edges(graph, weight):
            arc = index_of[tail], index_of[head]
            for each in (arc,) if self._is_directed else (arc, arc[::-1]):
                cheapest[each] = min(cost, cheapest.get(each, math.inf))
        self._tails, self._heads = np.array(list(cheapest), dtype=np.int64).reshape(-1, 2).T
        self._costs = np.array(list(cheapest.values()))
        self.points, self.is_on_globe = _positions(graph)

    def edges(self) -> Ints:
        """Each pair of nodes that is joined in some direction."""
        return np.unique(np.sort(np.column_stack([self._tails, self._heads]), axis=1), axis=0)

    def edge_matrix(self) -> Floats:
        """The cost of the edge between each two nodes, or inf."""
        matrix = np.full((len(self.nodes), len(self.nodes)), np.inf)
        matrix[self._tails, self._heads] = self._costs
        return matrix

    def path_matrix(self) -> Floats:
        """The length of the shortest path between each two stops, or inf."""
        from scipy.sparse.csgraph import dijkstra

        for arc in np.flatnonzero(self._costs < 0)[:1]:
            edge = self.nodes[self._tails[arc]], self.nodes[self._heads[arc]]
            raise InputError(
                f"the edge {edge!r} costs {self._costs[arc]:g}, but with revisits no cost may be "
                "negative: the route could gain by taking that edge again and again"
            )
        arcs, matrix = self._sparse(), np.empty((len(self.stops), len(self.stops)))
        batch = max(1, _DISTANCES_PER_BATCH // max(1, len(self.nodes)))
        for first in range(0, len(self.stops), batch):
            rows = slice(first, first + batch)
            matrix[rows] = dijkstra(arcs, indices=self.stops[rows])[:, self.stops]
        # The two directions add the same edges in another order, and may round differently.
        return matrix if self._is_directed else np.minimum(matrix, matrix.T)

    def paths(self, stops: Sequence[int], lengths: Sequence[float]) -> list[list[int]]:
        """The nodes strictly between each stop and the next. A leg with no path has none."""
        from scipy.sparse.csgraph import dijkstra

        arcs, paths = self._sparse(), []
        for (source, target), length in zip(pairwise(self.stops[stops]), lengths, strict=True):
            reach = length * (1 + 1e-9)  # spares the search the rest of the network
            _, before = dijkstra(arcs, indices=source, return_predecessors=True, limit=reach)
            path, node = [], before[target]
            while node >= 0 and node != source:
                path.append(int(node))
                node = before[node]
            paths.append(path[::-1])
        return paths

    def _sparse(self) -> Any:
        """SciPy takes a stored zero for an edge that costs nothing, as it should."""
        from scipy.sparse import csr_matrix

        exists, size = self._costs < math.inf, len(self.nodes)
        arcs = self._tails[exists], self._heads[exists]
        return csr_matrix((self._costs[exists], arcs), shape=(size, size))


def _stops(stops: Any, index_of: dict[Hashable, int]) -> Ints:
    if isinstance(stops, str) or not isinstance(stops, Iterable):
        raise InputError(f"stops must be a list of the graph's nodes, not {stops!r:.60}")
    indices = []
    for stop in stops:
        if not isinstance(stop, Hashable) or stop not in index_of:
            raise InputError(f"the stop {stop!r:.60} is not a node of the graph")
        indices.append(index_of[stop])
    if not indices:
        raise InputError("stops is empty: a route needs at least one")
    # Two addresses often have the same nearest node, which is then one stop.
    return np.array(list(dict.fromkeys(indices)))


def _edges(graph: Any, weight: Any) -> Iterator[tuple[Hashable, Hashable, float]]:
    """Each edge with its cost. As in networkx, a function hides an edge by returning None."""
    for tail, head, attributes in graph.edges(data=True):
        if tail == head:
            continue
        if callable(weight):
            if (cost := weight(tail, head, graph[tail][head])) is None:
                continue
        elif (cost := 1 if weight is None else attributes.get(weight)) is None:
            numeric = [name for name, value in attributes.items() if isinstance(value, Real)]
            raise InputError(
                f"the edge ({tail!r}, {head!r}) has no {weight!r} attribute: pass "
                + "".join(f"weight={name!r}, or " for name in numeric[:4])
                + "weight=None to count each edge as 1"
            )
        if not isinstance(cost, Real) or math.isnan(cost):
            name = "the weight" if callable(weight) else weight
            raise InputError(f"the edge ({tail!r}, {head!r}) has {name} {cost!r}, not a number")
        yield tail, head, float(cost)


def _positions(graph: Any) -> tuple[Floats | None, bool]:
    """From the attribute pos, or from those named like coordinates. They only serve to draw."""
    nodes = [attributes for _, attributes in graph.nodes(data=True)]
    names = list(nodes[0]) if nodes else []
    # OSMnx keeps the longitude in x and the latitude in y, and says so in the graph's crs.
    is_on_globe = str(graph.graph.get("crs")).lower() == "epsg:4326"
    try:
        if named := coordinate_columns(names):
            is_on_globe |= named.is_geographic
            rows = [[node[names[at]] for at in named.in_order(is_on_globe)] for node in nodes]
        else:
            rows, is_on_globe = [node["pos"] for node in nodes], False
        points = np.array(rows, dtype=np.float64)
    except (InputError, KeyError, TypeError, ValueError):
        return None, False
    if points.ndim != 2 or not points.size or not np.isfinite(points).all():
        return None, False
    return points, is_on_globe and points.shape[1] == 2 and bool((abs(points) <= [90, 360]).all())
