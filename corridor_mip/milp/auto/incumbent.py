"""The best solution so far, as an array, and the books on it."""

import math

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.results import Step
from corridor_mip.core.search import Search
from corridor_mip.milp.answers import slack_of
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.solver.linear_model import ROW_ROUNDING

_POOL_SIZE = 8  # older solutions differ from the incumbent in too much


class Incumbent:
    """Checks what the workers find, and records it in the search. Costs are to be minimised.

    Attributes
    ----------
    values
        Where the next corridors are built; None before the first solution. A solution of equal cost
        replaces it, so that the search can cross a plateau.
    others
        Some earlier or worse solutions, the latest last.
    nearest
        Before the first solution, the point that breaks the fewest rows.
    until_found
        A deadline that also passes with the first solution.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self.milp: MILP = search.problem
        self.values: Floats | None = None
        self.cost, self.bound = math.inf, -math.inf
        self.others: list[Floats] = []
        self.nearest: Floats | None = None
        self._fewest_broken, self.until_found = math.inf, search.deadline.within(None)

    def take(self, values: Floats | None, source: str, is_step: bool = True) -> float | None:
        """Return what these values gain, or None if they are no solution."""
        search, milp, gain = self._search, self.milp, None
        if search.history and search.should_stop() and not search.has_ended_by_clock:
            return None  # a job that ended together with the last one must not pass a limit
        if values is not None and milp._checker.is_feasible(values := milp._checker.tidied(values)):
            gain = self._weigh(values)
        elif values is not None and self.values is None and np.isfinite(values).all():
            self._note_if_nearest(values)
        if gain:
            assert values is not None
            solution = milp._solution_of(values)
            if search.history:
                search.record_step(Step(solution, milp.objective(solution)), source)
            else:
                self.until_found.cancel()
                search.record_start(solution)
        elif is_step and search.history:
            search.record_step(
                Step(search.state.best_solution, search.state.best_objective), source
            )
        return gain

    def with_change(self, old: Floats, new: Floats) -> Floats:
        """A worker's change to an earlier incumbent, made to the present one if that is better."""
        milp = self.milp
        if self.values is None or self.values is old:
            return new
        merged = milp._checker.tidied(self.values + (new - old))
        is_better = milp._model.value_at(merged) < milp._model.value_at(new)
        return merged if is_better and milp._checker.is_feasible(merged) else new

    def remember(self, values: Floats) -> None:
        self.others = [*self.others, values][-_POOL_SIZE:]

    def take_bound(self, bound: float) -> None:
        if math.isfinite(bound) and bound > self.bound:
            bound = self.bound = math.ceil(bound) if self.milp._has_integral_values else bound
            self._search.record_bound(self.milp._in_own_terms(bound - slack_of(self.milp, bound)))

    def record_proof(self) -> None:
        self._search.record_bound(self._search.state.best_objective)

    def _note_if_nearest(self, point: Floats) -> None:
        broken = int(np.count_nonzero(self.milp._checker.violations(point)))
        if broken < self._fewest_broken:
            self.nearest, self._fewest_broken = point, broken

    def _weigh(self, values: Floats) -> float:
        old, cost = self.values, self.milp._model.value_at(values)
        is_integer = self.milp._model.is_integer
        if old is not None and not np.array_equal(old[is_integer], values[is_integer]):
            self.remember(old if cost <= self.cost else values)
        elif 0 < self.cost - cost <= ROW_ROUNDING * abs(cost):
            return 0.0  # 6.99999999999999 is no improvement on 7
        if cost > self.cost:
            return 0.0
        gain, self.values, self.cost = self.cost - cost, values, cost
        return gain
