"""Lower bounds on what it costs to complete a route, which prune and guide the DP over labels.

Each node has a price, which a tour is paid once for visiting it. The cheapest way home may then
visit nodes any number of times, or none, and still bounds the tours.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, lean_kernel, sized_for
from corridor_mip.core import clock
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.precision import EPSILON
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE
from corridor_mip.tours.problem.implications import implications_of

_WORK_PER_SLICE = 10_000_000
_MOST_STEPS, _FEWEST_STEPS = 600, 40
_MOMENTUM = 0.85
_FIRST_STEP, _LAST_STEP = 0.3, 0.003  # as shares of Polyak's


class Completion(NamedTuple):
    """From node j at position k, visiting a set U costs at least ``to_go[k, j] + sum(prices[U])``.

    `to_go` has a single row if it is the same at all positions.
    """

    prices: Floats
    to_go: Floats
    home: int

    @property
    def rounding(self) -> float:
        """The most by which rounding can raise such a bound."""
        to_go = np.abs(self.to_go).max(where=self.to_go < np.inf, initial=0.0)
        return float(8 * len(self.prices) * EPSILON * (np.abs(self.prices).sum() + to_go))

    @property
    def bound(self) -> float:
        """On a whole tour."""
        return float(self.to_go[0, self.home] + self.prices.sum()) - self.rounding


class _Walks(NamedTuple):
    """The cheapest ways home from each node and position that never go straight back."""

    first_arc: Ints  # compressed rows of the arcs
    heads: Ints
    costs: Floats
    first_position: Ints
    last_position: Ints
    home: int
    to_go: Floats  # [position, node, 0 for the best way or 1 for the best by another first arc]
    onward: Ints  # likewise


def weights_of(circuit: Circuit) -> Floats:
    """What each arc adds to the objective at least."""
    implied = implications_of(circuit)
    if implied.windows is None or not circuit.minimizes_finish:
        return implied.costs
    windows = implied.windows
    waits = windows.opens - windows.closes[:, np.newaxis] - windows.margin
    waits[:, circuit.home or 0] = 0
    return np.where(implied.costs < np.inf, np.maximum(windows.durations, waits), np.inf)


def by_assignment(circuit: Circuit) -> Completion:
    return by_assignment_of(weights_of(circuit), circuit.home or 0)


def by_assignment_of(costs: Floats, home: int) -> Completion:
    """From the duals of the assignment problem: the middle of two extreme ones."""
    with clock.paused():
        from scipy.optimize import linear_sum_assignment

    exists = costs < np.inf
    largest = np.abs(costs[exists]).max(initial=1.0)
    finite = np.minimum(costs, 2 * len(costs) * largest)
    successors = linear_sum_assignment(finite)[1]
    into = _column_duals(finite, exists, successors)
    out_of = _column_duals(finite.T, exists.T, np.argsort(successors))
    into = (into + (finite - out_of[:, np.newaxis]).min(axis=0)) / 2
    out_of = (finite - into).min(axis=1)
    prices = into + out_of
    prices[home] = 0.0
    return Completion(prices, (out_of + into[home])[np.newaxis], home)


def by_walks(
    circuit: Circuit, start: Completion, target: float, work: float, deadline: Deadline
) -> Completion:
    """From walks of as many arcs as a tour has, on which each node keeps its range of positions.

    Subgradient steps raise the bound towards `target`, looking at about `work` arcs in all. This
    is Christofides, Mingozzi and Toth's n-path relaxation (1981).
    """
    costs, home = weights_of(circuit), circuit.home or 0
    first, last = implications_of(circuit).position_range(home)
    exists = costs < np.inf
    work_per_step = int(exists.sum(axis=1) @ (last - first + 1).clip(min=0)) + len(costs) ** 2
    steps = int(min(_MOST_STEPS, work // work_per_step))
    if steps < _FEWEST_STEPS or not start.bound < target < math.inf:
        return start
    shape = len(costs) + 1, len(costs), 2
    walks = _Walks(
        first_arc=np.append(0, exists.sum(axis=1).cumsum()),
        heads=np.nonzero(exists)[1].copy(),
        costs=costs[exists],
        first_position=first,
        last_position=last,
        home=home,
        to_go=np.full(shape, np.inf),
        onward=np.full(shape, NONE),
    )
    prices = np.array([start.prices, start.prices, *np.zeros((2, len(costs)))])
    lengths, best = np.geomspace(_FIRST_STEP, _LAST_STEP, steps), -math.inf
    for some in np.array_split(lengths, 1 + steps * work_per_step // _WORK_PER_SLICE):
        if deadline.has_passed() or best >= target:
            break
        best = take_steps(walks, prices, some, target, best)
    _cheapest_walks(walks, prices[0])
    return Completion(prices[0], walks.to_go[:-1, :, 0].copy(), home)


def _column_duals(costs: Floats, exists: Bools, columns: Ints) -> Floats:
    """The highest duals up to the columns' least costs, given an optimal assignment."""
    duals, own = costs.min(axis=0), costs[np.arange(len(costs)), columns]
    rows, heads = np.nonzero(exists)
    first = np.searchsorted(rows, np.arange(len(costs) + 1))
    changes = costs[rows, heads] - own[rows]
    lower_duals = sized_for(len(heads), _lower_duals)
    lower_duals(first, heads.copy(), changes, columns, duals, np.full(len(costs), np.inf))
    return duals


