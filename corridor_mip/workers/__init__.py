"""Shares the cores and the time among the jobs of ``auto``. It knows no problem.

Start with `jobs`, which says what a job is, and go on to `scheduler`. A search that counts its
iterations has to be repeatable. `scheduler` and `budget` see to that. A job whose work cannot be
counted, such as another process, asks `Scheduler.allows_timing` first.
"""
