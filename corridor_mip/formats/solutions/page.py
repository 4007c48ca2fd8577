"""A route as a web page: a map by Leaflet, above a list that needs no script and no network."""

import math
import re
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from corridor_mip.core.errors import InputError
from corridor_mip.formats.solutions import maps
from corridor_mip.formats.solutions.documents import strict_json
from corridor_mip.formats.solutions.route_table import LEFT_OUT, NOT_ROUTED, RouteTable
from corridor_mip.formats.solutions.stop_labels import single_line
from corridor_mip.formats.solutions.table import figure_text
from corridor_mip.notation.units import KILOMETRE, MILE

_DATA = re.compile(r'<script id="route" type="application/json">(.*?)</script>', re.DOTALL)
_TELEPHONE = re.compile(r"phone|mobile|cell|^tel", re.IGNORECASE)
_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&amp;destination={:.6f},{:.6f}"


def page_text(table: RouteTable, title: str, document: dict[str, Any]) -> str:
    """`document` is the solution as JSON has it, so that the page can be read again."""
    page = _Page(table)
    data = strict_json(document | page.geometry()).replace("<", "\\u003c")
    template = Template(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.substitute(
        title=_text(title), summary=page.summary(), lists=page.lists(), data=data
    )


def is_page(text: str) -> bool:
    return text.lstrip()[:14].lower() == "<!doctype html"


def json_in_page(text: str) -> str:
    if (data := _DATA.search(text)) is None:
        raise InputError("this page holds no route that write_tour saved")
    return data[1]


class _Page:
    def __init__(self, table: RouteTable) -> None:
        self.table, self.tsp, self.details = table, table.tsp, table.details
        self.is_on_globe = maps.fits_globe(self.tsp)
        self.places = maps.places_of(self.tsp) if self.is_on_globe else None
        self.notes = {name: self.details.values(name) for name in self.details.columns}

    def geometry(self) -> dict[str, Any]:
        """Leaflet takes y before x."""
        points, route = self.tsp.coordinates, self.table.route
        if self.places is not None:
            places, line = self.places.copy(), maps.line_of(self.tsp, route)
            for each in (line, places):  # within half a turn of the start, across the date line too
                each[:, 1] -= 360 * np.round((each[:, 1] - self.places[route[0], 1]) / 360)
        elif points is not None and points.shape[1] == 2:
            size = np.ptp(points, axis=0).max() or 1
            places = (points - points.min(axis=0))[:, ::-1] / size
            line = places[[*route, *route[: self.tsp.closed]]]
        else:
            return {}
        return {"places": places.round(7), "line": line.round(7), "on_globe": self.is_on_globe}

    def summary(self) -> str:
        table = self.table
        parts = [f"{len(table.route):,} stops", f"{self._length(sum(table.legs))} in all"]
        if table.stops:
            first, last = table.stops[0]["begin"], table.stops[-1]["departure"]
            day = table.clock.midnight
            parts[:0] = [f"{day:%A %Y-%m-%d %Z}".strip()] if day else []
            parts += [f"starts {table.brief(first)}"]
            parts += [f"{'back' if self.tsp.closed else 'ends'} {table.brief(last)}"]
        counts = {"left out": len(table.left_out), "not routed": len(self.details.unrouted)}
        parts += [f"<strong>{count:,} {name}</strong>" for name, count in counts.items() if count]
        return " · ".join(parts)

    def lists(self) -> str:
        table, size = self.table, self.tsp.size
        passed = [*table.route, *table.route[: self.tsp.closed and len(table.route) > 1]]
        headings = ["Arrive", "Window", "Leave"] * bool(table.stops) + ["To next"]
        rows = (self._stop(place, city, headings) for place, city in enumerate(passed))
        html = _table(headings, "".join(rows))
        unrouted = range(size, size + len(self.details.unrouted))
        for title, others in ((LEFT_OUT, table.left_out), (NOT_ROUTED, unrouted)):
            has_windows = bool(table.stops) and title == LEFT_OUT
            rows = (
                self._row(
                    row, "–", {"Window": table.windows_text(row, "<br>")} if has_windows else {}
                )
                for row in others
            )
            if others:
                html += f"<h2>{title.capitalize()}</h2>\n"
                html += _table(["Window"] * has_windows, "".join(rows))
        return html

    def _stop(self, place: int, city: int, headings: list[str]) -> str:
        table, is_return, before = self.table, place == len(self.table.route), ""
        cells = dict.fromkeys(headings, "")
        if place < len(table.legs):
            cells["To next"] = self._length(table.legs[place])
        if table.stops:
            stop, unit = table.stops[place], " min" * (table.clock.form != "number")
            delays = ((name, table.minutes(stop.get(name, 0))) for name in ("wait", "late"))
            remarks = (
                f"<small class={n}>{n} {round(d, 2):g}{unit}</small>" for n, d in delays if d
            )
            cells["Arrive"] = f"<b>{table.brief(stop['arrival'])}</b> {''.join(remarks)}" * (
                place > 0
            )
            cells["Window"] = table.windows_text(city, "<br>")
            cells["Leave"] = "" if is_return else table.brief(stop["departure"])
            if stop.get("breaks"):
                text = f"Break: {table.spans_text(stop['breaks'])}"
                before = f"<tr class=break><td></td><td colspan={len(cells) + 1}>{text}</td></tr>\n"
        return before + self._row(city, "↩" if is_return else str(place + 1), cells, is_return)

    def _row(self, row: int, mark: str, cells: dict[str, str], is_return: bool = False) -> str:
        size, labels = self.tsp.size, self.tsp.labels
        name = (
            self.details.unrouted[row - size]
            if row >= size
            else labels[row]
            if labels
            else f"city {row}"
        )
        about = f"<b dir=auto>{'Back at ' * is_return}{_text(str(name))}</b>"
        if self.places is not None and row < size:
            link = _DIRECTIONS.format(*self.places[row])
            about += f' <a class=go href="{link}" rel=noreferrer>Directions</a>'
        for title, values in () if is_return else self.notes.items():
            if values[row] is not None and (row >= size or title not in self.details.used):
                about += f"<div><span>{_text(title)}</span> {_note(title, str(values[row]))}</div>"
        figures = "".join(f'<td data-title="{title}">{cell}</td>' for title, cell in cells.items())
        anchor = "" if is_return or row >= size else f" id=city-{row}"
        number = f"<td class=number><i>{mark}</i></td>"
        return f"<tr{anchor}>{number}<td class=about>{about}</td>{figures}</tr>\n"

    def _length(self, cost: float) -> str:
        metres = (
            KILOMETRE if self.tsp.metric in ("great_circle", "geo") else self.details.cost_metres
        )
        if metres is None or cost == math.inf:
            return figure_text(float(f"{cost:.3g}") if abs(cost) < 10 else round(cost, 1), 4)
        return f"{cost:,.1f} mi" if metres == MILE else f"{cost * metres / KILOMETRE:,.1f} km"


def _text(text: str) -> str:
    """The user's text as HTML, with its line ends and no other control characters."""
    return "\n".join(escape(single_line(line)) for line in text.splitlines())


def _table(headings: list[str], rows: str) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in ["No.", "Stop", *headings])
    return f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n"


def _note(title: str, text: str) -> str:
    if _TELEPHONE.search(title) and re.fullmatch(r"\+?[\d ()./-]{5,25}", text):
        digits = re.sub(r"\(0\)|[^0-9+]", "", text)
        return f'<a href="tel:{digits}">{text}</a>'
    return f"<bdi>{_text(text)}</bdi>"
