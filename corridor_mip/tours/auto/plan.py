"""Shares the workers and the time among local search, the arc corridor and bounds.

Work goes in rounds. Slow jobs (ranking arcs, bounding, merging, proving) run in the background
across rounds, and the workers that they leave free run one chain of local search each.
"""

import math
from functools import partial

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.results import Step
from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.tours import relaxation
from corridor_mip.tours.auto import guidance, merging, proofs
from corridor_mip.tours.auto.lineages import Lineage, run_chain
from corridor_mip.tours.circuit import rotated
from corridor_mip.tours.heuristics.chains import LinKernighan, OrOpt, Searcher, needs_or_opt
from corridor_mip.tours.heuristics.or_opt import rules_of
from corridor_mip.tours.problem import circuit_of, cycle_of
from corridor_mip.tours.steps import Finding

# Work is sized for this time where the user gives none, or counts iterations instead.
_NOMINAL_SECONDS = 10.0
_ASCENT_SHARE = 0.15
_DENSE_BOUND_SHARE = 0.25
_WINDOW_SHARE = 0.03
_PROOF_NODES = 500  # of branch and bound, where the clock may not decide
# Lin-Kernighan gets nowhere if most of its moves break a precedence.
_MOST_PRECEDENCES_PER_NODE = 0.25


