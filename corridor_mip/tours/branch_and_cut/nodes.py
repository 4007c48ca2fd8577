"""The work on one node of the tree: rounds of pricing and cutting, and then a branch."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import is_ready
from corridor_mip.core.arrays import Bools, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.branch_and_cut import branching
from corridor_mip.tours.branch_and_cut.incumbent import Incumbent
from corridor_mip.tours.branch_and_cut.instance import SMALL, Instance
from corridor_mip.tours.branch_and_cut.pricing import Prices, price
from corridor_mip.tours.branch_and_cut.relaxation import Relaxation, Snapshot, Solution
from corridor_mip.tours.branch_and_cut.separation import Separation
from corridor_mip.tours.branch_and_cut.settings import SETTINGS, Stall
from corridor_mip.tours.cuts.combs import BLOSSOMS_ONLY, Effort, find_combs
from corridor_mip.tours.cuts.cut import Cut
from corridor_mip.tours.cuts.separator import WeightedEdges
from corridor_mip.tours.graphs.arc_graph import Graph, keys

_WIDE_GAP = 0.01  # beyond this share of the objective, the tour is too poor to measure progress by
_SLACK_FACTOR = 1.2  # chords are dropped in batches, since each deletion costs a factorisation
_MOST_DROPPING_ROUNDS = 1000  # on tied costs the same rows could come and go for ever
_ZERO = 1e-9  # of the ceiling, for a reduced cost


@dataclass(eq=False)
class Node:
    bound: float
    estimate: float
    snapshot: Snapshot
    rules: tuple[Cut, ...]  # that the snapshot still lacks
    depth: int = 0
    rounds: int = 0
    objectives: list[float] = field(default_factory=list)  # of its rounds with all kinds of cuts


class Turn(NamedTuple):
    """One worker's turn on the tree. Unlike the `deadline`, its `end` waits for the LP at hand."""

    deadline: Deadline
    end: Deadline
    last_round: float
    subtours_only: bool
    root_only: bool


