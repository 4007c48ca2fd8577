"""Makes Numba's dispatchers, and spares Numba the work that it would do twice.

By itself Numba optimises each function and turns it into machine code, and does both again inside
every caller. It also compiles a function anew for each constant or width of integer that it is
passed. Avoiding that halves the time to compile.

This is the only file that leans on Numba's internals. If one is missing or fails, the *shortcuts*
are given up, and plain Numba compiles the same kernels more slowly.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from typing import Any

import numba
from numba import types
from numba.extending import is_jitted

_PRIVATE_OPTIONS = ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper", "forceinline")
_dispatchers: list[Any] = []
_takes_shortcuts = True
_is_our_kernel = ContextVar("is_our_kernel", default=False)


def dispatcher_of(function: Callable[..., Any], is_cached: bool, **private_options: bool) -> Any:
    """As ``numba.njit``. It raises `RuntimeError` if no folder can hold the cache."""
    njit = {"nogil": True, "error_model": "numpy", "cache": is_cached}
    if _takes_shortcuts:
        try:
            shortcuts = {"pipeline_class": _pipeline(), "no_cfunc_wrapper": True, **private_options}
            return _with_shortcuts(numba.njit(**njit, **shortcuts)(function))
        except Exception as error:
            numba.njit(**njit)(function)  # which raises too, if no shortcut is to blame
            _give_up_shortcuts(error)
    return numba.njit(**njit)(function)


@contextmanager
def sparing_warning_filters() -> Iterator[None]:
    """Meanwhile Numba leaves the warning filters alone in this thread.

    It would swap them for each line whose types it infers. All threads share them, so a kernel that
    compiles in the background would lose the user's warnings, or leave the wrong filters behind.
    """
    _guard_warning_filters()
    token = _is_our_kernel.set(True)
    try:
        yield
    finally:
        _is_our_kernel.reset(token)


@cache
def _guard_warning_filters() -> None:
    fixer: Any = getattr(sys.modules.get("numba.core.errors"), "WarningsFixer", None)
    if catch := getattr(fixer, "catch_warnings", None):
        fixer.catch_warnings = lambda *values, **named: (
            nullcontext() if _is_our_kernel.get() else catch(*values, **named)
        )


def _with_shortcuts(dispatcher: Any) -> Any:
    if not is_jitted(dispatcher):  # NUMBA_DISABLE_JIT is set
        return dispatcher
    template_for, compile_for = dispatcher.get_call_template, dispatcher.compile

    def widened_template(kinds: Any, *rest: Any, **named: Any) -> Any:
        return template_for([*map(_widened, kinds)], *rest, **named)

    def compile_or_fall_back(signature: Any) -> Any:
        had_shortcuts = _takes_shortcuts
        try:
            return compile_for(signature)
        except Exception as error:
            if not had_shortcuts:
                raise
            _give_up_shortcuts(error)
        return compile_for(signature)

    dispatcher.get_call_template, dispatcher.compile = widened_template, compile_or_fall_back
    _dispatchers.append(dispatcher)
    return dispatcher


def _give_up_shortcuts(error: Exception) -> None:
    global _takes_shortcuts
    if _takes_shortcuts:
        logging.getLogger("corridor_mip").info(f"compiling with plain Numba, after {error!r:.200}")
    _takes_shortcuts = False
    while _dispatchers:
        dispatcher = _dispatchers.pop()
        del dispatcher.get_call_template
        for option in _PRIVATE_OPTIONS:
            getattr(dispatcher, "targetoptions", {}).pop(option, None)


def _widened(kind: Any) -> Any:
    """Lets other kernels pass every signed integer as an int64, and every truth value alike."""
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


@cache
def _pipeline() -> type:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    # Overriding only one of these would leave a function with no code at all.
    optimize, _ = JITCodeLibrary._optimize_final_module, JITCodeLibrary._get_module_for_linking

    class InnerLibrary(JITCodeLibrary):
        """Keeps its code for callers to link, and gives no machine code of its own."""

        def _optimize_final_module(self) -> None:
            self._for_callers = self._final_module.clone()
            for function in self._for_callers.functions:
                if not function.is_declaration and function.linkage.name == "external":
                    function.linkage = "linkonce_odr"
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"

        def _get_module_for_linking(self) -> Any:
            self._ensure_finalized()
            return self._for_callers

    class OuterLibrary(JITCodeLibrary):
        """Hides the functions that it links, so that LLVM may drop the arguments they ignore."""

        def _optimize_final_module(self) -> None:
            for function in self._final_module.functions:
                if function.linkage.name == "linkonce_odr" and "corridor_mip" in function.name:
                    # An "internal" one would keep its symbol, and other code would be linked to it.
                    function.linkage = "private"
            optimize(self)

    class WholeProgramCompiler(Compiler):
        """Optimises a kernel that Python calls once, together with all that it calls."""

        def define_pipelines(self) -> Any:
            if _takes_shortcuts and (state := self.state).library is None:
                kind = InnerLibrary if state.flags.no_cpython_wrapper else OuterLibrary
                state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
                state.library.enable_object_caching()
            return super().define_pipelines()

    return WholeProgramCompiler
