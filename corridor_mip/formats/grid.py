"""The cells of a table, from text or from a workbook, with the place of each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from corridor_mip.core.errors import InputError
from corridor_mip.formats.cells import decimal_mark, is_blank, is_number, is_text, trimmed

SAMPLE_ROWS = 40


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The arguments of `read` that settle what a table leaves open."""

    header: bool | None = None
    columns: Sequence[str | int] | None = None
    label_column: str | int | None = None
    missing: Sequence[str] = ()
    decimal: str | None = None
    metric: str | None = None


@dataclass(frozen=True)
class Grid:
    """The rows of a table that are not empty.

    A row of text is kept whole and split on demand, since the cells of a large matrix would not
    fit in memory as strings.
    """

    records: Sequence[str | list[str]]
    lines: Sequence[int]
    delimiter: str = ""
    split: Callable[[str], list[str]] = str.split
    margin: int = 0  # empty columns on the left
    may_group_digits: bool = True  # False spares the search for a decimal comma

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, row: int) -> list[str]:
        record = self.records[row]
        cells = self.split(record) if isinstance(record, str) else record
        return cells[self.margin :]

    def rows(self, first: int, end: int | None = None) -> Self:
        return replace(self, records=self.records[first:end], lines=self.lines[first:end])

    def sample(self) -> list[list[str]]:
        return [self[row] for row in range(min(len(self), SAMPLE_ROWS))]

    def without_margin(self) -> Self:
        """The grid from the first column in use, which a title further left does not move."""
        indents = [
            next(column for column, cell in enumerate(cells) if cell.strip())
            for cells in self.sample()
            if any(map(is_number, cells)) or len(filled(cells)) > 1
        ]
        return replace(self, margin=min(indents, default=0))

    def decimal(self, given: str | None, numeric_cells: Iterable[Sequence[str]]) -> str:
        if given is None and self.may_group_digits:
            return decimal_mark(numeric_cells, self.delimiter)
        return given or "."

    def error(self, row: int, column: int, message: str) -> InputError:
        """An error about one cell, for the caller to raise."""
        return InputError(f"line {self.lines[row]}, column {self.margin + column + 1}: {message}")

    def ragged(self, row: int, width: int) -> InputError:
        count = max(len(trimmed(self[row])), min(len(self[row]), width - 1))
        message = f"this row has {count} {'cell' if count == 1 else 'cells'}, but needs {width}"
        return self.error(row, min(count, width), message)

    def not_a_number(self, row: int, column: int, decimal: str, advice: str = "") -> InputError:
        cell = self[row][column].strip()
        if is_number(cell) and ("," in cell or "." in cell):
            advice = f"; the table's decimal mark is {decimal!r}"
        fault = f"{cell!r:.40} is not a number" if cell else "the cell is empty"
        return self.error(row, column, fault + advice)


def filled(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def first_data_row(grid: Grid) -> int:
    """Where the numbers begin, below titles and a header of words."""
    sample = grid.sample()
    counts = [sum(map(is_number, cells)) for cells in sample]
    if not any(counts):
        raise InputError("this is not a table of numbers, nor a file of another known format")
    first = next(row for row, count in enumerate(counts) if count >= min(2, max(counts)))
    # The first rows of a triangle, or a faulty first row, have fewer numbers.
    while first > 0 and grid.lines[first - 1] + 1 == grid.lines[first]:
        above = filled(sample[first - 1])
        is_bare_diagonal = 0 < len(above) <= 2 and is_blank(above[-1]) and above[-1] not in "xX"
        if not counts[first - 1] and not is_bare_diagonal:
            break
        first -= 1
    return first


def header_row(grid: Grid, first: int, header: bool | None) -> int | None:
    """The row of words nearest above the data, unless it is a mere title."""
    if header is False:
        return None
    for row in reversed(range(first)):
        names = filled(grid[row])
        if len(names) > 1 and (any(map(is_text, names)) or len(set(names)) > 1):
            return row
    return None
