"""The table in a document, and how records become its rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from corridor_mip.core.errors import InputError, LimitError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.text.cells import has_written_marks
from corridor_mip.formats.text.grid import SAMPLE_COLUMNS, Grid
from corridor_mip.formats.tsp_data import RouteData
from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.numbers import cell_of, values_of
from corridor_mip.notation.stop_columns import CLOSES, OPENS, role_of
from corridor_mip.notation.units import seconds_in
from corridor_mip.notation.vocabulary import HEAD, fits
from corridor_mip.tours.problem.route_problem import RouteOptions

NAME_KEY = re.compile(r"name|label|title|nom|nombre|nome|naam|.*[_ ]name", re.IGNORECASE)


@dataclass(frozen=True)
class Excerpt:
    """A table, with what the rest of its file says about it."""

    grid: Grid
    source: str = ""  # where in the file it stands
    format: str | None = None
    labels: list[str] | None = None
    facts: Mapping[str, Any] = field(default_factory=dict)  # further fields of the `RouteData`
    options: RouteOptions = field(default_factory=RouteOptions)
    directed: bool | None = None
    node_count: int | None = None

    def completed(self, data: RouteData) -> RouteData:
        if data.arcs is not None and self.node_count not in (None, len(data.table)):
            doubt(f"it lists {self.node_count:,} nodes, but the arcs join {len(data.table):,}")
        if self.labels is not None and len(self.labels) == len(data.table):
            data = replace(data, options={**data.options, "labels": self.labels})
        return replace(data, options=data.options | self.options, **self.facts)


def rows_grid(rows: Sequence[Sequence[Any]], has_keys: bool = False) -> Grid:
    """A grid of values. With `has_keys` the first row names the columns, and is not counted."""
    records = [list(map(cell_of, values)) for values in rows]
    numbered = enumerate(records, start=int(not has_keys))
    kept = {place: cells for place, cells in numbered if any(map(str.strip, cells))}
    if has_keys and len(kept) < len(records):
        raise InputError(f"entry {min(set(range(len(records))) - set(kept))} is empty")
    return Grid(
        list(kept.values()),
        list(kept),
        may_group_digits=has_written_marks(records),
        row_word="entry" if has_keys else "row",
        has_keys=has_keys,
    )


def frame_grid(frame: Any) -> Grid:
    """A header and an index are part of it unless they only count, as pandas' own do."""
    names, index = (
        [" ".join(map(str, n)) if type(n) is tuple else n for n in frame],
        list(frame.index),
    )
    is_square = set(map(str, names)) == set(map(str, index))
    has_header = names != list(range(len(names)))
    columns = values_of(frame)
    if any(frame.index.names) or frame.index.dtype.kind not in "iu" or (is_square and has_header):
        names[:0] = [name or "" for name in frame.index.names]
        columns[:0] = values_of(frame.index.to_frame())
    grid = rows_grid([names] * has_header + list(zip(*columns, strict=True)))
    return replace(grid, lines=[line - has_header for line in grid.lines])


def records_grid(records: Sequence[Mapping[str, Any]]) -> Grid:
    """A row for each record, and a column for each field, with likely names on the left."""
    flat = [dict(fields(row)) for record in records for row in _unnested(record)]
    paths = list(dict.fromkeys(path for record in flat for path in record))
    if len(paths) > 10 * SAMPLE_COLUMNS:
        raise LimitError(f"the records have more than {10 * SAMPLE_COLUMNS:,} different keys")
    paths.sort(key=lambda path: not NAME_KEY.fullmatch(path[-1]))
    leaves = [path[-1] for path in paths]

    def name(path: tuple[str, ...]) -> str:
        """A nested "value", or the "start" of a window, takes its meaning from the key above."""
        is_part = path[-1] in ("value", "text") or any(map(role_of, path[-2:-1]))
        return " ".join(path) if is_part or leaves.count(path[-1]) > 1 else path[-1]

    names = list(map(name, paths))
    return rows_grid([names, *([record.get(path) for path in paths] for record in flat)], True)


def fields(record: Mapping[str, Any], *above: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The values in nested objects, each with the keys that lead to it."""
    for key, value in record.items():
        if isinstance(value, list):
            yield (*above, key), [_window(each) for each in value] if role_of(key) else value
        elif not isinstance(value, dict):
            yield (*above, key), value
        elif value.get("type") == "Point" and isinstance(at := value.get("coordinates"), list):
            yield (*above, key), f"POINT ({' '.join(map(str, at))})"
        elif key not in ("viewport", "bounds"):  # their corners are not the place
            yield from fields(value, *above, key)


def _unnested(record: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """A row for each destination, if the record is an origin that lists them."""
    for key, inner in record.items():
        is_records = isinstance(inner, list) and all(isinstance(each, dict) for each in inner)
        has_heads = is_records and inner and any(fits(HEAD[:1], name) for name in inner[0])
        if has_heads and not role_of(key) and not any(map(axis_of, record)):
            return [{name: record[name] for name in record if name != key} | each for each in inner]
    return [record]


def _window(ends: Any) -> Any:
    """A pair, from an object with a start and an end."""
    if not isinstance(ends, dict):
        return ends
    by_role = {role_of(key): end for key, end in ends.items() if not seconds_in(key)}
    return (
        [by_role.get(OPENS), by_role.get(CLOSES)]
        if {*by_role} <= {OPENS, CLOSES} and by_role
        else ends
    )