class NodeSolver:
    """`unresolved` has the bounds of the nodes that the LP could neither settle nor split."""

    def __init__(self, instance: Instance, incumbent: Incumbent) -> None:
        self._instance, self._incumbent = instance, incumbent
        self._separation = Separation(instance)
        self.stats: Counter[str] = Counter()
        self.root_prices: Prices | None = None
        self.root_support: Ints = instance.tour_edges
        self.unresolved: list[float] = []

    def process(self, node: Node, turn: Turn) -> list[Node]:
        """Returns the node's children, or the node itself if the turn ends first."""
        incumbent = self._incumbent
        stall = SETTINGS.node_stall if node.depth else SETTINGS.root_stall
        if self.root_prices is not None:
            incumbent.fix_edges(self.root_prices, self.is_compiled)
        lp = Relaxation(self._instance, incumbent.is_fixed, node.snapshot, self.is_compiled)
        lp.add_rules(node.rules)
        while not self._is_over(turn):
            effort = BLOSSOMS_ONLY if self._is_plain else SETTINGS.effort
            lp.is_compiled = effort is not BLOSSOMS_ONLY or is_ready(find_combs)
            if (solution := lp.solve(turn.deadline)) is None:
                if turn.deadline.has_passed():
                    break
                return self._give_up(node)
            self.stats["rounds"] += 1
            graph = WeightedEdges(self._instance.size, lp.edges, solution.values, lp.is_compiled)
            support = graph.in_use()
            prices = self._price(node, lp, solution, support)
            if not (cuts := self._separation.required(support)):
                self._offer_if_integral(support)
            if node.bound > incumbent.cutoff:
                return []
            chords, gap = prices.attractive, incumbent.value - solution.objective
            if turn.subtours_only and not cuts and not len(chords):
                break
            # While the LP lacks good edges, combs would cut off points that mean nothing.
            is_priced = not len(chords) or solution.objective - prices.bound < gap
            is_fractional = len(support.edges) > support.size
            wants_combs = len(cuts) < SETTINGS.enough_subtours and not turn.subtours_only
            if is_priced and is_fractional and wants_combs:
                node.objectives.append(solution.objective)
                has_stalled = self._has_stalled(node, stall)
                cuts = [] if has_stalled else cuts + self._combs(node, lp, support, effort)
            cuts = self._separation.chosen(cuts, graph)
            is_last = not cuts and not len(chords)
            node.rounds += 1
            if node.rounds < _MOST_DROPPING_ROUNDS:
                lp.drop_cuts(1 if is_last else SETTINGS.stale_age)
                lp.drop_chords(self._dear_edges(solution, prices, is_priced, is_last))
            if is_last:
                return self._branch(node, lp, solution, support, turn.deadline)
            lp.add_chords(chords)
            lp.add_cuts(cuts)
            self.stats["cuts"] += len(cuts)
        turn.end.cancel()
        node.snapshot, node.rules = lp.snapshot(), ()
        return [node]

    def _is_over(self, turn: Turn) -> bool:
        is_spent = turn.end.has_passed() or self.stats["rounds"] >= turn.last_round
        is_spent |= turn.root_only and self.stats["nodes"] > 0
        return is_spent or self._incumbent.has_outgrown_instance

    @property
    def is_compiled(self) -> bool:
        return not self._is_plain or is_ready(find_combs)

    @property
    def _is_plain(self) -> bool:
        """A small problem is often solved without the kernels that take long to compile."""
        return len(self._instance.cycle) <= SMALL and self.stats["rounds"] < SETTINGS.plain_rounds

    def _price(
        self, node: Node, lp: Relaxation, solution: Solution, support: WeightedEdges
    ) -> Prices:
        """Price all edges, which may raise the node's bound."""
        instance, incumbent = self._instance, self._incumbent
        edges, known = (incumbent.chords, incumbent.is_fixed), keys(lp.chords, instance.size)
        prices = price(instance, *edges, solution.duals, known, lp.is_compiled)
        if prices.bound > node.bound:
            node.bound = prices.bound
            if node.depth == 0:
                self.root_prices, self.root_support = prices, support.edges
                incumbent.fix_edges(prices, lp.is_compiled)
        return prices

    def _offer_if_integral(self, support: WeightedEdges) -> None:
        if len(support.edges) == support.size:
            graph = Graph(support.size, support.edges, support.values, False, support.edges[:0])
            if (tour := graph.cycle_in(support.values)) is not None:
                self._incumbent.offer(self._instance.cycle_of(tour))

    def _combs(
        self, node: Node, lp: Relaxation, support: WeightedEdges, effort: Effort
    ) -> list[Cut]:
        is_pools_turn = (len(node.objectives) - 1) % SETTINGS.pool_period == 0
        old = self._separation.from_pool(support) if is_pools_turn else []
        # Cheap combs can come in plenty and gain nothing. The root must not stall on those.
        rounds, share = SETTINGS.root_stall
        is_slow = node.depth == 0 and self._has_stalled(node, Stall(rounds // 2, share))
        wanted = math.inf if is_slow else SETTINGS.enough_combs * self._separation.most - len(old)
        return old + self._separation.combs(support, lp.cuts, wanted, effort, self.stats["rounds"])

    def _has_stalled(self, node: Node, stall: Stall) -> bool:
        objectives = node.objectives
        if len(objectives) <= stall.rounds:
            return False
        gap = min(self._incumbent.cutoff - objectives[-1], _WIDE_GAP * abs(objectives[-1]))
        return objectives[-1] - objectives[-1 - stall.rounds] <= stall.share * gap

    def _dear_edges(
        self, solution: Solution, prices: Prices, is_priced: bool, is_last: bool
    ) -> Bools:
        instance, reduced = self._instance, solution.reduced_costs
        most = instance.size + SETTINGS.chords_per_city * len(instance.cycle)
        limit = (self._incumbent.cutoff - prices.bound) * (1 if is_last else SETTINGS.kept_gaps)
        if is_priced and len(reduced) > _SLACK_FACTOR * most:
            limit = min(limit, np.partition(reduced, most)[most])
        return reduced > max(limit, _ZERO * instance.ceiling)

    def _branch(
        self, node: Node, lp: Relaxation, solution: Solution, support: WeightedEdges, end: Deadline
    ) -> list[Node]:
        if not (crossings := branching.candidates(lp, solution, support)):
            return self._give_up(node)
        snapshot, gap = lp.snapshot(), self._incumbent.value - node.bound
        self.stats["nodes"] += 2
        return [
            Node(node.bound, node.bound + gain, snapshot, (rule,), node.depth + 1)
            for rule, gain in branching.strongest(lp, crossings, solution.objective, gap, end)
        ]

    def _give_up(self, node: Node) -> list[Node]:
        self.unresolved.append(node.bound)
        return []
