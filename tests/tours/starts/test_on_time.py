"""A first route under windows, and the reasons that are given when there is none."""

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.tours.starts import first_tour, on_time
from tests.tours.timed_cases import random_case

LABELS = ["Depot", "Mill", "Farm", "Quay"]
MINUTES = [[0, 80, 30, 20], [80, 0, 60, 70], [30, 60, 0, 25], [20, 70, 25, 0]]
DAY = {"Depot": ("08:00", "18:00")}


@pytest.mark.parametrize(
    ("windows", "rules", "message"),
    [
        ({"Mill": (None, "09:00")}, {}, "Mill closes at 09:00, but cannot be reached before 09:20"),
        (
            {"Mill": ("17:00", None)},
            {},
            "Depot closes at 18:00, but after Mill cannot be reached before 18:20",
        ),
        (
            {"Mill": ("10:00", "10:30"), "Farm": ("10:00", "10:45")},
            {},
            "Mill and Farm cannot both be served in time. Farm closes at 10:45, but after Mill "
            "cannot be reached before 11:00",
        ),
        (
            {"Farm": (None, "10:00")},
            {"precedences": [("Mill", "Farm")]},
            "Mill must come before Farm. Farm closes at 10:00",
        ),
        (
            {"Mill": ("10:00", "11:10"), "Farm": ("10:00", "11:10"), "Quay": ("10:00", "11:10")},
            {},
            "no one stop or pair is to blame",
        ),
    ],
)
def test_the_cause_is_named(windows, rules, message):
    with pytest.raises(cm.InfeasibleError, match=message):
        cm.solve(cm.TSP(MINUTES, LABELS, time_windows=DAY | windows, **rules))


def test_a_detour_that_is_quicker_than_the_direct_arc_is_not_overlooked():
    tsp = cm.TSP([[0, 50, 1], [1, 0, 50], [50, 1, 0]], time_windows={1: (0, 2)})
    assert cm.solve(tsp).solution == [0, 2, 1]


def test_giving_up_is_not_called_infeasible(monkeypatch):
    monkeypatch.setattr(first_tour, "_LEAST_SECONDS", 0)
    case = random_case(np.random.default_rng(1), 80, is_feasible=True, spread=80)
    with pytest.raises(cm.LimitError, match="one may exist"):
        cm.solve(case.tsp(), time_limit=0)


def test_giving_up_with_no_time_limit_asks_for_one(monkeypatch):
    monkeypatch.setattr(on_time, "SETTINGS", on_time.Settings(rounds_without_a_limit=0))
    case = random_case(np.random.default_rng(1), 80, is_feasible=True, spread=80)
    with pytest.raises(cm.LimitError, match="give a time_limit"):
        cm.solve(case.tsp(), max_iterations=1)


@pytest.mark.parametrize("uses_beam", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_a_hidden_route_is_found(seed, uses_beam, monkeypatch):
    if not uses_beam:
        monkeypatch.setattr(on_time, "_by_beam", lambda *_: on_time.Finding(None, False))
    case = random_case(
        np.random.default_rng(seed), 60, is_feasible=True, spread=[30, 200][seed % 2]
    )
    assert case.value(cm.solve(case.tsp(), max_iterations=0).solution) < np.inf


def test_a_route_too_long_for_whole_matrices_is_found_and_improved():
    rng, size = np.random.default_rng(0), 2600
    points, hidden = rng.integers(0, 100, (size, 2)), np.r_[0, 1 + rng.permutation(size - 1)]
    legs = cm.TSP.from_points(points, "manhattan").legs(hidden)
    windows = np.zeros((size, 2))
    windows[hidden] = np.cumsum([0, *legs[:-1]])[:, None] + rng.integers(0, 200, (size, 2)) * [
        -1,
        1,
    ]
    windows[0] = 0, np.inf
    tsp = cm.TSP.from_points(points, "manhattan", time_windows=windows.clip(0))
    result = cm.solve(tsp, max_iterations=2)
    assert result.objective == tsp.objective(result.solution) < 0.9 * sum(legs)
