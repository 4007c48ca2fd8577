"""The DP's layer graph under C1. It depends on neither costs nor n, so it is built once per width.

At *stage* k, k positions are placed. The *frontier* is the first position that is not. C1 keeps
every placed position within `width` of it, so a *subset* of placed positions is a bit mask: bit b
says that ``frontier + 1 + b`` is placed, and ``frontier = k - popcount(mask)``. A *state* is a
subset with the position placed last. Positions are written as *offsets* from the stage, which
makes every layer the same.
"""

import threading
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError

# Subset 0, reached by placing its frontier. The incumbent runs through this state alone.
HOME_STATE = 0

_BYTES_PER_STATE = 72  # at the peak, while the graph is built
_WIDEST = 26  # kernels number states in 32 bits
_WIDEST_BUILT_AT_ONCE = 16


class LayerGraph(NamedTuple):
    """The moves between subsets, and the states that they lead to.

    A subset's moves are ordered by position, which gives the DP its rule for ties. Each move leads
    to a state of its own, so the two share their numbering: state s is where move s ends.
    """

    width: int
    first_move: Ints  # per subset, and one past the last
    move_source: Ints  # the subset that a move leaves
    move_offset: Ints  # of the position that it places
    move_target: Ints  # the subset that it reaches

    @property
    def state_count(self) -> int:
        return len(self.move_target)

    @property
    def state_last(self) -> Ints:
        """The offset of each state's last position. The stage has advanced since the move."""
        return self.move_offset - 1

    def transitions(self, limit_jumps: bool) -> tuple[Ints, Ints]:
        """The arcs of a layer, as (state, next state), under C1 or under C1 and C2."""
        firsts = self.first_move[self.move_target]
        degrees = self.first_move[self.move_target + 1] - firsts
        tails = np.repeat(np.arange(self.state_count), degrees)
        heads = np.arange(len(tails)) + np.repeat(firsts - (degrees.cumsum() - degrees), degrees)
        if limit_jumps:
            is_short = np.abs(self.move_offset[heads] - self.state_last[tails]) <= self.width
            return tails[is_short], heads[is_short]
        return tails, heads


@lru_cache(maxsize=8)
def layer_graph(width: int) -> LayerGraph:
    subsets = np.arange(1 << width)
    # Slot 0 of a subset places the frontier, and slot b + 1 sets bit b.
    is_free = np.column_stack([(subsets << 1) >> slot & 1 == 0 for slot in range(width + 1)])
    source, slot = np.nonzero(is_free)
    # Placing the frontier moves it past the run of set bits that follows.
    run = np.bitwise_count(subsets ^ (subsets + 1)).astype(np.int64)
    target = np.where(slot == 0, (subsets >> run)[source], source | (1 << slot >> 1))
    first_move = np.concatenate([[0], is_free.sum(axis=1).cumsum()])
    return LayerGraph(width, first_move, source.copy(), slot - placed_ahead(source), target)


def placed_ahead(subsets: Ints) -> Ints:
    """How many positions past the frontier are placed: the stage minus the frontier."""
    return np.bitwise_count(subsets).astype(np.int64)


def states_per_layer(width: int) -> int:
    return (width + 2) * 2**width // 2


def require_memory(width: int, needed: Callable[[int], int], limit: float, subject: str) -> None:
    """Refuse a width at which the layer graph and ``needed(width)`` more bytes pass the limit."""

    def fits(width: int) -> bool:
        return (
            width <= _WIDEST and needed(width) + _BYTES_PER_STATE * states_per_layer(width) <= limit
        )

    if not fits(width):
        widest = max(filter(fits, range(1, _WIDEST + 1)), default=None)
        advice = f"the widest that fits is {widest}" if widest else "no width fits"
        raise LimitError(
            f"the DP at width {width} on {subject} would pass its memory budget of "
            f"{limit / 1e6:,.6g} MB: {advice}. DP(memory_limit=...) sets the budget."
        )


def prepare(build: Callable[[int], object], width: int, deadline: Deadline) -> None:
    """Fill the cache of `build`, or raise `TimeoutError`. A wide graph takes seconds to build."""
    if width > _WIDEST_BUILT_AT_ONCE and not deadline.has_passed():
        builder = threading.Thread(
            target=clock.current().run, args=(partial(build, width),), daemon=True
        )
        builder.start()
        while builder.is_alive() and not deadline.has_passed():
            builder.join(0.02)
    if width > _WIDEST_BUILT_AT_ONCE and deadline.has_passed():
        raise TimeoutError
