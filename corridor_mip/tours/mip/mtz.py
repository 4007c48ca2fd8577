"""Searches a corridor with the MTZ model."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InputError
from corridor_mip.core.results import Step
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.highs import NO_HEURISTICS
from corridor_mip.solver.loading import Options
from corridor_mip.solver.pulp_model import Solver, Terms
from corridor_mip.tours.corridors.allowed_arcs import TourCorridor, allowed_arcs, binding_width
from corridor_mip.tours.corridors.findings import Finding, is_whole_problem, step_to, value_of
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.mip.mtz_model import MTZModel
from corridor_mip.tours.mip.order_cuts import WIDEST_SEPARATED, C1Separator
from corridor_mip.tours.mip.segments import sweep
from corridor_mip.tours.mip.tour_model import TourModel
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, cycle_of

_MOST_CUT_ROUNDS = 50
_CUT_SHARE = 0.4  # of a step's time, so that some is left for branching
_MOST_CUT_OFF = 30  # tours, once a feasible one is known


def build(tsp: RouteProblem, corridor: TourCorridor, incumbent: Any, tighten: bool) -> TourModel:
    mtz = _model(tsp, corridor, cycle_of(tsp, incumbent), tighten, Deadline())
    if tsp.constraints is None:  # the user may still add rows on u
        mtz.make_positions_exact()
    return mtz.model


def search(
    tsp: RouteProblem,
    corridor: TourCorridor,
    incumbent: Any,
    deadline: Deadline,
    tighten: bool = True,
    window: int | None = None,
) -> Step:
    cycle = cycle_of(tsp, incumbent)
    can_sweep = _is_local(tsp) and binding_width(corridor, len(cycle)) is not None
    if can_sweep and window and window < len(cycle) and isinstance(corridor, PositionCorridor):
        return _sweep(tsp, corridor, cycle, deadline, tighten, window)
    finding = find(tsp, corridor, cycle, deadline, tighten)
    return step_to(tsp, corridor, cycle, finding)


def find(
    tsp: RouteProblem,
    corridor: TourCorridor,
    cycle: Ints,
    deadline: Deadline,
    tighten: bool = True,
    options: Options | None = None,
) -> Finding:
    """The best cycle in the corridor around `cycle`, which need not be feasible itself."""
    circuit = circuit_of(tsp)
    if circuit.size <= 2 and circuit.day is None:
        return Finding(cycle, is_exact=True)
    # The cuts of C1 rest on every city being visited.
    width = None if circuit.is_optional.any() else binding_width(corridor, circuit.size)
    is_narrow = tighten and width is not None and width <= WIDEST_SEPARATED
    is_tight = is_narrow and _is_local(tsp)
    if options is None and is_tight:
        options = NO_HEURISTICS
    try:
        mtz = _model(tsp, corridor, cycle, tighten, deadline)
        is_integral = circuit.has_integral_values and tsp.constraints is None
        solver = Solver(mtz.model.problem, options, is_integral, deadline)
    except TimeoutError:
        return Finding(None, is_exact=False)
    separator = C1Separator(mtz.graph, cycle, width) if is_narrow and width else None
    rounds = _MOST_CUT_ROUNDS if tighten else 0
    stats, root_bound = _cut_at_root(mtz, solver, separator, deadline, rounds)
    solve = partial(solver.solve_pruned if is_tight else solver.solve, deadline)
    finding = _best_checked_tour(tsp, mtz, solver, solve, cycle)
    stats |= {"variables": solver.variable_count, "rows": solver.row_count, **finding.stats}
    return replace(finding, bound=max(finding.bound, root_bound), stats=stats)


def _is_local(tsp: RouteProblem) -> bool:
    """Whether no times, limits, prizes or rows of the user speak of the route as a whole."""
    circuit = circuit_of(tsp)
    return tsp.constraints is None and circuit.timing is None and circuit.day is None


def _best_checked_tour(
    tsp: RouteProblem,
    mtz: MTZModel,
    solver: Solver,
    solve: Callable[[Terms | None], Answer],
    incumbent: Ints,
) -> Finding:
    """Solve, and cut off each tour that HiGHS's tolerances made look better than it is."""
    circuit, columns = circuit_of(tsp), solver.columns(mtz.variables)
    start = mtz.values_on(incumbent) if circuit.is_feasible(incumbent) else None
    best, best_value, bound, nodes = None, math.inf, -math.inf, 0
    for cut_off in count():
        answer = solve(start)
        nodes += answer.nodes
        if answer.values is None:
            is_exhausted = answer.status == "infeasible"
            if is_exhausted and not cut_off:  # a feasible incumbent would refute that
                is_exhausted = value_of(tsp, incumbent) == math.inf
            if answer.status != "infeasible" or best is not None:
                bound = max(bound, min(answer.bound, best_value))
            return Finding(best, is_exhausted, bound, {"nodes": nodes})
        found, value = mtz.graph.cycle_in(answer.values[columns], int(incumbent[0])), math.inf
        if found is not None and circuit.broken_rule(found) is None:
            value = value_of(tsp, found)
        if value < best_value:
            best, best_value = found, value
        # After a cut, the bound speaks only of the tours that are left.
        bound = max(bound, min(answer.bound, best_value) if cut_off else answer.bound)
        is_exact = answer.proves(best_value) or (cut_off > 0 and answer.bound >= best_value)
        promised = solver.objective_at(answer.values)
        is_honest = value <= promised + answer.tolerance / 2
        is_enough = best is not None and (answer.status != "optimal" or cut_off >= _MOST_CUT_OFF)
        if is_exact or is_honest or is_enough:
            break
        solver.add([mtz.sum_over(answer.values[columns] > 0.5) <= circuit.size - 1])
        start = None
    return Finding(best, is_exact, bound, {"nodes": nodes})


