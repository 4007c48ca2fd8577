"""The Corridor Method: exact searches of a large corridor around the incumbent.

Names are imported on first use, which keeps ``import corridor_mip`` quick and HiGHS unloaded.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "core.errors": ["CorridorError", "InfeasibleError", "InputError", "LimitError"],
    "core.protocols": ["Corridor", "Method", "Problem", "ReseedRule", "StopRule"],
    "core.results": ["HistoryEntry", "Result", "SearchState", "Step"],
    "solving": ["solve"],
    "comparing": ["compare"],
    "comparison": ["Comparison"],
    "tours.model": ["TourModel"],
    "methods": ["DFJ", "DP", "MIP", "MTZ", "Flow"],
    "tours.problem": ["TSP"],
    "tours.position_corridor": ["PositionCorridor"],
    "tours.arc_corridor": ["ArcCorridor"],
    "tours.reseeding": ["ChangeHome", "Kick", "Reverse"],
    "sequences.problems": ["Latency", "Sequencing", "WeightedTardiness"],
    "stages.corridor": ["StateCorridor"],
    "stages.model": ["StagedProblem"],
    "stages.knapsack": ["Knapsack"],
    "stages.allocation": ["Allocation"],
    "stages.production": ["Production"],
    "stages.reservoirs": ["Reservoirs"],
    "formats.reading": ["read"],
    "formats.routes": ["read_tour", "write_tour"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)
