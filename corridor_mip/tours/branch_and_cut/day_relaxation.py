"""The LP of a working day on some of its edges, and the bound that its duals give over all.

Its rows are the degrees, the budgets, and then cuts and rules. Its first column is the *escape*:
dearer than the incumbent, it alone meets every row. So the LP always has duals.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import is_worth_compiling
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.linear_model import Lines, Rows
from corridor_mip.solver.objective import cost_scale
from corridor_mip.solver.warm_lp import WarmLP
from corridor_mip.tours.branch_and_cut.chords import cheapest_at_each_node, subtract_duals, sweep_of
from corridor_mip.tours.branch_and_cut.day_graph import ROUNDING, DayGraph
from corridor_mip.tours.cuts.cut import joined
from corridor_mip.tours.cuts.light_cuts import find_cuts_from_root
from corridor_mip.tours.cuts.separator import WeightedEdges
from corridor_mip.tours.cuts.support import ZERO
from corridor_mip.tours.cuts.visits import VisitCut, undirected

_ESCAPE = 4  # times the most that a better route can cost
_ATTRACTIVE = 1e-13  # of the escape's cost; a smaller gain is within HiGHS's tolerance
_NEW_EDGES, _CANDIDATES = 2, 30  # for each node
_PIVOTS = 30  # for an estimate
_STALE_AGE = 3  # solves without a dual, after which a cut is dropped


class Point(NamedTuple):
    """A solution of the LP. A route that uses an edge is worth `bound` plus its `reduced` cost."""

    bound: float
    reduced: Floats  # of all edges of the graph
    support: WeightedEdges  # undirected, and without loops
    tight: list[VisitCut]  # the cuts that have a dual, the largest first


class DayRelaxation:
    """For the routes that are worth less than `value`."""

    def __init__(self, graph: DayGraph, value: float) -> None:
        self.graph = graph = graph.only(graph.costs + graph.floor + graph.offset <= value)
        self._lp, self._columns = WarmLP(), np.zeros(0, np.int64)
        self._cuts: list[VisitCut] = []
        self._rules: Collection[VisitCut] = ()
        self._ages = np.zeros(0, np.int64)
        self._escape = _ESCAPE * (abs(value - graph.offset) - graph.floor)
        self._scale = cost_scale(np.array([self._escape]), keep_integral=False)
        sizes = np.maximum(np.abs(graph.budgets), -graph.uses.min(axis=1, initial=0.0))
        self._units = 2.0 ** np.frexp(sizes / graph.size)[1]  # of the budgets' rows
        degrees = np.ones(2 * graph.size) if graph.is_directed else np.full(graph.size, 2.0)
        self._degree_rows = len(degrees)
        self._limits = np.append(degrees, -graph.budgets / self._units)
        self._first_cut = count = len(self._limits)
        nothing = np.zeros(0, np.int64)
        upper = np.append(degrees, np.full(len(graph.budgets), np.inf))
        self._lp.add_rows(Rows(self._limits, upper, *_sparse(count, nothing, nothing, np.zeros(0))))
        escape = Lines(np.array([0, count]), np.arange(count), self._limits)
        cost = np.array([self._escape * self._scale])
        self._lp.add_columns(cost, np.zeros(1), np.full(1, np.inf), escape)
        self._add_edges(np.flatnonzero(graph.is_near))

    def solve(self, deadline: Deadline) -> Point | None:
        if (vertex := self._lp.solve(deadline)) is None:
            return None
        duals = vertex.duals / self._scale
        is_idle = duals[self._first_cut :] <= 0
        self._ages = np.where(is_idle, self._ages + 1, 0)
        share = 1 - vertex.values[0]  # what is left of each limit beside the escape
        values = vertex.values[1:] / share if share > ZERO else np.zeros(len(self._columns))
        support = undirected(
            self.graph.size, self.graph.edges[self._columns], values, self._is_compiled
        )
        rows = np.argsort(-duals[self._first_cut :], kind="stable")[: (~is_idle).sum()]
        tight = [self._cuts[row] for row in rows.tolist()]
        return Point(*self._priced(duals), support, tight)

    def add_attractive(self, point: Point) -> bool:
        """Add some edges whose reduced cost is negative. False if there is none."""
        is_new = point.reduced < -_ATTRACTIVE * self._escape
        is_new[self._columns] = False
        new, most = np.flatnonzero(is_new), _CANDIDATES * self.graph.size
        if len(new) > most:
            new = new[np.argpartition(point.reduced[new], most)[:most]]
        edges, reduced = self.graph.edges[new], point.reduced[new]
        self._add_edges(new[cheapest_at_each_node(edges, reduced, _NEW_EDGES)])
        return len(new) > 0

    def add_cuts(self, cuts: Sequence[VisitCut]) -> None:
        if not cuts:
            return
        edges = self.graph.edges[self._columns]
        limits, rows, columns, entries = self._entries(edges, cuts)
        rows, columns = (
            np.append(rows, np.arange(len(cuts))),
            np.append(1 + columns, [0] * len(cuts)),
        )
        matrix = _sparse(len(cuts), rows, columns, np.append(entries, limits))
        self._lp.add_rows(Rows(limits, np.full(len(cuts), np.inf), *matrix))
        self._cuts += cuts
        self._limits = np.append(self._limits, limits)
        self._ages = np.append(self._ages, np.zeros(len(cuts), np.int64))

    def drop_stale_cuts(self) -> None:
        """It must follow a solve."""
        is_stale = (self._ages >= _STALE_AGE) & self._lp.basic_rows()[self._first_cut :]
        is_stale &= np.array([cut not in self._rules for cut in self._cuts], dtype=bool)
        rows = self._first_cut + np.flatnonzero(is_stale)
        self._lp.delete_rows(rows)
        self._cuts = [self._cuts[row] for row in np.flatnonzero(~is_stale).tolist()]
        self._limits, self._ages = np.delete(self._limits, rows), self._ages[~is_stale]

    def impose(self, rules: Sequence[VisitCut]) -> None:
        """These rows hold from now on, in place of the last rules."""
        old, self._rules = set(self._rules), set(rules)
        lifted = old - self._rules
        for row, cut in enumerate(self._cuts, start=self._first_cut):
            if cut in lifted:
                self._limit_row(row, -np.inf)
        self.add_cuts([rule for rule in rules if rule not in old])

    def gains(self, rules: Sequence[VisitCut], deadline: Deadline) -> Floats:
        """Estimates by how much each of these rules alone would raise the bound."""
        before, first = self._lp.estimate(_PIVOTS, deadline), len(self._limits)
        self.add_cuts(rules)
        limits, basis = dict(enumerate(self._limits[first:].tolist(), first)), self._lp.basis
        for row in limits:
            self._limit_row(row, -np.inf)
        estimates = []
        for row, limit in limits.items():
            self._limit_row(row, limit)
            estimates.append(self._lp.estimate(_PIVOTS, deadline))
            self._limit_row(row, -np.inf)
            self._lp.basis = basis
        self._ages[first - self._first_cut :] = _STALE_AGE
        return (np.array(estimates) - before) / self._scale

    def rule_out(self, is_useless: Bools) -> None:
        """Price these edges no more, unless the LP has them."""
        is_kept = ~is_useless
        is_kept[self._columns] = True
        if is_kept.mean() < 0.8:  # else the copy takes longer than it saves
            self.graph, self._columns = (
                self.graph.only(is_kept),
                is_kept.cumsum()[self._columns] - 1,
            )

    @property
    def _is_compiled(self) -> bool:
        return is_worth_compiling(find_cuts_from_root, len(self.graph.edges))

    def _limit_row(self, row: int, limit: float) -> None:
        self._lp.limit_row(row, limit, np.inf)
        self._limits[row] = limit

    def _priced(self, duals: Floats) -> tuple[float, Floats]:
        """The bound and the reduced costs, whatever HiGHS's tolerances did to the duals."""
        graph, limits = self.graph, self._limits
        is_void = (duals < 0) | (limits == -np.inf)
        duals[self._degree_rows :][is_void[self._degree_rows :]] = 0.0
        degrees, budgets, weights = np.split(duals, [self._degree_rows, self._first_cut])
        most_paid = 4 * (weights * [1 + len(cut.excuses) for cut in self._cuts]).sum()  # to an edge
        unit = 2.0 ** max(-1000, math.frexp(most_paid)[1] - 52)
        weights[:] = np.rint(weights / unit) * unit  # which a sweep adds up without error
        used = np.flatnonzero(weights)
        cuts, excused = [self._cuts[row] for row in used.tolist()], np.zeros(graph.size)
        for cut, weight in zip(cuts, weights[used].tolist(), strict=True):
            for node in cut.excuses:
                excused[node] += 2 * weight

        tails, heads = graph.edges.T
        reduced = graph.costs - degrees[tails] - degrees[-graph.size :][heads]
        for price, uses in zip(budgets / self._units, graph.uses, strict=True):
            reduced += price * uses
        loops = np.flatnonzero(tails == heads)
        reduced[loops] -= excused[tails[loops]]
        is_compiled = self._is_compiled
        sets = joined(each.cut for each in cuts)
        sweep = sweep_of(np.zeros(graph.size), sets, weights[used], is_compiled)
        subtract_duals(sweep, graph.edges, reduced, is_compiled)
        paid = duals[duals != 0] * limits[duals != 0]
        terms = np.concatenate([[graph.offset], paid, reduced[reduced < 0]])
        sizes = 2 * np.abs(terms).sum() + graph.size * most_paid
        return float(terms.sum() - ROUNDING * sizes), reduced

    def _add_edges(self, new: Ints) -> None:
        if not len(new):
            return
        graph, count = self.graph, len(new)
        edges, uses = graph.edges[new], -graph.uses[:, new] / self._units[:, np.newaxis]
        budgets = np.repeat(np.arange(self._degree_rows, self._first_cut), count)
        _, cuts, members, entries = self._entries(edges, self._cuts)
        heads = self._degree_rows - graph.size + edges[:, 1]
        matrix = _sparse(
            count,
            np.append(np.tile(np.arange(count), 2 + len(uses)), members),
            np.concatenate([edges[:, 0], heads, budgets, self._first_cut + cuts]),
            np.concatenate([np.ones(2 * count), uses.ravel(), entries]),
        )
        self._lp.add_columns(
            graph.costs[new] * self._scale, np.zeros(count), np.ones(count), matrix
        )
        self._columns = np.append(self._columns, new)

    def _entries(self, edges: Ints, cuts: Sequence[VisitCut]) -> tuple[Floats, Ints, Ints, Floats]:
        """The limits of cuts, and the cut, edge and size of their entries, which may repeat."""
        size, is_loop = self.graph.size, edges[:, 0] == edges[:, 1]
        graph = WeightedEdges(size, edges, np.zeros(len(edges)), self._is_compiled)
        rows = graph.rows([each.cut for each in cuts])
        loops = dict(zip(edges[is_loop, 0].tolist(), np.flatnonzero(is_loop).tolist(), strict=True))
        pairs = [(row, loops[n]) for row, cut in enumerate(cuts) for n in cut.excuses if n in loops]
        excused, excusing = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        owners = np.append(np.repeat(np.arange(len(cuts)), np.diff(rows.starts)), excused)
        entries = np.append(rows.coefficients, np.full(len(pairs), 2.0))
        return rows.limits, owners, np.append(rows.edges, excusing), entries


def _sparse(count: int, owners: Ints, indices: Ints, entries: Floats) -> Lines:
    """Entries at the same place are added up."""
    keys, places = np.unique(owners << 32 | indices, return_inverse=True)
    sums = np.bincount(places, entries).astype(float)
    keys, sums = keys[sums != 0], sums[sums != 0]
    return Lines(np.searchsorted(keys >> 32, np.arange(count + 1)), keys & 0xFFFFFFFF, sums)
