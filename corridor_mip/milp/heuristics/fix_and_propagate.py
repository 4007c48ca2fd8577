"""Fixes the integer variables in an order that it learns from the rows that earlier passes broke.

The variables of a broken row come earlier in the next pass, and try other values. That is squeaky
wheel optimisation (Joslin and Clements, 1999), with the fading scores of a SAT solver.
"""

import math

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.heuristics.budget import Budget
from corridor_mip.milp.heuristics.propagation import Domains
from corridor_mip.milp.problem.sparse_model import SparseModel, by_rows, nearest_to_zero

_FADING = 0.9
_ENTRIES_PER_PASS = 1e5  # stands for the work in Python around a pass


class FixAndPropagate:
    """Each run goes on from the last. After a pass that broke nothing, it begins afresh.

    Attributes
    ----------
    broken
        The fewest rows that a pass of the latest run broke.
    """

    def __init__(self, model: SparseModel, rng: np.random.Generator) -> None:
        self._model, self._rng = model, rng
        self._rows_of_columns = (by_rows(model) != 0).T
        self._row_weights = np.diff(model.rows.starts).clip(min=1) ** -0.5
        self.broken = math.inf
        self._begin(at_upper=True)  # a 1 decides more than a 0

    def run(self, budget: Budget) -> Floats:
        """The point that broke the fewest rows. Its continuous values are only guesses."""
        model, integers = self._model, np.flatnonzero(self._model.is_integer)
        best, self.broken = self._wanted, math.inf
        while budget.allows(_ENTRIES_PER_PASS + len(model.rows.indices)):
            domains = Domains(model)
            domains.fix(integers[np.argsort(-self._scores[integers])], self._wanted, budget)
            point, broken = self._wanted.clip(*domains.bounds), domains.is_given_up.sum()
            if broken < self.broken:
                best, self.broken = point, broken
            if not broken:
                self._begin(at_upper=self._rng.random() < 0.5)
                break
            self._learn(point, self._rows_of_columns @ (domains.is_given_up * self._row_weights))
        return best

    def _begin(self, at_upper: bool) -> None:
        model = self._model
        is_raised = at_upper & model.is_integer & np.isfinite(model.upper)
        self._wanted = np.where(is_raised, model.upper, nearest_to_zero(model))
        self._scores = 1e-6 * self._noise()

    def _learn(self, point: Floats, blame: Floats) -> None:
        self._scores = _FADING * self._scores + (blame + 1e-7) * self._noise()
        other = np.where(self._noise() < 0.5, self._model.lower, self._model.upper)
        self._wanted = np.where((blame > 0) & np.isfinite(other), other, point)

    def _noise(self) -> Floats:
        return self._rng.random(len(self._model.costs))
