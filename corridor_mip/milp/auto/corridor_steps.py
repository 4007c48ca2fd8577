"""The steps of ``auto``: choose a corridor, search it, and learn from how that went."""

from dataclasses import replace
from functools import partial

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.auto.groups import groupings_by_name
from corridor_mip.milp.auto.sizing import Size, Sizing
from corridor_mip.milp.auto.ways import BY_CP_SAT, WAYS, View, Way
from corridor_mip.milp.heuristics.budget import Budget, seconds_for
from corridor_mip.milp.heuristics.by_cp_sat import search_by_cp_sat
from corridor_mip.milp.heuristics.reduction import Reduced, reduced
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
_COMPLETION = "continuous-part"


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
        self._view = View(model, self._rng, np.zeros(0), groups=milp._groups, groupings=groupings)
        self._sizing = Sizing(int(model.is_integer.sum()))
        self._has_continuous = bool((~model.is_integer & (model.lower < model.upper)).any())
        self._to_complete: Floats | None = None
        self.stalled = 0

    @property
    def needs_completion(self) -> bool:
        return self._to_complete is not None

    def guide_by(self, relaxed: Floats, reduced_costs: Floats) -> None:
        self._view = replace(self._view, relaxed=relaxed, reduced_costs=reduced_costs)

    def ways(self, may_use_cp_sat: bool) -> list[str]:
        view = replace(self._view, others=self._incumbent.others)
        fitting = [name for name, way in WAYS.items() if way.fits(view)]
        return [name for name in fitting if may_use_cp_sat or name != BY_CP_SAT]

    def take(self, values: Floats, source: str) -> float | None:
        """For a point whose continuous variables may not be at their best."""
        gain = self._incumbent.take(values, source)
        if gain and self._has_continuous:
            self._to_complete = self._incumbent.values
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
        small, budget = (
            _corridor(way, view, size),
            context.budget(way.patience * self._sizing.seconds),
        )
        preparing = 0.0 if budget.is_repeatable else clock.now() - began

        def take(result: tuple[Found, float]) -> None:
            found, seconds = result
            gain, used = self._take_step(old, small, found, name), seconds / budget.seconds
            self.stalled = 0 if gain else self.stalled + 1
            context.tally.note(name, gain, preparing + seconds)
            size.adapt(found.is_finished, gain > 0, used)
            if name != BY_CP_SAT:
                self._sizing.note_step(int(small.model.is_integer.sum()), used, gain > 0)

        task = partial(_timed, self._search_for(name), small, budget, context.seed())
        context.workers.start(context.job_name(), task, take, local=name == BY_CP_SAT)

    def _search_for(self, name: str) -> SmallSearch:
        if name == BY_CP_SAT and (cp_sat := self._context.cp_sat) is not None:
            return partial(search_by_cp_sat, cp_sat)
        is_on_plateau = self.stalled >= _PLATEAU
        return search_for_any if is_on_plateau and self._rng.random() < 0.5 else solve_quickly

    def _take_step(self, old: Floats, small: Reduced, found: Found, name: str) -> float:
        incumbent, model = self._incumbent, self._context.model
        new = small.values if found.values is None else small.expanded(found.values)
        if np.array_equal(old, new):  # as after most steps, and a check takes time
            return incumbent.take(None, name) or 0.0
        take = self.take if name == BY_CP_SAT else incumbent.take
        gain = take(incumbent.with_change(old, new), name)
        assert incumbent.values is not None
        if gain is None and cost_of(model, new) < cost_of(model, incumbent.values):
            self._to_complete = incumbent.milp._checker.tidied(new)  # it leaned on a tolerance
        return gain if gain and gain > _NOISE * abs(incumbent.cost) else 0.0


def _corridor(way: Way, view: View, size: Size) -> Reduced:
    """If the fixed variables decide nearly all the free ones, the corridor grows at once."""
    for _ in range(3):
        is_free = way.choose(view, size.share) | ~view.model.is_integer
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
