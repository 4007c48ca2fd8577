"""A solution as columns, which the screen, the files and pandas all show."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER

Cell = int | float | str | datetime | None  # None is an empty cell


class Column(NamedTuple):
    """A column that is shorter than the table ends in empty cells."""

    name: str
    cells: Sequence[Cell]
    is_text: bool = False  # names, which must never be taken for numbers
    extra: str = ""  # a narrow screen leaves out the columns of one extra together, the last first


Table = list[Column]


def row_count(table: Table) -> int:
    return max(len(column.cells) for column in table)


def rows_of(table: Table) -> Iterator[list[Cell]]:
    for row in range(row_count(table)):
        yield [column.cells[row] if row < len(column.cells) else None for column in table]


def numbers(values: Any) -> list[Any]:
    """Python numbers, which are ints if all are whole. NaN becomes an empty cell."""
    array = np.asarray(values)
    if array.dtype.kind != "f":
        return array.tolist()
    known = array[np.isfinite(array)]
    is_integral = (known == np.floor(known)).all() and (np.abs(known) < LARGEST_EXACT_INTEGER).all()
    values = [int(each) if is_integral and each.is_integer() else each for each in array.tolist()]
    return [None if math.isnan(each) else each for each in values]


def numbered(name: str, count: int) -> list[str]:
    """The names of the columns for `count` resources or the like. A single one needs no number."""
    return [name] if count == 1 else [f"{name}_{number}" for number in range(count)]


def numbered_columns(name: str, block: np.ndarray, extra: str = "") -> Table:
    return [
        Column(each, numbers(cells), extra=extra)
        for each, cells in zip(numbered(name, block.shape[1]), block.T, strict=True)
    ]


def name_columns(indices: Sequence[int], labels: Sequence[str] | None) -> Table:
    """The two columns by which a row is found again."""
    return [Column("index", indices), Column("label", labels or [], is_text=True)]


def figure_text(value: float, decimals: int = 20) -> str:
    """Ten digits at most. A value below 1 keeps as many digits as others keep `decimals`."""
    if isinstance(value, float):
        value = round(value, decimals) if abs(value) >= 1 else float(f"{value:.{decimals}g}")
    return str(value) if isinstance(value, int) else f"{value:.10g}"
