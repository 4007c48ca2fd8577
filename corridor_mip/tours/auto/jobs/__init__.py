"""The jobs of ``auto`` on a route. Each file decides when its search runs, and for how long.

Each has its parameters in `Settings`, where a *share* is one of the time limit unless it says
otherwise. The searches themselves are in the folders beside `auto`.
"""
