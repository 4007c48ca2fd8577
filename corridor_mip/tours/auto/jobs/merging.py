"""Searches a large arc corridor by branch-and-cut, in windows that are sized by their time."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from corridor_mip.core.arrays import Ints, inverse
from corridor_mip.tours.auto.jobs.proof import Proof
from corridor_mip.tours.auto.jobs.runs import Runs
from corridor_mip.tours.branch_and_cut.search import search_graph
from corridor_mip.tours.corridors.parts import search_chords
from corridor_mip.tours.graphs.contraction import chords_of, independent_parts
from corridor_mip.tours.problem.circuit import Circuit, arcs_of
from corridor_mip.workers.budget import Budget
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    time_share: float = 0.2  # of one merge; the next run is waiting for the worker

    # A window is a part of the corridor, and its size is a count of chords.
    window_share: float = 0.06  # at most. It should take half of that
    first_window: int = 400
    smallest_window: int = 50  # each solve has its overhead
    window_growth: float = 1.5
    overlap: float = 0.25  # so that a gain is not lost on the border of two windows
    counted_rounds: int = 200  # for a window, where the clock may not decide


SETTINGS = Settings()


class Merging(Job):
    """After each run, it searches the arcs of the elite tours and those that the LP uses."""

    name = "arc-corridor"

    def __init__(self, runs: Runs, proof: Proof) -> None:
        self._runs, self._proof, self._context = runs, proof, runs.context
        self._window, self._merged_runs = SETTINGS.first_window, 0

    def is_ready(self) -> bool:
        return self._runs.ended > self._merged_runs and bool(self._runs.elite)

    def next_task(self) -> Task:
        context, runs = self._context, self._runs
        self._merged_runs, arcs = runs.ended, [runs.elite_arcs()]
        if self._proof.tree is not None:
            arcs.append(self._proof.tree.root_arcs())
        budget, (seed,) = context.budget.part(SETTINGS.time_share), context.seeds(1)
        run = partial(
            merge, context.circuit, context.best, np.concatenate(arcs), self._window, seed, budget
        )
        return Task(run, self._take, is_portable=True)

    def _take(self, merged: tuple[Ints, int]) -> None:
        context, (found, self._window) = self._context, merged
        # The best tour may have moved on meanwhile, and then the two gains can add up.
        for cycle in (found, self._runs.graph.combine(context.best, found)):
            if context.is_better(cycle):
                self._runs.remember(cycle)
                context.record(cycle, self.name)


def merge(
    circuit: Circuit, cycle: Ints, arcs: Ints, window: int, seed: int, budget: Budget
) -> tuple[Ints, int]:
    """Improve `cycle` with `arcs`. Also returns the size of window to go on with."""
    rng, view = np.random.default_rng(seed), circuit.undirected_if_possible()
    pending = sorted(independent_parts(cycle, chords_of(view, cycle, arcs)), key=len, reverse=True)
    while pending and not budget.is_spent:
        chords = pending.pop()
        while pending and len(chords) + len(pending[-1]) <= window:
            chords = np.concatenate([chords, pending.pop()])
        if len(chords) > window:
            chords = chords[_by_distance(cycle, chords, rng)]
            pending.append(chords[int(window * (1 - SETTINGS.overlap)) :])
            chords = chords[:window]
        part = budget.lasting(
            budget.seconds * SETTINGS.window_share / SETTINGS.time_share, within=True
        )
        rounds = part.limit(SETTINGS.counted_rounds)
        method = partial(
            search_graph, is_integral=view.has_integral_costs, deadline=part.deadline, rounds=rounds
        )
        cycle, finding = search_chords(view, cycle, chords_of(view, cycle, chords), method)
        part.book_solve(finding.is_exact)
        if not budget.is_spent:
            window = _resized(window, len(chords), 1 - part.share_left)
    return circuit.oriented(cycle), window


def _resized(window: int, chords: int, share_used: float) -> int:
    if share_used > 1 / 2:
        return max(SETTINGS.smallest_window, int(chords / SETTINGS.window_growth))
    return max(window, int(chords * SETTINGS.window_growth)) if share_used < 1 / 5 else window


def _by_distance(cycle: Ints, chords: Ints, rng: np.random.Generator) -> Ints:
    """The chords in order of their distance from a random one, along chords and the cycle."""
    links = np.concatenate([chords, arcs_of(cycle)])
    graph = coo_array((np.ones(len(links)), links.T), shape=(len(cycle), len(cycle)))
    reached = breadth_first_order(graph, rng.choice(chords[:, 0]), False, False)
    return np.argsort(inverse(reached)[chords].max(axis=1), kind="stable")
