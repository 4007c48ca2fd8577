"""The exceptions that the library raises on purpose, and its warnings."""

import sys
import warnings
from types import FrameType


class CorridorError(Exception):
    """Base of every error that this library raises on purpose."""


class InputError(CorridorError, ValueError):
    """An argument or a file is malformed. The message says where."""


class UnboundedError(InputError):
    """The model has solutions that are better than any number."""


class InfeasibleError(CorridorError):
    """The problem is proved to have no feasible solution."""


class LimitError(CorridorError):
    """A limit on size, memory or time stands in the way. Nothing is proved about the problem."""


def warn(message: str) -> None:
    """Point at the user's line, however deep in the package the problem is built."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("corridor_mip.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
