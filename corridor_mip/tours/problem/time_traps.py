"""Warns of times that are valid, but seldom mean what their author thinks."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import warn
from corridor_mip.notation.stop_columns import DEPOT
from corridor_mip.notation.times import MINUTES_PER_DAY
from corridor_mip.notation.units import MINUTE
from corridor_mip.tours.problem.costs import GEO, GREAT_CIRCLE, MATRIX
from corridor_mip.tours.problem.route_problem import (
    RouteProblem,
    assumes_depot,
    cities_of,
    times_of,
)
from corridor_mip.tours.problem.time_inputs import Times
from corridor_mip.tours.problem.timing import Timing

_AIRLINER = 15  # kilometres a minute; a speed from here on was surely meant by the hour
_LONG = 240  # minutes
_SAMPLED_CITIES = 40


def doubt_units(tsp: RouteProblem, options: Mapping[str, Any]) -> None:
    """A speed, or plain numbers, that seem to be in another unit than the one they are taken in."""
    if (times := times_of(tsp)) is None:
        return
    clock, speed, timing = times.clock, options.get("speed"), times.timing
    if timing.travel.kind in (GREAT_CIRCLE, GEO):
        if speed is None:
            warn(
                'the speed is taken as 1 km a minute: pass one such as speed="40 km/h", '
                "or travel_times="
            )
        elif not isinstance(speed, str) and clock.form != "number":
            _doubt_speed(speed, clock.unit)
    elif isinstance(speed, str) and _usual_leg(timing) > clock.day / 2:
        warn(
            "the costs were taken in the speed's unit of length, and so a leg takes over 12 hours; "
            'if they are metres, pass a speed such as speed="11 m/s"'
        )
    elif (
        speed is None
        and clock.counts_minutes
        and timing.travel.kind == MATRIX
        and _usual_leg(timing) > _LONG
    ):
        warn(
            "the travel times were taken as minutes, so a leg takes hours; "
            "if they are seconds, divide them by 60, and if they are distances, pass speed="
        )
    is_real = isinstance(speed, str) or (speed is None and timing.travel.kind == GREAT_CIRCLE)
    if is_real and clock.form == "number" and (look := _look_of(times.windows)):
        warn(
            f"the windows were taken as minutes, but look like {look}: write them as 09:30 or "
            "name their unit, or pass speed= as a number in their unit"
        )
    stays = timing.service[timing.service > 0] * clock.unit / MINUTE
    if clock.form != "number" and len(stays) and np.median(stays) > _LONG:
        warn("most stays last for hours: if that is not meant, change service_times=")
    if clock.form == "unix" and len(stays) and np.median(stays) <= 1:
        warn(
            "the service times were taken in the unit of the Unix times, so most are under a "
            'minute; for minutes, write "15 min" in service_times=, or name their column\'s unit'
        )


def doubt_stops(tsp: RouteProblem, points: Floats | None) -> None:
    """What a list of deliveries often leaves open: its depot, its start, and its repeated rows."""
    if (times := times_of(tsp)) is None:
        return
    describe, opens = cities_of(tsp).describe, times.windows[:, 0]
    if assumes_depot(tsp) and tsp.labels and not DEPOT.search(str(tsp.labels[0])):
        depots = [label for label in tsp.labels if DEPOT.search(str(label))]
        if len(depots) == 1:
            warn(f'the route starts at {describe(0)}; for {depots[0]!r}, pass start="{depots[0]}"')
        elif _is_customer(times):
            warn(f"no start was named, so {depot_advice(tsp)}")
    firsts = opens if tsp.start is None else opens[[tsp.start]]
    leaves_in_time = times.day.leaves_freely and np.count_nonzero(opens) == tsp.size - 1
    if times.clock.form != "number" and not firsts.all() and not leaves_in_time:
        city = "each city that may be first" if tsp.start is None else describe(tsp.start)
        warn(
            f"no start time was given, so the route may leave at {times.clock.text(0)}: "
            f"give {city} an opening time, in its row or with time_windows="
        )
    if tsp.labels and points is not None and times.has_windows:
        rows = Counter(zip(map(str, tsp.labels), map(tuple, points.tolist()), strict=True))
        for name in [name for (name, _), count in rows.items() if count > 1 and name][:1]:
            warn(
                f"{name!r} is repeated at one place, and each of its rows is a visit; for one "
                "visit in either window, give one row both, as in time_windows= or in columns "
                "such as 'opens 2' and 'closes 2'"
            )


def may_lack_depot(tsp: RouteProblem) -> bool:
    """Whether the first city is the depot by default, though no name or window marks it as one."""
    times, cities = times_of(tsp), cities_of(tsp)
    if times is None or not assumes_depot(tsp) or DEPOT.search(cities.describe(0)):
        return False
    opens, closes = times.windows.T
    is_outside = ((opens > 0) & (opens < opens[0])) | ((closes > closes[0]) & (closes < math.inf))
    return bool(is_outside.any())


def depot_advice(tsp: RouteProblem) -> str:
    return (
        f"the first city, {cities_of(tsp).describe(0)}, became the depot: the route leaves when "
        "that opens, and is back before it closes. If the list has no depot, pass closed=False or "
        "name one with start="
    )


def _doubt_speed(speed: float, unit: float) -> None:
    if speed * MINUTE / unit >= _AIRLINER:
        per = "minute" if unit == MINUTE else "unit of Unix time"
        warn(
            f"the speed is in km a {per}: for {speed:g} km/h, pass speed={speed * unit / 3600:.4g} "
            f'or speed="{speed:g} km/h"'
        )


def _usual_leg(timing: Timing) -> float:
    rows = timing.travel.table[:_SAMPLED_CITIES]
    lengths = rows[rows < math.inf] if timing.travel.kind == MATRIX else np.ptp(rows, axis=0) / 2
    return float(np.median(lengths)) / timing.speed


def _look_of(windows: Floats) -> str | None:
    ends = windows[(windows > 0) & (windows < math.inf)]
    if not len(ends):
        return None
    if ends.max() <= 24:
        return "hours"
    if ends.max() > 7 * MINUTES_PER_DAY:
        return "seconds"
    is_digital = ends.min() >= 500 and ends.max() <= 2400 and not (ends % 5).any()
    return "times of day without a colon" if is_digital and (ends % 100 < 60).all() else None


def _is_customer(times: Times) -> bool:
    """Whether others open before the first city does, and others close after it."""
    (opens, closes), others = times.windows[0], times.windows[1:]
    is_narrower = ((others[:, 0] > 0) & (others[:, 0] < opens)).any()
    return bool(is_narrower and closes < others[:, 1].max())
