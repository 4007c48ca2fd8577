"""The form of a route, with or without times, and of its latency."""

import textwrap
from pathlib import Path
from typing import Any

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.named.tsplib_sections import END_OF_LIST, TsplibFile, is_tsplib, node_ids
from corridor_mip.formats.solutions import maps, page
from corridor_mip.formats.solutions.documents import document_in
from corridor_mip.formats.solutions.orders import OrderForm
from corridor_mip.formats.solutions.route_table import NOT_ROUTED, RouteTable
from corridor_mip.formats.solutions.sheets import Sheet, require_workbook_rows
from corridor_mip.formats.solutions.stop_labels import labels_along, node_numbers, single_line
from corridor_mip.formats.solutions.table import (
    Table,
    figure_text,
)
from corridor_mip.sequences.problems import Latency
from corridor_mip.tours.problem.route_problem import circuit_of, cities_of, times_of
from corridor_mip.tours.problem.stop_details import listing
from corridor_mip.tours.tsp import TSP, details_of, streets_of

_MAP_SUFFIXES = (".geojson", ".gpx")


class RouteForm(OrderForm):
    suffixes = (*OrderForm.suffixes, ".html", ".tour", *_MAP_SUFFIXES)
    counter = "stop"

    def __init__(self, problem: TSP | Latency) -> None:
        self.tsp = problem if isinstance(problem, TSP) else problem.tsp
        self.times = times_of(self.tsp)
        self.unrouted = details_of(self.tsp).unrouted
        self.may_lack = bool(circuit_of(self.tsp).is_optional.any())
        super().__init__(problem, cities_of(self.tsp), "the route", self.may_lack)

    def table(self, solution: list[int]) -> Table:
        return self._rows(solution).saved()

    def shown(self, solution: list[int]) -> Table:
        return self._rows(solution).shown()

    def figure(self, value: float) -> str:
        return figure_text(value, decimals=4)

    def summary(self, solution: list[int]) -> dict[str, str]:
        rows, circuit = self._rows(solution), circuit_of(self.tsp)
        title, lines = "back at" if self.tsp.closed else "ends at", {}
        if isinstance(self.problem, Latency):
            lines[title] = self.figure(sum(rows.legs))
        elif circuit.day or circuit.minimizes_finish:
            lines["cost"] = self.figure(sum(rows.legs))
        if self.may_lack:
            lines["left out"] = f"{len(rows.left_out)} of {self.tsp.size} cities"
        if self.unrouted:
            lines["not routed"] = f"{single_line(listing(self.unrouted))} (no coordinates)"
        if self.times is None:
            return lines
        stops, clock = rows.stops, rows.clock
        without_dates = clock.brief if clock.counts_minutes else self.figure
        text = clock.text if clock.midnight else without_dates
        if "late" in stops[0]:
            delays = [stop["late"] for stop in stops if stop["late"]]
            total = f", by {self.figure(rows.minutes(sum(delays)))} in all" * bool(delays)
            lines["late"] = f"{len(delays)} of {len(solution)} cities{total}"
        if "breaks" in stops[0]:
            breaks = [each for stop in stops for each in stop["breaks"]]
            lines["breaks"] = rows.spans_text(breaks) or "none"
        if self.times.day.leaves_freely:
            lines["starts at"] = text(stops[0]["begin"])
        return lines | {title: text(stops[-1]["departure"])}

    def fields(self, solution: list[int]) -> dict[str, Any]:
        fields = super().fields(solution) | {"legs": self.tsp.legs(solution)}
        if self.may_lack:
            out = self._rows(solution).left_out
            fields.update(left_out=out, left_out_labels=labels_along(self.things, out))
        if self.unrouted:
            fields["not_routed"] = self.unrouted
        if self.times is not None:
            is_of_day = self.times.clock.form == "time of day"
            fields.update(schedule=self.tsp.schedule(solution), times_of_day=is_of_day)
        if streets_of(self.tsp) is not None:
            fields["walk"] = list(map(str, self.tsp.walk(solution)))
        return fields

    def require_suffix(self, suffix: str) -> None:
        super().require_suffix(suffix)
        if suffix in _MAP_SUFFIXES:
            maps.require_globe(self.tsp)
        elif suffix == ".xlsx":
            require_workbook_rows(
                self.tsp.size + len(self.unrouted) + bool(self.times and self.tsp.closed)
            )

    def content(self, solution: list[int], path: Path) -> str | bytes:
        if (suffix := path.suffix.lower()) == ".tour":
            return self._tsplib_text(solution, path)
        if suffix == ".geojson":
            return maps.geojson_text(self._rows(solution))
        if suffix == ".gpx":
            return maps.gpx_text(self._rows(solution), path.stem)
        if suffix == ".html":
            return page.page_text(self._rows(solution), path.stem, self.fields(solution))
        return super().content(solution, path)

    def from_json(self, document: dict[str, Any]) -> list[int]:
        if document.get("type") == "FeatureCollection":
            return self.from_sheet(maps.sheet_in_geojson(document))
        return super().from_json(document)

    def from_sheet(self, sheet: Sheet) -> list[int]:
        sheet = sheet.without("not_visited", NOT_ROUTED)
        has_ticks = self.may_lack and "visited" in sheet.columns
        return super().from_sheet(sheet.ticked("visited") if has_ticks else sheet)

    def from_text(self, text: str) -> list[int]:
        if page.is_page(text):
            return self.from_json(document_in(page.json_in_page(text)))
        if maps.is_gpx(text):
            return self.from_sheet(maps.sheet_in_gpx(text))
        return super().from_text(text)

    def from_list(self, text: str) -> list[int]:
        return self._from_tsplib(TsplibFile(text)) if is_tsplib(text) else super().from_list(text)

    def _rows(self, route: list[int]) -> RouteTable:
        total = "arrival" if isinstance(self.problem, Latency) else "cost_so_far"
        return RouteTable(self.tsp, route, total)

    def _tsplib_text(self, route: list[int], path: Path) -> str:
        nodes = node_numbers(self.things)
        out = " ".join(str(nodes[city]) for city in self._rows(route).left_out)
        lines = [
            f"NAME : {single_line(path.name)}",
            f"COMMENT : Length = {sum(self.tsp.legs(route))}",
            *(f"COMMENT : Left out = {line}" for line in textwrap.wrap(out, 60)),
            *(f"COMMENT : Not routed = {single_line(name)}" for name in self.unrouted),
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
