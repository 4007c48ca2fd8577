"""A table with a row for each thing: its header, its columns of numbers, and its labels."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from statistics import mode

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.trimming import is_units, without_unit
from corridor_mip.formats.text.cells import is_numbering, numbers, trimmed
from corridor_mip.formats.text.grid import (
    SAMPLE_COLUMNS,
    Grid,
    TableOptions,
    filled,
    first_data_row,
    header_row,
)
from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.numbers import is_number, is_text, yes_or_no
from corridor_mip.notation.vocabulary import is_id_name, is_no_coordinate

_NAME_COLUMNS = ("name", "label")
_ROWS_COMPARED = 2000


@dataclass(frozen=True)
class Table:
    """The rows of data, and the names above them if there are any."""

    names: list[str]
    body: Grid

    @cached_property
    def sample(self) -> list[tuple[str, ...]]:
        """The first cells of each column."""
        return list(zip_longest(*self.body.sample, fillvalue=""))

    @cached_property
    def width(self) -> int:
        """As far as the header goes or, without one, the rows of the usual length."""
        usual = mode(map(len, self.body.sample))
        in_use = max(len(trimmed(cells)) for cells in self.body.sample if len(cells) == usual)
        return len(trimmed(self.names)) or in_use

    def name(self, column: int) -> str:
        return "".join(self.names[column : column + 1])

    def titles(self, columns: Iterable[int]) -> str:
        return ", ".join(repr(self.name(at) or self.body.margin + at + 1) for at in columns)

    def unused(self, used: Collection[int | None]) -> list[int]:
        """The other columns that have a name or an entry."""
        columns = (at for at in range(max(self.width, len(self.sample))) if at not in used)
        return [at for at in columns if self.name(at) or any(map(filled, self.sample[at : at + 1]))]

    def remainder(self, used: Collection[int | None], label_column: int | None = None) -> str:
        """How an account of the columns ends: with the labels, and with what was not used."""
        labels = "" if label_column is None else f"; labels in {self.titles([label_column])}"
        unused = self.unused([*used, label_column])
        return labels + f"; not used: {self.titles(unused)}" * bool(unused)

    def find(self, column: str | int) -> int:
        """A column from its name, or from its number counted from 1, as in 3 or "column 3"."""
        keys, width = list(map(column_key, self.names)), len(self.sample)
        if isinstance(column, str) and keys.count(column_key(column)) == 1:
            return keys.index(column_key(column))
        position = column_key(column).removeprefix("column ")
        if is_position(position) and 1 <= int(position) <= width:
            return int(position) - 1
        known = f"{', '.join(filled(self.names))}, or " if self.names else ""
        raise InputError(f"{column!r} does not name one column; they are {known}1 to {width}")

    def find_all(self, columns: Sequence[str | int]) -> list[int]:
        found = list(map(self.find, columns))
        if len(set(found)) < len(found):
            raise InputError(f"columns must name different columns, not {columns!r}")
        return found

    def is_id(self, column: int) -> bool:
        return is_id_name(self.name(column)) or is_numbering(self.sample[column])

    def numeric_columns(self, ignored: Iterable[int] = ()) -> list[int]:
        """The columns of numbers, without ids in front of two others."""
        columns = [
            column
            for column, cells in enumerate(self.sample)
            if column not in ignored
            and _is_mostly_numbers(cells)
            and 2 * len(filled(list(cells))) > len(cells)
        ]
        while len(columns) > 2 and self.is_id(columns[0]):
            columns.pop(0)
        return columns

    def label_column(self, options: TableOptions, taken: Iterable[int]) -> int | None:
        """The user's choice, or the column that best tells the rows apart."""
        if options.label_column is not None:
            return self.find(options.label_column)
        others = set(range(len(self.sample))) - set(taken)
        texts = {at for at in others if _is_mostly_text(self.sample[at])}
        rows = self.first_rows() if len(texts) > 1 else self.body.sample

        def rank(column: int) -> int | None:
            cells = ["".join(row[column : column + 1]).strip() for row in rows]
            varies = 2 * len(set(cells)) > len(cells)
            if column_key(self.name(column)) in _NAME_COLUMNS and any(cells):
                return 0 if varies else 2
            if column in texts:
                if len(set(cells) - {""}) == len(cells):
                    return 1
                return 3 if varies else 5
            return 4 if self.is_id(column) else None

        ranked = [(its, column) for column in others if (its := rank(column)) is not None]
        return min(ranked)[1] if ranked else None

    def first_rows(self) -> list[list[str]]:
        """More rows than the sample, to see whether their entries repeat."""
        return [self.body[row] for row in range(min(len(self.body), _ROWS_COMPARED))]

    def column(self, column: int) -> list[str]:
        """Its cells, of which short rows have an empty one."""
        return ["".join(self.body[row][column : column + 1]) for row in range(len(self.body))]

    def cells(self, wanted: Sequence[int | None], optional: int = 0) -> dict[int, list[str]]:
        """The cells of some columns. A row of another length has lost or gained one: refuse it.

        The last `optional` columns may be absent from a row.
        """
        body, columns = self.body, [at for at in wanted if at is not None]
        most = max(self.width, max(columns) + 1)
        least = max(most - optional, max(columns) + 1)
        full = max(len(self.names) or mode(map(len, body.sample)), most)
        flat: list[str] = []
        for row in range(len(body)):
            cells = body[row]
            if len(cells) != full and (len(cells) < least or len(trimmed(cells)) > most):
                raise body.ragged(row, most)
            flat += map(cells.__getitem__, columns)
        return {at: flat[first :: len(columns)] for first, at in enumerate(columns)}

    def numbers(self, cells: dict[int, list[str]], decimal: str | None) -> Floats:
        """The finite numbers in some columns, side by side."""
        cells = {at: without_unit(column) for at, column in cells.items()}
        decimal = self.body.decimal(decimal, cells.values())
        values = np.column_stack([numbers(column, decimal) for column in cells.values()])
        for row, at in np.argwhere(~np.isfinite(values))[:1]:
            raise self.fault(row, list(cells)[at], decimal)
        return values

    def flags(self, column: int, cells: list[str]) -> list[bool]:
        marks = list(map(yes_or_no, cells))
        if None in marks:
            row = marks.index(None)
            raise self.body.error(row, column, f"{cells[row].strip()!r:.40} is neither yes nor no")
        return list(map(bool, marks))

    def fault(self, row: int, column: int, decimal: str, advice: str = "") -> InputError:
        """The error for a cell that holds no number, for the caller to raise."""
        if self.body.has_keys:
            advice = f", in {self.titles([column])}{advice}"
        return self.body.not_a_number(row, column, decimal, advice)


