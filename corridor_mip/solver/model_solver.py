"""Solves any model with HiGHS. Bad scaling may cost the proof, but not the solution."""

import math
from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.conditioning import conditioned, loosened, with_guessed_big_ms
from corridor_mip.solver.highs import STRICT, Exchange
from corridor_mip.solver.leaks import branches_on_leak, with_integers_fixed
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.loading import Options
from corridor_mip.solver.search import ConditionedSolver
from corridor_mip.solver.units import Units

# A guess may lose the best solutions, so it must leave time for the model itself.
_GUESS_SHARE, _GUESS_NODES = 0.3, 1000
_MOST_BRANCHES = 40


class ModelSolver(ConditionedSolver):
    """A `ConditionedSolver` that turns to other forms of the model where the numbers call for it.

    Only forms that keep every solution give a bound. Each solution is one of the model itself.
    """

    def __init__(
        self,
        model: LinearModel,
        options: Options | None = None,
        has_integral_optimum: bool = False,
        exchange: Exchange | None = None,
    ) -> None:
        super().__init__(conditioned(model), options, has_integral_optimum, exchange)
        self._given = model

    def solve(self, deadline: Deadline, start: Floats | None = None) -> Answer:
        """Solve the model. NaN in `start` means unknown, and HiGHS completes it."""
        if self.is_trusted:
            answer = super().solve(deadline, start)
        else:
            answer = self._solve_badly_scaled(self._with_added(self.model), deadline, start)
        if answer.status not in ("infeasible", "no solution found"):
            return answer
        if (looser := loosened(self._with_added(self._given))) is None:
            return answer
        return self._solve_badly_scaled(conditioned(looser), deadline, start)

    def _solve_badly_scaled(
        self, model: LinearModel, deadline: Deadline, start: Floats | None
    ) -> Answer:
        units, best, proof = Units.of(model), None, Answer("stopped")
        if units.are_well_scaled:
            proof = self._solve_in(units, deadline, start, self._options, self._exchange)
            best = self._mended(model, proof.values, deadline)
            if proof.status == "infeasible":
                return proof
            if best is not None and proof.proves(model.value_at(best)):
                return replace(proof, values=best)
        elif (guess := with_guessed_big_ms(model)) is not None:
            share = deadline.within(_GUESS_SHARE * deadline.remaining())
            options = {"mip_max_nodes": _GUESS_NODES, **(self._options or {})}
            guessed = self._solve_in(Units.of(guess), share, start, options)
            best = self._mended(model, guessed.values, deadline)
        if best is not None and self._exchange is not None:
            self._exchange.take_solution(best)
        answer = self._branch_on_leaks(model, deadline, start, best)
        if answer.values is None and proof.values is not None:
            return proof
        is_unbounded = answer.status.startswith("unbounded")
        status = proof.status if proof.status == "optimal" and not is_unbounded else answer.status
        return replace(answer, status=status, bound=proof.bound, tolerance=proof.tolerance)

    def _branch_on_leaks(
        self, model: LinearModel, deadline: Deadline, start: Floats | None, best: Floats | None
    ) -> Answer:
        """Search the model as it is, and again wherever a solution leaned on a leak."""
        start = start if best is None else best
        root = self._solver_of(model, self._options, self._exchange).solve(deadline, start)
        answer, node, pending = root, model, []
        for _ in range(_MOST_BRANCHES):
            if _value(model, answer.values, is_rounded=False) < _value(model, best):
                assert answer.values is not None
                mended = self._mended(model, answer.values, deadline)
                best = min(best, mended, key=lambda values: _value(model, values))
                pending += branches_on_leak(node, answer.values, _value(model, mended))
            if not pending or root.status != "optimal" or deadline.has_passed():
                break
            node = conditioned(pending.pop())
            answer = self._solve_in(Units.of(node), deadline, None, self._options)
        if best is None:
            return root  # whose solution, if it has one, the caller will find wanting
        is_refuted = root.status in ("infeasible", "no solution found")
        return replace(root, status="optimal" if is_refuted else root.status, values=best)

    def _mended(
        self, model: LinearModel, values: Floats | None, deadline: Deadline
    ) -> Floats | None:
        """A solution with these integers and the best continuous values, if there is one."""
        if values is None:
            return None
        fixed = conditioned(with_integers_fixed(model, values))
        for units in (Units.of(fixed), Units.none(fixed)):
            found = self._solve_in(units, deadline, None, STRICT).values
            if found is not None and model.holds_at(found):
                return found
        return whole if model.holds_at(whole := model.rounded(values)) else None

    def _solve_in(
        self,
        units: Units,
        deadline: Deadline,
        start: Floats | None,
        options: Options | None,
        exchange: Exchange | None = None,
    ) -> Answer:
        solver = self._solver_of(units.model, options, exchange and units.relay(exchange))
        return units.restored(solver.solve(deadline, units.measured(start)))

    def _solver_of(
        self, model: LinearModel, options: Options | None, exchange: Exchange | None
    ) -> ConditionedSolver:
        return ConditionedSolver(model, options, self._has_integral_optimum, exchange)

    def _with_added(self, model: LinearModel) -> LinearModel:
        return replace(model, rows=model.rows.followed_by(self._added))


def _value(model: LinearModel, values: Floats | None, is_rounded: bool = True) -> float:
    if values is None:
        return math.inf
    return (
        model.value_at(values) if is_rounded else model.offset + float(np.sum(model.costs * values))
    )
