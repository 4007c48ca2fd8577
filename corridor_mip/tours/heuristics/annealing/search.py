"""Simulated annealing over reinsertion and small moves, under all the rules of a route."""

import math

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.random_numbers import new_stream
from corridor_mip.tours.heuristics.annealing.kernels import (
    Changes,
    History,
    make_changes,
    make_moves,
)
from corridor_mip.tours.heuristics.annealing.reinsertion import new_removal
from corridor_mip.tours.heuristics.annealing.route_state import (
    BY_WALKS,
    UNTIMED,
    Route,
    Rules,
    new_route,
)
from corridor_mip.tours.heuristics.annealing.rules import farthest_move, rules_of
from corridor_mip.tours.heuristics.annealing.settings import SETTINGS
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.implications import MOST_NODES
from corridor_mip.tours.problem.subproblems import by_stretches
from corridor_mip.tours.problem.timetable import schedule_of

_EFFORT_PER_SLICE = 2_000_000  # some milliseconds
_FEWEST_SLICES = 8
_ROUNDING = 1e-12
HOT, WARM = SETTINGS.hot, SETTINGS.warm
# Each change takes time linear in the route. So a long one, on which no stop can move far, is
# searched in stretches.
_STRETCH, _MOST_WHOLE_NODES = 300, 600


def anneal(
    circuit: Circuit,
    cycle: Ints,
    seed: int,
    effort: float,
    deadline: Deadline,
    *,
    heat: float = HOT,
    cools_by_clock: bool = False,
    ends_on_time: bool = False,
    is_stirred: bool = False,
) -> Ints:
    """The best cycle that keeps all limits; if there was none, the last. It is a pure function.

    `cycle` must keep precedences and fixed arcs, but may pass limits or use missing arcs.

    Parameters
    ----------
    cools_by_clock
        Cool down by the deadline, if that comes before the effort is spent.
    ends_on_time
        Stop soon after the first cycle that keeps all limits.
    """
    size = circuit.size
    if size <= (1 if circuit.day else 3):
        return cycle
    if _is_searched_in_stretches(circuit):

        def anneal_stretch(part: Circuit, share: float) -> Ints:
            order, limit = np.arange(part.size), deadline
            if cools_by_clock:
                limit = deadline.within(share * deadline.remaining())
            if ends_on_time and part.value(order) < math.inf:
                return order
            return anneal(
                part, order, seed, effort * part.size / size, limit,
                heat=heat, cools_by_clock=cools_by_clock, ends_on_time=ends_on_time,
            )  # fmt: skip

        return by_stretches(circuit, cycle, _STRETCH, seed, anneal_stretch, deadline)

    rules, route, hot, cold = _set_up(circuit, cycle, seed)
    hot, cold = heat * hot, SETTINGS.cold * cold
    prices = route.sums[2:] / 100
    history = History(
        route.lap.copy(), route.dials.copy(), route.lap.copy(), np.full(1, np.inf), prices
    )
    changes, removal = _changes(circuit, rules, seed), new_removal(size)
    true_rules, rules = (
        rules,
        _stormy(rules, seed) if is_stirred and circuit.is_optional.any() else rules,
    )
    mix = _mix(circuit, rules)
    share = SETTINGS.move_share if len(rules.costs) else 1.0
    if circuit.day is None:
        share = SETTINGS.plain_share if circuit.timing is None else 0.0
    elif not circuit.is_optional.any() and len(rules.costs):
        share = SETTINGS.all_share
    per_slice = int(min(_EFFORT_PER_SLICE, effort / _FEWEST_SLICES)) + 1
    seconds, spent, progress = deadline.remaining(), 0, 0.0
    while progress < 1 and not deadline.has_passed():
        temperature = hot * (cold / hot) ** progress
        if rules is not true_rules and progress >= SETTINGS.storm_until:
            rules, history.best_value[0] = true_rules, np.inf
        if share < 1:
            make_changes(
                rules, route, removal, history, changes, int((1 - share) * per_slice), temperature
            )
        if share > 0:
            make_moves(rules, route, history, changes, mix, int(share * per_slice), temperature)
        spent += per_slice
        progress = spent / effort
        if cools_by_clock and seconds < math.inf:
            progress = max(progress, 1 - deadline.remaining() / seconds)
        if ends_on_time and history.best_value[0] < np.inf:
            break
    lap = history.best if history.best_value[0] < np.inf else route.lap
    return lap[: 1 + (lap[1:] == lap[0]).argmax()]


def _is_searched_in_stretches(circuit: Circuit) -> bool:
    if circuit.day is not None or circuit.size <= _MOST_WHOLE_NODES:
        return False
    return circuit.size > MOST_NODES or farthest_move(circuit) < SETTINGS.longest_stretch


