"""A small set of rows that is enough to make a model infeasible.

HiGHS's own `getIis` looks only at the LP relaxation, and cannot be interrupted.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.linear_model import LinearModel, Rows
from corridor_mip.solver.model_solver import ModelSolver

_SHARE_PER_SOLVE = 0.2  # of the time left, since a part of a model can be harder than the whole


class Conflict(NamedTuple):
    rows: Ints
    needs_integrality: bool


def conflict_in(model: LinearModel, deadline: Deadline) -> Conflict:
    """Drop halves of an infeasible model's rows, then quarters, and so on, while it stays so.

    The rows that are left at the deadline are infeasible too, but may be more than are needed.
    """
    rows, relaxed = (
        np.arange(len(model.rows.lower)),
        replace(model, is_integer=model.is_integer & False),
    )
    needs_integrality = not _is_infeasible(relaxed, rows, deadline)
    model, size = model if needs_integrality else relaxed, len(rows)
    while size > 1 and not deadline.has_passed():
        size = (min(size, len(rows)) + 1) // 2
        for chunk in np.split(rows, np.arange(size, len(rows), size)):
            if deadline.has_passed():
                break
            if _is_infeasible(model, rest := np.setdiff1d(rows, chunk), deadline):
                rows = rest
    return Conflict(rows, needs_integrality and bool(_part(model, rows).is_integer.any()))


def _is_infeasible(model: LinearModel, rows: Ints, deadline: Deadline) -> bool:
    part, patience = _part(model, rows), deadline.within(_SHARE_PER_SOLVE * deadline.remaining())
    return bool(len(part.costs)) and ModelSolver(part).solve(patience).status == "infeasible"


def _part(model: LinearModel, chosen: Ints) -> LinearModel:
    """These rows and their variables, without costs."""
    rows = model.rows
    is_kept = np.isin(rows.row_of_entry, chosen)
    used, columns = np.unique(rows.columns[is_kept], return_inverse=True)
    starts = np.concatenate([[0], np.diff(rows.starts)[chosen].cumsum()])
    rows = Rows(rows.lower[chosen], rows.upper[chosen], starts, columns, rows.coefficients[is_kept])
    bounds = model.lower[used], model.upper[used]
    return LinearModel(np.zeros(len(used)), 0.0, *bounds, model.is_integer[used], rows)
