"""Graph algorithms that know nothing of corridors: neighbours, greedy tours and contraction.

Start with `arc_graph`, on which the MIPs are built, or with `network`, the undirected form that
local search and 1-trees use.
"""
