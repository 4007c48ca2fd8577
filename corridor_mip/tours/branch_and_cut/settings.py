"""What steers the tree. Near these values the time to a proof hardly changes."""

from typing import NamedTuple

from corridor_mip.tours.cuts.combs import Effort


class Stall(NamedTuple):
    """Cutting ends once so many rounds have together closed less than this share of the gap."""

    rounds: int
    share: float


class Settings(NamedTuple):
    cuts_per_round: int = 100  # more on a large graph; each new row slows all later pivots
    most_parallel: float = 0.8  # the cosine at which a second cut adds nothing to a first
    enough_subtours: int = 20  # while there are so many, combs would cut off the same point
    enough_combs: float = 0.4  # of a round's cuts, at which dearer searches are left out
    # Contractions find the combs with wide teeth that clustered cities need.
    effort: Effort = Effort(contractions=2, near=0.2, sweeps=6, heat=0.15, merge_slack=0.5)
    stale_age: int = 2  # solves without a dual, after which a cut is left to the pool
    pool_size: int = 3000
    pool_period: int = 3  # rounds, since a pass over the pool costs about as much as an LP
    root_stall: Stall = Stall(8, 0.03)  # patient, because every node inherits the root's cuts
    node_stall: Stall = Stall(3, 0.1)
    chords_per_city: int = 3  # in the LP; with fewer, pricing keeps bringing back the same ones
    kept_gaps: int = 4  # a chord stays until its reduced cost is so many gaps, as duals still move
    edge_candidates: int = 5  # for strong branching
    set_candidates: int = 5  # likewise; without sets, trees on drilling patterns grow fourfold
    pivots: int = 40  # for each side of a candidate
    plain_rounds: int = 400  # in which a small problem is usually proved, with nothing compiled


SETTINGS = Settings()
