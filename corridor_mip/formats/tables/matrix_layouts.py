"""Finds where a matrix stands in a grid: its header, its row labels and its shape."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import mode
from typing import Literal

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.text.cells import is_numbering, trimmed
from corridor_mip.formats.text.grid import (
    SAMPLE_ROWS,
    Grid,
    TableOptions,
    filled,
    first_data_row,
    header_row,
)
from corridor_mip.notation.numbers import is_blank, is_number, is_text, number

_MOST_LABEL_COLUMNS = 4


@dataclass(frozen=True)
class Layout:
    """The rows of a would-be matrix. Its costs begin in the column `lead`, after the labels."""

    body: Grid
    header: list[str] | None
    lead: int
    shape: Literal["full", "lower", "upper"]
    width: int  # of the longest row of a triangle, or of most rows of a full matrix
    label_column: int  # -1 if there is none
    title: str = ""  # a lone word just above, which may be the first label of a lower triangle

    def diagonal(self) -> list[str]:
        """The first cells of the diagonal, or of a triangle's slanted edge."""
        rows = [cells[self.lead :] for cells in self.body.sample]
        if self.shape == "full":
            return [cells[row] if row < len(cells) else "" for row, cells in enumerate(rows)]
        edge = -1 if self.shape == "lower" else 0
        return [costs[edge] for costs in map(filled, rows) if costs]

    def has_null_diagonal(self) -> bool:
        return all(map(_is_null, self.diagonal()))

    def row_labels(self) -> list[str] | None:
        """The labels on the left, or else those on the right if they repeat the header."""
        if self.lead:
            return _first_cells(self.body, self.label_column)
        if self.header and set(self.body[0][self.width :][:1]) & set(filled(self.header)):
            return _first_cells(self.body, self.width)
        return None


def matrix_layout(grid: Grid, options: TableOptions) -> Layout:
    """How the grid reads if it is a matrix."""
    first = first_data_row(grid)
    row = header_row(grid, first, options.header)
    if row is None and (options.header or (options.header is None and _heads(grid.rows(first)))):
        row = first
    header = None if row is None else [name.strip() for name in trimmed(grid[row])]
    body = grid.rows(first if row is None else row + 1)
    if not len(body):
        raise InputError("there are no rows below the header")
    lead = _text_columns(body, options) or _index_columns(body, header)
    labels = lead - 1
    lead += bool(lead) and _numbers_the_rows(body, lead)
    sample = [cells[lead:] for cells in body.sample]
    counts = [len(filled(cells)) for cells in sample]
    steps = Counter(after - before for before, after in pairwise(counts))
    # By majority, so that a faulty row is reported as such, unless empty cells are to be expected.
    has_gaps = "" in options.missing
    quorum = max(1, steps.total() if has_gaps else steps.total() // 2 + 1)
    # The first city's row would hold only its zero, so some leave it out.
    lacks_tip = (
        counts[0] == 2
        and header is not None
        and len(header) == lead + 1 + len(body)
        and header[lead + 1 :] == _first_cells(body, labels)
        and all(_is_null("".join(filled(cells)[-1:])) for cells in sample)
    )
    if steps[1] >= quorum and (counts[0] <= 1 or lacks_tip):
        above = filled(grid[first - 1]) if first and row is None else []
        title = above[0] if len(above) == 1 else ""
        tip = mode(count - row for row, count in enumerate(counts))
        return Layout(body, header, lead, "lower", tip + len(body) - 1, labels, title)
    if steps[-1] >= quorum:
        longest = mode(count + at for at, count in enumerate(counts))
        return Layout(body, header, lead, "upper", longest, labels)
    # The last row of a full matrix is a cell short if its diagonal is empty.
    widths = [max(_numeric_length(row), min(at + 1, len(row))) for at, row in enumerate(sample)]
    size = len(body)
    fills_square = max(widths) <= size <= min(map(len, sample)) and (has_gaps or size in widths)
    return Layout(body, header, lead, "full", size if fills_square else mode(widths), labels)


def _numeric_length(cells: list[str]) -> int:
    """The length of a row without the remarks that may follow its costs."""
    end = len(trimmed(cells))
    while end and is_text(cells[end - 1]):
        end -= 1
    return end


def _is_null(cell: str) -> bool:
    return is_blank(cell) or any(number(cell, mark) in (0, float("inf")) for mark in ".,")


def _first_cells(body: Grid, column: int = 0) -> list[str]:
    return [[*body[row][column : column + 1], ""][0].strip() for row in range(len(body))]


def _text_columns(body: Grid, options: TableOptions) -> int:
    """How many columns on the left end with one of words."""
    sample, lead = body.sample, 0
    for column in range(_MOST_LABEL_COLUMNS):
        cells = [cells[column].strip() for cells in sample if column < len(cells)]
        # Distinct, since a column can also be full of one marker for missing arcs.
        words = {cell for cell in cells if cell and not is_number(cell)} - set(options.missing)
        precedes_costs = any(is_number(cell) for cells in sample for cell in cells[column + 1 :])
        if 2 * len(words) > len(sample) and any(map(is_text, words)) and precedes_costs:
            lead = column + 1
    return lead


def _index_columns(body: Grid, header: list[str] | None) -> int:
    """1 if the first column holds numbers that label the rows, else 0."""
    firsts = [cells[0].strip() for cells in body.sample if cells]
    if len(set(firsts)) < len(firsts) or not all(firsts) or (len(body) == 1 and not header):
        return 0
    if header is not None and set(firsts) <= set(header):
        return 1
    widest = max(len(trimmed(body[row])) for row in (0, -1))
    return int(widest == len(body) + 1 and is_numbering(firsts))


def _numbers_the_rows(body: Grid, column: int) -> bool:
    """Whether ids stand between the labels and the costs, so that the diagonal is further right."""
    first, last = (trimmed(body[row][column:]) for row in (0, -1))
    if len(body) < 3 or max(len(first), len(last)) != len(body) + 1 or len(first) < 2 or not last:
        return False
    ids = _first_cells(body.rows(0, SAMPLE_ROWS), column)
    are_ids = len(set(ids)) == len(ids) and all(number(cell) % 1 == 0 for cell in ids)
    return are_ids and _is_null(first[1]) and _is_null(last[-1])


def _heads(rows: Grid) -> bool:
    """Whether the first row, though it has numbers in it, labels the columns."""
    top, below = [name.strip() for name in trimmed(rows[0])], rows.rows(1)
    if len(below) < 2 or len(top) < len(below) or len(top) > len(below) + 1:
        return False
    names, corner = top[-len(below) :], top[: -len(below)]
    if len(set(names)) < len(names):
        return False
    if sorted(names) == sorted(_first_cells(below)) and (corner or len(below[0]) > len(top)):
        return not corner or _is_corner(corner[0], names, below)
    if corner or len(below[0]) < len(top):
        return False
    is_square = Layout(below, None, 0, "full", len(top), -1).has_null_diagonal()
    if any(map(is_text, names)):
        return is_square
    return is_numbering(names) and (is_square or len(names) > 3)


def _is_corner(cell: str, names: list[str], below: Grid) -> bool:
    """A symmetric matrix also repeats its first row in its first column; its corner is diagonal."""
    inner = [*below[0], "", ""][1].strip()
    if is_text(cell) or any(map(is_text, names)) or (is_blank(cell) and cell != inner):
        return cell != inner
    if is_numbering(names) and is_blank(cell):
        raise InputError(
            "the first row and column may be labels or costs: pass header=True or header=False"
        )
    if is_numbering(names) and len(names) > 3:
        doubt("the first row and column were read as costs; if they are labels, pass header=True")
    return False
