"""The position corridor: the paper's constraints C1 and C2."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Ints, inverse, permutation, whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.core.results import solution_in
from corridor_mip.tours.corridors import counting
from corridor_mip.tours.corridors.lineup import Lineup, lineup_of
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, cycle_of


@dataclass(frozen=True, repr=False)
class PositionCorridor:
    """The tours that keep each city near its position in the incumbent.

    Number the incumbent's positions 0..n-1, with home fixed at 0. **C1**: position j comes after
    every position up to ``j - width - 1``. **C2**: an arc joins positions at most `width` apart,
    the return home counting as an arc to position n. On an open path, home is an extra position
    before the first city.

    Optional cities that the incumbent leaves out get the positions at which they cost least to
    insert. C1 then binds the cities that are visited, and C2 counts only the incumbent's own.

    Parameters
    ----------
    width
        The paper's m. The DP's work more than doubles each time it grows by one.
    limit_jumps
        Impose C2 as well as C1.
    cyclic
        Apply the rules to the tour repeated without end, so that no city is pinned.
    max_width
        At each fixed point of `solve`, widen by one up to this before reseeding.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> corridor = cm.PositionCorridor(width=3)
    >>> corridor.count_tours(10), corridor.count_states(10)
    (420, 85)
    """

    width: int
    limit_jumps: bool = True
    cyclic: bool = field(default=False, kw_only=True)
    max_width: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", whole_number(self.width, "width", minimum=1))
        if self.max_width is not None:
            whole_number(self.max_width, "max_width", minimum=self.width)

    def contains(self, problem: Any, incumbent: Any, solution: Any) -> bool:
        """Whether this `solution` of `problem` keeps to C1 (and C2) around `incumbent`.

        A closed tour may be written from any city. For a sequencing problem both are orders of
        its items, with home before the first.
        """
        if isinstance(problem, RouteProblem):
            around, cycle = cycle_of(problem, incumbent), cycle_of(problem, solution)
            if circuit_of(problem).is_optional.any():
                return holds_selection(self, lineup_of(circuit_of(problem), around), cycle)
        else:
            around, cycle = (_with_home(problem, order) for order in (incumbent, solution))
        positions = inverse(around)[cycle]
        return holds(self, np.roll(positions, -int(positions.argmin())))

    def arcs(self, incumbent: Any) -> list[tuple[int, int]]:
        """The arcs that are allowed around the closed tour `incumbent`, as in Table 5."""
        incumbent = solution_in(incumbent)
        tour = permutation(incumbent, len(incumbent), "the incumbent", "city")
        pairs = tour[position_arcs(self, len(tour)) % len(tour)]
        return sorted({(tail, head) for tail, head in pairs.tolist() if tail != head})

    def count_tours(self, size: int) -> int:
        """The exact number of tours around a closed tour of `size` cities."""
        return counting.count_tours(*_counted(self, size))

    def count_states(self, size: int) -> int:
        """The number of DP states that lie on some tour of the corridor, for `size` cities."""
        return counting.count_states(*_counted(self, size))

    def count_subtour_rows(self, size: int) -> int:
        """How many of DFJ's rows (21) provably stay needed over the allowed arcs.

        It counts the ways to split the cities between two subtours. Such a solution breaks the row
        of that split and no other. `size` may be up to 24.
        """
        size = whole_number(size, "size", minimum=1)
        return counting.count_splits(size, position_arcs(self, size) % size)

    def refined(self) -> "PositionCorridor | None":
        """The corridor to try at a fixed point: one wider, up to `max_width`."""
        if self.max_width is None or self.width >= self.max_width:
            return None
        return replace(self, width=self.width + 1)

    def __repr__(self) -> str:
        changed = [
            f", {name}={getattr(self, name)}"
            for name, default in (("limit_jumps", True), ("cyclic", False), ("max_width", None))
            if getattr(self, name) != default
        ]
        return f"PositionCorridor(width={self.width}{''.join(changed)})"


def holds_every_tour(corridor: PositionCorridor, size: int) -> bool:
    return size <= 2 or corridor.width >= (size - 1 if corridor.limit_jumps else size - 2)


def fitted(corridor: PositionCorridor, size: int) -> PositionCorridor:
    """The narrowest corridor with the same tours on `size` nodes."""
    if holds_every_tour(corridor, size):
        return PositionCorridor(max(1, size - 2), limit_jumps=False)
    return corridor


def holds(corridor: PositionCorridor, positions: Ints) -> bool:
    """Whether the corridor holds a tour, given in the incumbent's positions from 0 on."""
    size = len(positions)
    corridor = fitted(corridor, size)
    if corridor.cyclic:
        return _holds_cyclic(corridor, positions)
    keeps_c1 = (np.maximum.accumulate(positions) - positions).max() <= corridor.width
    keeps_c2 = np.abs(np.diff(positions, append=size)).max() <= corridor.width
    return bool(keeps_c1 and (keeps_c2 or not corridor.limit_jumps))


