"""The built-in exact methods.

Each imports its implementation when it first searches, so that HiGHS is loaded only if needed.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from corridor_mip.core import clock
from corridor_mip.core.arrays import real_number, whole_number
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InputError
from corridor_mip.core.family import Family
from corridor_mip.core.method import DEFAULT_MEMORY_LIMIT, TimedMethod
from corridor_mip.core.protocols import Method
from corridor_mip.core.results import Step
from corridor_mip.families import family_of

if TYPE_CHECKING:
    from corridor_mip.tours.mip.tour_model import TourModel


@dataclass(frozen=True, kw_only=True)
class DP(TimedMethod):
    """Dynamic programming over a position corridor or a state corridor.

    A step takes time linear in the number of stages. On a position corridor of width m each stage
    has ``(m + 2) * 2**(m - 1)`` states (Balas and Simonetti, 2001). Among equally good tours it
    returns the lexicographically first in positions, so an incumbent that is best stays.

    Under time windows, with a beam, or in a wide corridor with precedences, it keeps labels of cost
    and time for just the states that it reaches. Ties other than the incumbent then go either way.

    The labels take every rule of a working day, such as prizes, limits, late costs and breaks, and
    the step is exact under any combination of them.

    Parameters
    ----------
    memory_limit
        Bytes that a step may use. A corridor that needs more raises `LimitError`.
    beam
        For a route: keep at most this many labels at each stage, those with the best lower bound,
        or on a working day the best estimate. The step is exact only if none was dropped.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> line = cm.TSP.from_points([[0], [2], [1], [3], [4]])
    >>> step = cm.DP().search(line, cm.PositionCorridor(2, limit_jumps=False), [0, 1, 2, 3, 4])
    >>> step.objective, step.is_exact
    (8.0, True)
    """

    memory_limit: float = DEFAULT_MEMORY_LIMIT
    beam: int | None = None
    name: ClassVar[str] = "dp"

    def __post_init__(self) -> None:
        real_number(self.memory_limit, "memory_limit", minimum=1)
        if self.beam is not None:
            whole_number(self.beam, "beam", minimum=1)

    def _search(self, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline) -> Step:
        family = require_fit("dp", problem, corridor)
        assert family.dp is not None
        if self.beam is None:
            return family.dp(problem, corridor, incumbent, deadline, self.memory_limit)
        if family.beam_dp is None:
            raise InputError(f"the DP takes a beam on a TSP only, not on {problem!r}")
        return family.beam_dp(problem, corridor, incumbent, deadline, self.memory_limit, self.beam)


@dataclass(frozen=True, kw_only=True)
class MTZ(TimedMethod):
    """The Miller-Tucker-Zemlin model (22)-(25), with the position corridor as rows (26).

    The numbers are those of the equations in Sniedovich and Voß (2006). The model also searches
    arc corridors, and is the method for a TSP with your own constraints.

    Parameters
    ----------
    tighten
        False gives ``"mtz-printed"``: the paper's model with (26) corrected, and nothing added.
        The default allows the same tours and is solved far sooner. It has tighter bounds and
        lifted rows, and before branching it adds the subtour rows (21) and the order cuts that
        its LP relaxation breaks.
    window
        Search a position corridor in overlapping windows of this many cities, one after another,
        so that time is linear in the tour's length. Such a step is not exact.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> line = cm.TSP.from_points([[0], [2], [1], [3], [4]])
    >>> cm.MTZ().search(line, cm.PositionCorridor(2, limit_jumps=False), [0, 1, 2, 3, 4]).objective
    8.0
    """

    tighten: bool = True
    window: int | None = None

    def __post_init__(self) -> None:
        if self.window is not None:
            whole_number(self.window, "window", minimum=4)

    @property
    def name(self) -> str:
        return "mtz" if self.tighten else "mtz-printed"

    def model(self, problem: Any, corridor: Any, incumbent: Any) -> "TourModel":
        """The `TourModel` of `problem` in `corridor` around `incumbent`, before any cuts."""
        require_fit("mtz", problem, corridor)
        with clock.paused():
            from corridor_mip.tours.mip import mtz

        return mtz.build(problem, corridor, incumbent, self.tighten)

    def _search(self, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline) -> Step:
        require_fit("mtz", problem, corridor)
        with clock.paused():
            from corridor_mip.tours.mip import mtz

        return mtz.search(problem, corridor, incumbent, deadline, self.tighten, self.window)


@dataclass(frozen=True, kw_only=True)
class DFJ(TimedMethod):
    """The Dantzig-Fulkerson-Johnson model (18)-(21).

    It has variables for arcs only, so it states an arc corridor directly. It cannot state the
    position corridor's rule C1, that cities far apart in the incumbent keep their order, in a few
    rows. There it solves, adds a cut against a tour that breaks C1, and solves again.

    Parameters
    ----------
    enforce_order
        False imposes a position corridor by zeroed variables alone. The tour may then leave the
        corridor, and the step says so with ``in_corridor=False``.
    lazy
        False writes out every subtour row (21) in advance, for up to 16 cities. The default adds
        rows as they are violated.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> line = cm.TSP.from_points([[0], [2], [1], [3], [4]])
    >>> cm.DFJ().search(line, None, [0, 1, 2, 3, 4]).is_optimal
    True
    """

    enforce_order: bool = True
    lazy: bool = True

    @property
    def name(self) -> str:
        return "dfj" + ("" if self.enforce_order else "-zeroed") + ("" if self.lazy else "-full")

    def model(self, problem: Any, corridor: Any, incumbent: Any) -> "TourModel":
        """The `TourModel` of `problem` in `corridor` around `incumbent`, before any cuts."""
        require_fit("dfj", problem, corridor)
        with clock.paused():
            from corridor_mip.tours.mip import dfj

        return dfj.build(problem, corridor, incumbent, self.lazy)

    def _search(self, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline) -> Step:
        require_fit("dfj", problem, corridor)
        with clock.paused():
            from corridor_mip.tours.mip import dfj

        return dfj.search(problem, corridor, incumbent, deadline, self.enforce_order, self.lazy)


@dataclass(frozen=True)
class BranchAndCut(TimedMethod):
    """Branch-and-cut (Padberg and Rinaldi, 1991), for an arc corridor or the whole route.

    It adds subtour, blossom, comb and precedence cuts to one linear program, and keeps them as
    it branches. It takes every route but those with times or with your own constraints. If time
    runs out on the whole route, the step has the best tour that it met and a ``bound``.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> line = cm.TSP.from_points([[0], [2], [1], [3], [4]])
    >>> step = cm.BranchAndCut().search(line, None, [0, 1, 2, 3, 4])
    >>> step.objective, step.is_optimal
    (8.0, True)
    """

    name: ClassVar[str] = "branch-and-cut"

    def _search(self, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline) -> Step:
        require_fit(self.name, problem, corridor)
        with clock.paused():
            from corridor_mip.tours.branch_and_cut.search import search

        return search(problem, corridor, incumbent, deadline)


@dataclass(frozen=True)
class Flow(TimedMethod):
    """The dynamic program as a linear program: a shortest path through the DP's states.

    Each vertex of this LP is a tour of the corridor, so it needs no integer variables.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> line = cm.TSP.from_points([[0], [2], [1], [3], [4]])
    >>> cm.Flow().search(line, cm.PositionCorridor(2), [0, 1, 2, 3, 4]).objective
    8.0
    """

    name: ClassVar[str] = "flow"

    def _search(self, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline) -> Step:
        require_fit("flow", problem, corridor)
        with clock.paused():
            from corridor_mip.tours.mip import flow

        return flow.search(problem, corridor, incumbent, deadline)


@dataclass(frozen=True)
class MIP(TimedMethod):
    """A mixed-integer program, for a `MILP` or a staged problem with linear or tabulated data.

    A variable corridor fixes some of its variables, a Hamming corridor adds a row, and a state
    corridor enters it as bounds on the states.
    """

    name: ClassVar[str] = "mip"

    def _search(self, problem: Any, corridor: Any, incumbent: Any, deadline: Deadline) -> Step:
        family = require_fit("mip", problem, corridor)
        assert family.mip is not None
        return family.mip(problem, corridor, incumbent, deadline)


METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        DP(),
        MTZ(),
        MTZ(tighten=False),
        DFJ(),
        DFJ(enforce_order=False),
        BranchAndCut(),
        Flow(),
        MIP(),
    )
}


def as_method(method: str | Method) -> Method:
    """Look up a method's name, or check that an object can serve as a method."""
    if isinstance(method, str):
        if method.lower() not in METHODS:
            raise InputError(f"unknown method {method!r}; the names are {', '.join(METHODS)}")
        return METHODS[method.lower()]
    if isinstance(method, type) or not callable(getattr(method, "search", None)):
        raise InputError(f"method must be a name or an object with a search method, not {method!r}")
    return method


def require_fit(name: str, problem: Any, corridor: Any) -> Family:
    """Return the problem's family if the method fits this corridor; else name one that does."""
    family = family_of(problem)
    if family is None:
        raise InputError(
            f"{name} cannot search a {type(problem).__name__}: "
            "a problem of your own needs a method of your own"
        )
    fitting = family.methods(problem, corridor)
    if not f"{name}-".startswith(tuple(f"{each}-" for each in fitting)):  # as in "mtz-printed"
        where = "the whole" if corridor is None else f"{corridor!r} on this"
        advice = f"use {' or '.join(fitting)}" if fitting else "no built-in method can"
        raise InputError(f"{name} cannot search {where} {problem!r}; {advice}")
    return family
