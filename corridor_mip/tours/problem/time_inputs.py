"""Checks the service times and travel times that a user gives, and joins them to the windows."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Floats, real_number
from corridor_mip.core.errors import InputError
from corridor_mip.notation.clock import Clock
from corridor_mip.notation.times import is_absent
from corridor_mip.notation.units import KILOMETRE, MINUTE, speed_of
from corridor_mip.tours.problem import inputs
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.costs import (
    GEO,
    GREAT_CIRCLE,
    MATRIX,
    UNROUNDED,
    Costs,
    arc_costs,
    plain_costs,
)
from corridor_mip.tours.problem.day import GRACE, Day
from corridor_mip.tours.problem.timing import Timing


class Times(NamedTuple):
    """A route's times as they were given."""

    windows: Floats  # (cities, 2): the first opening and the last closing
    day: Day
    clock: Clock
    timing: Timing
    can_bind: bool  # False if every route is on time, and time is not the objective

    @property
    def has_windows(self) -> bool:
        return bool((self.windows != [0, math.inf]).any())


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
    has_integral_costs: bool,
    home: int | None,
    day: Day,
    clock: Clock,
    *,
    service_times: Any = None,
    travel_times: Any = None,
    speed: float | str | None = None,
) -> Times:
    """`home` is None on an open path, which has a depot."""
    windows = np.column_stack([day.opens, day.due])[: cities.count]
    hard = np.where(day.is_soft, math.inf, day.due)[: cities.count]
    service = _service(cities, service_times, clock)
    travel, pace, is_integral = _travel(
        cities, costs, has_integral_costs, travel_times, speed, clock
    )
    slowest = _longest_distance(travel) / pace
    last_opening = np.append(day.windows[:, 0], day.breaks[:, 0]).max()
    horizon = last_opening + service.sum() + day.breaks[:, 2].sum() + cities.count * slowest
    # A closing matters to the digit only if the route can leave later, or be late.
    given = [day.windows.ravel(), day.breaks.ravel(), [day.max_duration]]
    times = np.concatenate([service, *([day.opens] if day.has_plain_times else given)])
    is_integral &= bool((times[times < math.inf] % 1 == 0).all())
    # No route that is on time ends later. The windows often say so more sharply than the arcs,
    # which may hold a huge number that stands for "no road".
    last_closing = (hard + service).max() if home is None else hard[home]
    never = 2 * min(horizon, last_closing) + 1
    is_integral &= bool(2 * never < LARGEST_EXACT_INTEGER)
    # An infinite arrival, over an arc with no travel time, has to be late.
    closes = np.minimum(hard, never)
    closes = np.where(is_integral & (closes % 1 == 0), closes, closes * (1 + GRACE))
    closes = np.floor(closes) if is_integral else closes
    depot = np.zeros(int(home is None))
    timing = Timing(
        opens=day.opens,
        closes=np.append(closes, depot + never),
        service=np.append(service, depot),
        travel=travel,
        speed=pace,
        minimizes_finish=day.measure == "finish_time",
        is_integral=is_integral,
    )
    lacks_arcs = travel is not costs and bool(np.isinf(travel.table).any())
    is_timed = timing.minimizes_finish or not day.has_plain_times
    can_bind = is_timed or lacks_arcs or bool(hard.min() < horizon)
    return Times(windows, day, clock, timing, can_bind)


def _service(cities: Cities, given: Any, clock: Clock) -> Floats:
    if given is not None and (isinstance(given, str) or not is_collection(given)):
        return np.full(cities.count, clock.duration(given, "service_times"))
    service = np.zeros(cities.count)
    for city, time in per_city(cities, given, "service_times", "a number"):
        if not is_absent(time):
            service[city] = clock.duration(time, f"the service time of {cities.describe(city)}")
    return service


def _travel(
    cities: Cities, costs: Costs, has_integral_costs: bool, matrix: Any, speed: Any, clock: Clock
) -> tuple[Costs, float, bool]:
    """The distances, the speed, and whether their quotients are whole."""
    if matrix is not None and speed is not None:
        raise InputError("pass either travel_times= or speed=, not both")
    metres = KILOMETRE if costs.kind in (GREAT_CIRCLE, GEO) else None
    if isinstance(speed, str):
        speed = speed_of(speed).in_units(metres, clock.unit)
    elif speed is None and matrix is None and metres:
        speed = clock.unit / MINUTE
    if speed is not None and not 0 < real_number(speed, "speed") < math.inf:
        raise InputError(f"speed must be a finite number above 0, not {speed!r}")
    if matrix is not None:
        table = _travel_matrix(cities, matrix, clock)
        costs = plain_costs(MATRIX, UNROUNDED, table)
        has_integral_costs = inputs.has_integral_costs(table)
    if costs.kind == MATRIX and costs.table.min() < 0:
        tail, head = np.unravel_index(costs.table.argmin(), costs.table.shape)
        arc = f"from {cities.describe(int(tail))} to {cities.describe(int(head))}"
        hint = (
            "" if matrix is not None else "; the costs serve as times unless you pass travel_times="
        )
        raise InputError(f"the travel time {arc} is negative{hint}")
    return costs, float(speed or 1), has_integral_costs and speed in (None, 1)


def _travel_matrix(cities: Cities, matrix: Any, clock: Clock) -> Floats:
    if isinstance(matrix, np.ndarray) and matrix.dtype.kind == "m":
        seconds = np.where(np.isnat(matrix), math.inf, matrix / np.timedelta64(1, "s"))
        matrix = seconds / clock.unit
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


def is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0
