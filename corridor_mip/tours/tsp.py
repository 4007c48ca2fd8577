"""The public `TSP`, with its constructors from a matrix, from points and from a graph."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Self, Unpack

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Floats, float_array
from corridor_mip.core.errors import InputError
from corridor_mip.notation.coordinate_names import coordinate_columns
from corridor_mip.notation.units import in_length_of
from corridor_mip.tours.graphs.streets import Streets
from corridor_mip.tours.problem import inputs, time_traps, traps
from corridor_mip.tours.problem.costs import MATRIX, UNROUNDED, plain_costs
from corridor_mip.tours.problem.metrics import metric_name, point_costs
from corridor_mip.tours.problem.route_problem import Pairs, RouteOptions, RouteProblem, cycle_of
from corridor_mip.tours.problem.stop_details import NO_DETAILS, StopDetails, frame_details

_GLOBE_METRICS = ("great_circle", "geo")


class TSP(RouteProblem):
    """A best route that visits each city once, or leaves some out at a price.

    A solution lists the visited cities' 0-based indices, the first not repeated. Where a city is an
    argument, an integer is an index, and anything else is looked up among the labels.

    Parameters
    ----------
    matrix
        ``matrix[i][j]`` is the cost from i to j, and ``inf`` means no such arc. The diagonal is
        ignored. Nested lists, an array or a pandas frame; it is copied.
    labels
        A name for each city. Frames, dicts and graphs bring their own.
    start, end
        The first city, and the last city of an open path. None leaves it free. A closed tour with
        precedences or constraints starts by default at the first city that has no predecessor.
    closed
        False drops the return to the first city.
    precedences
        Pairs ``(before, after)``.
    fixed_arcs, fixed_edges
        Pairs that the route must join: in that direction, or in either.
    constraints
        A function that receives each `TourModel`, and adds variables, rows or objective terms to
        its PuLP problem. Tours are then judged by that model, and only MTZ can search.
    coordinates
        Where to draw the cities. They do not affect costs. For a map, pass a frame with columns
        for the latitude and the longitude.
    time_windows
        ``(opens, closes)`` for each city, or a dict for some. Service has to begin within the
        window, and a route that comes early waits. None is no limit. A time is a number, a time of
        day such as ``"09:30"``, or a date and time. Beside those two, plain numbers are minutes.
        The route begins when its first city opens. A closed tour starts by default at city 0, and
        is back before that closes. A list of pairs gives a city several windows.
    service_times
        How long the route stays at a city: one number, one per city, or a dict for some.
    travel_times, speed
        A matrix of the time from i to j; or the cost covered in one unit of time, or a speed such
        as ``"40 km/h"``. By default each arc takes as long as it costs.
    minimize
        ``"cost"``; ``"finish_time"``, when the tour is back or the path's last service ends;
        ``"duration"``, from leaving to that finish; or ``"penalties"``, which counts nothing. The
        objective is this measure, plus the prizes that are lost and the cost of lateness.
    prizes
        What it costs to leave a city out: one number, one per city, or a dict for some. A city with
        None has to be visited, and so have the start, the end, and those on fixed arcs.
    late_costs
        What a unit of time after a city's last closing costs, likewise. None is a hard window.
    max_cost, max_duration
        Limits on the sum of the arcs' costs, and on the time from leaving to finishing. When the
        duration is limited or minimised, the route may leave at any time in its start's windows.
    breaks
        ``(earliest start, latest start, length)`` for each, in order. A break is taken anywhere
        along one leg. A route that has finished by its latest start need not take it.

    Attributes
    ----------
    size, labels, start, end, closed, constraints, coordinates
        As given, with `start` and `end` as indices. `size` counts the cities.
    metric
        The metric's name, or None for a matrix.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> path = cm.TSP([[0, 1, 3], [1, 0, 1], [3, 1, 0]], labels="ABC", start="A", closed=False)
    >>> path.objective([0, 1, 2]), path.objective(["A", "C", "B"])
    (2, 4)
    """

    _streets: Streets | None = None  # set if the costs are shortest paths in these
    _is_on_globe = False  # the coordinates are latitudes and longitudes
    _details = NO_DETAILS

    def __init__(
        self,
        matrix: Any,
        labels: Iterable[Hashable] | None = None,
        start: Hashable | None = None,
        end: Hashable | None = None,
        closed: bool = True,
        precedences: Pairs = None,
        *,
        fixed_arcs: Pairs = None,
        fixed_edges: Pairs = None,
        constraints: Callable[[Any], object] | None = None,
        coordinates: Any = None,
        time_windows: Any = None,
        service_times: Any = None,
        travel_times: Any = None,
        speed: float | str | None = None,
        minimize: str = "cost",
        prizes: Any = None,
        late_costs: Any = None,
        max_cost: float | None = None,
        max_duration: Any = None,
        breaks: Any = None,
    ) -> None:
        table, own_labels = inputs.matrix_from(matrix)
        if hasattr(coordinates, "columns") and coordinate_columns(list(coordinates.columns)):
            coordinates, _, self._is_on_globe, _ = inputs.points_from(coordinates, False)
        self.coordinates = None if coordinates is None else _drawing(coordinates, len(table))
        options = RouteOptions(
            labels=own_labels if labels is None else labels,
            start=start,
            end=end,
            closed=closed,
            precedences=precedences,
            fixed_arcs=fixed_arcs,
            fixed_edges=fixed_edges,
            constraints=constraints,
            time_windows=time_windows,
            service_times=service_times,
            travel_times=travel_times,
            speed=speed,
            minimize=minimize,
            prizes=prizes,
            late_costs=late_costs,
            max_cost=max_cost,
            max_duration=max_duration,
            breaks=breaks,
        )
        costs = plain_costs(MATRIX, UNROUNDED, table)
        super().__init__(costs, inputs.has_integral_costs(table), **options)
        traps.doubt_matrix(table)
        traps.doubt_indices(self._cities, options)
        time_traps.doubt_units(self, options)

    @classmethod
    def from_points(
        cls, points: Any, metric: str | None = None, **options: Unpack[RouteOptions]
    ) -> Self:
        """A TSP on points. Distances are computed as needed, never stored as a matrix.

        Parameters
        ----------
        points
            One row of coordinates per city, a dict of named points, or a pandas frame. A frame's
            other columns are kept for saved tables, but only `read` takes windows from them.
        metric
            ``"euclidean"``, ``"manhattan"``, ``"great_circle"`` (kilometres, from latitude and
            longitude in degrees), or a TSPLIB weight type such as ``"euc_2d"``. The default is
            Euclidean, or great-circle for a frame with latitude and longitude columns. Under
            great-circle, a frame's column x is the longitude.
        **options
            As for `TSP`.
        """
        takes_degrees = metric is not None and metric_name(metric) in _GLOBE_METRICS
        coordinates, own_labels, is_geographic, others = inputs.points_from(points, takes_degrees)
        if options.get("labels") is None:
            options["labels"] = own_labels
        if others is not None and isinstance(speed := options.get("speed"), str):
            options["speed"] = in_length_of(speed, points.columns.difference(others.columns)[0])
        tsp = cls.__new__(cls)
        tsp.metric = metric_name(metric or ("great_circle" if is_geographic else "euclidean"))
        costs = point_costs(coordinates, tsp.metric)
        tsp._is_on_globe = tsp.metric in _GLOBE_METRICS
        tsp.coordinates = coordinates.view()
        tsp.coordinates.flags.writeable = False
        longest_tour = np.ptp(coordinates, axis=0).sum() * len(coordinates)
        is_integral = costs.rounding != UNROUNDED and bool(longest_tour < LARGEST_EXACT_INTEGER)
        tsp._set_up(costs, is_integral, **options)
        traps.doubt_points(coordinates, tsp.metric)
        if metric is None and not is_geographic:
            traps.doubt_plane(coordinates)
        traps.doubt_indices(tsp._cities, options)
        time_traps.doubt_units(tsp, options)
        time_traps.doubt_stops(tsp, coordinates)
        if others is not None:
            tsp._details = frame_details(others, tsp.labels or (), options)
        return tsp

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        weight: str | Callable[..., float | None] | None = "weight",
        *,
        stops: Iterable[Hashable] | None = None,
        revisits: bool | None = None,
        **options: Unpack[RouteOptions],
    ) -> Self:
        """A TSP on the edges of a networkx graph, directed or not.

        Its nodes become the labels, in the graph's order, and an absent edge is a missing arc.

        Parameters
        ----------
        graph
            Any kind of networkx graph. Of parallel edges, the cheapest counts.
        weight
            The attribute that holds each edge's cost. As in networkx, None counts each edge as 1,
            and a function gets an edge's two ends and its attributes.
        stops
            The nodes that the route must visit. They become the cities, in this order.
        revisits
            True lets the route pass any node, and pass it again. The cost between two stops is
            then that of the shortest path, and `walk` lists the nodes on the way. The default is
            True if `stops` is given.
        **options
            As for `TSP`.

        Examples
        --------
        >>> import networkx as nx
        >>> import corridor_mip as cm
        >>> roads = nx.Graph()
        >>> roads.add_weighted_edges_from([(*"ab", 3), (*"bc", 4), (*"ca", 5), (*"cd", 2)])
        >>> tsp = cm.TSP.from_graph(roads, revisits=True)
        >>> tsp.objective(["a", "b", "d", "c"]), tsp.walk(["a", "b", "d", "c"])
        (16, ['a', 'b', 'c', 'd', 'c', 'a'])
        """
        revisits = stops is not None if revisits is None else revisits
        if stops is not None and not revisits:
            raise InputError(
                "the paths between stops may share nodes, so stops= needs revisits=True; "
                "to use only the edges among the stops, pass graph.subgraph(stops)"
            )
        streets = Streets(graph, weight, stops)
        if options.get("labels") is None:
            options["labels"] = [streets.nodes[stop] for stop in streets.stops]
        tsp = cls(streets.path_matrix() if revisits else streets.edge_matrix(), **options)
        tsp._streets = streets if revisits else None
        if tsp.coordinates is not None:
            streets.points = None  # the two need not be in the same frame
        elif streets.points is not None:
            tsp.coordinates, tsp._is_on_globe = streets.points[streets.stops], streets.is_on_globe
        return tsp

    def walk(self, tour: Any, /) -> list[Hashable]:
        """All that `tour` passes, in order, and last the return if there is one.

        With `revisits` these are the graph's nodes, between the stops too. Otherwise they are the
        cities' labels or, lacking those, their indices.
        """
        if self._streets is not None:
            return [self._streets.nodes[node] for node in nodes_walked(self, self._streets, tour)]
        return [(self.labels or range(self.size))[city] for city in with_return(self, tour)]

    def objective(self, tour: Any, /) -> float:
        """The cost of `tour`: an int if the costs are whole, and inf if it uses a missing arc.

        With `minimize` it is that measure. Lost prizes and the cost of lateness are added. It is
        inf if the route misses a hard window or a break, or passes a limit.

        With `constraints` it is the best objective of your model with the route fixed, or inf if
        that model has no solution.
        """
        length = super().objective(tour)
        if self.constraints is None or length == np.inf:
            return length
        with clock.paused():
            from corridor_mip.tours.mip.fixed_tour import objective_with_tour_fixed

        return objective_with_tour_fixed(self, cycle_of(self, tour))

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """Jupyter shows no log, so there a route that was read tells how."""
        parts = self._details.origin.split("; ") if self._details.origin else []
        printer.text("\n  ".join([repr(self), *parts]))


def streets_of(tsp: TSP) -> Streets | None:
    return tsp._streets


def details_of(tsp: TSP) -> StopDetails:
    return tsp._details


def annotate(tsp: TSP, details: StopDetails, is_on_globe: bool) -> None:
    """Add what a file says beyond the problem itself."""
    tsp._details, tsp._is_on_globe = details, tsp._is_on_globe or is_on_globe


def is_on_globe(tsp: TSP) -> bool:
    return tsp._is_on_globe


def with_return(tsp: TSP, tour: Any) -> list[int]:
    """The cities of a route, with the first again at the end if the route goes back there."""
    route = tsp.check(tour)
    return [*route, route[0]] if tsp.closed and len(route) > 1 else route


def nodes_walked(tsp: TSP, streets: Streets, tour: Any) -> list[int]:
    """The index in ``streets.nodes`` of each node that the route passes."""
    cities = with_return(tsp, tour)
    first, *stops = streets.stops[cities].tolist()
    legs = zip(streets.paths(cities, tsp.legs(tour)), stops, strict=True)
    return [first, *(node for path, stop in legs for node in (*path, stop))]


def _drawing(coordinates: Any, count: int) -> Floats:
    points = float_array(coordinates, "coordinates")
    if points.ndim != 2 or len(points) != count or not np.isfinite(points).all():
        raise InputError(f"coordinates need a row of finite numbers for each of {count} cities")
    return points
