"""``auto`` on routes with precedences or fixed arcs, and what each part gives under conditions."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import numpy as np

import corridor_mip as cm
from benchmarks.common import Table, optima, percent_gap
from benchmarks.instances import load_kernels, pickups_and_deliveries, public, with_few_precedences
from benchmarks.time_windows import excess
from corridor_mip.tours.auto.jobs.annealing import Annealing
from corridor_mip.tours.auto.jobs.beams import Beams
from corridor_mip.tours.auto.jobs.proof import PrecedenceBound
from corridor_mip.tours.heuristics import far_swaps
from corridor_mip.tours.problem.route_problem import circuit_of

SECONDS, REFERENCE_SECONDS, ABLATION_SECONDS = 10, 30, 3


def _instances(data: Path, folder: str) -> Iterator[tuple[str, cm.TSP, float]]:
    for name, listed in optima(data / folder).items():
        if folder == "pdtsp":
            yield name, pickups_and_deliveries(next((data / folder).glob(f"{name}.*"))), listed
        else:
            yield (
                name,
                cm.read(data / folder / (name if folder == "tsptw" else f"{name}.sop")),
                listed,
            )


def precedence_gaps(data: Path) -> Table:
    """The runs are not told the listed value, so that the bound gets its time."""
    load_kernels()
    rows = []
    for folder in ("soplib", "pdtsp"):
        gaps = []
        for name, tsp, listed in _instances(data, folder):
            result = cm.solve(tsp, time_limit=SECONDS)
            gaps.append(100 * (result.objective / listed - 1))
            below = "none" if result.bound is None else f"{percent_gap(result.bound, listed):.1f}"
            proof = f"proved in {result.seconds:.1f} s" if result.is_optimal else below
            rows.append([name, tsp.size, f"{gaps[-1]:.2f}", proof])
        rows.append([f"**mean, {folder}**", "", f"{mean(gaps):.2f}", ""])
    return Table(["instance", "cities", "gap %", "bound, % below the listed value"], rows)


def kept_conditions(data: Path) -> Table:
    """Conditions drawn at random from among those that a reference tour keeps."""
    load_kernels()
    rng = np.random.default_rng(0)
    points = rng.random((1000, 2)) * 10_000
    distances = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    pr1002 = public(data, "tsplib", "pr1002")[0]
    matrices = {
        "random asymmetric": rng.integers(1, 10**6, distances.shape),
        "road-like asymmetric": np.rint(distances * (1 + 0.3 * rng.random(distances.shape))),
    }
    rows = []
    for title in ("pr1002", *matrices):

        def make(title: str = title, **rules: object) -> cm.TSP:
            if title in matrices:
                return cm.TSP(matrices[title], start=0, **rules)
            return cm.TSP.from_points(pr1002.coordinates, "euc_2d", start=0, **rules)

        if title in matrices:
            tour = np.array(cm.solve(make(), time_limit=REFERENCE_SECONDS).solution)
        else:
            tour = np.array(cm.read_tour(data / "tsplib" / "pr1002.opt.tour", make()))
        pairs = tour[np.sort([rng.choice(len(tour), 2, replace=False) for _ in range(300)])]
        tails = rng.choice(len(tour) - 1, 50, replace=False)
        cases = [{"precedences": pairs[:count]} for count in (3, 30, 300)]
        cases += [{"fixed_arcs": np.column_stack([tour[tails], tour[tails + 1]])}]
        length = make().objective(tour)
        found = (cm.solve(make(**rules), time_limit=SECONDS, target=length) for rules in cases)
        rows.append([title, *(f"{excess(result.objective, length):.2f}" for result in found)])
    return Table(["costs", "3 precedences", "30", "300", "50 fixed arcs"], rows)


@contextmanager
def _without(*jobs: type) -> Iterator[None]:
    with ExitStack() as stack:
        for job in jobs:
            stack.enter_context(patch.object(job, "is_ready", lambda _: False))
        yield


def conditions_ablation(data: Path) -> Table:
    """Mean gap in percent at equal time, from the same first route."""
    load_kernels()
    variants = {
        "local search alone": (Beams, PrecedenceBound),
        "the corridor alone": (Annealing, PrecedenceBound),
        "both": (),
    }
    sets = {
        "OhlmannThomas": [each for each in _instances(data, "tsptw") if "Ohlmann" in each[0]],
        "SOPLIB": list(_instances(data, "soplib")),
        "pickups and deliveries": list(_instances(data, "pdtsp")),
    }
    rows = []
    for title, variant in variants.items():
        rows.append([title])
        for instances in sets.values():
            with _without(*variant):
                gaps = [
                    excess(
                        cm.solve(tsp, time_limit=ABLATION_SECONDS, target=listed).objective, listed
                    )
                    for _, tsp, listed in instances
                ]
            rows[-1].append(f"{mean(gaps):.3f} ({gaps.count(0)} of {len(gaps)})")
    return Table(["", *sets], rows)


def far_swaps_ablation(data: Path) -> Table:
    """On asymmetric costs, how much longer the route is without them, in percent for each seed."""
    load_kernels()
    rows = []
    for tsp, seconds in list(with_few_precedences(ABLATION_SECONDS))[3:]:
        rows.append([len(circuit_of(tsp).precedences)])
        for seed in (0, 1, 2):
            length = cm.solve(tsp, time_limit=seconds, seed=seed).objective
            with patch.object(far_swaps, "mend", lambda _, __, cycle, *rest: cycle):
                without = cm.solve(tsp, time_limit=seconds, seed=seed).objective
            rows[-1].append(f"{excess(without, length):+.2f}")
    return Table(["precedences, road-like and then random", "seed 0", "1", "2"], rows)


SUITES = {
    "precedence-gaps": precedence_gaps,
    "kept-conditions": kept_conditions,
    "conditions-ablation": conditions_ablation,
    "far-swaps": far_swaps_ablation,
}
