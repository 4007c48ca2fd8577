"""The limits of a search, and the stop rules that they stand for."""

from dataclasses import dataclass

from corridor_mip.core.arrays import real_number, whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.core.protocols import StopRule, sign_of
from corridor_mip.core.results import SearchState


@dataclass(frozen=True)
class Limits:
    """The arguments of `solve` that end a search. The first to be met ends it."""

    time_limit: float | None = None
    max_iterations: int | None = None
    patience: int | None = None
    target: float | None = None
    stop: StopRule | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            real_number(self.time_limit, "time_limit", minimum=0)
        if self.max_iterations is not None:
            whole_number(self.max_iterations, "max_iterations")
        if self.patience is not None:
            whole_number(self.patience, "patience", minimum=1)
        if self.target is not None:
            real_number(self.target, "target")
        if self.stop is not None and not callable(self.stop):
            raise InputError(f"stop must be a function of the search state, not {self.stop!r}")

    @property
    def is_open_ended(self) -> bool:
        """Whether the defaults have to apply. A target alone may never be reached."""
        limits = (self.time_limit, self.max_iterations, self.patience, self.stop)
        return all(limit is None for limit in limits)

    def reason_to_stop(self, state: SearchState) -> str | None:
        """The first rule that `state` meets. The time limit is left to the search's deadline."""
        sign = sign_of(state.problem)
        if self.target is not None and sign * state.best_objective <= sign * self.target:
            return "target"
        if self.max_iterations is not None and state.iteration >= self.max_iterations:
            return "max_iterations"
        if self.patience is not None and state.stalled_iterations >= self.patience:
            return "no_improvement"
        if self.stop is not None and self.stop(state):
            return "stop_rule"
        return None
