"""Deadlines, on a clock that stands still while code is imported, loaded or compiled.

That happens once per process or installation. Were it counted, it would eat a short time limit.
Each search has a clock of its own, which its workers share, so that it holds up no other search.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")


class Clock:
    """Seconds since an arbitrary origin, pauses left out."""

    def __init__(self) -> None:
        # (seconds spent paused, start of the pause under way), so that threads read it whole.
        self._pauses: tuple[float, float | None] = (0.0, None)
        self._pausers, self._lock = 0, threading.Lock()

    def now(self) -> float:
        paused_seconds, paused_since = self._pauses
        return (time.perf_counter() if paused_since is None else paused_since) - paused_seconds

    def count_pausers(self, change: int) -> None:
        with self._lock:
            self._pausers += change
            moment = time.perf_counter()
            self._pauses = (moment - self.now(), moment if self._pausers else None)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Meanwhile this is the clock of the calling thread."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def run(self, task: Callable[[], Item]) -> Item:
        with self.in_use():
            return task()

    def __reduce__(self) -> tuple[Callable[[], "Clock"], tuple[()]]:
        return current, ()  # another process keeps its own time


_current: ContextVar[Clock | None] = ContextVar("clock", default=None)


def current() -> Clock:
    """The clock of the search that this thread works for, or else the thread's own."""
    if (clock := _current.get()) is None:
        _current.set(clock := Clock())
    return clock


def now() -> float:
    return current().now()


@contextmanager
def paused() -> Iterator[None]:
    """Stop the current clock. Such blocks may nest, and overlap between threads."""
    clock = current()
    clock.count_pausers(1)
    try:
        yield
    finally:
        clock.count_pausers(-1)


class Deadline:
    """The moment at which work has to end. Ctrl-C or `cancel` brings it forward to now."""

    def __init__(self, seconds: float | None = None, parent: "Deadline | None" = None) -> None:
        self._clock: Clock = current() if parent is None else parent._clock
        self._end = math.inf if seconds is None else self._clock.now() + seconds
        self._parent = parent
        self.is_interrupted = False

    def remaining(self) -> float:
        """Seconds left; infinite when there is no limit."""
        own = max(0.0, self._end - self._clock.now())
        return own if self._parent is None else min(own, self._parent.remaining())

    def has_passed(self) -> bool:
        return self.remaining() == 0

    def guard(self, items: Iterable[Item]) -> Iterator[Item]:
        """Pass on the items of a long loop, and raise `TimeoutError` once time is up."""
        for index, item in enumerate(items):
            if index % 256 == 255 and self.has_passed():
                raise TimeoutError
            yield item

    def within(self, seconds: float | None) -> "Deadline":
        """A deadline that passes after `seconds`, or with this one if that is sooner."""
        return Deadline(seconds, parent=self)

    def cancel(self) -> None:
        self._end = -math.inf

    def interrupt(self) -> None:
        """Note a Ctrl-C, which ends the enclosing deadlines too."""
        self.is_interrupted = True
        self.cancel()
        if self._parent is not None:
            self._parent.interrupt()

    def __reduce__(self) -> tuple[type, tuple[float]]:
        # Another process has another clock, so only the time left can travel.
        return Deadline, (self.remaining(),)
