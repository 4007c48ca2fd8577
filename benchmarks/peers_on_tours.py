"""``auto`` in turn with other solvers, on the same instances, cores and time."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import mean

import numpy as np

import corridor_mip as cm
from benchmarks.common import Table, percent_gap, run_peer
from benchmarks.instances import load_kernels, public, random_asymmetric, road_like, sized
from corridor_mip.tours.problem.route_problem import circuit_of

LIMITS, SEEDS, SECONDS = (1, 5, 10), (0, 1, 2), 10
# elkai takes no time limit, so it makes one run of LKH and is cut off here.
LONGEST_RUN = 20


def against_fast_tsp(data: Path) -> Table:
    """Gaps in percent. Ours is the mean over the seeds, and fast-tsp takes none."""
    load_kernels()
    gaps = {}
    for name, tsp, listed in sized(data, "tsplib", 1003, 6000):
        with _saved_matrix(tsp) as matrix:
            lengths = (each for limit in LIMITS for each in _both(tsp, listed, matrix, limit))
            gaps[name] = [percent_gap(length, listed) for length in lengths]
    gaps["**mean**"] = np.mean(list(gaps.values()), axis=0).tolist()
    header = [f"{who}, {limit} s" for limit in LIMITS for who in ("we", "fast-tsp")]
    rows = [[name, *(f"{gap:.3f}" for gap in row)] for name, row in gaps.items()]
    return Table(["instance", *header], rows)


def _both(tsp: cm.TSP, listed: float, matrix: Path, limit: float) -> tuple[float, float]:
    ours = mean(cm.solve(tsp, time_limit=limit, target=listed, seed=s).objective for s in SEEDS)
    answer = run_peer("tours.py", {"peer": "fast-tsp", "file": str(matrix), "seconds": limit})
    return ours, np.nan if answer is None else tsp.objective(answer["tour"])


def other_peers(data: Path) -> Table:
    """In percent above our tour."""
    load_kernels()
    routes = {name: public(data, "tsplib", name)[0] for name in ("pr1002", "pr2392")}
    for title, make in (("random asymmetric", random_asymmetric), ("road-like", road_like)):
        routes |= {f"{title}, {size:,}": make(size) for size in (300, 2000)}
    rows = []
    for name, tsp in routes.items():
        ours = cm.solve(tsp, time_limit=SECONDS)
        with _saved_matrix(tsp) as matrix:
            peers = [_peer(peer, matrix, tsp, ours.objective) for peer in ("elkai", "or-tools")]
        rows.append([name, *peers])
    return Table(["instance", "elkai (LKH)", "OR-Tools"], rows)


@contextmanager
def _saved_matrix(tsp: cm.TSP) -> Iterator[Path]:
    matrix = circuit_of(tsp).matrix()
    np.fill_diagonal(matrix, 0)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "matrix.npy"), matrix.astype(np.int64))
        yield path


def _peer(peer: str, matrix: Path, tsp: cm.TSP, ours: float) -> str:
    """With the time where it differs from the limit."""
    task = {"peer": peer, "file": str(matrix), "seconds": SECONDS}
    try:
        answer = run_peer("tours.py", task, timeout=LONGEST_RUN)
    except subprocess.TimeoutExpired:
        return f"none in {LONGEST_RUN} s"
    if answer is None or answer["tour"] is None:
        return "not run" if answer is None else "no tour"
    seconds = answer["seconds"]
    time = "" if abs(seconds - SECONDS) < 0.1 * SECONDS else f" ({seconds:.1f} s)"
    return f"{100 * (tsp.objective(answer['tour']) / ours - 1):+.2f}{time}"


SUITES = {"fast-tsp": against_fast_tsp, "peers": other_peers}
