"""`compare`: takes the same corridors through several methods."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

from corridor_mip.comparison.rows import COLUMNS, STATS, TIME_LIMIT, Row
from corridor_mip.comparison.summary import INTERRUPTION
from corridor_mip.comparison.table import Comparison
from corridor_mip.core import clock
from corridor_mip.core.arrays import real_number, whole_number
from corridor_mip.core.errors import InputError, LimitError
from corridor_mip.core.family import Family
from corridor_mip.core.method import TimedMethod, take_step
from corridor_mip.core.progress import task_bar
from corridor_mip.core.protocols import Method, Problem, checked, name_of, sign_of
from corridor_mip.core.search import Search
from corridor_mip.core.stopping import Limits
from corridor_mip.families import as_problem, family_of
from corridor_mip.methods import as_method
from corridor_mip.solving import is_auto, require_corridor, require_problem, start_of

# Building a feasible start may take a MIP, whatever the limit on a step is.
_START_SECONDS = 60.0
# A short run off the clock loads the modules and kernels of a method before its first step.
_WARM_UP_SECONDS = 0.05


def compare(
    problem: Problem,
    methods: Iterable[str | Method] | None = None,
    *,
    corridor: Any = "auto",
    initial: Any = None,
    incumbents: Iterable[Any] | None = None,
    max_iterations: int | None = None,
    time_limit: float | None = 30.0,
    seed: int | None = 0,
    progress: bool = False,
) -> Comparison:
    """Search the same corridors with several methods, and tabulate value, time and model size.

    Methods may break ties differently, so at each step all start from the same incumbent: the best
    solution inside the previous corridor, from the first method that found it.

    Ctrl-C returns the rows so far, with a warning and ``is_interrupted=True``. Before the first
    row it raises `KeyboardInterrupt` as usual.

    Parameters
    ----------
    problem
        As for `solve`.
    methods
        Names or method objects. The default is the two that fit best. For a TSP those are
        dynamic programming (``"dp"``) and the Miller-Tucker-Zemlin model (``"mtz"``).
    corridor
        A corridor, or a list of them, such as one for each width. None is the whole problem.
    initial
        The solution to start from. Built-in problems can build their own.
    incumbents
        In place of `initial`, a list of solutions. Each starts a comparison of its own, which shows
        how much the methods' times depend on the start.
    max_iterations
        The most steps from each start. The default goes on to the fixed point.
    time_limit
        Seconds for each method in each step. One that runs out, or that refuses a corridor as too
        large, gets a note in its row.
    seed
        For building the start.
    progress
        Show which step and method is at work, and say when kernels are being compiled.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> line = cm.TSP.from_points([[0], [2], [1], [4], [3], [6], [5]])
    >>> table = cm.compare(line, ["dp", "mtz"], initial=range(7))
    >>> [(row["method"], row["objective"]) for row in table.rows[:2]], table.agrees
    ([('dp', 12.0), ('mtz', 12.0)], True)
    """
    problem = as_problem(problem)
    require_problem(problem)
    family = family_of(problem)
    corridors = list(corridor) if isinstance(corridor, list | tuple | range) else [corridor]
    named = [methods] if isinstance(methods, str) else [] if methods is None else list(methods)
    for each in corridors:
        require_corridor(problem, named[0] if named else "auto", each)
    if methods is None and family and corridors:
        named = list(family.methods(problem, corridors[0])[:2])
    chosen = [as_method(method) for method in named]
    if not chosen or not corridors:
        raise InputError("compare needs at least one method and one corridor")
    default = family.corridor(problem, name_of(chosen[0]), None) if family else None
    if time_limit is not None:
        real_number(time_limit, "time_limit", minimum=0)
    if max_iterations is not None:
        whole_number(max_iterations, "max_iterations", minimum=1)
    if initial is not None and incumbents is not None:
        raise InputError("pass either initial or incumbents, not both")
    given = [initial] if incumbents is None else list(incumbents)
    runs = len(corridors) * len(given)
    rows: list[Row] = []
    try:
        # The steps to a fixed point are not known ahead, so the bar counts whole runs.
        with task_bar(runs if runs > 1 else None) if progress else nullcontext() as draw:
            starts = [_start(problem, family, each, seed) for each in given]
            for done, (each, (number, start)) in enumerate(product(corridors, enumerate(starts))):
                announce = partial(draw, done) if draw else lambda task: None
                run = _Run(
                    problem, default if is_auto(each) else each, number, time_limit, announce
                )
                rows.extend(run.follow(chosen, checked(problem, start), max_iterations))
    except KeyboardInterrupt:
        if not rows:
            raise
        warnings.warn(INTERRUPTION, stacklevel=2)
        return Comparison(rows, is_interrupted=True)
    return Comparison(rows)


def _start(problem: Problem, family: Family | None, given: Any, seed: int | None) -> Any:
    search = Search(problem, Limits(_START_SECONDS), seed=seed)
    start = start_of(search, family, given)
    if search.deadline.is_interrupted:  # HiGHS notes a Ctrl-C there, and returns what it has
        raise KeyboardInterrupt
    return start


@dataclass(frozen=True)
class _Run:
    """The steps from one start in one kind of corridor."""

    problem: Any
    corridor: Any
    start: int
    time_limit: float | None
    announce: Callable[[str], None]

    def follow(self, methods: Sequence[Method], incumbent: Any, steps: int | None) -> Iterable[Row]:
        sign, number = sign_of(self.problem), 0
        while steps is None or number < steps:
            number += 1
            following, value = None, self.problem.objective(incumbent)
            best = value
            for method in methods:
                self.announce(f"step {number}, best {float(value):.10g}, {name_of(method)}")
                row = self._measure(method, incumbent, number == 1)
                yield row | {"step": number, "incumbent": value}
                if row["in_corridor"] and sign * row["objective"] < sign * best:
                    following, best = row["solution"], row["objective"]
            if following is None:
                return
            incumbent = following

    def _measure(self, method: Method, incumbent: Any, is_first: bool) -> Row:
        problem, corridor = self.problem, self.corridor
        row: Row = dict.fromkeys([*COLUMNS, "solution"]) | {
            "corridor": "whole problem" if corridor is None else _name_of(corridor),
            "width": width if isinstance(width := getattr(corridor, "width", None), int) else None,
            "start": self.start,
            "method": name_of(method),
        }
        try:
            if is_first and isinstance(method, TimedMethod):
                method.search(problem, corridor, incumbent, time_limit=_WARM_UP_SECONDS)
            deadline, started = clock.Deadline(self.time_limit), clock.now()
            step = take_step(method, problem, corridor, incumbent, deadline)
        except LimitError as refusal:
            return row | {"is_exact": False, "note": str(refusal)}
        row["seconds"] = clock.now() - started
        if deadline.is_interrupted:
            raise KeyboardInterrupt
        solution = checked(problem, step.solution)
        can_test = hasattr(corridor, "contains")
        is_inside = (
            corridor.contains(problem, incumbent, solution) if can_test else step.in_corridor
        )
        row |= {name: step.stats[name] for name in STATS if name in step.stats}
        row |= {"objective": problem.objective(solution), "is_exact": step.is_exact}
        row |= {"in_corridor": bool(is_inside), "solution": solution}
        if not step.is_exact and self.time_limit is not None:
            row["note"] = TIME_LIMIT if row["seconds"] >= 0.95 * self.time_limit else None
        return row


def _name_of(corridor: Any) -> str:
    has_repr = type(corridor).__repr__ is not object.__repr__
    return repr(corridor) if has_repr else type(corridor).__name__
