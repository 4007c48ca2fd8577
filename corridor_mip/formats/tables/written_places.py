"""Columns of coordinates that are no plain numbers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.headed_tables import Table
from corridor_mip.formats.text.grid import TableOptions
from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.coordinates import (
    LATITUDE,
    LONGITUDE,
    angle,
    coordinates_in,
    pair,
)
from corridor_mip.notation.numbers import entries, is_number, lone_number
from corridor_mip.notation.stop_columns import role_of
from corridor_mip.tours.problem.traps import fits_globe, looks_like_degrees

GLOBE = {LATITUDE: 90, LONGITUDE: 360}

_ORDERS: dict[str, list[str | None]] = {
    r"lat.*(lon|lng)": [LATITUDE, LONGITUDE],
    r"(lon|lng).*lat": [LONGITUDE, LATITUDE],
    r"(?<![a-z])x\W*y": ["x", "y"],
}
_PLACE_NAME = re.compile(r"co-?ord|koord|loc|pos|point|geo|gps|wkt|place|lat|xy", re.IGNORECASE)
_HEMISPHERES = ({"N", "S"}, {"E", "W"})


class Places(NamedTuple):
    """Points as a file has them, with the column and the axis of each coordinate."""

    columns: list[int]
    points: Floats
    axes: list[str | None]


def written_columns(table: Table, named: list[int]) -> list[int]:
    """One column of pairs, or two of angles; else none. Coordinates that are `named` come first."""
    if named and max(named) >= len(table.sample):
        return []
    if len(named) == 1:
        return named if _holds_pairs(table, named[0], is_expected=True) else []
    if len(named) == 2:
        cells = [cell for at in named for cell in table.sample[at] if not is_number(cell)]
        is_lettered = {axis_of(table.name(at)) for at in named} == set(GLOBE) and all(
            _has_letters_beside(table, at) for at in named
        )
        return named if is_lettered or any(map(angle, cells)) else []
    if named:
        return []
    columns = [at for at in range(len(table.sample)) if not role_of(table.name(at))]
    angles = [at for at in columns if _share(table, at, 1) or _has_letters_beside(table, at)]
    if len(angles) == 2:
        return angles
    pairs = [at for at in columns if _holds_pairs(table, at, _is_place_name(table, at))]
    if len(table.numeric_columns()) > 1:  # which may be the coordinates, beside some other pair
        pairs = [at for at in pairs if _is_place_name(table, at) or _has_degrees(table, at)]
    pairs = [at for at in pairs if _is_place_name(table, at)] or pairs
    if len(pairs) > 1:
        raise InputError(f"the columns {table.titles(pairs)} all hold points: choose with columns=")
    if pairs and table.name(pairs[0]) and not _is_place_name(table, pairs[0]):
        doubt(f"{table.titles(pairs)} was taken as the coordinates; confirm with columns=")
    return pairs


def written_places(table: Table, columns: list[int], options: TableOptions) -> Places:
    if len(columns) == 1:
        return _pairs(table, columns[0], options)
    values, axes = zip(*(_angles(table, column) for column in columns), strict=True)
    if axes[0] == axes[1] is not None:
        raise InputError(f"the columns {table.titles(columns)} both hold a {axes[0]}")
    is_swapped = axes[0] == LONGITUDE or axes[1] == LATITUDE
    order: list[str | None] = [LONGITUDE, LATITUDE] if is_swapped else [LATITUDE, LONGITUDE]
    return Places(columns, np.column_stack(values), order)


def _is_place_name(table: Table, column: int) -> bool:
    return _PLACE_NAME.search(table.name(column)) is not None


def _has_degrees(table: Table, column: int) -> bool:
    return any(re.search(r"°|\.\d\d", cell) for cell in table.sample[column])


def _share(table: Table, column: int, count: int) -> bool:
    """Whether most entries of a column clearly hold so many coordinates."""
    cells = entries(table.sample[column])
    return 2 * sum(coordinates_in(cell) == count for cell in cells) > len(cells)


def _holds_pairs(table: Table, column: int, is_expected: bool) -> bool:
    cells = [cell for cell in entries(table.sample[column]) if is_expected and not is_number(cell)]
    are_pairs = 2 * sum(pair(cell) is not None for cell in cells) > len(table.sample[column])
    return are_pairs or _share(table, column, 2)


def _has_letters_beside(table: Table, column: int) -> bool:
    """Whether the next column gives the hemisphere of these numbers."""
    letters: Sequence[str] = table.sample[column + 1] if column + 1 < len(table.sample) else [""]
    is_hemisphere = any({cell.strip() for cell in letters} <= both for both in _HEMISPHERES)
    return is_hemisphere and all(map(is_number, table.sample[column]))


def _angles(table: Table, column: int) -> tuple[list[float], str | None]:
    """The degrees in a column, and its axis. Compass letters overrule its name."""
    beside = column + 1 if _has_letters_beside(table, column) else None
    values, axis = [], None
    for row, parts in enumerate(zip(*table.cells([column, beside]).values(), strict=True)):
        cell = "".join(parts).strip()
        value, own_axis = angle(cell) or (lone_number(cell), None)
        if not np.isfinite(value):
            message = f"{cell!r:.40} is not a coordinate, such as 53.55, 53.55°N or 53°33'N"
            raise table.body.error(row, column, message)
        if own_axis and axis not in (None, own_axis):
            raise table.body.error(row, column, f"{cell!r:.40} stands among {axis}s")
        values.append(value)
        axis = axis or own_axis
    named = axis_of(table.name(column))
    return values, axis or {"x": LONGITUDE, "y": LATITUDE}.get(str(named), named)


def _pairs(table: Table, column: int, options: TableOptions) -> Places:
    rows, first_axes = [], set()
    for row, cell in enumerate(table.cells([column])[column]):
        found = pair(cell)
        if found is None or not np.isfinite(found[:2]).all():
            message = f"{cell.strip()!r:.40} is not two coordinates, such as 47.61, 8.12"
            raise table.body.error(row, column, message)
        rows.append(found[1::-1] if found.first_axis == LONGITUDE else found[:2])
        first_axes.add(found.first_axis)
    points = np.array(rows)
    if first_axes & set(GLOBE):
        return Places([column] * 2, points, [LATITUDE, LONGITUDE])
    return Places([column] * 2, points, _order(table, column, points, "x" in first_axes, options))


def _order(
    table: Table, column: int, points: Floats, is_x_first: bool, options: TableOptions
) -> list[str | None]:
    """The axes of pairs without compass letters."""
    for pattern, axes in _ORDERS.items():
        if re.search(pattern, table.name(column), re.IGNORECASE) and not is_x_first:
            return axes
    if options.metric is None:
        is_on_globe = fits_globe(points) and (points != points.round(1)).mean() >= 0.5
    else:
        is_on_globe = options.metric in ("great_circle", "geo")
    if not is_on_globe:
        return ["x", "y"]
    title, has_degrees = table.titles([column]), "°" in table.sample[column][0]
    is_evident = has_degrees or len(points) < 3 or looks_like_degrees(points, is_strict=False)
    if options.metric is None and not is_evident:
        doubt(f'{title} was read as degrees; for points on a plane, pass metric="euclidean"')
    if is_x_first or np.abs(points[:, 0]).max() > GLOBE[LATITUDE]:
        return [LONGITUDE, LATITUDE]
    # People write the latitude first, but programs that write lists often follow GeoJSON.
    if "[" in table.sample[column][0] and np.abs(points[:, 1]).max() <= GLOBE[LATITUDE]:
        doubt(f"{title} was read as latitude, longitude; if it is the reverse, call it lon_lat")
    return [LATITUDE, LONGITUDE]
