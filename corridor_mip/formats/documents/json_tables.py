"""Finds the table in a JSON value: a matrix, records, columns, or rows by name."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from corridor_mip.core.errors import InputError
from corridor_mip.formats.documents.excerpts import (
    NAME_KEY,
    Excerpt,
    fields,
    records_grid,
    rows_grid,
)
from corridor_mip.formats.documents.features import geojson_places, is_geojson
from corridor_mip.formats.documents.fleets import vroom_excerpt
from corridor_mip.formats.documents.replies import DURATIONS, as_reply
from corridor_mip.formats.files import doubt
from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.coordinates import coordinates_in
from corridor_mip.notation.vocabulary import CAPACITY, fits, is_column_name

# What a part of a document may hold. Of several parts, the one that comes first here is read.
_MATRIX, _ARCS, _TABLE = range(3)
_LEAD = re.compile(r"(?:\s*+(?:```|//).*\n)++")
_ARC_KEY = re.compile(r"edges|links|arcs|roads|distances", re.IGNORECASE)
_BARE_ROWS = {"items": "items", "jobs": "jobs", "tasks": "jobs"}
_MATRIX_KEY = re.compile(r"matri|dist|cost|duration|time", re.IGNORECASE)
_TIME_KEY = re.compile(r"duration|time", re.IGNORECASE)
_DEPOT_KEY = re.compile(r"depot|start|origin|home|warehouse|hub|^end|destination", re.IGNORECASE)
_CONDITION_KEY = re.compile(
    r"window|service|demand|preceden|vehicles|pickup|prize|break|late_?cost|max_?(cost|duration)"
    r"|shift|speed|(start|end|departure)_?time",
    re.IGNORECASE,
)
_PAIR_MARKS = ("->", "|", ",", ";", ":", " - ", "_to_", " to ", "_", "-")


class _Part(NamedTuple):
    holds: int
    key: str
    value: Any
    parent: dict[str, Any]


def unwrapped(text: str) -> str:
    """JSON without the code fence or the remarks around it. Any other text stays as it is."""
    lead = _LEAD.match(text)
    if lead is None or not is_json(inner := "\n" * lead[0].count("\n") + text[lead.end() :]):
        return text
    return inner.rstrip().removesuffix("```")


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{|\[\s*([\[{"\]]|-?\d[\d.eE+-]*\s*,))', text) is not None


def json_excerpt(value: Any, sheet: str | None, wants_times: bool = False) -> Excerpt:
    """The table under the key `sheet`, or else the likeliest. Distances come before times."""
    if request := vroom_excerpt(value):
        return request
    if reply := as_reply(value):
        keys = sorted(reply.matrices, key=lambda key: (key == DURATIONS) != wants_times)
        key = keys[_choice(keys, sheet)]
        source = (
            f"the {key} in {reply.service}, in {'seconds' if key == DURATIONS else reply.length}"
        )
        source += "".join(f' (for {other}, pass sheet="{other}")' for other in keys if other != key)
        grid = rows_grid(reply.matrices[key])
        return Excerpt(grid, source, "matrix", reply.labels, reply.facts(key))
    parts = sorted(
        _parts("", value, {}),
        key=lambda part: (
            part.holds,
            part.holds == _MATRIX and bool(_TIME_KEY.search(part.key)) != wants_times,
            -len(part.value),
        ),
    )
    if not parts:
        top = ", ".join(list(value)[:8]) if isinstance(value, dict) else ""
        fault = "this JSON holds no places, matrix, arcs, items or jobs"
        raise InputError(f"{fault} (its keys are {top:.200})" if top else fault)
    part = parts[_choice([part.key for part in parts], sheet)]
    rivals = [other.key for other in parts if other.holds == part.holds and other is not part]
    if rivals and sheet is None:
        doubt(f"only {part.key!r} was read; for {', '.join(map(repr, rivals[:8]))}, pass sheet=")
    for key in filter(_CONDITION_KEY.search, sorted(part.parent.keys() - {part.key})):
        doubt(f"{key!r} was not used")
    excerpt = _matrix(part) if part.holds == _MATRIX else _table(part)
    if part.holds == _ARCS:
        directed, nodes = part.parent.get("directed"), part.parent.get("nodes")
        excerpt = replace(
            excerpt,
            directed=directed if isinstance(directed, bool) else None,
            node_count=len(nodes) if isinstance(nodes, list) else None,
        )
    if others := [other.key for other in parts if other.key != part.key and sheet is None]:
        caveat = (
            f"this is about {part.key!r}, and for {', '.join(map(repr, others[:8]))}, pass sheet="
        )
        excerpt = replace(excerpt, grid=replace(excerpt.grid, caveat=caveat))
    return replace(excerpt, source=excerpt.source or f"{part.key!r} in " * bool(part.key) + "JSON")


def _choice(keys: list[str], sheet: str | None) -> int:
    lowered = [key.casefold() for key in keys]
    if sheet is not None and str(sheet).casefold() not in lowered:
        known = f"the tables are {', '.join(keys[:20])}" if any(keys) else "there is only one"
        raise InputError(f"there is no table {sheet!r}; {known}")
    return 0 if sheet is None else lowered.index(str(sheet).casefold())


def _parts(key: str, value: Any, parent: dict[str, Any]) -> Iterator[_Part]:
    if is_geojson(value):
        yield _Part(_TABLE, key, value, parent)
    elif isinstance(value, list):
        if _is_matrix(key, value):
            yield _Part(_MATRIX, key, value, parent)
        elif len(value) == 1 and isinstance(value[0], dict):  # a mere wrapper
            yield from [*_parts(key, value[0], {})] or [_Part(_TABLE, key, value, parent)]
        elif value and (_are_all(dict, value) or _are_all(list, value)):
            yield _Part(_ARCS if _ARC_KEY.fullmatch(key) else _TABLE, key, value, parent)
    elif isinstance(value, dict):
        if _is_adjacency(value):
            yield _Part(_MATRIX, key, value, parent)
            return
        if adjacency := _by_pairs(value):
            yield _Part(_MATRIX, key, adjacency, parent)
            return
        inner = [part for name, member in value.items() for part in _parts(name, member, value)]
        if (not inner and _is_keyed(value)) or (
            not any(part.holds == _MATRIX for part in inner) and _columns(value)
        ):
            yield _Part(_TABLE, key, value, parent)
        yield from inner


def _are_all(kind: Any, values: Any) -> bool:
    return all(isinstance(value, kind) for value in values)


def _is_matrix(key: str, rows: list[Any]) -> bool:
    """A square or a triangle. A small square has to show its diagonal, or be called a matrix."""
    if len(rows) < 2 or not _are_all(list, rows):
        return False
    if not all(_are_all(int | float | None, row) for row in (rows[0], rows[-1])):
        return False
    lengths = {len(row) for row in rows}
    if lengths != {len(rows)}:
        return len(lengths) == len(rows) > 2
    is_null = not any(row[at] for at, row in enumerate(rows))
    return len(rows) > 3 or is_null or _MATRIX_KEY.search(key) is not None


def _is_adjacency(value: dict[str, Any]) -> bool:
    """Whether each key leads to an object whose keys are of the same set."""
    if len(value) < 2 or not _are_all(dict, value.values()):
        return False
    inner = {key for row in value.values() for key in row}
    return 2 * len(inner & value.keys()) > len(inner)


def _by_pairs(value: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Costs under keys such as "A-B" or "(0, 3)", by their first end and then their second."""
    if len(value) < 3 or not _are_all(int | float | None, value.values()):
        return {}
    keys = [key[1:-1] if key[:1] + key[-1:] in ("()", "[]") else key for key in value]
    mark = next((mark for mark in _PAIR_MARKS if all(key.count(mark) == 1 for key in keys)), None)
    if mark is None:
        return {}
    rows: dict[str, dict[str, Any]] = {}
    for key, cost in zip(keys, value.values(), strict=True):
        tail, head = (end.strip(" '\"") for end in key.split(mark))
        rows.setdefault(tail, {})[head] = cost
    # Settings such as "max_speed" split too, but their halves do not recur on the other side.
    heads = {head for row in rows.values() for head in row}
    return rows if 2 * len(heads & rows.keys()) >= len(heads) else {}


