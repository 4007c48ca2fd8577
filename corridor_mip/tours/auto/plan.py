"""Shares the workers and the time among local search, the arc corridor and bounds.

Work goes in rounds. Slow jobs (ranking arcs, bounding, merging, proving) run in the background
across rounds, and each worker that they leave free runs local search.
"""

from contextlib import nullcontext
from functools import partial

import numpy as np

from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.tours.auto import evolution, merging, small_runs
from corridor_mip.tours.auto.bounding import Bounding
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.multistart import MultiStart
from corridor_mip.tours.auto.runs import Runs
from corridor_mip.tours.bounds.candidates import Candidates, candidate_arcs
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.heuristics.population.ahead import compiling_ahead

_MERGE_SHARE, _WINDOW_SHARE = 0.2, 0.03  # of the time limit
_CHEAP_ARCS_PER_NODE = 2


class Plan:
    """One run of ``auto`` on a TSP whose rules all fit in a network.

    A caller that may give up early gives `first_seconds`, within which it wants a finished run.
    """

    runs: Runs  # its graph takes a while to set up, so `run` leaves that to a worker

    def __init__(
        self, search: Search, workers: Workers, first_seconds: float | None = None
    ) -> None:
        self.search, self.workers, self._first_seconds = search, workers, first_seconds
        self.context = Context(search, workers)
        self.circuit = self.context.circuit
        self.bounding = Bounding(self.context)
        self._window = merging.FIRST_WINDOW
        self._merged_runs = self._runs_at_last_turn = 0

    def run(self) -> None:
        prepared = self.workers.map([partial(LinKernighan.on_neighbours, self.circuit)], local=True)
        if not prepared:
            return
        self.runs = self.choose_runs(prepared[0])
        is_ahead = isinstance(self.runs, evolution.Evolution) and self.search.workers > 1
        with compiling_ahead() if is_ahead else nullcontext():
            self._share_the_workers()

    def _share_the_workers(self) -> None:
        self.runs.first_round()
        # On a small problem the LP is quick, and an ascent would only have to compile.
        needs_ranking = self.circuit.size > small_runs.MOST_NODES or self.runs.graph.network.exits
        if needs_ranking and not self.search.should_stop():
            self.bounding.start_ranking(self.runs.graph, self._take_candidates)
        while not self.search.should_stop():
            self.start_jobs()
            if self.workers.free > 0:
                self.runs.round(self.workers.free)
            self.workers.collect(wait_for_all=self.search.is_repeatable)
            self.bounding.exchange()
        self.runs.finish()
        self.bounding.exchange()

    def choose_runs(self, graph: LinKernighan) -> Runs:
        context = self.context
        if self.circuit.size <= small_runs.MOST_NODES:
            return small_runs.SmallRuns(context, graph)
        seconds = self._first_seconds or context.seconds
        if evolution.pays(graph, seconds * self.search.workers):
            return evolution.Evolution(context, graph, self._first_seconds)
        return MultiStart(context, graph)

    def start_jobs(self) -> None:
        """Merges and proofs wait for finished runs. Until then the search gains more."""
        runs, workers = self.runs, self.workers
        if runs.ended > self._merged_runs and runs.elite and workers.can_start("merge"):
            self._merged_runs = runs.ended
            self.start_merge()
        is_lp_coming = runs.graph.network.exits and workers.is_running("ranking")
        if runs.ended > 0 and not is_lp_coming:
            self.start_proofs()

    def start_proofs(self) -> None:
        """One of several workers stays on the tree.

        After each run the others join it, for as long as the runs have gained nothing.
        """
        bounding, runs = self.bounding, self.runs
        if self.search.workers > 1 and not bounding.working:
            bounding.start_proof()
        if runs.ended > self._runs_at_last_turn or runs.is_waiting:
            self._runs_at_last_turn = runs.ended
            while bounding.start_proof(bounding.seconds_without_gain):
                pass

    def start_merge(self) -> None:
        """Search the arc corridor of the elite tours and of the arcs of low reduced cost."""
        context, graph = self.context, self.runs.graph
        arcs, seconds = [self.runs.elite_arcs()], _WINDOW_SHARE * context.seconds
        if (support := self.bounding.support) is not None:
            arcs.append(support)
        # Cheap arcs make a merge slow, so every other one goes without.
        if self.runs.ended % 2 == 0:
            arcs.append(candidate_arcs(graph.network, graph.candidates, _CHEAP_ARCS_PER_NODE))
        task = partial(
            merging.merge,
            self.circuit,
            context.best,
            np.concatenate(arcs),
            window=self._window,
            seconds_per_window=None if self.search.is_repeatable else seconds,
            seed=context.seeds(1)[0],
            deadline=context.share(_MERGE_SHARE),
        )
        self.workers.start("merge", task, self._take_merged, local=False)

    def _take_merged(self, merged: merging.MergedTour) -> None:
        self._window = merged.window
        # The best tour may have moved on meanwhile, and then the two gains can add up.
        for cycle in (merged.cycle, self.runs.graph.combine(self.context.best, merged.cycle)):
            if self.context.is_better(cycle):
                self.runs.remember(cycle)
                self.context.record(cycle, "arc-corridor")

    def _take_candidates(self, candidates: Candidates) -> None:
        self.runs.graph = self.runs.graph.with_candidates(candidates)
