"""What steers the annealing."""

from typing import NamedTuple


class Settings(NamedTuple):
    neighbours: int = 60
    longest_stretch: int = 200
    give: float = 80.0
    finish_guide: float = 0.1
    prize_guide: float = 0.1
    late_guide: float = 0.1
    hot: float = 2.0
    warm: float = 0.3
    cold: float = 0.06
    prize_scale: float = 0.35
    time_scale: float = 0.06
    move_share: float = 0.5
    on_route: tuple = (3, 4, 2, 2, 2, 3, 4)
    out: tuple = (6, 3, 4, 3)
    reach: int = 16
    skew: float = 1.3
    storms: int = 4
    storm_until: float = 0.4
    first_effort: int = 10_000
    most_effort: int = 1_000_000
    growth: float = 2.0
    reheats: float = 0.6
    reheat_effort: float = 0.3
    lo: float = 0.2
    hi: float = 2.0
    elite: int = 5
    plain_share: float = 0.3
    all_share: float = 0.9
    near: int = 12
    along: int = 50
    removed: int = 30
    offered: int = 30
    descent: int = 30


import json
import os

SETTINGS = Settings(**json.loads(os.environ.get("TUNE", "{}")))
