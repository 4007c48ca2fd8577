"""Prices that let a beam compare labels with different prizes, lengths and times.

They are read off the incumbent, and say what the objective would gain from a little more length or
time. They prove nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.core.jit import inline_kernel
from corridor_mip.tours.corridors.lineup import Lineup
from corridor_mip.tours.dp.day_labels import Label, best_leaving
from corridor_mip.tours.dp.day_problem import DayProblem, binding_day, sums_from
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.timing import arrivals

_MARGINAL_SHARE = 0.8  # of the mean prize per unit, which is what one more unit is taken to earn
_LEGS_TO_DOUBLE = 10.0  # the price of length, so that a beam neither overspends nor hoards it
_LEGS_OF_DOUBT = 2.0  # a stop that is this near to being due counts as partly late


class Guide(NamedTuple):
    """Estimates what the rest of a route adds to the objective, by position."""

    is_visited: Bools  # by the incumbent
    length_price: float
    length_bend: float  # how that price rises with the length beyond the incumbent's `mileages`
    mileages: Floats
    leaving_price: float
    time_prices: Floats  # of a delay to all positions from this one on
    begins: Floats
    costs: Floats  # of a visit, with the price of its length
    durations: Floats
    costs_to_go: Floats
    durations_to_go: Floats
    estimates_from: Floats  # the sum of `estimate_of` from each position on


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
    length_price = time_price = unused = 0.0
    if day.max_cost < math.inf:
        length_price = _unit_price(gains, is_visited, length_detours, lengths.sum())
        unused = max(0.0, day.max_cost - lengths.sum())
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
        length_bend=length_price
        / (_LEGS_TO_DOUBLE * abs(lengths[is_visited].mean()) + unused or 1.0),
        mileages=lengths.cumsum() - lengths[0] + np.linspace(0, unused, len(nodes)),
        leaving_price=float(day.measure == "duration") + time_price * (day.max_duration < math.inf),
        time_prices=time_prices,
        begins=begins,
        costs=costs,
        durations=times,
        costs_to_go=(cost_weight + length_price) * length_to_go,
        durations_to_go=time_to_go,
        estimates_from=sums_from(np.where(is_visited, np.minimum(estimates, prizes), prizes)),
    )


@inline_kernel
def score_of(
    problem: DayProblem, guide: Guide, stage: int, label: Label, last: int, breaks: int
) -> float:
    """Of a label that this stage makes, without the estimates of its open positions."""
    time = label.time + guide.durations_to_go[last] + problem.rests[breaks, -1, 1]
    for_time = guide.time_prices[stage + 1] * time - guide.leaving_price * best_leaving(label)
    excess = label.length - guide.mileages[stage]
    for_length = guide.length_price * label.length + guide.length_bend * excess * excess / 2
    return label.cost + guide.costs_to_go[last] + for_time + for_length


@inline_kernel
def estimate_of(problem: DayProblem, guide: Guide, stage: int, position: int, time: float) -> float:
    """What an open position adds to the score, if the route goes on as the incumbent does."""
    if not guide.is_visited[position]:
        return problem.prizes[position]
    if position == len(problem.nodes) - 1:
        return 0.0
    takes = guide.durations[position]
    price = guide.costs[position] + takes * guide.time_prices[max(position, stage) + 1]
    lateness = max(guide.begins[position], time + takes) - problem.due[position]
    if lateness > 0 and problem.late_costs[position] < math.inf:
        price += problem.late_costs[position] * lateness
    return min(price, problem.prizes[position])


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
    if not is_wanted.any():
        return 0.0
    rates = gains[is_wanted] / detours[is_wanted]
    earned = gains[is_visited & (gains < np.inf)].sum()
    usual = earned / used if earned > 0 and used > 0 else np.median(rates)
    return float(min(rates.max(), _MARGINAL_SHARE * usual))


def _finite(numbers: Floats) -> Floats:
    return np.nan_to_num(numbers, posinf=0.0)
