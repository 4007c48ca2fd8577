"""Examples 6.1 to 6.3 of the paper: three runs of the DP, two of them reseeded."""

from pathlib import Path

import corridor_mip as cm

DATA = Path(__file__).parent / "data"
EXAMPLES = {
    "6.1": ("table_1.csv", None),
    "6.2": ("table_6.csv", cm.ChangeHome()),
    "6.3": ("table_9.csv", cm.Reverse(is_eager=False)),
}

for name, (file, reseed) in EXAMPLES.items():
    tsp = cm.read(DATA / file)
    result = cm.solve(tsp, "dp", corridor=cm.PositionCorridor(3), reseed=reseed, max_iterations=5)
    trace = [f"{'reseed ' * (e.source == 'reseed')}{e.objective}" for e in result.history]
    optimum = cm.DP().search(tsp, None, result.solution).objective
    print(f"Example {name}: {' -> '.join(trace)}; the optimum is {optimum}")
    assert result.objective == optimum
