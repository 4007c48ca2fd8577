"""Simulated annealing for routes under any of the rules.

Start with `search`. Its `kernels` change the route by `reinsertion`, by small `moves` and by
`or_opt`. `route_state` has what they read and write, and `editing` keeps that up to date. Times are
checked by `stretches` under one hard window a stop, and by `walks` under all other rules.
"""
