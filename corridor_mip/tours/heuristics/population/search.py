"""Makes and breeds a population, or a share of one. Each is a pure function, to be run anywhere."""

import math
from dataclasses import dataclass, replace

import numpy as np

from corridor_mip.compiling.random_numbers import new_stream
from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.graphs.network import Network, edge_costs, tour_of
from corridor_mip.tours.heuristics.candidate_graph import CandidateGraph
from corridor_mip.tours.heuristics.population.breeding import (
    Mates,
    Rules,
    Tours,
    breed,
    new_workspace,
)
from corridor_mip.tours.heuristics.population.edge_counts import Nodes, count_edges
from corridor_mip.tours.heuristics.population.founders import varied_tours

_NODES_PER_SLICE = 300_000  # some tens of milliseconds
_LONG_TOUR = 20_000  # from here on, bringing the order up to date is most of the work


@dataclass(frozen=True)
class Settings:
    joining_candidates: int = 8  # a subtour's cheapest joining is nearly always among so many
    matings_of_the_best: int = 2  # per generation; enough to keep it ahead of the population

    # Temperatures, in spreads.
    hot: float = 2.0  # the first; it adjusts itself within a generation or two
    cold: float = 1e-3  # hardly refuses a child
    frozen: float = 1e-5  # the lowest, from which it can still rise
    slow: float = 0.005  # a tour's gain in a generation that is not worth waiting for

    # Whole runs in one task. Tours near the best have little to exchange, and so may be few.
    near_tours: int = 10
    near_generations: int = 5  # per round
    fresh_tours: int = 50
    fresh_generations: int = 10
    rounds: int = 6  # after each, the pace is set anew


SETTINGS = Settings()


@dataclass(frozen=True, eq=False)
class Offspring:
    """What became of a share of the population."""

    tours: Tours
    best: Ints  # a tour of the network
    temperature: float
    seconds: float  # spent on breeding


@dataclass(frozen=True, eq=False)
class Population:
    """Tours of a network, with what it takes to breed them."""

    rules: Rules
    tours: Tours
    spread: float
    temperature: float
    has_converged: bool = False

    @classmethod
    def of(cls, graph: CandidateGraph, parts: list[Tours], best: Ints) -> "Population":
        """`best` is a good tour of the network."""
        rules = Rules(
            graph.network, graph.candidates.best(SETTINGS.joining_candidates), graph.tolerance(best)
        )
        spread = graph.spread() or 1.0
        return cls(rules, _joined(parts), spread, SETTINGS.hot * spread)

    def __len__(self) -> int:
        return len(self.tours.lengths)

    def shortest(self, count: int) -> Nodes:
        """Tours of different lengths."""
        return self.tours.orders[np.unique(self.tours.lengths, return_index=True)[1][:count]]

    def after(self, shares: list[Offspring], generations: int, is_last: bool) -> "Population":
        """The population that all its shares have become. `is_last` if time is up for variety."""
        tours = _joined([share.tours for share in shares])
        temperature = math.exp(np.mean([math.log(share.temperature) for share in shares]))
        gain = (self.tours.lengths - tours.lengths).mean() / generations
        is_cold = is_last or temperature < SETTINGS.cold * self.spread
        return replace(
            self,
            tours=tours,
            temperature=SETTINGS.frozen * self.spread if is_last else temperature,
            has_converged=bool(is_cold and gain < SETTINGS.slow * self.spread),
        )


def first_tours(
    graph: CandidateGraph, count: int, seed: int, deadline: Deadline, near: Ints | None = None
) -> Tours:
    """So many tours, or as many as time allows."""
    parts = []
    for orders in varied_tours(graph, count, seed, near):
        parts.append(tours_of(graph.network, orders))
        if deadline.has_passed():
            break
    return _joined(parts)


def evolve(
    population: Population,
    share: slice,
    best: Ints,
    generations: int,
    entropy_share: float,
    seed: int,
    deadline: Deadline,
) -> Offspring:
    """Breed a share of the tours, at a pace at which all together lose that share of the entropy.

    The tour `best` is no mate. It takes every gain that it is offered, and so stays far ahead.
    """
    rules, links = population.rules, population.tours.links
    own = Tours._make(array[share].copy() for array in population.tours)
    space = new_workspace(count_edges(links), population.temperature, new_stream(seed))
    pace = max(space.counts.entropy * entropy_share / (generations * len(links)), 1e-9)
    started, turns = clock.now(), generations * len(own.lengths)
    size, mates = links.shape[1], Mates(links, share.start)
    stride = math.ceil(_NODES_PER_SLICE / size / (1 + size / _LONG_TOUR))
    for first in range(0, turns, stride):
        if not deadline.has_passed():
            breed(rules, space, own, mates, (first, min(first + stride, turns)), pace)
    seconds = clock.now() - started
    temperature = max(space.mating.temperature, SETTINGS.frozen * population.spread)

    leader = tours_of(rules.network, best[np.newaxis])
    if own.lengths[shortest := own.lengths.argmin()] < leader.lengths[0]:
        leader = tours_of(rules.network, own.orders[[shortest]])
    space.mating.temperature = 0.0
    turns = min(stride, SETTINGS.matings_of_the_best * generations)
    breed(rules, space, leader, Mates(own.links, len(own.links)), (0, turns), pace)
    return Offspring(own, leader.orders[0], temperature, seconds)


def search_near(graph: CandidateGraph, cycle: Ints, seed: int, deadline: Deadline) -> Ints:
    """A whole run of a few tours that each keep most of `cycle`. The result is no longer."""
    best = tour_of(graph.network, cycle)
    tours = first_tours(graph, SETTINGS.near_tours, seed, deadline, near=best)
    return _whole_run(graph, tours, best, SETTINGS.near_generations, seed, deadline)


def search_afresh(graph: CandidateGraph, cycle: Ints, seed: int, deadline: Deadline) -> Ints:
    """The same with more tours, which owe nothing to `cycle`."""
    tours = first_tours(graph, SETTINGS.fresh_tours, seed, deadline)
    return _whole_run(
        graph, tours, tour_of(graph.network, cycle), SETTINGS.fresh_generations, seed, deadline
    )


def _whole_run(
    graph: CandidateGraph, tours: Tours, best: Ints, generations: int, seed: int, deadline: Deadline
) -> Ints:
    """`generations` is per round. After the planned rounds, as many more may be needed."""
    population, everyone = Population.of(graph, [tours], best), slice(0, len(tours.lengths))
    for done in range(2 * SETTINGS.rounds):
        if population.has_converged or deadline.has_passed():
            break
        share = 1 / max(1, SETTINGS.rounds - done)
        bred = evolve(population, everyone, best, generations, share, seed + 1 + done, deadline)
        population, best = population.after([bred], generations, share == 1), bred.best
    return graph.cycle_of(best)


def _joined(parts: list[Tours]) -> Tours:
    orders, links, lengths = zip(*parts, strict=True)
    return Tours(np.concatenate(orders), np.concatenate(links), np.concatenate(lengths))


def tours_of(network: Network, orders: Ints | Nodes) -> Tours:
    links = np.empty((*orders.shape, 2), dtype=np.int32)
    rows, onward = np.arange(len(orders))[:, np.newaxis], np.roll(orders, -1, axis=1)
    links[rows, orders, 0], links[rows, onward, 1] = onward, orders
    costs = edge_costs(network, np.column_stack([orders.ravel(), onward.ravel()]).astype(np.int64))
    return Tours(orders.astype(np.int32), links, costs.reshape(orders.shape).sum(axis=1))
