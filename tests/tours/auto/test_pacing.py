import pytest

from corridor_mip.core import clock
from corridor_mip.tours.auto.jobs.pacing import Pacing
from corridor_mip.workers.budget import Budget


@pytest.fixture
def time(monkeypatch):
    moment = [0.0]
    monkeypatch.setattr(clock.Clock, "now", lambda _: moment[0])
    return moment


def lasting(seconds, is_counted=False):
    return Budget(clock.Deadline(), seconds, is_counted)


def run(pacing, time, generation_seconds, overhead):
    """The generations of each round, until the population has to have converged."""
    rounds = []
    while pacing.entropy_share(2) < 1:
        rounds.append(pacing.generations)
        breeding = pacing.generations * generation_seconds
        time[0] += breeding + overhead
        pacing.note_round(2, breeding + overhead, breeding)
    return rounds


@pytest.mark.parametrize("generation_seconds", [0.1, 0.4])
def test_a_run_ends_just_in_time_however_fast_the_machine(time, generation_seconds):
    run(Pacing(200, lasting(10), 1.0), time, generation_seconds, 0.0)
    assert 9 < time[0] < 10


def test_with_time_to_spare_a_run_ends_with_its_generations(time):
    assert 45 <= sum(run(Pacing(50, lasting(1000), 1.0), time, 0.1, 0.0)) < 50


def test_a_slow_executor_gets_longer_rounds(time):
    near, far = (run(Pacing(200, lasting(99), 1.0), time, 0.1, lag) for lag in (0, 0.2))
    assert max(near) == 1
    assert max(far) >= 10


def test_without_a_deadline_the_clock_decides_nothing(time):
    assert run(Pacing(50, lasting(10, is_counted=True), 1.0), time, 0.1, 0.0) == run(
        Pacing(50, lasting(10, is_counted=True), 9.0), time, 50, 7
    )
