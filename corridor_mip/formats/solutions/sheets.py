"""Writes a table as CSV or xlsx, and finds its columns again in what a person has edited."""

import csv
import io
import math
import re
from collections.abc import Callable, Collection
from datetime import datetime
from typing import Any, NamedTuple

from corridor_mip.core.errors import InputError, LimitError
from corridor_mip.formats.solutions.stop_labels import single_line
from corridor_mip.formats.solutions.table import Cell, Table, row_count, rows_of
from corridor_mip.formats.text.delimited import text_grid
from corridor_mip.formats.text.grid import Grid
from corridor_mip.notation.clock import date_text
from corridor_mip.notation.numbers import lone_number

# A spreadsheet takes a cell that begins so for a formula; an apostrophe in front keeps it text.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_MOST_WORKBOOK_ROWS = 2**20 - 1  # below the header
_WIDEST_COLUMN = 50
TICKS = {"": 0, "no": 0, "false": 0, "yes": 1, "true": 1, "x": 1}


class Sheet(NamedTuple):
    """A stored table: its cells by the column's name in lower case, and where each one stands."""

    columns: dict[str, list[str]]
    where: Callable[[str, int], str]

    def cells(self, name: str) -> list[str]:
        if name not in self.columns:
            raise InputError(f"the table has no column {name!r}")
        return self.columns[name]

    def whole_numbers(self, name: str, words: dict[str, int] | None = None) -> list[int]:
        """The column as ints. `words` gives the value of what may stand in place of one."""
        values = []
        for row, cell in enumerate(self.cells(name)):
            if isinstance(value := (words or {}).get(cell.lower(), whole_or_text(cell)), str):
                raise InputError(f"{self.where(name, row)}: {cell!r:.40} is not a whole number")
            values.append(value)
        return values

    def ticked(self, name: str) -> "Sheet":
        """The rows that have a 1 or a yes in this column."""
        return self._only([row for row, tick in enumerate(self.whole_numbers(name, TICKS)) if tick])

    def without(self, name: str, mark: str) -> "Sheet":
        """The rows that do not have this mark in this column."""
        rows = [row for row, cell in enumerate(self.columns.get(name, ())) if cell != mark]
        return self._only(rows) if name in self.columns else self

    def _only(self, rows: list[int]) -> "Sheet":
        columns = {key: [cells[row] for row in rows] for key, cells in self.columns.items()}
        return Sheet(columns, lambda key, row: self.where(key, rows[row]))


def whole_or_text(cell: str) -> int | str:
    value = lone_number(cell)
    return int(value) if value.is_integer() else cell


def csv_text(table: Table) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # without it, Excel does not take the file for UTF-8
    # Labels are quoted, so that a spreadsheet that splits at semicolons starts no cell inside one.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_csv_cell(column.name) for column in table)
    writer.writerows(map(_csv_cell, row) for row in rows_of(table))
    return text.getvalue()


def require_workbook_rows(count: int) -> None:
    if count > _MOST_WORKBOOK_ROWS:
        raise LimitError(f"a workbook holds {_MOST_WORKBOOK_ROWS:,} rows, not {count:,}: use .csv")


def workbook_bytes(table: Table) -> bytes:
    import openpyxl
    from openpyxl.utils import get_column_letter

    require_workbook_rows(row_count(table))
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("solution")
    sheet.freeze_panes = "A2"
    for at, column in enumerate(table, start=1):
        texts = (str(cell) for cell in column.cells if isinstance(cell, str | datetime))
        width = max(10, len(column.name), *map(len, texts))
        sheet.column_dimensions[get_column_letter(at)].width = min(width, _WIDEST_COLUMN) + 2
    sheet.append([_workbook_cell(sheet, column.name) for column in table])
    for row in rows_of(table):
        sheet.append([_workbook_cell(sheet, cell) for cell in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def sheet_in_text(text: str, keys: Collection[str]) -> Sheet | None:
    """The table whose header has one of the `keys`, if there is one."""
    key = "|".join(map(re.escape, keys))
    for delimiter in ",;\t":
        header = rf'^(.*{delimiter})?[ "]*({key})[ "]*({delimiter}|$)'
        if re.search(header, text[:4096], re.I | re.M) and (
            sheet := sheet_in_grid(text_grid(text, delimiter), keys)
        ):
            return sheet
    return None


def sheet_in_grid(grid: Grid, keys: Collection[str]) -> Sheet | None:
    for row, cells in enumerate(grid.sample):
        names = [cell.strip().lower() for cell in cells]
        if any(key in names for key in keys):
            return _sheet(names, grid.rows(row + 1))
    return None


def _sheet(names: list[str], body: Grid) -> Sheet:
    rows = [body[row] for row in range(len(body))]
    place = {name: at for at, name in reversed(list(enumerate(names)))}  # the first of a name
    return Sheet(
        {name: ["".join(row[at : at + 1]).strip() for row in rows] for name, at in place.items()},
        lambda name, row: f"line {body.lines[row]}, column {place[name] + 1}",
    )


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, datetime):
        return date_text(cell)
    if not isinstance(cell, str):
        return "" if cell is None else cell
    line = single_line(cell)
    return "'" + line if line.startswith(_FORMULA_STARTS) else line


def _workbook_cell(sheet: Any, value: Cell) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)  # a workbook has no such number
    if isinstance(value, datetime) and value.tzinfo:
        value = date_text(value)  # nor zones
    if not isinstance(value, str):
        return value
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, single_line(value))
    # Without these, "=1+1" would be a formula, and "007" would turn into 7 once it is edited.
    cell.data_type, cell.number_format = "s", "@"
    return cell
