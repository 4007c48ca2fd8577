"""Answers by brute force, written without the library, and random cases to ask them of."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

COST_KINDS = ["ties", "zeros", "negative", "float", "huge", "huge float", "tiny", "mixed"]
seeds = st.integers(0, 2**32 - 1)


def case(name):
    return json.loads((Path(__file__).parent / "cases" / f"{name}.json").read_text())


def random_matrix(rng, size, kind, missing=0.0, symmetric=False):
    shape = size, size
    matrix = {
        "ties": lambda: rng.integers(1, 4, shape),
        "zeros": lambda: rng.integers(0, 2, shape) * rng.integers(0, 9, shape),
        "negative": lambda: rng.integers(-50, 50, shape),
        "float": lambda: rng.random(shape) * 100 - 20,
        "huge": lambda: 10**9 + rng.integers(0, 100, shape),
        "huge float": lambda: 1e9 + rng.random(shape),
        "tiny": lambda: rng.random(shape) * 1e-6,
        "mixed": lambda: np.where(rng.random(shape) < 0.3, 1e9, rng.random(shape) * 1e-6),
    }[kind]().astype(float)
    matrix[rng.random(shape) < missing] = np.inf
    return np.triu(matrix, 1) + np.triu(matrix, 1).T if symmetric else matrix


def random_rules(rng, size):
    """A random mix of route options, and a route that keeps them all."""
    route = rng.permutation(size).tolist()
    rules = {"closed": bool(rng.random() < 0.5)}
    if rng.random() < 0.5:
        rules["start"] = route[0]
    if not rules["closed"] and rng.random() < 0.5:
        rules["end"] = route[-1]
    if rng.random() < 0.5 and size > 1:
        places = [sorted(rng.choice(size, 2, replace=False)) for _ in range(rng.integers(1, 4))]
        rules["precedences"] = [(route[a], route[b]) for a, b in places]
        if rules["closed"]:
            rules["start"] = route[0]
    legs = legs_of(route, rules["closed"])
    for name in ("fixed_arcs", "fixed_edges"):
        if legs and rng.random() < 0.3:
            rules[name] = [legs[index] for index in rng.integers(len(legs), size=2)]
    return rules, route


def legs_of(route, closed=True):
    return list(itertools.pairwise([*route, route[0]] if closed and len(route) > 1 else route))


def length(matrix, route, closed=True):
    return math.fsum(matrix[a][b] for a, b in legs_of(route, closed))


def keeps(route, closed=True, start=None, end=None, precedences=(), fixed_arcs=(), fixed_edges=()):
    legs = legs_of(route, closed)
    return (
        start in (None, route[0])
        and end in (None, route[-1])
        and all(route.index(a) < route.index(b) for a, b in precedences)
        and all(arc in legs for arc in fixed_arcs)
        and all((a, b) in legs or (b, a) in legs for a, b in fixed_edges)
    )


def corridor_routes(incumbent, width, limit_jumps, closed=True):
    """The routes of a position corridor, straight from the definitions of C1 and C2."""
    nodes = list(incumbent) if closed else [None, *incumbent]
    for rest in itertools.permutations(range(1, len(nodes))):
        lap = [0, *rest, len(nodes)]
        c1 = all(early - late <= width for early, late in itertools.combinations(rest, 2))
        c2 = all(abs(a - b) <= width for a, b in itertools.pairwise(lap))
        if c1 and (c2 or not limit_jumps):
            yield [nodes[position] for position in lap[not closed : -1]]


def best_length(matrix, routes=None, **rules):
    routes = itertools.permutations(range(len(matrix))) if routes is None else routes
    closed = rules.get("closed", True)
    lengths = (length(matrix, route, closed) for route in routes if keeps(route, **rules))
    return min(lengths, default=math.inf)


def is_same(value, expected):
    return math.isclose(value, expected, rel_tol=1e-14, abs_tol=1e-17)
