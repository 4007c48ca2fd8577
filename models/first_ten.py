"""A route on which three urgent stops must come within the first ten."""

import numpy as np

import corridor_mip as cm

POINTS = np.random.default_rng(2).integers(0, 1000, (25, 2))
URGENT = [5, 11, 17]


def urgent_first(model: cm.TourModel) -> None:
    for stop in URGENT:
        model.problem += model.u[stop] <= 9  # the start is the first stop, at position 0


free = cm.solve(cm.TSP.from_points(POINTS, "euc_2d", start=0))
result = cm.solve(
    cm.TSP.from_points(POINTS, "euc_2d", start=0, constraints=urgent_first), time_limit=5
)
for name, each in (("free", free), ("urgent first", result)):
    positions = [1 + each.solution.index(stop) for stop in URGENT]
    print(f"{name}: length {each.objective}, the urgent stops are numbers {positions}")
assert set(URGENT) <= set(result.solution[:10])
