"""A staged model of your own: trade with a battery that loses energy and wears with use."""

import numpy as np

import corridor_mip as cm

PRICE = [31, 27, 25, 29, 48, 66, 52, 40, 37, 58, 84, 61]  # per MWh
EFFICIENCY = 0.92


def next_charge(hour, charge, intake):
    return charge + intake


def cost(hour, charge, intake):
    """`charge` and `intake` are arrays, with an entry per candidate move."""
    bought = np.where(intake > 0, intake / EFFICIENCY, intake * EFFICIENCY)
    wear = 0.15 * intake**2
    return PRICE[hour] * bought + wear


battery = cm.StagedProblem(
    stages=len(PRICE),
    initial_state=20,
    decisions=range(-25, 26),
    transition=next_charge,
    value=cost,
    final_value=lambda charge: np.where(charge >= 20, 0, np.inf),
    maximize=False,
    state_min=0,
    state_max=100,
)
result = cm.solve(battery)

print(f"profit {-result.objective:.2f} ({result.stop_reason})")
print("charge:", battery.trajectory(result.solution).ravel().tolist())