def _model(
    tsp: RouteProblem, corridor: TourCorridor, cycle: Ints, tighten: bool, deadline: Deadline
) -> MTZModel:
    size = circuit_of(tsp).size
    arcs, width = allowed_arcs(tsp, corridor, cycle), binding_width(corridor, size)
    mtz = MTZModel(tsp, cycle, arcs, width, tighten, deadline)
    if mtz.model.problem.has_false_row and is_whole_problem(corridor, size):
        # No corridor is to blame here, and a slip in the function is no proof of infeasibility.
        raise InputError(
            "a row of your constraints is False whatever the route: it sums over arcs that do not "
            "exist, or compares with a NumPy integer, which PuLP 4 needs wrapped in int()"
        )
    return mtz


def _cut_at_root(
    mtz: MTZModel, solver: Solver, separator: C1Separator | None, deadline: Deadline, rounds: int
) -> tuple[dict[str, float], float]:
    """Add the subtour rows and the cuts of C1 that the relaxation violates. All are valid.

    Returns the figures for the step, and the bound of the last relaxation.
    """
    bound = -math.inf
    stats: dict[str, float] = {"subtour_cuts": 0, "order_cuts": 0}
    columns = solver.columns(mtz.variables)
    share = deadline.within(_CUT_SHARE * deadline.remaining())
    for done in range(rounds + 1):
        relaxed = solver.relax(deadline)
        if relaxed.status != "optimal" or relaxed.values is None:
            break
        stats["lp_bound"], bound = relaxed.estimate, relaxed.bound
        if done == rounds or share.has_passed():
            break
        values = relaxed.values[columns]
        subtour_rows = mtz.subtour_rows(values)
        cuts = separator.violated(values) if separator else ()
        order_rows = [mtz.sum_over(arcs) >= 1 for arcs in cuts]
        if not subtour_rows and not order_rows:
            break
        solver.add(subtour_rows + order_rows)
        stats["subtour_cuts"] += len(subtour_rows)
        stats["order_cuts"] += len(order_rows)
    return stats, bound


def _sweep(
    tsp: RouteProblem,
    corridor: PositionCorridor,
    cycle: Ints,
    deadline: Deadline,
    tighten: bool,
    window: int,
) -> Step:
    totals: Counter[str] = Counter()

    def improve(path: RouteProblem) -> list[int]:
        step = search(path, corridor, range(path.size), deadline, tighten)
        totals.update({name: int(n) for name, n in step.stats.items() if name != "lp_bound"})
        return step.solution

    circuit = circuit_of(tsp)
    found = sweep(circuit, cycle, window, improve, deadline)
    step = step_to(tsp, corridor, cycle, Finding(found, is_exact=False, stats=dict(totals)))
    # Where windows overlap a city can move twice.
    is_inside = corridor.contains(tsp, circuit.route_of(cycle), step.solution)
    return replace(step, in_corridor=is_inside)
