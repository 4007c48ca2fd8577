"""Each kind of cut against all tours of small graphs."""

import itertools
from functools import cache

import networkx as nx
import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.compiling.random_numbers import new_stream
from corridor_mip.tours.branch_and_cut.chords import ListedChords, sweep_of
from corridor_mip.tours.cuts import cut
from corridor_mip.tours.cuts.combs import BLOSSOMS_ONLY, Effort
from corridor_mip.tours.cuts.precedences import violated_precedence_cuts
from corridor_mip.tours.cuts.separator import WeightedEdges, violated_subtours
from corridor_mip.tours.problem.route_problem import circuit_of

THOROUGH = Effort(contractions=3, near=0.6, sweeps=10, heat=0.3, merge_slack=1.0)


@cache
def all_tours(size):
    return np.array([(0, *rest) for rest in itertools.permutations(range(1, size))], np.int8)


def all_edges(size):
    return np.column_stack(np.triu_indices(size, 1))


def decoded(text, size):
    """The limit, and for each set which nodes it holds."""
    numbers, at, sets = np.frombuffer(text, np.int32), 2, []
    while at < len(numbers):
        sets.append(np.zeros(size, dtype=bool))
        for first, end in numbers[at + 3 : at + numbers[at]].reshape(-1, 2):
            sets[-1][first:end] = True
        assert sets[-1].sum() == numbers[at + 1]
        at += numbers[at]
    return numbers[1], np.array(sets)


def crossings(sets):
    """How many borders each edge crosses, as a matrix."""
    return (sets[:, :, np.newaxis] != sets[:, np.newaxis]).sum(axis=0)


def half_whole_point(rng, size):
    """Two triangles of weight 1/2, joined by three paths. It keeps all subtour rows."""
    nodes, weights = rng.permutation(size), np.zeros((size, size))
    inner = np.split(nodes[6:], np.sort(rng.integers(0, size - 5, 2)))
    for triangle in (nodes[:3], nodes[3:6]):
        weights[triangle, np.roll(triangle, 1)] = 0.5
    for path in ([nodes[i], *inner[i], nodes[i + 3]] for i in range(3)):
        weights[path[:-1], path[1:]] = 1
    return weights + weights.T


def fractional_point(rng, size):
    """That point, blurred by a tour or by another like it."""
    other, tour = np.zeros((size, size)), rng.permutation(size)
    other[tour, np.roll(tour, 1)] = 1
    other = other + other.T if rng.random() < 0.5 else half_whole_point(rng, size)
    share = rng.choice([0, 0.1, 0.2])
    return (1 - share) * half_whole_point(rng, size) + share * other


def graph_of(weights, is_compiled=True):
    edges = all_edges(len(weights))
    return WeightedEdges(len(weights), edges, weights[*edges.T], is_compiled)


@pytest.mark.parametrize("kind", ["blossoms", "contracted", "reshaped", "in pairs"])
def test_every_comb_is_violated_by_the_point_and_kept_by_all_tours(kind):
    rng, size, found, wide_teeth = np.random.default_rng(0), 9, set(), 0
    tours = all_tours(size)
    for seed in range(40):
        weights, stream, known = fractional_point(rng, size), new_stream(seed), []
        effort = {"blossoms": BLOSSOMS_ONLY, "reshaped": THOROUGH._replace(contractions=0)}
        if kind == "reshaped":
            known = graph_of(fractional_point(rng, size)).in_use().combs([], THOROUGH, stream)
            effort[kind] = effort[kind]._replace(near=20.0, sweeps=100)
        graph = graph_of(weights).in_use()
        if kind == "in pairs":  # each city as an entrance and an exit
            edges = np.concatenate([2 * graph.edges + [1, 0], np.arange(2 * size).reshape(-1, 2)])
            graph = WeightedEdges(2 * size, edges, np.append(graph.values, np.ones(size)), True)
        for comb in graph.combs(known, effort.get(kind, THOROUGH), stream, kind == "in pairs"):
            limit, sets = decoded(comb, graph.size)
            if kind == "in pairs":
                assert (sets[:, ::2] == sets[:, 1::2]).all()
                sets = sets[:, ::2]
            assert (crossings(sets) * weights).sum() / 2 < limit
            if comb not in found:
                assert crossings(sets)[tours, np.roll(tours, 1, axis=1)].sum(axis=1).min() >= limit
            found.add(comb)
            wide_teeth += (sets[1:].sum(axis=1) > 2).any()
    assert len(found) >= 25
    assert wide_teeth >= 3


