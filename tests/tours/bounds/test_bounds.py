"""The bounds that use windows and precedences, against the exact DP."""

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.bounds.completion import by_assignment, by_walks, weights_of
from corridor_mip.tours.problem.implications import implications_of
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from tests.tours.timed_cases import random_case


@pytest.mark.parametrize("seed", range(25))
def test_what_is_implied_and_each_completion_hold_along_the_best_route(seed):
    case = random_case(np.random.default_rng(seed), 12, is_feasible=True)
    tsp = case.tsp()
    circuit, cycle = circuit_of(tsp), cycle_of(tsp, cm.solve(tsp).solution)
    assert not np.tril(implications_of(circuit).precedes[np.ix_(cycle, cycle)]).any()
    legs = weights_of(circuit)[cycle, np.roll(cycle, -1)]
    assert np.isfinite(legs).all()
    first = by_assignment(circuit)
    for completion in (first, by_walks(circuit, first, legs.sum(), 1e7, Deadline())):
        for place, node in enumerate(cycle):
            to_go = completion.to_go[min(place, len(completion.to_go) - 1), node]
            assert to_go + completion.prices[cycle[place + 1 :]].sum() <= legs[place:].sum() + 1e-9
