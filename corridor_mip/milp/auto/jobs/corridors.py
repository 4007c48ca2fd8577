"""The steps of ``auto``: choose a corridor, search it, and learn from how that went."""

import math
from dataclasses import dataclass
from functools import partial
from statistics import geometric_mean

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.auto.neighbourhoods import NEIGHBOURHOODS, View
from corridor_mip.milp.auto.sizing import Size, first_share
from corridor_mip.milp.heuristics.by_cp_sat import search_by_cp_sat
from corridor_mip.milp.heuristics.reduction import Reduced, reduced
from corridor_mip.milp.heuristics.small_models import SmallSearch, search_for_any, solve_quickly
from corridor_mip.milp.problem.sparse_model import cost_of
from corridor_mip.solver.answer import Answer
from corridor_mip.workers.budget import Budget
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    # If the fixed variables decide nearly all the free ones, the corridor grows at once.
    fewest_variables: int = 12  # fewer are not worth a run of HiGHS
    growth: float = 1.7
    most_tries: int = 3
    widest: float = 0.9  # a share beyond which growing frees nothing more

    noise: float = 1e-7  # a gain of this share of the cost teaches nothing
    plateau: int = 3  # steps with no gain, after which every other one may end in a tie
    completion_effort: float = 2.0  # times what PDHG needs, beside a step's seconds


SETTINGS = Settings()


def one_job_per_neighbourhood(context: Context) -> dict[str, Job]:
    sizes: dict[str, Size] = {}
    return {name: CorridorStep(context, name, sizes) for name in NEIGHBOURHOODS}


class CorridorStep(Job):
    """Searches the corridors of one neighbourhood. All of them keep their size in `sizes`."""

    most_running = math.inf

    def __init__(self, context: Context, name: str, sizes: dict[str, Size]) -> None:
        self._context, self.name, self._sizes = context, name, sizes
        self._neighbourhood = NEIGHBOURHOODS[name]

    def is_ready(self) -> bool:
        if self._neighbourhood.is_for_cp_sat:
            return self._context.may_cp_sat_improve
        return self._neighbourhood.fits(self._context.view())

    def next_task(self) -> Task:
        context, view = self._context, self._context.view()
        small = self._corridor(view)
        budget = context.budget.lasting(
            self._neighbourhood.time_factor * context.step_seconds.limit
        )
        run = partial(_timed, self._method(), small, budget, context.seed())
        take = partial(self._take, view.values, small, budget)
        is_portable = not self._neighbourhood.is_for_cp_sat
        return Task(run, take, is_portable, counted_seconds=budget.seconds)

    def _size(self, view: View) -> Size:
        """Unless it states its own, it begins no larger than others like it have become."""
        if self.name not in self._sizes:
            if (share := self._neighbourhood.first_share) is None:
                share, sizes = first_share(len(view.integers)), self._sizes
                alike = [
                    sizes[name].share for name in sizes if not NEIGHBOURHOODS[name].first_share
                ]
                share = min(share, geometric_mean(alike or [share]))
            self._sizes[self.name] = Size(share)
        return self._sizes[self.name]

    def _corridor(self, view: View) -> Reduced:
        size = self._size(view)
        for _ in range(SETTINGS.most_tries):
            is_free = self._neighbourhood.choose(view, size.share) | ~view.model.is_integer
            small = reduced(view.model, is_free, view.values)
            has_choices = small.model.is_integer.sum() >= SETTINGS.fewest_variables
            if has_choices or size.share > SETTINGS.widest:
                break
            size.grow(SETTINGS.growth)
        return small

    def _method(self) -> SmallSearch:
        context = self._context
        if self._neighbourhood.is_for_cp_sat and (cp_sat := context.cp_sat) is not None:
            return partial(search_by_cp_sat, cp_sat)
        is_on_plateau = context.stalled_steps >= SETTINGS.plateau
        return search_for_any if is_on_plateau and context.rng.random() < 0.5 else solve_quickly

    def _take(
        self, old: Floats, small: Reduced, budget: Budget, result: tuple[Answer, float]
    ) -> float:
        context, (answer, seconds) = self._context, result
        new = small.values if answer.values is None else small.expanded(answer.values)
        gain, used = self._take_values(old, new), seconds / budget.seconds
        context.stalled_steps = 0 if gain else context.stalled_steps + 1
        self._sizes[self.name].adapt(answer.is_finished, gain > 0, used)
        if not self._neighbourhood.is_for_cp_sat:
            context.step_seconds.note_step(int(small.model.is_integer.sum()), used, gain > 0)
        return gain

    def _take_values(self, old: Floats, new: Floats) -> float:
        context, incumbent = self._context, self._context.incumbent
        if np.array_equal(old, new):  # as after most steps, and a check takes time
            return incumbent.take(None, self.name) or 0.0
        take = context.take_unfinished if self._neighbourhood.is_for_cp_sat else incumbent.take
        gain = take(incumbent.with_change(old, new), self.name)
        if gain is None and cost_of(context.model, new) < cost_of(context.model, context.best):
            context.to_complete = incumbent.milp._checker.tidied(new)  # it leaned on a tolerance
        return gain if gain and gain > SETTINGS.noise * abs(incumbent.cost) else 0.0


class Completion(Job):
    """The corridor in which only the continuous variables are free."""

    name = "continuous-part"
    most_running = math.inf

    def __init__(self, context: Context) -> None:
        self._context = context

    def is_ready(self) -> bool:
        return self._context.to_complete is not None

    def next_task(self) -> Task:
        context, model = self._context, self._context.model
        assert context.to_complete is not None
        small, context.to_complete = reduced(model, ~model.is_integer, context.to_complete), None
        seconds = SETTINGS.completion_effort * context.unit_seconds + context.step_seconds.limit

        def take(result: tuple[Answer, float]) -> None:
            answer, used = result
            if answer.values is not None:
                context.incumbent.take(small.expanded(answer.values), self.name)
            if context.scheduler.allows_timing:
                context.step_seconds.note_lp(used)

        run = partial(_timed, solve_quickly, small, context.budget.lasting(seconds), 0)
        return Task(run, take, is_portable=True)


def _timed(search: SmallSearch, small: Reduced, budget: Budget, seed: int) -> tuple[Answer, float]:
    """Timed where it runs, so that a distant executor does not shrink the corridors."""
    return budget.timed(partial(search, small.model, small.start, budget, seed))
