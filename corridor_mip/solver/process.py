"""A long solve in a process of its own, which can be paused and ended at any moment.

In a thread it could not be: for seconds or minutes on end, HiGHS looks at no callback. The process
is a plain child and not one of `multiprocessing`, so a user's script needs no main guard.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from tempfile import TemporaryFile
from typing import IO, Any

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.core.processes import cause_of_end, start_module
from corridor_mip.solver.highs import Exchange, Options
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.proof import Answer
from corridor_mip.solver.verdict import solve_to_verdict

CAN_PAUSE = hasattr(signal, "SIGSTOP")
_GREETING = b"corridor-mip answers follow\n"  # whatever Python printed as it started comes before


class SolverProcess:
    """Runs `solve_to_verdict`. Raises `OSError` if it cannot be started."""

    def __init__(
        self, model: LinearModel, start: Floats | None, options: Options, deadline: Deadline
    ) -> None:
        with ExitStack() as stack:
            self._errors = stack.enter_context(TemporaryFile())
            self._process = start_module(__name__, subprocess.PIPE, self._errors)
            stack.pop_all()  # `_read` closes the file
        self.is_paused = False
        self._inbox: SimpleQueue[Answer | str] = SimpleQueue()
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._outbox.put((model, start, options, deadline))
        for work in (self._read, self._write):
            threading.Thread(target=work, name="highs-pipe", daemon=True).start()

    def news(self) -> Iterator[Answer | str]:
        """Each new solution or bound as an answer with the status "running", then the last answer.

        Text says why the process has gone.
        """
        while not self._inbox.empty():
            yield self._inbox.get()

    def offer(self, values: Floats) -> None:
        with suppress(Empty):  # an older offer that has not gone out yet is of no use
            if isinstance(waiting := self._outbox.get_nowait(), tuple):
                self._outbox.put((waiting[0], values, *waiting[2:]))
                return
        self._outbox.put(values)

    def set_paused(self, is_paused: bool) -> None:
        if CAN_PAUSE and is_paused != self.is_paused:
            self._process.send_signal(signal.SIGSTOP if is_paused else signal.SIGCONT)
            self.is_paused = is_paused

    def end(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        self._process.wait()

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, self._errors:
            while (line := pipe.readline()) and not line.endswith(_GREETING):
                pass
            for answer in _messages(pipe):
                self._inbox.put(answer)
            self._inbox.put(cause_of_end(self._process, self._errors))

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                _send(message, pipe)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _messages(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError):  # the other side has ended
        while True:
            yield pickle.load(pipe)


def _serve() -> None:
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # in case HiGHS prints
    messages, offers = _messages(sys.stdin.buffer), deque[Floats](maxlen=1)
    model, start, options, deadline = next(messages)
    pipe.write(_GREETING)

    def listen() -> None:
        offers.extend(messages)
        os._exit(0)  # the parent has gone

    threading.Thread(target=listen, daemon=True).start()
    exchange = Exchange(
        take_solution=lambda values: _send(Answer("running", values), pipe),
        take_bound=lambda bound, nodes: _send(Answer("running", bound=bound, nodes=nodes), pipe),
        offer=lambda: offers.pop() if offers else None,
    )
    answer = solve_to_verdict(model, deadline, start, options, exchange)
    _send(replace(answer, found=[]), pipe)
    os._exit(0)


if __name__ == "__main__":
    _serve()
