"""Many cells at once: their numbers, and the decimal mark that they share."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from corridor_mip.compiling.jit import is_worth_compiling
from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.text.decimal_kernel import plain_decimals
from corridor_mip.notation.numbers import Exact, is_number, number

_CELLS_WORTH_A_KERNEL = 1000
_TOTAL = re.compile(
    r"(grand |row |column )?(totals?|sum|summe|suma|gesamt|totale|totaal|итого|合计|"
    r"average|mean):?",
    re.IGNORECASE,
)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def has_written_marks(rows: Iterable[Sequence[str]]) -> bool:
    """Whether a number is stored as text, with a point or a comma that has to be interpreted."""
    texts = (cell for cells in rows for cell in cells if type(cell) is not Exact)
    return any(("." in cell or "," in cell) and is_number(cell) for cell in texts)


def numbers(cells: Sequence[str], decimal: str) -> Floats:
    """`number` for many cells."""
    if len(cells) < _CELLS_WORTH_A_KERNEL or not is_worth_compiling(plain_decimals, len(cells)):
        return _by_numpy(cells, decimal)
    text = ("\0".join(cells) + "\0").encode(errors="replace")
    values = np.full(len(cells), np.nan)
    plain_decimals(np.frombuffer(text, dtype=np.uint8), ord(decimal), values)
    others = np.flatnonzero(np.isnan(values))
    values[others] = _by_numpy([cells[at] for at in others.tolist()], decimal)
    return values


def _by_numpy(cells: Sequence[str], decimal: str) -> Floats:
    text = "\0".join(cells)
    if "_" not in text and (decimal == "." or "." not in text):
        plain = cells if decimal == "." else text.replace(",", ".").split("\0")
        try:
            return np.array(plain, dtype=np.float64)
        except ValueError:
            pass
    return np.array([number(cell, decimal) for cell in cells], dtype=np.float64)


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    values = [number(cell) for cell in cells]
    return any(values == list(range(first, first + len(values))) for first in (0, 1))


def is_total(cell: str) -> bool:
    """Whether the cell is the label of a row or column that sums up the others."""
    return _TOTAL.fullmatch(cell.strip()) is not None


def trimmed(cells: list[str]) -> list[str]:
    """The cells up to the last that is not empty."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def decimal_mark(rows: Iterable[Sequence[str]], delimiter: str) -> str:
    """The decimal mark of some cells. The first number that can be read only one way decides."""
    unclear, has_integral_numbers, has_exact = None, False, False
    for cells in rows:
        text = "".join(cells)
        if "." not in text and "," not in text and has_integral_numbers:
            continue
        for written in cells:
            cell = written.strip()
            if type(written) is Exact:
                has_exact = True
            elif _EITHER_WAY.fullmatch(cell):
                unclear = cell if unclear is None or "," in cell else unclear
            elif "." not in cell and "," not in cell:
                has_integral_numbers = has_integral_numbers or 0 < abs(number(cell)) < math.inf
            elif is_number(cell):
                return "," if math.isnan(number(cell, ".")) else "."
    if unclear is None or has_exact:
        return "."
    # Semicolons go with decimal commas. Whole numbers beside 1.234 hint at grouped thousands.
    is_open = has_integral_numbers if delimiter == ";" else "," in unclear
    if is_open:
        raise InputError(
            f"{unclear!r} may be a decimal or have grouped thousands: "
            'name the decimal mark with decimal="." or decimal=","'
        )
    if has_integral_numbers and delimiter == "\t":
        doubt(f'{unclear!r} was read as a decimal; if it means thousands, pass decimal=","')
    return "," if "," in unclear else "."
