"""The saved replies of the matrix services of OSRM, Valhalla and Google."""

import math
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.notation.units import metres_in
from corridor_mip.tours.problem.inputs import require_size

DISTANCES, DURATIONS = "distances", "durations"

_NO_ROUTE = ("ZERO_RESULTS", "NOT_FOUND", "MAX_ROUTE_LENGTH_EXCEEDED")
_SAME_PLACES = "its origins and destinations differ, but a route needs the same places as both"


class Reply(NamedTuple):
    """Matrices with inf for each pair that has no route."""

    service: str
    matrices: dict[str, list[list[float]]]
    labels: list[str] | None = None
    coordinates: Floats | None = None
    length: str = "metres"  # the unit of the distances; durations are seconds

    def facts(self, key: str) -> dict[str, Any]:
        """What a route knows beside its costs, if those are the matrix under `key`."""
        durations = self.matrices.get(DURATIONS)
        return {
            "coordinates": self.coordinates,
            "is_on_globe": self.coordinates is not None,
            "durations": None if durations is None else np.array(durations),
            **(
                {"cost_seconds": 1.0}
                if key == DURATIONS
                else {"cost_metres": metres_in(self.length)}
            ),
        }


def as_reply(value: Any) -> Reply | None:
    """None if the value is not the reply of a known service."""
    first = value[0] if isinstance(value, list) and value else None
    keys = value.keys() if isinstance(value, dict) else set()
    if isinstance(first, dict) and first.keys() & {"originIndex", "destinationIndex", "condition"}:
        if not any(isinstance(each, dict) and "originIndex" in each for each in value):
            return None
        service, parse = "Google's route matrix", _route_matrix
    elif "rows" in keys and keys & {"origin_addresses", "originAddresses", "status"}:
        service, parse = "Google's distance matrix", _distance_matrix
    elif "sources_to_targets" in keys:
        service, parse = "Valhalla's matrix", _valhalla_matrix
    elif ("code" in keys and keys & {DISTANCES, DURATIONS, "message"}) or (
        "sources" in keys and keys & {DISTANCES, DURATIONS}
    ):
        service, parse = "OSRM's table", _osrm_table
    else:
        return None
    try:
        reply = Reply(service, *parse(value))
    except InputError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"this is like a reply of {service}, but damaged: {fault:.100}") from None
    if not reply.matrices:
        raise InputError(f"this reply of {service} has neither distances nor durations")
    for matrix in reply.matrices.values():
        if not matrix or any(len(row) != len(matrix) for row in matrix):
            raise InputError(_SAME_PLACES)
    return reply


def _osrm_table(reply: Any) -> tuple[Any, ...]:
    if "code" in reply and not reply.keys() & {DISTANCES, DURATIONS}:
        raise InputError(
            f"the service reported {reply['code']!r:.40}: {reply.get('message')!s:.200}"
        )
    matrices = _matrices(reply)
    if estimated := reply.get("fallback_speed_cells"):
        doubt(f"{len(estimated):,} pairs have no route, and hold the service's estimate")
    sources = reply.get("sources") or []
    if not sources or not isinstance(sources[0], dict):
        return (matrices,)
    points = [place["location"] for place in sources]
    if points != [place["location"] for place in reply.get("destinations", sources)]:
        raise InputError(_SAME_PLACES)
    # These are the names of the nearest streets, so they may be empty or repeat.
    names = [str(place.get("name", "")) for place in sources]
    labels = names if all(names) and len(set(names)) == len(names) else None
    length = reply.get("metadata", {}).get("query", {}).get("units", "metres")  # openrouteservice
    return matrices, labels, np.array(points, dtype=np.float64)[:, [1, 0]], str(length)


def _valhalla_matrix(reply: Any) -> tuple[Any, ...]:
    if isinstance(rows := reply["sources_to_targets"], list):
        keys = {DISTANCES: "distance", DURATIONS: "time"}
        rows = {name: [[cell[key] for cell in row] for row in rows] for name, key in keys.items()}
    places = reply.get("sources", [])
    if places != reply.get("targets", places):
        raise InputError(_SAME_PLACES)
    places = places[0] if places and isinstance(places[0], list) else places
    points = np.array([[at["lat"], at["lon"]] for at in places], float) if places else None
    return _matrices(rows), None, points, str(reply.get("units", "kilometres"))


def _matrices(parts: Any) -> dict[str, list[list[float]]]:
    return {
        key: [[math.inf if cost is None else float(cost) for cost in row] for row in parts[key]]
        for key in (DISTANCES, DURATIONS)
        if parts.get(key) is not None
    }


def _distance_matrix(reply: Any) -> tuple[Any, ...]:
    if reply.get("status", "OK") != "OK":
        raise InputError(f"the service reported {reply['status']!r:.40}")
    origins, destinations = (
        reply.get(f"{end}_addresses", reply.get(f"{end}Addresses"))
        for end in ("origin", "destination")
    )
    rows = [row["elements"] for row in reply["rows"]]
    if any("duration_in_traffic" in cell for row in rows for cell in row):
        doubt("its durations were taken without traffic, and 'duration_in_traffic' was not used")
    if origins != destinations:
        if sorted(origins) != sorted(destinations) or len(set(origins)) < len(origins):
            raise InputError(_SAME_PLACES)
        order = [destinations.index(place) for place in origins]
        rows = [[row[at] for at in order] for row in rows]
    matrices = {
        name: [
            [
                math.inf if cell.get("status") in _NO_ROUTE else float(cell[key]["value"])
                for cell in row
            ]
            for row in rows
        ]
        for name, key in ((DISTANCES, "distance"), (DURATIONS, "duration"))
        if any(key in cell for row in rows for cell in row)
    }
    return matrices, origins and list(map(str, origins))


def _route_matrix(reply: Any) -> tuple[Any, ...]:
    """The elements come in any order, and leave out a field that is 0."""
    pairs = {(each.get("originIndex", 0), each.get("destinationIndex", 0)): each for each in reply}
    size = 1 + max(map(max, pairs))
    require_size(size, is_matrix=True)
    if len(pairs) != size * size:
        raise InputError(_SAME_PLACES)
    for pair, element in pairs.items():
        if (status := element.get("status", {})).get("code"):
            raise InputError(
                f"the service failed on the pair {pair}: {status.get('message')!s:.200}"
            )

    def cost(element: Any, key: str) -> float:
        has_route = element.get("condition") != "ROUTE_NOT_FOUND"
        return float(str(element.get(key, 0)).removesuffix("s")) if has_route else math.inf

    matrices = {
        name: [[cost(pairs[tail, head], key) for head in range(size)] for tail in range(size)]
        for name, key in ((DISTANCES, "distanceMeters"), (DURATIONS, "duration"))
        if any(key in element for element in reply)
    }
    return (matrices,)
