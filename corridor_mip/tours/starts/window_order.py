"""Recognises time windows in the user's rows, to guess an order that may keep them.

C1 around the order of the windows is where feasible tours lie (Balas and Simonetti, 2001). The
guess only seeds a search, so a wrong one costs time and nothing else.
"""

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.pulp_model import constraints_of, limits_of
from corridor_mip.tours.mip.mtz_model import MTZModel, untied_model
from corridor_mip.tours.problem.reordering import reordered_to_rules
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of


def in_order_of_windows(tsp: RouteProblem, cycle: Ints, deadline: Deadline) -> Ints:
    """The cities by the middles of their windows; `cycle` itself if there seem to be none."""
    try:
        windows = _windows(untied_model(tsp, cycle, deadline))
    except TimeoutError:
        return cycle
    bounded = {city: window for city, window in windows.items() if np.isfinite(window).all()}
    if len(set(bounded.values())) < 2:
        return cycle
    cities, (opens, closes) = np.array(list(bounded)), np.array(list(bounded.values())).T
    first, span = opens.min(), closes.max() - opens.min()
    # A city whose window says little keeps its share of the way.
    circuit = circuit_of(tsp)
    times = first + span * circuit.positions(cycle) / len(cycle)
    is_narrow = closes - opens < 0.8 * span
    times[cities[is_narrow]] = ((opens + closes) / 2)[is_narrow]
    times[cycle[0]] = -np.inf
    visited = np.sort(cycle)
    order = visited[np.argsort(times[visited], kind="stable")]
    if len(order) < circuit.size:
        return order if circuit.broken_rule(order) is None else cycle
    reordered = reordered_to_rules(circuit, order)
    return cycle if reordered is None else reordered


def _windows(mtz: MTZModel) -> dict[int, tuple[float, float]]:
    """A row of x[i, j] and two of the user's variables is taken for ``t[j] >= t[i] + ...``."""
    problem = mtz.model.problem
    head_of = {x.name: head for (_, head), x in mtz.x.items()}
    ours = head_of.keys() | {u.name for u in mtz.u}
    ranges = {v.name: limits_of(v) for v in problem.variables() if v.name not in ours}
    clock_of = {}
    for row in constraints_of(problem):
        terms = {variable.name: factor for variable, factor in row.items() if factor}
        theirs = [name for name in terms if name in ranges]
        heads = [head_of[name] for name in terms if name in head_of]
        lower, upper = limits_of(row)
        if len(terms) == len(theirs) == 1:
            low, high = sorted((lower / terms[theirs[0]], upper / terms[theirs[0]]))
            ranges[theirs[0]] = max(ranges[theirs[0]][0], low), min(ranges[theirs[0]][1], high)
        elif len(heads) == 1 and len(theirs) == 2:
            sense = 1 if lower > -np.inf else -1
            clock_of[heads[0]] = max((sense * terms[name], name) for name in theirs)[1]
    return {city: ranges[name] for city, name in clock_of.items()}
