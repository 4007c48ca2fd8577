"""Problem P1: share a budget and staff among campaigns whose response is S-shaped."""

import numpy as np

import corridor_mip as cm

CAMPAIGNS = ["radio", "search", "posters", "mail", "events"]
CEILING = [900, 1400, 600, 750, 1100]  # sales at saturation
HALFWAY = [6, 11, 3, 5, 9]  # weeks that bring half of those
WEEKLY_COST = [4.5, 6.0, 2.5, 3.0, 7.5]


def sales(campaign, weeks):
    return CEILING[campaign] * weeks**3 / (HALFWAY[campaign] ** 3 + weeks**3)


def money_and_staff(campaign, weeks):
    set_up = 8 * (weeks > 0)
    return [set_up + WEEKLY_COST[campaign] * weeks, np.ceil(weeks / 4)]


plan = cm.Allocation(sales, money_and_staff, capacity=[160, 9], upper=[20] * len(CAMPAIGNS))
result = cm.solve(plan)

print(f"sales {result.objective:.0f} ({result.stop_reason})")
for name, weeks in zip(CAMPAIGNS, result.solution, strict=True):
    print(f"{name}: {weeks} weeks")
