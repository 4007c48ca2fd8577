"""Small random problems, each with all its solutions worked out in plain Python."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np

import corridor_mip as cm


@dataclass(frozen=True)
class Known:
    solution: list
    states: np.ndarray
    value: float


@dataclass(frozen=True)
class Case:
    problem: object
    feasible: list[Known]

    def best(self, among=None):
        values = [known.value for known in (self.feasible if among is None else among)]
        return max(values) if self.problem.maximize else min(values)

    def inside(self, incumbent, width, step=1):
        """The solutions in the corridor (15), straight from its definition."""

        def is_inside(known):
            offsets = (known.states - incumbent.states)[1:]
            is_on_lattice = step == 1 or (offsets % step == 0).all()
            return is_on_lattice and (abs(offsets) <= np.multiply(width, step)).all()

        return list(filter(is_inside, self.feasible))


def enumerate_case(problem, initial, stages, options, move):
    """`move(stage, state, decision)` gives (next state, value), or None if it is infeasible."""
    partial = [([], [list(initial)], 0)]
    for stage in range(stages):
        partial = [
            ([*solution, decision], [*states, moved[0]], value + moved[1])
            for solution, states, value in partial
            for decision in options(stage)
            if (moved := move(stage, states[-1], decision)) is not None
        ]
    return Case(problem, [Known(x, np.array(states), value) for x, states, value in partial])


def knapsack(rng, resources=1, most_copies=1, denominator=1):
    count = 8 if most_copies == 1 else 5
    values = rng.integers(-2, 20, count).tolist()
    weights = rng.integers(0, 9 * denominator, (resources, count))
    capacity = rng.integers(8 * denominator, 30 * denominator, resources)
    copies = rng.integers(most_copies == 1, most_copies + 1, count).tolist()
    problem = cm.Knapsack(values, weights / denominator, capacity / denominator, copies=copies)

    def move(j, room, x):
        left = [
            r - x * Fraction(int(w), denominator) for r, w in zip(room, weights[:, j], strict=True)
        ]
        return (left, values[j] * x) if min(left) >= 0 else None

    room = [Fraction(int(limit), denominator) for limit in capacity]
    return enumerate_case(problem, room, count, lambda j: range(copies[j] + 1), move)


def allocation(rng):
    benefit = rng.uniform(-2, 9, (4, 4))
    usage = rng.integers(-2, 7, (2, 4, 4))
    capacity = rng.integers(2, 14, 2)
    lower = rng.integers(0, 2, 4).tolist()

    def move(j, room, x):
        left = room - usage[:, j, x]
        return None if j == 3 and left.min() < 0 else (left, benefit[j, x])

    problem = cm.Allocation(benefit, usage, capacity, lower=lower)
    return enumerate_case(problem, capacity, 4, lambda j: range(lower[j], 4), move)


def setups(period, stock, made, sold):
    return 4 * np.sqrt(sold) - 1.5 * (made > 0).sum(axis=-1) - 0.1 * stock.prod(axis=-1)


def production(rng, benefit=None):
    parts, hours = rng.integers(1, 3, 2), rng.integers(1, 5, 2) / 2
    available, price = rng.integers(1, 6, 3), rng.integers(2, 15, 3)
    cost, holding = rng.integers(0, 3, (3, 2)), rng.integers(0, 3, 2) / 4
    initial, least = rng.integers(0, 3, 2), rng.random((3, 2)) < 0.25

    def move(j, stock, decision):
        made, sold = np.array(decision[:2]), decision[2]
        after = stock + made - sold * parts
        if hours @ made > available[j] or (after < least[j]).any() or after.max() > 3:
            return None
        extra = benefit(j, np.array(stock), made, sold) if benefit else 0
        return after, price[j] * sold - cost[j] @ made - holding @ stock + extra

    problem = cm.Production(
        parts, hours, available, price=price, production_cost=cost, holding_cost=holding,
        benefit=benefit, initial_stock=initial, stock_min=least, stock_max=3, production_max=2,
        sales_max=2,
    )  # fmt: skip
    options = list(map(list, product(range(3), repeat=3)))
    return enumerate_case(problem, initial, 3, lambda j: options, move)


def head_power(period, storage, release):
    return (release * np.sqrt(storage + period)).sum(axis=-1)


def reservoirs(rng, function=None):
    downstream = [[2, 2, None], [None, 0, 1], [1, None, None]][rng.integers(3)]
    benefit, inflow = rng.integers(-5, 30, (3, 3)) / 10, rng.integers(0, 2, (3, 3))
    initial = rng.integers(0, 4, 3)
    final = rng.integers(0, 3, 3) if rng.random() < 0.7 else None

    def move(t, storage, release):
        after = storage + inflow[t] - release
        for source, target in enumerate(downstream):
            if target is not None:
                after[target] += release[source]
        misses_end = t == 2 and final is not None and (after != final).any()
        if misses_end or after.min() < 0 or after.max() > 3:
            return None
        value = function(t, np.array(storage), release) if function else benefit[t] @ release
        return after, value

    problem = cm.Reservoirs(
        function or benefit, downstream=downstream, inflow=inflow, initial_storage=initial,
        final_storage=final, storage_max=3, release_max=2, periods=3,
    )  # fmt: skip
    options = list(map(list, product(range(3), repeat=3)))
    return enumerate_case(problem, initial, 3, lambda t: options, move)


def own_model(rng):
    """Random tables of transitions and costs, some of the moves forbidden."""
    arrival = rng.integers(-1, 8, (5, 7, 3))
    cost = np.where(rng.random((5, 7, 3)) < 0.2, np.inf, rng.uniform(0, 9, (5, 7, 3)))

    def move(j, state, x):
        after, value = arrival[j, state[0], x], cost[j, state[0], x]
        return ([after], value + (j == 4) * after) if 0 <= after <= 6 and value < np.inf else None

    problem = cm.StagedProblem(
        stages=5, initial_state=3, decisions=range(3), maximize=False, state_min=0, state_max=6,
        transition=lambda j, s, x: arrival[j, s, x], value=lambda j, s, x: cost[j, s, x],
        final_value=lambda s: s,
    )  # fmt: skip
    return enumerate_case(problem, [3], 5, lambda j: range(3), move)


LINEAR = {
    "0-1 knapsack": knapsack,
    "bounded knapsack": lambda rng: knapsack(rng, most_copies=4),
    "multi-constraint knapsack": lambda rng: knapsack(rng, resources=3),
    "decimal knapsack": lambda rng: knapsack(rng, denominator=10),
    "allocation": allocation,
    "production": production,
    "reservoirs": reservoirs,
}
KINDS = {
    **LINEAR,
    "nonlinear production": lambda rng: production(rng, setups),
    "nonlinear reservoirs": lambda rng: reservoirs(rng, head_power),
    "own model": own_model,
}
