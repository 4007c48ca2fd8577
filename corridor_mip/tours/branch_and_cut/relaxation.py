"""The LP of one node of the tree: some of the edges, the degree rows, rules and cuts.

A *rule* is a row that is never dropped. One dear column relaxes those that come from branches.
The first tour's edges are always there, so the LP is never infeasible and always has duals.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.linear_model import Lines, Rows
from corridor_mip.solver.objective import cost_scale
from corridor_mip.solver.warm_lp import Basis, WarmLP
from corridor_mip.tours.branch_and_cut.instance import Instance
from corridor_mip.tours.branch_and_cut.pricing import Duals, rounded_duals
from corridor_mip.tours.branch_and_cut.settings import SETTINGS
from corridor_mip.tours.cuts.cut import Cut, Matrix
from corridor_mip.tours.cuts.separator import WeightedEdges

_RELAXING_COST = 16  # ceilings
_RULE = -(2**40)  # as an age, which never grows to that of a stale cut


class Snapshot(NamedTuple):
    """All that it takes to set up an LP again, on any worker."""

    chords: Ints
    rows: Sequence[Cut]
    ages: Ints
    basis: Basis | None


class Solution(NamedTuple):
    objective: float
    values: Floats  # of the edges
    reduced_costs: Floats
    duals: Duals


class Relaxation:
    """`edges` are those of the first tour, and then the chords."""

    def __init__(
        self, instance: Instance, is_fixed: Bools, snapshot: Snapshot, is_compiled: bool
    ) -> None:
        self.instance, self.is_compiled = instance, is_compiled
        self.edges = instance.tour_edges[:0]
        self.rows: list[Cut] = []
        self._limits, self._ages = np.zeros(0), np.zeros(0, np.int64)
        self._scale = cost_scale(np.array([instance.ceiling]), keep_integral=False)
        self._lp, degrees = WarmLP(), np.full(instance.size, 2.0)
        self._lp.add_rows(Rows(degrees, degrees, *Lines.empty(instance.size)))
        cost = np.array([_RELAXING_COST * instance.ceiling * self._scale])
        self._lp.add_columns(cost, np.zeros(1), np.full(1, np.inf))
        self._add_edges(instance.tour_edges, instance.tour_costs, is_fixed.astype(float))
        self.add_chords(snapshot.chords)
        self._add_rows(snapshot.rows, snapshot.ages)
        if snapshot.basis is not None:
            self._lp.basis = snapshot.basis

    @property
    def chords(self) -> Ints:
        return self.edges[self.instance.size :]

    @property
    def cuts(self) -> list[Cut]:
        return [self.rows[row] for row in np.flatnonzero(self._ages >= 0).tolist()]

    def snapshot(self) -> Snapshot:
        basis = self._lp.basis
        return Snapshot(self.chords, tuple(self.rows), self._ages, basis if basis.valid else None)

    def solve(self, deadline: Deadline) -> Solution | None:
        if (vertex := self._lp.solve(deadline)) is None:
            return None
        nodes, weights = np.split(vertex.duals / self._scale, [self.instance.size])
        self._ages = np.where((weights > 0) & (self._ages >= 0), 0, self._ages + 1)
        duals = rounded_duals(nodes, self.rows, weights, self._limits)
        reduced = vertex.reduced_costs[1:] / self._scale
        return Solution(vertex.objective / self._scale, vertex.values[1:], reduced, duals)

    def add_chords(self, chords: Ints) -> None:
        if len(chords):
            self._add_edges(chords, self.instance.chords.costs_of(chords), np.zeros(len(chords)))

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        self._add_rows(cuts, np.zeros(len(cuts), np.int64))

    def add_rules(self, rules: Sequence[Cut]) -> None:
        self._add_rows(rules, np.full(len(rules), _RULE))

    def drop_cuts(self, age: int) -> None:
        """Drop the cuts that have had no dual for this many solves. It must follow a solve."""
        size = self.instance.size
        if (self._ages >= age).any():
            is_stale = (self._ages >= age) & self._lp.basic_rows()[size:]
            self._lp.delete_rows(size + np.flatnonzero(is_stale))
            self.rows = [self.rows[row] for row in np.flatnonzero(~is_stale).tolist()]
            self._limits, self._ages = self._limits[~is_stale], self._ages[~is_stale]

    def drop_chords(self, is_dear: Bools) -> None:
        """The mask is over the edges, and must hold only some whose reduced cost is positive."""
        dear = self.instance.size + np.flatnonzero(is_dear[self.instance.size :])
        if len(dear):
            self._lp.delete_columns(1 + dear)
            self.edges = np.delete(self.edges, dear, axis=0)

    def prober(self, crossings: Sequence[Cut], deadline: Deadline) -> Callable[[int, bool], float]:
        """Estimates the objective under one of the cuts x(δ(S)) ≥ 4, or else under x(δ(S)) ≤ 2.

        It spoils the LP for further use.
        """
        lp, first = self._lp, self.instance.size + len(self.rows)
        rows, free = self._matrix(self.edges, crossings), np.full(len(crossings), np.inf)
        lp.add_rows(Rows(-free, free, rows.starts, 1 + rows.edges, rows.coefficients))
        basis = lp.basis

        def probe(index: int, is_crossed: bool) -> float:
            limit = rows.limits[index]
            lp.limit_row(first + index, *((limit, np.inf) if is_crossed else (-np.inf, limit - 2)))
            lp.basis = basis
            estimate = lp.estimate(SETTINGS.pivots, deadline)
            lp.limit_row(first + index, -np.inf, np.inf)
            return estimate / self._scale

        return probe

    def _matrix(self, edges: Ints, cuts: Sequence[Cut]) -> Matrix:
        graph = WeightedEdges(self.instance.size, edges, np.zeros(len(edges)), self.is_compiled)
        return graph.rows(cuts)

    def _add_edges(self, edges: Ints, costs: Floats, lower: Floats) -> None:
        count, size = len(edges), self.instance.size
        columns, rows, entries = np.repeat(np.arange(count), 2), edges.ravel(), np.ones(2 * count)
        if self.rows:
            cuts = self._matrix(edges, self.rows)
            owners = size + np.repeat(np.arange(len(self.rows)), np.diff(cuts.starts))
            columns, rows = np.append(columns, cuts.edges), np.append(rows, owners)
            entries = np.append(entries, cuts.coefficients)
        order = columns.argsort(kind="stable")
        starts = np.searchsorted(columns[order], np.arange(count + 1))
        matrix = Lines(starts, rows[order], entries[order])
        self._lp.add_columns(costs * self._scale, lower, np.ones(count), matrix)
        self.edges = np.concatenate([self.edges, edges])

    def _add_rows(self, cuts: Sequence[Cut], ages: Ints) -> None:
        if not cuts:
            return
        rows, always = self._matrix(self.edges, cuts), set(self.instance.rules)
        is_branch = (ages < 0) & [cut not in always for cut in cuts]
        places = rows.starts[:-1][is_branch]
        matrix = Lines(
            rows.starts + np.append(0, is_branch.cumsum()),
            np.insert(1 + rows.edges, places, 0),
            np.insert(rows.coefficients, places, 2.0),
        )
        self._lp.add_rows(Rows(rows.limits, np.full(len(cuts), np.inf), *matrix))
        self.rows += cuts
        self._limits, self._ages = np.append(self._limits, rows.limits), np.append(self._ages, ages)
