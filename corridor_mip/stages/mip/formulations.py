"""The PuLP model of a staged problem, with a grid of states as bounds on its state variables."""

import math
from dataclasses import dataclass
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np
import pulp

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.pulp_model import linear, total
from corridor_mip.stages.engine.grids import Grid
from corridor_mip.stages.problems.allocation import Allocation
from corridor_mip.stages.problems.knapsack import Packing
from corridor_mip.stages.problems.production import Production
from corridor_mip.stages.problems.reservoirs import Reservoirs

# With a larger coefficient than this, HiGHS's tolerances blur one whole unit of the row.
_LARGEST_SHARP_COEFFICIENT = 2**17
_BLURRED_ROW_SIZE = 2**10  # such a row is scaled so that its largest coefficient is about this


class RowScale(NamedTuple):
    """A row is divided by `unit`, and its bounds then move outward by `margin`."""

    unit: float
    margin: float


def row_scale(coefficients: Ints, leeway: float) -> RowScale:
    largest = np.abs(coefficients).max(initial=0)
    if largest <= _LARGEST_SHARP_COEFFICIENT:
        return RowScale(1.0, 0.0)
    return RowScale(
        2.0 ** math.ceil(math.log2(largest)) / _BLURRED_ROW_SIZE, leeway * _BLURRED_ROW_SIZE
    )


@dataclass(frozen=True)
class Stage:
    """The decision of one stage as variables x, on which its effects are linear.

    It moves the state s by ``drift + x @ shifts``, and earns ``x @ values + s @ state_values``.
    """

    variables: list[pulp.LpVariable]
    shifts: Ints
    values: Floats
    drift: Any = 0
    state_values: Any = 0.0
    levels: Ints | None = None  # if given, each variable is a yes or no to one of these decisions

    def encode(self, decision: Ints) -> Ints:
        return decision if self.levels is None else (self.levels == decision).astype(np.int64)

    def decode(self, x: Floats) -> Ints:
        return np.rint(x).astype(np.int64) if self.levels is None else self.levels[[x.argmax()]]


class Formulation(NamedTuple):
    model: pulp.LpProblem
    stages: list[Stage]
    is_blurred: bool  # some row is too fine for HiGHS to keep exactly


def formulate(
    problem: Any, grid: Grid, is_whole_space: bool, leeway: float, deadline: Deadline
) -> Formulation:
    """Build the model, or raise `TimeoutError`. Its objective is the linear part of the problem's.

    The bounds of blurred rows move outward by `leeway` times their largest coefficient.
    """
    model = pulp.LpProblem("stages", pulp.LpMaximize)
    stages = []
    for j in range(problem.stages):
        if deadline.has_passed():
            raise TimeoutError
        here, there = grid.at(j), grid.at(j + 1)
        shifts = Grid(there.lower - here.upper, there.upper - here.lower, grid.step)
        stages.append(_stage(problem, model, j, shifts))
    scales = [row_scale(row, leeway) for row in np.vstack([stage.shifts for stage in stages]).T]
    is_blurred = any(scale.margin for scale in scales)
    if isinstance(problem, Production):
        is_blurred |= _limit_hours(model, problem, stages, leeway)

    objective = linear(pair for stage in stages for pair in _terms(stage.variables, stage.values))
    for i, scale in enumerate(scales):
        if deadline.has_passed():
            raise TimeoutError
        if is_whole_space and isinstance(problem, Packing | Allocation):
            _limit_resource(model, stages, i, grid.lower[0, i], scale)
        else:
            objective += _follow_state(model, stages, i, grid, scale)
    model.setObjective(objective)
    return Formulation(model, stages, is_blurred)


def _limit_resource(
    model: pulp.LpProblem, stages: list[Stage], i: int, capacity: int, scale: RowScale
) -> None:
    """(9) and (27): without a corridor, only the total use of a resource is bounded."""
    usage = (_terms(stage.variables, -stage.shifts[:, i] / scale.unit) for stage in stages)
    used = linear(pair for terms in usage for pair in terms)
    model.addConstraint(used <= float(capacity / scale.unit + scale.margin))


