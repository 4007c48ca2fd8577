"""Checks the windows, service times and travel times that a user gives."""

import datetime
import math
import re
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Floats, Ints, real_number
from corridor_mip.core.errors import InputError
from corridor_mip.tours.problem import inputs
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.costs import MATRIX, UNROUNDED, Costs, arc_costs, plain_costs
from corridor_mip.tours.problem.day import GRACE, Day
from corridor_mip.tours.problem.timing import Timing

MINUTES_PER_DAY = 24 * 60
_CLOCK = re.compile(r"\s*(\d{1,9})(?::([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m\.?)?\s*", re.I)


class Times(NamedTuple):
    """A route's times as they were given."""

    windows: Floats  # (cities, 2): the first opening and the last closing
    day: Day
    has_clock: bool  # windows were times of day, so that times are minutes since midnight
    timing: Timing
    can_bind: bool  # False if every route is on time, and time is not the objective

    @property
    def has_windows(self) -> bool:
        return bool((self.windows != [0, math.inf]).any())

    def text(self, time: float) -> str:
        return clock_text(time) if self.has_clock else f"{time:.10g}"


def minutes_of(value: Any) -> float | None:
    """The minutes in "9:30", "2:15 pm", a time of day or a duration. None for anything else."""
    if isinstance(value, datetime.time):
        return 60 * value.hour + value.minute + (value.second + value.microsecond / 1e6) / 60
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "m"))
    clock = _CLOCK.fullmatch(value) if isinstance(value, str) else None
    if clock is None or not (clock[2] or clock[4]):
        return None
    hours = int(clock[1])
    if clock[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (clock[4].lower() == "p")
    return 60 * hours + int(clock[2] or 0) + int(clock[3] or 0) / 60


def clock_text(minutes: float) -> str:
    """As "09:30", with seconds if there are any. The hours go on past 24."""
    if not math.isfinite(minutes):
        return str(minutes)
    whole, seconds = divmod(round(60 * minutes), 60)
    return f"{whole // 60:02}:{whole % 60:02}" + (f":{seconds:02}" if seconds else "")


def closes_early(opens: float, closes: float, is_clock: bool) -> str:
    """How a message goes on about a window whose ends are the wrong way round."""
    show = clock_text if is_clock else "{:.10g}".format
    hint = f"; for the next day, write {show(closes + MINUTES_PER_DAY)}" if is_clock else ""
    return f"closes at {show(closes)}, before it opens at {show(opens)}{hint}"


def in_city_order(cities: Cities, travel_times: Floats, labels: list[Any] | None) -> Floats:
    """A matrix of travel times, rearranged if it has the cities' labels in another order."""
    if len(travel_times) != cities.count:
        raise InputError(f"travel_times has {len(travel_times)} rows for {cities.count} cities")
    if labels is None or cities.labels is None or labels == cities.labels:
        return travel_times
    order = np.argsort(_labelled_cities(cities, labels, "travel_times"))
    return travel_times[np.ix_(order, order)]


def times_from(
    cities: Cities,
    costs: Costs,
    has_whole_costs: bool,
    home: int | None,
    day: Day,
    has_clock: bool,
    *,
    service_times: Any = None,
    travel_times: Any = None,
    speed: float | None = None,
) -> Times:
    """`home` is None on an open path, which has a depot."""
    windows = np.column_stack([day.opens, day.due])[: cities.count]
    hard = np.where(day.is_soft, math.inf, day.due)[: cities.count]
    service = _service(cities, service_times)
    travel, pace, is_whole = _travel(cities, costs, has_whole_costs, travel_times, speed)
    slowest = _longest_distance(travel) / pace
    last_opening = np.append(day.windows[:, 0], day.breaks[:, 0]).max()
    horizon = last_opening + service.sum() + day.breaks[:, 2].sum() + cities.count * slowest
    # A closing matters to the digit only if the route can leave later, or be late.
    given = [day.windows.ravel(), day.breaks.ravel(), [day.max_duration]]
    times = np.concatenate([service, *([day.opens] if day.has_plain_times else given)])
    is_whole &= bool((times[times < math.inf] % 1 == 0).all())
    # No route that is on time ends later. The windows often say so more sharply than the arcs,
    # which may hold a huge number that stands for "no road".
    last_closing = (hard + service).max() if home is None else hard[home]
    never = 2 * min(horizon, last_closing) + 1
    is_whole &= bool(2 * never < LARGEST_EXACT_INTEGER)
    # An infinite arrival, over an arc with no travel time, has to be late.
    closes = np.minimum(hard, never)
    closes = np.where(is_whole & (closes % 1 == 0), closes, closes * (1 + GRACE))
    closes = np.floor(closes) if is_whole else closes
    depot = np.zeros(int(home is None))
    timing = Timing(
        opens=day.opens,
        closes=np.append(closes, depot + never),
        service=np.append(service, depot),
        travel=travel,
        speed=pace,
        minimizes_finish=day.measure == "finish_time",
        is_whole=is_whole,
    )
    lacks_arcs = travel is not costs and bool(np.isinf(travel.table).any())
    is_timed = timing.minimizes_finish or not day.has_plain_times
    can_bind = is_timed or lacks_arcs or bool(hard.min() < horizon)
    return Times(windows, day, has_clock, timing, can_bind)


def windows_from(cities: Cities, given: Any, nodes: int) -> tuple[Ints, Floats, bool]:
    """The windows of all nodes in compressed rows, and whether any is a time of day."""
    rows, has_clock = [[[0.0, math.inf]]] * nodes, False
    for city, entry in per_city(cities, given, "time_windows", "a pair (opens, closes)"):
        if is_absent(entry):
            continue
        name = f"the window of {cities.describe(city)}"
        is_list = _is_ordered(entry) and len(entry) > 0 and all(map(_is_ordered, entry))
        pairs = list(entry) if is_list else [entry]
        if is_list:  # an empty pair beside others only pads a table
            pairs = [pair for pair in pairs if not all(map(is_absent, pair))] or pairs[:1]
        windows = [_window(each, name) for each in pairs]
        rows[city] = _merged([ends for ends, _ in windows])
        has_clock |= any(is_clock for _, is_clock in windows)
    first = np.cumsum([0, *map(len, rows)])
    return first, np.array([window for row in rows for window in row]), has_clock


def _window(given: Any, name: str) -> tuple[list[float], bool]:
    if not _is_ordered(given) or len(given) != 2:
        raise InputError(
            f"{name} must be a pair (opens, closes), or a list of pairs, not {given!r:.60}"
        )
    is_clock = any(not is_absent(end) and minutes_of(end) is not None for end in given)
    window = [0.0, math.inf]
    for side, end in enumerate(given):
        if not is_absent(end) and not _is_unlimited(end, side):
            window[side] = time_of(end, name)
    if window[0] > window[1]:
        raise InputError(f"{name} {closes_early(window[0], window[1], is_clock)}")
    return window, is_clock


def _merged(windows: list[list[float]]) -> list[list[float]]:
    merged: list[list[float]] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], closes)
        else:
            merged.append([opens, closes])
    return merged


