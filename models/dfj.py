"""DFJ, (18)-(21): a misfit in the position corridor, and at home in the arc corridor."""

import numpy as np

import corridor_mip as cm

tsp = cm.TSP.from_points(np.random.default_rng(1).integers(0, 1000, (40, 2)), "euc_2d")
start = cm.solve(tsp, "dp", max_iterations=0).solution  # the nearest-neighbour tour

by_position = cm.PositionCorridor(3, limit_jumps=False)
table = cm.compare(
    tsp, ["dp", "dfj", "dfj-zeroed"], corridor=by_position, initial=start, max_iterations=1
)
print(table, end="\n\n")
assert table.agrees

for corridor in (cm.ArcCorridor(width=4), None):
    step = cm.DFJ().search(tsp, corridor, start)
    print(f"{corridor or 'whole problem'}: {step.objective}, {step.stats['variables']} variables")
assert step.is_optimal
