"""Tables with a row for each point."""

from itertools import chain, zip_longest
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.headed_tables import Table, column_key, is_position, labels_in
from corridor_mip.formats.tables.leftovers import doubt_unused, set_aside
from corridor_mip.formats.tables.time_columns import Roles, TimeRequest, time_columns
from corridor_mip.formats.tables.time_values import time_options
from corridor_mip.formats.tables.written_places import (
    GLOBE,
    Places,
    written_columns,
    written_places,
)
from corridor_mip.formats.text.grid import (
    NEEDS_PLACES,
    SAMPLE_COLUMNS,
    Grid,
    TableOptions,
    filled,
)
from corridor_mip.formats.tsp_data import RouteData
from corridor_mip.notation.coordinate_names import (
    axis_of,
    coordinate_columns,
    qualified_plane,
)
from corridor_mip.notation.numbers import is_number, is_text
from corridor_mip.notation.stop_columns import AMOUNTS, FLAGS, WINDOW_ROLES
from corridor_mip.notation.units import metres_in
from corridor_mip.notation.unused_columns import first_entries
from corridor_mip.notation.vocabulary import (
    DUE,
    DURATION,
    LOAD,
    VALUE,
    fits,
    is_id_name,
    is_no_coordinate,
)
from corridor_mip.tours.problem.inputs import require_size
from corridor_mip.tours.problem.traps import looks_like_degrees


def named_header(grid: Grid, options: TableOptions) -> int | None:
    """The row that names the coordinates, if one does."""
    if options.header is False:
        return None
    wanted = {column_key(name) for name in options.columns or () if not is_position(name)}
    if (
        not wanted
        and len(grid)
        and list(map(axis_of, filled(grid[0]))) == ["x"]
        and len(grid[-1]) == 1
    ):
        return 0
    found = None
    for row, whole_row in enumerate(grid.sample):
        cells = whole_row[:SAMPLE_COLUMNS]
        if found is not None and any(map(is_number, cells)):
            break
        axes = {axis_of(cell) for cell in cells if not is_number(cell)}
        has_pair = {"latitude", "longitude"} <= axes or {"x", "y"} <= axes
        if wanted <= set(map(column_key, cells)) if wanted else has_pair:
            found = row
    return found


def parse_points(
    table: Table, options: TableOptions, request: TimeRequest, is_certain: bool
) -> RouteData:
    """The points. Unless the user `is_certain` of that, unnamed coordinates must be a pair."""
    require_size(len(table.body), is_matrix=False)
    columns = _named_coordinates(table, options)
    written = written_columns(table, columns)
    columns = written or columns
    named = [] if options.label_column is None else [table.find(options.label_column)]
    cells = table.cells(range(max([table.width - 1, *columns, *named]) + 1))
    cells |= {at: table.column(at) for at in range(len(cells), len(table.sample))}
    sample = list(map(first_entries, cells.values()))
    roles = time_columns(table, sample, request, [*columns, *named])
    used = list(chain(*roles.values()))
    columns = columns or _unnamed_coordinates(table, used, is_certain)
    label_column = table.label_column(options, [*columns, *used])
    table, cells, details = set_aside(table, cells, columns, label_column, roles)
    if written:
        places = written_places(table, written, options)
    else:
        places = _plain_places(table, {at: cells[at] for at in columns}, options)
    columns, points, metric = _oriented(table, places, options.metric)
    if options.metric is None and metric == "euclidean":
        _doubt_degrees(table, columns, points)

    route: Any = {}
    time_unit = None
    if roles:
        numeric = {at: cells[at] for at in (*columns, *used)}
        route, time_unit = time_options(table, roles, numeric, options.decimal, request.has_units)
    route["labels"] = labels_in(cells, label_column)
    unused = {at: cells[at] for at in table.unused([*columns, *used, label_column])}
    doubt_unused(table, unused, route["labels"] or [], request.stated, roles)
    if len(set(columns)) < len(columns):
        order = " and then ".join(map(str, places.axes))
        origin = f"points in the column {table.titles(columns[:1])}, as {order}"
    else:
        origin = f"points in the columns {table.titles(columns)}"
    origin += f", with {metric} costs{_account_of(table, roles)}"
    return RouteData(
        table=points,
        metric=metric,
        options=route,
        origin=origin + table.remainder([*columns, *used], label_column),
        details=details,
        time_unit=time_unit,
        cost_metres=None
        if metric in ("great_circle", "geo")
        else metres_in(table.name(columns[0])),
    )


def _account_of(table: Table, roles: Roles) -> str:
    ends = zip_longest(*(roles.get(role, ()) for role in WINDOW_ROLES))
    uses = {"time windows": [at for at in chain(*ends) if at is not None]}
    uses |= {role.replace("_", " "): roles.get(role, []) for role in (*AMOUNTS, *FLAGS)}
    return "".join(f"; {use} in {table.titles(own)}" for use, own in uses.items() if own)


