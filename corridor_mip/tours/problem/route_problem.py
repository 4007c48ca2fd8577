"""A route to be found: its costs, its side conditions, and the checks on a tour."""

import copy
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any, TypedDict, TypeVar, Unpack

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import InputError
from corridor_mip.tours.problem import consistency, inputs
from corridor_mip.tours.problem.circuit import Circuit, with_fixed_arcs
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.costs import MATRIX, Costs
from corridor_mip.tours.problem.day import Day
from corridor_mip.tours.problem.day_inputs import binding_pairs, day_from, prices_from
from corridor_mip.tours.problem.time_inputs import Times, times_from
from corridor_mip.tours.problem.timetable import schedule_of

AnyRoute = TypeVar("AnyRoute", bound="RouteProblem")
Pairs = Iterable[tuple[Hashable, Hashable]] | None


class DayOptions(TypedDict, total=False):
    time_windows: Any
    service_times: Any
    travel_times: Any
    speed: float | str | None
    minimize: str
    prizes: Any
    late_costs: Any
    max_cost: float | None
    max_duration: Any
    breaks: Any


class RouteOptions(DayOptions, total=False):
    """The arguments that every way of making a `TSP` takes."""

    labels: Iterable[Hashable] | None
    start: Hashable | None
    end: Hashable | None
    closed: bool
    precedences: Pairs
    fixed_arcs: Pairs
    fixed_edges: Pairs
    constraints: Callable[[Any], object] | None


