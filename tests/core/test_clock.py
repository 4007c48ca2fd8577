import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from corridor_mip.core import clock
from corridor_mip.core.search import Search
from corridor_mip.core.stopping import Limits
from corridor_mip.workers.pool import Pool


@pytest.fixture
def wall(monkeypatch):
    wall = SimpleNamespace(seconds=0.0, perf_counter=lambda: wall.seconds)
    monkeypatch.setattr(clock, "time", wall)
    with clock.Clock().in_use():
        yield wall


@pytest.mark.parametrize("ends", [(0, 1), (1, 0)])
def test_pauses_may_overlap_in_any_order(wall, ends):
    deadline, pauses = clock.Deadline(10), [clock.paused(), clock.paused()]
    for pause in pauses:
        wall.seconds += 1
        pause.__enter__()
    for index in ends:
        wall.seconds += 100
        pauses[index].__exit__(None, None, None)
    wall.seconds += 2
    assert deadline.remaining() == 7


def test_the_clock_runs_again_after_an_error(wall):
    with pytest.raises(ImportError), clock.paused():
        raise ImportError
    wall.seconds += 2
    assert clock.now() == 2


def compile_for_a_minute(wall):
    with clock.paused():
        wall.seconds += 60


def test_a_pause_in_another_thread_does_not_stop_this_clock(wall):
    deadline, other = (
        clock.Deadline(100),
        threading.Thread(target=compile_for_a_minute, args=[wall]),
    )
    other.start()
    other.join()
    assert deadline.remaining() == 40


@pytest.mark.parametrize("is_portable", [True, False])
def test_a_pause_in_a_worker_stops_the_clock_of_its_search(wall, is_portable):
    with ThreadPoolExecutor(1) as executor:
        search, pool = Search(None, Limits(time_limit=100)), Pool(1, executor)
        pool.submit(lambda: compile_for_a_minute(wall), is_portable).future.result()
        pool.close()
    assert (wall.seconds, search.deadline.remaining()) == (60, 100)
