"""What the loop asks of its five parts. Any object of the right shape will do."""

from typing import Any, Protocol

from corridor_mip.core.results import SearchState, Step


class Problem(Protocol):
    """P(X) of the paper.

    Two members are optional. ``maximize = True`` turns the search around. ``check(solution)``
    returns the solution in its normal form, or raises `InputError` if it is malformed.
    """

    def objective(self, solution: Any, /) -> float:
        """The value of `solution`; infinitely bad if it is infeasible."""


class Corridor(Protocol):
    """N(x) of the paper: a set of solutions around any incumbent.

    One member is optional. At a fixed point the loop calls ``refined()``, and goes on with the
    corridor that this returns. It reseeds once that is None.
    """

    def contains(self, problem: Any, incumbent: Any, solution: Any, /) -> bool:
        """Whether this `solution` of `problem` lies in the corridor around `incumbent`."""


class Method(Protocol):
    """M of the paper. An optional ``name`` labels it in histories and comparisons."""

    def search(
        self, problem: Any, corridor: Any, incumbent: Any, /, time_limit: float | None = None
    ) -> Step:
        """Find `problem`'s best solution in `corridor` around `incumbent`, in `time_limit` s."""


class ReseedRule(Protocol):
    """Π of the paper.

    With the optional ``is_eager = True`` the rule is also tried after each improving step, and its
    seed is taken there if it is better than the incumbent.
    """

    def __call__(self, state: SearchState, /) -> Any:
        """The seed of the next run, or None to end the search."""


class StopRule(Protocol):
    """The paper's termination condition."""

    def __call__(self, state: SearchState, /) -> bool:
        """Whether to stop now."""


def name_of(method: Method) -> str:
    return str(getattr(method, "name", type(method).__name__))


def sign_of(problem: Problem) -> int:
    """The factor that turns the problem's objective into one to minimise."""
    return -1 if getattr(problem, "maximize", False) else 1


def checked(problem: Problem, solution: Any) -> Any:
    return problem.check(solution) if hasattr(problem, "check") else solution