class RouteProblem:
    """The costs and side conditions of a route, checked and stated as one `Circuit`.

    The methods work on this class. The public `TSP` adds the constructors, and the objective under
    the user's own constraints, which takes a MIP and so has to stand above the methods.
    """

    metric: str | None = None

    def __init__(
        self, costs: Costs, has_integral_costs: bool, **options: Unpack[RouteOptions]
    ) -> None:
        self._set_up(costs, has_integral_costs, **options)

    @property
    def is_symmetric(self) -> bool:
        """Whether each arc costs the same in both directions."""
        return self._circuit.has_symmetric_table

    def objective(self, tour: Any, /) -> float:
        """What `minimize` names, plus the prizes that are lost and the cost of lateness."""
        return self._circuit.value(cycle_of(self, tour))

    def check(self, tour: Any, /) -> list[int]:
        """The `tour` as indices from `start`. Raises `InputError` if it breaks a rule."""
        return self._circuit.route_of(cycle_of(self, tour))

    def legs(self, tour: Any, /) -> list[float]:
        """The cost of each arc of `tour`, in the order of `check`, with any return."""
        route = np.array(self.check(tour))
        tails = route if self.closed and len(route) > 1 else route[:-1]
        costs = self._circuit.prices(tails, np.roll(route, -1)[: len(tails)]).tolist()
        is_integral = self._circuit.has_integral_costs
        return [int(cost) if is_integral and cost < np.inf else cost for cost in costs]

    def schedule(self, tour: Any, /) -> list[dict[str, Any]]:
        """The times at each stop of `tour`, in the order of `check`, and last at any return.

        Each is a dict of ``city``, ``arrival``, ``wait``, ``begin`` and ``departure``. With times
        of day they are minutes since midnight. With dates they are `datetime` objects, and the
        wait is in minutes. A tour that misses a window gets its times too.

        The first ``begin`` is when the route leaves. Under `late_costs` each also has ``late``.
        Under `breaks` it has ``breaks``: the ``[begin, end]`` of each on the way to that stop.
        """
        if self._times is None:
            raise InputError("this route has no times: give it time_windows, or service_times")
        rows, clock = numeric_schedule(self, self._times, tour), self._times.clock
        for row in rows if clock.form == "date" else ():
            row |= {name: clock.moment(row[name]) for name in ("arrival", "begin", "departure")}
            if "breaks" in row:
                row["breaks"] = [list(map(clock.moment, span)) for span in row["breaks"]]
        return rows

    def __repr__(self) -> str:
        circuit = self._circuit
        traits = {
            f"{self.size} {'city' if self.size == 1 else 'cities'}": True,
            str(self.metric): self.metric is not None,
            "asymmetric": not self.is_symmetric,
            "open": not self.closed,
            f"{self._precedence_count} precedences": self._precedence_count > 0,
            "time windows": self._times is not None and self._times.has_windows,
            "earliest finish": circuit.minimizes_finish,
            **({} if circuit.day is None else _traits_of(circuit.day)),
            "fixed edges": len(circuit.fixed_edges) > 0,
            "constraints": self.constraints is not None,
        }
        return f"TSP({', '.join(trait for trait, applies in traits.items() if applies)})"

    def _set_up(
        self,
        costs: Costs,
        has_integral_costs: bool,
        *,
        labels: Iterable[Hashable] | None = None,
        start: Hashable | None = None,
        end: Hashable | None = None,
        closed: bool = True,
        precedences: Pairs = None,
        fixed_arcs: Pairs = None,
        fixed_edges: Pairs = None,
        constraints: Callable[[Any], object] | None = None,
        prizes: Any = None,
        service_times: Any = None,
        travel_times: Any = None,
        speed: float | str | None = None,
        **rules: Any,
    ) -> None:
        for name in rules.keys() - RouteOptions.__annotations__.keys():
            raise TypeError(f"TSP got an unexpected keyword argument {name!r}")
        if constraints is not None and not callable(constraints):
            raise InputError(f"constraints must be a function of the model, not {constraints!r}")
        self.size = len(costs.table)
        cities = self._cities = Cities(self.size, labels)
        self.labels = cities.labels
        self.closed = bool(closed)
        self.constraints = constraints
        self.start = None if start is None else cities.index(start, "start")
        self.end = None if end is None else cities.index(end, "end")
        nodes = self.size if closed else self.size + 1
        order = cities.pairs(precedences, "precedences")
        arcs = cities.pairs(fixed_arcs, "fixed_arcs")
        edges = np.unique(np.sort(cities.pairs(fixed_edges, "fixed_edges"), axis=1), axis=0)
        travel = {"service_times": service_times, "travel_times": travel_times, "speed": speed}
        has_times = _speaks_of_time(rules | travel)
        worth = prices_from(cities, prizes, "prizes", "prize")
        has_limits = rules.get("max_cost") is not None or rules.get("minimize", "cost") != "cost"
        has_day = has_times or has_limits or bool((worth < np.inf).any())
        self._assumes_depot = closed and self.start is None and has_times
        if closed and self.start is None and has_day:
            self.start = 0 if has_times else consistency.default_start(self.size, order)
        self._prizes, worth = worth, worth.copy()
        ends = [end for end in (self.start, self.end) if end is not None]
        worth[[*ends, *arcs.ravel(), *edges.ravel()]] = np.inf
        day, self._times = None, None
        if has_day:
            day, clock = day_from(cities, nodes, worth, self.start, **rules)
            if has_times:
                home = self.start if closed else None
                self._times = times_from(
                    cities, costs, has_integral_costs, home, day, clock, **travel
                )
        consistency.require_consistent(
            cities, self.start, self.end, self.closed, binding_pairs(order, worth), arcs, edges
        )

        depot = self.size
        if not closed:
            joins = [arc for arc in ((depot, self.start), (self.end, depot)) if None not in arc]
            arcs = np.concatenate([arcs, np.array(joins, dtype=np.int64).reshape(-1, 2)])
        elif self.start is None and (len(order) or constraints is not None):
            self.start = consistency.default_start(self.size, order)
        is_required = np.append(worth == np.inf, np.ones(nodes - self.size, dtype=bool))
        consistency.require_fixed_paths(is_required, arcs, edges, partial(describe, self))
        self._precedence_count = len(order)
        # The ends come first and last anyway, and saying so must not slow the search down.
        is_needed = (order[:, 0] != self.start) & (order[:, 1] != (None if closed else self.end))
        self._circuit = Circuit(
            size=nodes,
            costs=with_fixed_arcs(costs, nodes, arcs),
            home=self.start if closed else depot,
            precedences=order[is_needed],
            fixed_arcs=arcs,
            fixed_edges=edges,
            has_integral_costs=has_integral_costs,
            has_symmetric_table=costs.kind != MATRIX or inputs.is_symmetric(costs.table),
            timing=self._times.timing if self._times and self._times.can_bind else None,
            day=None if day is None or day.is_plain else day,
        )


def _speaks_of_time(options: dict[str, Any]) -> bool:
    given = {name for name, value in options.items() if value is not None}
    is_measured = str(options.get("minimize")) in ("finish_time", "duration")
    return is_measured or bool(given - {"minimize", "max_cost"})


