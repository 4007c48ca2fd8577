"""The times of a route, drawn in its windows."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MultipleLocator

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.notation.clock import Clock
from corridor_mip.notation.times import MINUTES_PER_DAY
from corridor_mip.plots.canvas import (
    BAND,
    axes_or_new,
    chart_height,
    label_rows,
    left_out_text,
    number_text,
    short_name,
)
from corridor_mip.tours.problem.route_problem import numeric_schedule
from corridor_mip.tours.problem.time_inputs import Times
from corridor_mip.tours.tsp import TSP, details_of

_TRAVEL, _WAITING, _SERVICE, _LATE = "0.4", "tab:orange", "tab:blue", "tab:red"
_BREAK, _UNUSED = "tab:green", "0.87"
_MOST_ROWS_ON_A_PAGE = 40
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)


def draw_timetable(tsp: TSP, times: Times, solution: Any, ax: Axes | None) -> Axes:
    stops = numeric_schedule(tsp, times, solution)
    cities = np.array([stop["city"] for stop in stops], dtype=np.int64)
    table = np.array([[s["arrival"], s["begin"], s["departure"]] for s in stops], dtype=float)
    is_late = table[:, 0] > times.timing.closes[cities]
    is_late |= [stop.get("late", 0) > 0 for stop in stops]
    left_out = np.setdiff1d(np.arange(tsp.size), cities)
    listed, rows = np.append(cities, left_out), np.arange(len(stops))
    left, right = _span(table, times.windows[cities])
    arrivals, begins, departures = np.minimum(table, right).T  # a missing arc never ends
    closes = np.clip(times.windows[cities, 1], left, right)
    is_tall = len(listed) > _MOST_ROWS_ON_A_PAGE
    ax = axes_or_new(ax, (14 if is_tall else 9, chart_height(len(listed))))

    owners, windows = _by_row([times.day.windows_of(city) for city in listed.tolist()])
    has_window = (windows != [0, math.inf]).any(axis=1)
    for is_meant, colour, label in (
        (has_window & (owners < len(stops)), BAND, "window"),
        (has_window & (owners >= len(stops)), _UNUSED, "window, left out"),
    ):
        _bars(ax, owners[is_meant], np.clip(windows[is_meant], left, right), 0.42, colour, label)
    setting_out = np.append(arrivals[0], departures[:-1])
    for starts, ends, half_height, colour, label in (
        (setting_out, arrivals, 0.08, _TRAVEL, "travel"),
        (arrivals, begins, 0.18, _WAITING, "waiting"),
        (begins, departures, 0.3, _SERVICE, "service"),
    ):
        lasts = ends > starts
        _bars(ax, rows[lasts], np.column_stack([starts, ends])[lasts], half_height, colour, label)
    resting, breaks = _by_row([stop.get("breaks", ()) for stop in stops])
    _bars(ax, resting, np.minimum(breaks, right), 0.24, _BREAK, "break")
    ax.vlines(departures[:-1], rows[:-1], rows[1:], _TRAVEL, lw=0.5, label="to the next stop")

    points_per_row = 72 * 0.85 * ax.bbox.height / ax.figure.dpi / len(listed)
    size = float(np.clip(0.45 * points_per_row, 1.5, 5))
    ax.plot(begins, rows, "o", color="black", markersize=0.8 * size, mew=0, label="begin")
    if (goes_on := has_window & (windows[:, 1] > right)).any():
        edge = np.full(goes_on.sum(), right), owners[goes_on]
        ax.plot(*edge, ">", color="#7fa8cc", ms=size, clip_on=False, label="window goes on")
    if is_late.any():
        ax.hlines(
            rows[is_late], closes[is_late], arrivals[is_late], _LATE, ":", lw=1.2, label="late by"
        )
        ax.plot(arrivals[is_late], rows[is_late], "X", color=_LATE, ms=size + 3, label="late")

    ax.set(xlim=(left, right), ylim=(len(listed) - 0.4, -0.6))
    _label_stops(ax, tsp, listed.tolist(), len(stops))
    _label_times(ax, times.clock, right - left, is_tall)
    text = number_text if times.clock.form == "number" else times.clock.text
    missed = left_out_text(len(left_out), details_of(tsp).unrouted)
    title = f"Cost {number_text(sum(tsp.legs(solution)))}{missed}, "
    if times.day.leaves_freely:
        title += f"starts at {text(stops[0]['begin'])}, "
    title += f"{'back' if tsp.closed else 'finished'} at {text(stops[-1]['departure'])}"
    ax.set_title(title + (f": {is_late.sum():,} late" if is_late.any() else ""))
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    return ax


def _by_row(spans: list[Any]) -> tuple[Ints, Floats]:
    """The row of each span, and the spans of all rows in one array."""
    rows = np.repeat(np.arange(len(spans)), list(map(len, spans)))
    return rows, np.array([span for own in spans for span in own], dtype=float).reshape(-1, 2)


def _span(table: Floats, windows: Floats) -> tuple[float, float]:
    """The route's own time, and the closing times soon after. Far ones would squeeze it."""
    first, last = table[0, 0], table[np.isfinite(table)].max()
    length = (last - first) or 1.0
    closes = windows[:, 1]
    last = closes.max(where=closes <= last + 0.3 * length, initial=last)
    return first - 0.02 * length, last + 0.04 * length


def _bars(ax: Axes, rows: Any, spans: Floats, half_height: float, colour: str, label: str) -> None:
    """One collection, as a patch per stop takes seconds on a long route."""
    if len(rows):
        heights = rows[:, np.newaxis] + half_height * np.array([-1, -1, 1, 1])
        corners = np.stack([spans[:, [0, 1, 1, 0]], heights], axis=2)
        ax.add_collection(PolyCollection(list(corners), color=colour, lw=0.5, label=label))


def _label_stops(ax: Axes, tsp: TSP, cities: list[int], passed: int) -> None:
    def name_of(row: int) -> str:
        name = short_name(cities[row] if tsp.labels is None else tsp.labels[cities[row]])
        if row >= passed:
            return f"left out: {name}"
        return f"back at {name}" if tsp.closed and row == passed - 1 else name

    label_rows(ax, len(cities), name_of)
    ax.set_ylabel("stops in the order of the route")


def _label_times(ax: Axes, clock: Clock, length: float, is_tall: bool) -> None:
    if clock.form != "number":
        minute, days = clock.day / MINUTES_PER_DAY, math.ceil(length / 8 / clock.day)
        steps = (step * minute for step in _CLOCK_STEPS if length <= 8 * step * minute)
        ax.xaxis.set_major_locator(MultipleLocator(next(steps, days * clock.day)))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: clock.brief(time)))
    name = "time" if clock.form == "number" else "time of day"
    ax.set_xlabel(name + (f", from {clock.text(clock.zero)}" if clock.midnight else ""))
    ax.tick_params(axis="x", top=is_tall, labeltop=is_tall)
    ax.grid(axis="both" if is_tall else "x", color="0.92", lw=0.5)
    ax.set_axisbelow(True)
