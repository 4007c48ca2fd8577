"""What steers the tree."""

import os
from dataclasses import dataclass

from corridor_mip.tours.cuts.combs import Effort


@dataclass(frozen=True)
class Settings:
    cuts_per_round: int = 100
    most_parallel: float = 0.8
    stale_age: int = 2
    pool_size: int = 3000
    root_effort: Effort = Effort(contractions=2, near=0.2, sweeps=6, heat=0.15, merge_slack=0.5)
    node_effort: Effort = Effort(contractions=1, near=0.2, sweeps=6, heat=0.15, merge_slack=0.5)
    root_rounds: int = 8
    root_gain: float = 0.03
    node_rounds: int = 3
    node_gain: float = 0.1
    edge_candidates: int = 5
    set_candidates: int = 5
    pivots: int = 40
    chords_per_city: float = 3
    enough_subtours: int = 20
    plain_rounds: int = 150
    doubled: int = 1
    lag: float = 1.0
    keep: float = 4
    enough: float = 0.4
    pool_period: int = 3


def _tuned():
    from dataclasses import replace

    s = Settings()
    for k, v in eval("dict(" + os.environ.get("BC", "") + ")").items():
        if k in Effort._fields:
            s = replace(
                s,
                root_effort=s.root_effort._replace(**{k: v}),
                node_effort=s.node_effort._replace(**{k: v}),
            )
        elif k == "nc":
            s = replace(s, node_effort=s.node_effort._replace(contractions=v))
        else:
            s = replace(s, **{k: v})
    return s


SETTINGS = _tuned()
