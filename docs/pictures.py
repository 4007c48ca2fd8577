"""Draws the pictures of the README: ``python docs/pictures.py``."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import corridor_mip as cm

FOLDER = Path(__file__).parent


def draw_step() -> None:
    tsp = cm.TSP.from_points(np.random.default_rng(56).integers(0, 100, (14, 2)), "euc_2d")
    corridor, incumbent = cm.PositionCorridor(3), cm.solve(tsp, "dp", max_iterations=0)
    step = cm.MTZ().search(tsp, corridor, incumbent)
    figure, axes = plt.subplots(1, 3, figsize=(12, 4.6), layout="constrained")
    cm.plot_tour(tsp, step, previous=incumbent, ax=axes[0])
    cm.plot_corridor_positions(tsp, corridor, incumbent, step, ax=axes[1])
    cm.plot_corridor_arcs(tsp, corridor, incumbent, step, ax=axes[2])
    figure.savefig(FOLDER / "step.png", dpi=90)


def draw_result() -> None:
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((1000, 2)) * 100)
    result = cm.solve(tsp, time_limit=10)
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.8), layout="constrained")
    cm.plot_tour(tsp, result, ax=left)
    cm.plot_convergence({"auto": result}, by="seconds", ax=right)
    right.set_ylim(0.998 * result.bound, 1.02 * result.objective)
    quality = (
        "proved optimal" if result.is_optimal else f"proved within {result.gap:.2%} of optimal"
    )
    right.set_title(f"With a limit of 10 s: {quality}")
    figure.savefig(FOLDER / "result.png", dpi=90)


if __name__ == "__main__":
    draw_step()
    draw_result()