@lean_kernel
def _lower_duals(
    first: Ints, heads: Ints, changes: Floats, columns: Ints, duals: Floats, seen: Floats
) -> None:
    """Bellman and Ford's algorithm. `seen` has each row's dual when it was last passed on."""
    for _ in range(len(duals)):
        is_settled = True
        for row in range(len(duals)):
            dual = duals[columns[row]]
            if dual < seen[row] - 1e-9 * abs(dual):
                seen[row], is_settled = dual, False
                for arc in range(first[row], first[row + 1]):
                    duals[heads[arc]] = min(duals[heads[arc]], dual + changes[arc])
        if is_settled:
            return


@lean_kernel
def take_steps(walks: _Walks, work: Floats, lengths: Floats, target: float, best: float) -> float:
    """`work` has the best prices, the present ones, their direction, and room for the visits."""
    best_prices, prices, direction, visits = work[0], work[1], work[2], work[3]
    for length in lengths:
        bound = _cheapest_walks(walks, prices)
        for node in range(len(prices)):
            bound += prices[node]
            visits[node] = 0
        if bound > best:
            best = bound
            for node in range(len(prices)):
                best_prices[node] = prices[node]
        if bound >= target:
            break
        previous, node = NONE, walks.home
        for position in range(len(prices)):
            way = int(walks.onward[position, node, 0] == previous)
            previous, node = node, walks.onward[position, node, way]
            visits[node] += 1
        norm = 1e-9
        for node in range(len(prices)):
            direction[node] = _MOMENTUM * direction[node] + (1 - _MOMENTUM) * (1 - visits[node])
            norm += direction[node] ** 2
        for node in range(len(prices)):
            prices[node] += length * (target - best) * direction[node] / max(norm, 1.0)
    return best


@lean_kernel
def _cheapest_walks(walks: _Walks, prices: Floats) -> float:
    size = len(prices)
    walks.to_go[size, walks.home, 0] = 0.0
    for position in range(size - 1, -1, -1):
        for node in range(size):
            if walks.first_position[node] <= position <= walks.last_position[node]:
                _two_cheapest_ways(walks, prices, position, node)
    return walks.to_go[0, walks.home, 0]


@inline_kernel
def _two_cheapest_ways(walks: _Walks, prices: Floats, position: int, node: int) -> None:
    to_go, onward = walks.to_go[position + 1], walks.onward[position + 1]
    best, second, best_head, second_head = math.inf, math.inf, NONE, NONE
    for arc in range(walks.first_arc[node], walks.first_arc[node + 1]):
        head = walks.heads[arc]
        price = walks.costs[arc] - prices[head]
        if price + to_go[head, 0] < second:
            value = price + to_go[head, int(onward[head, 0] == node)]
            if value < best:
                best, second, best_head, second_head = value, best, head, best_head
            elif value < second:
                second, second_head = value, head
    walks.to_go[position, node, 0], walks.to_go[position, node, 1] = best, second
    walks.onward[position, node, 0], walks.onward[position, node, 1] = best_head, second_head
