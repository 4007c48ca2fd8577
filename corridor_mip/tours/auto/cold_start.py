"""``auto`` on a short route with times or prizes, while its kernels are not in the cache.

Compiling them takes far longer than such a search. So another process does that, and meanwhile the
annealing runs as plain Python.
"""

from typing import Any

from corridor_mip.core.background import BackgroundCompiler
from corridor_mip.core.clock import Clock
from corridor_mip.core.jit import is_ready
from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.tours.auto.annealing_runs import AnnealingRuns
from corridor_mip.tours.auto.beams import Beams
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.relaxed import has_few_conditions
from corridor_mip.tours.bounds.completion import take_steps
from corridor_mip.tours.dp.labels import kernel_for
from corridor_mip.tours.heuristics import penalised_search
from corridor_mip.tours.heuristics.annealing.kernels import make_changes, make_moves
from corridor_mip.tours.heuristics.annealing.search import MOST_NODES_IN_PYTHON
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.route_problem import circuit_of
from corridor_mip.tours.starts.first_tour import start_of

Parts = dict[str, list[Any]]  # their names in `warming`, and the kernels that each compiles last

COMPILER = BackgroundCompiler(make_changes, "corridor_mip.warming")


def search_while_compiling(search: Search) -> None:
    """Record a start and search until the kernels are ready; or do nothing, if it has to wait."""
    circuit = circuit_of(search.problem)
    parts = _parts_for(circuit) if _may_go_ahead(search) else {}
    if not (_missing(parts) and COMPILER.start(_missing(parts))):
        return

    def is_compiling() -> bool:
        return COMPILER.is_at_work and bool(_missing(parts))

    search.record_start(start_of(search, search.initial, is_compiling))
    with Workers(search) as workers:
        context = Context(search, workers)
        annealing, beams = AnnealingRuns(context), Beams(context) if circuit.day is None else None
        while not search.should_stop() and is_compiling():
            if workers.free > 0 and annealing.finished == annealing.record.runs:  # one has the GIL
                annealing.start(is_shaped=True, may_compile=False)
            if beams and workers.can_start("corridor") and "windows" not in _missing(parts):
                with Clock().in_use():  # loading must not stop the clock, since annealing goes on
                    beams.start("corridor")
            workers.poll()


def _may_go_ahead(search: Search) -> bool:
    """A search that counts its steps waits, so that the cache cannot change its result."""
    limits, is_short = search.limits, circuit_of(search.problem).size <= MOST_NODES_IN_PYTHON
    is_timed = limits.time_limit is not None and limits.patience is None
    return is_short and is_timed and not search.is_repeatable and search.executor is None


def _parts_for(circuit: Circuit) -> Parts:
    """The DP is first, since it can prove that there is no route."""
    parts: Parts
    if circuit.day is None:
        parts = {"windows": [kernel_for(circuit), take_steps], "changes": [make_changes]}
    else:
        parts = {"days": [kernel_for(circuit)], "moves": [make_changes, make_moves]}
    if has_few_conditions(circuit):
        parts["conditions"] = [penalised_search.advance]
    return parts


def _missing(parts: Parts) -> list[str]:
    return [name for name, kernels in parts.items() if not all(map(is_ready, kernels))]
