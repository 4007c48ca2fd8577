"""A route on the globe, as GeoJSON (RFC 7946) or GPX 1.1."""

import re
from itertools import pairwise
from typing import Any, cast
from xml.etree import ElementTree

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.documents.xml_maps import parse_xml
from corridor_mip.formats.solutions.documents import strict_json
from corridor_mip.formats.solutions.sheets import Sheet
from corridor_mip.formats.solutions.stop_labels import single_line
from corridor_mip.formats.solutions.table import Table, rows_of
from corridor_mip.tours.tsp import TSP, is_on_globe, nodes_walked, streets_of, with_return

_GPX = "http://www.topografix.com/GPX/1/1"
_OURS = "urn:corridor-mip:solution"  # GPX has no element for an index, but allows extensions
_LEFT_OUT = "left out"


def require_globe(tsp: TSP) -> None:
    points = tsp.coordinates
    fits = points is not None and points.shape[1] == 2 and (np.abs(points) <= [90, 360]).all()
    if not (fits and is_on_globe(tsp)):
        could_be = fits and tsp.metric is not None
        raise InputError(
            "a map needs latitudes and longitudes, and this route has none"
            + ('; if its coordinates are those, pass metric="great_circle"' if could_be else "")
        )


def geojson_text(tsp: TSP, route: list[int], table: Table) -> str:
    """A point for each city, with its row of the table, and then the line."""
    table = [column for column in table if column.name not in ("latitude", "longitude")]
    names, places = [column.name for column in table], _places(tsp)[:, ::-1].tolist()
    rows = list(rows_of(table))
    del rows[len(route) : len(route) + len(rows) - tsp.size]  # the return is no stop
    features = [
        _feature("Point", places[cast(int, row[0])], dict(zip(names, row, strict=True)))
        for row in rows
    ]
    if len(line := _line(tsp, route)) > 1:
        parts, cost = _cut_at_antimeridian(line[:, ::-1].tolist()), {"cost": sum(tsp.legs(route))}
        kind, shape = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        features.append(_feature(kind, shape, cost))
    return strict_json({"type": "FeatureCollection", "features": features}) + "\n"


def gpx_text(tsp: TSP, route: list[int], left_out: list[int], name: str) -> str:
    """The cities as waypoints, the stops as a route, and the walk through streets as a track."""
    root = ElementTree.Element("gpx", version="1.1", creator="corridor-mip", xmlns=_GPX)
    root.set("xmlns:cm", _OURS)
    places = _places(tsp)

    def add_stops(parent: ElementTree.Element, tag: str, cities: list[int], kind: str = "") -> None:
        for city in cities:
            point = _gpx_point(parent, tag, places[city])
            _add(point, "name", city if tsp.labels is None else tsp.labels[city])
            if kind:
                _add(point, "type", kind)
            _add(_add(point, "extensions"), "cm:index", city)

    add_stops(root, "wpt", route)
    add_stops(root, "wpt", left_out, _LEFT_OUT)
    _add(planned := _add(root, "rte"), "name", name)
    add_stops(planned, "rtept", with_return(tsp, route))
    if streets_of(tsp) is not None:
        _add(track := _add(root, "trk"), "name", name)
        segment = _add(track, "trkseg")
        for place in _line(tsp, route):
            _gpx_point(segment, "trkpt", place)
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
    points = [point for point in points if point.findtext("type") != _LEFT_OUT]
    index = "extensions/index"
    return _sheet([{"label": p.findtext("name"), "index": p.findtext(index)} for p in points])


def _sheet(points: list[dict[str, Any]]) -> Sheet:
    columns = {
        name: [str(point[name]).strip() for point in points]
        for name in ("index", "label", "stop", "visited")
        if points and all(point.get(name) is not None for point in points)
    }
    if not {"index", "label"} & set(columns):
        raise InputError("expected a point with a name or an index for each stop")
    return Sheet(columns, lambda _, row: f"point {row + 1}")


def _places(tsp: TSP) -> Floats:
    """Each city's latitude and longitude in decimal degrees."""
    points = np.array(tsp.coordinates)
    degrees = np.trunc(points)
    # TSPLIB writes degrees and minutes as DDD.MM. Files that have 60 minutes or more do not.
    if tsp.metric == "geo" and (np.abs(points - degrees) < 0.6).all():
        points = (degrees + (points - degrees) / 0.6).round(7)
    return _wrapped(points)


def _line(tsp: TSP, route: list[int]) -> Floats:
    streets = streets_of(tsp)
    if streets is None or streets.points is None:
        return _places(tsp)[with_return(tsp, route)]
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
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _gpx_point(parent: ElementTree.Element, tag: str, place: Floats) -> ElementTree.Element:
    # The schema's decimals have no exponent.
    latitude, longitude = (np.format_float_positional(value, trim="-") for value in place)
    return ElementTree.SubElement(parent, tag, lat=latitude, lon=longitude)


def _add(parent: ElementTree.Element, tag: str, text: object = None) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag)
    element.text = None if text is None else single_line(str(text))
    return element
