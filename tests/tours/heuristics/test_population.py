"""The population search and its 3-opt, against plain lists and enumeration."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import corridor_mip as cm
from corridor_mip.compiling.random_numbers import new_stream
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.graphs.network import tour_of
from corridor_mip.tours.heuristics.candidate_graph import CandidateGraph
from corridor_mip.tours.heuristics.population.breeding import Mates, breed, new_workspace
from corridor_mip.tours.heuristics.population.edge_counts import count_edges
from corridor_mip.tours.heuristics.population.search import (
    Population,
    evolve,
    first_tours,
    search_near,
    tours_of,
)
from corridor_mip.tours.heuristics.three_opt import three_opt, three_opt_in_python
from corridor_mip.tours.problem.route_problem import circuit_of
from tests import enumeration as brute

RULES = [{}, {"closed": False}, {"closed": False, "start": 3, "end": 4}, {"fixed_arcs": [(1, 2)]}]


def graph_of(tsp):
    return CandidateGraph.on_neighbours(circuit_of(tsp).with_home())


def edges_of(tour):
    return [frozenset(leg) for leg in brute.legs_of(list(tour))]


def random_population(graph, count, rng):
    orders = np.array([rng.permutation(graph.circuit.size) for _ in range(count)])
    orders = np.array([tour_of(graph.network, order) for order in orders])
    return Population.of(graph, [tours_of(graph.network, orders)], orders[0])


@settings(max_examples=100)
@given(brute.seeds, st.sampled_from(brute.COST_KINDS), st.booleans(), st.sampled_from(RULES))
def test_breeding_leaves_tours_that_keep_the_rules_and_are_as_long_as_it_says(
    seed, kind, is_symmetric, rules
):
    rng = np.random.default_rng(seed)
    matrix = brute.random_matrix(rng, int(rng.integers(8, 70)), kind, 0.0, is_symmetric)
    graph = graph_of(cm.TSP(matrix, **rules))
    founders = first_tours(graph, 6, seed, Deadline())
    best = founders.orders[0]
    bred = evolve(Population.of(graph, [founders], best), slice(2, 6), best, 6, 0.9, 1, Deadline())
    assert (bred.tours.lengths <= founders.lengths[2:]).all()
    for order, links, length in zip(*bred.tours, strict=True):
        assert sorted(order) == list(range(graph.size))
        linked = {frozenset((node, other)) for node, both in enumerate(links) for other in both}
        assert linked == set(edges_of(order))
        route = graph.circuit.route_of(graph.cycle_of(order))
        assert brute.keeps(route, **rules)
        expected = brute.length(matrix, route, rules.get("closed", True))
        assert length == pytest.approx(expected, abs=1e-11 * np.abs(matrix).max())
    leader = graph.circuit.length(graph.cycle_of(bred.best))
    assert leader <= bred.tours.lengths.min() + 1e-11 * np.abs(matrix).max()


def test_edge_counts_follow_the_tours_as_they_change():
    rng = np.random.default_rng(0)
    population = random_population(graph_of(cm.TSP.from_points(rng.random((60, 2)))), 4, rng)
    tours = population.tours
    space = new_workspace(count_edges(tours.links), 0.05, new_stream(0))
    entropies = []
    for _ in range(5):
        counts = Counter(edge for order in tours.orders for edge in edges_of(order))
        entropies.append(sum(count * math.log(4 / count) for count in counts.values()))
        assert space.counts.entropy == pytest.approx(entropies[-1])
        breed(population.rules, space, tours, Mates(tours.links, 0), (0, 4), 5.0)
    assert entropies[-1] < 0.8 * entropies[0]


def test_entropy_is_lost_at_the_pace_that_is_asked():
    graph = graph_of(cm.TSP.from_points(np.random.default_rng(0).random((800, 2))))
    founders = first_tours(graph, 30, 0, Deadline())
    population = Population.of(graph, [founders], founders.orders[0])
    for share in (0.15, 0.4):
        bred = evolve(population, slice(0, 30), founders.orders[0], 20, share, 0, Deadline())
        left = count_edges(bred.tours.links).entropy / count_edges(founders.links).entropy
        assert left == pytest.approx(1 - share, abs=0.1)


def test_crossover_alone_turns_random_tours_into_the_optimum():
    rng = np.random.default_rng(0)
    tsp = cm.TSP.from_points(rng.random((16, 2)))
    population = random_population(graph_of(tsp), 40, rng)
    bred = evolve(population, slice(0, 40), population.shortest(1)[0], 100, 1.0, 0, Deadline())
    assert bred.tours.lengths.min() == pytest.approx(cm.solve(tsp, "dp", corridor=None).objective)


def test_a_search_near_a_tour_mends_it():
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    graph = graph_of(cm.TSP.from_points(np.column_stack([np.cos(angles), np.sin(angles)])))
    cycle = np.arange(200)
    cycle[[20, 23, 150, 152]] = 23, 20, 152, 150
    assert set(edges_of(search_near(graph, cycle, 0, Deadline()))) == set(edges_of(range(200)))


@pytest.mark.parametrize("is_symmetric", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_no_exchange_of_three_edges_improves_a_fixed_point_of_three_opt(seed, is_symmetric):
    rng = np.random.default_rng(seed)
    matrix = brute.random_matrix(rng, 11, "negative", 0.0, is_symmetric)
    graph = graph_of(cm.TSP(matrix))
    tours = tour_of(graph.network, rng.permutation(11))[np.newaxis]
    in_python = tours.copy()
    for _ in range(6):
        three_opt(graph.network, graph.candidates.best(12), tours, new_stream(0))
        three_opt_in_python(graph.network, graph.candidates.best(12), in_python)
    assert (tours == in_python).all()
    route = graph.cycle_of(tours[0]).tolist()
    ways = (1, -1) if is_symmetric else (1,)
    for (a, b, c), left, right in itertools.product(
        itertools.combinations(range(1, 12), 3), ways, ways
    ):
        first, second = route[a:b][::left], route[b:c][::right]
        for middle in (first + second, second + first):
            assert brute.length(matrix, route[:a] + middle + route[c:]) >= brute.length(
                matrix, route
            )


@pytest.mark.parametrize("is_symmetric", [True, False])
def test_kicks_take_three_opt_to_the_optimum(is_symmetric):
    rng = np.random.default_rng(0)
    for _ in range(10):
        tsp = cm.TSP(brute.random_matrix(rng, 15, "float", 0.0, is_symmetric))
        graph = graph_of(tsp)
        tours = tour_of(graph.network, np.arange(15))[np.newaxis]
        three_opt(graph.network, graph.candidates.best(12), tours, new_stream(0), kicks=3000)
        best = cm.DP().search(tsp, None, range(15)).objective
        assert graph.circuit.length(graph.cycle_of(tours[0])) == pytest.approx(best)
