"""The default solver: its corridors, its process, its limits, and where it runs."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pulp
import pytest

import corridor_mip as cm
from corridor_mip.core import clock
from corridor_mip.core.clock import Deadline
from corridor_mip.milp.auto import kernels, whole_model
from corridor_mip.milp.auto.groups import groupings_by_name
from corridor_mip.milp.auto.jobs import first_solution, highs
from corridor_mip.milp.auto.neighbourhoods import NEIGHBOURHOODS, View
from corridor_mip.solver import process
from tests.milp.cases import (
    STRUCTURED,
    arrays_of,
    assignment,
    by_plain_highs,
    lot_sizing,
    market_split,
)
from tests.settings import change


@pytest.fixture
def processes(monkeypatch):
    """The processes that a search starts. Even a small model goes to one."""
    started, start = [], process.SolverProcess

    def record(*arguments):
        started.append(start(*arguments))
        return started[-1]

    change(monkeypatch, highs, small_entries=0)
    monkeypatch.setattr(highs, "SolverProcess", record)
    return started


def have_ended(processes):
    return processes and all(each._process.poll() is not None for each in processes)


@pytest.mark.parametrize("build", STRUCTURED)
def test_the_corridors_alone_reach_the_optimum_and_claim_nothing(build, corridors_alone):
    optimum = by_plain_highs(build())
    target = optimum + (-1e-4 if build is assignment else 1e-4)
    result = cm.solve(build(), target=target, max_iterations=200, workers=2)
    assert result.objective == pytest.approx(optimum)
    assert not result.is_optimal
    assert not any(entry.is_exact for entry in result.history)


@pytest.mark.parametrize("build", STRUCTURED)
def test_pdhg_gives_a_bound_when_highs_has_none(build, corridors_alone):
    relaxed = build()
    relaxed.solve(pulp.HiGHS(mip=False, msg=False))
    bound = cm.solve(build(), max_iterations=6, workers=1).bound
    assert bound == pytest.approx(pulp.value(relaxed.objective), rel=0.02)


def test_counted_steps_give_the_same_search_anywhere(corridors_alone):
    def history(executor):
        result = cm.solve(lot_sizing(6, 8), max_iterations=9, workers=2, executor=executor)
        return [(entry.source, entry.objective) for entry in result.history], result.solution

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert history(None) == history(pool)
    assert len(history(None)[0]) == 10


def test_steps_go_to_the_executor(corridors_alone):
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    with Counting(2) as executor:
        cm.solve(lot_sizing(), max_iterations=10, executor=executor)
    assert executor.tasks >= 3


@pytest.mark.parametrize("workers", [1, 3])
def test_the_process_brings_the_proof(processes, workers):
    result = cm.solve(lot_sizing(), workers=workers)
    assert result.is_optimal
    assert result.objective == pytest.approx(by_plain_highs(lot_sizing()))
    assert have_ended(processes)


def test_a_process_takes_an_offer_and_can_be_paused():
    """With a planted solution of cost 0, the proof is there as soon as HiGHS hears of that."""
    model = cm.MILP(market_split())._model
    planted = np.where(model.is_integer, np.arange(len(model.costs)) % 2, 0.0)
    sums = cm.MILP(market_split())._checker.activities(planted)
    model = replace(model, rows=model.rows._replace(lower=sums, upper=sums))
    solver, news = process.SolverProcess(model, None, {}, Deadline()), []

    def listen(is_enough):
        for _ in range(3000):
            news.extend(solver.news())
            if news and is_enough(news[-1]):
                return True
            time.sleep(0.01)
        return False

    try:
        assert listen(lambda answer: answer.status == "running")
        solver.set_paused(True)
        if process.CAN_PAUSE:
            assert os.WIFSTOPPED(os.waitpid(solver._process.pid, os.WUNTRACED)[1])
        solver.offer(planted)
        solver.set_paused(False)
        assert listen(lambda answer: answer.status != "running")
    finally:
        solver.end()
    assert news[-1].proves(0.0)
    farewell = solver.inbox.get(timeout=30)
    solver.inbox.put(farewell)
    assert "ended" in farewell
    assert not list(solver.news()), "after the last answer, the end is no failure"


def test_the_process_is_paused_once_it_has_had_its_share(processes, monkeypatch):
    change(monkeypatch, highs, opening_seconds=0.0, opening_share=0.0)
    result = cm.solve(
        market_split(), workers=2, time_limit=30, stop=lambda _: processes[0].is_paused
    )
    assert result.stop_reason == "stop_rule"
    assert have_ended(processes)


@pytest.mark.parametrize("python", ["", "/no/such/python", "false"])
def test_it_does_without_a_process_that_fails(processes, monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    with pytest.warns(UserWarning, match="process failed.*going on in a thread"):
        assert cm.solve(lot_sizing(), workers=2).is_optimal


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("import os; os.kill(os.getpid(), 9)", "signal 9, Killed, as happens when memory runs out"),
        ("import sys; sys.modules['highspy'] = None", "code 1: ModuleNotFoundError: .*highspy"),
    ],
)
def test_a_process_that_dies_says_why(processes, monkeypatch, tmp_path, line, cause):
    (tmp_path / "sitecustomize.py").write_text(line)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(UserWarning, match=f"process failed.*{cause}"):
        assert cm.solve(lot_sizing(), workers=2).is_optimal


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("end", ["\\n", ""])
def test_what_python_prints_as_it_starts_does_not_break_the_pipe(
    processes, monkeypatch, tmp_path, end
):
    (tmp_path / "sitecustomize.py").write_text(f"print('Loading', end='{end}', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    assert cm.solve(lot_sizing(), workers=2).is_optimal
    assert have_ended(processes)


def test_one_worker_runs_the_heuristics_where_a_process_cannot_be_paused(processes, monkeypatch):
    monkeypatch.setattr(process, "CAN_PAUSE", False)
    result = cm.solve(
        market_split(), workers=1, time_limit=60, stop=lambda s: s.source in NEIGHBOURHOODS
    )
    assert result.stop_reason == "stop_rule"


def test_highs_works_and_the_time_limit_holds_while_the_kernels_compile(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(kernels, "load_kernels", clock.paused()(lambda _: release.wait(60)))
    try:
        result = cm.solve(market_split(), time_limit=1)
    finally:
        release.set()
    assert result.stop_reason == "time_limit"
    assert {entry.source for entry in result.history} <= {"start", whole_model.SOURCE}


def test_ctrl_c_brings_back_the_best_and_leaves_nothing_running(processes):
    main = threading.main_thread().ident
    timer = threading.Timer(0.3, signal.pthread_kill, (main, signal.SIGINT))

    def start_timer(state):
        if state.iteration == 3:
            timer.start()

    milp, others = cm.MILP(market_split()), set(threading.enumerate())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = cm.solve(milp, time_limit=120, callback=start_timer)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    assert (result.stop_reason, result.is_optimal) == ("interrupted", False)
    assert result.objective == milp.objective(result.solution) <= result.history[0].objective
    assert have_ended(processes)
    for thread in set(threading.enumerate()) - others:
        thread.join(60)
        assert not thread.is_alive()


def test_an_error_in_a_callback_ends_the_process(processes):
    with pytest.raises(ZeroDivisionError):
        cm.solve(market_split(), callback=lambda state: 1 / 0)
    assert have_ended(processes)


def test_a_feasible_start_is_the_first_entry():
    milp = cm.MILP(market_split())
    start = cm.solve(milp, "mip", max_iterations=0)
    result = cm.solve(milp, initial=start, time_limit=0)
    assert (result.solution, result.stop_reason) == (start.solution, "time_limit")


def test_a_partial_start_is_completed(corridors_alone):
    given = {"x_0_0": 1, "x_1_1": 1, "x_3_2": 1, "x_2_3": None}
    solution = cm.solve(assignment(), initial=given, max_iterations=0, workers=1).solution
    assert [solution[name] for name in list(given)[:3]] == [1, 1, 1]


def test_a_start_is_still_mended_when_highs_has_a_solution_first(monkeypatch):
    mended = []
    monkeypatch.setattr(
        first_solution, "from_start", lambda _, given, *__: iter(mended.append(given) or ())
    )
    cm.solve(market_split(), initial={"x0": 1}, time_limit=30, stop=lambda _: bool(mended))
    assert np.nansum(mended) == 1


def test_given_groups_are_freed_whole_and_tried_first(corridors_alone):
    periods = {t: [f"on_{item}_{t}" for item in range(5)] for t in range(8)}
    milp = cm.MILP(lot_sizing(), groups=periods)
    _, model = arrays_of(lot_sizing())
    view = View(model, np.random.default_rng(0), np.zeros(120), groups=milp._groups)
    is_free = NEIGHBOURHOODS["groups"].choose(view, 0.25)
    assert sorted(is_free[group].sum() for group in milp._groups) == [0] * 6 + [5] * 2
    assert "groups" in [entry.source for entry in cm.solve(milp, max_iterations=3).history]


@pytest.mark.parametrize("name", NEIGHBOURHOODS)
def test_a_larger_share_frees_more(name):
    milp, model = arrays_of(lot_sizing(6, 12))
    values, rng = milp._values_of(cm.solve(milp, "mip", max_iterations=0)), np.random.default_rng(0)
    groupings = groupings_by_name(milp.variables, model.is_integer)
    noise = rng.random((2, len(values)))
    view = View(model, rng, values, [values[::-1]], *noise, groupings[0], groupings)
    small, large = (
        np.mean(
            [NEIGHBOURHOODS[name].choose(view, share)[model.is_integer].mean() for _ in range(10)]
        )
        for share in (0.2, 0.8)
    )
    assert 0 < small < large - 0.2


def test_names_suggest_groups_in_the_order_of_their_index():
    names = [
        f"on_({item},_{period})"
        for item in ("'nut'", "'bolt'", "'pin'")
        for period in (10, 9, 8, 11)
    ]
    by_item, by_period = groupings_by_name(names, np.ones(12, bool))
    assert sorted(group.tolist() for group in by_item) == np.arange(12).reshape(3, 4).tolist()
    assert [group.tolist() for group in by_period] == [[2, 6, 10], [1, 5, 9], [0, 4, 8], [3, 7, 11]]
    assert groupings_by_name([f"x{column}" for column in range(12)], np.ones(12, bool)) == []