@pytest.mark.parametrize("size", [6, 9, 30])
def test_a_blossom_is_found_where_subtour_rows_are_blind(size):
    weights = half_whole_point(np.random.default_rng(size), size)
    compiled, plain = (graph_of(weights, each).in_use() for each in (True, False))
    assert not compiled.subtours()
    blossoms = compiled.combs([], BLOSSOMS_ONLY, new_stream(0))
    assert blossoms == plain.combs([], BLOSSOMS_ONLY, new_stream(0))
    assert compiled.slacks(blossoms)[2].min() == -1


def test_a_violated_subtour_row_is_found_whenever_there_is_one():
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(200):
        weights = np.zeros((10, 10))
        for share in rng.dirichlet(np.ones(3)):  # a mix of a few covers by one or two cycles
            order = np.argsort(np.arange(10) + rng.normal(size=10))
            for cycle in np.split(order, [5] if rng.random() < 0.5 else []):
                weights[cycle, np.roll(cycle, 1)] += share
        graph = nx.from_numpy_array(weights + weights.T)
        lightest = nx.stoer_wagner(graph)[0] if nx.is_connected(graph) else 0
        found = violated_subtours(10, np.argwhere(weights), weights[weights > 0])
        assert bool(found) == (lightest < 2 - 1e-3)
        assert all(nx.cut_size(graph, nodes.tolist(), weight="weight") < 2 for nodes in found)
        outcomes.add(bool(found))
    assert outcomes == {False, True}


def test_every_precedence_cut_is_violated_and_kept_by_all_feasible_tours():
    rng, size, count = np.random.default_rng(0), 7, 0
    for _ in range(60):
        pairs = np.sort([rng.choice(np.arange(1, size), 2, False) for _ in range(3)])
        closure = circuit_of(cm.TSP(np.ones((size, size)), start=0, precedences=pairs)).closure
        tours, weights = all_tours(size), np.zeros((size, size))
        places = tours.argsort(axis=1)
        feasible = tours[(places[:, pairs[:, 0]] < places[:, pairs[:, 1]]).all(axis=1)]
        for tour in tours[rng.integers(len(tours), size=2)]:
            weights[tour, np.roll(tour, -1)] += 0.5
        arcs = np.argwhere(weights)
        for tails, heads in violated_precedence_cuts(closure, arcs, weights[*arcs.T]):
            assert weights[np.ix_(tails, heads)].sum() < 1
            assert (tails[feasible] & heads[np.roll(feasible, -1, axis=1)]).any(axis=1).all()
            count += 1
    assert count > 60


@pytest.mark.parametrize("is_compiled", [False, True])
def test_rows_and_prices_say_what_the_sets_say(is_compiled):
    rng, size = np.random.default_rng(0), 30
    graph, edges = graph_of(fractional_point(rng, size), is_compiled), all_edges(size)
    cuts = graph_of(half_whole_point(rng, size)).in_use().combs([], THOROUGH, new_stream(0))
    cuts += [cut.cut_on(rng.random(size) < rng.random(), limit) for limit in (2, -2, 4) * 4]
    rows, dense = graph.rows(cuts), np.zeros((len(cuts), len(edges)))
    dense[np.repeat(range(len(cuts)), np.diff(rows.starts)), rows.edges] = rows.coefficients
    slacks = [
        np.sign(limit) * crossings(sets)[*edges.T] @ graph.values - limit
        for limit, sets in (decoded(each, size) for each in cuts)
    ]
    assert dense @ graph.values - rows.limits == pytest.approx(slacks)
    assert graph.slacks(cuts)[2] == pytest.approx(slacks)

    node_duals, duals = rng.normal(size=size), rng.random(len(cuts))
    sweep = sweep_of(node_duals, cut.joined(cuts), duals, is_compiled)
    ((_, reduced),) = ListedChords(size, edges, np.zeros(len(edges))).below(
        sweep, np.inf, is_compiled
    )
    assert -reduced == pytest.approx(node_duals[edges].sum(axis=1) + duals @ dense)
