"""The stops in two formats that are made for fleets: Solomon's files, and requests to VROOM."""

import re
from typing import Any

from corridor_mip.core.errors import InputError
from corridor_mip.formats.documents.excerpts import Excerpt, records_grid, rows_grid
from corridor_mip.formats.files import doubt
from corridor_mip.formats.text.tokens import Tokens
from corridor_mip.tours.problem.route_problem import RouteOptions

_SOLOMON = re.compile(r"\s*.*\s*VEHICLE\s+NUMBER\s+CAPACITY[\s\d.]*CUSTOMER\s+CUST.*\n", re.I)
_SOLOMON_COLUMNS = ["id", "x", "y", "demand", "ready time", "due date", "service time"]
_VROOM_RULES = ("capacity", "skills", "breaks", "steps", "setup", "priority", "max_")


def solomon_excerpt(text: str) -> Excerpt | None:
    if (head := _SOLOMON.match(text[:1000])) is None:
        return None
    doubt("its fleet and its demands are not used: one vehicle visits every customer")
    tokens, width = Tokens(text[head.end() :], head[0].count("\n") + 1), len(_SOLOMON_COLUMNS)
    rows = tokens.take(-(-tokens.remaining // width) * width, "the customers").reshape(-1, width)
    cells = [[f"{row[0]:.0f}", *row[1:]] for row in rows.tolist()]
    return Excerpt(rows_grid([_SOLOMON_COLUMNS, *cells], True), "Solomon's format", "points")


def vroom_excerpt(value: Any) -> Excerpt | None:
    """A request has each position as longitude and latitude, and each time in seconds."""
    if not isinstance(value, dict) or not all(
        map(_are_records, map(value.get, ("vehicles", "jobs")))
    ):
        return None
    vehicles, jobs = value["vehicles"], value["jobs"]
    vehicle, unknown = vehicles[0], sorted(value.keys() & {"shipments", "matrix", "matrices"})
    start, end = vehicle.get("start"), vehicle.get("end")
    if unknown or len(vehicles) > 1 or not start or not all("location" in job for job in jobs):
        raise InputError(
            "this is a request to VROOM, which is read only if it has one vehicle with a start, "
            "jobs with a location, and no shipments or matrices"
        )
    keys = {key for each in (vehicle, *jobs) for key in each if key.startswith(_VROOM_RULES)}
    if keys:
        doubt(f"of this request to VROOM, {', '.join(sorted(keys))} could not be used")
    shift = {"time_windows": [vehicle["time_window"]]} if "time_window" in vehicle else {}
    stops = [{"id": "start", "location": start} | shift, *jobs]
    stops += [{"id": "end", "location": end} | shift] if end and end != start else []
    names = {
        "id": "name",
        "location": "lon_lat",
        "time_windows": "window (s)",
        "service": "service (s)",
    }
    records = [{names.get(key, key): own for key, own in stop.items()} for stop in stops]
    options = RouteOptions(start=0, closed=end == start)
    options |= {"end": len(stops) - 1} if end and end != start else {}
    return Excerpt(records_grid(records), "a request to VROOM", "points", options=options)


def _are_records(value: Any) -> bool:
    is_list = isinstance(value, list) and bool(value)
    return is_list and all(isinstance(each, dict) and "id" in each for each in value)
