"""What the heuristics for a plain route share: they work in runs, and leave elite tours."""

from abc import abstractmethod

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.problem.circuit import arcs_of
from corridor_mip.workers.jobs import Job, Task

_ELITE = 10  # with more tours, their corridor grows faster than what it holds


class Runs(Job):
    """Independent runs of one heuristic, each of one or more rounds on all free workers.

    Attributes
    ----------
    graph
        Its candidates are replaced as better ones become known.
    awaits_ranking
        Better candidates are on their way.
    elite
        The best tours that earlier runs ended with, or that a merge gave.
    ended
        How many runs have ended.
    """

    def __init__(self, context: Context, graph: LinKernighan) -> None:
        self.context, self.graph, self.awaits_ranking = context, graph, False
        self.elite: list[Ints] = []
        self.ended = self._rounds_at_last_end = 0

    @property
    def is_waiting(self) -> bool:
        """Whether it leaves the search to the exact methods for now."""
        return False

    @property
    def is_between_runs(self) -> bool:
        return self.started == self._rounds_at_last_end

    def next_task(self) -> Task:
        return self.next_round(self.context.scheduler.free) if self.started else self.first_round()

    @abstractmethod
    def first_round(self) -> Task:
        """A quick local optimum, so that there is a fair tour early and a length to aim at."""

    @abstractmethod
    def next_round(self, workers: int) -> Task:
        """A moment's work for so many workers."""

    def end_run(self) -> None:
        self.ended, self._rounds_at_last_end = self.ended + 1, self.started

    def remember(self, cycle: Ints) -> None:
        if self.context.circuit.is_feasible(cycle):
            self.elite = sorted([cycle, *self.elite], key=self.context.circuit.length)[:_ELITE]

    def elite_arcs(self) -> Ints:
        return np.concatenate([arcs_of(cycle) for cycle in self.elite])
