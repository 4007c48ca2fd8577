"""Runs Lin-Kernighan for a given effort. Each run is a pure function, to be run anywhere."""

import math
from dataclasses import dataclass

import numpy as np

from corridor_mip.compiling.random_numbers import new_stream
from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.graphs.greedy import greedy_tour
from corridor_mip.tours.graphs.network import (
    edge_costs,
    tour_of,
)
from corridor_mip.tours.heuristics import lin_kernighan
from corridor_mip.tours.heuristics.candidate_graph import CANDIDATES, CandidateGraph
from corridor_mip.tours.heuristics.clusters import clusters_of
from corridor_mip.tours.heuristics.crossover import crossover
from corridor_mip.tours.heuristics.two_level_tour import order_of

EFFORT_PER_SLICE = 200_000  # some tens of milliseconds
QUICK_EFFORT = 2000  # per node


@dataclass(frozen=True)
class Settings:
    most_clusters_per_city: float = 0.6  # with more, routing the clusters saves too little
    most_cluster_effort: int = 10_000_000  # their order is only a start
    # Each run draws its own of these, since no one choice suits both even and clustered cities.
    list_lengths: tuple[int, ...] = (5, 8, CANDIDATES)
    kick_walks: tuple[int, ...] = (100, 200, 400)
    slack: float = 3.0  # in spreads: what a kick may lose at first, so that a run can leave a rut
    noise: float = 4.0  # in spreads, on the costs of a new run's greedy tour


SETTINGS = Settings()


class LinKernighan(CandidateGraph):
    """Iterated Lin-Kernighan. It knows of no condition that its network lacks."""

    def restart(self, cycle: Ints | None, seed: int, deadline: Deadline) -> Ints:
        """A local optimum from a new tour, which any seed but 0 randomises."""
        tour = self._by_clusters(cycle, seed, deadline)
        if tour is None:
            costs = edge_costs(self.network, self.edges)
            costs += self.candidates.penalties[self.edges].sum(axis=1)
            if seed:
                noise = SETTINGS.noise * self.spread()
                costs += noise * np.random.default_rng(seed).random(len(costs))
            tour = greedy_tour(self.network, self.edges, costs)
        return self._run(tour, tour, seed, 0, deadline)

    def _by_clusters(self, cycle: Ints | None, seed: int, deadline: Deadline) -> Ints | None:
        """A tour from a search on the clusters of `cycle`, if any, for every other seed."""
        if cycle is None or seed % 2:
            return None
        if (clusters := clusters_of(self.circuit, cycle, SETTINGS.most_clusters_per_city)) is None:
            return None
        coarse = LinKernighan.on_neighbours(clusters.circuit())
        effort = min(QUICK_EFFORT * len(clusters.leaders), SETTINGS.most_cluster_effort)
        start = coarse.restart(None, seed, deadline)
        return clusters.expand(coarse.combine(coarse.improve(start, seed, effort, deadline), start))

    def improve(self, cycle: Ints, seed: int, effort: int, deadline: Deadline) -> Ints:
        """The result may be longer than `cycle`; `combine` keeps what is good in it."""
        tour = tour_of(self.network, cycle)
        return self._run(tour, tour[:0], seed, effort, deadline)

    def combine(self, cycle: Ints, other: Ints) -> Ints:
        tours = tour_of(self.network, cycle), tour_of(self.network, other)
        return self.cycle_of(crossover(self.network, *tours))

    def prepared(
        self, tour: Ints, active: Ints, seed: int, deadline: Deadline
    ) -> tuple[lin_kernighan.SearchData, lin_kernighan.Workspace]:
        """A search on a tour of the network, after its descent from the nodes `active`."""
        rng = np.random.default_rng(seed)
        data = lin_kernighan.SearchData(
            network=self.network,
            candidates=self.candidates.best(int(rng.choice(SETTINGS.list_lengths))),
            tolerance=self.tolerance(tour),
            kick_walk=min(int(rng.choice(SETTINGS.kick_walks)), len(tour)),
        )
        space = lin_kernighan.new_workspace(tour, active, new_stream(seed))
        while space.is_descending and not deadline.has_passed():
            lin_kernighan.advance(data, space, EFFORT_PER_SLICE, 0.0)
        return data, space

    def _run(self, tour: Ints, active: Ints, seed: int, effort: int, deadline: Deadline) -> Ints:
        data, space = self.prepared(tour, active, seed, deadline)
        for slack in self.slacks(effort):
            if deadline.has_passed():
                break
            lin_kernighan.advance(data, space, min(effort, EFFORT_PER_SLICE), slack)
        return self.cycle_of(order_of(space.tour))

    def slacks(self, effort: int) -> list[float]:
        """By how much a kick may lengthen the tour, for each slice of the effort. It falls to 0."""
        slices = math.ceil(effort / EFFORT_PER_SLICE)
        return np.linspace(0, SETTINGS.slack * self.spread(), slices)[::-1].tolist()
