"""Local search for a user's step cost: random moves, each kept unless it costs more.

Reordering a stretch changes no set before or after it. So only its own steps, and the one that
follows, have to be priced again.
"""

import math
from dataclasses import dataclass

import numpy as np

from corridor_mip.core.clock import Deadline
from corridor_mip.sequences.placed import Placed, indexed
from corridor_mip.sequences.problems import Sequencing, price, step_costs
from corridor_mip.sequences.starts import rearranged


@dataclass(frozen=True)
class Settings:
    longest_move: int = 100  # items; each of them costs a call of the function
    # Work is counted, not timed, so that a seed repeats. A unit is about one call of the function.
    work_per_item: int = 500  # in a slice, after which the DP gets its turn
    most_work: int = 100_000
    items_indexed_per_unit: int = 20


SETTINGS = Settings()


class GeneralSearch:
    """Each call does a slice of the search from an order, and returns one that is no worse."""

    def __init__(self, problem: Sequencing, deadline: Deadline) -> None:
        self._problem, self._deadline = problem, deadline

    def __call__(self, start: list[int], rng: np.random.Generator) -> list[int]:
        size, order, index_of = len(start), list(start), indexed(start)
        costs = step_costs(self._problem, order)
        if costs[-1] == math.inf:
            return start
        work = min(SETTINGS.work_per_item * size, SETTINGS.most_work)
        while work > 0 and not self._deadline.has_passed():
            # Short moves are cheaper and likelier to gain, so lengths are even on a log scale.
            length = round(2 * (min(size, SETTINGS.longest_move) / 2) ** rng.random())
            first = int(rng.integers(size - length + 1))
            end = first + length
            items = rearranged(order[first:end], rng) + order[end : end + 1]
            new = self._costs(index_of, first, order[first - 1] if first else None, items)
            work -= len(items)
            if new is not None and sum(new) <= sum(costs[first : end + 1]):
                order[first : end + 1], costs[first : end + 1] = items, new
                index_of = indexed(order)
                work -= size // SETTINGS.items_indexed_per_unit
        return order

    def _costs(
        self, index_of: dict[int, int], first: int, last: int | None, items: list[int]
    ) -> list[float] | None:
        """The steps that place `items` from index `first` on; None if one is forbidden."""
        costs = []
        for count, item in enumerate(items):
            placed = Placed(index_of, first, tuple(items[:count]))
            cost, last = price(self._problem, placed, last, item), item
            if cost == math.inf:
                return None
            costs.append(cost)
        return costs