def _traits_of(day: Day) -> dict[str, bool]:
    return {
        f"{day.is_optional.sum()} optional": bool(day.is_optional.any()),
        "late costs": bool(day.is_soft.any()),
        f"max cost {day.max_cost:g}": day.max_cost < np.inf,
        f"max duration {day.max_duration:g}": day.max_duration < np.inf,
        "breaks": len(day.breaks) > 0,
        f"least {day.measure}": day.measure in ("duration", "penalties"),
    }


def numeric_schedule(tsp: RouteProblem, times: Times, tour: Any) -> list[dict[str, Any]]:
    """`TSP.schedule`, with dates as numbers on the route's clock."""
    rows = schedule_of(times.timing, times.day, cycle_of(tsp, tour))
    if times.timing.is_integral and rows[-1]["departure"] < np.inf:
        return [{name: _as_whole(value) for name, value in row.items()} for row in rows]
    return rows


def _as_whole(value: Any) -> Any:
    if isinstance(value, list):
        return [_as_whole(each) for each in value]
    return int(value) if value < np.inf else value


def circuit_of(tsp: RouteProblem) -> Circuit:
    return tsp._circuit


def started_at(tsp: AnyRoute, start: int) -> AnyRoute:
    """A copy of a TSP with a free start that starts at this city. The costs are shared."""
    circuit, pinned = tsp._circuit, copy.copy(tsp)
    pinned._set_up(
        circuit.base_costs,
        circuit.has_integral_costs,
        labels=tsp.labels,
        start=start,
        end=tsp.end,
        closed=tsp.closed,
        precedences=circuit.precedences.tolist(),
        fixed_arcs=[arc for arc in circuit.fixed_arcs.tolist() if tsp.size not in arc],
        fixed_edges=circuit.fixed_edges.tolist(),
        constraints=tsp.constraints,
    )
    return pinned


def restricted(tsp: RouteProblem, cities: Ints, missing_cost: float = np.inf) -> RouteProblem:
    """The route through these cities, with no times, limits or precedences of optional ones.

    They are sorted, and include all that are required.
    """
    circuit = tsp._circuit
    table = circuit.costs.table[cities]
    if not circuit.has_points:
        table = table.take(cities, axis=1).clip(max=missing_cost)
    pairs = circuit.closure.direct_pairs, circuit.fixed_arcs, circuit.fixed_edges
    order, arcs, edges = (
        cities.searchsorted(each[(each < tsp.size).all(axis=1)]) for each in pairs
    )
    start, end = (
        None if city is None else cities.searchsorted(city) for city in (tsp.start, tsp.end)
    )
    return RouteProblem(
        circuit.base_costs._replace(table=table), circuit.has_integral_costs, start=start, end=end,
        closed=tsp.closed, precedences=order, fixed_arcs=arcs, fixed_edges=edges,
    )  # fmt: skip


def describe(tsp: RouteProblem, node: int) -> str:
    """How a message names a node of the circuit."""
    return "the ends of the path" if node == tsp.size else tsp._cities.describe(node)


def stated_prizes(tsp: RouteProblem) -> Floats:
    """Also those of the cities that the route has to visit. Infinite where none was given."""
    return tsp._prizes.copy()


def assumes_depot(tsp: RouteProblem) -> bool:
    """Whether a tour with times starts at the first city only because no start was named."""
    return tsp._assumes_depot


def times_of(tsp: RouteProblem) -> Times | None:
    return tsp._times


def cities_of(tsp: RouteProblem) -> Cities:
    return tsp._cities


def cycle_of(tsp: RouteProblem, tour: Any) -> Ints:
    """The cycle of the circuit that a user's tour stands for. Raises if it breaks a rule."""
    circuit = tsp._circuit
    route = tsp._cities.order(tour, may_lack=circuit.is_optional[: tsp.size])
    if not tsp.closed:
        for role, wanted, given in (("start", tsp.start, route[0]), ("end", tsp.end, route[-1])):
            if wanted not in (None, given):
                raise InputError(
                    f"the path must {role} at {describe(tsp, wanted)}, not {describe(tsp, given)}"
                )
    cycle = circuit.from_home(circuit.cycle_of(route))
    if (broken := circuit.broken_rule(cycle)) is not None:
        rule, first, second = broken
        raise InputError(
            f"the tour breaks the {rule} from {describe(tsp, first)} to {describe(tsp, second)}"
        )
    return cycle
