"""Dynamic programming over a position corridor, the recursion (8).

Start with `search`. It chooses between `recursion`, which sweeps all states with the `kernels`, and
`labels`, which makes only the states that windows and precedences let it reach. The rules of a
working day have labels of their own, in `day_kernels`.
"""
