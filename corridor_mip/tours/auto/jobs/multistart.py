"""Runs of iterated Lin-Kernighan, for limits too short to breed a population of this size."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs.runs import Runs
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.workers.jobs import ParallelTask, Task


@dataclass(frozen=True)
class Settings:
    # Of one worker in one round: enough to reach every part of the tour before tours are combined.
    effort_per_node: int = 2500
    least_effort: int = 400_000  # less would be lost in the round's overhead
    most_effort: int = 30_000_000  # more would keep the workers apart for seconds
    early_effort_share: float = 0.25  # rounds are short while better candidates are on their way
    stalled_effort_per_node: int = 5000  # with no gain, after which a new tour does better


SETTINGS = Settings()


def _search(
    lin_kernighan: LinKernighan,
    cycle: Ints,
    restart: int | None,
    seed: int,
    effort: int,
    deadline: Deadline,
) -> Ints:
    """One worker's share of a round. With the seed `restart` it begins on a new tour."""
    if restart is not None:
        cycle = lin_kernighan.restart(cycle, restart, deadline)
    return lin_kernighan.improve(cycle, seed, effort, deadline)


class MultiStart(Runs):
    """One tour, which all workers improve round by round until it stalls and a new one begins."""

    name = "lin-kernighan"

    def __init__(self, context: Context, graph: LinKernighan) -> None:
        super().__init__(context, graph)
        self._circuit = context.circuit
        effort = SETTINGS.effort_per_node * self._circuit.size
        self._effort = int(np.clip(effort, SETTINGS.least_effort, SETTINGS.most_effort))
        self._cycle: Ints | None = None  # None before a run's first round
        self._length, self._stalled_effort = math.inf, 0

    def first_round(self) -> Task:
        context = self.context
        self._take(context.best, effort=0)
        descend = partial(_search, restart=0, seed=0, effort=0)
        run = partial(descend, self.graph, context.best, deadline=context.deadline)
        return ParallelTask([run], partial(self._take_round, 0))

    def next_round(self, workers: int) -> Task:
        context, is_new = self.context, self._cycle is None
        effort = int(self._effort * (SETTINGS.early_effort_share if self.awaits_ranking else 1))
        start = context.best if self._cycle is None else self._cycle
        run = partial(_search, self.graph, start, effort=effort, deadline=context.deadline)
        runs = [partial(run, seed if is_new else None, seed) for seed in context.seeds(workers)]
        return ParallelTask(runs, partial(self._take_round, effort), is_portable=True)

    def _take_round(self, effort: int, cycles: list[Ints]) -> float:
        for found in cycles:
            self._take(found, effort)
        gain = self.context.record(self._cycle, self.name)
        has_stalled = self._stalled_effort >= SETTINGS.stalled_effort_per_node * self._circuit.size
        if effort and (has_stalled or self.context.deadline.has_passed()):
            self._end()
        return gain

    def _take(self, found: Ints, effort: int) -> None:
        """Take in what a worker found: the whole tour if it is shorter, else its better parts."""
        self._stalled_effort += effort
        if not self._circuit.is_feasible(found):
            return
        options = [found]
        if self._cycle is not None:
            options = sorted([found, self._cycle], key=self._circuit.length)
            # A first descent that was cut short differs all over, so its crossover would overrun.
            is_cut_short = not effort and self.context.deadline.has_passed()
            child = options[0] if is_cut_short else self.graph.combine(*options)
            if self._circuit.is_feasible(child):
                options.insert(0, child)
        self._cycle = min(options, key=self._circuit.length)
        if (length := self._circuit.length(self._cycle)) < self._length:
            self._length, self._stalled_effort = length, 0

    def _end(self) -> None:
        if self._cycle is not None:
            self.remember(self._cycle)
            if self.context.is_better(child := self.graph.combine(self.context.best, self._cycle)):
                self.context.record(child, "crossover")
        self._cycle, self._length, self._stalled_effort = None, math.inf, 0
        self.end_run()
