"""The ways to choose a corridor. Each frees about a given share of the integer variables."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.milp.heuristics.by_cp_sat import suits_cp_sat
from corridor_mip.milp.heuristics.repair import MANY_CONTINUOUS
from corridor_mip.milp.heuristics.walks import Walk, walked
from corridor_mip.milp.problem.sparse_model import SparseModel, by_rows


@dataclass
class View:
    """What a way gets to see. A variable is *in use* if it is away from 0 and its lower bound."""

    model: SparseModel
    rng: np.random.Generator
    values: Floats
    others: list[Floats] = field(default_factory=list)
    relaxed: Floats | None = None  # the LP's values
    reduced_costs: Floats | None = None
    groups: list[Ints] = field(default_factory=list)
    groupings: list[list[Ints]] = field(default_factory=list)
    has_cp_sat: bool = False

    @cached_property
    def integers(self) -> Ints:
        return np.flatnonzero(self.model.is_integer)

    @cached_property
    def is_in_use(self) -> Bools:
        return (np.abs(self.values) > 1e-6) & (self.values > self.model.lower + 1e-6)

    @cached_property
    def slacks(self) -> Floats:
        activities = by_rows(self.model) @ self.values
        return np.minimum(activities - self.model.row_lower, self.model.row_upper - activities)

    def count(self, share: float) -> int:
        return min(len(self.integers), max(2, math.ceil(share * len(self.integers))))

    def mask(self, columns: Ints) -> Bools:
        is_free = np.zeros(len(self.values), bool)
        is_free[columns] = True
        return is_free

    def highest(self, scores: Floats, share: float) -> Bools:
        """The integer variables with the highest scores."""
        count = self.count(share)
        return self.mask(self.integers[np.argpartition(-scores[self.integers], count - 1)[:count]])

    def noise(self) -> Floats:
        return self.rng.random(len(self.values))

    def seeds(self) -> Ints:
        """Variables in use, in random order. Half the time, those that cost much come first."""
        used = np.flatnonzero(self.is_in_use)
        keys = self.rng.exponential(size=len(used))
        if self.rng.random() < 0.5:
            keys /= 1e-12 + np.abs(self.model.costs[used] * self.values[used])
        return np.concatenate([used[keys.argsort()], self.rng.permutation(self.integers)])

    def walk(self, share: float, **rules: object) -> Bools:
        wanted, everywhere = self.count(share), np.ones(len(self.values), bool)
        lengths = np.diff(self.model.rows.starts).astype(float)
        most = max(2, wanted // 4)
        walk = Walk(self.seeds(), self.model.is_integer, wanted, everywhere, lengths, 1, most)
        return walked(self.model, walk._replace(**rules), self.rng)  # type: ignore[arg-type]


def at_random(view: View, share: float) -> Bools:
    return view.highest(view.noise(), share)


def adjacent_columns(view: View, share: float) -> Bools:
    """One, two or three runs of columns. Models list related variables together."""
    runs = int(view.rng.integers(1, 4))
    places = view.rng.integers(len(view.integers), size=(runs, 1)) + np.arange(
        view.count(share / runs)
    )
    return view.mask(view.integers[places.ravel() % len(view.integers)])


def close_rows(view: View, share: float) -> Bools:
    """A walk that prefers short rows, or those with the least slack. Both tie variables closely."""
    if view.rng.random() < 0.5:
        return view.walk(share, contenders=4)
    return view.walk(share, row_ranks=view.slacks, contenders=6)


def along_the_solution(view: View, share: float) -> Bools:
    """A walk that takes whole rows, and goes on only from the variables in use."""
    return view.walk(share, leads_on=view.is_in_use, most_per_row=max(2, view.count(share) // 2))


def against_the_lp(view: View, share: float) -> Bools:
    """Where the LP disagrees with the incumbent, as in RINS (Danna et al., 2005)."""
    return view.highest(_disagreement(view) + 1e-3 * _promise(view), share)


def low_reduced_cost(view: View, share: float) -> Bools:
    """Those in use, and those that the LP's prices make cheapest to bring in."""
    return view.highest(_promise(view), share)


def lp_walk(view: View, share: float) -> Bools:
    """Of a large connected part, the variables that the LP speaks for."""
    part = view.walk(min(1.0, share**0.5), contenders=2)
    return view.highest(part * (_disagreement(view) + 0.05 * _promise(view)), share)


def _promise(view: View) -> Floats:
    """From 0 to 1, with some noise: how little it would cost the LP to move each variable."""
    assert view.reduced_costs is not None
    prices = np.where(view.values >= view.model.upper, -1, 1) * view.reduced_costs
    prices = np.where(view.is_in_use & (view.values < view.model.upper), 0, prices.clip(min=0))
    usual = prices[view.integers].mean() or 1.0
    return 1 / (1 + (prices / usual + 0.02) * (0.2 + view.noise()))


