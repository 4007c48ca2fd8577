"""CP-SAT as one more method, and the search without it."""

import threading
from importlib.metadata import PackageNotFoundError

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.milp.auto.jobs import first_solution
from corridor_mip.milp.heuristics.by_cp_sat import from_cp_sat, suits_cp_sat
from corridor_mip.solver import cp_sat
from corridor_mip.solver.cp_sat import CpSat, Request
from corridor_mip.workers import bandit
from corridor_mip.workers.budget import Budget
from tests.milp.cases import (
    arrays_of,
    assignment,
    by_plain_highs,
    covering,
    lot_sizing,
    market_split,
)

needs_the_extra = pytest.mark.skipif(not CpSat.is_installed(), reason="needs OR-Tools")


@pytest.fixture
def children(monkeypatch):
    started, start = [], cp_sat.Child
    monkeypatch.setattr(cp_sat, "Child", lambda name: started.append(start(name)) or started[-1])
    return started


def have_ended(children):
    return children and all(each._process.poll() is not None for each in children)


def prefer(monkeypatch, name):
    draw = bandit.Bandit.draw
    monkeypatch.setattr(
        bandit.Bandit, "draw", lambda self, kinds: draw(self, [name] if name in kinds else kinds)
    )


@needs_the_extra
def test_one_process_answers_request_after_request(children):
    solver = CpSat()
    for build in (covering, assignment):
        milp = cm.MILP(build())
        answer = solver.solve(Request(milp._model, None, 60, "", 0), Deadline())
        assert answer.is_finished
        assert answer.bound == -np.inf
        assert milp.objective(milp._dict_of(answer.values)) == by_plain_highs(build())
    solver.close()
    assert len(children) == 1
    assert have_ended(children)


@needs_the_extra
def test_a_deadline_that_is_cancelled_ends_the_process(children):
    solver, deadline = CpSat(), Deadline()
    threading.Timer(0.5, deadline.cancel).start()
    request = Request(cm.MILP(market_split())._model, None, 600, "", 0)
    assert solver.solve(request, deadline).status == "stopped"
    assert have_ended(children)
    assert solver.failure is None


@needs_the_extra
@pytest.mark.parametrize("source", ["cp-sat", "cp-sat-corridor"])
def test_it_improves_a_solution_and_proves_nothing(source, corridors_alone, children, monkeypatch):
    prefer(monkeypatch, source)
    milp, optimum = cm.MILP(covering()), by_plain_highs(covering())
    start = dict.fromkeys(milp.variables, 1)
    result = cm.solve(milp, initial=start, time_limit=60, target=optimum, workers=1)
    assert (result.objective, result.history[-1].source) == (optimum, source)
    assert not any(entry.is_exact for entry in result.history)
    assert have_ended(children)


@needs_the_extra
def test_it_finds_a_first_solution_with_the_best_continuous_values(corridors_alone, monkeypatch):
    monkeypatch.setattr(first_solution, "from_nothing", lambda *_: iter(()))
    milp = cm.MILP(lot_sizing())
    result = cm.solve(milp, time_limit=60, stop=lambda _: True, workers=1)
    best = cm.MIP().search(milp, cm.HammingCorridor(0), result.solution)
    assert result.objective == pytest.approx(best.objective)


@needs_the_extra
def test_its_attempts_end_if_its_grid_holds_no_solution():
    _, model = arrays_of(covering())
    solver = CpSat()
    attempts = from_cp_sat(
        solver, model._replace(upper=model.lower), Budget(Deadline(), 60, False), 0
    )
    assert next(attempts, "ended") == "ended"
    assert solver.failure is None
    solver.close()


def test_its_attempts_are_called_off_by_the_first_solution(corridors_alone, monkeypatch):
    deadlines = []
    monkeypatch.setattr(CpSat, "is_installed", lambda: True)
    monkeypatch.setattr(
        first_solution, "from_cp_sat", lambda *given: iter(deadlines.append(given[2]) or ())
    )
    cm.solve(covering(), time_limit=60, stop=lambda _: True, workers=1)
    assert deadlines[0].is_spent


def test_the_search_goes_on_if_the_process_fails(corridors_alone, monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['ortools'] = None")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(CpSat, "is_installed", lambda: True)
    prefer(monkeypatch, "cp-sat")
    milp, optimum = cm.MILP(covering()), by_plain_highs(covering())
    start = dict.fromkeys(milp.variables, 1)
    with pytest.warns(UserWarning, match="CP-SAT's process failed.*ortools"):
        result = cm.solve(milp, initial=start, time_limit=60, target=optimum, workers=1)
    assert result.objective == optimum


def test_a_repeatable_search_does_not_depend_on_the_extra(corridors_alone, children, monkeypatch):
    monkeypatch.setattr(CpSat, "is_installed", lambda: True)
    prefer(monkeypatch, "cp-sat")
    cm.solve(covering(), max_iterations=5)
    assert not children


@pytest.mark.parametrize(
    ("release", "counts"), [("9.15.6755", True), ("10.0", True), ("9.8.3296", False), (None, False)]
)
def test_only_a_recent_release_counts(monkeypatch, release, counts):
    def version(name):
        if release is None:
            raise PackageNotFoundError(name)
        return release

    monkeypatch.setattr(cp_sat, "version", version)
    assert CpSat.is_installed.__wrapped__() == counts


def test_it_is_not_asked_to_improve_on_fractions():
    _, model = arrays_of(lot_sizing())
    assert suits_cp_sat(model, np.ones(len(model.costs)))
    assert not suits_cp_sat(model, np.where(model.is_integer, 1, 2.5))
