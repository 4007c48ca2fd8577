import math
import re

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.branch_and_cut import day_graph
from corridor_mip.tours.branch_and_cut.optional_stops import day_bound
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from tests.tours.day_cases import WORKING_DAYS, random_day, routes_of

AMOUNTS = ["matrix", "prizes", "max_cost", "travel_times", "service_times", "max_duration"]


def in_real_units(day):
    def scaled(value):
        return list(map(scaled, value)) if isinstance(value, list) else value and value * 0.1

    names = [*AMOUNTS, "time_windows", "breaks"]
    return day | {name: scaled(day[name]) for name in names if name in day}


def with_gains(day):
    matrix = np.array(day["matrix"]) - 6 * (1 - np.eye(len(day["matrix"])))
    return day | {"matrix": matrix.tolist()} | ({"max_cost": 2} if "max_cost" in day else {})


def proofs_on(days):
    """Checks each bound from the worst route, and says for each day whether it was proved."""
    proofs = []
    for day in days:
        try:
            tsp = cm.TSP(**day)
        except cm.InfeasibleError:
            continue
        circuit = circuit_of(tsp)
        routes = sorted((tsp.objective(route), route) for route in routes_of(day))
        routes = [(value, route) for value, route in routes if value < math.inf]
        if circuit.day is None or not routes:
            continue
        finding, best = day_bound(circuit, cycle_of(tsp, routes[-1][1]), Deadline()), routes[0][0]
        assert -math.inf < finding.bound <= best, day
        value = tsp.objective(circuit.route_of(finding.cycle))
        assert value <= routes[-1][0]
        if finding.is_exact:
            assert value == pytest.approx(best) == finding.bound, day
        proofs.append(finding.is_exact)
    return proofs


@pytest.mark.filterwarnings("ignore:.*negative")
@pytest.mark.parametrize("variant", [dict, in_real_units, with_gains])
def test_days_without_times_are_proved(variant):
    days = [variant(random_day(seed, has_times=False)) for seed in range(60)]
    assert np.mean(proofs_on(day for day in days if "precedences" not in day)) > 0.97
    assert np.mean(proofs_on(day for day in days if "precedences" in day)) > 0.5


@pytest.mark.parametrize("variant", [dict, in_real_units])
def test_days_with_times_are_bounded(variant):
    assert np.mean(proofs_on(variant(random_day(seed, has_times=True)) for seed in range(60))) > 0.3


def test_the_reference_days_are_bounded():
    assert np.mean(proofs_on(case["arguments"] for case in WORKING_DAYS[::8])) > 0.2


def least_value_over_subsets(matrix, prizes, max_cost, minimize):
    """By the shortest path from city 0 through each set of the others."""
    others = len(matrix) - 1
    has = (np.arange(2**others)[:, np.newaxis] >> np.arange(others)) % 2 == 1
    paths = np.full(has.shape, math.inf)
    paths[1 << np.arange(others), np.arange(others)] = matrix[0, 1:]
    for count in range(2, others + 1):
        for last in range(others):
            sets = np.flatnonzero((has.sum(axis=1) == count) & has[:, last])
            paths[sets, last] = (paths[sets ^ 1 << last] + matrix[1:, last + 1]).min(axis=1)
    lengths = np.append(0, (paths + matrix[1:, 0]).min(axis=1)[1:])
    return (~has @ prizes[1:] + lengths * (minimize == "cost"))[lengths <= max_cost].min()


@pytest.mark.parametrize("seed", range(8))
def test_edges_between_clusters_are_priced(seed, monkeypatch):
    monkeypatch.setattr(day_graph, "_FIRST_EDGES", 2)
    rng = np.random.default_rng(seed)
    points = rng.random((15, 2)) * 40 + np.repeat([[0, 0], [70, 0]], [7, 8], axis=0)
    matrix = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    matrix += rng.random((15, 15)) * 9 * (seed % 3 == 0)
    day = {
        "prizes": rng.random(15) * 60,
        "max_cost": 230,
        "minimize": ["cost", "penalties"][seed % 2],
    }
    best = least_value_over_subsets(matrix, **day)
    circuit, home = circuit_of(cm.TSP(matrix, start=0, **day)), np.array([0])
    bounds = [day_bound(circuit, home, Deadline(), rounds).bound for rounds in (1, 3)]
    finding = day_bound(circuit, home, Deadline())
    assert bounds[0] <= bounds[1] <= finding.bound <= best
    assert finding.is_exact
    assert circuit.value(finding.cycle) == pytest.approx(best)


def test_the_sum_of_durations_bounds_a_late_start():
    line = np.abs(np.arange(6)[:, np.newaxis] - np.arange(6))
    rules = {"prizes": 9, "service_times": [1] * 6, "time_windows": [(100, 112)] * 6}
    circuit = circuit_of(cm.TSP(line, start=0, minimize="finish_time", **rules))
    finding = day_bound(circuit, np.array([0]), Deadline())
    assert (finding.bound, finding.is_exact) == (100 + 6 + 4 + 2 * 9, True)


def test_without_time_or_room_nothing_is_claimed():
    for size, deadline in ((30, Deadline(0)), (4000, Deadline())):
        tsp = cm.TSP.from_points(np.random.default_rng(0).random((size, 2)), prizes=1)
        finding = day_bound(circuit_of(tsp), np.array([0]), deadline)
        assert (finding.bound, finding.is_exact) == (-math.inf, False)


@pytest.mark.parametrize(
    ("name", "rounds", "gap"),
    [("rat99-gen2-50", math.inf, 0), ("kroB100-gen3-50", 40, 0.02), ("rd400-gen3-50", 45, 0.02)],
)
def test_the_listed_scores_of_oplib_are_bounded_closely(data, optima, name, rounds, gap):
    text = (data / "oplib" / f"{name}.oplib").read_text()
    _, points, scores, _ = re.split("[A-Z_]+SECTION", text)
    points = np.array(points.split(), float).reshape(-1, 3)[:, 1:]
    scores, limit = np.array(scores.split()[1::2], int), re.search(r"COST_LIMIT\D*(\d+)", text)[1]
    matrix = np.floor(np.linalg.norm(points[:, np.newaxis] - points, axis=2) + 0.5)
    tsp = cm.TSP(matrix, start=0, prizes=scores, max_cost=int(limit), minimize="penalties")
    most = scores.sum() - day_bound(circuit_of(tsp), np.array([0]), Deadline(), rounds).bound
    assert 1 <= most / optima("oplib")[name] <= 1 + gap