def holds_selection(corridor: PositionCorridor, lineup: Lineup, cycle: Ints) -> bool:
    """Whether the corridor holds a cycle from home that may leave nodes out."""
    corridor, positions = fitted(corridor, len(lineup.order)), inverse(lineup.order)[cycle]
    keeps_c1 = (np.maximum.accumulate(positions) - positions).max() <= corridor.width
    jumps = np.diff(lineup.ranks[np.append(positions, len(lineup.order))])
    keeps_c2 = len(cycle) == 1 or np.abs(jumps).max() <= corridor.width
    return bool(keeps_c1 and (keeps_c2 or not corridor.limit_jumps))


def position_arcs(corridor: PositionCorridor, size: int) -> Ints:
    """The allowed arcs as pairs of positions. A pinned tour returns home to position `size`."""
    corridor = fitted(corridor, size)
    width = corridor.width
    jumps = np.arange(-width, (width if corridor.limit_jumps else 2 * width + 1) + 1)
    tails = np.repeat(np.arange(size), len(jumps))
    heads = tails + np.tile(jumps, size)
    is_allowed = tails != heads
    if not corridor.cyclic:
        is_allowed &= (heads >= 1) & (heads <= size)
        # Nothing is left behind before home or after it, so its arcs reach only half as far.
        is_allowed &= ((tails > 0) & (heads < size)) | (heads - tails <= width + 1)
        is_allowed &= (tails > 0) | (heads < size)
    return np.column_stack([tails, heads])[is_allowed]


def _holds_cyclic(corridor: PositionCorridor, positions: Ints) -> bool:
    """Whether whole laps can be added to the positions so that the endless tour keeps the rules.

    Each rule only ever forces a position up. So start low, raise what must rise, and fail if that
    reaches the first position, which is held at 0.
    """
    size, width = len(positions), corridor.width
    lifted = positions - size
    lifted[0] = 0
    while lifted[0] == 0:
        least = np.maximum(np.maximum.accumulate(lifted), lifted.max() - size) - width
        if corridor.limit_jumps:
            least = np.maximum(least, np.append(lifted[1:], size) - width)
        least = np.maximum(least, np.arange(size) - 2 * width)  # follows from C1; saves rounds
        laps = np.maximum(0, -((lifted - least) // size))
        if not laps.any():
            return True
        lifted = lifted + size * laps
    return False


def _counted(corridor: PositionCorridor, size: int) -> tuple[int, int, bool, bool]:
    size = whole_number(size, "size", minimum=1)
    corridor = fitted(corridor, size)
    return size, corridor.width, corridor.limit_jumps, corridor.cyclic


def _with_home(problem: Any, order: Any) -> Ints:
    order = problem.check(order) if getattr(problem, "labels", None) else solution_in(order)
    if not hasattr(order, "__len__"):
        raise InputError(f"a position corridor holds orders of items, not {order!r}")
    if hasattr(problem, "tsp"):
        return cycle_of(problem.tsp, order)
    return np.concatenate([[0], permutation(order, len(order), "the order", "item") + 1])
