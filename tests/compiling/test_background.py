"""The life of the process that compiles, with one that waits for a file instead."""

import logging
import os
import sys
import time
from types import SimpleNamespace

import pytest

from corridor_mip.compiling import background
from corridor_mip.core import notices

MODULE = """
import pathlib, sys, time, types
from corridor_mip.compiling.background import BackgroundCompiler
folder = pathlib.Path(sys.argv[1])
stats = types.SimpleNamespace(cache_path=folder)
with BackgroundCompiler(types.SimpleNamespace(stats=stats, py_func=len), "").working():
    print("unwanted", flush=True)
    while not (orders := list(folder.glob("exit_*"))):
        time.sleep(0.01)
    assert orders[0].name == "exit_well"
"""


def compiler_in(folder):
    kernel = SimpleNamespace(stats=SimpleNamespace(cache_path=folder), py_func=len)
    return background.BackgroundCompiler(kernel, "waiting")


def comes_true(condition):
    return any(condition() or time.sleep(0.02) for _ in range(3000))


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The processes that the test starts."""
    (tmp_path / "waiting.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    processes, start = [], background.start_module

    def noted(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(background, "start_module", noted)
    yield processes
    for process in processes:
        process.kill()


def test_runs_share_one_process_which_is_silent_and_leaves_nothing(tmp_path, started, capfd):
    first, second = compiler_in(tmp_path), compiler_in(tmp_path)
    assert first.start([str(tmp_path)])
    assert second.start([str(tmp_path)])
    assert len(started) == 1
    os.utime(tmp_path / "len.compiling", (0, 0))
    assert comes_true(lambda: second.is_at_work)  # it shows that it is alive
    (tmp_path / "exit_well").touch()
    assert comes_true(lambda: started[0].returncode == 0)  # which is set once it is reaped
    assert not list(tmp_path.glob("*.compiling"))
    assert capfd.readouterr() == ("", "")


def test_after_a_failure_the_next_run_compiles_for_itself(tmp_path, started, monkeypatch):
    monkeypatch.setattr(background, "_STALE_SECONDS", 1e6)
    compiler = compiler_in(tmp_path)
    (tmp_path / "exit_badly").touch()
    compiler.start([str(tmp_path)])
    assert comes_true(lambda: not compiler.is_at_work)
    assert not compiler.start([str(tmp_path)])
    assert len(started) == 1
    assert not list(tmp_path.glob("*.compiling"))


def test_it_ends_when_the_cache_is_cleared(tmp_path, started):
    assert compiler_in(tmp_path).start([str(tmp_path)])
    (tmp_path / "len.compiling").unlink()
    assert comes_true(lambda: started[0].returncode == 0)


def test_none_is_started_without_a_cache_or_without_a_python(tmp_path, started, monkeypatch):
    assert not compiler_in(None).start([])
    assert not compiler_in(tmp_path / "not writable").start([])
    monkeypatch.setattr(sys, "executable", "")
    assert not compiler_in(tmp_path).start([])
    assert not started
    assert not list(tmp_path.glob("*.compiling"))


def test_a_notebook_shows_the_notice_unasked(monkeypatch, caplog):
    monkeypatch.setattr(sys, "stderr", None)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    notices.tell_of_wait("in a script")
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    notices.tell_of_wait("in a notebook")
    assert caplog.record_tuples == [("corridor_mip", logging.WARNING, "in a notebook")]
