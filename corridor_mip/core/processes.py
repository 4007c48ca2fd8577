"""Starts one of our modules in a Python of its own."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import IO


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
