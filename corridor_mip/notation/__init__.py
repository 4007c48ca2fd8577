"""How people write numbers, units, times and the names of columns.

The arguments of a `TSP`, the cells of a file and the flags of the command are all read here.
Start with `times`, and then `clock`, which puts the times of one route on one scale.
"""