def _is_keyed(value: dict[str, Any]) -> bool:
    """Whether each key names a row or a column, and all of these have one form."""
    members = list(value.values())
    if len(members) > 1 and _are_all(dict, members):
        return bool(members[0].keys() & members[-1].keys())
    if _are_all(str, members):  # each a point, perhaps
        return len(members) > 1 and all(map(coordinates_in, members))
    return len(members) > 1 and _are_all(list, members)


def _columns(value: dict[str, Any]) -> dict[str, list[Any]]:
    """Lists of plain values side by side, if their keys are known as names of columns."""
    lists = {
        key: list(member.values()) if isinstance(member, dict) else member
        for key, member in value.items()
        if isinstance(member, list | dict) and member and not fits(CAPACITY, key)
    }
    lists = {key: own for key, own in lists.items() if _are_all(str | int | float | None, own)}
    known = [key for key in lists if is_column_name(key)]
    if len(known) < 2 or (len(lists) > 2 * len(known) + 2):
        return {}
    size = len(lists[known[0]])
    for key in known:
        if len(lists[key]) != size:
            raise InputError(f"{known[0]!r} has {size} entries, but {key!r} has {len(lists[key])}")
    return {key: own for key, own in lists.items() if len(own) == size}


def _matrix(part: _Part) -> Excerpt:
    if isinstance(part.value, dict):
        arcs = [
            {"from": tail, "to": head, **(cost if isinstance(cost, dict) else {"cost": cost})}
            for tail, row in part.value.items()
            for head, cost in row.items()
            if cost is not None
        ]
        # A node that has no arc must not vanish.
        arcs += [{**arcs[0], "from": node, "to": node} for node in part.value if arcs]
        return Excerpt(records_grid(arcs), format="arcs")
    rows = part.value
    halves = (
        [row[:at] for at, row in enumerate(rows)],
        [row[at + 1 :] for at, row in enumerate(rows)],
    )
    is_triangle = any(all(cost is None for row in half for cost in row) for half in halves)
    gap = "-" if is_triangle else math.inf
    grid = rows_grid([[gap if cost is None else cost for cost in row] for row in rows])
    return Excerpt(grid, format="matrix", labels=_labels_beside(part))


