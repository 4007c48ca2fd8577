"""Staged problems with state corridors: Example 4.2, P1, P2 and reservoirs."""
