"""The table in a document, and how records become its rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError, LimitError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.time_columns import is_time_name
from corridor_mip.formats.text.cells import cell_of, has_written_marks
from corridor_mip.formats.text.grid import SAMPLE_COLUMNS, Grid
from corridor_mip.formats.tsp_data import RouteData

NAME_KEY = re.compile(r"name|label|title|nom|nombre|nome|naam|.*[_ ]name", re.IGNORECASE)


@dataclass(frozen=True)
class Excerpt:
    """A table, with what the rest of its file says about it."""

    grid: Grid
    source: str = ""  # where in the file it stands
    format: str | None = None
    labels: list[str] | None = None
    coordinates: Floats | None = None
    in_seconds: bool = False
    directed: bool | None = None
    node_count: int | None = None

    def completed(self, data: RouteData) -> RouteData:
        if data.arcs is not None and self.node_count not in (None, len(data.table)):
            doubt(f"it lists {self.node_count:,} nodes, but the arcs join {len(data.table):,}")
        if self.labels is not None and len(self.labels) == len(data.table):
            data = replace(data, options={**data.options, "labels": self.labels})
        return data if self.coordinates is None else replace(data, coordinates=self.coordinates)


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


def records_grid(records: Sequence[Mapping[str, Any]]) -> Grid:
    """A row for each record, and a column for each field, with likely names on the left."""
    flat = [dict(fields(record)) for record in records]
    paths = list(dict.fromkeys(path for record in flat for path in record))
    if len(paths) > 10 * SAMPLE_COLUMNS:
        raise LimitError(f"the records have more than {10 * SAMPLE_COLUMNS:,} different keys")
    paths.sort(key=lambda path: not NAME_KEY.fullmatch(path[-1]))
    leaves = [path[-1] for path in paths]
    # A nested "value" or "text" takes its meaning from the key above it.
    names = [
        " ".join(path) if leaves.count(path[-1]) > 1 or path[-1] in ("value", "text") else path[-1]
        for path in paths
    ]
    return rows_grid([names, *([record.get(path) for path in paths] for record in flat)], True)


def fields(record: Mapping[str, Any], *above: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The values in nested objects, each with the keys that lead to it."""
    for key, value in record.items():
        if isinstance(value, list) and is_time_name(key):
            yield (*above, key), str(value)
        elif not isinstance(value, dict):
            yield (*above, key), _short(value)
        elif value.get("type") == "Point" and isinstance(at := value.get("coordinates"), list):
            yield (*above, key), f"POINT ({' '.join(map(str, at))})"
        elif key not in ("viewport", "bounds"):  # their corners are not the place
            yield from fields(value, *above, key)


def _short(value: Any) -> Any:
    """A list of two may be a point. Longer ones fit in no cell."""
    if not isinstance(value, list):
        return value
    return f"[{value[0]}, {value[1]}]" if len(value) == 2 else None
