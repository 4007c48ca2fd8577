"""Paces one run of a population, so that it has converged when its time or generations are up."""

import math
from dataclasses import dataclass

from corridor_mip.workers.budget import Budget


@dataclass(frozen=True)
class Settings:
    reserve: float = 0.03  # of the run's time, in which the last differences are bred out
    fewest_rounds: int = 8  # with fewer, the workers' tours would hardly meet
    most_overhead: float = 0.12  # of a round, spent on anything but breeding
    open_ended_generations: int = 3  # in a round, if the run has no end on the clock
    initial_generations: int = 6  # take about as long as making the first tours


SETTINGS = Settings()


class Pacing:
    """The workers exchange their tours after each round of a few generations.

    Attributes
    ----------
    generations
        Of the next round. Short rounds keep mates fresh, and long ones make up for a slow executor.
    core_seconds
        Of the run so far.
    """

    def __init__(self, generations: int, budget: Budget, initial_seconds: float) -> None:
        self._budget, self._has_end = budget, budget.seconds_left < math.inf
        self.generations = 1 if self._has_end else SETTINGS.open_ended_generations
        self.core_seconds = initial_seconds
        self._generation_seconds = initial_seconds / SETTINGS.initial_generations
        self._left, self._most = generations, generations // SETTINGS.fewest_rounds
        self._reserve = SETTINGS.reserve * budget.seconds_left if self._has_end else 0.0

    def entropy_share(self, workers: int) -> float:
        """How much of its entropy the population has to lose in the next round."""
        by_time = self._generation_seconds / workers / self._seconds_left()
        return min(1.0, self.generations * max(1 / max(1, self._left), by_time))

    def note_round(self, workers: int, seconds: float, breeding_seconds: float) -> None:
        self.core_seconds += workers * seconds
        self._generation_seconds = workers * seconds / self.generations
        self._left -= self.generations
        if self._has_end:
            each = max(breeding_seconds, 1e-9) / self.generations
            wanted = (seconds - breeding_seconds) * (1 / SETTINGS.most_overhead - 1) / each
            affordable = self._seconds_left() / SETTINGS.fewest_rounds / each
            self.generations = max(1, math.ceil(min(wanted, affordable, self._most)))

    def _seconds_left(self) -> float:
        return max(self._budget.seconds_left - self._reserve, 1e-9)
