"""States a circuit as the `Rules` of the search."""

import math
from typing import Any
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
from corridor_mip.tours.problem.timing import Timing, no_timing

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
    size, timing = circuit.size, circuit.timing
    hours = (timing.opens, timing.closes) if timing else np.zeros((2, size))
    day = circuit.day or plain_day(hours[0], hours[1], circuit.measure)
    # Where the arcs' costs count for nothing, their times are the better guide.
    ignores_costs = day.measure != "cost" and day.max_cost == math.inf
    follows_time = timing is not None and ignores_costs and size <= MOST_NODES
    costs, durations = _matrices(circuit, follows_time)
    neighbours, nearest = _neighbours(circuit, costs, follows_time)
    cost_unit, time_unit = _typical_arc(circuit, neighbours)
    weight = 1.0
    if day.measure != "cost":
        weight = _guide(day, time_unit) * (1 if follows_time else time_unit / cost_unit)
    missing_cost = 2 * (size * durations.max() + 1 if follows_time else missing_cost_of(circuit))
    missing_cost += 2 * day.prizes[day.is_optional].sum() / weight
    costs = np.minimum(costs, missing_cost)
    is_symmetric = len(costs) > 0 and np.array_equal(costs, costs.T)
    return Rules(
        costs=costs,
        costs_into=costs if is_symmetric else costs.T.copy(),
        durations=durations,
        unlisted=circuit.costs,
        missing_cost=float(missing_cost),
        is_reversible=is_symmetric or (circuit.is_reversible and not follows_time),
        counts_arcs=day.measure == "cost",
        arc_weight=float(weight),
        max_cost=float(day.max_cost + abs(day.max_cost) * GRACE / 2),
        give=SETTINGS.length_give * cost_unit,
        prizes=day.prizes,
        neighbours=neighbours,
        nearest=nearest,
        tolerance=0.0,
        price_rate=SETTINGS.price_rate,
        time_give=SETTINGS.time_give * time_unit,
        time_unit=time_unit,
        **_order_rules(circuit),
        **_time_rules(circuit, day, hours[1].copy()),
    )


def _order_rules(circuit: Circuit) -> dict[str, Any]:
    size, pairs = circuit.size, circuit.order_pairs
    both = np.concatenate([pairs, pairs[:, ::-1] + np.array([size, 0])])
    both = both[np.argsort(both[:, 0], kind="stable")]
    fixed_next = np.full(size, NONE)
    fixed_next[circuit.fixed_arcs[:, 0]] = circuit.fixed_arcs[:, 1]
    farthest = size if circuit.day else farthest_move(circuit)
    return {
        "is_open": circuit.is_open,
        "partners": circuit.partners(),
        "fixed_next": fixed_next,
        "first_bound": np.searchsorted(both[:, 0], np.arange(2 * size + 1)),
        "bound": both[:, 1].copy(),
        "longest_stretch": min(size, SETTINGS.longest_stretch, farthest),
    }


def _time_rules(circuit: Circuit, day: Day, closes: Floats) -> dict[str, Any]:
    timing, home = circuit.timing or no_timing(), circuit.home or 0
    times = BY_STRETCHES if day.has_plain_times and circuit.size <= MOST_NODES else BY_WALKS
    breaks, grace = day.breaks.copy(), 1 + (0 if timing.is_integral else GRACE / 2)
    breaks[:, 1] = np.diagonal(day.rests)[0, :-1] * grace
    opens = day.opens[home]
    leaving = min(day.due[home], closes.max(), *breaks[:, 1]) if day.leaves_freely else opens
    shift, is_hard = day.max_duration, day.due[home] < math.inf and not day.is_soft[home]
    if times == BY_WALKS and shift == math.inf and is_hard and day.is_optional.any():
        # A price for all of the day's time tells better than a wall which stops are worth it.
        shift, closes[home] = day.due[home], math.inf
    return {
        "timing": timing,
        "times": UNTIMED if circuit.timing is None else times,
        "opens": day.opens,
        "closes": closes,
        "finish_weight": float(day.measure in ("finish_time", "duration")),
        "due": np.where(day.is_soft, day.due, closes),
        "late_costs": np.where(day.is_soft, day.late_costs, math.inf),
        "first_window": day.first_window[: None if len(day.windows) > circuit.size else 0],
        "windows": day.windows * [1, grace],
        "breaks": breaks,
        "max_duration": float(shift * grace),
        "counts_from_leaving": day.max_duration < math.inf,
        "leaving_weight": float(day.measure == "duration"),
        "dial_ranges": np.array([[opens, max(opens, leaving)], *([0, by] for by in breaks[:, 1])]),
    }


def _matrices(circuit: Circuit, follows_time: bool) -> tuple[Floats, Floats]:
    """The costs and the durations. A loop is the route of home alone."""
    timing, size, nothing = circuit.timing, circuit.size, np.zeros((0, 0))
    if size > MOST_NODES:
        return nothing, nothing
    costs = circuit.matrix()
    np.fill_diagonal(costs, 0.0)
    if timing is None:
        return costs, nothing
    durations = np.minimum(circuit.durations(*np.ogrid[:size, :size]), 2 * timing.closes.max() + 1)
    np.fill_diagonal(durations, timing.service)
    if follows_time:
        travel = durations - timing.service[:, np.newaxis]
        costs = np.where(costs < np.inf, travel + _shared_services(timing), np.inf)
    return costs, durations


def _shared_services(timing: Timing) -> Floats:
    """Per arc, half of the service at either end. So symmetric travel stays symmetric."""
    return (timing.service + timing.service[:, np.newaxis]) / 2


def _neighbours(circuit: Circuit, costs: Floats, follows_time: bool) -> tuple[Ints, Ints]:
    """Each node with those that it can be next to most cheaply; and `Rules.nearest`."""
    size, timing = circuit.size, circuit.timing
    if not len(costs):
        # A few will do for the depot of an open path.
        halves = [nearest_cities(circuit, SETTINGS.nearest, incoming) for incoming in (True, False)]
        nearest = np.concatenate([np.resize(half, (size, half.shape[1])) for half in halves])
        near = nearest_cities(circuit, SETTINGS.most_removed)
        near = np.resize(near, (size, near.shape[1]))
        return np.column_stack([np.arange(size), nearest[size:], near]), nearest
    closeness = costs - _shared_services(timing) if timing and follows_time else costs.copy()
    if circuit.day is None:
        closeness[implications_of(circuit).costs == np.inf] = np.inf
    elif timing is not None:
        arrivals = timing.opens[:, np.newaxis] + circuit.durations(*np.ogrid[:size, :size])
        closeness[arrivals > timing.closes] = np.inf
    np.fill_diagonal(closeness, np.inf)
    halves = [smallest_columns(side, SETTINGS.nearest) for side in (closeness.T, closeness)]
    closeness = np.minimum(closeness, closeness.T)
    np.fill_diagonal(closeness, -np.inf)
    return smallest_columns(closeness, SETTINGS.neighbours), np.concatenate(halves)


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
