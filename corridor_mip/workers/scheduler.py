"""The one loop that hands the workers of a search to its jobs."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import contextmanager
from typing import NamedTuple, Self, TypeVar

from corridor_mip.core import clock
from corridor_mip.core.search import Search
from corridor_mip.workers.bandit import Bandit
from corridor_mip.workers.budget import Budget
from corridor_mip.workers.jobs import Job, Task
from corridor_mip.workers.pool import Call, Pool

Value = TypeVar("Value")

_POLL_SECONDS = 0.01
# Tasks watch the deadline themselves. This is how long we wait for what they have by then.
_GRACE_SECONDS = 0.3


class _Running(NamedTuple):
    job: Job
    task: Task
    calls: list[Call]
    started_at: float


class Scheduler:
    """Starts tasks on free workers, and hands their results back to the jobs.

    In a repeatable search it waits for all tasks before it takes any result, takes the results in a
    fixed order, and counts time by what the tasks declare.

    Attributes
    ----------
    budget
        That of the whole search. Jobs give their tasks parts of it.
    deadline
        For the tasks to watch. It also passes when the ``with`` block ends.
    """

    def __init__(self, search: Search) -> None:
        self.search, self.budget = search, Budget.of(search)
        self.deadline = self.budget.last_deadline
        self._pool, self._bandit = Pool(search.workers, search.executor), Bandit(search.rng)
        self._jobs: list[Job] = []
        self._running: list[_Running] = []
        self._started_at, self._counted_seconds = clock.now(), 0.0
        self._gives_up_at: float | None = None

    def run(
        self,
        *,
        background: Sequence[Job] = (),
        urgent: Sequence[Job] = (),
        drawn: Sequence[Job] = (),
        lone_share: float = 0.5,
        until: Callable[[], bool] = lambda: False,
    ) -> None:
        """Give each free worker to the first of these that is ready, until the search should stop.

        Parameters
        ----------
        background
            Jobs that come in their order, but leave one worker to the others. This suits exact
            methods, whose bounds and proofs are no gains that could be measured.
        urgent
            Jobs that come in their order, and may take all workers.
        drawn
            Jobs that improve the best solution. A bandit draws them by their gains per second.
        lone_share
            If there is only one worker, the background gets this share of its time.
        """
        self._jobs = [*background, *urgent, *drawn]
        while not self.search.should_stop() and not until():
            with self._ending_at_ctrl_c():
                while self.free > 0 and (
                    job := self._choose(background, urgent, drawn, lone_share)
                ):
                    self._start(job)
                if self.search.is_repeatable and self._running:
                    self._wait_for_all(self._calls)
                elif not any(map(self._has_finished, self._running)):
                    self._wait_a_moment(self._calls)
                self._take_finished()
                for job in self._jobs:
                    job.keep_up()

    @property
    def free(self) -> int:
        return self.search.workers - len(self._calls)

    @property
    def elapsed(self) -> float:
        """The seconds so far. Jobs use this in place of the clock."""
        if self.search.is_repeatable:
            return self._counted_seconds
        return clock.now() - self._started_at

    @property
    def allows_timing(self) -> bool:
        """Whether there may be work that only the clock can limit, such as another process."""
        return not self.search.is_repeatable

    def result_of(self, function: Callable[[], Value]) -> Value | None:
        """Run on a worker what all jobs need first. None if the time limit comes sooner."""
        call = self._pool.submit(function, is_portable=False)
        self._wait_for_all([call])
        return call.future.result() if call.future.done() else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_kind: object, *details: object) -> None:
        self.deadline.cancel()
        try:
            if error_kind is None and self.search.has_ended_by_clock:
                self._wait_for_all(self._calls)
                self._take_finished(even_in_part=True)
            for job in self._jobs if error_kind is None else ():
                job.finish()
        finally:
            for call in self._calls:
                call.future.cancel()
            self._pool.close()

    @property
    def _calls(self) -> list[Call]:
        return [call for running in self._running for call in running.calls]

    def _choose(
        self,
        background: Sequence[Job],
        urgent: Sequence[Job],
        drawn: Sequence[Job],
        lone_share: float,
    ) -> Job | None:
        exact = next(filter(_can_start, background), None)
        if exact is not None and self._has_room_for(background, lone_share):
            return exact
        if (first := next(filter(_can_start, urgent), None)) is not None:
            return first
        ready = {job.name: job for job in drawn if _can_start(job)}
        return ready[self._bandit.draw(list(ready))] if ready else exact

    def _has_room_for(self, background: Sequence[Job], lone_share: float) -> bool:
        if self.search.workers == 1:
            return sum(job.seconds for job in background) <= lone_share * self.elapsed
        return sum(job.running for job in background) < self.search.workers - 1

    def _start(self, job: Job) -> None:
        started_at, task = self.elapsed, job.next_task()
        calls = [self._pool.submit(part, task.is_portable) for part in task.parts]
        self._running.append(_Running(job, task, calls, started_at))
        job.started += 1

    def _take_finished(self, even_in_part: bool = False) -> None:
        is_counted = self.search.is_repeatable
        self._counted_seconds += max((r.task.counted_seconds for r in self._running), default=0)
        for running in list(self._running):
            job, task, calls, started_at = running
            done = [call for call in calls if self._pool.is_done(call)]
            if len(done) < len(calls) and not even_in_part:
                continue
            self._running.remove(running)
            for call in calls:
                call.future.cancel()
            seconds = task.counted_seconds if is_counted else self.elapsed - started_at
            job.finished, job.seconds = job.finished + 1, job.seconds + seconds
            gain = task.take_results([call.future.result() for call in done]) or 0.0
            job.gains += gain > 0
            self._bandit.note(job.name, gain, seconds * len(calls))

    def _has_finished(self, running: _Running) -> bool:
        return all(map(self._pool.is_done, running.calls))

    def _wait_for_all(self, calls: list[Call]) -> None:
        while not all(map(self._pool.is_done, calls)):
            if self._gives_up_at is None and self.deadline.has_passed():
                self._gives_up_at = time.monotonic() + _GRACE_SECONDS
            if self._gives_up_at is not None and time.monotonic() >= self._gives_up_at:
                return
            self._wait_a_moment(calls)

    def _wait_a_moment(self, calls: list[Call]) -> None:
        """It ends early if one of the calls does."""
        pending = [call.future for call in calls if not call.future.done()]
        with self._ending_at_ctrl_c():
            if pending:
                wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
            elif not calls:
                time.sleep(_POLL_SECONDS)

    @contextmanager
    def _ending_at_ctrl_c(self) -> Iterator[None]:
        """The tasks then stop too, and bring back what they have."""
        try:
            yield
        except KeyboardInterrupt:
            self.deadline.interrupt()


def _can_start(job: Job) -> bool:
    return job.running < job.most_running and job.is_ready()
