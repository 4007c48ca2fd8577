"""`CorridorSolver`: `solve` in the shape of a PuLP solver."""

import copy
import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import pulp

from corridor_mip.core.arrays import real_number, whole_number
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InfeasibleError, InputError, LimitError, UnboundedError
from corridor_mip.core.notices import telling
from corridor_mip.core.results import Result, SearchState
from corridor_mip.milp.problem.inputs import name_of_variable, variables_in
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.solver import pulp_results
from corridor_mip.solver.pulp_model import named_model_of
from corridor_mip.solver.pulp_options import require_highs_options, settings_in
from corridor_mip.solving import solve

_SECONDS_FOR_DUALS = 1.0  # past the time limit
_SECONDS_BETWEEN_LINES = 1.0


class CorridorSolver(pulp.LpSolver):
    """A PuLP solver that runs ``solve(MILP(problem))``.

    It sets the variables' values, the rows' slacks and the status, and for a linear program also
    the duals and the reduced costs. Only a proved optimum is reported as optimal: see the manual
    for the statuses of PuLP 3.3 and 4.

    After Ctrl-C the variables hold the best solution so far. A solve that has a time limit then
    raises `KeyboardInterrupt`. One that has none was meant to end so, and returns with a warning.

    Parameters
    ----------
    mip
        False solves the LP relaxation.
    msg
        Print the progress.
    timeLimit
        In seconds by the wall clock. With none, it goes on until it has a proof, or until Ctrl-C.
    gapRel, gapAbs
        Stop once the bound is this near: as a share of the objective, or in its units.
    threads
        The number of workers. The default is one per core.
    warmStart
        Start from the values that the variables have. They may be partial or infeasible.
    groups, seed
        As for `MILP` and `solve`.
    logPath
        A file to add the progress to.
    options, solverParams
        Options of HiGHS: as a dict, as texts such as ``"mip_rel_gap=0.01"``, or as keywords. Those
        that stand for an argument above are used. A warning names the others.

    Attributes
    ----------
    result
        The `Result` of the latest solve, with its bound and history; None if it had no solution.

    Examples
    --------
    >>> import pulp
    >>> import corridor_mip as cm
    >>> model = pulp.LpProblem("crates", pulp.LpMinimize)
    >>> small, large = (model.add_variable(name, 0, cat="Integer") for name in ("small", "large"))
    >>> model += 3 * small + 7 * large
    >>> model += 2 * small + 5 * large >= 12
    >>> _ = model.solve(cm.CorridorSolver(timeLimit=60, msg=False))
    >>> small.value(), large.value(), model.solver.result.is_optimal
    (1.0, 2.0, True)
    """

    name = "CorridorSolver"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        *,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
        groups: Iterable[Any] | None = None,
        seed: int | None = 0,
        logPath: str | os.PathLike[str] | None = None,
        options: Iterable[str] | Mapping[str, Any] | None = None,
        **solverParams: Any,
    ) -> None:
        require_highs_options(solverParams)
        settings: dict[str, Any] = {
            "timeLimit": timeLimit, "gapRel": gapRel, "gapAbs": gapAbs, "threads": threads,
            "warmStart": warmStart, "seed": seed, "logPath": logPath and os.fspath(logPath),
        }  # fmt: skip
        for given in (options or (), solverParams):
            used, unused = settings_in(given)
            settings |= used
            if unused:
                warnings.warn(f"these options are not used: {', '.join(unused)}", stacklevel=2)
        for name in ("timeLimit", "gapRel", "gapAbs"):
            if settings[name] is not None:
                real_number(settings[name], name, minimum=0)
        if settings["threads"] is not None:
            whole_number(settings["threads"], "threads")
        super().__init__(mip=mip, msg=msg, **settings)
        # A generator would be empty at the second solve.
        self.groups = list(groups) if hasattr(groups, "__next__") and groups else groups
        self.result: Result | None = None

    def available(self) -> bool:
        """Always true."""
        return True

    def copy(self) -> "CorridorSolver":
        """A solver with the same settings."""
        twin = copy.copy(self)
        twin.optionsDict = dict(self.optionsDict)
        return twin

    def toDict(self) -> dict[str, Any]:
        """The settings, from which ``pulp.getSolverFromDict`` makes a solver like this one."""
        settings = super().toDict() | {"seed": self.optionsDict.get("seed")}
        if self.timeLimit is not None:  # PuLP leaves out 0
            settings["timeLimit"] = self.timeLimit
        if (groups := self.groups) is not None:
            settings["groups"] = [
                [name_of_variable(variable, "a group") for variable in variables_in(group)]
                for group in (groups.values() if isinstance(groups, Mapping) else groups)
            ]
        return settings

    to_dict = toDict

    def actualSolve(self, lp: pulp.LpProblem) -> Any:
        """Solve the PuLP model `lp`. This is what ``lp.solve(solver)`` calls."""
        started, self.result = pulp_results.clocks(), None
        named = named_model_of(lp, renames_twins=True)
        if not self.mip:
            named = named._replace(
                model=replace(named.model, is_integer=named.model.is_integer & False)
            )
        milp = MILP(named, groups=self.groups)
        milp._names_conflicts = bool(self.msg or self.optionsDict.get("logPath"))

        def seconds_left() -> float:
            limit = math.inf if self.timeLimit is None else self.timeLimit
            return max(0.0, limit - (pulp_results.clocks()[0] - started[0]))

        with self._log() as say:
            say(f"corridor-mip: {milp!r}")
            try:
                result = self.result = self._solve(milp, lp, seconds_left(), say)
            except (InfeasibleError, UnboundedError, LimitError) as error:
                say(str(error))
                endings = {InfeasibleError: "infeasible", UnboundedError: "unbounded"}
                ending = endings.get(type(error), "" if seconds_left() else "time_limit")
                return pulp_results.report(self, lp, ending, started)
            say(_line(result.seconds, result.objective, result.bound, f"({result.stop_reason})"))
        is_interrupted = result.stop_reason == "interrupted"
        deadline = Deadline(0 if is_interrupted else seconds_left() + _SECONDS_FOR_DUALS)
        pulp_results.assign(lp, named, milp._values_of(result.solution), deadline)
        status = pulp_results.report(self, lp, result.stop_reason, started, result)
        if is_interrupted:
            self._pass_on_interrupt(result)
        return status

    def _solve(
        self, milp: MILP, lp: pulp.LpProblem, seconds: float, say: Callable[[str], None]
    ) -> Result:
        options, printed_at = self.optionsDict, -math.inf
        values = zip(milp.variables, (each.varValue for each in lp.variables()), strict=True)
        known = {name: value for name, value in values if value is not None}

        def show(state: SearchState) -> None:
            nonlocal printed_at
            if (
                not state.stalled_iterations
                and state.seconds >= printed_at + _SECONDS_BETWEEN_LINES
            ):
                printed_at = state.seconds
                say(_line(state.seconds, state.best_objective, state.bound, state.source))

        return solve(
            milp,
            initial=known if options.get("warmStart") and known else None,
            time_limit=seconds if seconds < math.inf else None,
            stop=self._is_near_enough,
            workers=options.get("threads") or None,
            seed=options.get("seed"),
            callback=show,
        )

    def _pass_on_interrupt(self, result: Result) -> None:
        message = (
            f"the solve was interrupted after {result.seconds:.2f} s. The variables hold the best "
            f"solution so far, of value {result.objective:.10g}, which is not proved optimal"
        )
        if self.timeLimit is not None:
            raise KeyboardInterrupt(message)
        warnings.warn(message, stacklevel=4)

    def _is_near_enough(self, state: SearchState) -> bool:
        options, best = self.optionsDict, state.best_objective
        allowed = max(options.get("gapAbs", 0), options.get("gapRel", 0) * abs(best))
        return state.bound is not None and abs(best - state.bound) <= allowed

    @contextmanager
    def _log(self) -> Iterator[Callable[[str], None]]:
        """Yields a function that writes a line wherever the user wants the progress."""
        streams: list[Any] = [None] if self.msg else []  # None is the console of the moment

        def say(text: str) -> None:
            for stream in streams:
                print(text, file=stream, flush=True)

        with ExitStack() as stack:
            if path := self.optionsDict.get("logPath"):
                try:
                    streams.append(stack.enter_context(open(path, "a", encoding="utf-8")))
                except OSError as error:
                    raise InputError(
                        f"the log {path} cannot be written: {error.strerror}"
                    ) from None
            if streams:
                stack.enter_context(telling(say))
            yield say


pulp_results.register(CorridorSolver)


def _line(seconds: float, best: float, bound: float | None, remark: str) -> str:
    bound_text = "none" if bound is None else f"{bound:.10g}"
    return f"{seconds:8.1f} s  best {best:<16.10g} bound {bound_text:<16} {remark}"
