"""Starts one of our modules in a Python of its own, and trades messages with it."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from queue import SimpleQueue
from tempfile import TemporaryFile
from typing import IO, Any

_GREETING = b"corridor-mip answers follow\n"  # whatever Python printed as it started comes before


def start_module(
    name: str,
    streams: int,
    errors: IO[bytes] | int = subprocess.DEVNULL,
    arguments: Sequence[str] = (),
) -> "subprocess.Popen[bytes]":
    """`streams` serves as its input and output. Raises `OSError` if that cannot be done."""
    if getattr(sys, "frozen", False) or not sys.executable:
        raise OSError("this program has no Python to start")
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name, *arguments],
        stdin=streams,
        stdout=streams,
        stderr=errors,
        env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        # Ctrl-C is ours to handle. And if we are killed, the system ends a paused group.
        process_group=0 if os.name == "posix" else None,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
    )


def cause_of_end(process: "subprocess.Popen[bytes]", errors: IO[bytes]) -> str:
    """Why a process has ended, with the last line that it wrote to the file `errors`."""
    code = process.wait()
    cause = f"it ended with the code {code}"
    if code < 0:
        cause = f"it was ended by signal {-code}, {signal.strsignal(-code)}"
        cause += ", as happens when memory runs out" * (-code == signal.SIGKILL)
    errors.seek(0)
    lines = errors.read().decode(errors="replace").strip().splitlines()
    return ": ".join([cause, *lines[-1:]])


class Child:
    """A module in a process of its own, which calls `connect_to_parent` to trade messages.

    It is a plain child and not one of `multiprocessing`, so a user's script needs no main guard.
    Raises `OSError` if it cannot be started.

    Attributes
    ----------
    inbox
        Its messages. The last one is text, and says why the process has gone.
    outbox
        Messages for it. A thread passes them on, so nobody waits for a process that is busy.
    """

    def __init__(self, module: str) -> None:
        with ExitStack() as stack:
            self._errors = stack.enter_context(TemporaryFile())
            self._process = start_module(module, subprocess.PIPE, self._errors)
            stack.pop_all()  # `_read` closes the file
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        self.outbox: SimpleQueue[Any] = SimpleQueue()
        for work in (self._read, self._write):
            threading.Thread(target=work, name="corridor-mip-pipe", daemon=True).start()

    def end(self) -> None:
        self._process.kill()
        self.outbox.put(None)
        self._process.wait()

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, self._errors:
            while (line := pipe.readline()) and not line.endswith(_GREETING):
                pass
            for message in _messages(pipe):
                self.inbox.put(message)
            self.inbox.put(cause_of_end(self._process, self._errors))

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self.outbox.get()) is not None:
                _send(pipe, message)


def connect_to_parent() -> tuple[SimpleQueue[Any], Callable[[object], None]]:
    """For a `Child`: its inbox, and a function that sends. The process ends with its parent."""
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # in case a solver prints
    pipe.write(_GREETING)
    inbox: SimpleQueue[Any] = SimpleQueue()

    def listen(pipe: IO[bytes]) -> None:
        for message in _messages(pipe):
            inbox.put(message)
        os._exit(0)

    # Python could not shut down after an error while a thread reads from its own `stdin`.
    own_input = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    threading.Thread(target=listen, args=[own_input], daemon=True).start()
    return inbox, partial(_send, pipe)


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _messages(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError):  # the other side has ended
        while True:
            yield pickle.load(pipe)
