"""A route on the plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import InputError
from corridor_mip.plots.canvas import (
    ADDED,
    KEPT,
    LEFT_OUT,
    REMOVED,
    axes_or_new,
    left_out_text,
    legend_below,
    number_text,
    short_name,
)
from corridor_mip.plots.layout import Drawing, drawing_of
from corridor_mip.plots.point_labels import PointLabels
from corridor_mip.sequences.problems import Latency
from corridor_mip.tours.graphs.arc_graph import keys
from corridor_mip.tours.tsp import TSP, details_of, is_on_globe, nodes_walked, with_return

_MOST_NAMES, _MOST_NUMBERS, _MOST_ARROWS = 50, 30, 30
_ARROW, _START, _END, _STREET = "#12466b", "tab:green", "tab:red", "0.85"


def plot_tour(
    problem: TSP | Latency, solution: Any, *, previous: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw a route with its start and its direction.

    Up to 30 stops are numbered in the order of the route, and up to 50 have their labels. Cities
    without coordinates are placed by multidimensional scaling of their costs. Those that the route
    leaves out are hollow.

    Parameters
    ----------
    problem, solution
        A `TSP` or a `Latency`, and a `Result` or a route.
    previous
        An earlier route. The arcs that were added and removed since are marked.
    ax
        Where to draw. The default is a new figure.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> square = cm.TSP.from_points([[0, 0], [1, 1], [1, 0], [0, 1]])
    >>> cm.plot_tour(square, [0, 2, 1, 3], previous=[0, 1, 2, 3]).get_title()
    'Length 4, from 4.828427'
    """
    tsp = problem.tsp if isinstance(problem, Latency) else problem
    if not isinstance(tsp, TSP):
        raise InputError(f"plot_tour draws a TSP, not {type(problem).__name__}")
    route, drawing = tsp.check(solution), drawing_of(tsp)
    old = None if previous is None else _arcs(tsp, drawing, previous)
    ax = axes_or_new(ax, (6, 5.5))
    arcs, width = _arcs(tsp, drawing, route), float(np.clip(25 / tsp.size**0.5, 0.25, 1.6))
    title = f"Length {_length_text(tsp, route)}"
    if old is None:
        _lines(ax, drawing.points[arcs], "route", color=KEPT, lw=width)
    else:
        _draw_changes(ax, drawing.points, arcs, old, tsp.is_symmetric, width)
        title += f", from {_length_text(tsp, previous)}"
    _draw_stops(ax, tsp, route, drawing, drawing.points[arcs], width)
    _draw_arrows(ax, drawing.points[arcs])
    if drawing.streets is not None:
        streets = drawing.points[drawing.streets.edges()]
        _lines(ax, streets, "street", color=_STREET, lw=0.8, zorder=0.5)
    passed = arcs if old is None else np.concatenate([arcs, old])
    _frame(ax, tsp, drawing.points[np.append(drawing.cities, passed)])
    ax.set_title(title + left_out_text(tsp.size - len(route), details_of(tsp).unrouted))
    legend_below(ax, 2.0 if tsp.coordinates is None else 3.8)
    return ax


def _arcs(tsp: TSP, drawing: Drawing, route: Any) -> Ints:
    """Pairs of the drawing's points, in the order in which they are travelled."""
    streets = drawing.streets
    nodes = with_return(tsp, route) if streets is None else nodes_walked(tsp, streets, route)
    return np.column_stack([nodes[:-1], nodes[1:]]).astype(np.int64)


def _length_text(tsp: TSP, route: Any) -> str:
    unit = " km" if tsp.metric in ("great_circle", "geo") else ""
    return number_text(sum(tsp.legs(route))) + unit


def _lines(ax: Axes, segments: Floats, label: str, **style: Any) -> None:
    lines = LineCollection(list(segments), label=label if len(segments) else None, **style)
    ax.add_collection(lines, autolim=False)


def _draw_changes(
    ax: Axes, points: Floats, arcs: Ints, old: Ints, is_symmetric: bool, width: float
) -> None:
    if is_symmetric:
        arcs, old = np.sort(arcs, axis=1), np.sort(old, axis=1)
    is_kept = np.isin(keys(arcs, len(points)), keys(old, len(points)))
    is_removed = ~np.isin(keys(old, len(points)), keys(arcs, len(points)))
    _lines(ax, points[old[is_removed]], "removed", color=REMOVED, ls="--", lw=width)
    _lines(ax, points[arcs[is_kept]], "kept", color=KEPT, lw=width)
    _lines(ax, points[arcs[~is_kept]], "added", color=ADDED, lw=width)


