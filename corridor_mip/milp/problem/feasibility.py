"""What counts as a solution of a MILP."""

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.solver.linear_model import ROW_ROUNDING, LinearModel

# Of bounds, integrality and rows. It is HiGHS's own, and that of most other solvers.
TOLERANCE = 1e-6


class Checker:
    """Holds values against the rows, bounds and integrality of one model."""

    def __init__(self, model: LinearModel) -> None:
        # Late, since the command imports every kind of problem, and SciPy takes a while.
        from corridor_mip.milp.problem.sparse_model import matrix_of

        rows, self.model = model.rows, model
        self._matrix = matrix_of(model)
        self._sizes = abs(self._matrix)
        # A row with only small coefficients would otherwise hardly bind.
        self._tolerances = TOLERANCE * np.minimum(1.0, rows.extremes()[1])

    def activities(self, values: Floats) -> Floats:
        return self._matrix @ values

    def violations(self, values: Floats) -> Floats:
        """For each row, by how much it is above its limits (> 0) or below them; 0 if it holds."""
        activities, rows = self.activities(values), self.model.rows
        excess = activities - activities.clip(rows.lower, rows.upper)
        if (np.abs(excess) <= self._tolerances).all():
            return np.zeros_like(excess)
        allowed = self._tolerances + ROW_ROUNDING * (self._sizes @ np.abs(values))
        return np.where(np.abs(excess) <= allowed, 0.0, excess)

    def tidied(self, values: Floats) -> Floats:
        """With whole integer variables, and all within their bounds."""
        model = self.model
        return model.rounded(values).clip(model.lower, model.upper) + 0.0  # -0.0 becomes 0.0

    def is_feasible(self, values: Floats) -> bool:
        """The rows must hold with the integers rounded, so that 1e-6 cannot switch a big-M on."""
        if not np.isfinite(values).all():
            return False
        whole = self.model.rounded(values)
        is_near = np.abs(values - self.tidied(values)) <= TOLERANCE
        return bool(is_near.all()) and not self.violations(whole).any()
