"""A route on the globe, as GeoJSON (RFC 7946) or GPX 1.1."""

import re
from datetime import UTC
from itertools import pairwise
from typing import Any
from xml.etree import ElementTree

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.documents.xml_maps import parse_xml
from corridor_mip.formats.solutions.documents import strict_json
from corridor_mip.formats.solutions.route_table import LEFT_OUT, NOT_ROUTED, RouteTable
from corridor_mip.formats.solutions.sheets import Sheet
from corridor_mip.formats.solutions.stop_labels import single_line
from corridor_mip.formats.solutions.table import rows_of
from corridor_mip.tours.tsp import TSP, is_on_globe, nodes_walked, streets_of, with_return

_GPX = "http://www.topografix.com/GPX/1/1"
_OURS = "urn:corridor-mip:solution"  # GPX has no element for an index, but allows extensions


def fits_globe(tsp: TSP) -> bool:
    return is_on_globe(tsp) and _could_be_degrees(tsp)


def require_globe(tsp: TSP) -> None:
    if not fits_globe(tsp):
        could_be = _could_be_degrees(tsp) and tsp.metric is not None
        raise InputError(
            "a map needs latitudes and longitudes, and this route has none"
            + ('; if its coordinates are those, pass metric="great_circle"' if could_be else "")
        )


def geojson_text(table: RouteTable) -> str:
    """A point for each city, with its row of the table, and then the line."""
    tsp, route = table.tsp, table.route
    columns = [column for column in table.saved() if column.name not in ("latitude", "longitude")]
    names, places = [column.name for column in columns], places_of(tsp)[:, ::-1].tolist()
    features = [
        _feature(
            "Point", places[row] if row < tsp.size else None, dict(zip(names, cells, strict=True))
        )
        for row, cells in zip(table.rows, rows_of(columns), strict=True)
    ]
    del features[len(route) : len(table.passed)]  # the return is no stop
    if len(line := line_of(tsp, route)) > 1:
        parts, cost = _cut_at_antimeridian(line[:, ::-1].tolist()), {"cost": sum(tsp.legs(route))}
        kind, shape = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        features.append(_feature(kind, shape, cost))
    return strict_json({"type": "FeatureCollection", "features": features}) + "\n"


def gpx_text(table: RouteTable, name: str) -> str:
    """The cities as waypoints, the stops as a route, and the walk through streets as a track."""
    root = ElementTree.Element("gpx", version="1.1", creator="corridor-mip", xmlns=_GPX)
    root.set("xmlns:cm", _OURS)
    tsp, route, places, details = table.tsp, table.route, places_of(table.tsp), table.details
    if details.unrouted:
        _add(_add(root, "metadata"), "desc", f"{NOT_ROUTED}: {', '.join(details.unrouted)}")

    def add_stop(parent: ElementTree.Element, tag: str, city: int, place: int | None) -> None:
        point, is_waypoint = _gpx_point(parent, tag, places[city]), tag == "wpt"
        stop = table.stops[place] if table.stops and place is not None else None
        # The schema wants UTC, so a time without a zone stands only in the description.
        if stop and (moment := table.clock.moment(stop["arrival"])) and moment.tzinfo:
            _add(point, "time", f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}")
        number = f"{place + 1}. " if is_waypoint and place is not None else ""
        _add(point, "name", f"{number}{city if tsp.labels is None else tsp.labels[city]}")
        if is_waypoint and (description := _description(table, city, stop)):
            _add(point, "desc", description)
        if place is None:
            _add(point, "type", LEFT_OUT)
        _add(_add(point, "extensions"), "cm:index", city)

    for place, city in (*enumerate(route), *((None, city) for city in table.left_out)):
        add_stop(root, "wpt", city, place)
    _add(planned := _add(root, "rte"), "name", name)
    for place, city in enumerate(with_return(tsp, route)):
        add_stop(planned, "rtept", city, place)
    if streets_of(tsp) is not None:
        _add(track := _add(root, "trk"), "name", name)
        segment = _add(track, "trkseg")
        for point in line_of(tsp, route):
            _gpx_point(segment, "trkpt", point)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def sheet_in_geojson(document: dict[str, Any]) -> Sheet:
    features = document.get("features")
    rows = [
        feature["properties"]
        for feature in (features if isinstance(features, list) else ())
        if isinstance(feature, dict)
        and isinstance(feature.get("properties"), dict)
        and isinstance(feature.get("geometry"), dict)
        and feature["geometry"].get("type") == "Point"
    ]
    return _sheet([{"label": row.get("name"), **row} for row in rows])


