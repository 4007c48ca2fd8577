"""The shell that gives the built-in methods their time limit and their Ctrl-C."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from corridor_mip.core.arrays import real_number
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InputError
from corridor_mip.core.protocols import Method, name_of
from corridor_mip.core.results import Step, solution_in

DEFAULT_MEMORY_LIMIT = 2 * 10**9

# (problem, corridor, incumbent, deadline) -> step
SearchFunction = Callable[[Any, Any, Any, Deadline], Step]


class StepInterrupted(KeyboardInterrupt):
    """A Ctrl-C that carries what the interrupted step had found."""

    def __init__(self, step: Step) -> None:
        super().__init__()
        self.step = step


class TimedMethod:
    """Base of the built-in methods, which work to a `Deadline`."""

    def search(
        self, problem: Any, corridor: Any, incumbent: Any, time_limit: float | None = None
    ) -> Step:
        """Find the best solution in `corridor` around `incumbent`.

        Parameters
        ----------
        problem
            One that this method fits. Otherwise `InputError` names a method that does.
        corridor
            The corridor to search, or None for the whole problem.
        incumbent
            The solution that the corridor lies around, or a `Result` or `Step` that holds it.
        time_limit
            In seconds. A step that reaches it returns the best solution known, with
            ``is_exact=False``.
        """
        if time_limit is not None:
            real_number(time_limit, "time_limit", minimum=0)
        deadline = Deadline(time_limit)
        step = self._search(problem, corridor, solution_in(incumbent), deadline)
        if deadline.is_interrupted:
            raise StepInterrupted(step)
        return step

    def _search(self, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline) -> Step:
        raise NotImplementedError


@dataclass(frozen=True)
class FunctionMethod(TimedMethod):
    """Lets a family run one of its search functions in the loop."""

    name: str
    function: SearchFunction

    def _search(self, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline) -> Step:
        return self.function(problem, corridor, incumbent, deadline)


def take_step(
    method: Method, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline
) -> Step:
    """Run any method once. A Ctrl-C that left a step behind is noted on the deadline."""
    seconds = deadline.remaining()
    try:
        step = method.search(
            problem, corridor, incumbent, time_limit=None if math.isinf(seconds) else seconds
        )
    except StepInterrupted as interruption:
        deadline.interrupt()
        return interruption.step
    if not isinstance(step, Step):
        raise InputError(f"{name_of(method)}.search must return a Step, not {type(step).__name__}")
    return step
