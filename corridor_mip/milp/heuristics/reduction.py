"""Cuts the model of a corridor down before HiGHS sees it.

Fixing most variables decides many more. HiGHS's presolve finds that too, but takes ten times as
long over it, which on a large model is most of a step.
"""

from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.milp.heuristics.propagation import Domains
from corridor_mip.milp.problem.sparse_model import SparseModel, restricted
from corridor_mip.solver.linear_model import LinearModel


class Reduced(NamedTuple):
    """A small model, and the values of all variables, of which it may change the free ones."""

    model: LinearModel
    is_free: Bools
    values: Floats

    @property
    def start(self) -> Floats:
        return self.values[self.is_free]

    def expanded(self, small_values: Floats) -> Floats:
        values = self.values.copy()
        values[self.is_free] = small_values
        return values


def reduced(model: SparseModel, is_free: Bools, values: Floats) -> Reduced:
    """The corridor around `values`. If they are a solution, its start is one and no dearer."""
    lower, upper = (np.where(is_free, side, values) for side in (model.lower, model.upper))
    domains = Domains(model._replace(lower=lower, upper=upper), around=values)
    domains.fix_unheld()
    lower, upper = domains.bounds
    values, is_free = values.clip(lower, upper), lower < upper
    return Reduced(
        restricted(model._replace(lower=lower, upper=upper), is_free, values)[0], is_free, values
    )
