"""A technician visits customers who are all waiting. The shortest route is not the kindest."""

import corridor_mip as cm

places = {
    "workshop": (0, 0),
    "farm": (-14, 3),
    "bakery": (9, 1),
    "school": (11, 3),
    "clinic": (12, -1),
    "garage": (10, -3),
    "library": (14, 2),
    "mill": (2, 12),
    "hotel": (-3, -2),
}
roads = cm.TSP.from_points(places, "manhattan", start="workshop", closed=False)
waiting = cm.Latency(roads)

shortest = cm.solve(roads, "dp", corridor=None).solution
kindest = cm.solve(waiting).solution
for name, route in (("shortest route", shortest), ("least waiting", kindest)):
    print(f"{name}: {roads.objective(route):g} driven, {waiting.objective(route):g} waited")
    print("  " + " > ".join(roads.labels[place] for place in route))
