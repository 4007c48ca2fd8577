"""Regenerates the tables of docs/benchmarks.md: ``python -m benchmarks DATA [SUITE ...]``."""

import argparse
import re
from pathlib import Path

from benchmarks import (
    loading,
    milp_ablation,
    milps,
    peers_on_tours,
    precedences,
    sequences,
    stages,
    steps,
    time_windows,
    tours,
    working_days,
)

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
SUITES = {
    name: suite
    for module in (
        steps,
        tours,
        peers_on_tours,
        time_windows,
        precedences,
        working_days,
        stages,
        sequences,
        milps,
        milp_ablation,
        loading,
    )
    for name, suite in module.SUITES.items()
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public instances")
    parser.add_argument("suites", nargs="*", help=f"default: all of {', '.join(SUITES)}")
    parser.add_argument("--write", action="store_true", help="put the tables into the page")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite is called {', '.join(sorted(unknown))}")
    if not (arguments.data / "tsplib" / "optima.csv").exists():
        parser.error(f"{arguments.data} has no tsplib/optima.csv; {PAGE.name} gives the layout")
    for name in arguments.suites or SUITES:
        table = SUITES[name](arguments.data).markdown()
        print(f"{name}\n\n{table}\n", flush=True)
        if arguments.write:
            replace_table(name, table)


def replace_table(name: str, table: str) -> None:
    """A table follows the comment that names its suite. One that has none is only printed."""
    pattern = rf"<!-- {name} -->\n(\n?\|.*\n)*"
    text = re.sub(pattern, lambda _: f"<!-- {name} -->\n\n{table}\n", PAGE.read_text("utf-8"))
    PAGE.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
