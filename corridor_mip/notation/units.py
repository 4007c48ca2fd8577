"""Units of time and of length: their words, where a name states one, and speeds."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from corridor_mip.core.errors import InputError
from corridor_mip.notation.numbers import lone_number

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0  # in seconds
KILOMETRE, MILE = 1000.0, 1609.344  # in metres

_SECONDS = {
    "ms|millis|milliseconds?": 0.001,
    "s|secs?|seconds?|sek|sekunden|segundos|secondes": 1.0,
    "mins?|minutes?|minuten|minutos|minuti": MINUTE,
    "h|hrs?|hours?|std|stunden|horas|heures": HOUR,
    "days?": DAY,
    "weeks?": 7 * DAY,
}
_METRES = {
    "m|met(?:er|re)s?": 1.0,
    "kms?|kilomet(?:er|re)s?": KILOMETRE,
    "mi|miles?": MILE,
    "nmi": 1852.0,
    "ft|feet": 0.3048,
}
_OTHERS = "cm|mm|kgs?|g|grams?|lbs?|oz|tons?|l|lit(?:er|re)s?|m3|usd|eur|euros?|dollars?"
ANY_UNIT = "|".join([*_SECONDS, *_METRES, _OTHERS])

_SHORT_SPEEDS = {"kph": "km/h", "kmh": "km/h", "kmph": "km/h", "mph": "mi/h", "knots": "nmi/h"}
_SPEED = re.compile(r"(\d[\d.,]*) ?([a-z]+)(?: ?/ ?| per | an? )([a-z]+)")


class Speed(NamedTuple):
    """So many lengths of `metres` each, in a time of `seconds`."""

    amount: float
    metres: float
    seconds: float

    def in_units(self, metres: float | None, seconds: float) -> float:
        """Lengths of no known unit are taken to be in the speed's own."""
        return self.amount * (self.metres / (metres or self.metres)) * seconds / self.seconds


def speed_of(text: str) -> Speed:
    """From "40 km/h", "25 mph" or "12 m/s"."""
    spelt = re.sub(r"[a-z]+$", lambda unit: _SHORT_SPEEDS.get(unit[0], unit[0]), _plain(text))
    if found := _SPEED.fullmatch(spelt):
        amount, metres, seconds = lone_number(found[1]), metres_in(found[2]), seconds_in(found[3])
        if metres and seconds and 0 < amount < math.inf:
            return Speed(amount, metres, seconds)
    raise InputError(
        f"speed must be a number above 0, or one with a unit such as '40 km/h', '25 mph' or "
        f"'12 m/s', not {text!r:.40}"
    )


def in_length_of(speed: str, column: object) -> str:
    """The speed in the unit of length that a column's name states, if it states one."""
    if (unit := metres_in(str(column))) is None:
        return speed
    return f"{speed_of(speed).in_units(unit, HOUR):f} {words_in(str(column))[-1]}/h"


def words_in(name: str) -> list[str]:
    """The words of a name in lower case, however they are joined."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def seconds_in(name: str) -> float | None:
    """The unit of time in a name such as "service (h)", "deadline_min" or "Minutes on site"."""
    return _unit_in(name, tuple(_SECONDS.items()))


def metres_in(name: str) -> float | None:
    """The unit of length in a name such as "x (km)" or "distanceMeters"."""
    return _unit_in(name, tuple(_METRES.items()))


@lru_cache(maxsize=1024)
def _unit_in(name: str, units: tuple[tuple[str, float], ...]) -> float | None:
    """A short word, such as "min", is a unit only at the end."""
    words = words_in(name)
    for word in [*words[-1:], *(word for word in words if len(word) > 3)]:
        for pattern, size in units:
            if re.fullmatch(pattern, word):
                return size
    return None


def _plain(text: str) -> str:
    return " ".join(text.lower().split())
