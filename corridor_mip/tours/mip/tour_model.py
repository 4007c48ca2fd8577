"""The PuLP model of a corridor, as users see it and add to it."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from corridor_mip.core.errors import InputError
from corridor_mip.solver.pulp_model import linear
from corridor_mip.tours.problem.cities import Cities

# What a variable has and an expression lacks.
_OF_A_VARIABLE = {
    *("lowBound", "upBound", "cat", "varValue", "getLb", "getUb", "bounds", "positive"),
    *("setInitialValue", "fixValue", "unfixValue", "isFixed", "isBinary", "isInteger"),
}


class LpProblem(pulp.LpProblem):
    """PuLP's problem, which also takes True and False as rows.

    They are what Python's ``sum(...) == 1`` gives where a corridor leaves none of its arcs.
    """

    has_false_row = False

    def __iadd__(self, other: Any) -> "LpProblem":
        row, name = other if isinstance(other, tuple) else (other, None)
        if not isinstance(row, bool | np.bool_):
            return super().__iadd__(other)
        self.addConstraint(row, name)
        return self

    def addConstraint(self, constraint: Any, name: str | None = None) -> Any:
        if isinstance(constraint, bool | np.bool_):
            self.has_false_row |= not constraint
            constraint = linear([]) == int(not constraint)
        return super().addConstraint(constraint, name)


class _ZeroedVariable(pulp.LpAffineExpression):
    """The constant 0. Code that treats it as a variable gets a real one, which a row holds at 0."""

    def __init__(self, variable: Callable[[], pulp.LpVariable]) -> None:
        super().__init__(getattr(linear([]), "_expr", None))  # PuLP 4, or 3.3
        self._variable = variable

    def __getattribute__(self, name: str) -> Any:
        if name in _OF_A_VARIABLE:
            return getattr(self._variable(), name)
        return super().__getattribute__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _OF_A_VARIABLE:
            setattr(self._variable(), name, value)
        else:
            super().__setattr__(name, value)


class _ByCity(dict[Any, Any]):
    """Variables keyed by indices, which also answers to labels."""

    def __init__(self, look_up: Callable[[Any], Any]) -> None:
        super().__init__()
        self._look_up = look_up

    def __missing__(self, key: Any) -> Any:
        return self._look_up(key)


class TourModel:
    """The PuLP model of one corridor.

    Attributes
    ----------
    problem : pulp.LpProblem
        Make variables with ``problem.add_variable``, add rows with ``problem += row``, and add
        costs with ``problem.objective += terms``.
    x : dict
        ``x[i, j]`` is 1 if the route goes from city i straight to j. Iterating gives the arcs
        that the corridor allows; any other arc reads as 0. Where DFJ models symmetric costs by
        edges, only ``i < j`` occurs. ``x[i, i]`` is 1 if the optional city i is left out. It is no
        arc, so iterating does not give it.
    u : dict
        ``u[i]`` is the position of city i in the route, from 0. It is 0 for a city that is left
        out. DFJ has no `u`.

    Both are keyed by indices, and answer to labels too.
    """

    def __init__(self, name: str, cities: Cities) -> None:
        self.problem = LpProblem(name, pulp.LpMinimize)
        self.x: dict[Any, Any] = _ByCity(self._arc)
        self.u: dict[Any, Any] = _ByCity(self._position)
        self._cities = cities
        self._loops: dict[int, pulp.LpVariable] = {}  # which the builder fills in
        self._zeroed: dict[tuple[int, int], pulp.LpVariable] = {}

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the model as an ``.lp`` or ``.mps`` file, by the extension of `path`."""
        writers = {".lp": self.problem.writeLP, ".mps": self.problem.writeMPS}
        suffix = Path(path).suffix.lower()
        if suffix not in writers:
            raise InputError(f"a model is written as .lp or .mps, not as {os.fspath(path)!r}")
        writers[suffix](os.fspath(path))

    def _arc(self, arc: Any) -> Any:
        """A zeroed variable is never created. Asking for one gives the constant 0."""
        if not isinstance(arc, tuple) or len(arc) != 2:
            raise InputError(f"x is indexed by two cities, not by {arc!r}")
        tail, head = (self._cities.index(city, "a city of x") for city in arc)
        if (tail, head) in self.x:
            return self.x[tail, head]
        if tail == head and tail in self._loops:
            return self._loops[tail]
        return _ZeroedVariable(lambda: self._zeroed_variable(tail, head))

    def _zeroed_variable(self, tail: int, head: int) -> pulp.LpVariable:
        if (tail, head) not in self._zeroed:
            x = self.problem.add_variable(f"x_{tail}_{head}", 0, 1, pulp.LpInteger)
            self.problem.addConstraint(x == 0, f"zeroed_{tail}_{head}")
            self._zeroed[tail, head] = x
        return self._zeroed[tail, head]

    def _position(self, city: Any) -> Any:
        if not self.u:
            raise InputError("this model has no variables u")
        return self.u[self._cities.index(city, "a city of u")]
