"""A print shop has one press and more orders than it can finish on time. Which should be late?"""

import numpy as np

import corridor_mip as cm

rng = np.random.default_rng(1)
hours = rng.integers(1, 13, size=30)
penalty_per_hour = rng.integers(1, 10, size=30)
promised = rng.integers(20, 140, size=30)

shop = cm.WeightedTardiness(hours, penalty_per_hour, promised)
by_due_date = np.argsort(promised, kind="stable")
print("earliest due date first:", shop.objective(by_due_date))

# The Corridor Method alone, to its first fixed point: a wider corridor sees further.
for width in (2, 6, 10):
    corridor = cm.PositionCorridor(width, limit_jumps=False)
    result = cm.solve(shop, "dp", corridor=corridor, initial=by_due_date, reseed=None)
    print(f"DP at width {width}:", result.objective)

result = cm.solve(shop, max_iterations=50)
order = np.array(result.solution)
print("auto:", result.objective)
print("late orders:", order[hours[order].cumsum() > promised[order]].tolist())
