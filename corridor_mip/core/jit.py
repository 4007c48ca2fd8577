"""The decorators that compile kernels.

Kernels are cached and release the GIL. They cannot see Ctrl-C or a deadline, so callers hand them
slices of work that take a fraction of a second.
"""

import logging
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from corridor_mip.core import clock

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays.

    It skips Numba's reference counting, which otherwise costs an atomic operation per array each
    time a named tuple is passed on.
    """
    return _compile(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """Compile a `lean_kernel` for other kernels only. Python must never call it.

    The wrapper that unpacks named tuples for Python takes longer to compile than most bodies.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline_kernel(function: Function) -> Function:
    """Compile a small `inner_kernel` that is inlined into its callers."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    # A callee inherits _nrt from its caller unless it states its own.
    settings = {
        "nogil": True,
        "error_model": "numpy",
        "_nrt": True,
        "no_cfunc_wrapper": True,
        **options,
    }
    function.__qualname__ += f"_{_source_stamp()}"  # this names its files in the cache
    try:
        return numba.njit(cache=True, **settings)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return numba.njit(**settings)(function)


@cache
def _source_stamp() -> str:
    """Changes whenever any kernel does.

    Numba's cache watches only a kernel's own file, and outlives an upgrade. It would keep a kernel
    that has an old version of another file's compiled in.
    """
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    kernels = (source for source in sources if b"core.jit import" in source or b"numba" in source)
    return f"{zlib.crc32(b''.join(kernels)):08x}"


class _CompileWatcher(event.Listener):
    """Stops the clock while our kernels compile, and says once why the run is slow to start."""

    def __init__(self) -> None:
        self._depth = 0  # Numba compiles under one global lock, so a plain counter is safe
        self._has_announced = False

    def on_start(self, compilation: Any) -> None:
        is_ours = str(compilation.data["dispatcher"].py_func.__module__).startswith("corridor_mip")
        if self._depth == 0 and not is_ours:
            return
        if self._depth == 0:
            clock.pause()
        self._depth += 1
        if not self._has_announced:
            self._has_announced = True
            logging.getLogger("corridor_mip").info("compiling kernels (first run only)...")

    def on_end(self, compilation: Any) -> None:
        if self._depth == 0:
            return
        self._depth -= 1
        if self._depth == 0:
            clock.resume()


event.register("numba:compile", _CompileWatcher())
