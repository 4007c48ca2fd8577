"""Prices that let a beam compare labels with different prizes, lengths and times.

They are read off the incumbent, and say what the objective would gain from a little more length or
time. They prove nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel
from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.tours.corridors.lineup import Lineup
from corridor_mip.tours.dp.day_labels import Label, best_leaving
from corridor_mip.tours.dp.day_problem import DayProblem, binding_day, sums_from
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.timing import arrivals

_MARGINAL_SHARE = 0.8  # of the mean prize per unit, which is what one more unit is taken to earn
_LEGS_TO_DOUBLE = 10.0  # the price of length, so that a beam neither overspends nor hoards it
_LEGS_OF_DOUBT = 4.0


class Guide(NamedTuple):
    """Estimates what the rest of a route adds to the objective, by position."""

    is_visited: Bools  # by the incumbent
    length_price: float
    length_bend: float  # how that price rises with the length beyond the incumbent's `mileages`
    mileages: Floats
    leaving_price: float
    time_price: float  # besides that of lateness
    prices: Floats  # of a visit, with its length and its duration
    durations: Floats
    prices_to_go: Floats  # what going on from a position adds to those of the others
    durations_to_go: Floats
    opens: Floats  # these two are on the clock of an `Outlook`
    due: Floats
    late_costs: Floats  # 0 for a hard window
    doubt: float  # a stop that is this near to being due counts as partly late
    estimates_from: Floats  # these two are the `Outlook` of all from a position on, at time 0
    rates_from: Floats


class Outlook(NamedTuple):
    """If some open positions are visited in their order, as far as the incumbent visits them."""

    clock: float  # the time halfway along the leg after them
    estimate: float
    rate: float  # the cost of a delay to all of them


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
    doubt = _LEGS_OF_DOUBT * times[is_visited].mean() or 1.0
    rates_from = sums_from(late_costs * np.clip((1 + (begins - due) / doubt) / 2, 0, 1))
    leaving_price = float(day.measure == "duration") + time_price * (day.max_duration < math.inf)
    time_price += finish_weight + time_weight
    prices = (cost_weight + length_price) * lengths + time_price * times
    estimates = np.minimum(prices + late_costs * np.maximum(begins - due, 0), prizes)
    estimates_from = sums_from(np.where(is_visited, estimates, prizes))
    estimates_from[1:] -= rates_from[1:] * (begins + time_to_go[is_visited][ranks])
    doubling_length = _LEGS_TO_DOUBLE * abs(lengths[is_visited].mean()) + unused
    return Guide(
        is_visited=is_visited,
        length_price=length_price,
        length_bend=length_price / (doubling_length or 1.0),
        mileages=lengths.cumsum() - lengths[0] + np.linspace(0, unused, len(nodes)),
        leaving_price=leaving_price,
        time_price=time_price,
        prices=prices,
        durations=times,
        prices_to_go=(cost_weight + length_price) * length_to_go + time_price * time_to_go,
        durations_to_go=time_to_go,
        opens=day.opens[nodes] + time_to_go,
        due=due + time_to_go,
        late_costs=late_costs,
        doubt=doubt,
        estimates_from=estimates_from,
        rates_from=rates_from,
    )


@inline_kernel
def followed_by(guide: Guide, outlook: Outlook, position: int, prize: float) -> Outlook:
    """The outlook with one more position, which is left out if that seems better."""
    clock = max(outlook.clock + guide.durations[position], guide.opens[position])
    lateness, late_cost = clock - guide.due[position], guide.late_costs[position]
    price, rate = guide.prices[position], 0.0
    if lateness > -guide.doubt:
        share = min((1 + lateness / guide.doubt) / 2, 1.0)
        price += late_cost * max(lateness, guide.doubt * share * share)
        rate = late_cost * share
    if price > prize or not guide.is_visited[position]:
        return Outlook(outlook.clock, outlook.estimate + prize, outlook.rate)
    return Outlook(clock, outlook.estimate + price, outlook.rate + rate)


@inline_kernel
def without(whole: Outlook, before: Outlook, after: Outlook, clock: float) -> tuple[float, float]:
    """The estimate at time 0 and its rate, without the position between `before` and `after`.

    `clock` is the time from which the outlooks were made.
    """
    rate = whole.rate - (after.rate - before.rate)
    saved = after.estimate - before.estimate
    saved += (after.clock - before.clock) * (whole.rate - after.rate)
    return whole.estimate - saved - rate * clock, rate


@inline_kernel
def score_of(
    problem: DayProblem, guide: Guide, stage: int, label: Label, last: int, breaks: int, rate: float
) -> float:
    """Of a label that this stage makes, without the estimate of its open positions at time 0."""
    time = label.time + problem.rests[breaks, -1, 1]
    for_time = guide.time_price * time - guide.leaving_price * best_leaving(label)
    for_lateness = rate * (label.time + guide.durations_to_go[last])
    excess = label.length - guide.mileages[stage]
    for_length = guide.length_price * label.length + guide.length_bend * excess * excess / 2
    return label.cost + guide.prices_to_go[last] + for_time + for_lateness + for_length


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
