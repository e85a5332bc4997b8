"""Run the product beside its peers, check that the answers agree, and print Markdown tables.

Each file in suites/ is a suite; race/__init__.py says how to write one.
"""

import argparse
import ast
import importlib
import os
from pathlib import Path

from race.schedule import CUTOFFS

HERE = Path(__file__).resolve().parent
SUITES = {path.stem.replace("_", "-"): path for path in sorted((HERE / "suites").glob("[!_]*.py"))}


def _summary(path):
    return (ast.get_docstring(ast.parse(path.read_text())) or "").partition("\n")[0]


def _source(checkout):
    source = Path(checkout).resolve() / "src"
    if not (source / "cctugraph").is_dir():
        raise argparse.ArgumentTypeError(f"{source} does not hold cctugraph")
    return source


def read_options(arguments=None):
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="suites:\n" + "\n".join(f"  {n:17} {_summary(p)}" for n, p in SUITES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help="default: all")
    add("--only", default="", metavar="REGEX", help="the cases whose name matches")
    add("--count", type=int, help="how many draws or seeds")
    add("--seed", type=int, default=0, help="of the first draw, and of the sample")
    add("--sample", type=int, metavar="N", help="a random N of the cases")
    add("--solvers", type=lambda text: text.split(","), default=[], help="by name, or peers")
    add("--against", type=_source, metavar="CHECKOUT", help="also run the code in this checkout")
    add("--seconds", type=float, help="the time limit of each run")
    add(
        "--cutoff",
        choices=CUTOFFS,
        help="stop a peer only at the limit; or at the best peer's time; or once we are not behind",
    )
    add("--processor", action="store_true", help="count processor time, for a busy machine")
    add("--jobs", type=int, default=2, help="how many runs at once; CP-SAT always runs alone")
    add("--results", type=Path, default=HERE / "results", help="the folder of the results files")
    add("--report", action="store_true", help="measure nothing: summarise the results files")
    add("--profile", type=Path, default=HERE.parent / "docs/profile.png", help="drawn by public")
    options = parser.parse_args(arguments)
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    return options


def main():
    options, failures = read_options(), []
    os.environ["CCTUGRAPH_KERNELS"] = "compiled"  # no timing of the interpreter, in any process
    for name in options.suites or SUITES:
        try:
            importlib.import_module(f"suites.{SUITES[name].stem}").run(options)
        except SystemExit as failure:
            if failure.code:
                print(f"\n{failure}")
                failures.append(name)
    if failures:
        raise SystemExit(f"failed: {', '.join(failures)}")


if __name__ == "__main__":
    main()
