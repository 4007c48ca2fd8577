"""`solve`: wires a problem, a method and a corridor into the loop."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, Literal

from corridor_mip.core.arrays import whole_number
from corridor_mip.core.clock import Clock
from corridor_mip.core.errors import InputError, LimitError
from corridor_mip.core.family import Family
from corridor_mip.core.loop import run_corridor_method
from corridor_mip.core.method import TimedMethod
from corridor_mip.core.progress import progress_bar
from corridor_mip.core.protocols import Corridor, Method, Problem, ReseedRule, StopRule, name_of
from corridor_mip.core.results import Result, SearchState, solution_in
from corridor_mip.core.search import Search
from corridor_mip.core.stopping import Limits
from corridor_mip.families import as_problem, family_of
from corridor_mip.methods import MTZ, as_method, require_fit

_DEFAULT_SECONDS = 60.0
_DEFAULT_PATIENCE = 30
_SUGGESTED_WIDTH = 3
# Past this many cities one MTZ model per step is too slow to be what the name "mtz" should mean.
_LONG_TOUR = 500
_LONG_TOUR_WINDOW = 100


def solve(
    problem: Problem,
    method: str | Method = "auto",
    *,
    corridor: Corridor | Literal["auto"] | None = "auto",
    initial: Any = None,
    reseed: ReseedRule | Literal["auto"] | None = "auto",
    time_limit: float | None = None,
    max_iterations: int | None = None,
    patience: int | None = None,
    target: float | None = None,
    stop: StopRule | None = None,
    seed: int | None = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    callback: Callable[[SearchState], object] | None = None,
    progress: bool = False,
) -> Result:
    """Solve a problem with the Corridor Method (Sniedovich and Voß, 2006).

    Ctrl-C ends the search and returns the best solution so far.

    Parameters
    ----------
    problem
        A built-in problem, a PuLP model, or any object with ``objective(solution)``.
    method
        ``"auto"`` combines seeds, corridors and bounds. A name (``"dp"``, ``"mtz"``, ``"dfj"``,
        ``"branch-and-cut"``, ``"flow"``, ``"mip"``) or a method object runs alone, as in the paper.
        So does the method that fits best if you leave ``"auto"`` but give `corridor` or `reseed`.
    corridor
        The corridor to search, or None for the whole problem.
    initial
        The solution to start from. Built-in problems can build their own.
    reseed
        The rule that gives a new seed at a fixed point. None ends the search there.
    time_limit
        Seconds after which the search ends. Compiling does not count, except on a `MILP`. Given no
        limit but `target`, ``"auto"`` takes a time that suits the problem's size, and another
        method 60 s with a patience of 30.
    max_iterations
        Steps after which it ends. Under ``"auto"``, a spell of local search or a whole run of the
        population counts as one too. This and the next three limits apply from the first solution
        on, so give a `time_limit` too if that may be hard to find.
    patience
        Steps without a new best solution after which it ends.
    target
        An objective that is good enough to end at.
    stop
        A function of the `SearchState`. The search ends when it returns true.
    seed
        The same seed and `workers` give the same result with `max_iterations` and no `time_limit`.
        None is random.
    workers
        How many tasks ``"auto"`` runs at once. The default is one per core.
    executor
        A ``concurrent.futures.Executor`` for the heuristics and corridors of ``"auto"``. By default
        they run in threads of this process, where bounds and proofs always stay.
    callback
        Called with a `SearchState` for each entry of the history.
    progress
        Show a progress bar with the best objective, and say when kernels are being compiled.

    Raises
    ------
    InfeasibleError
        The problem is proved to have no solution.
    LimitError
        No feasible solution was found within the limits, or the corridor is too large.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> result = cm.solve(cm.TSP([[0, 2, 9, 4], [2, 0, 3, 8], [9, 3, 0, 1], [4, 8, 1, 0]]))
    >>> result.solution, result.objective, result.is_optimal
    ([0, 1, 2, 3], 10, True)
    """
    problem = as_problem(problem)
    require_problem(problem)
    require_corridor(problem, method, corridor)
    _check_arguments(reseed, callback, executor)
    family = family_of(problem)
    limits = Limits(time_limit, max_iterations, patience, target, stop)
    needs_start = True
    if family is not None and all(map(is_auto, (method, corridor, reseed))):
        run, needs_start = family.auto, not family.auto_finds_start
        if limits.is_open_ended:
            limits = replace(limits, time_limit=family.default_seconds(problem))
    else:
        run = _loop_of_one_method(problem, family, method, corridor, reseed)
        if limits.is_open_ended:
            limits = replace(limits, time_limit=_DEFAULT_SECONDS, patience=_DEFAULT_PATIENCE)

    with Clock().in_use(), ExitStack() as stack:
        callbacks = [] if callback is None else [callback]
        if progress:
            callbacks.append(stack.enter_context(progress_bar(limits)))
        search = Search(
            problem,
            limits,
            seed=None if seed is None else whole_number(seed, "seed"),
            callbacks=callbacks,
            workers=_core_count() if workers is None else whole_number(workers, "workers", 1),
            executor=executor,
            initial=initial,
        )
        try:
            if needs_start:
                search.record_start(start_of(search, family, initial))
            run(search)
        except KeyboardInterrupt:
            if not search.history:
                raise
            search.deadline.interrupt()
    result = search.result()
    if math.isinf(result.objective):
        raise LimitError(f"no feasible solution was found (stopped by {result.stop_reason})")
    return result


def is_auto(argument: object) -> bool:
    return isinstance(argument, str) and argument == "auto"


def require_problem(problem: Any) -> None:
    if not callable(getattr(problem, "objective", None)):
        raise InputError(
            f"a problem needs an objective method, and {type(problem).__name__} has none; "
            "wrap a matrix in TSP(...), or load a file with read(...)"
        )


def require_corridor(problem: Any, method: Any, corridor: Any) -> None:
    """A bare width does not say which kind of corridor is meant, so suggest the method's own."""
    if is_auto(corridor) or not isinstance(corridor, str | Real | type):
        return
    kind, family = "PositionCorridor", family_of(problem)
    if family is not None:
        name = "auto" if is_auto(method) else name_of(as_method(method))
        kind = type(family.corridor(problem, name, _SUGGESTED_WIDTH)).__name__
    width = corridor if isinstance(corridor, Integral) else _SUGGESTED_WIDTH
    raise InputError(f"corridor must be an object like {kind}({width}), not {corridor!r}")


