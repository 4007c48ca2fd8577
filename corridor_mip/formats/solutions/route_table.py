"""A route as a table: whole for a file, and rounded for people."""

import math
from itertools import accumulate, zip_longest
from typing import Any

import numpy as np

from corridor_mip.formats.solutions.stop_labels import labels_along
from corridor_mip.formats.solutions.table import Cell, Column, Table, numbered, numbers
from corridor_mip.notation.clock import Clock
from corridor_mip.notation.units import HOUR, MINUTE
from corridor_mip.tours.problem.route_problem import (
    circuit_of,
    cities_of,
    numeric_schedule,
    times_of,
)
from corridor_mip.tours.tsp import TSP, details_of, is_on_globe, streets_of, with_return

LEFT_OUT, NOT_ROUTED = "left out", "not routed: no coordinates"


class RouteTable:
    """The stops, the return of a tour with times, the cities left out, and the rows not routed."""

    def __init__(self, tsp: TSP, route: list[int], total: str = "cost_so_far") -> None:
        self.tsp, self.route, self.legs, self._total = tsp, route, tsp.legs(route), total
        self.times, self.details = times_of(tsp), details_of(tsp)
        self.clock = self.times.clock if self.times else Clock()
        self.stops = numeric_schedule(tsp, self.times, route) if self.times else []
        self.passed = [*route, route[0]] if self.times and tsp.closed else route
        self.left_out = np.setdiff1d(np.arange(tsp.size), route).tolist()
        self.cities = [*self.passed, *self.left_out]
        self.rows = [*self.cities, *range(tsp.size, tsp.size + len(self.details.unrouted))]
        self.labels = labels_along(cities_of(tsp), self.cities) or []
        # Seconds matter only on a short route.
        span = self.stops[-1]["departure"] - self.stops[0]["begin"] if self.stops else 0
        self._is_long = span * self.clock.unit > HOUR

    def saved(self) -> Table:
        reasons = [LEFT_OUT] * len(self.left_out) + [NOT_ROUTED] * len(self.details.unrouted)
        has_reasons = reasons or circuit_of(self.tsp).is_optional.any()
        labels = [
            *self.labels,
            *[None] * (len(self.cities) - len(self.labels)),
            *self.details.unrouted,
        ]
        first = [
            Column("stop", range(1, len(self.route) + 1)),
            Column("label", labels, is_text=True),
            *self._saved_times(),
            *([Column("not_visited", [None] * len(self.passed) + reasons)] if has_reasons else ()),
        ]
        last = [
            Column("index", self.cities),
            Column("cost_to_next", self.legs),
            Column(self._total, self._so_far()),
            *self._prizes(),
            *self._coordinates(),
            *self._via(),
        ]
        return self._with_details(first, last)

    def shown(self) -> Table:
        """In the order in which a narrow screen keeps the extras."""
        largest = max((abs(leg) for leg in self.legs if 0 < abs(leg) < math.inf), default=1)
        decimals = max(2, 2 - math.floor(math.log10(largest)))
        so_far = [round(cost, decimals) for cost in self._so_far()]
        return [
            Column("index", self.cities),
            Column("label", self.labels),
            Column("stop", range(1, len(self.route) + 1)),
            Column("cost_to_next", [round(leg, decimals) for leg in self.legs]),
            *self._shown_times(),
            *self._prizes(),
            Column(self._total, so_far, extra="total" if self.times or self.left_out else ""),
            *self._via(),
        ]

    def brief(self, time: float) -> str:
        return self.clock.brief(time, to_minute=self._is_long)

    def windows_text(self, city: int, between: str = ", ") -> str:
        windows = self.times.day.windows_of(city).tolist() if self.times else []
        texts = [
            f"{self.brief(opens)}-{self.brief(closes)}"
            if opens and closes < math.inf
            else (f"from {self.brief(opens)}" if opens else f"by {self.brief(closes)}")
            for opens, closes in windows
            if opens or closes < math.inf
        ]
        return between.join(texts)

    def spans_text(self, spans: list[list[float]], is_brief: bool = True) -> str:
        """Without a dash, since a spreadsheet takes 10-12 for a date."""
        text = self.brief if is_brief else self.clock.text
        return "; ".join(" to ".join(map(text, span)) for span in spans)

    def minutes(self, duration: float) -> float:
        """Rounded for people, but never to nothing. Plain numbers keep their unit."""
        if self.clock.form == "number" or duration == math.inf:
            return duration
        minutes = duration * self.clock.unit / MINUTE
        return max(round(minutes), int(minutes > 1e-6)) if self._is_long else round(minutes, 1)

    def _of_stops(self, name: str) -> list[Any]:
        stops = self.stops if name in ("arrival", "late") else self.stops[: len(self.route)]
        return [stop[name] for stop in stops]

    def _so_far(self) -> list[float]:
        return list(accumulate(self.legs, initial=0))[: len(self.passed)]

    def _saved_times(self) -> Table:
        if self.times is None:
            return []
        columns = [
            Column(name, cells if name in ("wait", "late") else self._as_given(cells))
            for name in ("arrival", "wait", "begin", "departure", "late")
            if name in self.stops[0] and (cells := self._of_stops(name))
        ]
        if self.clock.form == "unix":
            columns.insert(
                1, Column("arrival_utc", [*map(self.clock.moment, self._of_stops("arrival"))])
            )
        rows = map(self.times.day.windows_of, self.cities) if self.times.has_windows else ()
        for number, own in enumerate(zip_longest(*rows, fillvalue=(np.nan, np.nan)), start=1):
            windows, suffix = np.array(own), f"_{number}" * (number > 1)
            windows[(windows == [0, np.inf]).all(axis=1)] = np.nan
            windows[windows == np.inf] = np.nan
            columns += [
                Column(name + suffix, self._as_given(numbers(ends)))
                for name, ends in zip(("opens", "closes"), windows.T, strict=True)
            ]
        return columns + self._breaks(is_brief=False)

    def _as_given(self, times: list[Any]) -> list[Cell]:
        """Times of day are text, and dates are dates."""
        if not self.clock.counts_minutes:
            return times
        return [None if t is None else self.clock.moment(t) or self.clock.text(t) for t in times]

    def _shown_times(self) -> Table:
        if self.times is None:
            return []
        show = (lambda time: time) if self.clock.form == "number" else self.brief
        columns = {
            name: [*map(self.minutes if name in ("wait", "late") else show, self._of_stops(name))]
            for name in ("arrival", "wait", "begin", "departure", "late")
            if name in self.stops[0]
        }
        dates = [
            f"{day:%Y-%m-%d}" for t in self._of_stops("arrival") if (day := self.clock.moment(t))
        ]
        windows = list(map(self.windows_text, self.cities))
        return [
            *([Column("date", dates, extra="date")] if dates else ()),
            *(Column(name, own, extra=name * (name == "begin")) for name, own in columns.items()),
            *([Column("window", windows, is_text=True)] if any(windows) else ()),
            *self._breaks(is_brief=True),
        ]

    def _breaks(self, is_brief: bool) -> Table:
        if "breaks" not in self.stops[0]:
            return []
        texts = [self.spans_text(stop["breaks"], is_brief) or None for stop in self.stops]
        return [Column("breaks_before", texts, is_text=True, extra="breaks")]

    def _prizes(self) -> Table:
        day = circuit_of(self.tsp).day
        if day is None or not day.is_optional.any():
            return []
        prizes = np.where(day.is_optional, day.prizes, np.nan)[self.cities]
        visited = [int(row < len(self.passed)) for row in range(len(self.rows))]
        return [Column("visited", visited), Column("prize", numbers(prizes), extra="prize")]

    def _coordinates(self) -> Table:
        if (points := self.tsp.coordinates) is None:
            return []
        axes = points.shape[1]
        names = list("xyz")[:axes] if axes <= 3 else numbered("x", axes)
        names = ["latitude", "longitude"] if is_on_globe(self.tsp) else names
        return list(map(Column, names, map(numbers, points[self.cities].T)))

    def _via(self) -> Table:
        if (streets := streets_of(self.tsp)) is None:
            return []
        paths = streets.paths(with_return(self.tsp, self.route), self.legs)
        texts = [" > ".join(str(streets.nodes[node]) for node in path) or None for path in paths]
        return [Column("via", texts, is_text=True)]

    def _with_details(self, first: Table, last: Table) -> Table:
        """The user's columns go between. None may pass for one of ours when the file is read."""
        ours, theirs = {column.name: column for column in (*first, *last)}, []
        for name in self.details.columns:
            values = self.details.values(name)
            cells, key = [values[row] for row in self.rows], name.strip().lower()
            if key in ours and name in self.details.used:
                own = [*ours[key].cells, *[None] * len(cells)][: len(self.cities)]
                ours[key] = ours[key]._replace(cells=own + cells[len(own) :])
            else:
                theirs.append(Column(name + " (input)" * (key in ours or key == "visited"), cells))
        columns = list(ours.values())
        return [*columns[: len(first)], *theirs, *columns[len(first) :]]
