"""Checks the prizes, late costs, limits and breaks that a user gives."""

import math
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats, Ints, real_number
from corridor_mip.core.errors import InputError
from corridor_mip.notation.clock import Clock, clock_of
from corridor_mip.notation.times import is_absent
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.day import MEASURES, Day
from corridor_mip.tours.problem.time_inputs import is_collection, per_city
from corridor_mip.tours.problem.window_inputs import Shift, listed_windows, windows_from


def prices_from(cities: Cities, given: Any, name: str, noun: str) -> Floats:
    """From one number, one for each city, or a dict for some. Infinite where there is none."""
    prices = np.full(cities.count, math.inf)
    if given is not None and (isinstance(given, str) or not is_collection(given)):
        return np.full(cities.count, real_number(given, name, minimum=0))
    for city, price in per_city(cities, given, name, "a number or None"):
        if not is_absent(price):
            prices[city] = real_number(price, f"the {noun} of {cities.describe(city)}", minimum=0)
    return prices


def day_from(
    cities: Cities,
    nodes: int,
    prizes: Floats,
    start: int | None,
    *,
    time_windows: Any = None,
    late_costs: Any = None,
    max_cost: float | None = None,
    max_duration: Any = None,
    breaks: Any = None,
    minimize: str = "cost",
) -> tuple[Day, Clock]:
    """The day, and the clock of its times. A node past the cities is an open path's depot."""
    if not isinstance(minimize, str) or minimize not in MEASURES:
        names = ", ".join(map(repr, MEASURES[:-1]))
        raise InputError(f"minimize must be {names} or {MEASURES[-1]!r}, not {minimize!r}")
    if late_costs is not None and time_windows is None:
        raise InputError("late_costs needs time_windows, which say when a city is late")
    listed, rests = listed_windows(cities, time_windows), _listed_breaks(breaks)
    clock = clock_of(listed, [rest[:2] for rest in rests])
    first_window, windows, shift = windows_from(cities, listed, nodes, start, clock)
    depot = np.full(nodes - cities.count, math.inf)
    is_endless = max_duration is None or (
        isinstance(max_duration, float) and max_duration == math.inf
    )
    day = Day(
        measure=minimize,
        prizes=np.append(prizes, depot),
        late_costs=np.append(prices_from(cities, late_costs, "late_costs", "late cost"), depot),
        first_window=first_window,
        windows=windows,
        breaks=_breaks(rests, clock, shift),
        max_cost=math.inf if max_cost is None else real_number(max_cost, "max_cost"),
        max_duration=math.inf if is_endless else clock.duration(max_duration, "max_duration"),
    )
    return day, shift.clock


def binding_pairs(precedences: Ints, prizes: Floats) -> Ints:
    """The precedences whose two cities are on every route, or are the same by mistake."""
    is_loop = precedences[:, 0] == precedences[:, 1]
    return precedences[(prizes[precedences] == math.inf).all(axis=1) | is_loop]


def _listed_breaks(given: Any) -> list[list[Any]]:
    form = "(earliest start, latest start, length)"
    given = () if given is None else given
    if isinstance(given, str) or not is_collection(given):
        raise InputError(f"breaks must be a list of {form}, not {given!r:.60}")
    entries = list(given)
    if len(entries) == 3 and not any(map(_is_row, entries)):
        entries = [entries]
    entries = [list(entry) if _is_row(entry) else entry for entry in entries]
    for number, entry in enumerate(entries):
        if not _is_row(entry) or len(entry) != 3:
            raise InputError(f"breaks[{number}] must be {form}, not {entry!r:.60}")
    return entries


def _breaks(entries: list[list[Any]], clock: Clock, shift: Shift) -> Floats:
    breaks = np.zeros((len(entries), 3))
    for number, (*ends, length) in enumerate(entries):
        name = f"breaks[{number}]"
        for end in ends:  # unlike a window, a break needs both
            clock.time(end, name)
        starts = clock.window(ends, f"the start of {name}")
        breaks[number] = [*shift.placed(starts, ends), clock.duration(length, name)]
        if breaks[number, 1] < breaks[:number, 0].max(initial=0.0):
            raise InputError(f"breaks are taken in their order, but {name} is due before its turn")
    return breaks


def _is_row(value: Any) -> bool:
    return is_collection(value) and not isinstance(value, str)
