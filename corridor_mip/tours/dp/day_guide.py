"""Prices that let a beam compare labels with different prizes, lengths and times.

They are read off the incumbent, and say what the objective would gain from a little more length or
time. They prove nothing.
"""

import math

import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.tours.corridors.lineup import Lineup
from corridor_mip.tours.dp.day_kernels import Guide
from corridor_mip.tours.dp.day_problem import binding_day, sums_from
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.timing import arrivals

_MARGINAL_SHARE = 0.5  # of the mean prize per unit, which is what one more unit is taken to earn
_LEGS_OF_DOUBT = 2.0  # a stop that is this near to being due counts as partly late


def guide_of(circuit: Circuit, lineup: Lineup, time_weight: float) -> Guide:
    day, nodes, ranks = binding_day(circuit), np.append(lineup.order, lineup.order[0]), lineup.ranks
    is_visited = np.diff(ranks, prepend=-1) > 0
    lap = nodes[is_visited]
    tails, heads = lap[ranks[:-1]], lap[ranks[:-1] + 1]
    arcs = np.array([[tails, nodes[:-1], tails], [nodes[:-1], heads, heads]])
    lengths, length_to_go, length_detours = _shares(circuit.prices(*arcs), lineup)
    times, time_to_go, time_detours, begins = np.zeros((4, len(nodes)))
    if circuit.timing is not None:
        times, time_to_go, time_detours = _shares(circuit.durations(*arcs), lineup)
        begins = _finite(np.maximum(arrivals(circuit.timing, lap[:-1]), day.opens[lap]))[ranks]

    prizes, due = day.prizes[nodes], day.due[nodes]
    cost_weight = float(day.measure == "cost")
    finish_weight = float(day.measure in ("finish_time", "duration"))
    gains = prizes - cost_weight * length_detours - finish_weight * time_detours
    length_price = time_price = 0.0
    if day.max_cost < math.inf:
        length_price = _unit_price(gains, is_visited, length_detours, lengths.sum())
    if day.max_duration < math.inf or (due < np.inf).any():
        time_price = _unit_price(gains, is_visited, time_detours, begins[-1] - begins[0])

    late_costs = np.where(day.is_soft[nodes] & is_visited, day.late_costs[nodes], 0.0)
    doubt = 2 * _LEGS_OF_DOUBT * times[is_visited].mean() or 1.0
    rates = late_costs * np.clip(0.5 + (begins - due) / doubt, 0, 1)
    time_prices = sums_from(rates) + finish_weight + time_price + time_weight
    costs = (cost_weight + length_price) * lengths
    estimates = costs + times * time_prices[1:] + late_costs * np.maximum(begins - due, 0)
    return Guide(
        is_visited=is_visited,
        length_price=length_price,
        leaving_price=float(day.measure == "duration") + time_price * (day.max_duration < math.inf),
        time_prices=time_prices,
        begins=begins,
        costs=costs,
        durations=times,
        costs_to_go=(cost_weight + length_price) * length_to_go,
        durations_to_go=time_to_go,
        estimates_from=sums_from(np.where(is_visited, np.minimum(estimates, prizes), prizes)),
    )


def _shares(arcs: Floats, lineup: Lineup) -> Floats:
    """Per position: its share of the incumbent's legs, what going on from it adds, and its detour.

    `arcs` has the arcs into each position from the tail of its gap, out of it to the head, and
    across the gap. A node of the incumbent is the tail of its own gap.
    """
    into, out_of, across = _finite(arcs)
    is_visited = np.diff(lineup.ranks[:-1], prepend=-1) > 0
    shares = is_visited * (np.roll(across, 1) + across) / 2
    return np.pad([shares, out_of - across / 2, into + out_of - across], [(0, 0), (0, 1)])


def _unit_price(gains: Floats, is_visited: Bools, detours: Floats, used: float) -> float:
    """Of a limited length or time. It is 0 if no node that is left out would pay to visit."""
    is_wanted = ~is_visited & (gains > 0) & (detours > 0)
    best_rate = (gains[is_wanted] / detours[is_wanted]).max(initial=0.0)
    earned = gains[is_visited & (gains < np.inf)].sum()
    mean_rate = earned / used if earned > 0 and used > 0 else best_rate
    return float(min(best_rate, _MARGINAL_SHARE * mean_rate))


def _finite(numbers: Floats) -> Floats:
    return np.nan_to_num(numbers, posinf=0.0)
