import argparse
import os
import platform
from importlib import import_module
from pathlib import Path

from famar.model.solvers.warm_up import warm_up

NAMES = (
    "accuracy",
    "outlook",
    "nowcast",
    "significance",
    "coverage",
    "solvers",
    "backtest",
    "scale",
    "many_series",
    "wide",
    "scenario",
    "startup",
    "projects",
    "reading",
    "vintages",
    "redraw",
    "shared_use",
    "memory",
)
TAKE_PANELS = ("accuracy", "outlook", "backtest")

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument(
    "names", nargs="*", metavar="NAME", help=f"Of {', '.join(NAMES)}; all unless told."
)
parser.add_argument(
    "--panels",
    nargs="+",
    type=Path,
    default=[],
    help="Stationary tidy CSVs with an indicator gdp, in place of the bundled real panels.",
)

if __name__ == "__main__":
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"there is no benchmark named {unknown.pop()}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    warm_up()
    for name in arguments.names or NAMES:
        run = import_module(f"benchmarks.{name}").run
        lines = run(arguments.panels) if name in TAKE_PANELS else run()
        print(f"\n## {name}\n", *lines, sep="\n", flush=True)
