"""The sequencing problems. A solution of each is an order of its items, as 0-based indices."""

import math
from collections.abc import Callable, Hashable, Iterable, Set
from itertools import accumulate
from numbers import Integral, Real
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Ints, permutation, whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.core.results import solution_in
from corridor_mip.sequences import inputs
from corridor_mip.sequences.placed import Placed, indexed
from corridor_mip.tours.problem.labels import Labelled, labels_or_index
from corridor_mip.tours.problem.route_problem import circuit_of
from corridor_mip.tours.tsp import TSP

StepCost = Callable[[Set[int], int | None, int], float]


class Sequencing:
    """An order of items that minimises the total cost of placing them: problem P3, (39)-(42).

    The cost of placing an item may depend on the set of items before it, but not on their order.

    Parameters
    ----------
    size
        The number of items. They are ``0..size-1``.
    step_cost
        ``step_cost(placed, last, item)`` is the cost of putting `item` next, or ``inf`` if it may
        not come next. `placed` is a read-only, hashable `collections.abc.Set` of the items so far,
        and `last` is the latest of them, or None if there are none. The same arguments must always
        give the same cost.

    Examples
    --------
    Each file is read after all those before it on a tape:

    >>> import corridor_mip as cm
    >>> lengths = [5, 1, 3]
    >>> def time_to_read(placed, last, item):
    ...     return sum(lengths[earlier] for earlier in placed) + lengths[item]
    >>> result = cm.solve(cm.Sequencing(3, time_to_read))
    >>> result.solution, result.objective, result.is_optimal
    ([1, 2, 0], 14, True)
    """

    def __init__(self, size: int, step_cost: StepCost) -> None:
        self.size = whole_number(size, "size")
        inputs.require_step_cost(step_cost)
        self.step_cost = step_cost

    def objective(self, order: Any, /) -> float:
        """The sum of the step costs of `order`: an int if each is one, inf if one is forbidden."""
        costs = step_costs(self, self.check(order))
        return sum(costs) if all(type(cost) is int for cost in costs) else math.fsum(costs)

    def check(self, order: Any, /) -> list[int]:
        """The `order` as a list. Raises `InputError` unless it holds each item once."""
        return permutation(solution_in(order), self.size, "the order", "item").tolist()

    def __repr__(self) -> str:
        return f"Sequencing({self.size} {'item' if self.size == 1 else 'items'})"


class WeightedTardiness:
    """Jobs on one machine, ordered to minimise ``sum(weight * max(0, completion - due date))``.

    The machine starts at time 0 and is never idle.

    Parameters
    ----------
    durations
        One number per job, none negative.
    weights
        The cost per unit of time past the due date: one number, or one per job. The default is 1.
    due_dates
        One number per job. It is negative if the job is overdue at the start.
    labels
        A name for each job, by which an order may then list it. A pandas series of durations
        brings its own.

    Attributes
    ----------
    size, durations, weights, due_dates, labels
        The number of jobs, read-only copies of the data as floats, and the labels or None.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> jobs = cm.WeightedTardiness(durations=[4, 2, 3], weights=[1, 3, 2], due_dates=[4, 3, 6])
    >>> jobs.objective([0, 1, 2])
    15
    >>> result = cm.solve(jobs)
    >>> result.solution, result.objective, result.is_optimal
    ([1, 2, 0], 5, True)
    """

    def __init__(
        self,
        durations: Any,
        weights: Any = None,
        due_dates: Any = None,
        *,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        weights = 1 if weights is None else weights
        jobs = inputs.jobs_from(durations, weights, due_dates)
        self.durations, self.weights, self.due_dates = jobs
        self.size = len(self.durations)
        self._jobs = Labelled(self.size, labels_or_index(labels, durations), "job")
        self.labels = self._jobs.labels
        self._is_integral = inputs.has_integral_costs(jobs, (durations, weights, due_dates))

    def objective(self, order: Any, /) -> float:
        """The total weighted tardiness of `order`: an int if the data are whole."""
        jobs = self._jobs_of(order)
        tardiness = np.maximum(0, self.durations[jobs].cumsum() - self.due_dates[jobs])
        costs = self.weights[jobs] * tardiness
        return int(costs.sum()) if self._is_integral else math.fsum(costs.tolist())

    def check(self, order: Any, /) -> list[int]:
        """The `order` as a list. Raises `InputError` unless it holds each job once."""
        return self._jobs_of(order).tolist()

    def __repr__(self) -> str:
        return f"WeightedTardiness({self.size} {'job' if self.size == 1 else 'jobs'})"

    def _jobs_of(self, order: Any) -> Ints:
        return self._jobs.order(order, "the order")


class Latency:
    """A route that minimises the sum of arrival times: the travelling repairman problem.

    On a closed tour the arrival back at the start counts too. On an open path it does not.

    Parameters
    ----------
    tsp
        Its costs are the travel times, none negative. The route leaves from its `start`, or from
        city 0 if it has none, and keeps to its missing arcs, `end`, precedences and fixed arcs and
        edges. A TSP with `constraints` is refused.

    Attributes
    ----------
    size, tsp
        The number of cities, and the TSP with its start set.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> street = cm.TSP.from_points([[0], [-2], [3], [4], [5]], "manhattan", closed=False)
    >>> result = cm.solve(cm.Latency(street))
    >>> result.solution, result.objective, result.is_optimal
    ([0, 2, 3, 4, 1], 24.0, True)
    """

    def __init__(self, tsp: TSP) -> None:
        inputs.require_travel_times(tsp)
        self.tsp = inputs.with_start(tsp)
        self.size = tsp.size

    def objective(self, route: Any, /) -> float:
        """The sum of arrival times on `route`: an int for whole costs, inf on a missing arc."""
        arrivals = list(accumulate(self.tsp.legs(route)))
        if arrivals and arrivals[-1] == math.inf:
            return math.inf
        return sum(arrivals) if circuit_of(self.tsp).has_integral_costs else math.fsum(arrivals)

    def check(self, route: Any, /) -> list[int]:
        """The `route` as indices from the start. Raises `InputError` if it breaks a rule."""
        return self.tsp.check(route)

    def __repr__(self) -> str:
        return f"Latency({self.tsp!r})"


SequenceProblem = Sequencing | WeightedTardiness | Latency


def step_costs(problem: Sequencing, items: list[int]) -> list[float]:
    """The cost of each step up to the first forbidden one, past which the function is not asked."""
    index_of, last, costs = indexed(items), None, []
    for count, item in enumerate(items):
        costs.append(price(problem, Placed(index_of, count), last, item))
        if costs[-1] == math.inf:
            break
        last = item
    return costs


def price(problem: Sequencing, placed: Placed, last: int | None, item: int) -> float:
    """The user's step cost as a Python number, whose sums cannot overflow as NumPy's do."""
    cost: Any = problem.step_cost(placed, last, item)
    if type(cost) is int:
        return cost
    if isinstance(cost, float) and cost > -math.inf:  # the common case, ahead of the slow tests
        return float(cost)
    if isinstance(cost, Integral | np.bool_):
        return int(cost)
    if isinstance(cost, Real) and float(cost) > -math.inf:
        return float(cost)
    raise InputError(
        f"step_cost({placed!r:.60}, {last}, {item}) returned {cost!r:.60}; "
        "a cost is a finite number, or inf for a forbidden step"
    )
