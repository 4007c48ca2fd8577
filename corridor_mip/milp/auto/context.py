"""What the parts of ``auto`` share."""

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
        self.cp_sat = CpSat() if has_cp_sat else None
        self._started, self._jobs = clock.now(), count()

    @property
    def seconds_so_far(self) -> float:
        if self.search.is_repeatable:
            return _SECONDS_PER_JOB * len(self.search.history)
        return clock.now() - self._started

    def budget(self, seconds: float) -> Budget:
        return Budget(self.workers.deadline, seconds, self.search.is_repeatable)

    def close(self) -> None:
        if self.cp_sat is not None:
            self.cp_sat.close()

    def seed(self) -> int:
        return int(self.search.rng.integers(2**31))

    def job_name(self) -> str:
        return f"job {next(self._jobs)}"
