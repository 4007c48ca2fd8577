"""Runs of the population search, each sized to the time that is left and to the workers.

A population is poor until it has nearly converged. So where there is time for several runs they
grow, and a very good tour comes early. Time that is too short for a run goes to small populations
near the best tour.
"""

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs.pacing import Pacing
from corridor_mip.tours.auto.jobs.runs import Runs
from corridor_mip.tours.graphs.network import tour_of
from corridor_mip.tours.heuristics.candidate_graph import CandidateGraph
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.heuristics.population.breeding import Tours
from corridor_mip.tours.heuristics.population.founders import first_cycle
from corridor_mip.tours.heuristics.population.search import (
    Offspring,
    Population,
    evolve,
    first_tours,
    search_near,
)
from corridor_mip.workers.jobs import ParallelTask, Task


@dataclass(frozen=True)
class Settings:
    fewest_tours: int = 12  # a smaller population does worse than Lin-Kernighan
    first_tours: int = 30  # give a very good tour early
    growth: int = 3  # from run to run, so that the earlier runs take less than the last
    most_tours: int = 300  # more gain next to nothing
    most_counted_tours: int = 60  # where a run is one of the iterations that the user counts
    most_nodes: int = 120_000  # the making of one tour cannot be interrupted
    generations: int = 50  # of a run that another will follow
    most_generations: int = 200  # of the last run, which takes the time that is left
    initial_share: float = 0.25  # of a run's time, for its first tours
    remembered: int = 8  # tours of a finished run, for the arc corridor
    sent_share: float = 0.1  # for a task that has to take a copy of the problem to an executor

    # The work on one tour, from its making to the end of the run, until a run has been timed.
    operations_per_node: float = 1200
    doubling_nodes: int = 20_000  # at this size, each node takes twice that


SETTINGS = Settings()


def pays(graph: CandidateGraph, operations: float) -> bool:
    """Whether a population does better with this much work than Lin-Kernighan."""
    fits = graph.size <= SETTINGS.most_nodes and graph.is_geometric
    return fits and operations >= SETTINGS.fewest_tours * _operations_per_tour(graph)


def _operations_per_tour(graph: CandidateGraph) -> float:
    return SETTINGS.operations_per_node * graph.size * (1 + graph.size / SETTINGS.doubling_nodes)


