"""How much a task may do: so many seconds, or a count of work where the clock may not decide."""

import math
from collections.abc import Callable
from typing import TypeVar

from corridor_mip.core import clock
from corridor_mip.core.clock import Deadline
from corridor_mip.core.search import Search
from corridor_mip.workers.speed import COUNTED_OPERATIONS_PER_SECOND, operations_per_second

Value = TypeVar("Value")

# Work is sized for this time where the user gives none, or counts iterations instead.
_NOMINAL_SECONDS = 10.0
_SHARE_OF_FINISHED_SOLVE = 0.2


class Budget:
    """`seconds` from now on, and never past `last_deadline`.

    A *counted* budget belongs to a repeatable search. Its `deadline` is only the last one, and it
    runs out as work is booked. So a task must heed that deadline, and also a `limit` or `allows`
    unless its work is bounded anyway.
    """

    def __init__(self, last_deadline: Deadline, seconds: float, is_counted: bool) -> None:
        self.last_deadline, self.seconds, self._is_counted = last_deadline, seconds, is_counted
        self.deadline = last_deadline.within(None if is_counted else seconds)
        self._allowed = seconds * COUNTED_OPERATIONS_PER_SECOND if is_counted else math.inf
        self._booked = 0.0
        self._parent: Budget | None = None

    @classmethod
    def of(cls, search: Search) -> "Budget":
        """It lasts as long as the search does. Its `seconds` are only what to plan for."""
        budget = cls(search.deadline.within(None), math.inf, search.is_repeatable)
        limit = None if search.is_repeatable else search.limits.time_limit
        budget.seconds = _NOMINAL_SECONDS if limit is None or math.isinf(limit) else limit
        return budget

    def part(self, share: float) -> "Budget":
        return self.lasting(share * self.seconds)

    def lasting(self, seconds: float, within: bool = False) -> "Budget":
        """A budget from now on, whose work counts here too. Unless `within`, it may end later."""
        part = Budget(self.deadline if within else self.last_deadline, seconds, self._is_counted)
        part._parent = self
        return part

    def limit(self, count: float) -> float:
        """The count of rounds, nodes or labels that stands in for the seconds; or else infinity."""
        return count if self._is_counted else math.inf

    def seconds_for(self, operations: float) -> float:
        speed = COUNTED_OPERATIONS_PER_SECOND if self._is_counted else operations_per_second()
        return operations / speed

    @property
    def operations(self) -> float:
        """How many one worker can do in its seconds."""
        return self.seconds / self.seconds_for(1)

    @property
    def seconds_left(self) -> float:
        """On the clock. It is infinite where that may not decide."""
        return math.inf if self._is_counted else self.deadline.remaining()

    @property
    def share_left(self) -> float:
        if self._is_counted:
            return max(0.0, 1 - self._booked / self._allowed)
        return min(1.0, self.deadline.remaining() / self.seconds)

    @property
    def is_spent(self) -> bool:
        return self._booked >= self._allowed or self.deadline.has_passed()

    def allows(self, operations: float) -> bool:
        """Whether anything is left. If so, these operations are booked."""
        if self.is_spent:
            return False
        budget: Budget | None = self
        while budget is not None:
            budget._booked += operations
            budget = budget._parent
        return True

    def book_solve(self, is_finished: bool) -> None:
        """Count an exact search as having used a little of this budget, or all of it."""
        share = _SHARE_OF_FINISHED_SOLVE if is_finished else 1.0
        self.allows(share * self.seconds * COUNTED_OPERATIONS_PER_SECOND)

    def timed(self, function: Callable[[], Value]) -> tuple[Value, float]:
        """The result of a function that works on this budget, and the seconds that it took."""
        started, value = clock.now(), function()
        return value, self.seconds_for(self._booked) if self._is_counted else clock.now() - started
