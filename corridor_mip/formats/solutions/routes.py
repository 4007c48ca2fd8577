"""The form of a route, with or without times, and of its latency."""

import textwrap
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.named.tsplib_sections import END_OF_LIST, TsplibFile, is_tsplib, node_ids
from corridor_mip.formats.solutions import maps
from corridor_mip.formats.solutions.orders import OrderForm
from corridor_mip.formats.solutions.sheets import Sheet, require_workbook_rows
from corridor_mip.formats.solutions.stop_labels import labels_along, node_numbers, single_line
from corridor_mip.formats.solutions.table import (
    Cell,
    Column,
    Table,
    figure_text,
    name_columns,
    numbered,
    numbers,
)
from corridor_mip.sequences.problems import Latency
from corridor_mip.tours.problem.route_problem import circuit_of, cities_of, times_of
from corridor_mip.tours.problem.time_inputs import Times, clock_text
from corridor_mip.tours.tsp import TSP, is_on_globe, streets_of, with_return

_MAP_SUFFIXES = (".geojson", ".gpx")


class RouteForm(OrderForm):
    suffixes = (*OrderForm.suffixes, ".tour", *_MAP_SUFFIXES)
    counter = "stop"

    def __init__(self, problem: TSP | Latency) -> None:
        self.tsp = problem if isinstance(problem, TSP) else problem.tsp
        self.times = times_of(self.tsp)
        self.day = circuit_of(self.tsp).day
        self.may_lack = bool(circuit_of(self.tsp).is_optional.any())
        super().__init__(problem, cities_of(self.tsp), "the route", self.may_lack)

    def table(self, solution: list[int]) -> Table:
        """With times, a tour has a row for its return. The cities that it leaves out come last."""
        tsp, legs = self.tsp, self.tsp.legs(solution)
        passed = [*solution, solution[0]] if self.times and tsp.closed else solution
        cities = [*passed, *self._left_out(solution)]
        so_far = list(accumulate(legs, initial=0))[: len(passed)]
        stops = tsp.schedule(solution) if self.times else []
        total = "arrival" if isinstance(self.problem, Latency) else "cost_so_far"
        return [
            *name_columns(cities, labels_along(self.things, cities)),
            Column("cost_to_next", legs),
            *(_time_columns(self.times, stops, len(solution)) if self.times else ()),
            Column(self.counter, range(1, len(solution) + 1)),
            Column(total, so_far, extra="total" if self.day else ""),
            *self._prize_columns(cities, len(passed)),
            *(_break_columns(self.times, stops) if self.times else ()),
            *(_window_columns(self.times, cities) if self.times else ()),
            *self._coordinate_columns(cities),
            *self._via_columns(solution),
        ]

    def summary(self, solution: list[int]) -> dict[str, str]:
        length = figure_text(sum(self.tsp.legs(solution)))
        title = "back at" if self.tsp.closed else "ends at"
        if isinstance(self.problem, Latency):
            return {title: length}
        lines = {"cost": length} if self.day or circuit_of(self.tsp).minimizes_finish else {}
        if self.may_lack:
            lines["left out"] = f"{self.tsp.size - len(solution)} of {self.tsp.size} cities"
        if self.times is None:
            return lines
        stops, text = self.tsp.schedule(solution), self.times.text
        if "late" in stops[0]:
            delays = [stop["late"] for stop in stops if stop["late"]]
            total = f", by {figure_text(sum(delays))} in all" * bool(delays)
            lines["late"] = f"{len(delays)} of {len(solution)} cities{total}"
        if "breaks" in stops[0]:
            breaks = [each for stop in stops for each in stop["breaks"]]
            lines["breaks"] = _spans(self.times, breaks) or "none"
        if self.times.day.leaves_freely:
            lines["starts at"] = text(stops[0]["begin"])
        return lines | {title: text(stops[-1]["departure"])}

    def fields(self, solution: list[int]) -> dict[str, Any]:
        fields = super().fields(solution) | {"legs": self.tsp.legs(solution)}
        if self.may_lack:
            out = self._left_out(solution)
            fields.update(left_out=out, left_out_labels=labels_along(self.things, out))
        if self.times is not None:
            fields.update(schedule=self.tsp.schedule(solution), times_of_day=self.times.has_clock)
        if streets_of(self.tsp) is not None:
            fields["walk"] = list(map(str, self.tsp.walk(solution)))
        return fields

    def require_suffix(self, suffix: str) -> None:
        super().require_suffix(suffix)
        if suffix in _MAP_SUFFIXES:
            maps.require_globe(self.tsp)
        elif suffix == ".xlsx":
            require_workbook_rows(self.tsp.size + bool(self.times and self.tsp.closed))

    def content(self, solution: list[int], path: Path) -> str | bytes:
        if (suffix := path.suffix.lower()) == ".tour":
            return self._tsplib_text(solution, path)
        if suffix == ".geojson":
            return maps.geojson_text(self.tsp, solution, self.table(solution))
        if suffix == ".gpx":
            return maps.gpx_text(self.tsp, solution, self._left_out(solution), path.stem)
        return super().content(solution, path)

    def from_json(self, document: dict[str, Any]) -> list[int]:
        if document.get("type") == "FeatureCollection":
            return self.from_sheet(maps.sheet_in_geojson(document))
        return super().from_json(document)

    def from_sheet(self, sheet: Sheet) -> list[int]:
        has_ticks = self.may_lack and "visited" in sheet.columns
        return super().from_sheet(sheet.ticked("visited") if has_ticks else sheet)

    def from_text(self, text: str) -> list[int]:
        if maps.is_gpx(text):
            return self.from_sheet(maps.sheet_in_gpx(text))
        return super().from_text(text)

    def from_list(self, text: str) -> list[int]:
        return self._from_tsplib(TsplibFile(text)) if is_tsplib(text) else super().from_list(text)

    def _left_out(self, route: list[int]) -> list[int]:
        return np.setdiff1d(np.arange(self.tsp.size), route).tolist()

    def _prize_columns(self, cities: list[int], passed: int) -> Table:
        if self.day is None or not self.may_lack:
            return []
        prizes = np.where(self.day.is_optional, self.day.prizes, np.nan)[cities]
        visited = [int(row < passed) for row in range(len(cities))]
        return [Column("visited", visited), Column("prize", numbers(prizes), extra="prize")]

    def _coordinate_columns(self, cities: list[int]) -> Table:
        if (points := self.tsp.coordinates) is None:
            return []
        axes = points.shape[1]
        names = list("xyz")[:axes] if axes <= 3 else numbered("x", axes)
        names = ["latitude", "longitude"] if is_on_globe(self.tsp) else names
        return [
            Column(name, numbers(values), extra="place")
            for name, values in zip(names, points[cities].T, strict=True)
        ]

    def _via_columns(self, route: list[int]) -> Table:
        if (streets := streets_of(self.tsp)) is None:
            return []
        paths = streets.paths(with_return(self.tsp, route), self.tsp.legs(route))
        texts = [" > ".join(str(streets.nodes[node]) for node in path) or None for path in paths]
        return [Column("via", texts, is_text=True)]

    def _tsplib_text(self, route: list[int], path: Path) -> str:
        nodes = node_numbers(self.things)
        out = " ".join(str(nodes[city]) for city in self._left_out(route))
        lines = [
            f"NAME : {single_line(path.name)}",
            f"COMMENT : Length = {sum(self.tsp.legs(route))}",
            *(f"COMMENT : Left out = {line}" for line in textwrap.wrap(out, 60)),
            "TYPE : TOUR",
            f"DIMENSION : {self.tsp.size}",
            "TOUR_SECTION",
            *(str(nodes[city]) for city in route),
            "-1",
            "EOF",
        ]
        return "\n".join(lines) + "\n"

    def _from_tsplib(self, file: TsplibFile) -> list[int]:
        if "TOUR_SECTION" not in file.sections:
            raise InputError("the file has no TOUR_SECTION")
        if file.dimension() not in (None, size := self.tsp.size):
            message = f"DIMENSION is {file.dimension()}, but the problem has {size} cities"
            raise file.error("DIMENSION", message)
        tokens = file.tokens("TOUR_SECTION")
        nodes = [*node_ids(tokens).tolist(), END_OF_LIST]
        end = nodes.index(END_OF_LIST)
        if set(nodes[end:]) != {END_OF_LIST}:
            doubt("the file holds several tours, and the first was read")
        return self.matcher.by_numbers(nodes[:end], tokens.where)