class Plan:
    """One run of ``auto`` on a TSP that has no constraints of the user's own."""

    def __init__(self, search: Search, workers: Workers) -> None:
        self.search, self.workers = search, workers
        self.circuit = circuit_of(search.problem)
        self.best = cycle_of(search.problem, search.state.best_solution)
        limit = None if search.is_repeatable else search.limits.time_limit
        self.seconds = _NOMINAL_SECONDS if limit is None or math.isinf(limit) else limit
        self.lineage = Lineage(self.circuit)
        self.lin_kernighan: LinKernighan
        self.or_opt = (
            OrOpt(self.circuit, rules_of(self.circuit)) if needs_or_opt(self.circuit) else None
        )
        self.relaxation: relaxation.Relaxation | None = None
        self.window = merging.FIRST_WINDOW
        self.rounds = 0
        self.merged_lineages = 0
        self.proof_tried_at = math.inf  # the objective at the last attempt

    def run(self) -> None:
        prepared = self.workers.map([partial(LinKernighan.on_neighbours, self.circuit)], local=True)
        if not prepared:
            return
        self.lin_kernighan = prepared[0]
        self._first_round()
        while not self.search.should_stop():
            self.start_jobs()
            if self.workers.free > 0:
                self._round(self.workers.free, self.lineage.effort)
            self.workers.collect(wait_for_all=self.search.is_repeatable)

    def start_jobs(self) -> None:
        if self.lineage.ended > self.merged_lineages and self.workers.can_start("merge"):
            self.merged_lineages = self.lineage.ended
            self.start_merge()
        if self.lineage.ended > 0 and self.workers.can_start("proof"):
            self.start_proof()

    # Local search

    def _first_round(self) -> None:
        """A quick local optimum, so that there is a fair tour early and a length to aim at."""
        combiner = self.lin_kernighan if self.or_opt is None else None
        searcher = self.or_opt or self.lin_kernighan
        effort = 0 if self.or_opt is None else self.lineage.effort // 4
        task = partial(run_chain, searcher, self.best, 0, 0, effort, self.workers.deadline)
        for found in [self.best, *self.workers.map([task], local=True)]:
            self.lineage.take(found, combiner, 0)
        self._record(self.lineage.cycle, searcher.name)
        if not self.search.should_stop():
            self._start_guide()

    def _round(self, chains: int, effort: int) -> None:
        lineage, searcher = self.lineage, self._searcher()
        if self.workers.is_running("guide"):
            effort //= 4  # better candidates are on their way
        is_new = lineage.cycle is None
        start = self.best if lineage.cycle is None else lineage.cycle
        tasks = [
            partial(
                run_chain,
                searcher,
                start,
                seed if is_new else None,
                seed,
                effort,
                self.workers.deadline,
            )
            for seed in self._seeds(chains)
        ]
        for found in self.workers.map(tasks):
            lineage.take(found, self.lin_kernighan, effort)
        self.rounds += 1
        self._record(lineage.cycle, searcher.name)
        if lineage.has_stalled:
            if lineage.cycle is not None:
                child = self.lin_kernighan.combine(self.best, lineage.cycle)
                if self._is_better(child):
                    self._record(child, "crossover")
            lineage.end()

    def _searcher(self) -> Searcher:
        if self.or_opt is None:
            return self.lin_kernighan
        circuit = self.circuit
        holds_fixed_edges = circuit.is_reversible or not len(circuit.fixed_edges)
        is_loose = len(circuit.precedences) <= _MOST_PRECEDENCES_PER_NODE * circuit.size
        takes_turns = holds_fixed_edges and is_loose
        return self.lin_kernighan if takes_turns and self.rounds % 2 == 0 else self.or_opt

    # Guidance and bounds

    def _start_guide(self) -> None:
        search, deadline = self.lin_kernighan, self.workers.deadline
        if search.network.exits and self.circuit.size <= relaxation.MOST_NODES:
            task = partial(guidance.guide_by_lp, search, self.best, self._share(0.4))
        else:
            seconds = _ASCENT_SHARE * self.seconds
            task = partial(guidance.guide_by_ascent, search, self.best, seconds, deadline)
        self.workers.start("guide", task, self._take_guide)

    def _take_guide(self, guide: guidance.Guide) -> None:
        self._record_bound(guide.bound)
        self.relaxation = guide.relaxation
        if guide.candidates is None:
            return
        self.lin_kernighan = self.lin_kernighan.guided_by(guide.candidates)
        network = self.lin_kernighan.network
        seconds = len(network.partners) ** 2 / 2 * guidance.SECONDS_PER_DENSE_EDGE
        if guide.bound == -math.inf and seconds < _DENSE_BOUND_SHARE * self.seconds:
            penalties, deadline = guide.candidates.penalties, self.workers.deadline
            task = partial(guidance.held_karp_bound, network, penalties, deadline)
            self.workers.start("bound", task, self._record_bound)

    def start_proof(self) -> None:
        length = self.circuit.length(self.best)
        if self.circuit.size > relaxation.MOST_NODES or length >= self.proof_tried_at:
            return
        self.proof_tried_at = length
        if self.relaxation is None:
            view = self.circuit.undirected_if_possible()
            task = partial(relaxation.relax, view, self.best, self._share(0.4))
            self.workers.start("proof", task, self._take_relaxation)
        elif (graph := proofs.proof_graph(self.circuit, self.best, self.relaxation)) is not None:
            # A lone worker has to get back to the search, and precedences are seldom proved.
            is_brief = self.search.workers == 1 or len(self.circuit.precedences) > 0
            most_nodes = _PROOF_NODES if self.search.is_repeatable else None
            share = self._share(0.5 if is_brief else None)
            proof = partial(proofs.prove, self.circuit, graph, self.best, most_nodes, share)
            self.workers.start("proof", proof, self._take_proof)

    def _take_relaxation(self, relaxed: relaxation.Relaxation | None) -> None:
        if relaxed is not None:
            self.relaxation, self.proof_tried_at = relaxed, math.inf
            self._record_bound(relaxed.bound)

    def _take_proof(self, finding: Finding) -> None:
        self._record_bound(finding.bound)
        if finding.is_exact or self._is_better(finding.cycle):
            self._record(finding.cycle, "dfj-proof", is_optimal=finding.is_exact)

    # The arc corridor

    def start_merge(self) -> None:
        if len(self.circuit.precedences) or not self.lineage.elite:
            return
        per_window = None if self.search.is_repeatable else _WINDOW_SHARE * self.seconds
        arcs = self.lineage.elite_arcs()
        if self.relaxation is not None:
            arcs = np.concatenate([arcs, self.relaxation.support])
        seed = self._seeds(1)[0]
        task = partial(
            merging.merge,
            self.circuit,
            self.best,
            arcs,
            self.window,
            per_window,
            seed,
            self._share(0.2),
        )
        self.workers.start("merge", task, self._take_merger, local=False)

    def _take_merger(self, merger: merging.Merger) -> None:
        self.window = merger.window
        # The best tour may have moved on meanwhile.
        for cycle in (merger.cycle, self.lin_kernighan.combine(self.best, merger.cycle)):
            if self._is_better(cycle):
                self.lineage.remember(cycle)
                self._record(cycle, "arc-corridor")

    # The books

    def _record(self, cycle: Ints | None, source: str, is_optimal: bool = False) -> None:
        """Count one iteration, with `cycle` if it is a new best."""
        if cycle is not None and self._is_better(cycle):
            self.best = cycle if self.circuit.home is not None else rotated(cycle, 0)
        if self.search.stop_reason in (None, "time_limit", "interrupted"):
            route, length = self.circuit.route_of(self.best), self.circuit.length(self.best)
            self.search.record_step(Step(route, length, is_optimal, is_optimal=is_optimal), source)
            self.search.should_stop()

    def _record_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.search.record_bound(math.ceil(bound) if self.circuit.has_whole_costs else bound)

    def _is_better(self, cycle: Ints | None) -> bool:
        circuit = self.circuit
        if cycle is None or circuit.broken_rule(cycle) is not None:
            return False
        return circuit.length(cycle) < circuit.length(self.best)

    def _share(self, share: float | None) -> Deadline:
        is_timed = share is not None and not self.search.is_repeatable
        return self.workers.deadline.within(share * self.seconds if share and is_timed else None)

    def _seeds(self, count: int) -> list[int]:
        return self.search.rng.integers(1, 2**62, count).tolist()
