"""Finds the coordinates among named columns."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from corridor_mip.core.errors import InputError

_SPELLINGS = {
    "latitude": {
        *("lat", "latitude", "lattitude", "latitute", "breite", "breitengrad", "latitud"),
        *("latitudine", "breedtegraad", "enlem", "lintang", "широта", "纬度", "緯度", "위도"),
    },
    "longitude": {
        *("lon", "lng", "long", "longitude", "longtitude", "longitute", "länge", "längengrad"),
        *("longitud", "longitudine", "lengtegraad", "boylam", "bujur", "долгота", "经度", "経度"),
        *("經度", "경도"),
    },
    "x": {"x", "easting"},
    "y": {"y", "northing"},
    "z": {"z"},
}
_DECORATIONS = {"coord", "coords", "coordinate", "pos", "position", "deg", "degrees", "dd", "gps"}
_DECORATIONS |= {"m", "km"}


class CoordinateColumns(NamedTuple):
    indices: list[int]  # latitude then longitude, or x, y and perhaps z
    is_geographic: bool

    def in_order(self, is_on_globe: bool) -> list[int]:
        """The columns as a metric takes them. On the globe the latitude, or y, comes first."""
        return self.indices[::-1] if is_on_globe and not self.is_geographic else self.indices


def coordinate_columns(names: Sequence[object]) -> CoordinateColumns | None:
    """Where latitude and longitude stand or, failing that, x and y. None if neither pair does."""
    plain = [_plain_axis(_words(str(name))) for name in names]
    qualified = [axis_of(str(name)) for name in names]
    geographic = ["latitude", "longitude"]
    for axes, wanted in (
        (plain, geographic),
        (plain, ["x", "y", "z"]),
        (plain, ["x", "y"]),
        (qualified, geographic),
    ):
        if all(axis in axes for axis in wanted):
            for axis in wanted:
                rivals = [str(name) for name, its in zip(names, axes, strict=True) if its == axis]
                if len(rivals) > 1:
                    raise InputError(f"the columns {rivals} all look like the {axis}; keep one")
            return CoordinateColumns([axes.index(axis) for axis in wanted], "latitude" in wanted)
    return None


def qualified_plane(names: Sequence[str]) -> list[int]:
    """The one pair of names such as ``POINT_X`` and ``POINT_Y`` that differ only in the axis."""
    words = list(map(_words, names))
    pairs = [
        [at, words.index(partner)]
        for at, own in enumerate(words)
        if "x" in own and (partner := own - {"x"} | {"y"}) in words
    ]
    return pairs[0] if len(pairs) == 1 else []


@lru_cache(maxsize=1024)
def axis_of(name: str) -> str | None:
    """The axis that a column's name stands for. Latitude may be qualified, as in ``stop_lat``."""
    words = _words(name)
    axes = {_plain_axis({word}) for word in words} & {"latitude", "longitude"}
    return axes.pop() if len(axes) == 1 else _plain_axis(words)


def _words(name: str) -> set[str]:
    without_unit = re.sub(r"[(\[].*?[)\]]", " ", name)
    split_camel_case = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_unit)
    return set(re.findall(r"[^\W_]+", split_camel_case.lower())) - _DECORATIONS


def _plain_axis(words: set[str]) -> str | None:
    word = re.sub(r"coord(inate)?$", "", " ".join(words))
    return next((axis for axis, spellings in _SPELLINGS.items() if word in spellings), None)