def _changes(circuit: Circuit, rules: Rules, seed: int) -> Changes:
    """Where stops can move far, large changes pay. Swaps suit costs that have no geometry."""
    swaps = 10 if rules.is_reversible else int(np.random.default_rng(seed).choice([10, 70]))
    is_plain = circuit.day is None and SETTINGS.descent > 0
    return Changes(
        most_removed=SETTINGS.removed
        if circuit.day
        else int(np.clip(rules.longest_stretch // 3, 15, 60)),
        most_offered=SETTINGS.offered if circuit.is_optional.any() else 0,
        swap_percent=swaps if is_plain else 0,
        descent_percent=SETTINGS.descent if is_plain else 0,
        along_percent=0 if rules.times == UNTIMED else SETTINGS.along,
        turns_dials=rules.times == BY_WALKS and bool(np.ptp(rules.dial_ranges, axis=1).any()),
    )


def _stormy(rules: Rules, seed: int) -> Rules:
    rng, prizes = np.random.default_rng(seed), rules.prizes.copy()
    for _ in range(rng.integers(SETTINGS.storms + 1)):
        region = rules.neighbours[
            rng.integers(len(prizes)), : 3 + int(len(prizes) * rng.random() / 5)
        ]
        prizes[region] *= rng.choice([0.01, 3])
    return rules._replace(prizes=prizes)


def _mix(circuit: Circuit, rules: Rules) -> Ints:
    rng = np.random.default_rng(0)
    on_route = np.array(SETTINGS.on_route, dtype=float)
    on_route[0] *= circuit.is_optional.any()
    on_route[[1, 4]] *= 1 if rules.is_reversible else 0.1
    if not rules.is_reversible:
        on_route[5:] = 0, 8
    on_route[2] *= rules.times != UNTIMED
    kinds = [rng.choice(len(w), 256, p=w / w.sum()) for w in (on_route, np.array(SETTINGS.out))]
    reach = (SETTINGS.reach ** (rng.random(256) ** SETTINGS.skew)).astype(int) - 1
    return np.column_stack([*kinds, reach])


def _set_up(circuit: Circuit, cycle: Ints, seed: int) -> tuple[Rules, Route, float, float]:
    """The rules and the route, and the largest and the smallest scale of the route's costs."""
    rules, dials = rules_of(circuit), rules_of(circuit).dial_ranges[:, 1].copy()
    arcs = cycle, np.roll(cycle, -1)
    legs = (
        rules.costs[arcs]
        if len(rules.costs)
        else circuit.prices(*arcs).clip(max=rules.missing_cost)
    )
    extra = _typical_extra(
        legs,
        float(rules.costs[rules.neighbours[:, 0], rules.neighbours[:, 1]].min())
        if len(rules.costs)
        else 0.0,
    )
    if circuit.day is None:
        extra = _typical_extra(
            legs, float(np.where(np.eye(circuit.size, dtype=bool), np.inf, rules.costs).min())
        )
    scale = rules.arc_weight * extra
    lost = np.delete(rules.prizes, cycle)
    hot = cold = scale
    if lost.any():
        prize = SETTINGS.prize_scale * float(np.median(lost[lost > 0]))
        hot = max(scale, prize)
        cold = min(scale, prize) if circuit.measure != "penalties" else prize
    if circuit.timing is not None and circuit.day is not None:
        rows = schedule_of(circuit.timing, circuit.day, cycle)
        dials[0] = np.clip(rows[0]["begin"], *rules.dial_ranges[0])
        late = np.array(
            [
                rules.late_costs[row["city"]]
                if row.get("late") and circuit.day.is_soft[row["city"]]
                else 0.0
                for row in rows
            ]
        )
        travel = circuit.durations(*arcs) - circuit.timing.service[cycle]
        slope = late[::-1].cumsum().mean() + (
            float(np.median(circuit.day.late_costs[circuit.day.is_soft])) if late.any() else 0
        )
        timed = SETTINGS.time_scale * slope * _typical_extra(travel[travel < np.inf], 0.0)
        hot, cold = hot + timed, cold + timed
    else:
        dials[0] = rules.dial_ranges[0, 0]
    prices = np.array([10 * hot / rules.time_unit, SETTINGS.give * hot / rules.give])
    tolerance = _ROUNDING * (
        np.abs(legs).max()
        + (prices[0] / 10 + 1) * rules.time_unit * len(cycle) * (rules.times != UNTIMED)
    )
    route = new_route(circuit.size, cycle, dials, prices, new_stream(seed))
    return rules._replace(tolerance=float(tolerance)), route, hot, cold


def _typical_extra(legs: Floats, least: float) -> float:
    """By how much an arc of the route costs more than the cheapest of all."""
    extras = (legs - least).clip(min=0)
    if not len(extras):
        return 1.0
    # The few dearest arcs may be missing, or marked as forbidden.
    extras = extras[extras <= 100 * np.quantile(extras, 0.75)]
    return float(extras.mean() or np.abs(legs).min() or 1.0)
