"""Runs of 3-opt with kicks. On a small problem they find the optimum, and need little compiling."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.compiling.random_numbers import new_stream
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs.runs import Runs
from corridor_mip.tours.graphs.network import are_fixed, tour_of
from corridor_mip.tours.heuristics.candidate_graph import CANDIDATES, CandidateGraph
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.heuristics.three_opt import is_compiled, three_opt, three_opt_in_python
from corridor_mip.tours.problem.circuit import Circuit, arcs_of
from corridor_mip.workers.jobs import ParallelTask, Task


@dataclass(frozen=True)
class Settings:
    most_nodes: int = 120  # up to here the proof needs no compiling either
    kicks: int = 3000  # some tens of milliseconds
    most_runs: int = 4  # in a round; more would only keep the proof waiting
    # How long the proof may try alone: about what it needs, and never most of a short limit.
    waiting_share: float = 0.75
    least_waiting_seconds: float = 0.7
    most_waiting_seconds: float = 5.0


SETTINGS = Settings()


def suits(circuit: Circuit) -> bool:
    return circuit.size <= SETTINGS.most_nodes


class SmallRuns(Runs):
    """Each worker makes a whole run in a round.

    The proof, which finds the optimum too, usually takes less time than compiling 3-opt. So if that
    is not compiled, the runs begin only once the proof has had its chance.
    """

    name = "3-opt"

    def __init__(self, context: Context, graph: LinKernighan) -> None:
        super().__init__(context, graph)
        seconds = min(
            SETTINGS.most_waiting_seconds, SETTINGS.waiting_share * context.budget.seconds
        )
        may_wait = seconds >= SETTINGS.least_waiting_seconds and context.scheduler.allows_timing
        self._waiting = context.deadline.within(seconds if may_wait and not is_compiled() else 0)

    @property
    def is_waiting(self) -> bool:
        return not self._waiting.has_passed()

    def is_ready(self) -> bool:
        is_proof_idle = self.context.scheduler.free == self.context.search.workers
        return is_proof_idle or not self.is_waiting

    def first_round(self) -> Task:
        if not self.is_waiting:
            return self.next_round(self.context.search.workers)
        return ParallelTask(
            [partial(_descend_in_python, self.graph, self.context.best)], self._take
        )

    def next_round(self, workers: int) -> Task:
        self._waiting.cancel()
        seeds = self.context.seeds(min(workers, SETTINGS.most_runs))
        runs = [partial(_run, self.graph, self.context.best, seed) for seed in seeds]
        return ParallelTask(runs, self._take, is_portable=True)

    def _take(self, cycles: list[Ints]) -> float:
        self.end_run()
        shortest = min(cycles, key=self.context.circuit.length, default=None)
        return self.context.record(shortest, self.name)


def _descend_in_python(graph: CandidateGraph, cycle: Ints) -> Ints:
    tours = tour_of(graph.network, cycle)[np.newaxis].copy()
    three_opt_in_python(graph.network, graph.candidates.best(CANDIDATES), tours)
    return graph.cycle_of(tours[0])


def _run(graph: CandidateGraph, best: Ints, seed: int) -> Ints:
    """From the best cycle for one seed in four, and else from a random one."""
    network, rng = graph.network, np.random.default_rng(seed)
    tours = tour_of(network, best)[np.newaxis].copy()
    if seed % 4:
        is_free = ~are_fixed(network, arcs_of(tours[0]))
        first = int(is_free.argmax()) + 1
        paths = np.split(np.roll(tours[0], -first), np.flatnonzero(np.roll(is_free, -first)) + 1)
        tours[0] = np.concatenate([paths[index] for index in rng.permutation(len(paths))])
    three_opt(network, graph.candidates.best(CANDIDATES), tours, new_stream(seed), SETTINGS.kicks)
    return graph.cycle_of(tours[0])
