"""The duals and reduced costs of a linear program."""

from contextlib import suppress
from typing import NamedTuple

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import CorridorError
from corridor_mip.solver.conditioning import loosened
from corridor_mip.solver.highs import Highs
from corridor_mip.solver.linear_model import LinearModel


class Prices(NamedTuple):
    duals: Floats
    reduced_costs: Floats


def prices_at(model: LinearModel, optimum: Floats, deadline: Deadline) -> Prices | None:
    """For the rows as they are written, which a search rescales. None if HiGHS gives none."""
    for form in filter(None, [model, loosened(model)]):
        with suppress(CorridorError):  # it refuses coefficients from 1e15 on
            answer = Highs(form).solve(deadline, start=optimum)
            if answer.duals is not None and answer.reduced_costs is not None:
                return Prices(answer.duals, answer.reduced_costs)
    return None
