"""Order the scenes of a film. Actors are paid from their first scene to their last, idle or not.

Who is waiting depends on the set of scenes already shot, and the cost of moving on the last one.
"""

import math

import corridor_mip as cm

DAYS = [2, 1, 3, 1, 2, 1, 2, 3, 1, 2]
LOCATIONS = ["pier", "inn", "pier", "moor", "inn", "moor", "pier", "inn", "moor", "inn"]
CAST = [(9, {0, 2, 5, 7}), (6, {1, 2, 3, 9}), (4, {0, 4, 8}), (7, {3, 6, 7, 8}), (2, {1, 5, 6})]
MOVING_COST = 10
FIRE, NEEDS_THE_INN = 4, {1, 7, 9}  # the inn burns down in scene 4


def step_cost(shot, last, scene):
    if scene == FIRE and not shot >= NEEDS_THE_INN:
        return math.inf
    idle_fees = sum(
        fee for fee, scenes in CAST if scene not in scenes and 0 < len(scenes & shot) < len(scenes)
    )
    has_to_move = last is not None and LOCATIONS[last] != LOCATIONS[scene]
    return DAYS[scene] * idle_fees + MOVING_COST * has_to_move


result = cm.solve(cm.Sequencing(len(DAYS), step_cost))
print("shooting order:", result.solution)
print(f"idle fees and moves: {result.objective} (proved optimal: {result.is_optimal})")