class Evolution(Runs):
    """The first run has to end within `first_share` of the time limit."""

    name = "population"

    def __init__(self, context: Context, graph: LinKernighan, first_share: float = 1.0) -> None:
        super().__init__(context, graph)
        budget = context.budget
        self._first_budget = budget.part(first_share) if first_share < 1 else budget
        self._expected_seconds = budget.seconds_for(_operations_per_tour(graph))
        self._seconds_per_tour, self._size = self._expected_seconds, SETTINGS.first_tours
        self._run: tuple[Population, Pacing] | None = None
        self._leader = context.best  # if steps are counted, a run records it only at its end

    def first_round(self) -> Task:
        return Task(partial(first_cycle, self.graph), partial(self.context.record, source="3-opt"))

    def next_round(self, workers: int) -> Task:
        seconds_left = self.context.budget.seconds_left
        if self._run is not None:
            return self._breeding(*self._run, workers)
        if not self.ended:
            return self._initial_population(workers, self._first_budget.seconds_left)
        if self._affordable_size(seconds_left) < SETTINGS.first_tours:
            return self._near_the_best(workers)
        return self._initial_population(workers, seconds_left)

    def finish(self) -> None:
        if self.context.is_better(self._leader):
            self.context.record(self._leader, self.name)

    def _affordable_size(self, seconds: float) -> float:
        """How many tours a run of this time can have."""
        return seconds * self.context.search.workers / self._seconds_per_tour

    def _initial_population(self, workers: int, seconds: float) -> Task:
        """The first tours of a run that has so many seconds."""
        context, graph = self.context, self.graph
        budget = context.budget.lasting(seconds)
        size, generations = self._size, SETTINGS.generations
        is_last = self._affordable_size(seconds) < (1 + SETTINGS.growth) * size
        if is_last:  # it gets as many tours as can be made in their share of the time
            size, generations = SETTINGS.most_tours, SETTINGS.most_generations
        started = context.scheduler.elapsed

        def take(parts: list[Tours]) -> None:
            if parts:
                population = Population.of(graph, parts, tour_of(graph.network, context.best))
                core_seconds = workers * (context.scheduler.elapsed - started)
                self._run = population, Pacing(generations, budget, core_seconds)

        each = max(2, math.ceil(size / workers))
        end = budget.part(SETTINGS.initial_share).deadline
        runs = [partial(first_tours, graph, each, seed, end) for seed in context.seeds(workers)]
        return ParallelTask(runs, take, is_portable=True)

    def _breeding(self, population: Population, pacing: Pacing, workers: int) -> Task:
        context = self.context
        length, started = context.circuit.length, context.scheduler.elapsed
        workers, generations = min(workers, len(population)), pacing.generations
        self._leader = min(context.best, self._leader, key=length)
        best, loss = tour_of(self.graph.network, self._leader), pacing.entropy_share(workers)

        def take(shares: list[Offspring]) -> float:
            cycles = [self.graph.cycle_of(each.best) for each in shares]
            self._leader, bred, gain = min([self._leader, *cycles], key=length), population, 0.0
            if len(shares) == workers:  # else time is up
                breeding_seconds = max(each.seconds for each in shares)
                pacing.note_round(workers, context.scheduler.elapsed - started, breeding_seconds)
                bred = population.after(shares, generations, is_last=loss == 1)
            self._run = bred, pacing
            if bred.has_converged or not context.search.counts_steps:
                gain = context.record(self._leader, self.name)
            if bred.has_converged:
                self._end(bred, pacing)
            return gain

        cuts = np.linspace(0, len(population), workers + 1).astype(int).tolist()
        runs = [
            partial(
                evolve, population, slice(*part), best, generations, loss, seed, context.deadline
            )
            for part, seed in zip(pairwise(cuts), context.seeds(workers), strict=True)
        ]
        return ParallelTask(runs, take, is_portable=True)

    def _end(self, population: Population, pacing: Pacing) -> None:
        search = self.context.search
        # What they still differ in takes several cycles at once, which the arc corridor can do.
        for tour in population.shortest(SETTINGS.remembered):
            self.remember(self.graph.cycle_of(tour))
        self.end_run()
        self._run = None
        was_of_planned_size = len(population) <= self._size + search.workers  # a last run is larger
        if was_of_planned_size:
            measured = pacing.core_seconds / len(population)  # too low if the clock stood still
            self._seconds_per_tour = max(measured, self._expected_seconds / 4)
        most = SETTINGS.most_counted_tours if search.counts_steps else SETTINGS.most_tours
        self._size = min(SETTINGS.growth * self._size, most)

    def _near_the_best(self, workers: int) -> Task:
        context, graph = self.context, self.graph

        def take(cycles: list[Ints]) -> float:
            cycle = context.best
            for found in filter(context.is_better, cycles):
                cycle = graph.combine(*sorted([found, cycle], key=context.circuit.length))
            return context.record(cycle, self.name)

        is_sent = context.search.executor is not None and context.scheduler.allows_timing
        seconds = SETTINGS.sent_share * context.budget.seconds if is_sent else 0.0
        run = partial(_search_near_for, seconds, graph, context.best)
        runs = [partial(run, seed, context.deadline) for seed in context.seeds(workers)]
        return ParallelTask(runs, take, is_portable=True)


def _search_near_for(
    seconds: float, graph: CandidateGraph, cycle: Ints, seed: int, deadline: Deadline
) -> Ints:
    """At least one run, and more until the seconds are up."""
    end, rng = deadline.within(seconds), np.random.default_rng(seed)
    while True:
        cycle = search_near(graph, cycle, int(rng.integers(2**62)), deadline)
        if end.has_passed():
            return cycle
