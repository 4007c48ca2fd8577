"""One corridor as an MTZ model, (22)-(26): as printed, tightened, and beside the DP."""

import numpy as np

import corridor_mip as cm

tsp = cm.TSP.from_points(np.random.default_rng(1).integers(0, 1000, (40, 2)), "euc_2d")
incumbent = cm.solve(tsp, "dp", max_iterations=0).solution  # the nearest-neighbour tour
corridor = cm.PositionCorridor(width=3)

model = cm.MTZ().model(tsp, corridor, incumbent)
print(f"{len(model.x)} of {tsp.size * (tsp.size - 1)} assignment variables are not zeroed")
city = incumbent[20]
print(f"the city at position 20 stays within {model.u[city].lowBound:g}..{model.u[city].upBound:g}")

table = cm.compare(
    tsp, ["dp", "mtz", "mtz-printed"], corridor=corridor, initial=incumbent, max_iterations=1
)
print(table)
assert table.agrees
