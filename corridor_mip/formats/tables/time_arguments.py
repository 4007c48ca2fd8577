"""Sorts the times and prices given to `read` into the names of columns and the values."""

import math
from collections.abc import Mapping
from typing import Any

from corridor_mip.core.errors import InputError
from corridor_mip.formats.tables.time_columns import AMOUNTS, SERVICE, TimeRequest
from corridor_mip.formats.text.cells import number
from corridor_mip.formats.text.time_cells import clock_minutes
from corridor_mip.formats.tsp_data import Amended
from corridor_mip.tours.problem.time_inputs import minutes_of

_OF_TIME = {"speed", "travel_times", "max_duration", "breaks"}


def split_times(route: Mapping[str, Any]) -> tuple[TimeRequest, dict[str, Any]]:
    """What to look for in a table, and the arguments without the names of columns."""
    given = {name: _amended(route.get(name)) for name in ("time_windows", *AMOUNTS)}
    settled = [name for name, each in given.items() if each.base is not None]
    windows, amount_columns = given["time_windows"], {}
    if window_columns := _window_columns(windows.base):
        windows = given["time_windows"] = windows._replace(base=None)
    for name in AMOUNTS:
        if isinstance(text := given[name].base, str):
            value = clock_minutes(text) if name == SERVICE else None
            value = number(text, "," if "," in text else ".") if value is None else value
            given[name] = given[name]._replace(base=None if math.isnan(value) else value)
            if math.isnan(value):
                amount_columns[name] = text
    stated = {name for name, value in route.items() if value is not None}
    measure = str(route.get("minimize"))
    request = TimeRequest(
        window_columns=window_columns,
        amount_columns=amount_columns,
        settled=settled,
        has_windows=bool(windows.changes) or not (windows.base is None or windows.base is False),
        has_clock=_has_clock([*windows, route.get("breaks"), route.get("max_duration")]),
        has_times=bool(given[SERVICE].changes or stated & _OF_TIME)
        or measure in ("finish_time", "duration"),
        has_limit=bool(stated & {"max_cost", "max_duration"}) or measure == "penalties",
    )
    return request, {**route, **given}


def _amended(given: Any) -> Amended:
    if isinstance(given, Amended):
        return given
    return Amended(None, given) if isinstance(given, Mapping) else Amended(given, {})


def _has_clock(given: Any) -> bool:
    if hasattr(given, "iloc"):
        given = given.to_numpy().tolist()
    if isinstance(given, Mapping | list | tuple):
        return any(map(_has_clock, given.values() if isinstance(given, Mapping) else given))
    return minutes_of(given) is not None


def _window_columns(given: Any) -> list[str | int | None]:
    """Windows are pairs, so a flat list of names, or of one or two numbers, names columns."""
    if isinstance(given, str):
        given = [name.strip() or None for name in given.split(",")]
        if not any(given) or (len(given) > 2 and not all(given)):
            raise InputError("time_windows= must name one column, or several with commas between")
    elif type(given) is int:
        given = [given]
    if not isinstance(given, list | tuple):
        return []
    if len(given) > 2:
        return list(given) if all(isinstance(n, str) and n.strip() for n in given) else []
    named = [name for name in given if name is not None]
    return list(given) if named and all(type(name) in (str, int) for name in named) else []
