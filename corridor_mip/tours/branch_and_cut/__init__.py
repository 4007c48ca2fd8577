"""Branch-and-cut for tours, on one warm LP (Padberg and Rinaldi, 1991).

Start with `tree`, which works through the nodes. `instance` is the problem as the tree sees it,
`relaxation` the LP of one node, and `pricing` turns that LP's duals into a bound.
`optional_stops` is a smaller tree of its own, which bounds a working day.
"""