def is_gpx(text: str) -> bool:
    return text.lstrip().startswith("<") and re.search(r"<gpx[\s>]", text[:4096]) is not None


def sheet_in_gpx(text: str) -> Sheet:
    """The points of the route or, if there is none, the waypoints."""
    root = parse_xml(text)
    points = root.findall("rte/rtept") or root.findall("wpt")
    points = [point for point in points if point.findtext("type") != LEFT_OUT]
    rows = [{"label": p.findtext("name"), "index": p.findtext("extensions/index")} for p in points]
    for number, (point, row) in enumerate(zip(points, rows, strict=True), start=1):
        if point.tag == "wpt" and row["label"]:
            row["label"] = row["label"].removeprefix(f"{number}. ")
    return _sheet(rows)


def _could_be_degrees(tsp: TSP) -> bool:
    points = tsp.coordinates
    return points is not None and points.shape[1] == 2 and bool((abs(points) <= [90, 360]).all())


def _description(table: RouteTable, city: int, stop: dict[str, Any] | None) -> str:
    text = table.clock.text if table.clock.midnight else table.brief
    parts = {"arrive": text(stop["arrival"]), "leave": text(stop["departure"])} if stop else {}
    parts["window"] = table.windows_text(city)
    notes = table.details.columns.items()
    parts |= {name: cells[city].strip() for name, cells in notes if name not in table.details.used}
    return "; ".join(f"{name}: {part}" for name, part in parts.items() if part)


def _sheet(points: list[dict[str, Any]]) -> Sheet:
    columns = {
        name: [str(point[name]).strip() for point in points]
        for name in ("index", "label", "stop", "visited")
        if points and all(point.get(name) is not None for point in points)
    }
    if not {"index", "label"} & set(columns):
        raise InputError("expected a point with a name or an index for each stop")
    return Sheet(columns, lambda _, row: f"point {row + 1}")


def places_of(tsp: TSP) -> Floats:
    """Each city's latitude and longitude in decimal degrees."""
    points = np.array(tsp.coordinates)
    degrees = np.trunc(points)
    # TSPLIB writes degrees and minutes as DDD.MM. Files that have 60 minutes or more do not.
    if tsp.metric == "geo" and (np.abs(points - degrees) < 0.6).all():
        points = (degrees + (points - degrees) / 0.6).round(7)
    return _wrapped(points)


def line_of(tsp: TSP, route: list[int]) -> Floats:
    streets = streets_of(tsp)
    if streets is None or streets.points is None:
        return places_of(tsp)[with_return(tsp, route)]
    return _wrapped(streets.points[nodes_walked(tsp, streets, route)])


def _wrapped(points: Floats) -> Floats:
    """Both formats want longitudes from -180, and GPX wants them below 180."""
    longitudes = points[:, 1]
    return np.column_stack([points[:, 0], longitudes - 360 * np.floor(longitudes / 360 + 0.5)])


def _cut_at_antimeridian(line: list[list[float]]) -> list[list[list[float]]]:
    """A map would otherwise draw a leg across the Pacific the long way round."""
    parts = [[line[0]]]
    for (x, y), (next_x, next_y) in pairwise(line):
        if abs(next_x - x) > 180:
            edge = 180.0 if x > 0 else -180.0
            crossing = y + (next_y - y) * (edge - x) / (next_x + 2 * edge - x)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_x, next_y])
    return parts


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = None if coordinates is None else {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _gpx_point(parent: ElementTree.Element, tag: str, place: Floats) -> ElementTree.Element:
    # The schema's decimals have no exponent.
    latitude, longitude = (np.format_float_positional(value, trim="-") for value in place)
    return ElementTree.SubElement(parent, tag, lat=latitude, lon=longitude)


def _add(parent: ElementTree.Element, tag: str, text: object = None) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag)
    element.text = None if text is None else single_line(str(text))
    return element
