"""Coordinates that are no plain numbers: with compass letters, in minutes, or two in one cell."""

import re
from typing import NamedTuple

from corridor_mip.notation.numbers import is_number

LATITUDE, LONGITUDE = "latitude", "longitude"

_LONGEST = 100
_MARKS = str.maketrans("º˚′’‘´″”“−\u00a0", "°°''''\"\"\"- ")
_ANGLE = re.compile(r"([NSEW]?) ?([-+]?)(\d[\d.,°'\" :]*)([NSEW]?)")
_PARTS = re.compile(r"(?:\d{1,3} (?:[0-5]?\d )?(?=[0-5]?\d\b)|(?=\d{1,3}\b))\d+(?:[.,]\d+)?")
_NUMBER = r"([-+]?\d+(?:\.\d+)?(?:E[-+]?\d+)?)"
_WELL_KNOWN = re.compile(rf"(?:SRID=\d+;)?POINT ?Z? ?\( ?{_NUMBER} {_NUMBER}(?: {_NUMBER})? ?\)")
_PLAIN_PAIRS = (
    re.compile(rf"{_NUMBER}°?(?: ?[,;] ?| ){_NUMBER}°?(?:, ?0(?:\.0)?)?"),
    re.compile(r"([-+]?\d+,\d+)(?: ?; ?|,? )([-+]?\d+,\d+)"),
)


class Angle(NamedTuple):
    degrees: float
    axis: str | None  # as its compass letter tells


class Pair(NamedTuple):
    first: float
    second: float
    first_axis: str | None = None  # "x" in well-known text, which puts a longitude first


def angle(cell: str) -> Angle | None:
    """The value of "53.55°N", "W 9.99" or "53°33'04"; None for a plain number or other text."""
    found = _ANGLE.fullmatch(_tidy(cell))
    if found is None:
        return None
    before, sign, figures, after = found.groups()
    parts, letter = re.sub("[°'\":]", " ", figures).split(), before + after
    is_marked = len(letter) == 1 or (not letter and "°" in figures)
    # A minus beside N or E contradicts it.
    if not is_marked or (sign == "-" and letter in ("N", "E")):
        return None
    if not _PARTS.fullmatch(" ".join(parts)):
        return None
    size = sum(float(part.replace(",", ".")) / 60**at for at, part in enumerate(parts))
    axis = None if not letter else LATITUDE if letter in "NS" else LONGITUDE
    return Angle(-size if sign == "-" or letter in ("S", "W") else size, axis)


def pair(cell: str) -> Pair | None:
    """The two values of "47.61, 8.12", "(3, 4)", "POINT (8.12 47.61)" or "47.6°N 8.1°E"."""
    text = _tidy(cell)
    if point := _WELL_KNOWN.fullmatch(text):
        return Pair(float(point[1]), float(point[2]), "x")
    text = text.strip("()[] ")
    for form in _PLAIN_PAIRS:
        if plain := form.fullmatch(text):
            return Pair(float(plain[1].replace(",", ".")), float(plain[2].replace(",", ".")))
    for gap in re.finditer(r" ?[,;/] ?| |(?<=[NSEW])", text):
        first, second = angle(text[: gap.start()]), angle(text[gap.end() :])
        if first and second and {first.axis, second.axis} in ({None}, {LATITUDE, LONGITUDE}):
            return Pair(first.degrees, second.degrees, first.axis)
    return None


def coordinates_in(cell: str) -> int:
    """How many coordinates such a cell clearly holds. "2W" or "60 S 100 E" may be an address."""
    if not re.search(r"[°º˚(\[]|\d[.,]\d", cell[:_LONGEST]) or is_number(cell):
        return 0
    return 1 if angle(cell) else 2 if pair(cell) else 0


def _tidy(cell: str) -> str:
    return " ".join(cell.translate(_MARKS).upper().split()) if len(cell) <= _LONGEST else ""
