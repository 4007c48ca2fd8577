"""Checks the prizes, late costs, limits and breaks that a user gives."""

import math
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats, Ints, real_number
from corridor_mip.core.errors import InputError
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.day import MEASURES, Day
from corridor_mip.tours.problem.time_inputs import (
    closes_early,
    is_absent,
    is_collection,
    minutes_of,
    per_city,
    time_of,
    windows_from,
)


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
    *,
    time_windows: Any = None,
    late_costs: Any = None,
    max_cost: float | None = None,
    max_duration: Any = None,
    breaks: Any = None,
    minimize: str = "cost",
) -> tuple[Day, bool]:
    """The day, and whether it has times of day. A node past the cities is an open path's depot."""
    if not isinstance(minimize, str) or minimize not in MEASURES:
        names = ", ".join(map(repr, MEASURES[:-1]))
        raise InputError(f"minimize must be {names} or {MEASURES[-1]!r}, not {minimize!r}")
    if late_costs is not None and time_windows is None:
        raise InputError("late_costs needs time_windows, which say when a city is late")
    first_window, windows, has_clock = windows_from(cities, time_windows, nodes)
    pauses, are_times_of_day = _breaks(breaks)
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
        breaks=pauses,
        max_cost=math.inf if max_cost is None else real_number(max_cost, "max_cost"),
        max_duration=math.inf if is_endless else time_of(max_duration, "max_duration"),
    )
    return day, has_clock or are_times_of_day


def binding_pairs(precedences: Ints, prizes: Floats) -> Ints:
    """The precedences whose two cities are on every route, or are the same by mistake."""
    is_loop = precedences[:, 0] == precedences[:, 1]
    return precedences[(prizes[precedences] == math.inf).all(axis=1) | is_loop]


def _breaks(given: Any) -> tuple[Floats, bool]:
    form = "(earliest start, latest start, length)"
    given = () if given is None else given
    if isinstance(given, str) or not is_collection(given):
        raise InputError(f"breaks must be a list of {form}, not {given!r:.60}")
    entries = list(given)
    if len(entries) == 3 and not any(map(_is_row, entries)):
        entries = [entries]
    breaks, has_clock = np.zeros((len(entries), 3)), False
    for number, entry in enumerate(entries):
        name = f"breaks[{number}]"
        if not _is_row(entry) or len(entry := list(entry)) != 3:
            raise InputError(f"{name} must be {form}, not {entry!r:.60}")
        earliest, latest, _ = breaks[number] = [time_of(time, name) for time in entry]
        has_clock |= any(minutes_of(time) is not None for time in entry[:2])
        if earliest > latest:
            raise InputError(f"the start of {name} {closes_early(earliest, latest, has_clock)}")
        if latest < breaks[:number, 0].max(initial=0.0):
            raise InputError(f"breaks are taken in their order, but {name} is due before its turn")
    return breaks, has_clock


def _is_row(value: Any) -> bool:
    return is_collection(value) and not isinstance(value, str)
