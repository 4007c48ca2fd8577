"""Solves a PuLP model with HiGHS, the same way under PuLP 3.3 and 4.

PuLP's own HiGHS interface will not do: in 3.3 it has no warm start and calls a timed-out
incumbent "Optimal", and in neither version does it hear Ctrl-C.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.mip.highs import Highs, Options, Outcome, Rows

Terms = Iterable[tuple[pulp.LpVariable, float]]

# HiGHS's tolerances are absolute, about 1e-7. Costs are scaled so that the largest is near this.
_TARGET_COST = 2.0**22
# Whole costs are left alone up to here, because HiGHS prunes better when it sees that they are.
_LARGEST_WHOLE_COST = 2.0**31


def linear(terms: Terms) -> pulp.LpAffineExpression:
    """The sum of ``coefficient * variable`` over distinct variables; far quicker than `lpSum`."""
    build = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # 4, or 3.3
    return build(list(terms))


def total(variables: Iterable[pulp.LpVariable]) -> pulp.LpAffineExpression:
    """The sum of distinct variables."""
    return linear((variable, 1) for variable in variables)


class Solver:
    """One PuLP model inside HiGHS. Rows can be added between solves; variables cannot.

    Bounds come back in the model's own units and sense.
    """

    def __init__(self, problem: pulp.LpProblem, options: Options | None = None) -> None:
        self.problem = problem
        variables = problem.variables()
        self._column = {variable.name: index for index, variable in enumerate(variables)}
        self._is_integer = np.array([v.cat == pulp.LpInteger for v in variables], dtype=bool)
        rows = self._rows(_constraints_of(problem))
        self.row_count = len(rows.lower)

        self._sign = -1 if problem.sense == pulp.LpMaximize else 1
        costs = np.zeros(len(variables))
        self._offset = 0.0
        if problem.objective is not None:
            self._offset = self._sign * problem.objective.constant
            for variable, cost in problem.objective.items():
                costs[self._column[variable.name]] = self._sign * cost
        self._offset += _shift_costs(costs, rows)
        self._scale = cost_scale(costs)

        self._highs = Highs(options)
        self._highs.add_columns(
            costs * self._scale,
            np.array([_or(variable.lowBound, -math.inf) for variable in variables], dtype=float),
            np.array([_or(variable.upBound, math.inf) for variable in variables], dtype=float),
        )
        self._highs.add_rows(rows)

    @property
    def variable_count(self) -> int:
        return len(self._column)

    def columns(self, variables: Iterable[pulp.LpVariable]) -> Ints:
        """Where these variables stand in the `values` of an outcome."""
        return np.array([self._column[variable.name] for variable in variables], dtype=np.int64)

    def add(self, constraints: Sequence[Any]) -> None:
        """Add rows to the PuLP model and to HiGHS, which keeps its basis."""
        self._highs.add_rows(self._rows(constraints))
        for constraint in constraints:
            self.problem.addConstraint(constraint)
        self.row_count += len(constraints)

    def solve(self, deadline: Deadline, start: Terms | None = None) -> Outcome:
        """Solve the model. `start` gives values to variables; HiGHS completes the rest."""
        values = None
        if start is not None:
            values = np.full(self.variable_count, np.nan)
            for variable, value in start:
                if variable.name in self._column:  # PuLP 3.3 leaves out what no row uses
                    values[self._column[variable.name]] = value
        return self._unscaled(self._highs.solve(deadline, self._is_integer, values))

    def relax(self, deadline: Deadline) -> Outcome:
        """Solve the LP relaxation."""
        return self._unscaled(self._highs.solve(deadline))

    def _unscaled(self, outcome: Outcome) -> Outcome:
        bound = self._sign * (outcome.bound / self._scale + self._offset)
        return replace(outcome, bound=bound, duals=None)

    def _rows(self, constraints: Sequence[Any]) -> Rows:
        starts, columns, coefficients = [0], [], []
        for constraint in constraints:
            for variable, coefficient in constraint.items():
                columns.append(self._column[variable.name])
                coefficients.append(coefficient)
            starts.append(len(columns))
        return Rows(
            np.array([_or(row.getLb(), -math.inf) for row in constraints], dtype=float),
            np.array([_or(row.getUb(), math.inf) for row in constraints], dtype=float),
            np.array(starts, dtype=np.int64),
            np.array(columns, dtype=np.int64),
            np.array(coefficients, dtype=float),
        )


def cost_scale(costs: Floats) -> float:
    """The power of two (so nothing is rounded) that brings `costs` into HiGHS's range."""
    largest = np.abs(costs).max(initial=0.0)
    if largest <= _LARGEST_WHOLE_COST and (costs == np.floor(costs)).all():
        return 1.0
    return 2.0 ** min(1000, round(math.log2(_TARGET_COST) - math.log2(largest)))


def _shift_costs(costs: Floats, rows: Rows) -> float:
    """Take the smallest cost out of each row that fixes a sum, and return the total taken.

    No solution changes rank, and costs such as 1e9 + 1 and 1e9 + 2 become easy to tell apart.
    """
    taken = []
    for row in np.flatnonzero(rows.lower == rows.upper):
        entries = slice(rows.starts[row], rows.starts[row + 1])
        if entries.stop > entries.start and (rows.coefficients[entries] == 1).all():
            smallest = costs[rows.columns[entries]].min()
            costs[rows.columns[entries]] -= smallest
            taken.append(smallest * rows.lower[row])
    return math.fsum(taken)


def _constraints_of(problem: pulp.LpProblem) -> list[Any]:
    constraints = problem.constraints
    return constraints() if callable(constraints) else list(constraints.values())


def _or(bound: float | None, default: float) -> float:
    return default if bound is None else bound
