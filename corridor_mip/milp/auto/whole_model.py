"""HiGHS on the whole model, for the bound and the proof."""

import math
import warnings
from functools import partial

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.core.precision import PROOF_TOLERANCE
from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.milp.answers import at_most, is_proved, require_optimum, solution_from
from corridor_mip.milp.auto.incumbent import Incumbent
from corridor_mip.milp.dual_bound import lagrangian_bound
from corridor_mip.solver import process
from corridor_mip.solver.conditioning import conditioned
from corridor_mip.solver.highs import STRICT, Options
from corridor_mip.solver.prices import prices_at
from corridor_mip.solver.process import SolverProcess
from corridor_mip.solver.proof import Answer
from corridor_mip.solver.units import Units
from corridor_mip.solver.verdict import solve_to_verdict

SOURCE = "whole-model"
# A small model first gets this long in our own process, which most need no more than.
_SMALL, _FIRST_TRY_SECONDS = 5000, 0.2
# Where the clock may not decide, the first run gets this many nodes times entries of the matrix.
_NODE_ENTRIES = 5e5


class WholeModel:
    """Runs HiGHS in a process, and trades solutions with it.

    A repeatable search cannot depend on how far a process has got. It gets runs with a limit on
    their nodes, each longer than the last. So does a search that cannot start a process.

    Attributes
    ----------
    has_finished
        HiGHS has no more to say, with or without a proof.
    is_trusted
        The model is scaled well enough for HiGHS's bounds to count.
    is_cutting
        It has a bound, and is still at the root node. Its best heuristics come at the end of that.
    seconds, gained_at
        How long the process has run, and when it last brought a new best.
    """

    def __init__(self, search: Search, incumbent: Incumbent, start: Floats | None) -> None:
        """`start` is the user's, and may be partial or infeasible."""
        self._start = start
        self._search, self._incumbent, self._milp = search, incumbent, incumbent.milp
        self._model, self.is_trusted = (
            self._milp._model,
            Units.of(self._milp._conditioned).make_trusted,
        )
        self._mended_at = 0.0
        self._options: Options = {}
        self._process: SolverProcess | None = None
        self._has_process = not search.is_repeatable
        self._offered, self._looked_at = math.inf, clock.now()
        self._runs, self.is_cutting = 0, False
        self._last: Answer | None = None
        self.has_finished, self.seconds, self.gained_at = False, 0.0, -math.inf

    @property
    def takes_a_worker(self) -> bool:
        """A process that cannot be paused must not keep the only worker for good."""
        return self._is_running and (process.CAN_PAUSE or self._search.workers > 1)

    @property
    def _is_running(self) -> bool:
        return self._process is not None and not self._process.is_paused

    def try_first(self) -> None:
        """Solve a linear program, or try a small model, with nothing else running."""
        search, is_lp = self._search, self._milp._is_linear_program
        is_small = len(self._model.rows.columns) + len(self._model.costs) <= _SMALL
        if not is_lp and not (is_small and self._has_process):
            return
        deadline = search.deadline.within(None if is_lp else _FIRST_TRY_SECONDS)
        while not self.has_finished and not deadline.has_passed() and not search.should_stop():
            answer = solve_to_verdict(self._model, deadline, self._start, self._options)
            self._take(answer, is_cut_short=deadline.has_passed())
        if is_lp and self._incumbent.values is not None and not search.should_stop():
            self._prove_by_duals(self._incumbent.values)

    def keep_up(self, workers: Workers, is_wanted: bool) -> None:
        """Take in the news, pass on the incumbent, and run or pause."""
        now = clock.now()
        self.seconds += (now - self._looked_at) * self._is_running
        self._looked_at = now
        self.listen()
        if self.has_finished:
            return
        if self.seconds > 2 * self._mended_at + 0.5:
            self._mended_at = self.seconds
            self._mend_scaling()
        if not self._has_process:
            self._run_if_due(workers)
        elif self._process is None:
            self._start_process()
        else:
            self._process.set_paused(not is_wanted)
            if self._incumbent.values is not None and self._incumbent.cost < self._offered:
                self._offered = self._incumbent.cost
                self._process.offer(self._incumbent.values)

    def listen(self) -> None:
        for answer in self._process.news() if self._process else ():
            if isinstance(answer, str):
                self._do_without_process(answer)
            else:
                self._take(answer, is_cut_short=self._search.deadline.has_passed())
            if self._process is None:
                break
        if self._last is not None and self._incumbent.values is not None:
            require_optimum(
                self._milp, self._last, has_solution=True, deadline=self._search.deadline
            )
            if is_proved(self._milp, self._last, self._incumbent.cost):
                self._incumbent.record_proof()

    def close(self) -> None:
        if self._process is not None:
            self._process.end()
            self._process = None

    def _prove_by_duals(self, values: Floats) -> None:
        """They bound a linear program however badly it is scaled."""
        model, incumbent = self._milp._conditioned, self._incumbent
        if prices := prices_at(model, values, self._search.deadline):
            bound = lagrangian_bound(model, prices.duals, incumbent.cost)
            incumbent.take_bound(bound)
            if incumbent.cost - bound <= PROOF_TOLERANCE * abs(incumbent.cost - model.offset):
                incumbent.record_proof()

    def _start_process(self) -> None:
        try:
            start = self._start if self._incumbent.values is None else self._incumbent.values
            self._process = SolverProcess(self._model, start, self._options, self._search.deadline)
            self._offered = self._incumbent.cost
        except OSError as error:
            self._do_without_process(str(error))

    def _do_without_process(self, reason: str) -> None:
        self.close()
        self._has_process = False
        warnings.warn(f"HiGHS's process failed ({reason}); going on in a thread", stacklevel=2)

    def _run_if_due(self, workers: Workers) -> None:
        search, model = self._search, self._model
        is_due = not search.history or search.state.iteration >= 10 * (3**self._runs - 1)
        if is_due and workers.can_start(SOURCE):
            nodes = math.ceil(4**self._runs * _NODE_ENTRIES / (len(model.rows.columns) + 1000))
            options = {**self._options, "mip_max_nodes": min(nodes, 2**31 - 1)}
            self._runs += 1
            task = partial(
                solve_to_verdict, model, workers.deadline, self._incumbent.values, options
            )
            workers.start(SOURCE, task, partial(self._take, is_cut_short=True))

    def _take(self, answer: Answer, is_cut_short: bool = False) -> None:
        incumbent, milp = self._incumbent, self._milp
        is_last = answer.status != "running" and not (is_cut_short and answer.status == "stopped")
        values = answer.values
        if is_last:
            values = solution_from(milp, values, self._search.deadline)
        if incumbent.take(values, SOURCE, is_step=False):
            self._offered, self.gained_at = incumbent.cost, clock.now()
        require_optimum(milp, answer, incumbent.values is not None, self._search.deadline)
        incumbent.take_bound(answer.bound)
        if answer.values is None:
            self.is_cutting = math.isfinite(answer.bound) and not answer.nodes
        if not is_last:
            return
        self.close()
        self._last, self._runs = answer, 0
        if is_proved(milp, answer, incumbent.cost):
            self.has_finished = True
        elif not self._mend_scaling():
            self.has_finished, self._options = self._options is STRICT, STRICT
        self.listen()

    def _mend_scaling(self) -> bool:
        """The incumbent's cost may bound the variables beside a big-M, and so make that small."""
        if self.is_trusted or self._incumbent.values is None:
            return False
        bounded = at_most(self._milp._model, self._incumbent.cost)
        self.is_trusted = Units.of(conditioned(bounded)).make_trusted
        if self.is_trusted:
            self.close()
            self._model, self._options = bounded, {}
        return self.is_trusted