def _service(cities: Cities, given: Any) -> Floats:
    if given is not None and (isinstance(given, str) or not is_collection(given)):
        return np.full(cities.count, time_of(given, "service_times"))
    service = np.zeros(cities.count)
    for city, time in per_city(cities, given, "service_times", "a number"):
        if not is_absent(time):
            service[city] = time_of(time, f"the service time of {cities.describe(city)}")
    return service


def _travel(
    cities: Cities, costs: Costs, has_whole_costs: bool, matrix: Any, speed: float | None
) -> tuple[Costs, float, bool]:
    """The distances, the speed, and whether their quotients are whole."""
    if matrix is not None and speed is not None:
        raise InputError("pass either travel_times= or speed=, not both")
    if speed is not None and not 0 < real_number(speed, "speed") < math.inf:
        raise InputError(f"speed must be a finite number above 0, not {speed!r}")
    if matrix is not None:
        table = _travel_matrix(cities, matrix)
        costs = plain_costs(MATRIX, UNROUNDED, table)
        has_whole_costs = inputs.has_whole_costs(table)
    if costs.kind == MATRIX and costs.table.min() < 0:
        tail, head = np.unravel_index(costs.table.argmin(), costs.table.shape)
        arc = f"from {cities.describe(int(tail))} to {cities.describe(int(head))}"
        hint = (
            "" if matrix is not None else "; the costs serve as times unless you pass travel_times="
        )
        raise InputError(f"the travel time {arc} is negative{hint}")
    return costs, float(speed or 1), has_whole_costs and speed in (None, 1)


