"""The kernels behind the seeds, against plain lists and networkx."""

import networkx as nx
import numpy as np
import pytest
from numba import njit

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.bounds.ascent import Ascent, dense_tree, tree_bound
from corridor_mip.tours.graphs.network import network_of
from corridor_mip.tours.heuristics import two_level_tour
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.problem.route_problem import circuit_of
from tests import enumeration as brute


@njit
def flip_and_locate(tour, a, b, c, d):
    two_level_tour.flip(tour, a, b, c, d)
    return np.array([two_level_tour.position(tour, node) for node in range(len(tour.nodes))])


def edges(tour):
    return {frozenset(leg) for leg in brute.legs_of(list(tour))}


@pytest.mark.parametrize("size", [5, 40, 300])
def test_the_two_level_tour_reverses_as_a_list_does(size):
    rng = np.random.default_rng(size)
    order = rng.permutation(size)
    tour = two_level_tour.two_level_tour(order)
    for _ in range(400):
        order = np.roll(order, rng.integers(size))
        last = rng.integers(1, size - 1)
        positions = flip_and_locate(tour, order[0], order[1], order[last], order[last + 1])
        order[1 : last + 1] = order[last:0:-1].copy()
        assert sorted(positions) == list(range(size))
        assert edges(np.argsort(positions)) == edges(order)


def test_one_trees_match_networkx():
    rng = np.random.default_rng(0)
    matrix = brute.random_matrix(rng, 30, "float", symmetric=True)
    network = network_of(circuit_of(cm.TSP(matrix)))
    ascent = Ascent(network, np.column_stack(np.triu_indices(30, 1)), np.arange(30))
    penalties = ascent.penalties = rng.normal(size=30) * 10
    penalised = matrix + penalties + penalties[:, np.newaxis]
    spanning = nx.minimum_spanning_tree(nx.from_numpy_array(penalised[:-1, :-1]))
    expected = spanning.size("weight") + np.sort(penalised[-1, :-1])[:2].sum() - 2 * penalties.sum()
    for tree in (ascent.sparse_tree(), dense_tree(network, penalties, Deadline())):
        assert tree_bound(network, penalties, tree) == pytest.approx(expected)


def test_crossover_takes_the_better_region_of_each_parent():
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    circuit = circuit_of(cm.TSP.from_points(np.column_stack([np.cos(angles), np.sin(angles)])))
    ours, theirs = np.arange(40), np.arange(40)
    ours[[5, 6]], theirs[[20, 23]] = (6, 5), (23, 20)
    assert edges(LinKernighan.on_neighbours(circuit).combine(ours, theirs)) == edges(range(40))
