"""Fixes the integer variables in an order that it learns from the rows that earlier passes broke.

The variables of a broken row come earlier in the next pass, and some of them try other values. That
is squeaky wheel optimisation (Joslin and Clements, 1999).
"""

import math
from dataclasses import dataclass

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.heuristics.propagation import Domains
from corridor_mip.milp.problem.sparse_model import SparseModel, by_rows
from corridor_mip.workers.budget import Budget


@dataclass(frozen=True)
class Settings:
    shared_blame: float = 0.3  # for the variables of neighbouring rows, which may have forced it
    chance_of_new_value: float = 0.3  # a new order alone would often repeat the same break
    operations_per_pass: float = 1e5  # stands for the work in Python around a pass


SETTINGS = Settings()


def fix_and_propagate(
    model: SparseModel,
    wanted: Floats,
    budget: Budget,
    rng: np.random.Generator,
    is_shuffled: bool = False,
) -> Floats:
    """The point of the pass that broke the fewest rows. Its continuous values are only guesses.

    Unless they are shuffled, the columns begin in their own order, which often follows time.
    """
    count, integers = len(model.costs), np.flatnonzero(model.is_integer)
    pattern, lengths = (by_rows(model) != 0).astype(float), np.diff(model.rows.starts).clip(min=1)
    scores = 1e-6 * rng.random(count) * is_shuffled
    best, fewest = wanted, math.inf
    while fewest and budget.allows(SETTINGS.operations_per_pass + 4 * len(model.rows.indices)):
        domains = Domains(model)
        domains.fix(integers[np.argsort(-scores[integers], kind="stable")], wanted, budget)
        point, is_broken = wanted.clip(*domains.bounds), domains.is_given_up
        if is_broken.sum() < fewest:
            best, fewest = point, int(is_broken.sum())
        blame = (is_broken / np.sqrt(lengths)) @ pattern
        shared = (pattern @ (blame > 0) / lengths**1.5) @ pattern
        scores += (blame + SETTINGS.shared_blame * shared) * rng.random(count)
        bound = np.where(rng.random(count) < 0.5, model.lower, model.upper)
        is_drawn = rng.random(count) < SETTINGS.chance_of_new_value
        wanted = np.where((blame > 0) & np.isfinite(bound) & is_drawn, bound, point)
    return best
