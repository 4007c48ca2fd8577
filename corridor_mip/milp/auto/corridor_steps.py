"""The steps of ``auto``: choose a corridor, search it, and learn from how that went."""

from dataclasses import replace
from functools import partial

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.auto.groups import groupings_by_name
from corridor_mip.milp.auto.sizing import Size, Sizing
from corridor_mip.milp.auto.tally import Tally
from corridor_mip.milp.auto.ways import WAYS, View, Way
from corridor_mip.milp.heuristics.budget import Budget, seconds_for
from corridor_mip.milp.heuristics.by_cp_sat import search_by_cp_sat
from corridor_mip.milp.heuristics.reduction import Reduced, reduced
from corridor_mip.milp.heuristics.simplex_dives import dive_in
from corridor_mip.milp.heuristics.small_models import (
    Found,
    SmallSearch,
    search_for_any,
    solve_quickly,
)
from corridor_mip.milp.problem.sparse_model import cost_of

_FEW_VARIABLES = 12  # are not worth a run of HiGHS
_NOISE = 1e-7  # a gain of this share of the cost teaches nothing
_PLATEAU = 3  # steps with no gain
_WIDER_FOR_DIVES = 2.5
_BRANCH, _DIVE, _COMPLETION = "branch", "simplex-dive", "continuous-part"


class CorridorSteps:
    """Starts steps on the workers, and takes in their solutions.

    Attributes
    ----------
    stalled
        The steps since one gained anything.
    """

    def __init__(self, context: Context) -> None:
        self._context, self._incumbent, model = context, context.incumbent, context.model
        milp, self._rng = context.incumbent.milp, context.search.rng
        groupings = groupings_by_name(milp.variables, model.is_integer)
        self._view = View(model, self._rng, np.zeros(0), groups=milp._groups, groupings=groupings, has_cp_sat=context.cp_sat is not None)
        self._sizing, self._searches = Sizing(int(model.is_integer.sum())), Tally(self._rng)
        self._has_continuous = bool((~model.is_integer & (model.lower < model.upper)).any())
        self._to_complete: Floats | None = None
        self.stalled = 0

    @property
    def needs_completion(self) -> bool:
        return self._to_complete is not None

    def guide_by(self, relaxed: Floats, reduced_costs: Floats) -> None:
        self._view = replace(self._view, relaxed=relaxed, reduced_costs=reduced_costs)

    def ways(self) -> list[str]:
        view = replace(self._view, values=self._incumbent.values, others=self._incumbent.others)
        return [name for name, way in WAYS.items() if way.fits(view)]

    def take(self, values: Floats, source: str) -> float | None:
        """For a solution whose continuous variables may not be at their best."""
        gain = self._incumbent.take(values, source)
        if self._has_continuous and (gain or self._incumbent.values is None):
            self._to_complete = self._incumbent.milp._checker.tidied(values)
        return gain

    def complete(self) -> None:
        """Solve for the continuous variables alone."""
        context, model = self._context, self._context.model
        assert self._to_complete is not None
        small, self._to_complete = reduced(model, ~model.is_integer, self._to_complete), None
        budget = context.budget(2 * seconds_for(model) + self._sizing.seconds)

        def take(result: tuple[Found, float]) -> None:
            found, seconds = result
            if found.values is not None:
                self._incumbent.take(small.expanded(found.values), _COMPLETION)
            if not budget.is_repeatable:
                self._sizing.note_lp(seconds)

        task = partial(_timed, solve_quickly, small, budget, 0)
        context.workers.start(context.job_name(), task, take, local=False)

    def start(self, name: str) -> None:
        context, way, old, began = self._context, WAYS[name], self._incumbent.values, clock.now()
        assert old is not None
        view = replace(self._view, values=old, others=self._incumbent.others)
        size = self._sizing.size_of(name, view)
        kind = None if way.method else self._searches.draw([_BRANCH, _DIVE])
        small = _corridor(way, view, size, _WIDER_FOR_DIVES if kind == _DIVE else 1.0)
        budget = context.budget(way.patience * self._sizing.seconds)
        preparing = 0.0 if budget.is_repeatable else clock.now() - began

        def take(result: tuple[Found, float]) -> None:
            found, seconds = result
            gain = self._take_step(old, small, found, name)
            self.stalled = 0 if gain else self.stalled + 1
            context.tally.note(name, gain, preparing + seconds)
            if kind is not None:
                self._searches.note(kind, gain, preparing + seconds)
            if kind != _DIVE:
                size.adapt(found.is_finished, gain > 0, seconds / budget.seconds)
            if kind == _BRANCH and way.frees_continuous:
                integers = int(small.model.is_integer.sum())
                self._sizing.note_step(integers, seconds / budget.seconds, gain > 0)

        search: SmallSearch = solve_quickly if kind == _BRANCH else dive_in
        if kind == _BRANCH and self.stalled >= _PLATEAU and self._rng.random() < 0.5:
            search = search_for_any
        if way.method == "cp-sat":
            search = partial(search_by_cp_sat, context.cp_sat)
        task = partial(_timed, search, small, budget, context.seed())
        context.workers.start(context.job_name(), task, take, local=way.method == "cp-sat")

    def _take_step(self, old: Floats, small: Reduced, found: Found, name: str) -> float:
        incumbent, model = self._incumbent, self._context.model
        new = small.values if found.values is None else small.expanded(found.values)
        is_new = not np.array_equal(old, new)  # most are not, and a check takes time
        gain = incumbent.take(incumbent.with_change(old, new) if is_new else None, name)
        assert incumbent.values is not None
        if name == "cp-sat-part" and is_new and self._has_continuous and cost_of(model, new) < cost_of(model, old):
            self._to_complete = incumbent.milp._checker.tidied(new)
        if gain is None and cost_of(model, new) < cost_of(model, incumbent.values):
            self._to_complete = incumbent.milp._checker.tidied(new)  # it leaned on a tolerance
        return gain if gain and gain > _NOISE * abs(incumbent.cost) else 0.0


def _corridor(way: Way, view: View, size: Size, widening: float) -> Reduced:
    """If the fixed variables decide nearly all the free ones, the corridor grows at once."""
    for _ in range(3):
        is_free = way.choose(view, size.grown(widening))
        if way.frees_continuous:
            is_free = is_free | ~view.model.is_integer
        small = reduced(view.model, is_free, view.values)
        if small.model.is_integer.sum() >= _FEW_VARIABLES or size.share > 0.9:
            break
        size.share = size.grown(1.7)
    return small


def _timed(search: SmallSearch, small: Reduced, budget: Budget, seed: int) -> tuple[Found, float]:
    """Timed where it runs, so that a slow way to an executor does not shrink the corridors."""
    started = clock.now()
    found = search(small.model, small.start, budget, seed)
    if budget.is_repeatable:
        return found, budget.seconds * (0.2 if found.is_finished else 1.0)
    return found, clock.now() - started
