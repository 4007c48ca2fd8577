"""Reads one sheet of an xlsx workbook as a grid."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

from corridor_mip.core.errors import CorridorError, InputError
from corridor_mip.formats.files import doubt, require_byte_count
from corridor_mip.formats.text.cells import has_written_marks, is_total
from corridor_mip.formats.text.grid import Grid, filled
from corridor_mip.notation.numbers import cell_of, is_number

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FORMULA_END = rb"(?:/(?:\w+:)?f>|f [^<>]*/>)\s*"
_WITHOUT_VALUE = re.compile(b"<" + _FORMULA_END + rb"(?!\s|<(?:\w+:)?v>[^<])")
_WITH_VALUE = re.compile(b"<" + _FORMULA_END + rb"<(?:\w+:)?v>(?!0<)[^<]")
_ENTITY = [*("<!ENTITY".encode(encoding) for encoding in ("utf-8", "utf-16-le"))]

Rows = dict[int, list[str]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def zipped_kml(content: bytes) -> bytes | None:
    """The map in a KMZ file, which is a zip archive as a workbook is."""
    if not content.startswith(_ZIP):
        return None
    with _archive(content) as archive:
        maps = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        return archive.read(maps[0]) if maps else None


def workbook_grid(content: bytes, sheet: str | None) -> Grid:
    """The named sheet, or else the first visible one that has rows of numbers."""
    if content.startswith(_OLD_OFFICE):
        raise InputError("this is an xls or an encrypted workbook: save it as plain xlsx or CSV")
    import openpyxl

    with _archive(content) as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        placeholders = _placeholders(archive)
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        chosen = _first_table(book.worksheets) if sheet is None else _named(book, sheet)
        rows, caveat = _rows(chosen), ""
        if _has_padded_numbers(archive):
            _restore_leading_zeros(chosen, rows)
        if placeholders:
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)[chosen.title]
            caveat = _clear_unsaved(rows, list(_unsaved(chosen, formulas, placeholders)))
    rows = {line: cells for line, cells in rows.items() if any(map(str.strip, cells))}
    width = max(map(len, rows.values()), default=0)
    records = [cells + [""] * (width - len(cells)) for cells in rows.values()]
    return Grid(records, list(rows), may_group_digits=has_written_marks(records), caveat=caveat)


@contextmanager
def _archive(content: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            require_byte_count(sum(part.file_size for part in archive.infolist()))
            yield archive
    except CorridorError:
        raise
    except Exception as error:  # a damaged file fails in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"this is not a readable xlsx workbook: {error}") from None


def _placeholders(archive: zipfile.ZipFile) -> list[int | None]:
    """What stands for the values of formulas never computed. Looking spares a second reading."""
    lacks_values = has_formulas = has_values = awaits_computing = False
    for name in archive.namelist():
        part = archive.read(name) if name.endswith((".xml", ".rels")) else b""
        if any(entity in part for entity in _ENTITY):
            raise InputError("the workbook declares XML entities, which are not expanded")
        awaits_computing |= name.endswith("workbook.xml") and b'fullCalcOnLoad="1"' in part
        if "worksheets/" in name and (b"</f>" in part or b":f>" in part):
            has_formulas = True
            lacks_values |= _WITHOUT_VALUE.search(part) is not None
            has_values |= _WITH_VALUE.search(part) is not None
    if awaits_computing and has_formulas and not has_values:  # XlsxWriter stores 0 for each
        return [None, 0]
    return [None] if lacks_values else []


def _named(book: Any, name: str) -> Any:
    for sheet in book.worksheets:
        if sheet.title.casefold() == str(name).casefold():
            return sheet
    raise InputError(f"there is no sheet {name!r}; the sheets are {', '.join(book.sheetnames)}")


def _first_table(sheets: list[Any]) -> Any:
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    tables = [sheet for sheet in visible if _has_numbers(sheet)] or visible
    if not tables:
        raise InputError("the workbook has no visible sheet")
    if len(tables) > 1:
        others = ", ".join(repr(sheet.title) for sheet in tables[1:])
        doubt(f"the sheet {tables[0].title!r} was read; for {others}, pass sheet=")
    return tables[0]


def _has_numbers(sheet: Any) -> bool:
    sheet.reset_dimensions()
    rows = sheet.iter_rows(max_row=100, values_only=True)
    return sum(sum(isinstance(value, int | float) for value in row) > 1 for row in rows) > 1


def _rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly
    numbered = enumerate(sheet.iter_rows(values_only=True), start=1)
    return {line: list(map(cell_of, values)) for line, values in numbered if values}


def _has_padded_numbers(archive: zipfile.ZipFile) -> bool:
    """Looking spares a second reading."""
    styles = [name for name in archive.namelist() if name.endswith("styles.xml")]
    return any(b'formatCode="00' in archive.read(name) for name in styles)


def _restore_leading_zeros(sheet: Any, rows: Rows) -> None:
    """A postcode such as 01067 is often stored as the number 1067, in the format 00000."""
    for cell in chain.from_iterable(sheet.iter_rows()):
        is_padded = type(cell.value) is int and re.fullmatch("0+", cell.number_format)
        if is_padded and len(digits := str(cell.value)) < len(cell.number_format):
            rows[cell.row][cell.column - 1] = cell_of(digits.zfill(len(cell.number_format)))


def _unsaved(values: Any, formulas: Any, placeholders: list[int | None]) -> Iterator[Any]:
    """The cells whose formula has no value. One that gave empty text has the type of text."""
    formulas.reset_dimensions()
    for saved_row, written_row in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        for saved, written in zip(saved_row, written_row, strict=True):
            if written.data_type == "f" and saved.data_type == "n" and saved.value in placeholders:
                yield written


def _clear_unsaved(rows: Rows, unsaved: list[Any]) -> str:
    """Refuse such a cell among data. Totals, and columns of nothing else, may not be needed."""
    for cell in unsaved:
        rows[cell.row][cell.column - 1] = ""
    for line in {cell.row for cell in unsaved}:
        if any(map(is_total, filled(rows[line])[:1])):
            doubt(f"line {line} holds totals, and was skipped")
            del rows[line]
    header = next((line for line, cells in rows.items() if len(filled(cells)) > 1), 0)
    in_use = {at for cells in rows.values() for at, cell in enumerate(cells) if is_number(cell)}
    has_header = not any(map(is_number, rows.get(header, ())))
    unsaved = [cell for cell in unsaved if cell.row in rows]
    unsaved = [cell for cell in unsaved if cell.row >= header or not has_header]
    if not unsaved:
        return ""
    needed = [cell for cell in unsaved if cell.column - 1 in in_use or not has_header]
    fault = (
        f"the cell {(needed or unsaved)[0].coordinate} holds a formula with no saved value: "
        "open the workbook in a spreadsheet program, and save it again"
    )
    if needed:
        raise InputError(fault)
    doubt(f"a column was left out, since {fault}")
    return fault
