"""The Corridor Method: exact searches of a large corridor around the incumbent.

Names are imported on first use, which keeps ``import corridor_mip`` quick and HiGHS unloaded.
The modules below this one are internal.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_HOMES = {
    "comparison.compare": ["compare"],
    "comparison.table": ["Comparison"],
    "core.errors": ["CorridorError", "InfeasibleError", "InputError", "LimitError"],
    "core.protocols": ["Corridor", "Method", "Problem", "ReseedRule", "StopRule"],
    "core.results": ["HistoryEntry", "Result", "SearchState", "Step"],
    "formats.reading": ["read"],
    "formats.solutions.saving": ["read_tour", "to_pandas", "write_tour"],
    "methods": ["DFJ", "DP", "MIP", "MTZ", "BranchAndCut", "Flow"],
    "milp.corridors": ["HammingCorridor", "VariableCorridor"],
    "milp.problem.milp": ["MILP"],
    "plots.corridors": ["plot_corridor_arcs", "plot_corridor_positions"],
    "plots.schedules": ["plot_schedule"],
    "plots.searches": ["plot_comparison", "plot_convergence"],
    "plots.solutions": ["plot_solutions"],
    "plots.stages": ["plot_trajectory"],
    "plots.tours": ["plot_tour"],
    "pulp_solver": ["CorridorSolver"],
    "sequences.problems": ["Latency", "Sequencing", "WeightedTardiness"],
    "solving": ["solve"],
    "stages.problems.allocation": ["Allocation"],
    "stages.engine.corridor": ["StateCorridor"],
    "stages.problems.knapsack": ["Knapsack"],
    "stages.problems.user_model": ["StagedProblem"],
    "stages.problems.production": ["Production"],
    "stages.problems.reservoirs": ["Reservoirs"],
    "tours.corridors.arc_corridor": ["ArcCorridor"],
    "tours.mip.tour_model": ["TourModel"],
    "tours.corridors.position_corridor": ["PositionCorridor"],
    "tours.tsp": ["TSP"],
    "tours.heuristics.reseeding": ["ChangeHome", "Kick", "Reverse"],
    "warming": ["warm_up"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

if TYPE_CHECKING:
    from corridor_mip.comparison.compare import compare as compare
    from corridor_mip.comparison.table import Comparison as Comparison
    from corridor_mip.core.errors import (
        CorridorError as CorridorError,
        InfeasibleError as InfeasibleError,
        InputError as InputError,
        LimitError as LimitError,
    )
    from corridor_mip.core.protocols import (
        Corridor as Corridor,
        Method as Method,
        Problem as Problem,
        ReseedRule as ReseedRule,
        StopRule as StopRule,
    )
    from corridor_mip.core.results import (
        HistoryEntry as HistoryEntry,
        Result as Result,
        SearchState as SearchState,
        Step as Step,
    )
    from corridor_mip.formats.reading import read as read
    from corridor_mip.formats.solutions.saving import (
        read_tour as read_tour,
        to_pandas as to_pandas,
        write_tour as write_tour,
    )
    from corridor_mip.methods import (
        DFJ as DFJ,
        DP as DP,
        MIP as MIP,
        MTZ as MTZ,
        BranchAndCut as BranchAndCut,
        Flow as Flow,
    )
    from corridor_mip.milp.corridors import (
        HammingCorridor as HammingCorridor,
        VariableCorridor as VariableCorridor,
    )
    from corridor_mip.milp.problem.milp import MILP as MILP
    from corridor_mip.plots.corridors import (
        plot_corridor_arcs as plot_corridor_arcs,
        plot_corridor_positions as plot_corridor_positions,
    )
    from corridor_mip.plots.schedules import plot_schedule as plot_schedule
    from corridor_mip.plots.searches import (
        plot_comparison as plot_comparison,
        plot_convergence as plot_convergence,
    )
    from corridor_mip.plots.solutions import plot_solutions as plot_solutions
    from corridor_mip.plots.stages import plot_trajectory as plot_trajectory
    from corridor_mip.plots.tours import plot_tour as plot_tour
    from corridor_mip.pulp_solver import CorridorSolver as CorridorSolver
    from corridor_mip.sequences.problems import (
        Latency as Latency,
        Sequencing as Sequencing,
        WeightedTardiness as WeightedTardiness,
    )
    from corridor_mip.solving import solve as solve
    from corridor_mip.stages.engine.corridor import StateCorridor as StateCorridor
    from corridor_mip.stages.problems.allocation import Allocation as Allocation
    from corridor_mip.stages.problems.knapsack import Knapsack as Knapsack
    from corridor_mip.stages.problems.production import Production as Production
    from corridor_mip.stages.problems.reservoirs import Reservoirs as Reservoirs
    from corridor_mip.stages.problems.user_model import StagedProblem as StagedProblem
    from corridor_mip.tours.corridors.arc_corridor import ArcCorridor as ArcCorridor
    from corridor_mip.tours.corridors.position_corridor import PositionCorridor as PositionCorridor
    from corridor_mip.tours.heuristics.reseeding import (
        ChangeHome as ChangeHome,
        Kick as Kick,
        Reverse as Reverse,
    )
    from corridor_mip.tours.mip.tour_model import TourModel as TourModel
    from corridor_mip.tours.tsp import TSP as TSP
    from corridor_mip.warming import warm_up as warm_up
else:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f"{__name__}.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
