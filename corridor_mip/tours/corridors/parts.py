"""Searches an arc corridor part by part, each as a small graph, with any method for graphs."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.graphs.arc_graph import Graph
from corridor_mip.tours.graphs.contraction import Contraction, chords_of, independent_parts
from corridor_mip.tours.problem.circuit import Circuit, rotated

# Searches a graph whose incumbent is the tour 0, 1, 2...
GraphMethod = Callable[[Graph], Finding]


def search_parts(
    circuit: Circuit, cycle: Ints, arcs: Ints, method: GraphMethod, deadline: Deadline
) -> Finding:
    """The best cycle over `arcs` and those of the feasible `cycle`, under no precedences."""
    view = circuit.undirected_if_possible()
    best, is_exact, totals = cycle, True, Counter[str]()
    for part in sorted(independent_parts(cycle, chords_of(view, cycle, arcs)), key=len):
        if deadline.has_passed():
            is_exact = False
            break
        best, finding = search_chords(view, best, part, method)
        is_exact &= finding.is_exact
        totals.update({name: int(n) for name, n in finding.stats.items() if name != "lp_bound"})
        totals["parts"] += 1
    return Finding(circuit.oriented(rotated(best, cycle[0])), is_exact, stats=dict(totals))


def search_chords(
    circuit: Circuit, cycle: Ints, chords: Ints, method: GraphMethod
) -> tuple[Ints, Finding]:
    """The best cycle with these chords, perhaps reversed, and what was found in its contraction."""
    contraction = Contraction(circuit, cycle, chords)
    graph = contraction.graph
    if len(graph.arcs) <= graph.size or graph.size <= 2:
        return cycle, Finding(None, is_exact=True)
    finding = method(graph)
    if finding.cycle is None or np.array_equal(finding.cycle, np.arange(graph.size)):
        return cycle, finding
    return contraction.expand(finding.cycle), finding
