"""Gives workers to the branch-and-cut on the whole route, for the bound and the proof."""

import math
from dataclasses import dataclass
from functools import partial

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs.beams import Beams
from corridor_mip.tours.auto.jobs.runs import Runs
from corridor_mip.tours.branch_and_cut.instance import most_nodes, whole_instance
from corridor_mip.tours.branch_and_cut.tree import Tree
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    nodes_at_any_limit: int = 1500  # up to here the LP's first rounds already pay
    # Each round prices all edges, so the work to beat the ascent's bound grows as the size squared.
    operations_per_pair: float = 310
    least_turn_share: float = 0.05  # each turn has to load its LP anew
    most_uncounted_share: float = 0.1  # a turn is no step, and must not hold up a limit on steps
    counted_work: int = 20_000  # rounds times nodes in a turn, where the clock may not decide
    fewest_counted_rounds: int = 5

    # Under precedences a tree seldom closes. After its root it only gets time that is idle.
    root_share: float = 0.4
    idle_share: float = 0.2  # with no gain
    beams_before: int = 6  # which may make the LP needless
    steps_before: int = 4  # where there is no beam to wait for, so that the route is a good one


SETTINGS = Settings()


class _TreeJob(Job):
    """Workers take *turns* on one tree, which keeps its nodes in between."""

    name = "proof"

    def __init__(self, context: Context) -> None:
        self._context = context
        self.tree: Tree | None = None
        affordable = math.sqrt(context.budget.operations / SETTINGS.operations_per_pair)
        self._most_nodes = max(
            SETTINGS.nodes_at_any_limit, min(most_nodes(context.circuit), affordable)
        )
        self._taken: Ints | None = None

    @property
    def is_affordable(self) -> bool:
        return self._context.circuit.size <= self._most_nodes

    def keep_up(self) -> None:
        """Hand the best tour to the tree, and take its bound and any better tour."""
        context, tree = self._context, self.tree
        if tree is None:
            return
        tree.incumbent.offer(context.best)
        is_proved = tree.is_proved  # asked first, since the tree may find a tour at any moment
        found = tree.incumbent.cycle
        context.record_bound(tree.bound)
        if found is self._taken and not is_proved:
            return
        self._taken, cycle = found, context.circuit.oriented(found)
        is_proved = is_proved and context.circuit.is_feasible(cycle)
        if is_proved or context.is_better(cycle):
            context.record(cycle, self.name, is_optimal=is_proved)

    def finish(self) -> None:
        self.keep_up()

    def _has_work(self) -> bool:
        """Whether the tree can use one more worker."""
        tree = self.tree
        if tree is None or tree.needs_restart:
            return self.is_affordable and not self.running
        return (
            self.is_affordable and not tree.is_finished and (tree.has_branched or not self.running)
        )

    def _turn(self, seconds: float, root_only: bool = False) -> Task:
        context, circuit, cycle = self._context, self._context.circuit, self._context.best
        budget = context.budget.lasting(
            max(seconds, SETTINGS.least_turn_share * context.budget.seconds)
        )
        rounds = max(SETTINGS.fewest_counted_rounds, SETTINGS.counted_work // circuit.size)
        work = partial(
            Tree.work,
            deadline=context.deadline,
            rounds=budget.limit(rounds),
            seconds=budget.seconds_left,
            root_only=root_only,
        )
        if self.tree is not None and not self.tree.needs_restart:
            return Task(partial(work, self.tree), lambda _: None)
        self.tree = None

        def work_on_new_tree() -> None:
            self.tree = tree = Tree(whole_instance(circuit, cycle))
            work(tree)

        return Task(work_on_new_tree, lambda _: None)


class Proof(_TreeJob):
    """It waits for the heuristic's first run, which gains more until then.

    From then on, one of several workers stays on the tree. The others join it after each run, for
    as long as the runs have gained nothing.
    """

    def __init__(self, runs: Runs) -> None:
        super().__init__(runs.context)
        self._runs, self._runs_at_last_turn = runs, 0
        # Workers that share a tree race each other, so a repeatable search has only one on it.
        self.most_running = math.inf if runs.context.scheduler.allows_timing else 1

    def is_ready(self) -> bool:
        runs = self._runs
        is_tree_on_its_way = runs.graph.is_directed and runs.awaits_ranking
        if not runs.ended or is_tree_on_its_way:
            return False
        is_after_new_run = runs.is_between_runs and runs.ended > self._runs_at_last_turn
        wants_worker = self._lacks_own_worker or is_after_new_run or runs.is_waiting
        return wants_worker and self._has_work()

    def next_task(self) -> Task:
        if self._lacks_own_worker:
            return self._turn(math.inf)
        context, seconds = self._context, self._context.seconds_without_gain
        is_last_free_worker = context.scheduler.free == 1
        if is_last_free_worker:
            self._runs_at_last_turn = self._runs.ended
        if context.search.counts_steps:
            seconds = min(seconds, SETTINGS.most_uncounted_share * context.budget.seconds)
        return self._turn(seconds)

    @property
    def _lacks_own_worker(self) -> bool:
        return self._context.search.workers > 1 and not self.running


class PrecedenceBound(_TreeJob):
    """For a route with precedences or fixed arcs."""

    def __init__(self, beams: Beams) -> None:
        context = beams.context
        super().__init__(context)
        self._beams = beams
        self._first_step = context.search.state.iteration + SETTINGS.steps_before

    def is_ready(self) -> bool:
        context, beams = self._context, self._beams
        if beams.waits():
            return False
        is_idle = not beams.has_work and context.search.state.iteration >= self._first_step
        if not self.started:
            return (is_idle or beams.started >= SETTINGS.beams_before) and self._has_work()
        has_stalled = context.seconds_without_gain >= SETTINGS.idle_share * context.budget.seconds
        return is_idle and has_stalled and self._has_work()

    def next_task(self) -> Task:
        if not self.started:
            return self._turn(SETTINGS.root_share * self._context.budget.seconds, root_only=True)
        return self._turn(self._context.seconds_without_gain)
