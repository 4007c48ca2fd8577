"""A number as people write it in a cell."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from typing import Any

WITH_UNIT = re.compile(r"\s*+([$€£¥₹]?)\s*+([-+]?\d[\d.,]*+)\s*+([$€£¥₹]|[a-zA-Z]{0,7})\s*")

_BLANKS = {"", "-", "--", "---", "–", "—", "−", "x", "×", "*", "nan", "na", "n/a", "null", "none"}
_YES, _NO = {"1", "true", "yes", "y", "t", "x", "ja"}, {"", "0", "false", "no", "n", "f", "nein"}
_LONGEST_LIST = 100
_GROUPING = " \u00a0\u202f\u2009'’"
_NUMBER = {
    point: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+|\d*)"
        rf"(?:[{point}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for point, other in (".,", ",.")
}
_TO_PLAIN = {point: str.maketrans(point, ".", other + _GROUPING) for point, other in (".,", ",.")}


class Exact(str):
    """A number that a file stores as one, so that its point is a decimal mark in any language."""

    __slots__ = ()


class Text(str):
    """A cell that a file stores as text, even if it looks like a number."""

    __slots__ = ()


def cell_of(value: object) -> str:
    """A value from a workbook, a frame or JSON, as a cell."""
    if isinstance(value, float):
        return Exact(value)
    if isinstance(value, list | tuple):  # such as a point, or windows
        return f"[{', '.join(map(cell_of, value)) if len(value) <= _LONGEST_LIST else '...'}]"
    if value is None:
        return ""
    return Text(value) if isinstance(value, str) else str(value)


def values_of(frame: Any) -> list[list[Any]]:
    """The columns of a pandas frame, with None for each missing value."""
    columns = frame.astype(object).where(frame.notna(), None).to_numpy().T.tolist()
    return [[_without_placeholder(value) for value in column] for column in columns]


def _without_placeholder(value: Any) -> Any:
    """pandas puts a time that has no date on the first day of 1900."""
    return (
        value.time() if isinstance(value, datetime) and value.date() == date(1900, 1, 1) else value
    )


def number(cell: str, decimal: str = ".") -> float:
    """The cell's value, or NaN if it holds no number."""
    if type(cell) is Exact:
        return float(cell)
    text = cell.strip().replace("\N{MINUS SIGN}", "-").replace("∞", "inf").removesuffix("°")
    if not text:
        return math.nan
    if _NUMBER[decimal].fullmatch(text):
        text = text.translate(_TO_PLAIN[decimal])
    elif text.lower().lstrip("+") not in ("inf", "infinity"):
        return math.nan
    try:
        return float(text)
    except ValueError:
        return math.nan


def lone_number(cell: str) -> float:
    """`number` for a cell that has no neighbours to show its decimal mark."""
    return number(cell, "," if "," in cell else ".")


@lru_cache(maxsize=4096, typed=True)  # each kind of table asks about the same first rows
def is_number(cell: str) -> bool:
    return not (math.isnan(number(cell, ".")) and math.isnan(number(cell, ",")))


def is_blank(cell: str) -> bool:
    """Whether the cell is empty, or holds a mark such as a dash that says so."""
    return cell.strip().lower() in _BLANKS


def is_text(cell: str) -> bool:
    return not is_blank(cell) and not is_number(cell)


def yes_or_no(cell: str) -> bool | None:
    """An empty cell is a no. None for anything else."""
    mark = cell.strip().lower().removesuffix(".0")
    return True if mark in _YES else False if mark in _NO else None


def entries(cells: Iterable[str]) -> list[str]:
    """The cells that are not blank."""
    return [cell.strip() for cell in cells if not is_blank(cell)]
