"""Turns the flags for times, prizes and late costs into the arguments of `read`."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from corridor_mip.core.errors import InputError
from corridor_mip.formats.tsp_data import Amended
from corridor_mip.notation.numbers import is_blank, is_number, lone_number
from corridor_mip.notation.times import is_time, windows_in


def time_arguments(arguments: Namespace) -> dict[str, Any]:
    found: dict[str, Any] = {}
    parsers = {
        "time_windows": _windows,
        "service_times": _time,
        "prizes": _price,
        "late_costs": _price,
    }
    for name, parse in parsers.items():
        flag = name.replace("_", "-")
        given = _amended(f"--{flag}", getattr(arguments, name), parse)
        if parse is _windows and ":" in (given.base or "") and windows_in(given.base):
            raise InputError(f"--time-windows needs a city too, as in CITY={given.base}")
        if getattr(arguments, f"no_{name}", False):
            if given.base is not None:
                raise InputError(f"--no-{flag} contradicts --{flag} {given.base}")
            given = given._replace(base=False)
        if given != (None, {}):
            found[name] = given
    if arguments.max_duration is not None:
        found["max_duration"] = _parsed("--max-duration", _time, arguments.max_duration)
    if arguments.breaks:
        found["breaks"] = [_parsed("--breaks", _break, each) for each in arguments.breaks]
    return found


def _amended(flag: str, values: list[str] | None, parse: Callable[[str], Any]) -> Amended:
    """A value with an equals sign is for one city, and a value without is for all."""
    general = [value for value in values or () if "=" not in value]
    if len(general) > 1:
        raise InputError(f"{flag} got both {general[0]!r} and {general[1]!r} for all cities")
    changes = {}
    for city, _, text in (value.rpartition("=") for value in values or () if "=" in value):
        if (city := city.strip()) in changes:
            warnings.warn(f"{flag} names {city!r} twice, and the last counts", stacklevel=1)
        changes[city] = _parsed(f"{flag} for {city!r}", parse, text)
    return Amended(general[0] if general else None, changes)


def _parsed(title: str, parse: Callable[[Any], Any], given: Any) -> Any:
    try:
        return parse(given)
    except InputError as error:
        raise InputError(f"{title}: {error}") from None


def _windows(text: str) -> list[tuple[Any, Any]] | None:
    if (written := windows_in(text)) is None:
        raise InputError(f"{text!r} is not a window, such as 09:00-11:00, 0-120 or -11:00")
    ends = _times([end for window in written for end in window], text)
    return list(zip(ends[::2], ends[1::2], strict=True)) or None


def _break(texts: list[str]) -> list[Any]:
    return [*_times(texts[:2], " ".join(texts[:2])), _time(texts[2])]


def _times(texts: list[str], whole: str) -> list[Any]:
    times = list(map(_time, texts))
    if {type(time) for time in times if time} == {float, str}:
        raise InputError(f"{whole!r} mixes a number with a time of day: write both as 09:30")
    return times


def _price(text: str) -> float | None:
    if not is_blank(text) and not is_number(text):
        raise InputError(f"{text!r} is not a number")
    return None if is_blank(text) else lone_number(text)


def _time(text: str) -> str | float | None:
    if not is_blank(text) and not is_time(text):
        raise InputError(f"{text!r} is not a time, such as 15 or 0:15")
    return None if is_blank(text) else lone_number(text) if is_number(text) else text
