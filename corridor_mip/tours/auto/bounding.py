"""Decides when to rank the arcs, and when the workers go to the branch-and-cut."""

import math
from collections.abc import Callable
from functools import partial

from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.auto import arc_ranking
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.bounds.candidates import Candidates
from corridor_mip.tours.branch_and_cut.instance import most_nodes, whole_instance
from corridor_mip.tours.branch_and_cut.tree import Tree
from corridor_mip.tours.heuristics.candidate_graph import CandidateGraph

_SOURCE = "proof"
# Shares of the time limit.
_ASCENT_SHARE, _DENSE_BOUND_SHARE, _LP_SHARE, _LEAST_TURN_SHARE = 0.15, 0.25, 0.4, 0.05
# Each round prices all edges. So the time to beat the ascent's bound grows as the size squared.
_NODES_AT_ANY_LIMIT, _NODES_IN_ONE_SECOND = 1500, 800
# Asymmetric costs that are not like a map's need far fewer cuts.
_UNSTRUCTURED_NODES = 3000
_COUNTED_WORK, _FEWEST_COUNTED_ROUNDS = 20_000, 5  # rounds times nodes, in one counted turn


class Bounding:
    """The background jobs that work from below."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._tree: Tree | None = None
        affordable = min(most_nodes(context.circuit), _NODES_IN_ONE_SECOND * context.seconds**0.5)
        self._most_nodes = max(_NODES_AT_ANY_LIMIT, affordable)
        self._offered, self._gained_at = context.best, clock.now()
        self._jobs = [f"proof {number}" for number in range(context.search.workers)]

    @property
    def support(self) -> Ints | None:
        """The arcs that the LP uses at the root."""
        return None if self._tree is None else self._tree.root_arcs()

    @property
    def working(self) -> int:
        """How many workers are on the tree."""
        return sum(map(self._context.workers.is_running, self._jobs))

    @property
    def seconds_without_gain(self) -> float:
        return clock.now() - self._gained_at

    def start_ranking(self, graph: CandidateGraph, take: Callable[[Candidates], object]) -> None:
        """Rank the arcs of `graph`, which gives a first bound too."""
        context, workers, network = self._context, self._context.workers, graph.network

        def take_ranking(ranking: arc_ranking.Ranking) -> None:
            context.record_bound(ranking.bound)
            self._tree = self._tree or ranking.tree
            if ranking.candidates is None:
                return
            take(ranking.candidates)
            seconds = len(network.partners) ** 2 / 2 * arc_ranking.SECONDS_PER_DENSE_EDGE
            if ranking.bound == -math.inf and seconds < _DENSE_BOUND_SHARE * context.seconds:
                penalties = ranking.candidates.penalties
                bound = partial(arc_ranking.held_karp_bound, network, penalties, workers.deadline)
                workers.start("bound", bound, context.record_bound)

        if network.exits and not graph.is_geometric:
            self._most_nodes = max(self._most_nodes, _UNSTRUCTURED_NODES)
        if network.exits and context.circuit.size <= self._most_nodes:
            task = partial(arc_ranking.rank_by_lp, graph, context.best, context.share(_LP_SHARE))
        else:
            seconds = _ASCENT_SHARE * context.seconds
            task = partial(
                arc_ranking.rank_by_ascent, graph, context.best, seconds, workers.deadline
            )
        workers.start("ranking", task, take_ranking)

    def start_proof(
        self, seconds: float = math.inf, root_only: bool = False, name: str = ""
    ) -> bool:
        """Put one more worker on the tree for so long, if it has work for one."""
        context, workers, tree = self._context, self._context.workers, self._tree
        if context.circuit.size > self._most_nodes or workers.free <= 0:
            return False
        if self.working and (context.search.is_repeatable or not (tree and tree.has_branched)):
            return False
        name = name or next(job for job in self._jobs if not workers.is_running(job))
        turn = partial(self._turn(seconds), root_only=root_only)
        if tree is None or tree.needs_restart:
            if self.working:
                return False
            self._tree = None
            workers.start(name, self._on_new_tree(turn), self._take_turn)
        elif tree.is_finished:
            return False
        else:
            workers.start(name, partial(turn, tree), self._take_turn)
        return True

    def exchange(self) -> None:
        """Hand the best tour to the tree, and take its bound and any better tour."""
        context, tree = self._context, self._tree
        if context.best is not self._offered:
            self._offered, self._gained_at = context.best, clock.now()
        if tree is None:
            return
        tree.incumbent.offer(context.best)
        is_proved = tree.is_proved  # asked first, since the tree may find a tour at any moment
        cycle = context.circuit.oriented(tree.incumbent.cycle)
        context.record_bound(tree.bound)
        is_proved = is_proved and context.circuit.is_feasible(cycle)
        if is_proved or context.is_better(cycle):
            context.record(cycle, _SOURCE, is_optimal=is_proved)

    def _turn(self, seconds: float) -> Callable[..., None]:
        context, deadline = self._context, self._context.workers.deadline
        if context.search.is_repeatable:
            rounds = max(_FEWEST_COUNTED_ROUNDS, _COUNTED_WORK // context.circuit.size)
            return partial(Tree.work, deadline=deadline, rounds=rounds)
        seconds = max(seconds, _LEAST_TURN_SHARE * context.seconds)
        return partial(Tree.work, deadline=deadline, seconds=seconds)

    def _on_new_tree(self, turn: Callable[[Tree], None]) -> Callable[[], None]:
        circuit, cycle = self._context.circuit, self._context.best

        def task() -> None:
            self._tree = tree = Tree(whole_instance(circuit, cycle))
            turn(tree)

        return task

    def _take_turn(self, _: None) -> None:
        self.exchange()
