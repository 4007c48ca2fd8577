"""Runs the local searches for a given effort. A chain is a pure function, to be run anywhere."""

import math
from dataclasses import dataclass, replace

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.draws import new_stream
from corridor_mip.tours.circuit import Circuit, arcs_of, rotated
from corridor_mip.tours.costs import NONE
from corridor_mip.tours.heuristics import lin_kernighan, or_opt
from corridor_mip.tours.heuristics.candidates import NEARBY, Candidates, ranked_edges
from corridor_mip.tours.heuristics.crossover import crossover
from corridor_mip.tours.heuristics.greedy import greedy_tour
from corridor_mip.tours.heuristics.network import (
    Network,
    cycle_of_tour,
    edge_costs,
    nearby_edges,
    network_of,
    tour_of,
)
from corridor_mip.tours.heuristics.two_level import order_of
from corridor_mip.tours.precedences import direct_pairs
from corridor_mip.tours.seeds import nearest_neighbour

CANDIDATES = 12
FEWEST_NODES = 8  # for a double bridge to have room
_EFFORT_PER_SLICE = 200_000  # some tens of milliseconds
_ROUNDING = 1e-13
_QUICK_TOURS = 3
_QUICK_EFFORT = 2000  # per node
_RESCUE_ATTEMPTS = 8
# Each chain draws its own settings, since no one choice suits both even and clustered cities.
_LIST_LENGTHS = (5, 8, CANDIDATES)
_KICK_WALKS = (100, 200, 400)
_SLACK = 3.0  # in spreads


@dataclass(frozen=True, eq=False)
class LinKernighan:
    """Iterated Lin-Kernighan. With precedences it drops each move that breaks one."""

    circuit: Circuit
    network: Network
    edges: Ints  # the sparse network
    candidates: Candidates
    name = "lin-kernighan"

    @classmethod
    def on_neighbours(cls, circuit: Circuit) -> "LinKernighan":
        """With the nearest neighbours as candidates, until better ones are known."""
        network = network_of(circuit)
        edges = nearby_edges(circuit, network, NEARBY)
        penalties = np.zeros(len(network.partners))
        candidates = ranked_edges(network, edges, edge_costs(network, edges), penalties, CANDIDATES)
        return cls(circuit, network, edges, candidates)

    def restart(self, cycle: Ints | None, seed: int, deadline: Deadline) -> Ints:
        """A local optimum from a greedy tour, which any seed but 0 randomises."""
        if cycle is not None and len(self.circuit.precedences):  # a greedy tour would break them
            tour = tour_of(self.network, cycle)
        else:
            costs = edge_costs(self.network, self.edges)
            costs += self.candidates.penalties[self.edges].sum(axis=1)
            if seed:
                costs += np.random.default_rng(seed).random(len(costs)) * 4 * self._spread()
            tour = greedy_tour(self.network, self.edges, costs)
        return self._run(tour, tour, seed, 0, deadline)

    def improve(self, cycle: Ints, seed: int, effort: int, deadline: Deadline) -> Ints:
        """The result may be longer than `cycle`; `combine` keeps what is good in it."""
        tour = tour_of(self.network, cycle)
        return self._run(tour, tour[:0], seed, effort, deadline)

    def combine(self, cycle: Ints, other: Ints) -> Ints:
        tours = tour_of(self.network, cycle), tour_of(self.network, other)
        return self._cycle_of(crossover(self.network, *tours))

    def guided_by(self, candidates: Candidates) -> "LinKernighan":
        return replace(self, candidates=candidates)

    def _run(self, tour: Ints, active: Ints, seed: int, effort: int, deadline: Deadline) -> Ints:
        costs = np.abs(edge_costs(self.network, arcs_of(tour)))
        rng = np.random.default_rng(seed)
        largest = max(costs.max(), np.abs(self.candidates.penalties).max())
        ground = lin_kernighan.Ground(
            network=self.network,
            candidates=self.candidates.best(int(rng.choice(_LIST_LENGTHS))),
            home=self.circuit.home or 0,
            precedences=self._ordered_pairs(),
            tolerance=_ROUNDING * largest,
            kick_walk=min(int(rng.choice(_KICK_WALKS)), len(tour)),
        )
        walk = lin_kernighan.new_walk(tour, active, new_stream(seed))
        while walk.is_descending and not deadline.has_passed():
            lin_kernighan.advance(ground, walk, _EFFORT_PER_SLICE, 0.0)
        for slack in _cooling(_SLACK * self._spread(), effort):
            if deadline.has_passed():
                break
            lin_kernighan.advance(ground, walk, min(effort, _EFFORT_PER_SLICE), slack)
        return self._cycle_of(order_of(walk.tour))

    def _cycle_of(self, tour: Ints) -> Ints:
        circuit = self.circuit
        cycle = circuit.oriented(cycle_of_tour(self.network, tour))
        if len(circuit.precedences) and not self.network.exits and circuit.broken_rule(cycle):
            return circuit.from_home(cycle[::-1].copy())
        return cycle

    def _ordered_pairs(self) -> Ints:
        """The precedences, and a pair for each thing that gives the tour its direction."""
        circuit = self.circuit
        if not len(circuit.precedences):
            return circuit.precedences
        pairs = direct_pairs(circuit).tolist()
        others = [node for node in range(3) if node != circuit.home]
        if self.network.exits:
            pairs.append([others[0], others[0] + self.network.exits])
        elif len(circuit.fixed_arcs):
            tail, head = circuit.fixed_arcs[0].tolist()
            other = next(node for node in range(3) if node not in (tail, head))
            pairs.append([head, other] if tail == circuit.home else [other, tail])
        return np.array(pairs, dtype=np.int64).reshape(-1, 2)

    def _spread(self) -> float:
        """What a node typically pays for a second choice. Adding a constant to costs leaves it."""
        costs = self.candidates.best(3).costs[self.candidates.nodes[:, 2] != NONE]
        spreads = costs[:, 2] - costs[:, 0]
        return float(np.median(spreads[spreads > 0])) if (spreads > 0).any() else 0.0


