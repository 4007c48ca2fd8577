"""What a step and a whole search report."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import Any

import numpy as np

_LONGEST_SOLUTION = 80  # characters in a repr


@dataclass(frozen=True)
class Step:
    """The outcome of searching one corridor.

    Attributes
    ----------
    solution, objective
        The best solution found, and its value. That is the incumbent if nothing beats it.
    is_exact
        The solution is proved best in the corridor.
    is_optimal
        The solution is proved best in the whole problem.
    in_corridor
        False if the method went outside the corridor to find the solution.
    bound
        A proved bound on the whole problem, from a search of it that ended without an optimum.
    stats
        Figures of the method's own, such as ``states``, ``variables``, ``rows`` and ``nodes``.
    """

    solution: Any
    objective: float
    is_exact: bool = False
    is_optimal: bool = field(default=False, kw_only=True)
    in_corridor: bool = field(default=True, kw_only=True)
    stats: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    bound: float | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        texts = {each.name: getattr(self, each.name) for each in fields(self)}
        texts["solution"] = _abridged(self.solution)
        return f"Step({', '.join(f'{name}={text}' for name, text in texts.items())})"


@dataclass(frozen=True, slots=True, kw_only=True)
class HistoryEntry:
    """One solution that the search stood on.

    Attributes
    ----------
    iteration, seconds
        Steps completed and time used until then.
    objective, best_objective
        This solution's value, and the best value until then.
    source
        ``"start"``, ``"reseed"``, or the name of the method that found the solution.
    is_exact
        The solution is proved best in the corridor that was searched.
    """

    iteration: int
    seconds: float
    objective: float
    best_objective: float
    source: str
    is_exact: bool


@dataclass(frozen=True, kw_only=True)
class SearchState:
    """What a callback, a stop rule or a reseed rule gets to see.

    Attributes
    ----------
    problem, corridor
        What is being searched. Under ``method="auto"`` the corridor may be None.
    solution, objective
        The latest solution and its value.
    best_solution, best_objective, bound
        The best over all runs, and the best bound if one is known.
    iteration, stalled_iterations, seconds
        Steps completed, steps since the best last improved, and time used.
    source
        Where the latest solution came from, as in `HistoryEntry`.
    rng
        The search's random generator. Rules that draw from it are repeatable under a seed.
    """

    problem: Any
    corridor: Any
    solution: Any = field(repr=False)
    objective: float
    best_solution: Any = field(repr=False)
    best_objective: float
    bound: float | None
    iteration: int
    stalled_iterations: int
    seconds: float
    source: str
    rng: np.random.Generator = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of `solve`.

    Attributes
    ----------
    solution, objective
        The best solution over all runs, and its value.
    bound
        A value that no solution can beat, or None if none is known.
    is_optimal
        The solution is proved optimal.
    stop_reason
        ``"optimal"``, ``"fixed_point"``, ``"time_limit"``, ``"max_iterations"``,
        ``"no_improvement"``, ``"target"``, ``"stop_rule"`` or ``"interrupted"``.
    seconds
        Wall time, compilation included.
    history
        The start, then each step and each reseed.
    """

    solution: Any
    objective: float
    bound: float | None
    is_optimal: bool
    stop_reason: str
    seconds: float
    history: Sequence[HistoryEntry] = field(repr=False)

    @property
    def gap(self) -> float | None:
        """``|objective - bound| / |objective|``, or None if no bound is known."""
        if self.bound is None:
            return None
        distance = abs(self.objective - self.bound)
        if self.objective == 0:
            return math.inf if distance else 0.0
        return distance / abs(self.objective)

    def __repr__(self) -> str:
        quality = f"bound={self.bound}"
        if self.is_optimal:
            quality = "proved optimal"
        elif self.gap is not None:
            quality += f", gap={100 * self.gap:.3g}%"
        return (
            f"Result(objective={self.objective}, {quality}, stop_reason={self.stop_reason!r}, "
            f"seconds={self.seconds:.2f}, solution={_abridged(self.solution)})"
        )


def solution_in(given: Any) -> Any:
    """The solution of a `Result` or a `Step`. Anything else is taken to be a solution itself."""
    return given.solution if isinstance(given, Result | Step) else given


def _abridged(value: Any) -> str:
    """Its repr if that is short; else the first entries, and how many there are."""
    if isinstance(value, Mapping):
        entries, brackets = (f"{key!r}: {each!r}" for key, each in value.items()), "{}"
    elif isinstance(value, list | tuple):
        entries, brackets = (repr(each) for each in value), "[]" if type(value) is list else "()"
    else:
        text = " ".join(repr(value).split())
        return text if len(text) <= _LONGEST_SOLUTION else f"{text[:_LONGEST_SOLUTION]}..."
    text = ", ".join(islice(entries, _LONGEST_SOLUTION))
    if len(text) <= _LONGEST_SOLUTION:
        return repr(value)
    head = text[:_LONGEST_SOLUTION].rsplit(", ", 1)[0]
    return f"{brackets[0]}{head}, ... {len(value):,} in all{brackets[1]}"
