"""Load a delivery van within its payload and its volume."""

import corridor_mip as cm

# name: (profit, kilograms, cubic metres, pallets waiting)
GOODS = {
    "tiles": (310, 420.0, 0.6, 2),
    "insulation": (150, 35.5, 2.4, 3),
    "paint": (260, 240.0, 0.8, 2),
    "timber": (205, 180.5, 1.5, 3),
    "lamps": (180, 60.0, 1.3, 1),
}
profits, kilograms, volumes, waiting = zip(*GOODS.values(), strict=True)

van = cm.Knapsack(profits, [kilograms, volumes], capacity=[1200, 8.5], copies=waiting)
result = cm.solve(van)

print(f"profit {result.objective} ({result.stop_reason})")
for name, pallets in zip(GOODS, result.solution, strict=True):
    print(f"{pallets} x {name}")
spare_kilograms, spare_volume = van.trajectory(result.solution)[-1]
print(f"to spare: {spare_kilograms:g} kg and {spare_volume:g} cubic metres")
