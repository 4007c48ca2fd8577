"""The public class."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Floats, Ints
from corridor_mip.core.errors import InputError
from corridor_mip.core.results import solution_in
from corridor_mip.milp.problem.feasibility import TOLERANCE, Checker
from corridor_mip.milp.problem.inputs import (
    name_of_variable,
    require_numbers,
    values_of,
    variables_in,
)
from corridor_mip.solver.conditioning import conditioned
from corridor_mip.solver.linear_model import LinearModel, NamedModel

Solution = dict[str, float]


class MILP:
    """A mixed-integer linear program. A solution is a dict from each variable's name to its value.

    A solution keeps the bounds, integrality and rows to within 1e-6, and keeps the rows with its
    integer variables rounded.

    Parameters
    ----------
    problem
        A ``pulp.LpProblem``. It is copied and never changed. `read` gives the MILP of an MPS or LP
        file, and passing that here adds `groups` to it.
    groups
        Variables that belong together, such as those of one day or one machine: a list of groups,
        or a dict whose values are groups. Each holds variables or their names. ``"auto"`` frees
        some groups at a time, and prefers those that stand next to each other.

    Attributes
    ----------
    variables
        The names, in the model's order.
    maximize
        Whether the objective is to be maximised.

    Examples
    --------
    >>> import pulp
    >>> import corridor_mip as cm
    >>> model = pulp.LpProblem("bakery", pulp.LpMaximize)
    >>> bread, cake = (model.add_variable(name, 0, cat="Integer") for name in ("bread", "cake"))
    >>> model += 3 * bread + 5 * cake
    >>> model += 2 * bread + 3 * cake <= 11
    >>> result = cm.solve(cm.MILP(model))
    >>> result.solution, result.objective, result.is_optimal
    ({'bread': 1, 'cake': 3}, 18, True)
    """

    def __init__(self, problem: Any, *, groups: Iterable[Any] | None = None) -> None:
        if isinstance(problem, MILP):
            problem = problem._named
        elif not isinstance(problem, NamedModel):
            from corridor_mip.solver.pulp_model import named_model_of

            problem = named_model_of(problem)
        require_numbers(problem)
        self._named: NamedModel = problem
        self.variables, self.maximize = tuple(problem.variables), problem.maximize
        self._column = {name: column for column, name in enumerate(self.variables)}
        self._model = _with_whole_bounds(problem.model)
        self._groups = [] if groups is None else self._groups_of(groups)
        self._names_conflicts = True  # which takes time, and is of no use if nobody reads the error
        self._latest: tuple[Solution, float] | None = None

    def __repr__(self) -> str:
        model = self._model
        sizes = f"{len(model.costs)} variables, {model.is_integer.sum()} of them integer"
        return f"MILP({sizes}, {len(model.rows.lower)} rows)"

    def objective(self, solution: Mapping[Any, float]) -> float:
        """The value of `solution`; infinitely bad if it is infeasible."""
        if (known := self._recalled(solution)) is not None:
            return known
        values = self._values_of(solution)
        if not self._checker.is_feasible(values):
            return -math.inf if self.maximize else math.inf
        return self._in_own_terms(self._model.value_at(values))

    def check(self, solution: Mapping[Any, float]) -> Solution:
        """The `solution` by names. It may be given by PuLP's variables, and must have them all."""
        if self._recalled(solution) is not None:
            return solution  # type: ignore[return-value]
        return self._dict_of(self._values_of(solution))

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._model)

    @cached_property
    def _conditioned(self) -> LinearModel:
        return conditioned(self._model)

    @property
    def _is_linear_program(self) -> bool:
        """It is also one if all its integer variables are fixed."""
        return not self._conditioned.is_integer.any()

    @cached_property
    def _has_integral_values(self) -> bool:
        return self._model.has_integral_costs and self._model.offset % 1 == 0

    def _in_own_terms(self, cost: float) -> float:
        """A value of the model to minimise, in the user's sense, and as an int if all are."""
        value = (-cost if self.maximize else cost) + 0.0
        is_integral = (
            self._has_integral_values and abs(value) < LARGEST_EXACT_INTEGER and value % 1 == 0
        )
        return int(value) if is_integral else value

    def _solution_of(self, values: Floats) -> Solution:
        """For the search's own values, whose value is worked out here, while they are an array."""
        solution = self._dict_of(values)
        if self._checker.is_feasible(values):
            self._latest = solution.copy(), self._in_own_terms(self._model.value_at(values))
        return solution

    def _recalled(self, solution: Any) -> float | None:
        """Comparing two large dicts takes a small part of the time that reading one does."""
        latest = self._latest
        return latest[1] if latest and type(solution) is dict and solution == latest[0] else None

    def _dict_of(self, values: Floats) -> Solution:
        whole = np.round(values)
        is_integral = self._model.is_integer & (np.abs(values - whole) <= TOLERANCE)
        is_integral &= np.abs(whole) < LARGEST_EXACT_INTEGER
        entries = values.astype(object)
        entries[is_integral] = whole[is_integral].astype(np.int64)
        return dict(zip(self.variables, entries.tolist(), strict=True))

    def _values_of(self, solution: Any, is_partial: bool = False) -> Floats:
        """In the model's order. A partial solution has NaN where it gives no value."""
        values = values_of(solution_in(solution), self._column)
        if not is_partial and np.isnan(values).any():
            name = self.variables[np.isnan(values).argmax()]
            raise InputError(f"the solution has no value for the variable {name}")
        return values

    def _columns_of(self, variables: Any, what: str) -> Ints:
        names = [name_of_variable(variable, what) for variable in variables_in(variables)]
        if unknown := [name for name in names if name not in self._column]:
            raise InputError(f"{what} has {unknown[0]!r}, which is no variable of the model")
        return np.array([self._column[name] for name in names], dtype=np.int64)

    def _groups_of(self, groups: Any) -> list[Ints]:
        if isinstance(groups, str) or not isinstance(groups, Iterable):
            raise InputError(f"groups must be a list or a dict of groups, not {groups!r:.60}")
        named = groups.items() if isinstance(groups, Mapping) else enumerate(groups)
        columns = [self._columns_of(group, f"the group {key!r}") for key, group in named]
        return [group for group in columns if len(group)]


def _with_whole_bounds(model: LinearModel) -> LinearModel:
    """An integer variable's bounds rounded inwards, and limits from 1e20 on taken as none."""
    lower, upper = _opened(model.lower, model.upper)
    row_lower, row_upper = _opened(model.rows.lower, model.rows.upper)
    return replace(
        model,
        lower=np.where(model.is_integer, np.ceil(lower - TOLERANCE), lower),
        upper=np.where(model.is_integer, np.floor(upper + TOLERANCE), upper),
        rows=model.rows._replace(lower=row_lower, upper=row_upper).keeping(
            model.rows.coefficients != 0
        ),
    )


def _opened(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    return np.where(lower <= -1e20, -math.inf, lower), np.where(upper >= 1e20, math.inf, upper)
