"""Results go to stdout and all else to stderr, whatever state those streams are in."""

import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from corridor_mip.command.arguments import DAY_OPTIONS, READING_OPTIONS, ROUTE_OPTIONS
from corridor_mip.core.errors import InputError
from corridor_mip.core.notices import telling

SUCCESS, BAD_INPUT, INTERRUPTED = 0, 2, 130

_SWITCHES = {
    "closed=False": "--open",
    "closed=True": "no --open",
    "closed=": "--open",
    "header=True": "--header",
    "header=False": "--no-header",
    "directed=True": "--directed",
    "directed=False": "--no-directed",
    "revisits=True to TSP.from_graph or read": "--revisits",
    "revisits=True": "--revisits",
    "time_windows=False": "--no-time-windows",
    "prizes=False": "--no-prizes",
    "late_costs=False": "--no-late-costs",
}
_UNLABELLED = re.compile(r"(?<= )city (\d+)\b(?!['\"])")
_VALUED = "|".join([*READING_OPTIONS, *ROUTE_OPTIONS, *DAY_OPTIONS, "time_limit", "initial"])
_ARGUMENT = re.compile(
    rf'(?<= )(?:{"|".join(_SWITCHES)}|({_VALUED})=(?:"(\w[\w,]*)"|(?=(["\d-])))?)'
)


def show(text: str) -> None:
    """Print a result. A reader that has left, as ``head`` does, is no error."""
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError(f"the result cannot be printed: {error.strerror}") from None


def tell(message: str) -> None:
    """Print a notice on one line, with flags where the library speaks of Python arguments."""
    with suppress(OSError):
        _write(sys.stderr, " ".join(_ARGUMENT.sub(_as_flag, message).splitlines()))


def with_rows(message: str) -> str:
    """Give the row of each city without a label, since indices count from 0 and people from 1."""
    return _UNLABELLED.sub(lambda city: f"{city[0]} (row {int(city[1]) + 1} of the data)", message)


@contextmanager
def notices() -> Iterator[None]:
    """Pass the library's log and its warnings on to stderr."""
    with telling(tell), warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        yield


def _as_flag(argument: re.Match[str]) -> str:
    if argument[0] in _SWITCHES:
        return _SWITCHES[argument[0]]
    name, word, other_value = argument.groups()
    return f"--{name.replace('_', '-')}{' ' if word or other_value else ''}{word or ''}"


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        # Python flushes the stream again at exit, and would report the same failure.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
