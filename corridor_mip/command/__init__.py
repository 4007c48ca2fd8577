"""The command ``corridor-mip``, a thin shell over the API.

Start with `arguments`, the flags, and then `actions`, which does what they ask.
"""

import os
import sys
import threading
from collections.abc import Sequence

from corridor_mip.command.arguments import parse_arguments
from corridor_mip.command.console import BAD_INPUT, INTERRUPTED, notices, tell, with_rows
from corridor_mip.core.errors import CorridorError, InfeasibleError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv`, or else on this process's arguments, and return its exit code."""
    code = _run(argv)
    is_solver_busy = any(each.name.startswith("corridor-mip") for each in threading.enumerate())
    if argv is None and is_solver_busy:
        if code != INTERRUPTED and "corridor_mip.compiling.jit" in sys.modules:
            sys.modules["corridor_mip.compiling.jit"].finish_compiling()
        os._exit(code)  # all is written and flushed, and Python would wait for the thread
    return code


def _run(argv: Sequence[str] | None) -> int:
    try:
        arguments = parse_arguments(argv)
        from corridor_mip.command import actions  # late, so that --help does not load NumPy

        with notices():
            return actions.BY_NAME[arguments.action](arguments)
    except InfeasibleError as error:
        tell(f"error: {with_rows(str(error))}")
    except CorridorError as error:
        tell(f"error: {error}")
    except MemoryError:
        tell("error: out of memory")
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    return BAD_INPUT
