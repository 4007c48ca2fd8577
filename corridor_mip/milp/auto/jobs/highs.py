"""HiGHS on the whole model, for the bound and the proof: in a process, or else in a thread.

It keeps to one worker. Its parallel tree search ends a proof only about a tenth sooner on two cores
(the benchmark ``parallel-tree``), and has to be chosen before it is known whether corridors pay.
"""

import math
import time
import warnings
from dataclasses import dataclass
from functools import partial

from corridor_mip.milp.auto.whole_model import SOURCE, WholeModel
from corridor_mip.solver import process
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.highs import node_limit
from corridor_mip.solver.process import SolverProcess
from corridor_mip.solver.verdict import solve_to_verdict
from corridor_mip.workers.jobs import Job, Task
from corridor_mip.workers.scheduler import Scheduler


@dataclass(frozen=True)
class Settings:
    # A small model first gets a moment in our own process. Most need no more.
    small_entries: int = 5000
    first_try_seconds: float = 0.2

    # The process has a worker at first, so that a model that HiGHS finds easy is not held up.
    opening_seconds: float = 6.0
    opening_share: float = 0.35  # of the time limit, if that is longer
    least_share: float = 0.15  # of all workers' time after that, since the bound needs some
    share_of_lone_worker: float = 0.7  # the rest is enough for the heuristics to give a start
    narrow_gap: float = 0.002  # makes a proof likely
    stall: float = 0.3  # of the time so far: so long with no gain is a stall
    turn_seconds: float = 0.1  # after which the worker may go to another job
    first_mending_seconds: float = 0.5  # for another look at bad scaling, and then ever later

    # In a thread it gets runs with a limit on their nodes, each longer than the last and rarer.
    first_node_entries: float = 5e5  # nodes times entries of the matrix
    least_entries: int = 1000  # stands for the fixed work at a node
    node_growth: int = 4
    first_pause: int = 10  # steps
    pause_growth: int = 3

    steps_without_proof: int = 30  # with no gain end the search, once HiGHS has no more to say


SETTINGS = Settings()


def try_first(scheduler: Scheduler, whole: WholeModel) -> None:
    """Solve a linear program, or try a small model, before any job begins."""
    model = whole.model
    is_small = len(model.rows.columns) + len(model.costs) <= SETTINGS.small_entries
    if whole.incumbent.milp._is_linear_program:
        whole.solve_here(scheduler.deadline)
    elif is_small and scheduler.allows_timing:
        whole.solve_here(scheduler.deadline.within(SETTINGS.first_try_seconds))


