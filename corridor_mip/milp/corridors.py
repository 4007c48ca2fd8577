"""The paper's two devices for a MILP: fix variables, or add a row."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.milp.problem.inputs import name_of_variable, variables_in
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.solver.linear_model import LinearModel

_NAMES_SHOWN = 4


class _ModelCorridor:
    def contains(self, problem: Any, incumbent: Any, solution: Any) -> bool:
        """Whether `solution` is feasible for `problem`, and in the corridor around `incumbent`."""
        if not isinstance(problem, MILP):
            raise InputError(f"{self!r} is a corridor for a MILP, not for {problem!r}")
        model = problem._model
        old, new = (model.rounded(problem._values_of(each)) for each in (incumbent, solution))
        return math.isfinite(problem.objective(solution)) and self._allows(problem, old != new)

    def _allows(self, problem: MILP, is_changed: Bools) -> bool:
        raise NotImplementedError

    def _imposed(self, problem: MILP, incumbent: Floats) -> LinearModel:
        """The model of the corridor. It is the problem's own if the corridor excludes nothing."""
        raise NotImplementedError


@dataclass(frozen=True, repr=False)
class VariableCorridor(_ModelCorridor):
    """The solutions of a `MILP` in which all other integer variables keep the incumbent's value.

    Continuous variables are always free.

    Parameters
    ----------
    free
        PuLP's variables or their names, in a list or in lists and dicts of any depth.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> cm.VariableCorridor(free=["open_3", "open_4"])
    VariableCorridor(free=['open_3', 'open_4'])
    """

    free: Any

    def __post_init__(self) -> None:
        names = (name_of_variable(variable, "free") for variable in variables_in(self.free))
        object.__setattr__(self, "free", tuple(dict.fromkeys(names)))

    def __repr__(self) -> str:
        names = [*map(repr, self.free)]
        if len(names) > _NAMES_SHOWN:
            names[2:-1] = [f"... {len(names) - 3} more ..."]
        return f"VariableCorridor(free=[{', '.join(names)}])"

    def _is_fixed(self, problem: MILP) -> Bools:
        is_fixed = problem._model.is_integer.copy()
        is_fixed[problem._columns_of(self.free, "free")] = False
        return is_fixed

    def _allows(self, problem: MILP, is_changed: Bools) -> bool:
        return not (is_changed & self._is_fixed(problem)).any()

    def _imposed(self, problem: MILP, incumbent: Floats) -> LinearModel:
        model, is_fixed = problem._model, self._is_fixed(problem)
        if not is_fixed.any():
            return model
        lower, upper = (np.where(is_fixed, incumbent, side) for side in (model.lower, model.upper))
        return replace(model, lower=lower, upper=upper)


@dataclass(frozen=True)
class HammingCorridor(_ModelCorridor):
    """The solutions of a `MILP` in which at most `width` binary variables change.

    It takes one added row, as in local branching (Fischetti and Lodi, 2003). General integer and
    continuous variables are always free.

    Parameters
    ----------
    width
        The most binary variables that may differ from the incumbent.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> cm.HammingCorridor(width=10)
    HammingCorridor(width=10)
    """

    width: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", whole_number(self.width, "width"))

    def _allows(self, problem: MILP, is_changed: Bools) -> bool:
        return bool((is_changed & _is_binary(problem._model)).sum() <= self.width)

    def _imposed(self, problem: MILP, incumbent: Floats) -> LinearModel:
        model = problem._model
        binaries = np.flatnonzero(_is_binary(model))
        if len(binaries) <= self.width:
            return model
        # The sum of x over those that are 0, and of 1 - x over those that are 1.
        at_one = incumbent[binaries]
        rows = model.rows.with_row(binaries, 1 - 2 * at_one, self.width - at_one.sum())
        return replace(model, rows=rows)


def _is_binary(model: LinearModel) -> Bools:
    return model.is_integer & (model.lower == 0) & (model.upper == 1)
