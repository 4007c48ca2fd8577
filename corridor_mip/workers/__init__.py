"""Shares the cores and the time among the jobs of ``auto``. It knows no problem.

Start with `jobs`, which says what a job is, and go on to `scheduler`. A search that counts its
iterations has to be repeatable. `scheduler` and `budget` see to that, and jobs only ask them.
"""
