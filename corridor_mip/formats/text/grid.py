"""The cells of a table, from text or from a workbook, with the place of each."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.text.cells import decimal_mark, trimmed
from corridor_mip.notation.coordinates import coordinates_in
from corridor_mip.notation.numbers import is_blank, is_number, is_text, number

SAMPLE_ROWS = 40
SAMPLE_COLUMNS = 200
NEEDS_PLACES = "a route needs coordinates or distances, and names or addresses are not looked up"


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The arguments of `read` that settle what a table leaves open."""

    header: bool | None = None
    columns: Sequence[str | int] | None = None
    label_column: str | int | None = None
    missing: Sequence[str] = ()
    decimal: str | None = None
    metric: str | None = None
    capacity: Any = None
    directed: bool | None = None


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
    end: int | None = None  # the first column on the right that is left out
    row_word: str = "line"  # what `lines` count
    has_keys: bool = False  # the first row names the fields of a document's records
    caveat: str = ""  # what may be the true cause of any fault

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, row: int) -> list[str]:
        record = self.records[row]
        cells = self.split(record) if isinstance(record, str) else record
        return cells[self.margin : self.end] if self.margin or self.end else cells

    def rows(self, first: int, end: int | None = None) -> Self:
        return replace(self, records=self.records[first:end], lines=self.lines[first:end])

    def without(self, rows: Collection[int]) -> Self:
        if not rows:
            return self
        kept = [row for row in range(len(self)) if row not in rows]
        records, lines = [self.records[row] for row in kept], [self.lines[row] for row in kept]
        return replace(self, records=records, lines=lines)

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.lines[row]}"

    @cached_property
    def sample(self) -> list[list[str]]:
        return [self[row] for row in range(min(len(self), SAMPLE_ROWS))]

    def without_margin(self) -> Self:
        """The grid from the first column in use, which a title further left does not move."""
        indents = [
            next(column for column, cell in enumerate(cells) if cell.strip())
            for cells in self.sample
            if any(map(is_number, cells)) or len(filled(cells)) > 1
        ]
        return replace(self, margin=min(indents, default=0))

    def decimal(self, given: str | None, numeric_cells: Iterable[Sequence[str]]) -> str:
        if given is None and self.may_group_digits:
            return decimal_mark(numeric_cells, self.delimiter)
        return given or "."

    def error(self, row: int, column: int, message: str) -> InputError:
        """An error about one cell, for the caller to raise."""
        field = "" if self.has_keys else f", column {self.margin + column + 1}"
        return InputError(f"{self.place(row)}{field}: {message}")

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


def filled(cells: Iterable[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def first_data_row(grid: Grid) -> int:
    """Where the numbers begin, below titles and a header of words."""
    sample = grid.sample
    counts = [sum(map(is_number, cells[:SAMPLE_COLUMNS])) for cells in sample]
    if max(counts, default=0) < 2:
        written = (sum(map(coordinates_in, cells[:SAMPLE_COLUMNS])) for cells in sample)
        counts = [plain + more for plain, more in zip(counts, written, strict=True)]
    if not any(counts):
        raise InputError(
            "there are no rows of numbers, and this is no other known format; " + NEEDS_PLACES
        )
    first = next(row for row, count in enumerate(counts) if count >= min(2, max(counts)))
    # The first rows of a triangle, or a faulty first row, have fewer numbers.
    while first > 0 and (counts[first - 1] or _has_only_blanks(filled(sample[first - 1]))):
        first -= 1
    if first == 0 and _starts_with_title(grid, counts):
        doubt(f"line {grid.lines[0]} was skipped as a title")
        return 1 + first_data_row(grid.rows(1))
    return first


def header_row(grid: Grid, first: int, header: bool | None) -> int | None:
    """Of the rows above the data, the last that fits their width best."""
    width = max(len(filled(grid[row])) for row in (first, -1))
    widths = {row: len(filled(grid[row])) for row in reversed(range(first))}
    rows = [row for row, its in widths.items() if its > 1 and header is not False]
    return min(rows, key=lambda row: max(1, abs(widths[row] - width)), default=None)


def _has_only_blanks(cells: list[str]) -> bool:
    """Whether the cells, after a label if there is one, are all dashes or the like."""
    marks = cells[1:] or cells
    return bool(marks) and all(is_blank(mark) and mark.lower() != "x" for mark in marks)


def _starts_with_title(grid: Grid, counts: list[int]) -> bool:
    """Whether a first row with numbers in it, such as a year, is a sentence or stands apart."""
    top = filled(grid[0])
    if len(grid) < 3 or not any(counts[1:]) or not is_text(top[0]):
        return False
    words, words_below = (sum(map(is_text, grid[row])) for row in (0, -1))
    is_set_off = grid.lines[1] - grid.lines[0] > grid.lines[2] - grid.lines[1]
    return words > words_below + 2 or (is_set_off and counts[0] == 1 and number(top[-1]) != 0)
