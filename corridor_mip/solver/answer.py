"""What every solve of a linear model returns."""

import math
from dataclasses import dataclass, field
from typing import Literal

from corridor_mip.core.arrays import Floats

Status = Literal[
    "optimal",
    "infeasible",
    "no solution found",
    "unbounded",
    "unbounded or infeasible",
    "stopped",
    "running",
]


@dataclass(frozen=True)
class Answer:
    """A solver's own answer claims nothing. Only `proof.with_proofs` adds a bound or "infeasible".

    Attributes
    ----------
    status
        "infeasible" is a proof, and "no solution found" is the same verdict where it is not to be
        trusted. "optimal" says only that the solver finished: ask `proves`.
    values, found
        The best solution, if any, and others that were met. They have not been checked exactly.
    bound
        No solution is better. It is infinitely weak if nothing is known.
    estimate
        The solver's own figure for that bound.
    duals, reduced_costs
        Of a linear program that was solved, in the scale in which the solver got it.
    """

    status: Status
    values: Floats | None = None
    bound: float = -math.inf
    tolerance: float = 0.0
    estimate: float = -math.inf
    nodes: int = 0
    found: list[Floats] = field(default_factory=list)
    duals: Floats | None = None
    reduced_costs: Floats | None = None

    @property
    def is_finished(self) -> bool:
        return self.status not in ("stopped", "running")

    def proves(self, objective: float) -> bool:
        """Whether a checked solution of this value is best. One that beats the bound refutes it."""
        return math.isfinite(objective) and abs(objective - self.bound) <= self.tolerance
