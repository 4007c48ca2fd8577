"""What HiGHS's answers on the whole model mean for the search: solutions, bounds and proofs."""

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.core.precision import PROOF_TOLERANCE
from corridor_mip.core.search import Search
from corridor_mip.milp.answers import at_most, is_proved, require_optimum, solution_from
from corridor_mip.milp.auto.incumbent import Incumbent
from corridor_mip.milp.dual_bound import lagrangian_bound
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.conditioning import conditioned
from corridor_mip.solver.highs import STRICT
from corridor_mip.solver.loading import Options
from corridor_mip.solver.prices import prices_at
from corridor_mip.solver.units import Units
from corridor_mip.solver.verdict import solve_to_verdict

SOURCE = "whole-model"


class WholeModel:
    """If HiGHS ends without a proof, it gets another *try*: better scaled, or else stricter.

    Attributes
    ----------
    model, options
        For the present try.
    has_finished
        HiGHS has no more to say, with or without a proof.
    is_trusted
        The model is scaled well enough for HiGHS's bounds to count.
    """

    def __init__(self, search: Search, incumbent: Incumbent, given: Floats | None) -> None:
        """`given` is the user's start, and may be partial or infeasible."""
        self.incumbent, self._search, self._given = incumbent, search, given
        self._milp, self.model = incumbent.milp, incumbent.milp._model
        self.options: Options = {}
        self.has_finished = False
        self.is_trusted = Units.of(self._milp._conditioned).are_well_scaled
        self._last: Answer | None = None

    @property
    def start(self) -> Floats | None:
        return self._given if self.incumbent.values is None else self.incumbent.values

    def solve_here(self, deadline: Deadline) -> None:
        """In this thread, with nothing else running."""
        search = self._search
        while not self.has_finished and not deadline.has_passed() and not search.should_stop():
            answer = solve_to_verdict(self.model, deadline, self.start, self.options)
            self.take(answer, is_cut_short=deadline.has_passed())
        values = self.incumbent.values
        if self._milp._is_linear_program and values is not None and not search.should_stop():
            self._prove_by_duals(values)

    def take(self, answer: Answer, is_cut_short: bool) -> float:
        """Returns the gain. Unless a limit of ours has cut it short, an answer ends the try."""
        incumbent, milp, deadline = self.incumbent, self._milp, self._search.deadline
        ends_try = answer.is_finished or (answer.status == "stopped" and not is_cut_short)
        values = solution_from(milp, answer.values, deadline) if ends_try else answer.values
        gain = incumbent.take(values, SOURCE, is_step=False)
        require_optimum(milp, answer, incumbent.values is not None, deadline)
        incumbent.take_bound(answer.bound)
        if ends_try:
            self._last = answer
            self.has_finished = is_proved(milp, answer, incumbent.cost) or not self._try_again()
            self.review()
        return gain or 0.0

    def _try_again(self) -> bool:
        """Set up the next try. False if the last one was the strict one."""
        if self.mend_scaling():
            return True
        was_strict, self.options = self.options is STRICT, STRICT
        return not was_strict

    def review(self) -> None:
        """A solution from another job may meet HiGHS's last bound, or show the model unbounded."""
        if self._last is not None and self.incumbent.values is not None:
            require_optimum(self._milp, self._last, True, self._search.deadline)
            if is_proved(self._milp, self._last, self.incumbent.cost):
                self.incumbent.record_proof()

    def mend_scaling(self) -> bool:
        """The incumbent's cost may bound the variables beside a big-M, and so make that small."""
        if self.is_trusted or self.incumbent.values is None:
            return False
        bounded = at_most(self._milp._model, self.incumbent.cost)
        self.is_trusted = Units.of(conditioned(bounded)).are_well_scaled
        if self.is_trusted:
            self.model, self.options = bounded, {}
        return self.is_trusted

    def _prove_by_duals(self, values: Floats) -> None:
        """They bound a linear program however badly it is scaled."""
        model, incumbent = self._milp._conditioned, self.incumbent
        if prices := prices_at(model, values, self._search.deadline):
            bound = lagrangian_bound(model, prices.duals, incumbent.cost)
            incumbent.take_bound(bound)
            if incumbent.cost - bound <= PROOF_TOLERANCE * abs(incumbent.cost - model.offset):
                incumbent.record_proof()
