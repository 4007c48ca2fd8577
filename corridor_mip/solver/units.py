"""Counts a model's continuous quantities in larger units, as a person would count in thousands."""

import math
from dataclasses import dataclass, replace

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.conditioning import is_well_scaled
from corridor_mip.solver.highs import Exchange
from corridor_mip.solver.linear_model import LinearModel

# A larger unit than this needs would only widen HiGHS's tolerances, in the user's terms.
_COMFORTABLE_QUANTITY = 2.0**17


@dataclass(frozen=True)
class Units:
    """The same `model` with each variable counted in its unit, a power of two."""

    model: LinearModel
    sizes: Floats

    @classmethod
    def none(cls, model: LinearModel) -> "Units":
        return cls(model, np.ones(len(model.costs)))

    @classmethod
    def of(cls, model: LinearModel) -> "Units":
        """One unit for all. It makes no quantity smaller than 1, which a tolerance could hide."""
        rows, owners = model.rows, model.rows.row_of_entry
        is_continuous = ~model.is_integer & (model.lower < model.upper)
        is_amount = is_continuous[rows.columns]
        weights = np.zeros(len(rows.lower))  # of the continuous variables in each row
        np.maximum.at(weights, owners[is_amount], np.abs(rows.coefficients[is_amount]))
        with np.errstate(divide="ignore", invalid="ignore"):
            stated = [side / weights for side in (rows.lower, rows.upper)]
            stated.append((rows.coefficients / weights[owners])[~is_amount])
        stated += [model.lower[is_continuous], model.upper[is_continuous]]
        quantities = np.abs(np.concatenate(stated))
        quantities = quantities[np.isfinite(quantities) & (quantities > 0)]
        wanted = min(
            quantities.min(initial=math.inf), quantities.max(initial=0) / _COMFORTABLE_QUANTITY
        )
        if wanted < 2:
            return cls.none(model)
        unit = 2.0 ** math.floor(math.log2(wanted))
        sizes, divisors = np.where(is_continuous, unit, 1.0), np.where(weights > 0, unit, 1.0)
        rows = rows._replace(
            lower=rows.lower / divisors,
            upper=rows.upper / divisors,
            coefficients=rows.coefficients * sizes[rows.columns] / divisors[owners],
        )
        lower, upper = model.lower / sizes, model.upper / sizes
        return cls(
            replace(model, costs=model.costs * sizes, lower=lower, upper=upper, rows=rows), sizes
        )

    @property
    def are_well_scaled(self) -> bool:
        return is_well_scaled(self.model)

    def measured(self, values: Floats | None) -> Floats | None:
        return None if values is None else values / self.sizes

    def restored(self, answer: Answer) -> Answer:
        values = None if answer.values is None else answer.values * self.sizes
        return replace(answer, values=values, found=[each * self.sizes for each in answer.found])

    def relay(self, exchange: Exchange) -> Exchange:
        return exchange._replace(
            take_solution=lambda values: exchange.take_solution(values * self.sizes),
            offer=lambda: self.measured(exchange.offer()),
        )
