"""The neighbourhoods. Each makes a corridor that frees about a given share of the integers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.milp.heuristics.walks import Walk, walked
from corridor_mip.milp.problem.sparse_model import SparseModel


@dataclass
class View:
    """What a neighbourhood sees. A variable is *in use* if it is off both 0 and its lower bound."""

    model: SparseModel
    rng: np.random.Generator
    values: Floats
    others: list[Floats] = field(default_factory=list)
    relaxed: Floats | None = None  # the LP's values
    reduced_costs: Floats | None = None
    groups: list[Ints] = field(default_factory=list)
    groupings: list[list[Ints]] = field(default_factory=list)

    @cached_property
    def integers(self) -> Ints:
        return np.flatnonzero(self.model.is_integer)

    @cached_property
    def is_in_use(self) -> Bools:
        return (np.abs(self.values) > 1e-6) & (self.values > self.model.lower + 1e-6)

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
        most = max(2, wanted // 4)
        walk = Walk(self.seeds(), self.model.is_integer, wanted, everywhere, 1, most)
        return walked(self.model, walk._replace(**rules), self.rng)  # type: ignore[arg-type]


def at_random(view: View, share: float) -> Bools:
    return view.highest(view.noise(), share)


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


def any_part(view: View, share: float) -> Bools:
    return (along_the_solution if view.rng.random() < 0.5 else at_random)(view, share)


def _disagreement(view: View) -> Floats:
    assert view.relaxed is not None
    return np.minimum(np.abs(view.values - view.relaxed), 1) * view.noise()


def _has_lp(view: View) -> bool:
    return view.relaxed is not None


class Neighbourhood(NamedTuple):
    choose: Callable[[View, float], Bools]
    fits: Callable[[View], bool] = lambda view: True
    first_share: float | None = None  # by default it depends on the model
    time_factor: float = 1.0  # its seconds, against those of other steps
    is_for_cp_sat: bool = False  # HiGHS searches the others


# In the order in which they are first tried.
NEIGHBOURHOODS = {
    "groups": Neighbourhood(given_groups, lambda view: bool(view.groups), first_share=0.15),
    "against-lp": Neighbourhood(against_the_lp, _has_lp, time_factor=2.0),
    "along-solution": Neighbourhood(along_the_solution),
    "same-index": Neighbourhood(same_index, lambda view: bool(view.groupings), first_share=0.1),
    "reduced-cost": Neighbourhood(low_reduced_cost, _has_lp),
    "against-others": Neighbourhood(
        against_other_solutions, lambda view: bool(view.others), time_factor=1.5
    ),
    "lp-walk": Neighbourhood(lp_walk, _has_lp),
    "cp-sat-corridor": Neighbourhood(
        any_part, first_share=0.6, time_factor=2.0, is_for_cp_sat=True
    ),
    "random": Neighbourhood(at_random),
}
