"""What a file says about a route, and how the user's options join it to make a `TSP`."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.notation.clock import clock_of, has_units
from corridor_mip.notation.units import KILOMETRE, MINUTE, speed_of
from corridor_mip.notation.unused_columns import Stated
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.inputs import require_size
from corridor_mip.tours.problem.labels import is_integer
from corridor_mip.tours.problem.route_problem import RouteOptions
from corridor_mip.tours.problem.stop_details import NO_DETAILS, StopDetails
from corridor_mip.tours.problem.time_inputs import in_city_order
from corridor_mip.tours.problem.time_traps import doubt_stops
from corridor_mip.tours.problem.traps import doubt_index, doubt_order
from corridor_mip.tours.tsp import TSP, annotate

_PAIR_OPTIONS = ("precedences", "fixed_arcs", "fixed_edges")


class Arcs(NamedTuple):
    tails: Ints
    heads: Ints
    costs: Floats


@dataclass(frozen=True, kw_only=True)
class RouteData:
    """Points with their `metric`, or a matrix, or `arcs`. `origin` tells the user what was read.

    The `table` has a row for each city in any case. Beside arcs it has no columns, since the
    matrix of a street network would not fit in memory.
    """

    table: Floats
    origin: str
    metric: str | None = None
    coordinates: Floats | None = None
    arcs: Arcs | None = None
    options: RouteOptions = field(default_factory=RouteOptions)
    details: StopDetails = NO_DETAILS
    is_on_globe: bool = False  # of the coordinates beside a matrix
    time_unit: float | None = None  # the seconds in one unit of the options' times
    cost_metres: float | None = None  # in one unit of cost, if the costs are lengths
    cost_seconds: float | None = None  # if they are times
    durations: Floats | None = None  # the seconds of travel that a routing service gave

    def matrix(self) -> Floats:
        if self.arcs is None:
            return self.table
        require_size(len(self.table), is_matrix=True)
        matrix = np.full((len(self.table), len(self.table)), np.inf)
        matrix[self.arcs.tails, self.arcs.heads] = self.arcs.costs
        np.fill_diagonal(matrix, 0.0)
        return matrix


class Amended(NamedTuple):
    """Values for all cities, and changes for some. A `base` of None keeps the file's."""

    base: Any
    changes: Mapping[Any, Any]


def build_tsp(data: RouteData, given: Mapping[str, Any], stops: Any, revisits: bool | None) -> TSP:
    """The user's pairs add to the file's, and other options replace the file's."""
    graph = None
    if revisits or stops is not None:
        graph, stops = _streets(data, stops)
        if stops != list(graph):
            data = _only(data, [graph.nodes[stop]["row"] for stop in stops], stops)
    options: dict[str, Any] = {**data.options}
    options.update((name, value) for name, value in given.items() if value is not None)
    if isinstance(options.get("labels"), Iterable):
        options["labels"] = list(options["labels"])
    labels = options.get("labels")

    def city(value: Any) -> Any:
        if (
            isinstance(value, str)
            and value in data.details.unrouted
            and value not in (labels or ())
        ):
            raise InputError(f"{value!r} has no coordinates, so it cannot be on the route")
        return _index_or_label(value, labels if isinstance(labels, list) else None)

    for name in ("start", "end"):
        if is_integer(given.get(name)) and labels and given.get("labels") is None:
            # A file's labels are text, and `TSP` doubts an index only beside integer labels.
            doubt_index(Cities(len(data.table), labels), name, given[name])
        options[name] = city(options.get(name))
    for name in _PAIR_OPTIONS:
        pairs: Any = given.get(name)
        if isinstance(pairs, Iterable) and not isinstance(pairs, str):
            own: Any = data.options.get(name, ())
            resolved = [[*map(city, p)] if isinstance(p, list | tuple) else p for p in pairs]
            if isinstance(own, np.ndarray):  # too many to check one by one
                added = Cities(len(data.table), labels).pairs(resolved, name)
                options[name] = np.concatenate([added, own])
            else:
                options[name] = [*resolved, *own]
    for name in ("time_windows", "service_times", "prizes", "late_costs"):
        base, changes = given[name]
        base = data.options.get(name) if base is None else base
        options[name] = None if base is False else base
        if changes:
            changes = {city(key): time for key, time in changes.items()}
            options[name] = _changed(Cities(len(data.table), labels), name, options[name], changes)
    options |= _pace(data, options)
    if graph is not None:
        options["coordinates"] = data.coordinates
        tsp = TSP.from_graph(graph, stops=stops, revisits=revisits, **options)
    elif data.metric is None:
        tsp = TSP(data.matrix(), coordinates=data.coordinates, **options)
    else:
        tsp = TSP.from_points(data.table, data.metric, **options)
    if data.metric is None:
        doubt_stops(tsp, data.coordinates)
    details = data.details._replace(origin=data.origin, cost_metres=data.cost_metres)
    annotate(tsp, details, data.is_on_globe)
    return tsp


def mirrored(rows: Sequence[Floats], size: int, is_lower: bool) -> Floats:
    """A symmetric matrix from a triangle, which without its diagonal is a row short."""
    matrix = np.zeros((size, size))
    for city, row in enumerate(rows, start=size - len(rows) if is_lower else 0):
        others = slice(0, len(row)) if is_lower else slice(size - len(row), size)
        matrix[city, others] = matrix[others, city] = row
    return matrix


def refuse_metric(metric: str | None) -> None:
    if metric is not None:
        raise InputError(f'the file gives its distances, so metric="{metric}" does not apply')