def _named_coordinates(table: Table, options: TableOptions) -> list[int]:
    if options.columns is not None:
        return table.find_all(options.columns)
    named = coordinate_columns(table.names)
    return named.indices if named else []


def _unnamed_coordinates(table: Table, times: list[int], is_certain: bool) -> list[int]:
    columns = table.numeric_columns(times)
    if len(columns) == 2 and is_id_name(table.name(columns[0])):
        columns.pop(0)
    lone = [name for name in table.names if axis_of(name) in GLOBE]
    if lone:
        raise InputError(f"the column {lone[0]!r} has no partner: name both with columns=")
    if is_certain and columns:
        return columns
    if len(columns) > 2 and (plane := qualified_plane(table.names)):
        columns = plane
    titles = [table.name(column) for column in columns]
    if list(map(axis_of, titles)) == ["x"]:
        doubt("there is an x but no y, so the points lie on a line; confirm with columns=")
    elif len(columns) != 2 or any(map(is_no_coordinate, titles)):
        raise InputError(
            _what_was_found(table, columns if columns[1:] else table.numeric_columns())
        )
    elif any(map(is_text, titles)):
        doubt(f"{' and '.join(map(repr, titles))} were taken as x and y; confirm with columns=")
    return columns


def _what_was_found(table: Table, columns: list[int]) -> str:
    """Why a table is of no known kind, with the options that could make it one."""
    if len(columns) < 2:
        found = f"only one column of numbers, {table.titles(columns)}" if columns else "no numbers"
        return f"the table has {found}; {NEEDS_PLACES}"
    found = (
        f"the table is no square or triangular matrix, and has {len(columns)} columns of numbers "
        f"({table.titles(columns[:8])}{', ...' * (len(columns) > 8)}) "
        "but none named x and y, or latitude and longitude"
    )
    names = [table.name(column) for column in columns]
    has_due, has_duration = (any(fits(role, name) for name in names) for role in (DUE, DURATION))
    if has_due and not has_duration and all(map(is_no_coordinate, names)):
        return f"the table has {table.titles(columns)}, but jobs also need a column of durations"
    kinds = {
        'format="items" and the value and weight': (VALUE, LOAD),
        'format="jobs" and the duration and due date': (DURATION, DUE),
    }
    ways = [
        f"{way} as columns="
        for way, roles in kinds.items()
        if any(fits(role, name) for role in roles for name in names)
    ]
    if any(map(is_no_coordinate, names)):
        cure = f"pass {', or '.join(ways)}" if ways else NEEDS_PLACES
        return f"{found}: {cure}; if two of them are coordinates, name those with columns="
    others = '; for other tables pass format="arcs", format="items" or format="jobs"'
    return f'{found}: choose with columns=, or take all with format="points"' + others * (
        len(columns) <= 4
    )


def _plain_places(table: Table, cells: dict[int, list[str]], options: TableOptions) -> Places:
    axes = [axis_of(table.name(column)) for column in cells]
    return Places(list(cells), table.numbers(cells, options.decimal), axes)


def _oriented(table: Table, places: Places, metric: str | None) -> tuple[list[int], Floats, str]:
    """The metric, and the columns and points with the latitude first if it is geographic."""
    columns, points, axes = places
    metric = metric or ("great_circle" if sorted(map(str, axes)) == list(GLOBE) else "euclidean")
    if metric in ("great_circle", "geo") and axes in (["longitude", "latitude"], ["x", "y"]):
        columns, points = columns[::-1], points[:, ::-1]
    if metric == "great_circle" and len(columns) == 2:
        for row, axis in np.argwhere(np.abs(points) > list(GLOBE.values()))[:1]:
            name, limit = list(GLOBE.items())[axis]
            message = f"the {name} {points[row, axis]:g} is not between -{limit} and {limit}"
            raise table.body.error(row, columns[axis], message)
    return columns, points, metric


def _doubt_degrees(table: Table, columns: list[int], points: Floats) -> None:
    """Distances on a plane are far from those on the globe, and the best route may differ."""
    is_named = all(axis_of(table.name(column)) for column in columns)
    if not looks_like_degrees(points, is_strict=is_named):
        return
    if is_named:
        order = "x is then the longitude"
    elif np.abs(points[:, 0]).max() > GLOBE["latitude"]:
        order = f'and columns="{columns[1] + 1},{columns[0] + 1}" to put the latitude first'
    else:
        order = "the first is then the latitude"
    doubt(
        f"the columns {table.titles(columns)} look like degrees, but were read as points on a "
        f'plane: confirm with metric="euclidean", or pass metric="great_circle" ({order})'
    )
