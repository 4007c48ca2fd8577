"""The places among the features of a map, whether it is GeoJSON, GPX or KML."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from corridor_mip.core.errors import InputError
from corridor_mip.formats.documents.excerpts import Excerpt, fields, records_grid
from corridor_mip.formats.files import doubt
from corridor_mip.notation.coordinate_names import axis_of

POINT, LINE, OTHER = "point", "line", "other"

_SHAPES = {"Point": POINT, "MultiPoint": POINT, "LineString": LINE}
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", *_SHAPES, "MultiLineString")
_IN_DEGREES = re.compile(r"CRS:?8[34]|\b(4326|4258|4269|4283|4674|4612|6668|4490|4167|4171)\b")


class Feature(NamedTuple):
    shape: str
    positions: list[Any]  # each with the longitude first
    properties: dict[str, Any]


def places(features: list[Feature], source: str, is_on_globe: bool = True) -> Excerpt:
    """The points of a map. If it has none, those of its only line."""
    chosen = [feature for feature in features if feature.shape == POINT]
    lines = [feature for feature in features if feature.shape == LINE]
    if not chosen and len(lines) == 1:
        doubt("the map has no points, so the corners of its line were taken as the places")
        corners = lines[0].positions
        is_closed = len(corners) > 1 and corners[0] == corners[-1]
        chosen = [Feature(POINT, corners[: len(corners) - is_closed], {})]
    if skipped := len(features) - len(chosen):
        doubt(f"{skipped:,} of the {len(features):,} features are no points, and were skipped")
    axes = ("longitude", "latitude") if is_on_globe else ("x", "y")
    records: list[dict[str, Any]] = []
    for feature in chosen:
        # The geometry counts, whatever copies of it the properties hold.
        own = {" ".join(path): value for path, value in fields(feature.properties)}
        own = {key: value for key, value in own.items() if axis_of(key) is None}
        for position in feature.positions:
            if not isinstance(position, list) or len(position) < 2:
                raise InputError(f"entry {len(records) + 1}: {position!r:.40} is not a position")
            records.append(dict(zip(axes, position, strict=False)) | own)
    if not records:
        raise InputError(f"this {source} file has no points, and a route needs places to visit")
    return Excerpt(records_grid(records), source, "points")


def is_geojson(value: Any) -> bool:
    first = value[0] if isinstance(value, list) and value else value
    if not isinstance(first, dict):
        return False
    return first.get("type") in _TYPES and bool(
        first.keys() & {"features", "geometry", "geometries", "coordinates"}
    )


def geojson_places(value: Any) -> Excerpt:
    """Positions are in degrees, unless a file in the form of 2008 names another system."""
    crs = value.get("crs") if isinstance(value, dict) else None
    is_on_globe = crs is None or _IN_DEGREES.search(str(crs)) is not None
    if not is_on_globe:
        doubt('its crs was taken as a plane; if it is in degrees, pass metric="great_circle"')
    return places(list(_features(value, {})), "GeoJSON", is_on_globe)


def _features(value: Any, properties: dict[str, Any]) -> Iterator[Feature]:
    if isinstance(value, list):
        for member in value:
            yield from _features(member, properties)
    elif value is None:  # a place that has not been located
        yield Feature(POINT, [[None, None]], properties)
    elif not isinstance(value, dict):
        yield Feature(OTHER, [], properties)
    elif "geometry" in value:
        own = value["properties"] if isinstance(value.get("properties"), dict) else {}
        yield from _features(value["geometry"], {**own, "id": own.get("id", value.get("id"))})
    elif "features" in value or "geometries" in value:
        yield from _features(value.get("features", value.get("geometries")), properties)
    else:
        kind, positions = str(value.get("type")), value.get("coordinates")
        listed = positions if kind != "Point" and isinstance(positions, list) else [positions]
        yield Feature(_SHAPES.get(kind, OTHER), listed, properties)