def _travel_matrix(cities: Cities, matrix: Any) -> Floats:
    try:
        table, labels = inputs.matrix_from(matrix)
    except InputError as error:
        raise InputError(f"travel_times: {error}") from None
    return in_city_order(cities, table, labels)


def _longest_distance(travel: Costs) -> float:
    """No finite distance is longer."""
    if travel.kind == MATRIX:
        return float(travel.table.max(where=travel.table < math.inf, initial=0.0))
    cities = np.arange(len(travel.table))
    return 2 * float(arc_costs(travel, 0 * cities, cities).max()) + (travel.rounding != UNROUNDED)


def per_city(cities: Cities, given: Any, name: str, entry: str) -> list[tuple[int, Any]]:
    """From a dict for some cities, a frame or series with their labels, or an entry for each."""
    if given is None:
        return []
    if hasattr(given, "iloc"):
        rows = given.to_numpy(dtype=object).tolist()
        labels = list(given.index)
        if cities.labels is not None and labels not in (cities.labels, list(range(len(rows)))):
            keys = _labelled_cities(cities, labels, name)
            return list(zip(keys, rows, strict=True))
        given = rows
    if isinstance(given, Mapping):
        return [(cities.index(city, f"a city of {name}"), each) for city, each in given.items()]
    if isinstance(given, str) or not is_collection(given):
        raise InputError(f"{name} must be a dict, or have {entry} per city, not {given!r:.60}")
    entries = list(given)
    if len(entries) != cities.count:
        raise InputError(
            f"{name} has {len(entries)} entries for {cities.count} cities; give {entry} for each, "
            "or a dict for some"
        )
    return list(enumerate(entries))


def _labelled_cities(cities: Cities, labels: list[Any], name: str) -> list[int]:
    indices = [cities.index(str(label), f"a label of {name}") for label in labels]
    for city in np.flatnonzero(np.bincount(np.array(indices, dtype=np.int64)) > 1)[:1]:
        raise InputError(f"{name} lists {cities.describe(int(city))} more than once")
    return indices


def _is_ordered(value: Any) -> bool:
    is_ordered = is_collection(value) and not isinstance(value, str | bytes | Mapping | Set)
    return is_ordered and hasattr(value, "__len__")


def _is_unlimited(end: Any, side: int) -> bool:
    return isinstance(end, float | np.floating) and end == (-math.inf, math.inf)[side]


def is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def is_absent(value: Any) -> bool:
    """None, or the way in which NumPy, pandas or a spreadsheet leaves a cell empty."""
    if isinstance(value, str):
        return not value.strip()
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    is_nan = is_nan or (isinstance(value, np.timedelta64) and bool(np.isnat(value)))
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def time_of(value: Any, name: str) -> float:
    time = minutes_of(value)
    if time is None and isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            time = float(value)
    if time is None or not 0 <= time < math.inf:
        raise InputError(
            f"{name} has {value!r:.60}, but a time is a finite number of at least 0, "
            "or hours and minutes such as '09:30'"
        )
    return time
