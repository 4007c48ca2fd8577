"""The times of a working day in MTZ: leaving, several windows, lateness, the shift and breaks.

The rows let a route wait for longer than it has to. That never gains anything.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pulp

from corridor_mip.solver.pulp_model import linear, total
from corridor_mip.tours.mip.assignment import Assignment, NamedRow
from corridor_mip.tours.mip.day_graph import Hours
from corridor_mip.tours.mip.time_rows import LATEST_ORIGIN, TimeRows
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.day import GRACE, with_grace


class _Break(NamedTuple):
    name: str
    earliest: float
    latest: float
    length: float
    begin: pulp.LpVariable
    is_skipped: pulp.LpVariable
    after: dict[int, pulp.LpVariable]  # 1 for the node whose leg has the break
    legs: dict[int, list[tuple[int, pulp.LpVariable]]]  # per node, the heads and arcs that could


class DayTimes(TimeRows):
    """Adds the variables `leaving`, ``late[j]``, and for break k those of `_Break`."""

    def __init__(self, mtz: Assignment, circuit: Circuit, home: int, hours: Hours) -> None:
        assert circuit.day is not None
        assert circuit.timing is not None
        origin = math.floor(hours.opens[home]) if hours.opens[home] > LATEST_ORIGIN else 0
        super().__init__(mtz, circuit, home, (origin, hours.opens - origin, hours.closes - origin))
        self._day, self._service = circuit.day, circuit.timing.service.tolist()
        self._depot = home if circuit.is_open else None
        self._is_integral = circuit.timing.is_integral
        self._noise = 0.0 if self._is_integral else 4 * GRACE * float(hours.closes.max())
        self._due = (self._day.due - origin).tolist()
        self._last_leaving = hours.last_leaving - origin
        self.leaving = self._variable("leaving", self._opens[home], self._last_leaving)
        self.late = {
            node: self._variable(f"late_{node}", 0, self._closes[node] - self._due[node])
            for node in np.flatnonzero(self._day.is_soft).tolist()
            if self._gap(self._due[node], self._closes[node])
        }
        self._breaks = [self._new_break(k, *row) for k, row in enumerate(self._day.breaks.tolist())]
        for each in self._breaks:
            for node, is_here in each.after.items():
                self._pauses[node].append((is_here, each.length))

    def rows(self) -> Iterator[NamedRow]:
        yield self.total_row()
        yield from self._window_rows()
        yield from self._lateness_rows()
        yield from self._punctual_start_rows()
        yield from self._max_duration_rows()
        for each in self._breaks:
            yield from self._break_choice_rows(each)
            yield from self._break_begin_rows(each)
            yield from self._break_end_rows(each)
        yield from self._break_order_rows()

    def cost(self) -> pulp.LpAffineExpression:
        """The measure, if it is one of time, and the cost of lateness."""
        finish = self.t[self._home]
        spans = {"finish_time": finish + self.origin, "duration": finish - self.leaving}
        fines = ((late, float(self._day.late_costs[node])) for node, late in self.late.items())
        return linear(fines) + spans.get(self._day.measure, 0)

    def _window_rows(self) -> Iterator[NamedRow]:
        """``sum(w) == 1 - x[j, j]`` and ``sum(opens * w) <= t[j] <= sum(closes * w)``."""
        for node in np.flatnonzero(np.diff(self._day.first_window) > 1).tolist():
            (time, last), first = self._begin_at(node), self._opens[node]
            windows = self._reachable_windows(node, first, last)
            picks = [(self._binary(f"window_{node}_{k}"), each) for k, each in enumerate(windows)]
            delays = linear((w, self._gap(first, opens)) for w, (opens, _) in picks)
            advances = linear((w, self._gap(closes, last)) for w, (_, closes) in picks)
            yield (
                f"day_window_{node}",
                total(w for w, _ in picks) + self._mtz.loops.get(node, 0) == 1,
            )
            yield f"day_window_opens_{node}", time >= first + delays
            yield f"day_window_closes_{node}", time <= last - advances

    def _lateness_rows(self) -> Iterator[NamedRow]:
        """``late[j] >= t[j] - due[j]``. A city that is left out is never late."""
        for node, late in self.late.items():
            excuse = self._gap(self._due[node], self._opens[node]) * self._mtz.loops.get(node, 0)
            yield f"day_lateness_{node}", late >= self.t[node] - self._due[node] - excuse

    def _punctual_start_rows(self) -> Iterator[NamedRow]:
        """A path leaves within a window of its first city, even if that may be served late."""
        for node, late in self.late.items():
            if (is_first := self._mtz.x.get((self._depot, node))) is not None:
                most = self._closes[node] - self._due[node]
                yield f"day_first_{node}", late <= most * (1 - is_first)

    def _max_duration_rows(self) -> Iterator[NamedRow]:
        """``t[home] - leaving <= max_duration``."""
        if (limit := self._day.max_duration) < math.inf:
            yield "day_max_duration", self.t[self._home] - self.leaving <= self._graced(limit)

    def _break_choice_rows(self, rest: _Break) -> Iterator[NamedRow]:
        """A break is on one leg that the route takes, unless the route has finished in time."""
        yield f"day_{rest.name}", total([*rest.after.values(), rest.is_skipped]) == 1
        for node, is_here in rest.after.items():
            yield f"day_{rest.name}_leg_{node}", is_here <= total(x for _, x in rest.legs[node])
        overtime = self.t[self._home] - rest.latest
        most = self._closes[self._home] - rest.latest
        yield from self._unless(f"{rest.name}_due", overtime, most, 1 - rest.is_skipped)

    def _break_begin_rows(self, rest: _Break) -> Iterator[NamedRow]:
        """``begin >= t[i] + service[i] - M * (1 - after[i])``."""
        for node, is_here in rest.after.items():
            (time, last), service = self._begin_at(node), self._service[node]
            excess, most = time + service - rest.begin, last + service - rest.earliest
            yield from self._unless(f"{rest.name}_begins_{node}", excess, most, 1 - is_here)

    def _break_end_rows(self, rest: _Break) -> Iterator[NamedRow]:
        """``t[j] >= begin + length - M * (2 - after[i] - x[i, j])``."""
        for i, is_here in rest.after.items():
            for j, x in rest.legs[i]:
                excess = rest.begin + rest.length - self.t[j]
                most = rest.latest + rest.length - self._opens[j]
                yield from self._unless(f"{rest.name}_ends_{i}_{j}", excess, most, 2 - is_here - x)

    def _break_order_rows(self) -> Iterator[NamedRow]:
        """A break that is taken begins after the one before it has ended."""
        for one, other in pairwise(self._breaks):
            yield f"day_{other.name}_in_turn", one.is_skipped <= other.is_skipped
            excess = one.begin + one.length - other.begin
            most = one.latest + one.length - other.earliest
            yield from self._unless(f"{other.name}_follows", excess, most, other.is_skipped)

    def _unless(self, name: str, excess: Any, most: float, excuse: Any) -> Iterator[NamedRow]:
        """``excess <= 0`` unless `excuse` is at least 1. The bounds keep `excess` within `most`."""
        if most > 0:
            yield f"day_{name}", excess <= max(most, self._smallest) * excuse

    def _new_break(self, number: int, earliest: float, latest: float, length: float) -> _Break:
        name = f"break_{number}"
        earliest, latest = earliest - self.origin, self._graced(latest) - self.origin
        legs = defaultdict(list)
        for i, j, x, _ in self._legs:
            is_in_time = self._opens[i] + self._service[i] <= latest
            if is_in_time and earliest + length <= self._closes[j] and self._depot not in (i, j):
                legs[i].append((j, x))
        after = {node: self._binary(f"{name}_after_{node}") for node in legs}
        begin = self._variable(f"{name}_begin", earliest, latest)
        is_skipped = self._binary(f"{name}_skipped")
        return _Break(name, earliest, latest, length, begin, is_skipped, after, legs)

    def _reachable_windows(self, node: int, first: float, last: float) -> list[list[float]]:
        """Those that meet the time from `first` to `last`. A soft last window has no end."""
        windows = np.array([(a, self._graced(b)) for a, b in self._day.windows_of(node)])
        if self._day.is_soft[node]:
            windows[-1, 1] = math.inf
        windows -= self.origin
        return windows[(windows[:, 0] <= last) & (windows[:, 1] >= first)].tolist()

    def _gap(self, earlier: float, later: float) -> float:
        """At least 0. One that is only rounding would make its row badly scaled."""
        return later - earlier if later - earlier > self._noise else 0.0

    def _graced(self, limit: float) -> float:
        return limit if self._is_integral else with_grace(limit)

    def _variable(self, name: str, lowest: float, highest: float) -> pulp.LpVariable:
        return self._mtz.model.problem.add_variable(f"day_{name}", lowest, highest)

    def _binary(self, name: str) -> pulp.LpVariable:
        return self._mtz.model.problem.add_variable(f"day_{name}", 0, 1, pulp.LpInteger)
