"""States a circuit as the `Rules` of the search."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from corridor_mip.core.arrays import Floats, Ints, smallest_columns
from corridor_mip.tours.graphs.neighbours import nearest_cities
from corridor_mip.tours.graphs.network import missing_cost_of
from corridor_mip.tours.heuristics.annealing.route_state import (
    BY_STRETCHES,
    BY_WALKS,
    UNTIMED,
    Rules,
)
from corridor_mip.tours.heuristics.annealing.settings import SETTINGS
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE
from corridor_mip.tours.problem.day import GRACE, Day, plain_day
from corridor_mip.tours.problem.implications import MOST_NODES, implications_of
from corridor_mip.tours.problem.timing import no_timing

_known: WeakKeyDictionary[Circuit, Rules] = WeakKeyDictionary()


def rules_of(circuit: Circuit) -> Rules:
    if circuit not in _known:
        _known[circuit] = _new_rules(circuit)
    return _known[circuit]


def farthest_move(circuit: Circuit) -> int:
    """In positions, that a stop of a circuit without a day can make."""
    first, last = implications_of(circuit).position_range(circuit.home or 0)
    return max(0, int((last - first).max())) + 3


def _new_rules(circuit: Circuit) -> Rules:
    size, timing, home = circuit.size, circuit.timing or no_timing(), circuit.home or 0
    opens, closes = (timing.opens, timing.closes) if circuit.timing else np.zeros((2, size))
    day = circuit.day or plain_day(opens, closes, circuit.measure)
    is_listed, is_limited = size <= MOST_NODES, day.max_cost < math.inf
    follows_time = is_listed and day.measure != "cost" and not is_limited and len(timing.opens) > 0
    costs = durations = np.zeros((0, 0))
    if is_listed:
        costs, durations = _matrices(circuit, follows_time)
    neighbours, nearest = _neighbours(circuit, costs)
    cost_unit, time_unit = _typical_arc(circuit, neighbours)
    unit = time_unit if follows_time else cost_unit
    weight = 1.0 if day.measure == "cost" else _guide(day, time_unit) * time_unit / unit
    missing_cost = 2 * (size * (2 * closes.max() + 1) if follows_time else missing_cost_of(circuit))
    missing_cost += 2 * day.prizes[day.is_optional].sum() / weight
    costs = np.minimum(costs, missing_cost)
    is_symmetric = np.array_equal(costs, costs.T)
    is_reversible = circuit.is_reversible and not follows_time
    both = np.concatenate([circuit.order_pairs, circuit.order_pairs[:, ::-1] + np.array([size, 0])])
    both = both[np.argsort(both[:, 0], kind="stable")]
    fixed_next = np.full(size, NONE)
    fixed_next[circuit.fixed_arcs[:, 0]] = circuit.fixed_arcs[:, 1]
    times = BY_STRETCHES if day.has_plain_times and is_listed else BY_WALKS
    breaks, grace = day.breaks.copy(), 1 + (0 if timing.is_whole else GRACE / 2)
    breaks[:, 1] = np.diagonal(day.rests)[0, :-1] * grace
    return Rules(
        costs=costs,
        costs_into=costs if is_symmetric else costs.T.copy(),
        durations=durations,
        unlisted=circuit.costs,
        timing=timing,
        missing_cost=float(missing_cost),
        is_reversible=bool(is_reversible or (is_listed and is_symmetric)),
        counts_arcs=day.measure == "cost",
        arc_weight=float(weight),
        max_cost=float(day.max_cost + abs(day.max_cost) * GRACE / 2),
        give=SETTINGS.give * cost_unit,
        prizes=day.prizes,
        is_open=circuit.is_open,
        partners=circuit.partners(),
        fixed_next=fixed_next,
        first_bound=np.searchsorted(both[:, 0], np.arange(2 * size + 1)),
        bound=both[:, 1].copy(),
        neighbours=neighbours,
        nearest=nearest,
        longest_stretch=min(
            size, SETTINGS.longest_stretch, size if circuit.day else farthest_move(circuit)
        ),
        tolerance=0.0,
        times=UNTIMED if circuit.timing is None else times,
        opens=opens,
        closes=closes,
        finish_weight=float(day.measure in ("finish_time", "duration")),
        due=np.where(day.is_soft, day.due, closes),
        late_costs=np.where(day.is_soft, day.late_costs, math.inf),
        first_window=day.first_window[: size + 1 if len(day.windows) > size else 0],
        windows=day.windows * [1, grace],
        breaks=breaks,
        max_duration=day.max_duration * grace,
        leaving_weight=float(day.measure == "duration"),
        dial_ranges=_dial_ranges(day, home, breaks, float(closes.max())),
        time_unit=time_unit,
    )


def _matrices(circuit: Circuit, follows_time: bool) -> tuple[Floats, Floats]:
    """The costs and the durations. A loop is the route of home alone."""
    costs, timing, size = circuit.matrix(), circuit.timing, circuit.size
    np.fill_diagonal(costs, 0.0)
    if timing is None:
        return costs, np.zeros((0, 0))
    durations = np.minimum(circuit.durations(*np.ogrid[:size, :size]), 2 * timing.closes.max() + 1)
    np.fill_diagonal(durations, timing.service)
    if follows_time:  # with half of each service on either arc, so that travel stays symmetric
        halves = timing.service / 2
        travel = circuit.durations(*np.ogrid[:size, :size]) - timing.service[:, np.newaxis]
        costs = np.where(costs < np.inf, travel + (halves + halves[:, np.newaxis]), np.inf)
    return costs, durations


def _neighbours(circuit: Circuit, costs: Floats) -> tuple[Ints, Ints]:
    """Each node with those that it can be next to most cheaply; and `Rules.nearest`."""
    if not len(costs):
        halves = [nearest_cities(circuit, SETTINGS.near, incoming) for incoming in (True, False)]
        depot = circuit.size - len(halves[0])  # any will do for that
        nearest = np.concatenate([part for half in halves for part in (half, half[:depot])])
        return np.column_stack([np.arange(circuit.size), nearest[circuit.size :]]), nearest
    closeness = costs.copy()
    if circuit.day is None:
        closeness[implications_of(circuit).costs == np.inf] = np.inf
    elif (timing := circuit.timing) is not None:
        durations = circuit.durations(*np.ogrid[: circuit.size, : circuit.size])
        closeness[timing.opens[:, np.newaxis] + durations > timing.closes] = np.inf
    if (
        circuit.timing
        and circuit.measure != "cost"
        and not (circuit.day and circuit.day.max_cost < np.inf)
    ):
        closeness -= circuit.timing.service / 2 + circuit.timing.service[:, np.newaxis] / 2
    np.fill_diagonal(closeness, np.inf)
    nearest = np.concatenate(
        [smallest_columns(side, SETTINGS.near) for side in (closeness.T, closeness)]
    )
    closeness = np.minimum(closeness, closeness.T)
    np.fill_diagonal(closeness, -np.inf)
    return smallest_columns(closeness, SETTINGS.neighbours), nearest


def _typical_arc(circuit: Circuit, neighbours: Ints) -> tuple[float, float]:
    """The cost and the duration of an arc between near nodes."""

    def typical(values: Floats) -> float:
        values = np.abs(values[np.isfinite(values) & (values != 0)])
        return float(np.median(values)) if len(values) else 1.0

    arcs = neighbours[:, :1], neighbours[:, 1:4]
    cost = typical(circuit.prices(*arcs))
    return cost, cost if circuit.timing is None else typical(circuit.durations(*arcs))


def _guide(day: Day, time_unit: float) -> float:
    """A small price for a unit of time on arcs that do not count. It leaves room for gains."""
    if day.measure != "penalties":
        return SETTINGS.finish_guide
    prizes, late_costs = day.prizes[day.is_optional], day.late_costs[day.is_soft]
    guides = [SETTINGS.prize_guide * np.median(prizes) / time_unit] if prizes.any() else []
    guides += [SETTINGS.late_guide * np.median(late_costs)] if late_costs.any() else []
    return float(min((guide for guide in guides if guide > 0), default=1e-3 / time_unit))


def _dial_ranges(day: Day, home: int, breaks: Floats, horizon: float) -> Floats:
    opens = day.opens[home]
    latest = min(day.due[home], horizon, *breaks[:, 1]) if day.leaves_freely else opens
    return np.array([[opens, max(opens, latest)], *([0.0, last] for last in breaks[:, 1])])
