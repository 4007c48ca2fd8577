"""What steers the annealing."""

from typing import NamedTuple


class Settings(NamedTuple):
    neighbours: int = 60
    longest_stretch: int = 200
    give: float = 40.0
    finish_guide: float = 0.1
    prize_guide: float = 0.1
    late_guide: float = 0.1
    hot: float = 2.0
    warm: float = 0.3
    cold: float = 0.06
    prize_scale: float = 1.0
    time_scale: float = 0.06
    move_share: float = 0.5
    on_route: tuple = (3, 4, 3, 3, 2, 5, 0)
    out: tuple = (6, 3, 4, 3)
    reach: int = 16
    skew: float = 1.3
    storms: int = 0
    storm_until: float = 0.4
    near: int = 12
    along: int = 50
    removed: int = 15
    offered: int = 15
    descent: int = 30


import json
import os

SETTINGS = Settings(**json.loads(os.environ.get("TUNE", "{}")))