def doubt_negative(lowest: float, missing: Sequence[str]) -> None:
    if lowest < 0 and not missing:
        doubt(
            f"negative costs were read, such as {lowest:g}; "
            f"if that marks a missing arc, pass missing={lowest:g}"
        )


def _streets(data: RouteData, stops: Any) -> tuple[Any, list[Hashable]]:
    """The arcs as a graph, and those of its nodes that are stops."""
    import networkx as nx

    if data.metric is not None:
        raise InputError("stops= and revisits= are for arcs or a matrix, but these are points")
    labels: Any = data.options.get("labels")
    cities = Cities(len(data.table), labels)
    nodes = labels or range(cities.count)
    if len(set(nodes)) < cities.count:
        raise InputError("stops= and revisits= need a different label for each node")
    arcs = data.arcs
    if arcs is None:
        tails, heads = np.nonzero(data.table < np.inf)
        arcs = Arcs(tails, heads, data.table[tails, heads])
    graph = nx.DiGraph()
    graph.add_nodes_from((node, {"row": row}) for row, node in enumerate(nodes))
    triples = zip(*(part.tolist() for part in arcs), strict=True)
    graph.add_weighted_edges_from((nodes[tail], nodes[head], cost) for tail, head, cost in triples)
    if stops is None:
        return graph, list(nodes)
    if isinstance(stops, str) or not isinstance(stops, Iterable):
        raise InputError(f"stops must be a list of nodes, not {stops!r:.60}")
    # As in `TSP.from_graph` a stop is a node, never an index, and a file's nodes are text.
    named = [str(stop) if labels else _index_or_label(stop, None) for stop in stops]
    return graph, list(dict.fromkeys(nodes[cities.index(stop, "a stop")] for stop in named))


def _only(data: RouteData, rows: list[int], stops: list[Hashable]) -> RouteData:
    """The data for some of the cities."""
    if others := data.options.keys() - {"labels"}:
        raise InputError(f"stops= does not apply to a file that sets {', '.join(sorted(others))}")
    return replace(
        data,
        table=np.empty((len(rows), 0)),
        coordinates=None if data.coordinates is None else data.coordinates[rows],
        durations=None if data.durations is None else data.durations[np.ix_(rows, rows)],
        options={"labels": list(map(str, stops))},
    )


def _changed(cities: Cities, name: str, base: Any, changes: Mapping[Any, Any]) -> list[Any]:
    entries = list(base) if isinstance(base, list | np.ndarray) else [base] * cities.count
    for city, time in changes.items():
        entries[cities.index(city, f"a city of {name}=")] = time
    return entries


def _pace(data: RouteData, options: Mapping[str, Any]) -> dict[str, Any]:
    """The speed or the travel times, in the units of the file and of the route's other times."""
    speed, travel = options.get("speed"), options.get("travel_times")
    clock = clock_of(options["time_windows"], options.get("breaks"))
    is_known = clock.form != "number" or has_units(
        [options["service_times"], options.get("max_duration")]
    )
    unit = data.time_unit or (clock.unit if is_known else None)
    is_on_globe = data.metric in ("great_circle", "geo")
    metres = KILOMETRE if is_on_globe else data.cost_metres
    if isinstance(travel, RouteData):
        return {"travel_times": _travel_times(data, travel, options.get("labels"), unit)}
    if isinstance(speed, str) and (data.time_unit or data.cost_metres):
        return {"speed": speed_of(speed).in_units(metres, unit or MINUTE)}
    if isinstance(speed, str) and data.cost_seconds:
        raise InputError("the costs are times already, so a speed with a unit does not apply")
    if speed is not None or travel is not None or not Stated.by(options).has_times:
        return {}
    if data.durations is not None:
        if unit is None:
            doubt('its durations are seconds, so plain times are too; for minutes, write "15 min"')
        return {"travel_times": data.durations / (unit or 1)}
    if unit and data.cost_seconds:
        return {} if unit == data.cost_seconds else {"speed": unit / data.cost_seconds}
    is_per_minute = unit != MINUTE and (is_on_globe or (data.metric and clock.form == "unix"))
    if unit and (is_per_minute or data.cost_metres):
        length = "km" if metres == KILOMETRE else "unit of length"
        per = "a minute" if is_per_minute or unit == MINUTE else "in each unit of time"
        doubt(f'the speed is taken as 1 {length} {per}: pass one such as speed="40 km/h"')
    return {"speed": unit / MINUTE} if unit and is_per_minute else {}


def _travel_times(data: RouteData, travel: RouteData, labels: Any, unit: float | None) -> Floats:
    own: Any = travel.options.get("labels")
    cities = Cities(len(data.table), data.options.get("labels") or labels)
    if travel.durations is not None:
        if unit is None:
            doubt(
                "the seconds of travel were turned into minutes, so give all other times in minutes"
            )
        unit = unit or MINUTE
        # A service names each place after the nearest street.
        own = own if own and all(map(cities.has_label, own)) else None
        if own is None and data.metric == "great_circle" and travel.coordinates is not None:
            doubt_order(cities, data.table, travel.coordinates)
    scale = unit / travel.cost_seconds if unit and travel.cost_seconds else 1
    return in_city_order(cities, travel.table, own) / scale


def _index_or_label(city: Any, labels: list[Any] | None) -> Any:
    """Text can name an index too: as "#3", or as "3" where there are no labels."""
    written = re.fullmatch(r"(#?)([0-9]{1,18})", city) if isinstance(city, str) else None
    if written and (labels is None or (written[1] and city not in labels)):
        return int(written[2])
    return city
