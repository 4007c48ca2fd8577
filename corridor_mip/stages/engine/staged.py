"""What all staged problems share: the grid model of (13).

Members with a leading underscore are the interface between a problem and the methods of this
package. They work on a *plan* (decisions, a row per stage) and a *path* (states in whole units, a
row per stage and one for the end).
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import InfeasibleError, InputError
from corridor_mip.core.protocols import sign_of
from corridor_mip.core.results import solution_in
from corridor_mip.stages.engine.grids import Grid, box
from corridor_mip.stages.engine.inputs import are_integral, whole


class Staged(ABC):
    """A decision at each stage moves an integer state vector, which has to stay within bounds."""

    maximize = True
    _stage_name = "stage"
    _has_mip = False

    def __init__(
        self,
        initial: Ints,
        lower: Ints,
        upper: Ints,
        decision_shape: tuple[int, ...],
        scale: Floats | None = None,
    ) -> None:
        """`lower` and `upper` bound the state after each stage. `scale` is as in `Units`."""
        self.stages, self.dimensions = lower.shape
        self._bounds = box(np.vstack([initial, lower]), np.vstack([initial, upper]))
        self._decision_shape = decision_shape
        self._scale = np.ones(self.dimensions) if scale is None else scale

    def check(self, solution: Any, /) -> list[Any]:
        """Return `solution` as plain lists of ints, or raise `InputError` if it is malformed."""
        return self._solution(self._plan(solution))

    def objective(self, solution: Any, /) -> float:
        """The value of `solution`; infinitely bad if it is infeasible."""
        plan = self._plan(solution)
        path = self._path(plan)
        if self._violation(path, plan) is not None:
            return sign_of(self) * math.inf
        terms = self._terms(path, plan)
        if np.isfinite(terms).all() and are_integral(terms):
            return sum(map(int, terms.tolist()))
        return math.fsum(terms.tolist())

    def trajectory(self, solution: Any, /) -> np.ndarray:
        """The states that `solution` passes through, of shape ``(stages + 1, dimensions)``."""
        return self._in_user_units(self._path(self._plan(solution)))

    @abstractmethod
    def _decisions(self, stage: int, shifts: Grid) -> Ints:
        """The decisions of `stage`, a row each. Those that miss `shifts` may be left out."""

    @abstractmethod
    def _successors(self, stage: int, states: Ints, decisions: Ints) -> Ints:
        """Where each decision leads from each state: ``(decisions, states, dimensions)``."""

    @abstractmethod
    def _values(self, stage: int, states: Ints, decisions: Ints) -> Floats:
        """What each row of `decisions` adds to the objective in the same row of `states`."""

    @abstractmethod
    def _path(self, plan: Ints) -> Ints:
        """The states of `plan`. Those after the first that is out of bounds mean nothing."""

    @abstractmethod
    def _check_decisions(self, plan: Ints) -> None:
        """Raise `InputError` if a decision is not on offer at its stage."""

    def _final_values(self, states: Ints) -> Floats:
        return np.zeros(len(states))

    def _state_name(self, dimension: int) -> str:
        return f"dimension {dimension} of the state"

    def _guess(self) -> Ints | None:
        """A plan that costs little to build and is often feasible."""
        return None

    def _strides(self) -> Ints:
        """The most that the smallest change in a decision moves each dimension of the state."""
        return np.ones(self.dimensions, dtype=np.int64)

    @property
    def _reachable(self) -> Grid:
        """Bounds that hold every feasible path. Raises `InfeasibleError` if they hold none."""
        return self._bounds

    def _plan(self, solution: Any) -> Ints:
        plan = whole(solution_in(solution), "solution")
        shape = (self.stages, *self._decision_shape)
        if plan.shape != shape and (plan.size or self.stages):
            raise InputError(
                f"a solution has one entry per {self._stage_name}, shape {shape}, "
                f"not shape {plan.shape}"
            )
        plan = plan.reshape(self.stages, math.prod(self._decision_shape))
        self._check_decisions(plan)
        return plan

    def _solution(self, plan: Ints) -> list[Any]:
        return plan.reshape(self.stages, *self._decision_shape).tolist()

    def _terms(self, path: Ints, plan: Ints) -> Floats:
        values = [self._values(j, path[j : j + 1], plan[j : j + 1]) for j in range(self.stages)]
        return np.concatenate([*values, self._final_values(path[-1:])])

    def _violation(self, path: Ints, plan: Ints) -> str | None:
        """The first constraint that a plan breaks, in words."""
        lower, upper, _ = self._bounds
        faults = np.argwhere((path < lower) | (path > upper))
        if not len(faults):
            return None
        row, dimension = faults[0]
        return self._out_of_bounds(row, dimension, path[row, dimension], "is")

    def _out_of_bounds(self, row: int, dimension: int, state: int, verb: str) -> str:
        lower, upper = self._bounds.lower[row, dimension], self._bounds.upper[row, dimension]
        side, bound = ("at least", lower) if state < lower else ("at most", upper)
        scale = self._scale[dimension]
        return (
            f"after {self._stage_name} {row - 1}, {self._state_name(dimension)} {verb} "
            f"{state / scale:.15g}, but must be {side} {bound / scale:.15g}"
        )

    def _feasible(self, solution: Any, name: str) -> list[Any]:
        """Like `check`, but an infeasible solution is refused too."""
        plan = self._plan(solution)
        if math.isinf(self.objective(solution)):
            fault = self._violation(self._path(plan), plan) or "it makes a forbidden move"
            raise InputError(f"{name} is infeasible: {fault}")
        return self._solution(plan)

    def _in_user_units(self, states: Ints) -> np.ndarray:
        return states if (self._scale == 1).all() else states / self._scale


class Additive(Staged):
    """A staged problem whose decisions shift the state by the same amount wherever it is."""

    _least: Ints  # bounds on the decisions, a row per stage
    _most: Ints

    @abstractmethod
    def _shifts(self, stages: Any, decisions: Ints) -> Ints:
        """How each row of `decisions` moves the state. `stages` is one index, or one per row."""

    @abstractmethod
    def _shift_range(self) -> tuple[Ints, Ints]:
        """Bounds on the shifts, a row per stage."""

    def _successors(self, stage: int, states: Ints, decisions: Ints) -> Ints:
        return self._shifts(stage, decisions)[:, None, :] + states

    def _path(self, plan: Ints) -> Ints:
        shifts = self._shifts(np.arange(self.stages), plan)
        return np.cumsum(np.vstack([self._bounds.lower[0], shifts]), axis=0)

    def _check_decisions(self, plan: Ints) -> None:
        faults = np.argwhere((plan < self._least) | (plan > self._most))
        if len(faults):
            stage, column = at = tuple(faults[0].tolist())
            where = f"[{stage}][{column}]" if self._decision_shape else f"[{stage}]"
            is_low = plan[at] < self._least[at]
            rule = f"at least {self._least[at]}" if is_low else f"at most {self._most[at]}"
            raise InputError(f"solution{where} is {plan[at]}, but must be {rule}")

    @cached_property
    def _reachable(self) -> Grid:
        least, most = self._shift_range()
        lower, upper = self._bounds.lower.copy(), self._bounds.upper.copy()
        for dimension in range(self.dimensions):
            lower[:, dimension], upper[:, dimension] = self._propagate(
                dimension, least[:, dimension].tolist(), most[:, dimension].tolist()
            )
        return box(lower, upper)

    def _propagate(
        self, dimension: int, least: list[int], most: list[int]
    ) -> tuple[list[int], list[int]]:
        """Tighten one dimension's bounds to what the start can reach and can reach the end."""
        lower = self._bounds.lower[:, dimension].tolist()
        upper = self._bounds.upper[:, dimension].tolist()
        for stage in range(self.stages):
            lowest, highest = lower[stage] + least[stage], upper[stage] + most[stage]
            if highest < lower[stage + 1] or lowest > upper[stage + 1]:
                nearest = highest if highest < lower[stage + 1] else lowest
                raise InfeasibleError(
                    self._out_of_bounds(stage + 1, dimension, nearest, "is at best")
                )
            lower[stage + 1] = max(lower[stage + 1], lowest)
            upper[stage + 1] = min(upper[stage + 1], highest)
        for stage in reversed(range(self.stages)):
            lower[stage] = max(lower[stage], lower[stage + 1] - most[stage])
            upper[stage] = min(upper[stage], upper[stage + 1] - least[stage])
        return lower, upper
