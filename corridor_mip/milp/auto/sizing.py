"""How large each way's next corridor is, and how long a step may take."""

from dataclasses import dataclass
from statistics import geometric_mean

from corridor_mip.milp.auto.ways import WAYS, View

_LEAST_SECONDS = 0.16
_AIM = 0.5  # the share of its seconds in which a step should finish
_LONGER, _SHORTER = 1.02, 0.93  # the seconds change so after no gain, and after a gain
_FIRST_COUNT = 200  # of free integer variables
_SLOW = 0.8  # of a step's seconds


@dataclass
class Size:
    """The share that one way frees. It changes by its odds, and so can near 1 but not pass it."""

    share: float
    has_finished: bool = False

    def grown(self, factor: float) -> float:
        odds = factor * self.share / (1 - self.share)
        return min(0.99, max(1e-4, odds / (1 + odds)))

    def adapt(self, is_finished: bool, has_gained: bool, used: float) -> None:
        """`used` is the share of its seconds that the step took."""
        if is_finished:
            factor = min(3.0, max(0.9, (_AIM / max(used, 1e-3)) ** 0.45))
            self.share = self.grown(factor**0.6 if has_gained else factor)
        else:
            self.share = self.grown(0.9 if has_gained else 0.6 if self.has_finished else 0.4)
        self.has_finished |= is_finished


class Sizing:
    """Follows how the steps fare.

    Attributes
    ----------
    seconds
        The limit on a step. It grows while steps gain nothing, and the corridors grow with it.
    """

    def __init__(self, integers: int) -> None:
        self._small = min(100, max(25, integers // 15))
        self._sizes: dict[str, Size] = {}
        self.seconds = self._least_seconds = _LEAST_SECONDS

    def size_of(self, name: str, view: View) -> Size:
        """A way with no size of its own begins no larger than others like it have become."""
        if name not in self._sizes:
            if (share := WAYS[name].first_share) is None:
                alike = [s.share for way, s in self._sizes.items() if not WAYS[way].first_share]
                share = min(0.3, max(0.02, _FIRST_COUNT / len(view.integers)))
                share = min(share, geometric_mean(alike or [share]))
            self._sizes[name] = Size(share)
        return self._sizes[name]

    def note_step(self, integers: int, used: float, has_gained: bool) -> None:
        """If even a small corridor is slow, a smaller one would hardly be quicker or of use."""
        if integers < self._small and used > _SLOW:
            self._least_seconds = 1.2 * self.seconds
        else:
            self._least_seconds = max(_LEAST_SECONDS, 0.99 * self._least_seconds)
        change = _SHORTER if has_gained else _LONGER
        self.seconds = max(self._least_seconds, change * self.seconds)

    def note_lp(self, seconds: float) -> None:
        """The time for the continuous variables alone. No step can be quicker than that."""
        self._least_seconds = max(_LEAST_SECONDS, 3 * seconds)
        self.seconds = max(self.seconds, self._least_seconds)
