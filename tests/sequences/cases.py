"""Seeded random problems, and their answers by enumeration."""

import math
from itertools import pairwise, permutations

import numpy as np

import corridor_mip as cm


def tardiness(size, seed):
    """Small numbers, so that ties are common."""
    rng = np.random.default_rng(seed)
    durations, weights = rng.integers(0, 7, size), rng.integers(0, 5, size)
    return cm.WeightedTardiness(durations, weights, rng.integers(-2, 2 * size + 1, size))


def general(size, seed):
    """Costs that depend on all three arguments, some of them negative or forbidden."""

    def step_cost(placed, last, item):
        code = hash((seed, sum(1 << each for each in placed), size if last is None else last, item))
        return math.inf if code % 11 == 0 and item != len(placed) else code % 5 - 1

    return cm.Sequencing(size, step_cost)


def closed_latency(size, seed):
    matrix = np.random.default_rng(seed).integers(0, 6, (size, size))
    return cm.Latency(cm.TSP(matrix, start=seed % size))


def open_latency(size, seed):
    points = np.random.default_rng(seed).integers(0, 30, (size, 2))
    return cm.Latency(cm.TSP.from_points(points, "euc_2d", closed=False))


def ruled_latency(size, seed):
    """Every side condition at once. The order 0, 1, 2... keeps them all."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(1, 30, (size, size)).astype(float)
    is_missing = rng.random((size, size)) < 0.15
    is_missing[np.arange(size), (np.arange(size) + 1) % size] = False
    matrix[is_missing] = np.inf
    path = {"closed": False, "end": size - 1} if seed % 2 else {}
    rules = {"precedences": [(1, 4)], "fixed_arcs": [(2, 3)], "fixed_edges": [(5, 4)]}
    return cm.Latency(cm.TSP(matrix, **rules, **path))


KINDS = [tardiness, general, closed_latency, open_latency, ruled_latency]


def value(problem, order):
    try:
        return problem.objective(order)
    except cm.InputError:
        return math.inf


def some_order(problem, seed):
    """A random feasible order of a small problem."""
    rng = np.random.default_rng(seed)
    while value(problem, order := rng.permutation(problem.size)) == math.inf:
        pass
    return problem.check(order)


def orders_around(problem, incumbent, corridor):
    """The corridor from the definitions of C1 and C2, in lexicographic order of positions."""
    is_home_listed = isinstance(problem, cm.Latency) and problem.tsp.closed
    home, movable = (incumbent[:1], incumbent[1:]) if is_home_listed else ([], incumbent)
    width = corridor.width if corridor else math.inf
    jump = width if corridor and corridor.limit_jumps else math.inf
    for positions in permutations(range(1, len(movable) + 1)):
        walk = [0, *positions, len(movable) + 1]
        keeps_c1 = all(early - min(walk[at:]) <= width for at, early in enumerate(walk))
        if keeps_c1 and all(abs(head - tail) <= jump for tail, head in pairwise(walk)):
            yield home + [movable[position - 1] for position in positions]


def first_best(problem, incumbent, corridor=None):
    return min(orders_around(problem, incumbent, corridor), key=lambda each: value(problem, each))
