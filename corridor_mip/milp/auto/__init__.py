"""``method="auto"`` for a MILP. Start with `plan`, which lists its `jobs` for the scheduler."""
