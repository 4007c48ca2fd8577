"""What the parts of ``auto`` share."""

import warnings
from itertools import count

from corridor_mip.core import clock
from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.milp.auto.incumbent import Incumbent
from corridor_mip.milp.auto.tally import Tally
from corridor_mip.milp.heuristics.budget import Budget
from corridor_mip.milp.problem.sparse_model import sparse_model_of
from corridor_mip.solver.cp_sat import CpSat

_SECONDS_PER_JOB = 0.2  # where the clock may not decide


class Context:
    """`model` has the user's variables, and rows that allow the same solutions as theirs."""

    def __init__(self, search: Search, workers: Workers, incumbent: Incumbent) -> None:
        self.search, self.workers, self.incumbent = search, workers, incumbent
        self.model = sparse_model_of(incumbent.milp._conditioned)
        self.tally = Tally(search.rng)
        has_cp_sat = CpSat.is_installed() and not search.is_repeatable
        self._cp_sat = CpSat() if has_cp_sat else None
        self._started, self._jobs = clock.now(), count()

    @property
    def seconds_so_far(self) -> float:
        if self.search.is_repeatable:
            return _SECONDS_PER_JOB * len(self.search.history)
        return clock.now() - self._started

    @property
    def cp_sat(self) -> CpSat | None:
        """None if it is not installed, has failed, or could not answer in the time left."""
        cp_sat = self._cp_sat
        return cp_sat if cp_sat and cp_sat.can_answer(self.workers.deadline) else None

    def budget(self, seconds: float) -> Budget:
        return Budget(self.workers.deadline, seconds, self.search.is_repeatable)

    def close(self) -> None:
        if self._cp_sat is not None:
            failure = self._cp_sat.failure
            self._cp_sat.close()
            if failure is not None:
                warnings.warn(
                    f"CP-SAT's process failed ({failure}); the search went on without it",
                    stacklevel=2,
                )

    def seed(self) -> int:
        return int(self.search.rng.integers(2**31))

    def job_name(self) -> str:
        return f"job {next(self._jobs)}"
