"""The decorators that compile kernels.

Kernels are cached and release the GIL. They cannot see Ctrl-C or a deadline, so callers hand them
slices of work that take a fraction of a second.
"""

import dis
import gc
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import is_jitted

from corridor_mip.compiling import kernel_cache
from corridor_mip.compiling.compiler import dispatcher_of, sparing_warning_filters
from corridor_mip.core import clock
from corridor_mip.core.notices import tell_of_wait

Function = TypeVar("Function", bound=Callable[..., Any])

# The interpreter takes about as long for this many turns of a loop as Numba does to compile one.
_MOST_INTERPRETED_STEPS = 100_000
_steps_asked: Counter[Any] = Counter()
_eager_blocks: list[None] = []
_compilations: list[None] = []  # one for each that is under way


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays. Each way to do so adds to the compile time."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays.

    It skips Numba's reference counting, which otherwise costs an atomic operation per array each
    time a named tuple is passed on.
    """
    return _compile(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """Compile a `lean_kernel` for other kernels only. Python must never call it.

    It has no machine code or cache of its own, and becomes a part of each caller.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline_kernel(function: Function) -> Function:
    """Compile a small `inner_kernel` that is inlined into its callers."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def is_ready(function: Any) -> bool:
    """Whether a kernel is loaded or cached, so that calling it will hardly have to wait."""
    is_loaded = bool(getattr(function, "signatures", True))
    return bool(_eager_blocks) or is_loaded or kernel_cache.is_stored(function)


def has_cache(function: Any) -> bool:
    return is_jitted(function) and kernel_cache.folder_of(function) is not None


@contextmanager
def compiling_everything() -> Iterator[None]:
    """Meanwhile every kernel counts as ready, so that none is done without."""
    _eager_blocks.append(None)
    try:
        yield
    finally:
        _eager_blocks.pop()


def is_worth_compiling(function: Any, steps: int) -> bool:
    """Whether a kernel is ready, or has by now been asked for too much work to do without it."""
    _steps_asked[function] += steps
    return _steps_asked[function] > _MOST_INTERPRETED_STEPS or is_ready(function)


def sized_for(steps: int, function: Function) -> Function:
    """The kernel, or the `interpreted` one while it is not worth compiling."""
    return function if is_worth_compiling(function, steps) else interpreted(function)


def interpreted(function: Function) -> Function:
    """A kernel as plain Python. It stands in for compiling, and so stops the clock too.

    It does the same unless an integer overflows or a division is by 0.
    """
    return clock.paused()(_as_python(function))


def compiled_if(is_compiled: bool, function: Function) -> Function:
    """The kernel, or else a quicker form of `interpreted` for one that only indexes its arrays."""
    if is_compiled:
        return function
    return cast(Function, lambda *values: interpreted(function)(*map(_as_views, values)))


def _as_views(value: Any) -> Any:
    """The items of a memory view are Python's own numbers, which are quicker than NumPy's."""
    if isinstance(value, tuple):
        return type(value)(*map(_as_views, value))
    return value.data if isinstance(value, np.ndarray) else value


def on_lists(function: Function) -> Function:
    """The quickest form in Python of a kernel that does much work on small arrays.

    It works on copies that hold Python's own numbers, and lets the clock run.
    """

    def run(*values: Any) -> Any:
        copies: list[tuple[Any, Any]] = []
        with np.errstate(all="ignore"):
            result = _as_python(function)(*(_as_lists(value, copies) for value in values))
        for original, copy in copies:
            if isinstance(original, np.record):
                for name, number in vars(copy).items():
                    original[name] = number
            elif original.dtype.names:
                original[...] = [tuple(vars(record).values()) for record in copy]
            elif original.flags.writeable:
                original[...] = copy
        return result

    return cast(Function, run)


def _as_lists(value: Any, copies: list[tuple[Any, Any]]) -> Any:
    if isinstance(value, tuple):
        return type(value)(*(_as_lists(each, copies) for each in value))
    copy: Any
    if isinstance(value, np.record):
        copy = _as_namespace(value)
    elif not isinstance(value, np.ndarray):
        return value.item() if isinstance(value, np.generic) else value
    elif value.dtype.names:
        copy = [*map(_as_namespace, value)]
    else:  # only an array takes two indices at once
        copy = value.tolist() if value.ndim == 1 else value.astype(object)
    copies.append((value, copy))
    return copy


def _as_namespace(record: np.record) -> SimpleNamespace:
    return SimpleNamespace(**dict(zip(record.dtype.names or (), record.item(), strict=True)))


@cache
def _as_python(function: Any) -> Any:
    source = getattr(function, "in_python", function.py_func)
    names = dict(source.__globals__)
    for step in dis.get_instructions(source):
        if step.opname == "LOAD_GLOBAL" and is_jitted(names.get(step.argval)):
            names[step.argval] = _as_python(names[step.argval])
    return FunctionType(source.__code__, names)


def finish_compiling() -> None:
    """Wait for a kernel that another thread is compiling, so that it reaches the cache."""
    while _compilations:
        time.sleep(0.02)


def _compile(function: Function, **options: bool) -> Function:
    options = {"_nrt": True, **options}  # a callee inherits it unless it states its own
    is_called_by_python = not options.get("no_cpython_wrapper")
    if is_called_by_python:  # its name is that of its files in the cache
        function.__qualname__ += f"_{kernel_cache.source_stamp(function.__code__.co_filename)}"
    try:
        dispatcher = dispatcher_of(function, is_called_by_python, **options)
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        dispatcher = dispatcher_of(function, False, **options)
    if is_jitted(dispatcher) and is_called_by_python:
        # That method also loads from the cache.
        dispatcher.compile = _compiling(dispatcher)(dispatcher.compile)
    return dispatcher


@contextmanager
def _compiling(dispatcher: Any) -> Iterator[None]:
    was_collecting = gc.isenabled()
    gc.disable()  # which would take a tenth of the time, and find little
    _compilations.append(None)
    try:
        with clock.paused(), sparing_warning_filters():
            if not dispatcher.signatures and not kernel_cache.is_stored(dispatcher):
                _give_notice(has_cache(dispatcher))
            yield
    finally:
        _compilations.pop()
        if was_collecting:
            gc.enable()


@cache
def _give_notice(is_cached: bool) -> None:
    """Says once why the run is slow to start."""
    sequel = (
        "they are kept for later runs"
        if is_cached
        else "every run will, until NUMBA_CACHE_DIR names a folder that can keep them"
    )
    tell_of_wait(f"compiling kernels that are not in the cache; {sequel}")
