"""Warns of input that is valid, but seldom means what its author thinks. Nothing is changed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import warn
from corridor_mip.tours.problem import costs as kinds
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.inputs import row_blocks
from corridor_mip.tours.problem.labels import is_integer
from corridor_mip.tours.problem.metrics import METRICS

_MANY_ZEROS = 0.1  # of the arcs; in a large matrix, two for each city are many too
_MANY_ROUNDED = 0.25  # of the distances; in the unit square, just under half round to 0
_BESIDE_A_ROAD = 0.002  # degrees, about 200 m
_SAMPLED_CITIES = 40
_POINTS_JUDGED = 1000


def doubt_matrix(matrix: Floats) -> None:
    """Zeros that stand for the other triangle, or for no road."""
    size = len(matrix)
    arcs = size * (size - 1)
    zeros = sum(np.count_nonzero(block == 0) for _, block in row_blocks(matrix)) - size
    many = min(_MANY_ZEROS * arcs, 2 * size)
    if size < 3 or not many <= zeros < arcs:
        return
    for side, is_empty in (
        ("above", not any(row[at:].any() for at, row in enumerate(matrix))),
        ("below", not any(row[:at].any() for at, row in enumerate(matrix))),
    ):
        if is_empty:
            warn(
                f"all costs {side} the diagonal are 0, so those arcs are free; if the matrix is "
                "one triangle of symmetric costs, pass matrix + matrix.T"
            )
            return
    if matrix.max() == np.inf:  # whoever marks a missing arc so means something else by 0
        return
    if zeros < _MANY_ZEROS * arcs and _commonest_cost(matrix) != 0:  # one of a few small costs
        return
    if zeros - _arcs_within_places(matrix) >= many:
        warn(
            f"{zeros:,} of the {arcs:,} costs off the diagonal are 0, so those arcs are free; "
            "if 0 means no road, write inf in its place, or read the file with missing=0"
        )


def doubt_points(points: Floats, name: str) -> None:
    """A metric that does not suit the scale of the points."""
    metric = METRICS[name]
    if metric.kind == kinds.GEO:
        for point, axis in np.argwhere(np.abs(points) > [90, 180])[:1]:
            warn(
                f"the metric geo takes latitude and then longitude, but point {point} has the "
                f"{('latitude', 'longitude')[axis]} {points[point, axis]:g}, which is off the "
                "globe; "
                + (
                    "the two may be the wrong way round"
                    if (np.abs(points) <= [180, 90]).all()
                    else 'for points on a plane, pass metric="euclidean"'
                )
            )
    elif metric.kind == kinds.GREAT_CIRCLE:
        is_null = ~points.any(axis=1)
        if is_null.any() and not is_null.all() and np.abs(points[~is_null]).max(axis=1).min() > 10:
            warn(f"point {is_null.argmax()} is at 0, 0, far out at sea: was its address not found?")
    elif metric.rounding != kinds.UNROUNDED:
        rounded, limit = (0, 0.5) if metric.rounding == kinds.NEAREST else (1, 1.0)
        distances = _sample_of_distances(points, metric.kind)
        if len(distances) and (share := (distances < limit).mean()) >= _MANY_ROUNDED:
            exact = "manhattan" if metric.kind == kinds.MANHATTAN else "euclidean"
            warn(
                f"the metric {name} rounds about {share:.0%} of the distances to {rounded}; "
                "scale the coordinates up"
                + ("" if metric.kind == kinds.CHEBYSHEV else f', or pass metric="{exact}"')
            )


def doubt_order(cities: Cities, points: Floats, timed: Floats) -> None:
    """Travel times whose places, though moved to the nearest road, are not those of the cities."""
    from scipy.spatial import KDTree

    if len(points) == len(timed):
        nearest, own = KDTree(points).query(timed)[0], np.linalg.norm(points - timed, axis=1)
        for city in np.flatnonzero(own > 2 * nearest + _BESIDE_A_ROAD)[:1].tolist():
            warn(
                f"travel_times= is matched by position, but its place {city + 1} is not at "
                f"{cities.describe(city)}: ask the service for the stops in the order of their rows"
            )


def doubt_plane(points: Floats) -> None:
    """Distances on a plane are far from those on the globe, and the best route may differ."""
    if looks_like_degrees(points, is_strict=True):
        warn(
            "the points look like degrees, but were taken to lie on a plane: confirm with "
            'metric="euclidean", or pass metric="great_circle"'
        )


def looks_like_degrees(points: Floats, is_strict: bool) -> bool:
    """Fractions that fit on the globe, and lie far from the origin or range as the world does."""
    points = points[:: max(1, len(points) // _POINTS_JUDGED)]
    if points.shape[1] != 2 or len(points) < 3 or not fits_globe(points):
        return False
    if (points != points.round(3 if is_strict else 1)).mean() < 0.5:
        return False
    least, most = np.abs(points).min(axis=0), np.abs(points).max(axis=0)
    is_regional = ((least > np.ptp(points, axis=0) * (3 if is_strict else 1)) & (least > 5)).any()
    is_worldwide = points.min() < 0 and most.max() > 100 and most.min() < 75 and not is_strict
    return bool(is_regional or is_worldwide)


def fits_globe(points: Floats) -> bool:
    return bool((np.sort(np.abs(points).max(axis=0)) <= [90, 180]).all())


def doubt_indices(cities: Cities, arguments: Mapping[str, Any]) -> None:
    """An integer that is taken as an index, though it is also the label of another city."""
    if cities.labels is None or not all(map(is_integer, cities.labels)):
        return
    for name, named in _cities_named(arguments):
        for city in named:
            if doubt_index(cities, name, city):
                break


def doubt_index(cities: Cities, name: str, city: Any) -> bool:
    """Warn if the argument `name` holds such an integer, and say whether it does."""
    if not is_integer(city) or cities.labels is None or not 0 <= city < cities.count:
        return False
    if str(cities.labels[city]) == str(city) or not cities.has_label(str(city)):
        return False
    given = f"{name}={city}" if name in ("start", "end") else f"the {city} in {name}"
    warn(
        f"{given} is an index, so it means the city labelled {cities.labels[city]}; "
        f"for the city labelled {city}, write '{city}'"
    )
    return True


def _cities_named(arguments: Mapping[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    """The cities in each argument. An iterator has been used up by now, and yields none."""
    for name in ("start", "end"):
        yield name, [arguments.get(name)]
    for name in ("precedences", "fixed_arcs", "fixed_edges"):
        if (pairs := arguments.get(name)) is not None:
            yield name, [city for pair in pairs for city in pair]
    for name in ("time_windows", "service_times", "prizes", "late_costs"):
        if isinstance(times := arguments.get(name), Mapping):
            yield name, list(times)


def _commonest_cost(matrix: Floats) -> float:
    costs, counts = np.unique(matrix[:: max(1, len(matrix) // _SAMPLED_CITIES)], return_counts=True)
    return costs[counts.argmax()]


def _arcs_within_places(matrix: Floats) -> int:
    """How many arcs join two cities with the same row, as two orders at one address have."""
    firsts = [int((row == 0).argmax()) for row in matrix]
    places = [
        first for row, first in zip(matrix, firsts, strict=True) if (row == matrix[first]).all()
    ]
    counts = np.bincount(places)
    return int(counts @ (counts - 1))


def _sample_of_distances(points: Floats, kind: int) -> Floats:
    """Unrounded, and between different places. No kernel is used: loading one takes longer."""
    sample = points[np.linspace(0, len(points) - 1, min(len(points), _SAMPLED_CITIES)).astype(int)]
    order = {kinds.MANHATTAN: 1, kinds.CHEBYSHEV: np.inf}.get(kind, 2)
    distances = np.linalg.norm(sample[:, np.newaxis] - sample, order, axis=2)
    return distances[distances > 0] / (10**0.5 if kind == kinds.ATT else 1)
