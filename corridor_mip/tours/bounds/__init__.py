"""Lower bounds on a tour, and the ranking of arcs by the reduced costs that come with them.

Start with `one_trees` and `ascent` for the Held-Karp bound. `completion` bounds the rest of a
route for the DP.
"""
