"""Solves a linear model with HiGHS, again where the first run was too coarse for its costs."""

import math
from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.conditioning import conditioned, is_well_scaled
from corridor_mip.solver.highs import Exchange, Highs
from corridor_mip.solver.linear_model import LinearModel, Rows
from corridor_mip.solver.loading import Options
from corridor_mip.solver.objective import Objective, objective_of
from corridor_mip.solver.proof import tolerance_at, unscaled, with_proofs

_MOST_CAPS = 6
# Capping has to lower the largest cost this many times to be worth another run, or a first one.
_GAIN_PER_RUN, _GAIN_IN_ADVANCE = 4.0, 2.0**10
# Costs this many times the next smaller are markers, such as 1e12 for "forbidden".
_MARKER_GAP = 2.0**20
# Scaled reduced costs are trusted up to this.
_MARGIN = 1e-3


class ConditionedSolver:
    """One `conditioned` model inside HiGHS. Rows can be added between solves; variables cannot.

    It gives no bound and no "infeasible" unless the model is well scaled, and so `is_trusted`.
    `has_integral_optimum` promises an integral best value, though some variables are continuous.
    `exchange` hears of solutions and proved bounds during a solve, and may offer solutions.
    """

    def __init__(
        self,
        model: LinearModel,
        options: Options | None = None,
        has_integral_optimum: bool = False,
        exchange: Exchange | None = None,
    ) -> None:
        self._exchange = exchange
        self.model, self._has_integral_optimum = model, has_integral_optimum
        self._options, self._objective = options, objective_of(model)
        self._is_integral = has_integral_optimum or model.has_integral_costs
        self.is_trusted = is_well_scaled(model)
        self._added: list[Rows] = []
        costs, self._loaded_objective = (
            self._objective.costs * self._objective.scale,
            self._objective,
        )
        self._highs = Highs(replace(model, costs=costs), options)

    def add_rows(self, rows: Rows) -> None:
        """The rows must be well scaled. HiGHS keeps its basis."""
        self._added.append(rows)
        self._highs.add_rows(rows)

    def relax(self, deadline: Deadline) -> Answer:
        """Solve the LP relaxation."""
        self._set_objective(self._objective)
        relaxed = replace(self.model, is_integer=np.zeros_like(self.model.is_integer))
        return self._weighed(self._highs.solve(deadline), relaxed, self._objective)

    def solve(self, deadline: Deadline, start: Floats | None = None) -> Answer:
        """Solve the model. NaN in `start` means unknown, and HiGHS completes it."""
        objective = self._objective
        if start is not None and not np.isnan(start[objective.costs != 0]).any():
            objective = self._finer(np.nan_to_num(start), objective, _GAIN_IN_ADVANCE) or objective
        best = self._run(objective, deadline, start)
        for _ in range(_MOST_CAPS):
            if best.status != "optimal" or best.values is None:
                return best
            if best.proves(self.model.value_at(best.values)):
                break
            finer = self._finer(self.model.rounded(best.values), objective, _GAIN_PER_RUN)
            if finer is None:
                break
            objective = finer
            best = self._better(best, self._run(objective, deadline, best.values))
        return self._with_markers_apart(best, deadline)

    def solve_pruned(self, deadline: Deadline, start: Floats | None = None) -> Answer:
        """Solve a large model whose relaxation is nearly tight, by reduced-cost fixing.

        A variable whose reduced cost exceeds the gap between the relaxation and some solution
        keeps its value in any better one. A first solve, on the few cheapest, finds that solution.
        """
        relaxed = self.relax(deadline)
        model, scale, values = self.model, self._objective.scale, relaxed.values
        if relaxed.reduced_costs is None or values is None or not self.is_trusted:
            return self.solve(deadline, start)
        is_integral = np.abs(values - model.rounded(values)) < 1e-9
        if is_integral.all() and relaxed.proves(model.value_at(values)):
            return self._with_markers_apart(relaxed, deadline)
        is_at_bound = model.is_integer & ((values == model.lower) | (values == model.upper))
        penalties = np.abs(relaxed.reduced_costs) * is_at_bound

        def solve_within(slack: float, start: Floats | None) -> Answer:
            answer = self._solve_fixing(penalties > slack + _MARGIN, values, deadline, start)
            beyond = relaxed.estimate + (slack + _MARGIN / 2) / scale  # if a fixed one moves
            return replace(answer, bound=max(relaxed.bound, min(answer.bound, beyond)))

        slack = float(np.quantile(penalties[penalties > 0], 0.1)) if penalties.any() else 0.0
        first = solve_within(slack, None)
        if first.values is None:
            return self.solve(deadline, start)
        gap = scale * (model.value_at(first.values) - relaxed.estimate)
        if gap <= slack and first.proves(model.value_at(first.values)):
            return first
        # The estimate is rounded to the digits of the whole objective.
        gap += 4 * scale * math.ulp(relaxed.estimate)
        return self._better(first, solve_within(gap, first.values))

    def _run(self, objective: Objective, deadline: Deadline, start: Floats | None) -> Answer:
        self._set_objective(objective)
        answer = self._highs.solve(deadline, self.model.is_integer, start, self._relay(objective))
        return self._weighed(answer, self.model, objective)

    def _relay(self, objective: Objective) -> Exchange | None:
        """The exchange, with HiGHS's own bounds turned into proved ones."""
        exchange, latest = self._exchange, (-math.inf, False)
        if exchange is None:
            return None

        def take_bound(bound: float, nodes: int) -> None:
            nonlocal latest
            if (bound, nodes > 0) != latest:  # HiGHS calls at every node
                latest = bound, nodes > 0
                answer = self._weighed(Answer("stopped", estimate=bound), self.model, objective)
                exchange.take_bound(answer.bound, nodes)

        return exchange._replace(take_bound=take_bound)

    def _set_objective(self, objective: Objective) -> None:
        if objective is not self._loaded_objective:
            self._loaded_objective = objective
            self._highs.set_costs(objective.costs * objective.scale)

    def _weighed(self, answer: Answer, model: LinearModel, objective: Objective) -> Answer:
        if self.is_trusted:
            answer = with_proofs(answer, model, objective, self._is_integral)
        else:
            answer = unscaled(answer, model, objective)
        return self._with_tolerance(answer, model)

    def _with_tolerance(self, answer: Answer, model: LinearModel) -> Answer:
        if answer.status != "optimal" or answer.values is None:
            return replace(answer, tolerance=0.0)
        tolerance = tolerance_at(model, self._objective, answer.values, self._is_integral)
        return replace(answer, tolerance=tolerance)

    def _finer(self, values: Floats, present: Objective, gain: float) -> Objective | None:
        """Costs to solve with, if huge ones that these values avoid drown out the rest."""
        capped = self._objective.capped_for(values)
        largest, new = (np.abs(each.costs).max(initial=0.0) for each in (present, capped))
        return capped if gain * new < largest or new > gain * largest else None

    def _with_markers_apart(self, best: Answer, deadline: Deadline) -> Answer:
        """Look for a better solution where it has to pay a marker, which hides the other costs.

        One run pays as few markers as it can. Another pays those of the best solution so far.
        """
        if best.values is None or (self._is_integral and best.proves(self._value(best))):
            return best
        objective, sizes = self._objective, np.abs(self.model.costs)
        ordinary = _largest_below_markers(sizes)
        is_marker = sizes > ordinary
        if not objective.extra_costs(self.model.rounded(best.values))[is_marker].any():
            return best
        cap = ordinary * min(2 * len(sizes), _MARKER_GAP)
        fewest = self._run(objective.capped(cap), deadline, best.values)
        best = self._better(best, replace(fewest, status=best.status))
        assert best.values is not None
        values = self.model.rounded(best.values)
        lower, upper = (np.where(is_marker, values, side) for side in self._bounds)
        fixed = conditioned(replace(self.model, lower=lower, upper=upper))
        rest = ConditionedSolver(fixed, self._options)
        for rows in self._added:
            rest.add_rows(rows)
        same = rest.solve(deadline, best.values)
        return self._better(best, Answer(best.status, same.values, nodes=same.nodes))

    @property
    def _bounds(self) -> tuple[Floats, Floats]:
        return self.model.lower, self.model.upper

    def _solve_fixing(
        self, is_fixed: Bools, values: Floats, deadline: Deadline, start: Floats | None
    ) -> Answer:
        self._highs.set_bounds(*(np.where(is_fixed, values, side) for side in self._bounds))
        answer = self.solve(deadline, start)
        self._highs.set_bounds(*self._bounds)
        return answer

    def _value(self, answer: Answer) -> float:
        return math.inf if answer.values is None else self.model.value_at(answer.values)

    def _better(self, first: Answer, second: Answer) -> Answer:
        """What two runs give together. The first has a solution."""
        if second.status == "infeasible":  # which that solution refutes
            second = Answer("stopped")
        best, other = first, second
        if second.values is not None and first.values is not None:
            change = self.model.rounded(second.values) - self.model.rounded(first.values)
            if math.fsum((self.model.costs * change)[change != 0].tolist()) <= 0:
                best, other = second, first
        both = replace(
            best,
            status=second.status if second.values is not None else "stopped",
            bound=max(first.bound, second.bound),
            nodes=first.nodes + second.nodes,
            found=[*other.found, *([] if other.values is None else [other.values]), *best.found],
        )
        return self._with_tolerance(both, self.model)


def _largest_below_markers(sizes: Floats) -> float:
    """The cost below the highest wide gap between the sizes; infinite if there is no such gap."""
    sizes = np.unique(sizes[sizes > 0])
    gaps = np.flatnonzero(sizes[1:] > _MARKER_GAP * sizes[:-1])
    return float(sizes[gaps[-1]]) if len(gaps) else math.inf
