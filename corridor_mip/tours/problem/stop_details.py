"""What a table says about its stops that a route does not need, but its driver may."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from corridor_mip.core.errors import warn
from corridor_mip.notation.numbers import Exact, Text, cell_of, values_of
from corridor_mip.notation.unused_columns import Stated, suspects

# No zero or plus in front, and too short for a telephone number.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,6})(\.\d{1,9})?")
_MOST_NAMED = 10
_MIDNIGHT = re.compile(r"(\d{4}-\d\d-\d\d) 00:00:00")


class StopDetails(NamedTuple):
    """Each column has a cell for each city, and then one for each row that is not routed."""

    columns: Mapping[str, Sequence[str]]
    used: Collection[str] = ()  # the columns that the route's own windows and prizes repeat
    unrouted: Sequence[str] = ()  # the names of the rows without coordinates
    origin: str = ""  # how the file was read
    cost_metres: float | None = None  # in one unit of cost, if the file says so

    def values(self, name: str) -> list[int | float | str | None]:
        """A column is one of numbers only if nothing is lost by that, as the zeros of 007 are."""
        cells = self.columns[name]
        if all(map(_is_plain_number, filter(None, cells))):
            is_integral = all(float(c).is_integer() for c in cells if c)  # pandas pads with .0
            kind = int if is_integral else float
            return [kind(float(cell)) if cell else None for cell in cells]
        if all(type(cell) is not Text and _MIDNIGHT.fullmatch(cell) for cell in cells if cell):
            return [cell[:10] or None for cell in cells]
        return [cell.strip() or None for cell in cells]


NO_DETAILS = StopDetails({})


def frame_details(frame: Any, labels: Sequence[Any], arguments: Mapping[str, Any]) -> StopDetails:
    """Keep the columns of a frame that `from_points` does not use, and warn as `read` would."""
    named = zip(frame.columns, values_of(frame), strict=True)
    columns = {str(name): list(map(cell_of, values)) for name, values in named}
    # A dict for most of the cities was surely made from the column.
    whole = {
        n: [own]
        for n, own in arguments.items()
        if isinstance(own, Mapping) and 2 * len(own) > len(frame)
    }
    for suspect in suspects(columns, list(map(str, labels)), Stated.by({**arguments, **whole})):
        cure = f": pass it as {suspect.argument}=, or see what cm.read(frame) makes of it"
        warn(suspect.fault + cure * bool(suspect.argument))
    return StopDetails(columns)


def listing(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _is_plain_number(cell: str) -> bool:
    if type(cell) is Exact:
        return math.isfinite(float(cell))
    return type(cell) is not Text and _PLAIN_NUMBER.fullmatch(cell) is not None
