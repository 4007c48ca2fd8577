"""What a route leaves of a table of points: rows without coordinates, and other columns."""

import re
from dataclasses import replace

from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.headed_tables import Table
from corridor_mip.formats.tables.time_columns import Roles
from corridor_mip.notation.stop_columns import LATE, PRIZE, SERVICE
from corridor_mip.notation.unused_columns import WINDOWS, Stated, suspects
from corridor_mip.tours.problem.stop_details import StopDetails, listing

Cells = dict[int, list[str]]

_DIGIT = re.compile(r"\d")
_CURES: dict[str | None, str] = {
    WINDOWS: "name the columns with time_windows=, or pass time_windows=False",
    SERVICE: "name it with service_times=, or pass service_times=0",
    PRIZE: "name it with prizes=, or pass prizes=False",
    LATE: "name it with late_costs=, or pass late_costs=False",
    "precedences": "pass the pairs as precedences=",
    "start": "name the depot with start=",
    None: "one vehicle with no limit on its load visits every row",
}


def set_aside(
    table: Table, cells: Cells, places: list[int], label_column: int | None, roles: Roles
) -> tuple[Table, Cells, StopDetails]:
    """The table and the cells of the rows that have coordinates, and all that is kept beside."""
    body, lacking = table.body, []
    if not all(map(_DIGIT.search, cells[places[0]])):
        rows = enumerate(zip(*(cells[at] for at in places), strict=True))
        lacking = [row for row, own in rows if not _DIGIT.search("".join(own))]
        lacking *= len(lacking) < len(body)  # or else these are no coordinates, which is an error
    labels = [""] * len(body) if label_column is None else cells[label_column]
    unrouted, kept = [labels[row].strip() or body.place(row) for row in lacking], cells
    if lacking:
        doubt(f"not routed, for want of coordinates: {listing(unrouted)}")
        rows_kept = sorted(set(range(len(body))) - set(lacking))
        kept = {at: [own[row] for row in rows_kept] for at, own in cells.items()}
    titles = _titles(table, table.unused([*places, label_column]))
    columns = {name: kept[at] + [cells[at][row] for row in lacking] for at, name in titles.items()}
    used = {titles[at] for role in roles.keys() - {SERVICE} for at in roles[role] if at in titles}
    return (
        Table(table.names, body.without(set(lacking))),
        kept,
        StopDetails(columns, used, unrouted),
    )


def doubt_unused(
    table: Table, unused: Cells, labels: list[str], stated: Stated, roles: Roles
) -> None:
    has_windows = stated.has_windows or bool(roles.keys() - {SERVICE, PRIZE, LATE})
    has_times = stated.has_times or has_windows
    titles = [table.name(at) for own in roles.values() for at in own if table.name(at)]
    stated = replace(
        stated, has_windows=has_windows, has_times=has_times, roles=roles, titles=titles
    )
    columns = {name: unused[at] for at, name in _titles(table, list(unused)).items()}
    for suspect in suspects(columns, labels, stated):
        doubt(f"{suspect.fault}: {_CURES[suspect.argument]}")


def _titles(table: Table, columns: list[int]) -> dict[int, str]:
    """A different one for each."""
    titles: dict[int, str] = {}
    for at in columns:
        name, place = table.name(at), f"column {table.body.margin + at + 1}"
        titles[at] = f"{name} ({place})" if name in titles.values() else name or place
    return titles