def _labels_beside(part: _Part) -> list[str] | None:
    """A list next to a table with a different entry for each row. Names come before ids."""
    for key in sorted(part.parent, key=lambda key: not NAME_KEY.fullmatch(key.removesuffix("s"))):
        member = part.parent[key]
        if isinstance(member, list) and len(member) == len(part.value) and member is not part.value:
            names = [_name_in(entry) for entry in member]
            if _are_all(str, names) and len(set(names)) == len(names):
                return names
    return None


def _name_in(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    return next((entry[key] for key in entry if NAME_KEY.fullmatch(key)), entry.get("id"))


def _table(part: _Part) -> Excerpt:
    value, beside = part.value, part.parent
    if is_geojson(value):
        return geojson_places(value)
    records: Sequence[dict[str, Any]]
    if isinstance(value, dict) and (columns := _columns(value)):
        beside = value
        records = [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ]
    elif isinstance(value, dict) and _are_all(list, value.values()):
        return Excerpt(rows_grid(list(value.values())), labels=list(value))
    elif isinstance(value, dict):
        records = [
            {"name": key, **(member if isinstance(member, dict) else {"location": member})}
            for key, member in value.items()
        ]
    elif _are_all(list, value):
        if isinstance(names := beside.get("columns"), list) and _are_all(str, names):
            return Excerpt(rows_grid([names, *value], has_keys=True))
        format = "arcs" if part.holds == _ARCS else _BARE_ROWS.get(part.key.lower())
        stated = [[key, own] for key, own in beside.items() if fits(CAPACITY, key)]
        rows = [*value, *stated] if format == "items" else value
        return Excerpt(rows_grid(rows), format=format, labels=_labels_beside(part))
    else:
        records = [*_places_beside(part), *value]
    for key, own in beside.items():
        if fits(CAPACITY, key):
            capacity = own[0] if isinstance(own, list) and len(own) == 1 else own
            records = [{**records[0], key: capacity}, *records[1:]]
    return Excerpt(records_grid(records))


def _places_beside(part: _Part) -> Iterator[dict[str, Any]]:
    """Single records next to a list of places, such as a depot, belong to the route too."""
    keys = {path for path, _ in fields(part.value[0])}
    needed = {path for path in keys if axis_of(path[-1]) or re.search("coord|loc|pos", path[-1])}
    if needed and needed <= dict(fields(part.parent)).keys():
        doubt(f"the place that holds {part.key!r} is not on the route; to visit it, list it there")
    for key, member in part.parent.items():
        if not needed or member is part.value or not _DEPOT_KEY.search(key):
            continue
        if isinstance(member, dict) and needed <= dict(fields(member)).keys():
            doubt(f"{key!r} was added to the places")
            yield {own: key for own in ("name", "id") if (own,) in keys} | member
        elif isinstance(member, dict | list):
            doubt(f"{key!r} was not used")
