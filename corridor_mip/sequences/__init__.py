"""Additive permutation problems: P3 of the paper, (39)-(42)."""
