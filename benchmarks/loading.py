"""How long large files take to read."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import corridor_mip as cm
from benchmarks.common import Table, best_seconds


def loading(data: Path) -> Table:
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        whole, decimal, points = (Path(folder, f"{name}.csv") for name in "abc")
        costs = rng.uniform(1, 5000, (2000, 2000))
        np.fill_diagonal(costs, 0)
        np.savetxt(whole, costs, "%d", ",")
        np.savetxt(decimal, costs, "%.2f", ",")
        np.savetxt(points, rng.random((1_000_000, 2)), "%.6f", ",", header="x,y", comments="")
        files = {
            "pla85900.tsp": data / "tsplib" / "pla85900.tsp",
            "CSV, 2,000 × 2,000 whole costs": whole,
            "CSV, 2,000 × 2,000 costs with two decimals": decimal,
            "CSV, 1,000,000 points": points,
        }
        rows = [
            (
                name,
                f"{path.stat().st_size / 1e6:.1f}",
                f"{best_seconds(partial(cm.read, path)):.2f}",
            )
            for name, path in files.items()
        ]
    return Table(["file", "MB", "seconds"], rows)


SUITES = {"loading": loading}
