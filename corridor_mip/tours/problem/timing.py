"""The rules of time on a route: windows, service times and travel times."""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, lean_kernel, sized_for
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.problem.costs import MATRIX, UNROUNDED, Costs, arc_cost, plain_costs


class Timing(NamedTuple):
    """Per node of a circuit. The route begins when home opens, and is back before it closes."""

    opens: Floats
    closes: Floats  # with a little added to real times, so that 0.1 + 0.2 is not after 0.3
    service: Floats
    travel: Costs  # the distances that `speed` turns into times
    speed: float
    minimizes_finish: bool
    is_integral: bool  # every time along a route is a whole number


def no_timing() -> Timing:
    """What a kernel gets for a route without times. It has no nodes."""
    nothing = np.zeros(0)
    travel = plain_costs(MATRIX, UNROUNDED, np.zeros((0, 0)))
    return Timing(nothing, nothing, nothing, travel, 1.0, False, True)


@inline_kernel
def duration(timing: Timing, tail: int, head: int) -> float:
    """From the beginning of service at `tail` to the arrival at `head`."""
    distance = arc_cost(timing.travel, tail, head)
    return timing.service[tail] + (distance if timing.speed == 1 else distance / timing.speed)


def durations(timing: Timing, tails: Ints, heads: Ints) -> Floats:
    times = np.empty(len(tails))
    sized_for(len(tails), _time_arcs)(timing, tails, heads, times)
    return times


@lean_kernel
def _time_arcs(timing: Timing, tails: Ints, heads: Ints, times: Floats) -> None:
    for arc in range(len(tails)):
        times[arc] = duration(timing, tails[arc], heads[arc])


def arrivals(timing: Timing, cycle: Ints) -> Floats:
    """When the route reaches each node of a cycle from home, and last when it is back."""
    times = np.empty(len(cycle) + 1)
    sized_for(len(cycle), _time_cycle)(timing, cycle, times)
    return times


@lean_kernel
def _time_cycle(timing: Timing, cycle: Ints, times: Floats) -> None:
    times[0] = timing.opens[cycle[0]]
    for place, node in enumerate(cycle):
        begin = max(times[place], timing.opens[node])
        following = cycle[place + 1] if place + 1 < len(cycle) else cycle[0]
        stays = timing.service[node]
        times[place + 1] = begin + (
            stays if node == following else duration(timing, node, following)
        )


def finish_time(timing: Timing, cycle: Ints) -> float:
    """When the route is back home; infinite if it misses a window."""
    times = arrivals(timing, cycle)
    is_on_time = (times <= timing.closes[np.append(cycle, cycle[0])]).all()
    return float(times[-1]) if is_on_time else math.inf
