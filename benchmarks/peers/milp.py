"""CP-SAT or Balans on a gzipped MPS file. The task comes on stdin as JSON."""

import gzip
import json
import os
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory


def by_cp_sat(path, seconds):
    """Eight workers give its whole portfolio of searches, here in turns on the cores there are."""
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    if not model.import_from_mps_file(path):
        raise ValueError(f"OR-Tools cannot read {path}")
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters("num_workers:8 interleave_search:true")
    started = time.perf_counter()
    is_solved = solver.solve(model).name in ("OPTIMAL", "FEASIBLE")
    return solver.objective_value if is_solved else None, started


def by_balans(path, seconds):
    """With its defaults, which run SCIP on one core."""
    from alns.stop import MaxRuntime
    from balans.solver import Balans

    balans, started = Balans(stop=MaxRuntime(seconds)), time.perf_counter()
    try:
        return balans.solve(path).best_state.objective(), started
    except Exception as error:  # as it does when SCIP finds no first solution
        print(f"Balans on {Path(path).name}: {error!r}", file=sys.stderr)
        return None, started


if __name__ == "__main__":
    task, answers = json.load(sys.stdin), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Balans prints as it goes
    with TemporaryDirectory() as folder:
        plain = Path(folder) / Path(task["path"]).stem
        plain.write_bytes(gzip.decompress(Path(task["path"]).read_bytes()))
        solve = {"CP-SAT": by_cp_sat, "Balans": by_balans}[task["solver"]]
        value, started = solve(str(plain), task["seconds"])
    with answers:
        json.dump({"value": value, "seconds": time.perf_counter() - started}, answers)
