"""How large each neighbourhood's next corridor is, and how long a step may take."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # A corridor's size is the share of the integer variables that it frees.
    first_count: int = 200  # HiGHS finishes about so many in a step
    first_shares: tuple[float, float] = (0.02, 0.3)  # but at least, and at most
    aim: float = 0.5  # the share of its seconds in which a step should finish
    damping: float = 0.45  # a power of the factor that this calls for, since times vary widely
    damping_after_gain: float = 0.6  # a size that gains need not change much
    factors: tuple[float, float] = (0.9, 3.0)  # the least and the most, after a finished step
    after_timeout_with_gain: float = 0.9
    after_timeout: float = 0.6
    after_only_timeouts: float = 0.4  # the right size may be far below

    # A step's seconds grow while steps gain nothing, and the corridors grow with them.
    least_seconds: float = 0.16  # in less, the time goes to setting up
    longer: float = 1.02
    shorter: float = 0.93
    # If even a small corridor is slow, a smaller one would be of no use. So the least seconds rise.
    small_share: float = 1 / 15
    small_counts: tuple[int, int] = (25, 100)  # but at least, and at most
    slow: float = 0.8  # of a step's seconds
    floor_rise: float = 1.2
    floor_fall: float = 0.99
    lps_per_step: int = 3  # a step takes at least so many times the LP of the continuous variables


SETTINGS = Settings()


def first_share(integers: int) -> float:
    return _clipped(SETTINGS.first_count / integers, SETTINGS.first_shares)


@dataclass
class Size:
    """It changes by its odds, and so can near 1 but not pass it."""

    share: float
    has_finished: bool = False

    def grow(self, factor: float) -> None:
        odds = factor * self.share / (1 - self.share)
        self.share = _clipped(odds / (1 + odds), (1e-4, 0.99))

    def adapt(self, is_finished: bool, has_gained: bool, used: float) -> None:
        """`used` is the share of its seconds that the step took."""
        if is_finished:
            factor = _clipped(
                (SETTINGS.aim / max(used, 1e-3)) ** SETTINGS.damping, SETTINGS.factors
            )
            self.grow(factor**SETTINGS.damping_after_gain if has_gained else factor)
        elif has_gained:
            self.grow(SETTINGS.after_timeout_with_gain)
        else:
            self.grow(SETTINGS.after_timeout if self.has_finished else SETTINGS.after_only_timeouts)
        self.has_finished |= is_finished


class StepSeconds:
    """The limit on a step, which all neighbourhoods share."""

    def __init__(self, integers: int) -> None:
        self._small = _clipped(SETTINGS.small_share * integers, SETTINGS.small_counts)
        self.limit = self._floor = SETTINGS.least_seconds

    def note_step(self, integers: int, used: float, has_gained: bool) -> None:
        if integers < self._small and used > SETTINGS.slow:
            self._floor = SETTINGS.floor_rise * self.limit
        else:
            self._floor = max(SETTINGS.least_seconds, SETTINGS.floor_fall * self._floor)
        change = SETTINGS.shorter if has_gained else SETTINGS.longer
        self.limit = max(self._floor, change * self.limit)

    def note_lp(self, seconds: float) -> None:
        self._floor = max(SETTINGS.least_seconds, SETTINGS.lps_per_step * seconds)
        self.limit = max(self.limit, self._floor)


def _clipped(value: float, limits: tuple[float, float]) -> float:
    return min(max(value, limits[0]), limits[1])
