"""Problem P2: make frames and wheels, and sell bicycles at a price that falls with the volume."""

import corridor_mip as cm

TOP_PRICE = [300, 320, 420, 520, 480, 340]
SET_UP_COST = 150


def margin(month, stock, made, sold):
    """Each argument but the month has a row per candidate move."""
    return sold * (TOP_PRICE[month] - 9 * sold) - SET_UP_COST * (made > 0).sum(axis=1)


workshop = cm.Production(
    parts=[1, 2],
    hours=[5, 1.5],
    hours_available=[80, 80, 60, 40, 40, 80],
    production_cost=[90, 25],
    holding_cost=[4, 1],
    stock_max=[15, 30],
    benefit=margin,
)
result = cm.solve(workshop)

print(f"net benefit {result.objective} ({result.stop_reason})")
for month, (frames, wheels, bicycles) in enumerate(result.solution):
    print(f"month {month}: make {frames:2} frames and {wheels:2} wheels, sell {bicycles:2}")
