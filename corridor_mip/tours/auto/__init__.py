"""``method="auto"`` for the TSP: local search, corridors, bounds and proofs.

Start with `plan`, which shares the workers among them, and picks one of the `runs`. The plan for a
route with further rules is `side_conditions`, and with the user's own rows `constrained`.
"""
