"""Simulated annealing over reinsertion and small moves, under all the rules of a route."""

import math

import numpy as np

from corridor_mip.compiling.jit import is_ready, on_lists
from corridor_mip.compiling.random_numbers import new_stream
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.heuristics.annealing.editing import ON_MISSING_ARCS
from corridor_mip.tours.heuristics.annealing.kernels import (
    Changes,
    make_changes,
    make_moves,
    new_history,
)
from corridor_mip.tours.heuristics.annealing.moves import mix_of_moves
from corridor_mip.tours.heuristics.annealing.reinsertion import new_removal
from corridor_mip.tours.heuristics.annealing.route_state import (
    BY_WALKS,
    UNTIMED,
    Route,
    Rules,
    new_route,
)
from corridor_mip.tours.heuristics.annealing.rules import farthest_move, rules_of
from corridor_mip.tours.heuristics.annealing.scales import scales_of
from corridor_mip.tours.heuristics.annealing.settings import SETTINGS
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.implications import MOST_NODES
from corridor_mip.tours.problem.subproblems import by_stretches
from corridor_mip.tours.problem.timetable import schedule_of

# Plain Python is a hundred times as slow. On up to so many nodes it still finds good routes.
MOST_NODES_IN_PYTHON = 60
_EFFORT_PER_SLICE, _EFFORT_PER_PYTHON_SLICE = 2_000_000, 30_000  # some milliseconds
_FEWEST_SLICES = 8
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
    heat: float = SETTINGS.hot,
    cools_by_clock: bool = False,
    ends_on_time: bool = False,
    is_stirred: bool = False,
    may_compile: bool = True,
) -> Ints:
    """The best cycle that keeps all limits; if there was none, the last. It is a pure function.

    `cycle` must keep precedences and fixed arcs, but may pass limits or use missing arcs.

    Parameters
    ----------
    cools_by_clock
        Cool down by the deadline, if that comes before the effort is spent.
    ends_on_time
        Stop soon after the first cycle that keeps all limits.
    is_stirred
        Change some prizes at random while the route is hot.
    may_compile
        Otherwise a short route is searched in plain Python while the kernels are not ready.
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

    true_rules, changes = rules_of(circuit), _changes(circuit, seed)
    scales, removal = scales_of(circuit, true_rules, cycle), new_removal(size)
    true_rules = true_rules._replace(tolerance=scales.tolerance)
    change, move, most = make_changes, make_moves, _EFFORT_PER_SLICE
    if not (may_compile or size > MOST_NODES_IN_PYTHON or _is_compiled(circuit)):
        change, move, most = on_lists(change), on_lists(move), _EFFORT_PER_PYTHON_SLICE
        true_rules = true_rules._replace(price_rate=SETTINGS.price_rate_in_python)
    rules = (
        _stirred(circuit, true_rules, seed)
        if is_stirred and circuit.is_optional.any()
        else true_rules
    )
    route = _route_along(circuit, cycle, scales.prices, seed)
    history = new_history(route)
    hot, cold = heat * scales.largest, SETTINGS.cold * scales.smallest
    per_slice = int(min(most, effort / _FEWEST_SLICES)) + 1
    moving = int(_share_of_moves(circuit) * per_slice)
    seconds, spent, progress, lowest_price = deadline.remaining(), 0, 0.0, math.inf
    while progress < 1 and not deadline.has_passed():
        if rules is not true_rules and progress >= SETTINGS.storm_share:
            rules, history.best_value[0] = true_rules, np.inf
        temperature = hot * (cold / hot) ** progress
        change(rules, route, removal, history, changes, per_slice - moving, temperature)
        if moving:
            move(rules, route, history, changes, moving, temperature)
        spent += per_slice
        progress = spent / effort
        if cools_by_clock and seconds < math.inf:
            progress = max(progress, 1 - deadline.remaining() / seconds)
        has_best, sums = history.best_value[0] < np.inf, route.sums
        if ends_on_time and history.best_value[0] < ON_MISSING_ARCS:
            break
        lowest_price = min(lowest_price, sums.warp_price)
        if has_best and sums.warp_price > SETTINGS.stuck * lowest_price:
            lowest_price *= 2
            prices = np.array([lowest_price, sums.length_price, sums.time_price])
            route = _route_along(circuit, _cycle_in(history.best), prices, seed + spent)
    return _cycle_in(history.best if history.best_value[0] < np.inf else route.lap)


def _is_compiled(circuit: Circuit) -> bool:
    return is_ready(make_changes) and (not _share_of_moves(circuit) or is_ready(make_moves))


def _is_searched_in_stretches(circuit: Circuit) -> bool:
    if circuit.day is not None or circuit.size <= _MOST_WHOLE_NODES:
        return False
    return circuit.size > MOST_NODES or farthest_move(circuit) < SETTINGS.longest_stretch


def _route_along(circuit: Circuit, cycle: Ints, prices: Floats, seed: int) -> Route:
    """It leaves when the cycle best does, and rests as late as it may."""
    ranges = rules_of(circuit).dial_ranges
    dials = ranges[:, 1].copy()
    if circuit.timing is not None and circuit.day is not None and circuit.day.leaves_freely:
        dials[0] = np.clip(schedule_of(circuit.timing, circuit.day, cycle)[0]["begin"], *ranges[0])
    return new_route(circuit.size, cycle, dials, prices, new_stream(seed))


def _cycle_in(lap: Ints) -> Ints:
    return lap[: 1 + (lap[1:] == lap[0]).argmax()]


def _stirred(circuit: Circuit, rules: Rules, seed: int) -> Rules:
    """With some regions made rich or poor. Otherwise all runs would choose the same ones."""
    rng, prizes = np.random.default_rng(seed), rules.prizes.copy()
    for _ in range(rng.integers(SETTINGS.storms + 1)):
        centre = rng.integers(len(prizes), size=1)
        count = 3 + int(len(prizes) * rng.random() / 5)
        nearest = np.argsort(circuit.prices(centre, np.arange(circuit.size)), kind="stable")
        prizes[nearest[:count]] *= rng.choice([0.01, 3])
    return rules._replace(prizes=prizes)


def _share_of_moves(circuit: Circuit) -> float:
    if circuit.day is None:
        return SETTINGS.moves_with_precedences if circuit.timing is None else 0.0
    # On a very long route a large change takes too long to be more than the exception.
    has_prizes = circuit.is_optional.any() and circuit.size <= MOST_NODES
    return SETTINGS.moves_with_prizes if has_prizes else SETTINGS.moves_without_prizes


def _changes(circuit: Circuit, seed: int) -> Changes:
    rules, has_prizes = rules_of(circuit), bool(circuit.is_optional.any())
    changes = Changes(
        most_removed=SETTINGS.most_removed,
        most_offered=SETTINGS.most_removed * has_prizes,
        swap_percent=0,
        descent_percent=0,
        mix=mix_of_moves(has_prizes, rules.is_reversible, rules.times != UNTIMED),
        along_percent=SETTINGS.along_percent * (rules.times != UNTIMED),
        turns_dials=rules.times == BY_WALKS and bool(np.ptp(rules.dial_ranges, axis=1).any()),
    )
    if circuit.day is not None:
        return changes
    removed = int(SETTINGS.removed_per_place * rules.longest_stretch)
    # Swaps suit costs that have no geometry.
    swaps = 10 if rules.is_reversible else int(np.random.default_rng(seed).choice([10, 70]))
    return changes._replace(
        most_removed=max(SETTINGS.fewest_most_removed, removed),
        swap_percent=swaps,
        descent_percent=SETTINGS.descent_percent,
    )
