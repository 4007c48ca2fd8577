"""What the jobs of ``auto`` share."""

import warnings

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.groups import groupings_by_name
from corridor_mip.milp.auto.incumbent import Incumbent
from corridor_mip.milp.auto.neighbourhoods import View
from corridor_mip.milp.auto.sizing import StepSeconds
from corridor_mip.milp.heuristics.by_cp_sat import suits_cp_sat
from corridor_mip.milp.heuristics.effort import seconds_for
from corridor_mip.milp.problem.sparse_model import sparse_model_of
from corridor_mip.solver.cp_sat import CpSat
from corridor_mip.workers.scheduler import Scheduler


class Context:
    """Only the thread that called `solve` changes it. Tasks may read `model` and `budget`.

    Attributes
    ----------
    model
        It has the user's variables, and rows that allow the same solutions as theirs.
    unit_seconds
        About what PDHG needs on it. Other work is measured in that.
    relaxed, reduced_costs
        PDHG's latest estimate, if it has one.
    to_complete
        A point whose continuous variables should be solved for.
    stalled_steps
        The corridors that have been searched since one gained anything.
    """

    def __init__(self, scheduler: Scheduler, incumbent: Incumbent) -> None:
        self.scheduler, self.budget, self.incumbent = scheduler, scheduler.budget, incumbent
        self.rng = scheduler.search.rng
        model = self.model = sparse_model_of(incumbent.milp._conditioned)
        self.unit_seconds = seconds_for(model, self.budget)
        self.relaxed: Floats | None = None
        self.reduced_costs: Floats | None = None
        self.to_complete: Floats | None = None
        self.stalled_steps, self.step_seconds = 0, StepSeconds(int(model.is_integer.sum()))
        self._groupings = groupings_by_name(incumbent.milp.variables, model.is_integer)
        self._has_continuous = bool((~model.is_integer & (model.lower < model.upper)).any())
        self._cp_sat = CpSat() if scheduler.allows_timing and CpSat.is_installed() else None

    @property
    def best(self) -> Floats:
        """For the jobs that come after the first solution."""
        assert self.incumbent.values is not None
        return self.incumbent.values

    @property
    def cp_sat(self) -> CpSat | None:
        """None if it is not installed, has failed, or could not answer in the time left."""
        cp_sat = self._cp_sat
        return cp_sat if cp_sat and cp_sat.can_answer(self.scheduler.deadline) else None

    @property
    def may_cp_sat_improve(self) -> bool:
        return self.cp_sat is not None and suits_cp_sat(self.model, self.best)

    def view(self) -> View:
        return View(
            self.model,
            self.rng,
            self.best,
            others=self.incumbent.others,
            relaxed=self.relaxed,
            reduced_costs=self.reduced_costs,
            groups=self.incumbent.milp._groups,
            groupings=self._groupings,
        )

    def take_unfinished(self, values: Floats, source: str) -> float | None:
        """As `Incumbent.take`, for a point whose continuous variables may not be at their best."""
        gain = self.incumbent.take(values, source)
        if gain and self._has_continuous:
            self.to_complete = self.incumbent.values
        return gain

    def seed(self) -> int:
        return int(self.rng.integers(2**31))

    def close(self) -> None:
        if self._cp_sat is not None:
            failure = self._cp_sat.failure
            self._cp_sat.close()
            if failure is not None:
                warnings.warn(
                    f"CP-SAT's process failed ({failure}); the search went on without it",
                    stacklevel=2,
                )
