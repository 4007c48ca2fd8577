"""The jobs of ``auto`` on a MILP. Each file decides when its search runs, and for how long.

The searches themselves are in `milp/heuristics` and `solver`.
"""