def _follow_state(
    model: pulp.LpProblem, stages: list[Stage], i: int, grid: Grid, scale: RowScale
) -> pulp.LpAffineExpression:
    """(10), (28) and (33) within the bounds (15). Returns what the states add to the objective.

    The state after j stages is ``lower[j] + step * k[j]``, so a whole k keeps it on the grid.
    """
    lower, step = grid.lower[:, i], int(grid.step[i])
    unit = step if step > 1 else scale.unit
    margin, kind = (0.0, pulp.LpInteger) if step > 1 else (scale.margin, pulp.LpContinuous)
    k = [
        model.add_variable(f"s_{j}_{i}", -margin, max(top + margin, -margin), kind)
        if j
        else model.add_variable(f"s_0_{i}", 0, 0)
        for j, top in enumerate(((grid.upper[:, i] - lower) / unit).tolist())
    ]
    size = unit / scale.unit
    for j, stage in enumerate(stages):
        drift = np.broadcast_to(stage.drift, grid.step.shape)[i]
        moved = _terms(stage.variables, -stage.shifts[:, i] / scale.unit)
        balance = linear([(k[j + 1], size), (k[j], -size), *moved])
        model.addConstraint(balance == float((lower[j] + drift - lower[j + 1]) / scale.unit))
    worth = np.array([np.broadcast_to(stage.state_values, grid.step.shape)[i] for stage in stages])
    return linear(_terms(k[:-1], worth * unit)) + float(worth @ lower[:-1])


def _limit_hours(
    model: pulp.LpProblem, problem: Production, stages: list[Stage], leeway: float
) -> bool:
    """(34). Returns whether these rows are blurred."""
    hours, available, _ = problem._time
    hours = np.where(problem._possible[:, :-1].any(axis=0), hours, 0)
    scale = row_scale(hours, leeway)
    for stage, limit in zip(stages, available.tolist(), strict=True):
        needed = linear(_terms(stage.variables[:-1], hours / scale.unit))
        model.addConstraint(needed <= max(0, limit / scale.unit + scale.margin))
    return scale.margin != 0


@singledispatch
def _stage(problem: Any, model: pulp.LpProblem, j: int, shifts: Grid) -> Stage:
    raise TypeError(f"{problem!r} has no MIP")


@_stage.register
def _item(problem: Packing, model: pulp.LpProblem, j: int, shifts: Grid) -> Stage:
    """(9): x copies of the item."""
    fitting = problem._fitting[j : j + 1]
    x = _integers(model, j, np.zeros(1), fitting)
    # An item that never fits is left out, so that its size does not set the scale of a row.
    is_usable = fitting > 0
    return Stage(x, -problem._weights[j : j + 1] * is_usable, problem._item_values[j] * is_usable)


@_stage.register
def _activity(problem: Allocation, model: pulp.LpProblem, j: int, shifts: Grid) -> Stage:
    """(27): a binary for each level of the activity, of which one is chosen."""
    levels = problem._decisions(j, shifts)
    x = _integers(model, j, np.zeros(len(levels)), np.ones(len(levels)))
    model.addConstraint(total(x) == 1)
    benefits = problem._benefits[problem._rows(j, levels)]
    return Stage(x, problem._shifts(j, levels), benefits, levels=levels[:, 0])


@_stage.register
def _production(problem: Production, model: pulp.LpProblem, j: int, shifts: Grid) -> Stage:
    """(31), (33), (36) and (38). (35) holds because no stock is negative."""
    return Stage(
        _integers(model, j, problem._least[j], problem._possible[j]),
        shifts=np.vstack([np.eye(problem.dimensions, dtype=np.int64), -problem._parts]),
        values=np.append(-problem._production_cost[j], problem._price[j]),
        state_values=-problem._holding_cost[j],
    )


@_stage.register
def _releases(problem: Reservoirs, model: pulp.LpProblem, j: int, shifts: Grid) -> Stage:
    """A release leaves its reservoir and enters the one downstream."""
    return Stage(
        _integers(model, j, problem._least[j], problem._possible[j]),
        shifts=problem._upstream - np.eye(problem.dimensions, dtype=np.int64),
        values=problem._benefit[j] if problem._has_mip else np.zeros(problem.dimensions),
        drift=problem._inflow[j],
    )


def _integers(model: pulp.LpProblem, j: int, least: Any, most: Any) -> list[pulp.LpVariable]:
    bounds = enumerate(zip(least.tolist(), most.tolist(), strict=True))
    return [
        model.add_variable(f"x_{j}_{k}", low, high, pulp.LpInteger) for k, (low, high) in bounds
    ]


def _terms(variables: list[pulp.LpVariable], coefficients: Floats) -> list[tuple[Any, float]]:
    # Zeros stay, because PuLP 3.3 forgets a variable that nothing mentions.
    return list(zip(variables, map(float, coefficients.tolist()), strict=True))
