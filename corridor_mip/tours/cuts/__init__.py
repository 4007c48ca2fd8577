"""The cuts that a fractional tour violates: subtours, blossoms, combs, and those of precedences.

Start with `cut`, the one form that they all have, and then `separator`, which looks for them.
`visits` has those of a route that may leave nodes out.
"""
