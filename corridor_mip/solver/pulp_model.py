"""Solves a PuLP model with HiGHS, the same way under PuLP 3.3 and 4.

PuLP's own HiGHS interface will not do: in 3.3 it has no warm start and calls a timed-out
incumbent "Optimal", and in neither version does it hear Ctrl-C.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np
import pulp

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InputError
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.linear_model import LinearModel, NamedModel, Rows
from corridor_mip.solver.loading import Options
from corridor_mip.solver.model_solver import ModelSolver

Terms = Iterable[tuple[pulp.LpVariable, float]]

# Tells variables apart in PuLP 4, or 3.3. Their names need not.
_key_of = attrgetter("id" if hasattr(pulp.LpVariable, "id") else "hash")


def linear(terms: Terms) -> pulp.LpAffineExpression:
    """The sum of ``coefficient * variable`` over distinct variables; far quicker than `lpSum`."""
    build = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # 4, or 3.3
    return build(list(terms))


def total(variables: Iterable[pulp.LpVariable]) -> pulp.LpAffineExpression:
    """The sum of distinct variables."""
    return linear((variable, 1) for variable in variables)


def has_sos(problem: pulp.LpProblem) -> bool:
    is_pulp_4 = hasattr(problem, "has_sos")
    return bool(problem.has_sos() if is_pulp_4 else problem.sos1 or problem.sos2)


class Solver:
    """A `ModelSolver` for a PuLP model, whose answers come back in that model's own sense.

    Loading raises `TimeoutError` if `deadline` passes.
    """

    def __init__(
        self,
        problem: pulp.LpProblem,
        options: Options | None = None,
        has_integral_optimum: bool = False,
        deadline: Deadline | None = None,
    ) -> None:
        self.problem, self._sign = problem, _sign_of(problem)
        model, self._column = linear_model_of(problem, deadline)
        self.row_count = len(model.rows.lower)
        self._solver = ModelSolver(model, options, has_integral_optimum)

    @property
    def variable_count(self) -> int:
        return len(self._column)

    def columns(self, variables: Iterable[pulp.LpVariable]) -> Ints:
        """Where these variables stand in the `values` of an answer."""
        return np.array([self._column[_key_of(variable)] for variable in variables], dtype=np.int64)

    def objective_at(self, values: Floats) -> float:
        """The model's objective at a solution, with its integer variables rounded."""
        return self._sign * self._solver.model.value_at(values)

    def add(self, constraints: Sequence[Any]) -> None:
        """Add well-scaled rows to the PuLP model and to HiGHS."""
        self._solver.add_rows(_rows_of(constraints, self._column))
        for constraint in constraints:
            self.problem.addConstraint(constraint)
        self.row_count += len(constraints)

    def solve(self, deadline: Deadline, start: Terms | None = None) -> Answer:
        """Solve the model. `start` gives values to variables; HiGHS completes the rest."""
        return self._in_own_sense(self._solver.solve(deadline, self._values_of(start)))

    def relax(self, deadline: Deadline) -> Answer:
        """Solve the LP relaxation."""
        return self._in_own_sense(self._solver.relax(deadline))

    def solve_pruned(self, deadline: Deadline, start: Terms | None = None) -> Answer:
        """Like `solve`, and quicker on a large model whose relaxation is nearly tight."""
        return self._in_own_sense(self._solver.solve_pruned(deadline, self._values_of(start)))

    def _values_of(self, start: Terms | None) -> Floats | None:
        if start is None:
            return None
        values = np.full(self.variable_count, np.nan)
        for variable, value in start:
            if _key_of(variable) in self._column:  # PuLP 3.3 leaves out what no row uses
                values[self._column[_key_of(variable)]] = value
        return values

    def _in_own_sense(self, answer: Answer) -> Answer:
        sign = self._sign
        return replace(answer, bound=sign * answer.bound, estimate=sign * answer.estimate)


