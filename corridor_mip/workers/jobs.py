"""A *job* is one kind of work, such as a local search or a proof. It hands out *tasks*."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

Value = TypeVar("Value")

_COUNTED_SECONDS = 0.2  # about the length of most tasks


class Task:
    """Work for one worker.

    Parameters
    ----------
    run
        Is called on the worker.
    take
        Gets the result, in the thread that called `solve`. It may return the objective's gain.
    is_portable
        `run` is a pure function that can be pickled, so it may go to the user's executor.
    counted_seconds
        What the task counts for in a repeatable search, where nobody looks at the clock.
    """

    def __init__(
        self,
        run: Callable[[], Value],
        take: Callable[[Value], float | None],
        is_portable: bool = False,
        counted_seconds: float = _COUNTED_SECONDS,
    ) -> None:
        self.parts: Sequence[Callable[[], Any]] = [run]
        self.is_portable, self.counted_seconds = is_portable, counted_seconds
        self._take: Callable[[Any], float | None] = take

    def take_results(self, results: list[Any]) -> float | None:
        """The list lacks the results of parts that were still out well after the time limit."""
        return self._take(results[0]) if results else None


class ParallelTask(Task):
    """Work for several workers at once, whose results are taken together."""

    def __init__(
        self,
        parts: Sequence[Callable[[], Value]],
        take: Callable[[list[Value]], float | None],
        is_portable: bool = False,
    ) -> None:
        self.parts, self._take = parts, take
        self.is_portable, self.counted_seconds = is_portable, _COUNTED_SECONDS

    def take_results(self, results: list[Any]) -> float | None:
        return self._take(results)


class Job(ABC):
    """The scheduler calls its methods in the thread that called `solve`, and keeps its counts.

    Attributes
    ----------
    name
        The bandit knows a drawn job by it. For most jobs it is also the source in the history.
    most_running
        How many of its tasks may run at once.
    started, finished, gains
        How many of its tasks have been started, have been taken in, and have gained.
    seconds
        The time that its finished tasks took.
    """

    name: str
    most_running: float = 1
    started = finished = gains = 0
    seconds = 0.0

    @property
    def running(self) -> int:
        return self.started - self.finished

    def is_ready(self) -> bool:
        """Whether it has a task that is worth a worker now."""
        return True

    @abstractmethod
    def next_task(self) -> Task:
        """The task, which the scheduler starts at once."""

    def keep_up(self) -> None:  # noqa: B027
        """Trade news with work that is under way. It is called many times a second."""

    def finish(self) -> None:  # noqa: B027
        """Record anything that it has held back, since the search has ended."""
