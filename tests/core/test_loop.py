"""The loop, on a problem, corridor and method of the test's own."""

import pytest

import corridor_mip as cm

HEIGHTS = [5, 3, 4, 6, 9, 7, 8, 2, 1, 0, 1, 12]


class Landscape:
    def __init__(self, maximize=False):
        self.maximize = maximize

    def objective(self, place):
        return HEIGHTS[place]


class Near:
    def __init__(self, reach=1, farthest=1):
        self.reach, self.farthest = reach, farthest

    def contains(self, problem, incumbent, solution):
        return abs(incumbent - solution) <= self.reach

    def refined(self):
        return Near(self.reach + 1, self.farthest) if self.reach < self.farthest else None


class Scan:
    def search(self, problem, corridor, incumbent, time_limit=None):
        places = [p for p in range(len(HEIGHTS)) if corridor.contains(problem, incumbent, p)]
        best = (max if problem.maximize else min)(places, key=problem.objective)
        return cm.Step(best, problem.objective(best), is_exact=True)


def solve(problem=None, method=None, **options):
    options = {"corridor": Near(), "initial": 3} | options
    return cm.solve(problem or Landscape(), method or Scan(), **options)


def jump(state):
    return int(state.rng.integers(len(HEIGHTS)))


@pytest.mark.parametrize(("maximize", "values"), [(False, [6, 4, 3, 3]), (True, [6, 9, 9])])
def test_it_runs_to_the_fixed_point_in_either_sense(maximize, values):
    result = solve(Landscape(maximize))
    assert [entry.objective for entry in result.history] == values
    assert [entry.source for entry in result.history] == ["start"] + ["Scan"] * (len(values) - 1)
    assert (result.objective, result.stop_reason) == (values[-1], "fixed_point")
    assert (result.bound, result.gap, result.is_optimal) == (None, None, False)


def test_the_best_of_all_runs_is_kept():
    seeds = iter([8, 5, None])
    result = solve(reseed=lambda state: next(seeds))
    assert (result.solution, result.history[-1].objective) == (9, 7)


def test_a_corridor_is_refined_before_the_search_ends():
    assert solve(corridor=Near(1, farthest=6)).objective == 0


@pytest.mark.parametrize(
    ("limit", "reason", "iterations"),
    [
        ({"max_iterations": 2}, "max_iterations", 2),
        ({"patience": 4}, "no_improvement", 6),
        ({"target": 4}, "target", 1),
        ({"stop": lambda state: state.iteration == 5}, "stop_rule", 5),
        ({"time_limit": 0}, "time_limit", 0),
        ({}, "no_improvement", 32),
    ],
)
def test_each_stop_rule(limit, reason, iterations):
    result = solve(reseed=lambda state: 0, **limit)
    assert (result.stop_reason, result.history[-1].iteration) == (reason, iterations)


def test_a_seed_repeats_a_search():
    def values(seed):
        return [e.objective for e in solve(reseed=jump, max_iterations=30, seed=seed).history]

    assert values(1) == values(1) != values(2)


def test_a_methods_claim_is_not_taken_for_the_objective():
    class Boastful:
        def search(self, problem, corridor, incumbent, time_limit=None):
            return cm.Step(4, -100)

    assert solve(method=Boastful()).objective == HEIGHTS[3]


def test_ctrl_c_returns_the_best_so_far():
    def interrupt(state):
        if state.iteration == 1:
            raise KeyboardInterrupt

    result = solve(callback=interrupt)
    assert (result.objective, result.stop_reason) == (4, "interrupted")


def test_it_is_silent_unless_asked_for_progress(capsys):
    solve()
    assert capsys.readouterr() == ("", "")
    solve(max_iterations=9, progress=True)
    assert "%|" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial": None}, "pass initial="),
        ({"method": "simplex"}, "unknown method 'simplex'"),
        ({"method": "dp"}, "needs a method of your own"),
        ({"method": Scan}, "an object with a search method"),
        ({"problem": [[0, 1], [1, 0]]}, "wrap a matrix in TSP"),
        ({"corridor": 3}, "PositionCorridor"),
        ({"reseed": "kick"}, "rule like Kick"),
        ({"time_limit": -1}, "time_limit must be a number of at least 0"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"max_iterations": 1.5}, "max_iterations must be a whole number"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"executor": 2}, "Executor"),
    ],
)
def test_bad_arguments_name_the_cause(options, message):
    with pytest.raises(cm.InputError, match=message):
        solve(**options)