def linear_model_of(
    problem: pulp.LpProblem, deadline: Deadline | None = None
) -> tuple[LinearModel, dict[int, int]]:
    """The model as one to minimise, and the column of each variable by its key."""
    variables, sign = problem.variables(), _sign_of(problem)
    column = {_key_of(variable): index for index, variable in enumerate(variables)}
    rows = _rows_of(constraints_of(problem), column, deadline)
    costs, offset = np.zeros(len(variables)), 0.0
    if problem.objective is not None:
        offset = sign * problem.objective.constant
        for variable, cost in problem.objective.items():
            costs[column[_key_of(variable)]] = sign * cost
    lower, upper = np.array([*map(limits_of, variables)], dtype=float).reshape(-1, 2).T.copy()
    kinds = np.array([variable.cat for variable in variables], dtype=object)
    is_binary = kinds == pulp.LpBinary  # PuLP 3.3 leaves it so if it is set after the fact
    lower[is_binary], upper[is_binary] = lower[is_binary].clip(min=0), upper[is_binary].clip(max=1)
    is_integer = is_binary | (kinds == pulp.LpInteger)
    return LinearModel(costs, offset, lower, upper, is_integer, rows), column


def named_model_of(problem: Any, renames_twins: bool = False) -> NamedModel:
    """A copy of a user's model. Parts that it cannot hold raise `InputError`."""
    if not isinstance(problem, pulp.LpProblem):
        raise InputError(
            f"a MILP is made from a pulp.LpProblem, not from a {type(problem).__name__}; "
            "load an MPS or LP file with read(...)"
        )
    if has_sos(problem):
        raise InputError(
            "the model has special ordered sets (SOS), which cannot be honoured: "
            "state them with binary variables"
        )
    variables = problem.variables()
    for name, count in Counter(variable.name for variable in variables).most_common(1):
        if count > 1 and not renames_twins:
            raise InputError(f"{count} variables are called {name}: give each a name of its own")
    for variable in variables:
        if variable.cat not in (pulp.LpContinuous, pulp.LpInteger, pulp.LpBinary):
            raise InputError(
                f"the variable {variable.name} is of the category {variable.cat!r}, "
                "but only continuous, integer and binary ones can be honoured"
            )
    model, names = linear_model_of(problem)[0], _distinct(each.name for each in variables)
    rows = [row.name or f"_C{number}" for number, row in enumerate(constraints_of(problem), 1)]
    return NamedModel(model, _sign_of(problem) < 0, names, rows)


def _distinct(names: Iterable[str]) -> list[str]:
    """A repeat gets a number after a space, which PuLP allows in no name."""
    counts: Counter[str] = Counter()
    distinct = []
    for name in names:
        counts[name] += 1
        distinct.append(name if counts[name] == 1 else f"{name} ({counts[name]})")
    return distinct


def _sign_of(problem: pulp.LpProblem) -> int:
    return -1 if problem.sense == pulp.LpMaximize else 1


def _rows_of(
    constraints: Sequence[Any], column: dict[int, int], deadline: Deadline | None = None
) -> Rows:
    starts, columns, coefficients = [0], [], []
    limits = []
    for constraint in (deadline or Deadline()).guard(constraints):
        limits.append(limits_of(constraint))
        for variable, coefficient in constraint.items():
            columns.append(column[_key_of(variable)])
            coefficients.append(coefficient)
        starts.append(len(columns))
    lower, upper = np.array(limits, dtype=float).reshape(-1, 2).T.copy()
    return Rows(
        lower,
        upper,
        np.array(starts, dtype=np.int64),
        np.array(columns, dtype=np.int64),
        np.array(coefficients, dtype=float),
    )


def constraints_of(problem: pulp.LpProblem) -> list[Any]:
    constraints = problem.constraints
    return constraints() if callable(constraints) else list(constraints.values())


def limits_of(item: Any) -> tuple[float, float]:
    """The bounds of a variable or a row. PuLP writes an open one as None."""
    lower, upper = item.getLb(), item.getUb()
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
