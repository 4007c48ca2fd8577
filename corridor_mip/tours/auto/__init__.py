"""``method="auto"`` for the TSP. `tours/family.py` picks one of these plans.

`plain` is for a route whose rules Lin-Kernighan can keep, and `side_conditions` for any other. Each
is a list of `jobs` for the scheduler. `constrained` is for the user's own rows, and `cold_start`
bridges the time in which kernels are compiled.
"""
