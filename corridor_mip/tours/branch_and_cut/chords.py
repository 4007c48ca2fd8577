"""The edges that may replace those of the first tour, and their reduced costs under any duals.

Nodes are numbered along that tour, and an edge runs from its lower node. In a *doubled* graph,
which stands for directed arcs, the i-th city is entered at node 2i and left from node 2i + 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import compiled_if, inner_kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.cuts.cut import FIRST_SET, FIRST_SPAN, IS_INNER, Cuts, sign_of
from corridor_mip.tours.graphs.arc_graph import keys
from corridor_mip.tours.problem.costs import NONE, Costs, arc_cost, arc_costs

_BLOCK = 200_000  # reduced costs that are held at a time


class Sweep(NamedTuple):
    """Duals, laid out for one pass over the nodes in their order.

    While the pass is at u, the rows pay the edge uv ``prices[u] + prices[v] - shared[v]``. `shared`
    comes from the sets that hold both, so it changes only where a span begins or ends.
    """

    cuts: Cuts
    prices: Floats
    shared: Floats
    along: Floats  # what they pay the edge from each node to the next
    first_event: Ints  # per node. An event is the place in `cuts` of a span's first node or end
    next_event: Ints
    sets: Ints  # per event, the place of its set
    changes: Floats


def sweep_of(node_duals: Floats, cuts: Cuts, cut_duals: Floats, is_compiled: bool) -> Sweep:
    size, (next_event, sets) = len(node_duals), np.zeros((2, len(cuts)), np.int64)
    per_node = node_duals.copy(), np.zeros(size), np.zeros(size), np.full(size + 1, NONE)
    sweep = Sweep(cuts, *per_node, next_event, sets, np.zeros(len(cuts)))
    compiled_if(is_compiled, _lay_out)(sweep, cut_duals)
    return sweep


@lean_kernel
def _lay_out(sweep: Sweep, duals: Floats) -> None:
    cuts, cut = sweep.cuts, 0
    for dual in duals:
        at, weight = cut + FIRST_SET, sign_of(cuts, cut) * dual
        while at < cut + cuts[cut]:
            for span in range(at + FIRST_SPAN, at + cuts[at], 2):
                if not cuts[at + IS_INNER]:
                    for node in range(cuts[span], cuts[span + 1]):
                        sweep.prices[node] += weight
                sweep.changes[span], sweep.changes[span + 1] = 2 * weight, -2 * weight
                for event in range(span, span + 2):
                    sweep.sets[event], sweep.next_event[event] = at, sweep.first_event[cuts[event]]
                    sweep.first_event[cuts[event]] = event
            at += cuts[at]
        cut = at


@inner_kernel
def _advance(sweep: Sweep, node: int) -> None:
    cuts, prices, shared, event = sweep.cuts, sweep.prices, sweep.shared, sweep.first_event[node]
    while event != NONE:
        at, change = sweep.sets[event], sweep.changes[event]
        for span in range(at + FIRST_SPAN, at + cuts[at], 2):
            for member in range(cuts[span], cuts[span + 1]):
                shared[member] += change
        event = sweep.next_event[event]
    following = (node + 1) % len(prices)
    sweep.along[node] = prices[node] + prices[following] - shared[following]


@dataclass(frozen=True, eq=False)
class ListedChords:
    size: int
    edges: Ints  # sorted
    costs: Floats

    @cached_property
    def _keys(self) -> Ints:
        return keys(self.edges, self.size)

    def costs_of(self, edges: Ints) -> Floats:
        """Infinite for those that are not listed."""
        wanted, costs = keys(edges, self.size), np.full(len(edges), np.inf)
        places = np.searchsorted(self._keys, wanted)
        is_listed = places < len(self._keys)
        is_listed[is_listed] = self._keys[places[is_listed]] == wanted[is_listed]
        costs[is_listed] = self.costs[places[is_listed]]
        return costs

    def below(self, sweep: Sweep, limit: float, is_compiled: bool) -> Iterator[tuple[Ints, Floats]]:
        """The chords whose reduced cost is below the limit, with that cost, in parts."""
        reduced = self.costs.copy()
        subtract_duals(sweep, self.edges, reduced, is_compiled)
        chosen = np.flatnonzero(reduced < limit)
        yield self.edges[chosen], reduced[chosen]


def subtract_duals(sweep: Sweep, edges: Ints, costs: Floats, is_compiled: bool) -> None:
    """Turn the costs of edges, which are sorted by their first node, into reduced costs."""
    compiled_if(is_compiled, _price_listed)(sweep, edges, costs)


@lean_kernel
def _price_listed(sweep: Sweep, edges: Ints, reduced: Floats) -> None:
    prices, shared, edge = sweep.prices, sweep.shared, 0
    for node in range(len(prices)):
        _advance(sweep, node)
        while edge < len(edges) and edges[edge, 0] == node:
            reduced[edge] -= prices[node] + prices[edges[edge, 1]] - shared[edges[edge, 1]]
            edge += 1


class AllChords(NamedTuple):
    """Like `ListedChords`, with each cost computed when it is needed."""

    costs: Costs
    cycle: Ints
    nodes_per_city: int
    prepaid: Floats
    ceiling: float

    def costs_of(self, edges: Ints) -> Floats:
        tails, heads = arcs_of_chords(edges, self.nodes_per_city).T
        costs = arc_costs(self.costs, self.cycle[tails], self.cycle[heads])
        costs -= self.prepaid[edges[:, 0]] + self.prepaid[edges[:, 1]]
        return np.minimum(costs, self.ceiling, out=costs, where=costs < np.inf)

    def below(self, sweep: Sweep, limit: float, is_compiled: bool) -> Iterator[tuple[Ints, Floats]]:
        cities = len(self.cycle)
        rows = 1 + _BLOCK // cities
        edges, reduced = np.empty((rows * cities, 2), np.int64), np.empty(rows * cities)
        for first in range(0, cities, rows):
            end = min(first + rows, cities)
            count = _price_all(sweep, self, first, end, float(limit), edges, reduced)
            yield edges[:count].copy(), reduced[:count].copy()


@lean_kernel
def _price_all(
    sweep: Sweep,
    chords: AllChords,
    first: int,
    end: int,
    limit: float,
    edges: Ints,
    reduced: Floats,
) -> int:
    costs, cycle, width, prepaid, ceiling = chords
    prices, shared, count = sweep.prices, sweep.shared, 0
    for tail in range(first, end):
        for node in range(width * tail, width * (tail + 1)):
            _advance(sweep, node)
        a, following = width * (tail + 1) - 1, (tail + 1) % len(cycle)
        last = len(cycle) - (width == 1 and tail == 0)
        for head in range(tail + 1 if width == 1 else 0, last):
            b, cost = width * head, arc_cost(costs, cycle[tail], cycle[head])
            price = min(cost - (prepaid[a] + prepaid[b]), ceiling)
            price -= prices[a] + prices[b] - shared[b]
            if price < limit and cost < np.inf and head != tail and head != following:
                edges[count, 0], edges[count, 1], reduced[count] = min(a, b), max(a, b), price
                count += 1
    return count


Chords = ListedChords | AllChords


def chords_of_arcs(arcs: Ints, nodes_per_city: int) -> Ints:
    """The edges for arcs between places on the tour."""
    return np.sort(arcs * nodes_per_city + np.array([nodes_per_city - 1, 0]), axis=1)


def arcs_of_chords(edges: Ints, nodes_per_city: int) -> Ints:
    is_turned = edges[:, 1:] % nodes_per_city == 1
    return np.where(is_turned, edges[:, ::-1], edges) // nodes_per_city


def cheapest_at_each_node(edges: Ints, costs: Floats, count: int) -> Ints:
    """The places of the edges that are among the `count` cheapest at either end."""
    ends = edges.T.ravel()
    # Each node breaks its ties from itself on, or all would pick the same few.
    apart = np.tile(edges[:, 1] - edges[:, 0], 2)
    order = np.lexsort((apart, np.tile(costs, 2), ends))
    ranks = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    return np.unique(order[ranks < count] % max(1, len(edges)))