@dataclass(frozen=True, eq=False)
class OrOpt:
    """Iterated or-opt, for precedences and for fixed edges on asymmetric costs."""

    circuit: Circuit
    rules: or_opt.Rules
    name = "or-opt"

    def restart(self, cycle: Ints, seed: int, deadline: Deadline) -> Ints:
        """A tour far from `cycle`, unless the seed is 0."""
        route = or_opt.new_route(cycle, new_stream(seed))
        for _ in range(min(len(cycle), 1000) if seed else 0):
            or_opt.kick(self.rules, route, 4)
        return route.lap[:-1]

    def improve(self, cycle: Ints, seed: int, effort: int, deadline: Deadline) -> Ints:
        costs = self.circuit.prices(*arcs_of(cycle).T).clip(max=self.rules.missing_cost)
        low, high = np.quantile(costs, [0.1, 0.9])
        tolerance = _ROUNDING * np.abs(costs).max()
        route = or_opt.new_route(cycle, new_stream(seed))
        # A move costs a fraction of one of Lin-Kernighan's, so each slice gets more of them.
        for slack in _cooling(high - low, effort):
            if deadline.has_passed():
                break
            or_opt.iterate(self.rules, route, 6 * min(effort, _EFFORT_PER_SLICE), slack, tolerance)
        return (route.lap if route.lengths[0] < route.lengths[2] else route.best)[:-1]


Searcher = LinKernighan | OrOpt


def _cooling(slack: float, effort: int) -> list[float]:
    """One slack per slice of the effort, falling to 0."""
    return np.linspace(0, slack, math.ceil(effort / _EFFORT_PER_SLICE))[::-1].tolist()


def quick_tours(
    circuit: Circuit, cycle: Ints, rng: np.random.Generator, deadline: Deadline
) -> list[Ints]:
    """A few good feasible tours, from independent searches. `cycle` must keep the rules."""
    searcher = or_opt_if_needed(circuit) or LinKernighan.on_neighbours(circuit)
    tours = []
    for seed in rng.integers(1, 2**62, _QUICK_TOURS).tolist():
        start = searcher.restart(cycle, seed, deadline)
        tours.append(searcher.improve(start, seed, _QUICK_EFFORT * circuit.size, deadline))
    return [tour for tour in tours if circuit.is_feasible(tour)]


def tour_despite_missing_arcs(
    circuit: Circuit, deadline: Deadline, rng: np.random.Generator
) -> Ints | None:
    """Try to work the missing arcs out of a tour, by giving them a high cost."""
    if circuit.size < FEWEST_NODES or deadline.has_passed():
        return None
    searcher = or_opt_if_needed(circuit) or LinKernighan.on_neighbours(circuit)
    if isinstance(searcher, LinKernighan):
        cycle = searcher.restart(None, 0, deadline)
    else:
        table = circuit.costs.table.clip(max=searcher.rules.missing_cost)
        complete = replace(circuit, costs=circuit.costs._replace(table=table))
        if (greedy := nearest_neighbour(complete)) is None:
            return None
        cycle = greedy
    for seed in rng.integers(1, 2**62, _RESCUE_ATTEMPTS).tolist():
        if circuit.is_feasible(cycle):
            break
        cycle = searcher.improve(cycle, seed, _QUICK_EFFORT * circuit.size, deadline)
    return rotated(cycle, circuit.home or 0) if circuit.is_feasible(cycle) else None


def or_opt_if_needed(circuit: Circuit) -> OrOpt | None:
    """The search for a circuit with rules that a network cannot hold."""
    if len(circuit.precedences) or (circuit.has_order_rules and not circuit.is_reversible):
        return OrOpt(circuit, or_opt.rules_of(circuit))
    return None
