"""The public MILPs, and how a run on one is measured."""

import math
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

import corridor_mip as cm
from benchmarks.common import optima
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.solver.cp_sat import CpSat

FOLDERS = ("miplib", "miplib_more")


class Model(NamedTuple):
    name: str
    path: Path
    listed: float
    is_held_out: bool  # nothing is tuned on it


class Run(NamedTuple):
    trace: list[tuple[float, float]]  # the seconds and the value of each new best
    seconds: float
    bound: float | None = None

    def gap(self, listed: float) -> float:
        return gap(self.trace[-1][1] if self.trace else None, listed)


def models(data: Path) -> list[Model]:
    """Every third of each folder, by name, is held out."""
    return [
        Model(name, data / folder / f"{name}.mps.gz", listed, index % 3 == 2)
        for folder in FOLDERS
        for index, (name, listed) in enumerate(sorted(optima(data / folder).items()))
    ]


def read(path: Path) -> MILP:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return cm.read(path)


def gap(value: float | None, listed: float) -> float:
    """MIPLIB's own measure, in percent."""
    if value is None or value * listed < 0:
        return 100.0
    return 100 * abs(value - listed) / max(abs(value), abs(listed), 1e-12)


def shifted_mean(gaps: Iterable[float]) -> float:
    return math.expm1(np.log1p(list(gaps)).mean())


def by_auto(milp: MILP, seconds: float, **arguments: object) -> Run:
    started = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            result = cm.solve(milp, time_limit=seconds, **arguments)
    except cm.LimitError:
        return Run([], time.perf_counter() - started)
    trace = [(entry.seconds, entry.best_objective) for entry in result.history]
    return Run(trace, time.perf_counter() - started, result.bound)


@contextmanager
def without_extra() -> Iterator[None]:
    with mock.patch.object(CpSat, "is_installed", return_value=False):
        yield
