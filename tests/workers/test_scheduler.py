"""The scheduler alone, on jobs that only note when they run."""

import math
import signal
import threading
import time

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.core.search import Search
from corridor_mip.core.stopping import Limits
from corridor_mip.workers import budget as budgets
from corridor_mip.workers.bandit import Bandit
from corridor_mip.workers.budget import Budget
from corridor_mip.workers.jobs import Job, ParallelTask, Task
from corridor_mip.workers.scheduler import Scheduler


def scheduler_for(workers, limits=None):
    search = Search(
        cm.TSP(np.ones((3, 3))), limits or Limits(max_iterations=1), workers=workers, seed=0
    )
    search.record_start([0, 1, 2])
    return Scheduler(search)


class Noted(Job):
    most_running = math.inf

    def __init__(self, name, log, gain=0.0, tasks=math.inf, run=lambda: None):
        self.name, self.log, self.gain, self.tasks, self.run = name, log, gain, tasks, run

    def is_ready(self):
        return self.started < self.tasks

    def next_task(self):
        return Task(self.run, lambda _: self.log.append(self.name) or self.gain)


def run(workers, count, log, **jobs):
    with scheduler_for(workers) as scheduler:
        scheduler.run(**jobs, until=lambda: len(log) >= count)
    return "".join(log)


def test_the_background_leaves_a_worker_and_urgent_jobs_need_not():
    log = []
    jobs = {"background": [Noted("a", log, tasks=1), Noted("b", log)], "drawn": [Noted("d", log)]}
    assert run(3, 6, log, **jobs) == "abdbbd"
    log.clear()
    assert run(2, 6, log, urgent=[Noted("u", log, tasks=3)], drawn=[Noted("d", log)]) == "uuuddd"


def test_the_background_takes_a_worker_that_nobody_else_wants():
    log = []
    with scheduler_for(2) as scheduler:
        scheduler.run(background=[Noted("b", log)], until=lambda: bool(log))
    assert log == ["b", "b"]


@pytest.mark.parametrize("share", [0.25, 0.75])
def test_a_lone_worker_is_shared_by_time(share):
    log = []
    order = run(1, 40, log, background=[Noted("b", log)], drawn=[Noted("d", log)], lone_share=share)
    assert order.count("b") == pytest.approx(40 * share, abs=1)


def test_the_job_that_gains_is_drawn_most():
    log = []
    order = run(1, 200, log, drawn=[Noted("i", log), Noted("g", log, gain=1.0)])
    assert order.count("g") > 10 * order.count("i") > 0


def test_a_repeatable_search_takes_results_in_the_order_of_their_start():
    log, second_has_run = [], threading.Event()
    slow = Noted("s", log, tasks=1, run=lambda: second_has_run.wait(60) and time.sleep(0.05))
    assert run(2, 2, log, urgent=[slow, Noted("q", log, run=second_has_run.set)]) == "sq"


def test_a_timed_search_does_not_wait_for_a_slow_task():
    log, release = [], threading.Event()
    with scheduler_for(2, Limits(time_limit=60)) as scheduler:
        slow = Noted("s", log, tasks=1, run=lambda: release.wait(60))
        scheduler.run(urgent=[slow], drawn=[Noted("q", log)], until=lambda: len(log) == 3)
    release.set()
    assert log == ["q"] * 3


def test_what_a_round_has_at_the_time_limit_is_not_lost():
    taken, release = [], threading.Event()

    class Stuck(Job):
        name = "stuck"

        def next_task(self):
            return ParallelTask([lambda: release.wait(60), lambda: "early"], taken.extend)

        def finish(self):
            taken.append("finished")

    with scheduler_for(2, Limits(time_limit=0.1)) as scheduler:
        scheduler.run(drawn=[Stuck()])
    release.set()
    assert taken == ["early", "finished"]


def test_ctrl_c_while_a_result_is_taken_loses_no_other_result():
    log = []

    class Interrupted(Noted):
        def next_task(self):
            return Task(self.run, lambda _: signal.default_int_handler(signal.SIGINT, None))

    with scheduler_for(2) as scheduler:
        scheduler.run(urgent=[Interrupted("i", log, tasks=1), Noted("u", log)])
    assert (log, scheduler.search.stop_reason) == (["u"], "interrupted")


def test_an_error_in_a_task_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run(1, 1, [], drawn=[Noted("d", [], run=lambda: 1 / 0)])


def test_time_goes_to_the_arm_that_gains_and_some_to_the_rest():
    bandit, seconds = Bandit(np.random.default_rng(0)), {"slow": 0, "good": 0, "idle": 0}
    for _ in range(600):
        name = bandit.draw(list(seconds))
        used = 5 if name == "slow" else 1
        seconds[name] += used
        bandit.note(name, gain=float(name != "idle"), seconds=used)
    assert seconds["good"] > 2 * seconds["slow"] > seconds["idle"] > 1


def test_only_a_timed_budget_follows_the_speed_of_the_machine(monkeypatch):
    timed, counted = (Budget(Deadline(), 1.0, is_counted) for is_counted in (False, True))
    before = counted.operations
    monkeypatch.setattr(budgets, "operations_per_second", lambda: 5.0)
    assert (timed.operations, counted.operations) == (5, before)
    assert (timed.limit(7), counted.limit(7)) == (math.inf, 7)


def test_work_on_a_part_counts_for_the_whole():
    whole = Budget(Deadline(), 1.0, is_counted=True)
    part = whole.part(0.25)
    assert part.allows(part.operations)
    assert (part.is_spent, whole.share_left) == (True, pytest.approx(0.75))
