"""How much a small change of a route typically costs, which sets temperatures and first prices."""

from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.heuristics.annealing.route_state import UNTIMED, Rules
from corridor_mip.tours.heuristics.annealing.settings import SETTINGS
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.timetable import schedule_of

_ROUNDING = 1e-12


class Scales(NamedTuple):
    """Arcs, prizes and lateness can differ by far, and a run has to cool through all of them."""

    largest: float
    smallest: float
    tolerance: float  # a smaller gain is rounding
    prices: Floats  # of time warp, length and time


def scales_of(circuit: Circuit, rules: Rules, cycle: Ints) -> Scales:
    arcs, nodes = (cycle, np.roll(cycle, -1)), np.arange(circuit.size)
    if len(rules.costs):
        legs, least = rules.costs[arcs], rules.costs[nodes, rules.nearest[circuit.size :, 0]].min()
    else:
        legs, least = circuit.prices(*arcs).clip(max=rules.missing_cost), np.float64(0)
    largest = smallest = rules.arc_weight * _typical_excess(legs, least)
    lost = np.delete(rules.prizes, cycle)
    if circuit.is_optional.any() and not lost.any() and circuit.value(cycle) == np.inf:
        lost = rules.prizes[circuit.is_optional]  # some will have to be
    if lost.any():
        prize = SETTINGS.prize_scale * float(np.median(lost[lost > 0]))
        largest = max(largest, prize)
        smallest = prize if circuit.measure == "penalties" else min(smallest, prize)
    lateness = _lateness_scale(circuit, cycle)
    largest, smallest = largest + lateness, smallest + lateness
    units = rules.time_unit / SETTINGS.first_warp_price, rules.give / SETTINGS.length_give
    size = np.abs(legs).max()
    if rules.times != UNTIMED:
        size += (largest + rules.time_unit) * len(cycle)
    prices = largest / np.array([*units, rules.time_unit])
    return Scales(largest, smallest, float(_ROUNDING * size), prices)


def _lateness_scale(circuit: Circuit, cycle: Ints) -> float:
    day, timing = circuit.day, circuit.timing
    if day is None or timing is None or not day.is_soft.any():
        return 0.0
    rows, late_costs = schedule_of(timing, day, cycle), np.where(day.is_soft, day.late_costs, 0.0)
    rates = np.array([late_costs[row["city"]] * (row["late"] > 0) for row in rows])
    if not rates.any():
        return 0.0
    slope = rates[::-1].cumsum().mean() + np.median(late_costs[day.is_soft])
    travel = circuit.durations(cycle, np.roll(cycle, -1)) - timing.service[cycle]
    return SETTINGS.late_scale * float(slope) * _typical_excess(travel.clip(max=1e100), 0.0)


def _typical_excess(legs: Floats, least: float) -> float:
    excesses = (legs - least).clip(min=0)
    # The few dearest arcs may be missing, or marked as forbidden.
    excesses = excesses[excesses <= 100 * np.quantile(excesses, 0.75)]
    return float(excesses.mean() or np.abs(legs).min() or 1.0)