class HighsInProcess(Job):
    """Its tasks only hold a worker for the process, which is paused while it has none.

    Attributes
    ----------
    is_usable
        False in a repeatable search, which cannot depend on how far a process has got, and after
        the process has failed.
    """

    name = SOURCE

    def __init__(self, scheduler: Scheduler, whole: WholeModel) -> None:
        self._scheduler, self._whole, self._incumbent = scheduler, whole, whole.incumbent
        self.is_usable = scheduler.allows_timing
        self._process: SolverProcess | None = None
        self._offered_cost = math.inf
        self._gained_at, self._mended_at = -math.inf, 0.0
        self._best_cost, self._anyone_gained_at = math.inf, 0.0
        self._is_at_root = False  # whose end brings its best heuristics
        self._had_turn = False

    def is_ready(self) -> bool:
        if not self.is_usable or self._whole.has_finished:
            return False
        scheduler = self._scheduler
        if self._process is not None and not process.CAN_PAUSE:
            return scheduler.search.workers > 1  # it runs anyway, but must not keep the only worker
        least = SETTINGS.least_share * scheduler.search.workers * scheduler.elapsed
        return self.seconds <= least or self._is_hopeful()

    def _is_hopeful(self) -> bool:
        incumbent, elapsed = self._incumbent, self._scheduler.elapsed
        # With no time limit the user wants a proof, so the opening never ends.
        limit = self._scheduler.search.limits.time_limit or math.inf
        is_opening = self.seconds < max(SETTINGS.opening_seconds, SETTINGS.opening_share * limit)
        if is_opening or incumbent.values is None:
            return True
        is_near_proof = incumbent.cost - incumbent.bound <= SETTINGS.narrow_gap * abs(
            incumbent.cost
        )
        has_gained_lately = elapsed - self._gained_at < SETTINGS.stall * elapsed
        have_all_stalled = elapsed - self._anyone_gained_at > SETTINGS.stall * elapsed
        return self._is_at_root or is_near_proof or has_gained_lately or have_all_stalled

    def next_task(self) -> Task:
        self._had_turn = True
        if self._process is None:
            self._start_process()
        else:
            self._process.set_paused(False)
        return Task(partial(time.sleep, SETTINGS.turn_seconds), lambda _: None)

    def keep_up(self) -> None:
        """Take in the news, pass on the incumbent, and pause the process if its turn is over."""
        whole, incumbent = self._whole, self._incumbent
        self._listen()
        if incumbent.cost < self._best_cost:
            self._best_cost, self._anyone_gained_at = incumbent.cost, self._scheduler.elapsed
        if self.seconds > 2 * self._mended_at + SETTINGS.first_mending_seconds:
            self._mended_at = self.seconds
            if not whole.has_finished and whole.mend_scaling():
                self.close()
        if self._process is None:
            return
        # A turn that has just ended may be renewed at once, so the pause comes a moment later.
        self._process.set_paused(not self._had_turn)
        self._had_turn = self.running > 0
        if incumbent.values is not None and incumbent.cost < self._offered_cost:
            self._offered_cost = incumbent.cost
            self._process.offer(incumbent.values)

    def finish(self) -> None:
        self._listen()

    def close(self) -> None:
        if self._process is not None:
            self._process.end()
            self._process = None

    def _listen(self) -> None:
        for news in self._process.news() if self._process else ():
            if isinstance(news, str):
                self._give_up(news)
            else:
                self._take(news)
        self._whole.review()

    def _take(self, answer: Answer) -> None:
        if self._whole.take(answer, is_cut_short=self._scheduler.deadline.has_passed()):
            self._offered_cost, self._gained_at = self._incumbent.cost, self._scheduler.elapsed
        if answer.values is None:
            self._is_at_root = math.isfinite(answer.bound) and not answer.nodes
        if answer.status != "running":
            self.close()

    def _start_process(self) -> None:
        whole, deadline = self._whole, self._scheduler.deadline
        try:
            self._process = SolverProcess(whole.model, whole.start, whole.options, deadline)
            self._offered_cost = self._incumbent.cost
        except OSError as error:
            self._give_up(str(error))

    def _give_up(self, reason: str) -> None:
        self.close()
        self.is_usable = False
        warnings.warn(f"HiGHS's process failed ({reason}); going on in a thread", stacklevel=2)


class HighsInThread(Job):
    """It stands in for a process that is not usable."""

    name = SOURCE

    def __init__(self, scheduler: Scheduler, whole: WholeModel, in_process: HighsInProcess) -> None:
        self._scheduler, self._whole, self._in_process = scheduler, whole, in_process
        self._runs = 0  # of the present try

    def is_ready(self) -> bool:
        if self._in_process.is_usable or self._whole.has_finished:
            return False
        search = self._scheduler.search
        due_at = SETTINGS.first_pause * (SETTINGS.pause_growth**self._runs - 1)
        return not search.history or search.state.iteration >= due_at

    def next_task(self) -> Task:
        whole = self._whole
        nodes = SETTINGS.first_node_entries / (
            len(whole.model.rows.columns) + SETTINGS.least_entries
        )
        options = {**whole.options, **node_limit(nodes * SETTINGS.node_growth**self._runs)}
        deadline, start = self._scheduler.deadline, whole.incumbent.values
        return Task(partial(solve_to_verdict, whole.model, deadline, start, options), self._take)

    def _take(self, answer: Answer) -> None:
        self._whole.take(answer, is_cut_short=True)
        self._runs = 0 if answer.is_finished else self._runs + 1
