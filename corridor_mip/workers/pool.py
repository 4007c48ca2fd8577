"""Runs functions in parallel: in threads, or on the user's executor.

Threads need no main guard and work in notebooks. They run at once because kernels and HiGHS
release the GIL.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

from corridor_mip.core import clock


@dataclass
class Call:
    function: Callable[[], Any]
    future: Future[Any]
    is_on_executor: bool


class Pool:
    """If the executor fails, what it has lost and all later calls run in threads."""

    def __init__(self, workers: int, executor: Executor | None) -> None:
        self._executor = executor
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="corridor-mip")

    def submit(self, function: Callable[[], Any], is_portable: bool) -> Call:
        on_our_clock = partial(clock.current().run, function)
        if is_portable and self._executor is not None:
            try:
                return Call(function, self._executor.submit(on_our_clock), True)
            except Exception as error:  # executors share no class for "broken" or "closed"
                self._drop_executor(error)
        return Call(function, self._threads.submit(on_our_clock), False)

    def is_done(self, call: Call) -> bool:
        if not call.future.done():
            return False
        if call.is_on_executor:
            try:
                call.future.result()
            except Exception as error:
                self._drop_executor(error)
                call.future, call.is_on_executor = self.submit(call.function, False).future, False
                return False
        return True

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _drop_executor(self, error: BaseException) -> None:
        if self._executor is not None:
            self._executor = None
            warnings.warn(f"the executor failed ({error!r}); going on in threads", stacklevel=2)
