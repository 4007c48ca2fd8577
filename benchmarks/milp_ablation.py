"""What each part of ``auto`` brings on the MILPs that are not held out.

Two runs go on at a time, each on one worker and without HiGHS on the whole model.
"""

import math
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from pathlib import Path
from unittest import mock

import numpy as np
from scipy.linalg import hadamard

import corridor_mip as cm
from benchmarks.common import Table
from benchmarks.instances import load_kernels
from benchmarks.miplib import Model, by_auto, models, read, shifted_mean, without_extra
from corridor_mip.milp.auto.jobs import highs
from corridor_mip.milp.auto.neighbourhoods import NEIGHBOURHOODS
from corridor_mip.milp.heuristics import construction
from corridor_mip.workers.bandit import Bandit

SECONDS, SECONDS_FOR_FIRST, SEEDS = 5, 8, (0, 1)
RUNS_PER_MODEL = 16
PARTS = [
    *(name for name in NEIGHBOURHOODS if name not in ("groups", "cp-sat-corridor")),
    *("local-search", "dive", "restart"),
]


@contextmanager
def _alone(dropped: set[str]) -> Iterator[None]:
    draw = Bandit.draw

    def draw_from_fewer(self: Bandit, names: list[str]) -> str:
        return draw(self, [name for name in names if name not in dropped] or names)

    with (
        mock.patch.object(highs, "try_first"),
        mock.patch.object(highs.HighsInProcess, "is_ready", return_value=False),
        mock.patch.object(Bandit, "draw", draw_from_fewer),
        without_extra(),
    ):
        yield


def _effects_on(model: Model) -> np.ndarray | None:
    """For each part, the mean of log(1 + gap) without it, less that with it.

    Each run has its own seed and about half of the parts. The choice is an orthogonal design, so
    each part meets each other one equally often, and all runs count for every part.
    """
    milp, rng, start = read(model.path), np.random.default_rng(list(model.name.encode())), None
    with _alone(set()), suppress(cm.LimitError), warnings.catch_warnings(action="ignore"):
        start = cm.solve(milp, time_limit=SECONDS_FOR_FIRST, workers=1, stop=lambda _: True)
    if start is None:
        return None
    columns = 1 + rng.permutation(RUNS_PER_MODEL - 1)[: len(PARTS)]
    is_in = hadamard(RUNS_PER_MODEL)[:, columns] * rng.choice([-1, 1], len(PARTS)) > 0
    gaps = []
    for seed, row in enumerate(is_in):
        with _alone({part for part, is_used in zip(PARTS, row, strict=True) if not is_used}):
            gaps.append(
                by_auto(milp, SECONDS, initial=start, workers=1, seed=seed).gap(model.listed)
            )
    effects = np.log1p(gaps) @ np.where(is_in, -2, 2) / RUNS_PER_MODEL
    print(model.name, *(f"{each:.2f}" for each in gaps), "|", *effects.round(2), flush=True)
    return effects


def parts(data: Path) -> Table:
    tuned_on = [model for model in models(data) if not model.is_held_out]
    with ProcessPoolExecutor(2, get_context("spawn"), load_kernels) as pool:
        effects = np.array([each for each in pool.map(_effects_on, tuned_on) if each is not None])
    rows = [
        [
            f"`{part}`",
            f"{100 * math.expm1(own.mean()):+.1f}",
            f"{100 * own.std(ddof=1) / len(own) ** 0.5:.1f}",
            f"{100 * math.expm1(own.max()):+.0f}",
        ]
        for part, own in zip(PARTS, effects.T, strict=True)
    ]
    return Table(["left out", "change of 1 + gap, %", "standard error", "on its best model"], rows)


def _seconds_to_first(model: Model) -> dict[str, list[float]]:
    """For each construction that is left out, and each seed. It is infinite with no solution."""
    milp, seconds = read(model.path), {}
    for dropped in ["nothing", *construction.CONSTRUCTIONS]:
        kept = {name: each for name, each in construction.CONSTRUCTIONS.items() if name != dropped}
        with _alone(set()), mock.patch.object(construction, "CONSTRUCTIONS", kept):
            runs = [
                by_auto(milp, SECONDS_FOR_FIRST, workers=1, seed=seed, stop=lambda _: True)
                for seed in SEEDS
            ]
        seconds[dropped] = [run.seconds if run.trace else math.inf for run in runs]
    print(
        model.name, {name: np.round(each, 1).tolist() for name, each in seconds.items()}, flush=True
    )
    return seconds


def first_solutions(data: Path) -> Table:
    tuned_on = [model for model in models(data) if not model.is_held_out]
    with ProcessPoolExecutor(2, get_context("spawn"), load_kernels) as pool:
        found = list(pool.map(_seconds_to_first, tuned_on))
    rows = []
    for dropped in found[0]:
        seconds = np.array([each[dropped] for each in found]).ravel()
        mean = shifted_mean(seconds.clip(max=SECONDS_FOR_FIRST))
        rows.append([dropped, f"{np.isfinite(seconds).sum()} of {len(seconds)}", f"{mean:.2f}"])
    return Table(["left out", "runs with a solution", "seconds to the first"], rows)


SUITES = {"milp-parts": parts, "first-solutions": first_solutions}
