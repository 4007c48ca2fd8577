"""``auto`` on days: orienteering, late costs, and all rules at once."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

import corridor_mip as cm
from benchmarks.common import Table, optima, run_peer
from benchmarks.instances import (
    full_day,
    load_kernels,
    orienteering_with_windows,
    tardiness_with_setups,
)
from corridor_mip.tours.problem.route_problem import circuit_of, stated_prizes

_MEASURES = ("cost", "duration", "finish_time", "penalties")


class Case(NamedTuple):
    name: str
    tsp: cm.TSP
    listed: float
    total: float  # of the prizes that the listed score counts

    def gap(self, objective: float) -> float:
        return 100 * (1 - (self.total - objective) / self.listed)


def _oplib(data: Path, least: int, most: int) -> Iterator[Case]:
    for name, listed in optima(data / "oplib").items():
        if least <= int(re.findall(r"\d+", name)[0]) <= most:
            tsp = cm.read(data / "oplib" / f"{name}.oplib")
            yield Case(name, tsp, listed, stated_prizes(tsp).sum())


def _optw(data: Path) -> Iterator[Case]:
    for name, listed in optima(data / "optw").items():
        tsp, total = orienteering_with_windows(data / "optw" / f"{name}.txt")
        yield Case(name, tsp, listed, total)


def _wtsds(data: Path) -> Iterator[tuple[cm.TSP, float]]:
    for name, listed in optima(data / "wtsds").items():
        yield tardiness_with_setups(data / "wtsds" / f"{name}.instance"), listed


def _scores(title: str, cases: Iterator[Case], seconds: float, peer_every: int) -> list[object]:
    """PyVRP runs in turn with us on every so many cases."""
    gaps, bounds, proved, pairs = [], [], 0, []
    for number, case in enumerate(cases):
        result = cm.solve(case.tsp, time_limit=seconds)
        gaps.append(case.gap(result.objective))
        proved += result.is_optimal
        if result.bound is not None:
            bounds.append(100 * ((case.total - result.bound) / (case.total - result.objective) - 1))
        if number % peer_every == 0 and (value := _by_pyvrp(case.tsp, seconds)) is not None:
            pairs.append((gaps[-1], min(100, case.gap(value))))
    reached = f"{sum(gap <= 0 for gap in gaps)} of {len(gaps)}"
    peer = " against ".join(f"{mean(side):.2f}" for side in zip(*pairs, strict=True))
    ours = f"{mean(gaps):.3f}", f"{max(gaps):.2f}", reached, proved
    return [
        title,
        seconds,
        *ours,
        f"{np.median(bounds):.1f} ({len(bounds)})",
        f"{peer} ({len(pairs)})",
    ]


def _by_pyvrp(tsp: cm.TSP, seconds: float) -> float | None:
    circuit = circuit_of(tsp)
    day, timing = circuit.day, circuit.timing
    task = {
        "costs": np.nan_to_num(circuit.matrix(), posinf=0).astype(int).tolist(),
        "prizes": np.nan_to_num(day.prizes, posinf=0).astype(int).tolist(),
        "max_cost": None if day.max_cost == math.inf else int(day.max_cost),
        "windows": timing and day.windows.astype(int).tolist(),
        "service": timing and timing.service.astype(int).tolist(),
        "seconds": seconds,
    }
    answer = run_peer("orienteering.py", task)
    return None if answer is None else tsp.objective(answer["tour"])


def _score_table(*rows: list[object]) -> Table:
    header = ["set", "limit (s)", "mean gap %", "worst", "at the listed score or above", "proved"]
    return Table(
        [*header, "median gap to our bound % (runs)", "we and PyVRP, mean gap % (runs)"], rows
    )


def orienteering(data: Path) -> Table:
    load_kernels()
    return _score_table(
        _scores("OPLib, up to 400 stops", _oplib(data, 1, 400), 5, 8),
        _scores("with time windows", _optw(data), 5, 3),
        _scores("OPLib, 431 to 5,934 stops", _oplib(data, 401, 10_000), 30, 20),
    )


def setup_times(data: Path) -> Table:
    """A run ends early at the optimum."""
    load_kernels()
    runs = [(cm.solve(tsp, time_limit=10, target=best), best) for tsp, best in _wtsds(data)]
    excess = 100 * (sum(run.objective for run, _ in runs) / sum(best for _, best in runs) - 1)
    optimal = f"{sum(run.objective == best for run, best in runs)} of {len(runs)}"
    row = [optimal, f"{excess:.3f}", f"{np.median([run.seconds for run, _ in runs]):.1f}"]
    return Table(["optimal", "sum above that of the optima %", "median seconds"], [row])


def full_days(data: Path) -> Table:
    """The short runs have other seeds than the long one."""
    load_kernels()
    rows = []
    for seed, measure in enumerate(_MEASURES, start=10):
        tsp = full_day(100, seed, measure)
        short = [cm.solve(tsp, time_limit=5, seed=each) for each in (1, 2)]
        long = cm.solve(tsp, time_limit=60)
        gaps = ", ".join(f"{100 * (run.objective / long.objective - 1):.2f}" for run in short)
        rows.append([measure, f"{max(run.history[0].seconds for run in short):.2f}", gaps])
    return Table(["minimize", "first route (s)", "two runs of 5 s, % above a run of 60 s"], rows)


SUITES = {
    "orienteering": orienteering,
    "setup-times": setup_times,
    "full-days": full_days,
}