def _time_columns(times: Times, stops: list[dict[str, Any]], count: int) -> Table:
    served = stops[:count]  # nothing follows the return
    return [
        Column("arrival", _shown(times, [stop["arrival"] for stop in stops])),
        Column("wait", [stop["wait"] for stop in served]),
        Column("begin", _shown(times, [stop["begin"] for stop in served])),
        Column("departure", _shown(times, [stop["departure"] for stop in served])),
        *([Column("late", [stop["late"] for stop in stops])] if "late" in stops[0] else ()),
    ]


def _break_columns(times: Times, stops: list[dict[str, Any]]) -> Table:
    if "breaks" not in stops[0]:
        return []
    texts = [_spans(times, stop["breaks"]) or None for stop in stops]
    return [Column("breaks_before", texts, is_text=True, extra="breaks")]


def _spans(times: Times, spans: list[list[float]]) -> str:
    """Without a dash, since a spreadsheet takes 10-12 for a date."""
    return "; ".join(" to ".join(map(times.text, span)) for span in spans)


def _window_columns(times: Times, cities: list[int]) -> Table:
    """A pair of columns for each city's first window, one for its second, and so on."""
    if (times.day.windows == [0, np.inf]).all():
        return []
    columns, rows = [], map(times.day.windows_of, cities)
    for number, own in enumerate(zip_longest(*rows, fillvalue=(np.nan, np.nan)), start=1):
        windows, suffix = np.array(own), f"_{number}" * (number > 1)
        windows[(windows == [0, np.inf]).all(axis=1)] = np.nan
        windows[windows == np.inf] = np.nan
        columns += [
            Column(name + suffix, _shown(times, numbers(ends)), extra=f"window{suffix}")
            for name, ends in zip(("opens", "closes"), windows.T, strict=True)
        ]
    return columns


def _shown(times: Times, values: list[Any]) -> list[Cell]:
    """Times of day are text."""
    return [clock_text(v) if times.has_clock and v is not None else v for v in values]
