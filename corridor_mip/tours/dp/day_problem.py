"""States a position corridor under the rules of a working day for the DP over labels."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints, inverse
from corridor_mip.core.precision import EPSILON
from corridor_mip.tours.bounds.completion import Completion, by_assignment_of
from corridor_mip.tours.corridors.lineup import Lineup
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.dp.label_problem import partners_of
from corridor_mip.tours.dp.label_store import Lists, lists_of
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import Costs
from corridor_mip.tours.problem.day import GRACE, Day, plain_day, with_grace
from corridor_mip.tours.problem.timing import Timing, no_timing

MOST_FOR_BOUNDS = 128  # nodes. The bounds take cubic time, and prune little on longer routes


class DayProblem(NamedTuple):
    """The corridor and its rules, by position."""

    nodes: Ints
    costs: Costs
    timing: Timing
    is_open: bool
    reach: Ints  # per frontier: the highest position that may come next
    span: int  # no position is closed that lies further beyond the frontier
    ranks: Ints
    longest_jump: int  # in ranks
    leaders: Lists  # the positions that cannot be visited after this one
    partners: Ints  # joined by fixed edges
    prizes: Floats
    first_window: Ints
    windows: Floats
    due: Floats
    late_costs: Floats
    rests: Floats
    last_leaving: float  # 0 unless the route leaves freely
    max_cost: float
    max_duration: float
    cost_weight: float  # in the objective, as are those of the finish and of the time of leaving
    finish_weight: float
    leaving_weight: float
    latest: Floats  # [i, j]: the time at i after which j is out of reach. One row may serve all i
    longest: Floats  # likewise for the length
    prices: Floats  # these two are a `Completion`
    to_go: Floats
    prices_from: Floats  # the sum from each position on
    keys: Ints  # random bits, whose exclusive or is the hash of a set


def day_problem(
    circuit: Circuit, corridor: PositionCorridor, lineup: Lineup, completion: Completion
) -> DayProblem:
    day, size, order = binding_day(circuit), circuit.size, lineup.order
    nodes, pairs = np.append(order, order[0]), inverse(order)[circuit.order_pairs]
    reach = np.minimum(np.arange(size + 1) + corridor.width, size - 1)
    reach[[0, size]] = 0, size
    counts = np.diff(day.first_window)[order]
    windows = day.windows[
        np.argsort(np.repeat(inverse(order), np.diff(day.first_window)), kind="stable")
    ]
    # Real costs of both signs can cancel, and leave a rounding that no grace covers.
    gains = -float(_least_costs(circuit).sum())
    max_cost = with_grace(day.max_cost) + 4 * size * EPSILON * gains * (
        not circuit.has_integral_costs
    )
    latest, longest = _limits_of_reach(circuit, day, nodes, max_cost, gains)
    latest[:, pairs[pairs[:, 1] == 0, 0]] = -np.inf  # these would have to precede the start
    pairs = pairs[pairs[:, 1] != 0]
    prices = np.append(completion.prices[order], 0.0)
    return DayProblem(
        nodes=nodes,
        costs=circuit.costs,
        timing=circuit.timing or no_timing(),
        is_open=circuit.is_open,
        reach=reach,
        span=corridor.width + int((pairs[:, 0] - pairs[:, 1]).max(initial=0)),
        ranks=lineup.ranks,
        longest_jump=corridor.width if corridor.limit_jumps else size,
        leaders=lists_of(size + 1, pairs[:, ::-1]),
        partners=partners_of(circuit, order),
        prizes=day.prizes[nodes],
        first_window=np.concatenate([[0], counts, [1]]).cumsum(),
        windows=np.vstack([windows, [0.0, day.due[order[0]]]]),  # a return waits for no window
        due=day.due[nodes],
        late_costs=day.late_costs[nodes],
        rests=day.rests,
        last_leaving=float(np.append(windows[:, 0], day.breaks[:, 0]).max()) * day.leaves_freely,
        max_cost=max_cost,
        max_duration=float(day.max_duration),
        cost_weight=float(day.measure == "cost"),
        finish_weight=float(day.measure in ("finish_time", "duration")),
        leaving_weight=float(day.measure == "duration"),
        latest=latest,
        longest=longest,
        prices=prices,
        to_go=np.append(completion.to_go[0, order], 0.0),
        prices_from=sums_from(prices),
        keys=np.random.default_rng(0).integers(2**62, size=size + 1),
    )


def binding_day(circuit: Circuit) -> Day:
    """The circuit's day, without its windows if no route can miss one."""
    assert circuit.day is not None
    if circuit.timing is not None:
        return circuit.day
    always = plain_day(np.zeros(circuit.size), np.full(circuit.size, math.inf))
    return replace(circuit.day, first_window=always.first_window, windows=always.windows)


def day_completion(circuit: Circuit) -> Completion:
    """Bounds the measure and the prizes. In its assignment, a loop leaves a node out."""
    day, home, nodes = binding_day(circuit), circuit.home or 0, np.arange(circuit.size)
    if circuit.size > MOST_FOR_BOUNDS:
        least = _least_costs(circuit) * (day.measure == "cost")
        return Completion(least * (nodes != home), least[np.newaxis], home)
    weights = circuit.matrix()
    if day.measure != "cost":
        times = 0.0 if day.measure == "penalties" else circuit.durations(nodes[:, None], nodes)
        weights = np.where(weights < np.inf, times, np.inf)
    np.fill_diagonal(weights, day.prizes)
    if day.is_optional.sum() == circuit.size - 1:
        weights[home, home] = 0.0
    return by_assignment_of(weights, home)


def sums_from(terms: Floats) -> Floats:
    """The sum of the terms from each on, and then 0."""
    return np.append(terms[::-1].cumsum()[::-1], 0.0)


def _least_costs(circuit: Circuit) -> Floats:
    """Of the arcs out of each node, or 0 if that is less."""
    least = np.zeros(circuit.size)
    if not circuit.has_points:
        least[: len(circuit.costs.table)] = circuit.costs.table.min(axis=1, initial=0.0)
    return least


def _limits_of_reach(
    circuit: Circuit, day: Day, nodes: Ints, max_cost: float, gains: float
) -> tuple[Floats, Floats]:
    """`DayProblem.latest` and `DayProblem.longest`. No arc may be quicker than these assume."""
    due = np.where(day.is_soft, np.inf, day.due)[nodes]
    latest, longest = due * (1 + 2 * GRACE), np.full(len(nodes), max_cost + gains)
    if circuit.size > MOST_FOR_BOUNDS:
        return latest[np.newaxis], longest[np.newaxis]
    costs, nothing = circuit.prices(nodes[:, np.newaxis], nodes), np.zeros((len(nodes),) * 2)
    times = nothing
    if circuit.timing is not None:
        times = np.where(costs < np.inf, circuit.durations(nodes[:, np.newaxis], nodes), np.inf)
    lengths = costs if max_cost < math.inf and gains == 0 else nothing
    return _less_shortest_paths(latest, times), _less_shortest_paths(longest, lengths)


def _less_shortest_paths(limits: Floats, arcs: Floats) -> Floats:
    """``[i, j]``: the most at i with which j, and then home, can be reached within their limits."""
    paths = np.minimum(arcs, 1e300)  # so that an infinite limit stays so
    np.fill_diagonal(paths, 0.0)
    paths[0, -1] = 0.0
    for via in range(1, len(paths) - 1) if paths.any() else ():
        np.minimum(paths, paths[:, via, np.newaxis] + paths[via], out=paths)
    return np.minimum(limits, limits[-1] - paths[:, -1]) - paths