def against_other_solutions(view: View, share: float) -> Bools:
    """Where some other solutions differ from the incumbent, and a connected part besides."""
    chosen = view.rng.permutation(len(view.others))[:3]
    differs = np.any([view.others[index] != view.values for index in chosen], axis=0)
    differs &= view.model.is_integer
    seeds = np.concatenate([view.rng.permutation(np.flatnonzero(differs)), view.seeds()])
    return view.highest(
        2 * differs + view.walk(share, seeds=seeds, contenders=2) + view.noise(), share
    )


def given_groups(view: View, share: float) -> Bools:
    return _some_groups(view, view.groups, share)


def same_index(view: View, share: float) -> Bools:
    """Groups that the names suggest, such as all variables of some periods."""
    return _some_groups(view, view.groupings[view.rng.integers(len(view.groupings))], share)


def _some_groups(view: View, groups: list[Ints], share: float) -> Bools:
    """Groups that follow each other, or else any; and the variables that are in no group."""
    order = view.rng.permutation(len(groups))
    if view.rng.random() < 0.5:
        order = np.roll(np.arange(len(groups)), order[0])
    count = max(1, int(share * len(groups) + view.rng.random()))
    return view.mask(np.concatenate([groups[index] for index in order[:count]])) | ~view.mask(
        np.concatenate(groups)
    )


def small_part(view: View, share: float) -> Bools:
    """A walk among all variables. The continuous ones that it does not reach stay fixed."""
    model = view.model
    wanted = max(10, math.ceil(share * len(view.values)))
    everywhere = np.ones(len(view.values), bool)
    leads_on = view.is_in_use if view.rng.random() < 0.5 else everywhere
    part = view.walk(
        share,
        counts=everywhere,
        wanted=wanted,
        leads_on=leads_on,
        most_per_row=wanted // 2,
        contenders=2,
    )
    # A variable in one row only is a slack, or the sum that stands for the objective.
    return part | (~model.is_integer & (np.diff(model.columns.starts) <= 1))


def any_part(view: View, share: float) -> Bools:
    ways = [along_the_solution, close_rows, adjacent_columns, at_random]
    return ways[view.rng.integers(len(ways))](view, share)


def core(view: View, share: float) -> Bools:
    """The variables that the incumbent or the LP uses, and those of low reduced cost."""
    return view.highest(2 * view.is_in_use + _disagreement(view) + 0.05 * _promise(view), share)


def _disagreement(view: View) -> Floats:
    assert view.relaxed is not None
    return np.minimum(np.abs(view.values - view.relaxed), 1) * view.noise()


def _share_of_core(view: View) -> float:
    assert view.relaxed is not None
    is_in_core = view.is_in_use | (np.abs(view.relaxed - view.values) > 0.01)
    return float(is_in_core[view.integers].sum() + 100) / len(view.integers)


def _has_many_continuous(view: View) -> bool:
    return len(view.model.costs) - len(view.integers) > MANY_CONTINUOUS


def _has_lp(view: View) -> bool:
    return view.relaxed is not None


class Way(NamedTuple):
    choose: Callable[[View, float], Bools]
    fits: Callable[[View], bool] = lambda view: True
    first_share: Callable[[View], float] | None = None
    method: str | None = None
    patience: float = 1.0  # its seconds, against those of other steps
    frees_continuous: bool = True


# In the order in which they are first tried.
WAYS = {
    "groups": Way(given_groups, lambda view: bool(view.groups), lambda view: 0.15),
    "against-lp": Way(against_the_lp, _has_lp, patience=2.0),
    "along-solution": Way(along_the_solution),
    "core-dive": Way(core, _has_lp, _share_of_core, method="dive", patience=4.0),
    "cp-sat-part": Way(any_part, lambda view: view.has_cp_sat and suits_cp_sat(view.model, view.values), lambda view: 0.6, "cp-sat", 2.0),
    "same-index": Way(same_index, lambda view: bool(view.groupings), lambda view: 0.1),
    "lp-walk": Way(lp_walk, _has_lp),
    "against-others": Way(against_other_solutions, lambda view: bool(view.others), patience=1.5),
    "small-part": Way(
        small_part,
        _has_many_continuous,
        lambda view: 0.15,
        frees_continuous=False,
    ),
    "adjacent": Way(adjacent_columns),
    "reduced-cost": Way(low_reduced_cost, _has_lp),
    "walk": Way(close_rows),
    "random": Way(at_random),
}
