"""``auto`` for a route with any rule that Lin-Kernighan cannot keep.

Annealing searches under all the rules, and always has a worker. The others go to the exact jobs:
the DP in the position corridor, and what gives bounds and proofs. All start from the best route.
"""

from itertools import count
from typing import Protocol

from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.tours.auto.annealing_runs import AnnealingRuns
from corridor_mip.tours.auto.beams import Beams
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.day_jobs import DayBound, DayCorridor, DayProof
from corridor_mip.tours.auto.penalised_runs import PenalisedRuns
from corridor_mip.tours.auto.precedence_bound import PrecedenceBound
from corridor_mip.tours.auto.relaxed import Relaxed, has_few_conditions, search_relaxed
from corridor_mip.tours.problem.route_problem import circuit_of


class Job(Protocol):
    def start(self, name: str) -> None:
        """Start on a free worker under this name, if that promises anything now."""


def search_with_conditions(search: Search) -> None:
    relaxed = search_relaxed(search) if has_few_conditions(circuit_of(search.problem)) else None
    if not search.should_stop():
        with Workers(search) as workers:
            ConditionsPlan(Context(search, workers), relaxed).run()


class ConditionsPlan:
    """`relaxed` is given if the route has few conditions, and was first solved without them."""

    def __init__(self, context: Context, relaxed: Relaxed | None) -> None:
        self.context, self.annealing = context, AnnealingRuns(context)
        self.penalised = PenalisedRuns(context, relaxed if context.circuit.day is None else None)
        self.jobs: dict[str, Job]  # the most urgent first
        if context.circuit.day is None:
            beams = Beams(context)
            bound = PrecedenceBound(context, beams, is_loose=relaxed is not None)
            self.jobs = {"bound": bound, "corridor": beams}
        else:
            self.jobs = {
                "proof": DayProof(context, self.annealing),
                "bound": DayBound(context, self.annealing),
                "corridor": DayCorridor(context, self.annealing),
            }

    def run(self) -> None:
        search, workers = self.context.search, self.context.workers
        for turn in count():
            if search.should_stop():
                return
            if search.workers > 1 or turn % 2 == 0:  # a lone worker takes both kinds in turn
                self.start_jobs()
            while workers.free > 0:
                if self.penalised.is_due(self.annealing.record):
                    self.penalised.start()
                else:
                    self.annealing.start(is_shaped=not self.penalised.is_promising)
            workers.collect(wait_for_all=search.is_repeatable)

    def start_jobs(self) -> None:
        workers, most = self.context.workers, max(1, self.context.search.workers - 1)
        if self.penalised.is_about_to_gain(self.annealing.record):
            return
        for name, job in self.jobs.items():
            if workers.can_start(name) and sum(map(workers.is_running, self.jobs)) < most:
                job.start(name)