def start_of(search: Search, family: Family | None, initial: Any) -> Any:
    if family is not None:
        return family.start(search, initial)
    if initial is None:
        raise InputError("a problem of your own needs a solution to start from: pass initial=")
    return solution_in(initial)


def _loop_of_one_method(
    problem: Any, family: Family | None, method: Any, corridor: Any, reseed: Any
) -> Callable[[Search], None]:
    """Fill in what was left at "auto", and return the loop with it."""
    if is_auto(method):
        fitting = family.methods(problem, corridor) if family else ()
        if not fitting:
            raise InputError("no built-in method fits this problem and corridor: pass method=")
        method = fitting[0]
    if method == "mtz" and getattr(problem, "size", 0) > _LONG_TOUR:
        method = MTZ(window=_LONG_TOUR_WINDOW)
    method = as_method(method)
    if is_auto(corridor):
        corridor = family.corridor(problem, name_of(method), None) if family else None
    if isinstance(method, TimedMethod):  # before any time goes into building a start
        require_fit(name_of(method), problem, corridor)
    if is_auto(reseed):
        reseed = family.reseed(problem) if family else None
    return lambda search: run_corridor_method(search, method, corridor, reseed)


def _check_arguments(reseed: Any, callback: Any, executor: Any) -> None:
    is_rule = callable(reseed) and not isinstance(reseed, type)
    if not (reseed is None or is_auto(reseed) or is_rule):
        raise InputError(f"reseed must be None or a rule like Kick(), not {reseed!r}")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of the search state, not {callback!r}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {executor!r}; "
            "for Dask, pass client.get_executor()"
        )


def _core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