def _draw_stops(
    ax: Axes, tsp: TSP, route: list[int], drawing: Drawing, segments: Floats, width: float
) -> None:
    points, columns = drawing.points[drawing.cities], {}
    left_out = np.setdiff1d(np.arange(tsp.size), route)
    is_named = tsp.labels is not None and tsp.size <= _MOST_NAMES
    names = list(map(short_name, tsp.labels or ())) if is_named else []
    if len(route) <= _MOST_NUMBERS:
        columns["order"] = list(map(_ordinal, range(1, len(route) + 1)))
    if is_named:
        columns["name"] = [names[city] for city in route]
    meaning = f"stop ({': '.join(columns)})" if columns else "stop"
    size, stops = max(1.5, 4 * width), np.delete(points, left_out, axis=0)
    ax.plot(*stops.T, ".", color="black", markersize=size, markeredgewidth=0, label=meaning)
    if len(left_out):
        hollow: dict[str, Any] = {"mfc": "none", "mew": 0.7 * width, "ms": 0.7 * size, "zorder": 1}
        ax.plot(*points[left_out].T, "o", color=LEFT_OUT, label="left out", **hollow)
    rim: dict[str, Any] = {"markeredgecolor": "white", "markeredgewidth": 0.6, "zorder": 3}
    ax.plot(*points[route[0]], "s", color=_START, markersize=8, label="start", **rim)
    if not tsp.closed:
        ax.plot(*points[route[-1]], "D", color=_END, markersize=7, label="end", **rim)
    if columns:  # where there is no room for both, the order alone may still fit
        rows = zip(*columns.values(), strict=True)
        texts = [[": ".join(row), *row[:-1]] for row in rows]
        others = left_out.tolist() if is_named else []
        texts += [[f"({names[city]})"] for city in others]
        PointLabels(ax, points[route + others], texts, segments)


def _ordinal(number: int) -> str:
    """A bare number could be taken for the city's index or its label."""
    ending = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def _draw_arrows(ax: Axes, segments: Floats) -> None:
    """One on the longest arc of each stretch of the route, unless that is too short to carry it."""
    steps = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*steps.T)
    if not lengths.any():
        return
    least = min(lengths.max(), 0.05 * np.ptp(segments.reshape(-1, 2), axis=0).max())
    count = len(steps) if len(steps) <= _MOST_ARROWS else _MOST_ARROWS // 2
    stretches = np.array_split(np.arange(len(steps)), count)
    chosen = np.array([stretch[lengths[stretch].argmax()] for stretch in stretches])
    chosen = chosen[lengths[chosen] >= least if len(steps) <= _MOST_ARROWS else lengths[chosen] > 0]
    # Past the middle, so that a street that is taken both ways shows both arrows.
    places = segments[chosen, 0] + 0.66 * steps[chosen]
    head: dict[str, Any] = {"headwidth": 6, "headlength": 8, "headaxislength": 6.5, "width": 0.0135}
    directions = steps[chosen] / lengths[chosen, np.newaxis]
    ax.quiver(
        *places.T,
        *directions.T,
        angles="xy",
        pivot="middle",
        units="inches",
        scale_units="inches",
        scale=1 / (head["headlength"] * head["width"]),  # all head and no shaft
        color=_ARROW,
        zorder=2.5,
        **head,
    )
    ax.plot([], [], ">", color=_ARROW, markersize=5, label="direction")  # a quiver has no entry


def _frame(ax: Axes, tsp: TSP, points: Floats) -> None:
    room = 0.07 * np.ptp(points, axis=0).max()  # for labels; an equal aspect eats plain margins
    ax.update_datalim([points.min(axis=0) - room, points.max(axis=0) + room])
    ax.margins(0)
    if is_on_globe(tsp):
        latitude = np.radians(np.clip(points[:, 1].mean(), -80, 80))
        ax.set_aspect(1 / np.cos(latitude), adjustable="datalim")
        ax.set(xlabel="longitude (°)", ylabel="latitude (°)")
    else:
        ax.set_aspect("equal", adjustable="datalim")
        ax.set(xlabel="x", ylabel="y")
    if tsp.coordinates is None:
        ax.set(xticks=[], yticks=[], xlabel="no coordinates: placed by costs", ylabel="")
    else:
        ax.ticklabel_format(useOffset=False)
        ax.locator_params(nbins=5)
    if is_on_globe(tsp) and points[:, 0].max() > 180:
        ax.xaxis.set_major_formatter(lambda degrees, _: f"{(degrees + 180) % 360 - 180:g}")
