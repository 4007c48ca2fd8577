"""Checks the windows that a user gives, and finds those that lie after midnight."""

import math
from collections.abc import Mapping, Set
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import InputError, warn
from corridor_mip.notation.clock import Clock, each_time
from corridor_mip.notation.times import MINUTES_PER_DAY, day_order, is_absent, minutes_of
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.time_inputs import is_collection, per_city


class Shift(NamedTuple):
    """When the route may leave, and when it has to be back. It begins at 0 if that is unknown."""

    clock: Clock
    begins: float = 0.0
    ends: float = math.inf

    @property
    def passes_midnight(self) -> bool:
        return self.clock.zero + self.clock.day < self.ends < math.inf

    def placed(self, window: list[float], given: Any) -> list[float]:
        """Times of day in the small hours belong to the next day, if the shift is in the night."""
        day, (opens, closes) = self.clock.day, window
        has_opening, has_closing = not is_absent(given[0]), closes < math.inf
        last = closes if has_closing else opens
        if last >= self.begins or minutes_of(given[has_closing]) is None:
            return window
        if self.ends < math.inf:
            is_in_shift = (
                self.passes_midnight and (opens if has_opening else closes) + day <= self.ends
            )
        else:  # a stop that never closes may simply be open since the morning
            is_in_shift = (
                self.clock.zero < last <= self.begins - day + day / (2 if has_closing else 3)
            )
        return [opens + day * has_opening, closes + day] if is_in_shift else window

    def repeats(self, window: list[float], given: Any) -> list[list[float]]:
        """Opening hours recur, so those of the day before and after may reach into the shift."""
        day, (opens, closes) = self.clock.day, window
        if any(minutes_of(end) is None for end in given):
            return []
        before = [[0.0, closes - day]] * (
            0 < self.begins <= closes - day and opens < self.clock.zero + day
        )
        return before + [[opens + day, closes + day]] * (
            self.passes_midnight and opens + day < self.ends
        )


def listed_windows(cities: Cities, given: Any) -> dict[int, list[Any]]:
    """The pairs of each city that has any, as they were given."""
    listed = {}
    for city, entry in per_city(cities, given, "time_windows", "a pair (opens, closes)"):
        if is_absent(entry):
            continue
        is_list = _is_ordered(entry) and len(entry) > 0 and all(map(_is_ordered, entry))
        pairs = list(entry) if is_list else [entry]
        if is_list:  # an empty pair beside others only pads a table
            pairs = [pair for pair in pairs if not all(map(is_absent, pair))] or pairs[:1]
        for pair in pairs:
            if not _is_ordered(pair) or len(pair) != 2:
                raise InputError(
                    f"the window of {cities.describe(city)} must be a pair (opens, closes), "
                    f"or a list of pairs, not {pair!r:.60}"
                )
        listed[city] = list(map(list, pairs))
    return listed


def windows_from(
    cities: Cities, listed: dict[int, list[Any]], nodes: int, start: int | None, clock: Clock
) -> tuple[Ints, Floats, Shift]:
    """The windows of all nodes in compressed rows, and the shift that the start's window sets."""
    rows = [[[0.0, math.inf]]] * nodes
    for city, pairs in listed.items():
        rows[city] = [
            clock.window(pair, f"the window of {cities.describe(city)}") for pair in pairs
        ]
    shift = Shift(clock)
    if clock.form != "number" and start is not None and not _counts_past_midnight(listed):
        shift = Shift(clock, min(rows[start])[0], max(closes for _, closes in rows[start]))
        if nodes > cities.count and not shift.passes_midnight:  # a path need not be back
            shift = shift._replace(ends=math.inf)
        _move_to_next_day(cities, listed, rows, shift)
        wraps = any(clock.day < end < math.inf for end in each_time(rows))
        shift = shift._replace(clock=replace(clock, wraps=wraps))
    if clock.form == "date" and (example := day_order(each_time(listed))[1]):
        order = "day" if clock.is_day_first else "month"
        warn(f"{example!r} was read with the {order} first; to be sure, write year-month-day")
    rows = list(map(_merged, rows))
    first = np.cumsum([0, *map(len, rows)])
    return first, np.array([window for row in rows for window in row]), shift


def _counts_past_midnight(listed: dict[int, list[Any]]) -> bool:
    """Whoever writes 26:00 means the first day by 02:00."""
    return any((minutes_of(time) or 0) > MINUTES_PER_DAY for time in each_time(listed))


def _move_to_next_day(
    cities: Cities, listed: dict[int, list[Any]], rows: list[list[list[float]]], shift: Shift
) -> None:
    moved, clock = [], shift.clock
    for city, pairs in listed.items():
        placed = list(map(shift.placed, rows[city], pairs))
        moved += [city] * (placed != rows[city])
        rows[city] = [*placed, *chain(*map(shift.repeats, placed, pairs))]
    if moved and not shift.passes_midnight:
        others = f" and {len(moved) - 1} more" * (len(moved) > 1)
        warn(
            f"the route leaves at {clock.text(shift.begins)}, so the early times of "
            f"{cities.describe(moved[0])}{others} were taken as the next day's; to settle that, "
            "give the start's window a closing time in time_windows=, or write 25:00 for 01:00"
        )


def _merged(windows: list[list[float]]) -> list[list[float]]:
    if len(windows) == 1:
        return windows
    merged: list[list[float]] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], closes)
        else:
            merged.append([opens, closes])
    return merged


def _is_ordered(value: Any) -> bool:
    is_ordered = is_collection(value) and not isinstance(value, str | bytes | Mapping | Set)
    return is_ordered and hasattr(value, "__len__")
