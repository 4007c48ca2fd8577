"""Bounds a working day by a best-first tree on one warm LP, and proves it where that closes."""

import heapq
import math
from collections.abc import Iterator
from itertools import chain, compress, count
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.precision import PROOF_TOLERANCE
from corridor_mip.solver.warm_lp import run_aside
from corridor_mip.tours.branch_and_cut.day_graph import day_graph
from corridor_mip.tours.branch_and_cut.day_relaxation import DayRelaxation, Point
from corridor_mip.tours.branch_and_cut.settings import Stall
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.cuts.cut import with_limit
from corridor_mip.tours.cuts.visits import VisitCut, VisitSeparator, border_cut, visits_of
from corridor_mip.tours.problem.circuit import Circuit

_ROOT_STALL, _NODE_STALL = Stall(10, 0.02), Stall(2, 0.1)
_WIDE_GAP = 0.05  # beyond this share of the bound, the incumbent is too poor to measure progress by
_FRACTIONAL_VISIT, _FRACTIONAL_EDGE = 1e-5, 1e-3  # so that an edge's border is fractional too
_CANDIDATES = 2  # nodes or edges, for strong branching
_REGIONS = 5  # likewise; without them the bound on clustered cities hardly rises


class _Node(NamedTuple):
    bound: float
    number: int  # which breaks ties
    rules: tuple[VisitCut, ...]


def day_bound(
    circuit: Circuit, cycle: Ints, deadline: Deadline, rounds: float = math.inf
) -> Finding:
    """A bound on all routes of a circuit with a day, after at most `rounds` LPs.

    `cycle` is feasible and written from home. The finding has it, or a better one that was met.
    The search also ends once only a rule that the LP lacks could raise the bound.
    """
    tree = _Tree(circuit, cycle, deadline, rounds)
    bound = run_aside(tree.least_open_bound, deadline)
    is_exact, bound = bound >= tree.target, min(bound, tree.target)
    if circuit.has_integral_values and bound > -math.inf:
        bound = math.ceil(bound)
    return Finding(tree.cycle, is_exact, bound, {"rounds": tree.rounds, "nodes": tree.nodes})


class _Tree:
    def __init__(self, circuit: Circuit, cycle: Ints, deadline: Deadline, rounds: float) -> None:
        self._circuit, self._deadline, self._last_round = circuit, deadline, rounds
        self.cycle, self.value, self._home = cycle, circuit.value(cycle), int(cycle[0])
        self.rounds = self.nodes = 0
        self._separator = VisitSeparator(self._home)

    @property
    def target(self) -> float:
        """The least bound that proves the incumbent."""
        if self._circuit.has_integral_values:
            return math.nextafter(self.value - 1, math.inf)
        return self.value - PROOF_TOLERANCE * abs(self.value) / 2

    def least_open_bound(self) -> float:
        circuit = self._circuit
        if (graph := day_graph(circuit, self.cycle, self._deadline)) is None:
            return -math.inf
        for cycle in _short_cycles(circuit, self._home):
            if self._is_over:
                return -math.inf
            self._offer(cycle)
        floor = graph.offset + graph.floor
        if circuit.size < 3 or floor >= self.value:
            return math.inf
        lp, numbers = DayRelaxation(graph, self.value), count(1)
        del graph  # the LP keeps only the edges that it can still use
        fixed = tuple(border_cut(circuit.size, pair, -2) for pair in lp.graph.fixed_edges)
        heap, unsplit = [_Node(floor, 0, fixed)], math.inf
        while heap and heap[0].bound < min(unsplit, self.target) and not self._is_over:
            bound, number, rules = heapq.heappop(heap)
            lp.impose(rules)
            bound, branches = self._tightened(lp, bound, is_root=number == 0)
            if not branches:
                unsplit = min(unsplit, bound)
            self.nodes += len(branches)
            for rule in branches:
                heapq.heappush(heap, _Node(bound, -next(numbers), (*rules, rule)))
        return min([unsplit, *(node.bound for node in heap)])

    @property
    def _is_over(self) -> bool:
        return self.rounds >= self._last_round or self._deadline.has_passed()

    def _tightened(
        self, lp: DayRelaxation, bound: float, is_root: bool
    ) -> tuple[float, list[VisitCut]]:
        """The bound of a node after rounds of pricing and cutting, and its branches if any."""
        stall, bounds = _ROOT_STALL if is_root else _NODE_STALL, list[float]()
        while not self._is_over and (point := lp.solve(self._deadline)) is not None:
            self.rounds += 1
            cuts = self._separator.violated(point.support)
            splits = _splits(point)
            if not cuts and not splits:
                for cycle in _cycles_in(point, self._home):
                    self._offer(cycle)
            if point.bound > bound:  # else the same cuts could come and go for ever
                bound = point.bound
                lp.drop_stale_cuts()
            if bound >= self.target:
                break
            is_priced = not lp.add_attractive(point)
            if is_root:
                lp.rule_out(point.bound + point.reduced.clip(min=0) >= self.target)
            if is_priced:
                bounds.append(bound)
                gain = bound - bounds[-1 - stall.rounds] if len(bounds) > stall.rounds else math.inf
                gap = self.target - bound
                has_stalled = gain <= stall.share * min(gap, _WIDE_GAP * abs(bound))
                if not cuts or (splits and has_stalled):
                    return bound, self._strongest(lp, splits, gap)
            lp.add_cuts(cuts)
        return bound, []

    def _strongest(
        self, lp: DayRelaxation, splits: list[tuple[VisitCut, VisitCut]], gap: float
    ) -> list[VisitCut]:
        if len(splits) <= 1:
            return list(chain(*splits))
        gains = lp.gains(list(chain(*splits)), self._deadline).reshape(-1, 2)
        return list(splits[(gains / gap).clip(1e-4, 1).prod(axis=1).argmax()])

    def _offer(self, cycle: Ints) -> None:
        value = self._circuit.value(cycle)
        if value < self.value and self._circuit.is_feasible(cycle):
            self.cycle, self.value = cycle, value


