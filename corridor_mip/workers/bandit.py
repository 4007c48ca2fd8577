"""A multi-armed bandit that shares time among jobs, by what each has gained of late."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Settings:
    # What pays changes as a search goes on, so old results fade.
    memory: float = 0.8  # the weight that an arm's record keeps at each further draw of that arm
    fading: float = 0.985  # and that its rewards keep at each draw of any arm
    gain_memory: float = 0.6  # likewise, of the usual gain, against which each gain is measured
    reward_power: float = 0.7  # below 1, so that one lucky gain does not decide for long

    greed: float = 1.5  # the power of an arm's rate that gives its share of the time
    floor: float = 0.06  # the share of an arm that gains nothing, against that of the best
    failures_to_halve: int = 5  # that floor
    shortest: float = 0.3  # of the median task; many very short ones would cost more than they seem
    loyalty: float = 0.6  # the chance of putting off a new arm while the known ones all gain


SETTINGS = Settings()


@dataclass
class _Arm:
    reward: float = 0.0
    seconds: float = 0.0
    draws: float = 0.0
    failures: int = 0  # in a row


class Bandit:
    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._arms: dict[str, _Arm] = {}
        self._usual_gain = self._success = 0.0

    def draw(self, names: list[str]) -> str:
        """Arms that have not been tried come in the order given, and sooner while little gains."""
        untried = [name for name in names if name not in self._arms]
        known = [name for name in names if name in self._arms and self._arms[name].draws]
        if untried and (not known or self._rng.random() > SETTINGS.loyalty * self._success):
            self._arms[untried[0]] = _Arm()
            return untried[0]
        if not known:
            return names[self._rng.integers(len(names))]
        arms = [self._arms[name] for name in known]
        rates = np.array([arm.reward / arm.seconds for arm in arms])
        failures = np.array([arm.failures for arm in arms])
        shares = (rates / (rates.max() or 1.0)) ** SETTINGS.greed
        shares += SETTINGS.floor / (1 + failures / SETTINGS.failures_to_halve)
        # An arm's share of the time is its chance times the length of its tasks.
        lengths = np.array([arm.seconds / arm.draws for arm in arms])
        chances = shares / lengths.clip(min=SETTINGS.shortest * np.median(lengths))
        return known[self._rng.choice(len(known), p=chances / chances.sum())]

    def note(self, name: str, gain: float, seconds: float) -> None:
        """Work that was never drawn does not count."""
        if (arm := self._arms.get(name)) is None:
            return
        reward = 0.0
        if 0 < gain < math.inf:
            kept = SETTINGS.gain_memory if self._usual_gain else 0.0
            self._usual_gain = kept * self._usual_gain + (1 - kept) * gain
            reward = (gain / self._usual_gain) ** SETTINGS.reward_power
        for other in self._arms.values():
            other.reward *= SETTINGS.fading
        self._success = (self._success + min(1.0, reward)) / 2
        arm.reward = SETTINGS.memory * arm.reward + reward
        arm.seconds = SETTINGS.memory * arm.seconds + seconds + 1e-3
        arm.draws = SETTINGS.memory * arm.draws + 1
        arm.failures = 0 if gain > 0 else arm.failures + 1
