"""``auto`` on a short route with times or prizes, while its kernels are not in the cache.

Compiling them takes far longer than such a search. So another process does that, and meanwhile the
annealing runs as plain Python.
"""

from functools import partial
from typing import Any

from corridor_mip.compiling.background import BackgroundCompiler
from corridor_mip.compiling.jit import is_ready
from corridor_mip.core.clock import Clock
from corridor_mip.core.search import Search
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs.annealing import Annealing
from corridor_mip.tours.auto.jobs.beams import Beams
from corridor_mip.tours.auto.relaxed import has_few_conditions
from corridor_mip.tours.bounds.completion import take_steps
from corridor_mip.tours.dp.labels import kernel_for
from corridor_mip.tours.heuristics import penalised_search
from corridor_mip.tours.heuristics.annealing.kernels import make_changes, make_moves
from corridor_mip.tours.heuristics.annealing.search import MOST_NODES_IN_PYTHON
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.route_problem import circuit_of
from corridor_mip.tours.starts.first_tour import start_of
from corridor_mip.workers.jobs import Task
from corridor_mip.workers.scheduler import Scheduler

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
    with Scheduler(search) as scheduler:
        context = Context(scheduler)
        beams = _UnpausedBeams(context, waits=lambda: "windows" in _missing(parts))
        scheduler.run(
            background=[beams] if circuit.day is None else [],
            drawn=[_AnnealingInPython(context)],
            until=lambda: not is_compiling(),
        )


class _AnnealingInPython(Annealing):
    most_running, may_compile = 1, False  # a second run would only wait for the GIL


class _UnpausedBeams(Beams):
    """Loading their kernels must not stop the search's clock, since annealing goes on."""

    def next_task(self) -> Task:
        task = super().next_task()
        task.parts = [partial(Clock().run, part) for part in task.parts]
        return task


def _may_go_ahead(search: Search) -> bool:
    """A search that counts its steps waits, so that the cache cannot change its result."""
    is_short = circuit_of(search.problem).size <= MOST_NODES_IN_PYTHON
    is_timed = search.limits.time_limit is not None and not search.counts_steps
    return is_short and is_timed and search.executor is None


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
