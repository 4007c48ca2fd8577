"""OR-Tools' knapsack solver on a problem that arrives on stdin as JSON."""

import json
import sys
import time

from ortools.algorithms.python import knapsack_solver

if __name__ == "__main__":
    task = json.load(sys.stdin)
    kind = knapsack_solver.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
    started = time.perf_counter()
    solver = knapsack_solver.KnapsackSolver(kind, "knapsack")
    solver.set_time_limit(task["seconds"])
    solver.init(task["values"], [task["weights"]], [task["capacity"]])
    solver.solve()
    seconds = time.perf_counter() - started
    solution = [int(solver.best_solution_contains(item)) for item in range(len(task["values"]))]
    answer = {"solution": solution, "seconds": seconds, "is_optimal": solver.is_solution_optimal()}
    json.dump(answer, sys.stdout)
