"""The paper's loop (section 5), with its protocols, stop rules and results. It knows no problem.

Start with `loop`. `protocols` says what the loop asks of its parts, and `search` keeps the best
solution, the bound and the history. Nothing here compiles or runs in parallel.
"""
