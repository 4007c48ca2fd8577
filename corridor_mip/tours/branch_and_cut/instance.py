"""A tour problem as the tree sees it: an undirected graph, numbered along a first tour.

Each node pays for its cheapest edge in advance, and no edge costs more than twice what the first
tour then costs. That changes no good tour's rank, and leaves HiGHS only the digits that matter.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints, inverse
from corridor_mip.core.precision import EPSILON, PROOF_TOLERANCE, survives_rounding
from corridor_mip.tours.branch_and_cut.chords import (
    AllChords,
    Chords,
    ListedChords,
    arcs_of_chords,
    cheapest_at_each_node,
    chords_of_arcs,
)
from corridor_mip.tours.cuts.cut import Cut, cut_on
from corridor_mip.tours.graphs.arc_graph import Graph, all_arcs, distinct, edge_or_arc_graph, keys
from corridor_mip.tours.graphs.neighbours import cheapest_both_ways
from corridor_mip.tours.graphs.network import nearby_edges, network_of
from corridor_mip.tours.problem.circuit import Circuit, arcs_of
from corridor_mip.tours.problem.precedences import Closure

SMALL = 120  # cities, whose arcs are listed at once, so that no kernel has to be compiled
_FIRST_CHORDS = 4  # at each node
_RESOLUTION = 1e-12  # of a bound, as a share of the ceiling
_ROUNDINGS = 8  # at most, from an arc's cost to the tree's


@dataclass(frozen=True, eq=False)
class Instance:
    """A tour costs `offset` more than its edges do here. Edge u of the first tour leaves node u."""

    cycle: Ints
    nodes_per_city: int
    tour_costs: Floats
    is_fixed: Bools  # per edge of the first tour
    chords: Chords
    first_chords: Ints
    rules: tuple[Cut, ...]  # that every tour has to keep
    closure: Closure | None  # of the precedences
    prepaid: Floats
    offset: float
    ceiling: float
    magnitude: float  # of the terms that were added up in the offset and the first tour
    is_integral: bool

    @property
    def size(self) -> int:
        return len(self.tour_costs)

    @cached_property
    def tour_edges(self) -> Ints:
        return np.sort(arcs_of(np.arange(self.size)), axis=1)

    def costs_of(self, edges: Ints) -> Floats:
        steps = _steps_of(edges, self.size)
        costs = self.tour_costs[steps]
        costs[steps < 0] = self.chords.costs_of(edges[steps < 0])
        return costs

    def value_of(self, cycle: Ints) -> float:
        arcs = arcs_of(inverse(self.cycle)[cycle])
        return math.fsum(self.costs_of(chords_of_arcs(arcs, self.nodes_per_city)).tolist())

    def arcs_of(self, edges: Ints) -> Ints:
        """The arcs between cities that these edges stand for. Those within a city drop out."""
        arcs = arcs_of_chords(edges, self.nodes_per_city)
        return self.cycle[arcs[arcs[:, 0] != arcs[:, 1]]]

    def cycle_of(self, tour: Ints) -> Ints:
        """The cycle for an order of the graph's nodes that begins with 0."""
        if self.nodes_per_city == 2 and tour[1] != 1:
            tour = np.roll(tour[::-1], 1)
        return self.cycle[tour[:: self.nodes_per_city] // self.nodes_per_city]

    def step(self, value: float) -> float:
        """The tree looks only for tours that are at least this much better than `value`."""
        wanted = (
            1.0 if self.is_integral else min(self._tolerance(value), _RESOLUTION * self.magnitude)
        )
        return max(wanted, _RESOLUTION * self.ceiling)

    def proves(self, bound: float, value: float) -> bool:
        """Whether a tour of this value is optimal, if no open node has a lower bound."""
        objective = self.offset + value
        cancelled = (self.magnitude - abs(objective)) / 2
        objective = round(objective) if self.is_integral else objective
        tolerance = 1.0 if self.is_integral else self._tolerance(value)
        is_close = self.step(value) <= tolerance and value - bound < tolerance
        return is_close and survives_rounding(objective, cancelled, _ROUNDINGS, self.is_integral)

    def outer_bound(self, bound: float) -> float:
        """A bound of the tree's, in the costs of the problem."""
        if self.is_integral and _ROUNDINGS * EPSILON * self.magnitude < 1 and math.isfinite(bound):
            return self.offset + math.ceil(bound)
        return self.offset + bound - _ROUNDINGS * EPSILON * self.magnitude

    def _tolerance(self, value: float) -> float:
        """Half of what a proof allows on real costs, which leaves the other half to rounding."""
        size = max(abs(self.offset + value), min(1.0, self.magnitude))
        return PROOF_TOLERANCE * size / 2 if self.magnitude else self.ceiling


def most_nodes(circuit: Circuit) -> int:
    """For a whole circuit. Each round prices all arcs, and precedences need them listed."""
    return 1500 if len(circuit.precedences) else 6000


def whole_instance(circuit: Circuit, cycle: Ints) -> Instance:
    """With every arc of a circuit of at least four nodes."""
    view = circuit.undirected_if_possible()
    if view.size <= SMALL or len(view.precedences) or not view.is_feasible(cycle):
        arcs = np.argwhere(view.matrix() < np.inf) if len(view.precedences) else all_arcs(view)
        return graph_instance(edge_or_arc_graph(view, arcs), cycle, view.has_integral_costs, view)
    if view.is_undirected:
        arcs = nearby_edges(view, network_of(view), _FIRST_CHORDS + 2)
    else:
        costs = view.matrix()
        arcs = cheapest_both_ways(costs - costs.min(axis=1, keepdims=True), _FIRST_CHORDS + 2)
    sample = edge_or_arc_graph(view, np.concatenate([arcs, arcs_of(cycle)]))
    return graph_instance(sample, cycle, view.has_integral_costs, view, is_sample=True)


def graph_instance(
    graph: Graph,
    cycle: Ints,
    is_integral: bool,
    circuit: Circuit | None = None,
    is_sample: bool = False,
) -> Instance:
    """With the arcs of a graph, and the precedences of `circuit`.

    A graph that `is_sample` has only the cheapest arcs, and all others of the circuit count too.
    An arc of `cycle` that the graph lacks costs more than any tour that does without.
    """
    width, places = 1 + graph.is_directed, inverse(cycle)
    size, edges = width * graph.size, chords_of_arcs(places[graph.arcs], width)
    steps = _steps_of(edges, size)
    tour_costs = np.full(size, 2 * graph.size * np.abs(graph.costs).max(initial=0.0) + 1)
    tour_costs[steps[steps >= 0]] = graph.costs[steps >= 0]
    is_fixed, rules = _fixed(graph, places, has_more_arcs=is_sample)
    tour_costs[: size * graph.is_directed : 2] = 0.0
    magnitude = np.abs(tour_costs).sum()

    edges, costs, tour = edges[steps < 0], graph.costs[steps < 0], arcs_of(np.arange(size))
    free = np.concatenate([edges, tour[~is_fixed]]), np.append(costs, tour_costs[~is_fixed])
    prepaid = _prepaid(size, *free, graph.is_directed, is_integral)
    prepaid_ends = prepaid[tour[~is_fixed]]
    offset = math.fsum([*prepaid_ends.ravel().tolist(), *tour_costs[is_fixed].tolist()])
    magnitude = max(magnitude, np.abs(prepaid_ends).sum())
    tour_costs = np.where(is_fixed, 0.0, tour_costs - prepaid[tour].sum(axis=1))
    ceiling = max(2 * tour_costs.sum(), 1.0 if is_integral else PROOF_TOLERANCE * magnitude) or 1.0

    costs = np.minimum(costs - prepaid[edges].sum(axis=1), ceiling)
    order = keys(edges, size).argsort()
    chords: Chords = ListedChords(size, edges[order], costs[order])
    if circuit is not None and is_sample:
        chords = AllChords(circuit.costs, cycle, width, prepaid, float(ceiling))
    return Instance(
        cycle=cycle,
        nodes_per_city=width,
        tour_costs=tour_costs,
        is_fixed=is_fixed,
        chords=chords,
        first_chords=edges[cheapest_at_each_node(edges, costs, _FIRST_CHORDS)],
        rules=rules,
        closure=circuit.closure if circuit and len(circuit.precedences) else None,
        prepaid=prepaid,
        offset=offset,
        ceiling=float(ceiling),
        magnitude=float(magnitude),
        is_integral=is_integral,
    )


def _steps_of(edges: Ints, size: int) -> Ints:
    """Which edge of the first tour each is; -1 for a chord."""
    lower, upper = edges.T
    return np.where(upper - lower == 1, lower, np.where(upper - lower == size - 1, upper, -1))


def _fixed(graph: Graph, places: Ints, has_more_arcs: bool) -> tuple[Bools, tuple[Cut, ...]]:
    """The fixed edges of the first tour, and a rule for each that may be used either way."""
    pairs = distinct(np.sort(places[graph.fixed], axis=1), graph.size)
    steps = _steps_of(pairs, graph.size)
    if not graph.is_directed:
        return np.isin(np.arange(graph.size), steps), ()
    backwards = keys(np.column_stack([(steps + 1) % graph.size, steps]), graph.size)
    can_turn = has_more_arcs | np.isin(backwards, keys(places[graph.arcs], graph.size))
    nodes = np.arange(2 * graph.size)
    rules = tuple(cut_on(np.isin(nodes // 2, pair), -2) for pair in pairs[can_turn])
    return (nodes % 2 == 0) | np.isin(nodes // 2, steps[~can_turn]), rules


def _prepaid(size: int, edges: Ints, costs: Floats, is_doubled: bool, is_integral: bool) -> Floats:
    """A price for each node, such that no edge costs less than its two ends."""

    def least(costs: Floats) -> Floats:
        lowest = np.full(size, np.inf)
        np.minimum.at(lowest, edges.ravel(), np.repeat(costs, 2))
        return np.where(lowest < np.inf, lowest, 0.0)

    if not is_doubled:
        return least(costs) // 2 if is_integral else least(costs) / 2
    is_exit = np.arange(size) % 2 == 1
    leaving = np.where(is_exit, least(costs), 0.0)
    return np.where(is_exit, leaving, least(costs - leaving[edges].sum(axis=1)))