def column_key(name: object) -> str:
    return " ".join(str(name).casefold().split())


def is_position(column: str | int) -> bool:
    return str(column).isdecimal() and len(str(column)) < 10


def labels_in(cells: dict[int, list[str]], column: int | None) -> list[str] | None:
    return None if column is None else list(map(str.strip, cells[column]))


def named_row(grid: Grid, options: TableOptions, fits: Callable[[list[str]], bool]) -> int | None:
    """The first row above the data whose cells are names that fit."""
    rows_of_numbers = 0
    for row, cells in enumerate(grid.sample if options.header is not False else ()):
        names = [cell.strip() for cell in cells[:SAMPLE_COLUMNS]]
        count = sum(map(is_number, names))
        if count < 2 and fits(names):
            return row
        rows_of_numbers += count > 1
        if rows_of_numbers > 1 or grid.has_keys:
            break
    return None


def headed_table(grid: Grid, options: TableOptions, header: int | None) -> Table:
    """The table below the row `header`. If that is None, its numbers show where it begins."""
    if header is None and grid.has_keys:
        header = 0
    if header is None:
        first = first_data_row(grid)
        header = header_row(grid, first, options.header)
        if header is None and _is_header(grid.rows(first), options.header):
            header = first
        if header is None:
            is_one_column = first and len(grid[first - 1]) == len(grid[-1]) == 1
            is_pairs = is_one_column and options.header is not False and not is_number(grid[-1][0])
            return Table(grid[first - 1] if is_pairs else [], grid.rows(first))
        is_title = (
            len(trimmed(grid[header])) > len(grid[-1]) or len(grid[header]) < len(grid[-1]) - 1
        )
        if is_title and not options.header:
            return Table([], grid.rows(header + 1))
    names, body = [name.strip() for name in grid[header]], grid.rows(header + 1)
    if len(body) and is_units(body[0]):
        body = body.rows(1)
    if not len(body):
        raise InputError(f"{grid.place(header)}: there are no rows below the header")
    return Table(["", *names] if _omits_index(names, body.sample) else names, body)


def _is_header(rows: Grid, stated: bool | None) -> bool:
    """Whether a first row with numbers in it is a header, as pandas writes for unnamed columns."""
    top = [cell.strip() for cell in rows[0]]
    if (
        stated is None
        and top in (["0", "1"], ["0", "1", "2"])
        and rows[-1][0] != str(len(rows) - 1)
    ):
        doubt(f"line {rows.lines[0]} was read as a point; if it is a header, pass header=True")
    return top in (["", "0", "1"], ["", "0", "1", "2"]) if stated is None else stated


def _omits_index(names: list[str], rows: list[list[str]]) -> bool:
    """Whether the header has no name for a first column of row names, as R and pandas print it."""
    if len(names) < 2 or any(len(trimmed(cells)) != len(names) + 1 for cells in rows):
        return False
    heads_numbers = axis_of(names[0]) is not None or is_no_coordinate(names[0])
    if is_numbering([cells[0] for cells in rows]):
        return heads_numbers or all(is_text(cells[1]) for cells in rows)
    return heads_numbers and not any(is_number(cells[0]) for cells in rows)


def _is_mostly_numbers(cells: Sequence[str]) -> bool:
    return sum(map(is_number, cells)) >= max(1, sum(map(is_text, cells)))


def _is_mostly_text(cells: Sequence[str]) -> bool:
    return not _is_mostly_numbers(cells) and any(map(is_text, cells))
