"""Runs a search's tasks in parallel: in threads, or on the user's executor.

Threads need no main guard and work in notebooks. They run at once because kernels and HiGHS
release the GIL.
"""

import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar

from corridor_mip.core import clock
from corridor_mip.core.search import Search

Value = TypeVar("Value")

_POLL_SECONDS = 0.01
# Tasks watch the deadline themselves. This is how long we wait for what they have by then.
_GRACE_SECONDS = 0.3


class _Job(NamedTuple):
    task: Callable[[], Any]
    future: Future[Any]
    is_local: bool
    take: Callable[[Any], object]


class Workers:
    """Background jobs, at most one of each name, and rounds of tasks that are waited for.

    Results are handed over in the calling thread and in a fixed order. Tasks must be pure, since
    one that the user's executor loses is run again here.

    Attributes
    ----------
    deadline
        For the tasks to watch. It also passes when the ``with`` block ends.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self._executor = search.executor
        self._threads = ThreadPoolExecutor(search.workers + 1, thread_name_prefix="corridor-mip")
        self._jobs: dict[str, _Job] = {}
        self._given_up_at: float | None = None
        self.deadline = search.deadline.within(None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        self.deadline.cancel()
        try:
            if kind is None and self._search.stop_reason in ("time_limit", "interrupted"):
                self.collect(wait_for_all=True)
        finally:
            for job in self._jobs.values():
                job.future.cancel()
            self._threads.shutdown(wait=False, cancel_futures=True)

    @property
    def free(self) -> int:
        return self._search.workers - len(self._jobs)

    def is_running(self, name: str) -> bool:
        return name in self._jobs

    def can_start(self, name: str) -> bool:
        return self.free > 0 and name not in self._jobs

    def start(
        self,
        name: str,
        task: Callable[[], Value],
        take: Callable[[Value], object],
        local: bool = True,
    ) -> None:
        """Start a job whose result `collect` passes to `take`. Only local ones can be cut short."""
        self._jobs[name] = self._submit(task, take, local)

    def collect(self, wait_for_all: bool = False) -> None:
        """Hand over the finished jobs. If no worker is free, first wait for one."""
        if wait_for_all or self.free <= 0:
            self._wait([job.future for job in self._jobs.values()], wait_for_all)
        self._hand_over_finished()

    def poll(self) -> None:
        """Wait a moment, or until a job ends, and hand over the finished jobs."""
        if self._jobs:
            wait([job.future for job in self._jobs.values()], _POLL_SECONDS, FIRST_COMPLETED)
        else:
            time.sleep(_POLL_SECONDS)
        self._hand_over_finished()

    def map(self, tasks: Sequence[Callable[[], Value]], local: bool = False) -> list[Value]:
        """The tasks' results, less those that are still out well after the deadline."""
        results: list[Value] = []
        jobs = [self._submit(task, results.append, local) for task in tasks]
        self._wait([job.future for job in jobs], for_all=True)
        for job in jobs:
            if job.future.done():
                self._hand_over(job)
            else:
                job.future.cancel()
        return results

    def _submit(self, task: Callable[[], Any], take: Callable[[Any], object], local: bool) -> _Job:
        on_our_clock = partial(clock.current().run, task)
        if self._executor is not None and not local:
            try:
                return _Job(task, self._executor.submit(on_our_clock), False, take)
            except Exception as error:  # executors share no class for "broken" or "closed"
                self._drop_executor(error)
        return _Job(task, self._threads.submit(on_our_clock), True, take)

    def _hand_over_finished(self) -> None:
        for name, job in list(self._jobs.items()):
            if job.future.done():
                del self._jobs[name]
                self._hand_over(job)

    def _hand_over(self, job: _Job) -> None:
        try:
            result = job.future.result()
        except Exception as error:
            if job.is_local:
                raise
            self._drop_executor(error)
            for result in self.map([job.task], local=True):
                job.take(result)
        else:
            job.take(result)

    def _drop_executor(self, error: BaseException) -> None:
        if self._executor is not None:
            self._executor = None
            warnings.warn(f"the executor failed ({error!r}); going on in threads", stacklevel=2)

    def _wait(self, futures: list[Future[Any]], for_all: bool) -> None:
        while not (all if for_all else any)(future.done() for future in futures):
            if self._given_up_at is None and self.deadline.has_passed():
                self._given_up_at = time.monotonic() + _GRACE_SECONDS
            if self._given_up_at is not None and time.monotonic() >= self._given_up_at:
                return
            try:
                wait([f for f in futures if not f.done()], _POLL_SECONDS, FIRST_COMPLETED)
            except KeyboardInterrupt:  # the tasks stop too, and bring back what they have
                self.deadline.interrupt()