def _short_cycles(circuit: Circuit, home: int) -> Iterator[Ints]:
    """Those of one or two nodes, which the LP lacks."""
    others = np.delete(np.arange(circuit.size), home)
    required = others[~circuit.is_optional[others]]
    if not len(required) and not circuit.is_open:
        yield np.array([home])
    if len(required) <= 1:
        yield from (np.array([home, node]) for node in (required if len(required) else others))


def _splits(point: Point) -> list[tuple[VisitCut, VisitCut]]:
    """Pairs of rules that split the routes by how often they cross the border of a set.

    The set is a node, or else the two ends of an edge; or a region that is entered only in part.
    """
    support, size = point.support, point.support.size
    few = _most_fractional(visits_of(support), _FRACTIONAL_VISIT)[:, np.newaxis]
    if not len(few):
        few = support.edges[_most_fractional(support.values, _FRACTIONAL_EDGE)]
    if not len(few):
        return []
    regions = list(dict.fromkeys(cut for cut, excuses in point.tight if len(excuses) == 1))
    entries = support.slacks(regions)[2] / 2 + 1
    sets = [border_cut(size, nodes, 2).cut for nodes in few]
    sets += list(compress(regions, (entries > 0.1) & (entries < 0.9)))[:_REGIONS]
    counts = (support.slacks(sets)[2] // 2 + 1).astype(int).tolist()
    return [
        (VisitCut(with_limit(cut, -2 * count)), VisitCut(with_limit(cut, 2 * count + 2)))
        for cut, count in zip(sets, counts, strict=True)
    ]


def _most_fractional(values: Floats, least: float) -> Ints:
    doubts = np.minimum(values, 1 - values)
    order = np.argsort(-doubts, kind="stable")[:_CANDIDATES]
    return order[doubts[order] > least]


def _cycles_in(point: Point, home: int) -> list[Ints]:
    """Both directions of the cycle that a whole solution is."""
    neighbours: dict[int, list[int]] = {}
    for a, b in point.support.edges[point.support.values > 0.5].tolist():
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    if home not in neighbours:
        return []
    cycle = [home, neighbours[home][0]]
    while (following := sum(neighbours[cycle[-1]]) - cycle[-2]) != home:
        cycle.append(following)
    return [np.array(cycle), np.array([home, *cycle[:0:-1]])]
