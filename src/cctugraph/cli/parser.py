"""The commands and their arguments. Each command names the module that runs it."""

import argparse
import re
from typing import Any, NoReturn

from .. import __version__
from . import terminal

_SOLVERS = {
    "flow": (
        "the cheapest flow, with congruences, in trucks or in whole loads",
        "DIMACS min, asn or max; GraphML, GML; edges in CSV or TSV",
        "search, rounding, determinant, exact-length",
    ),
    "cut": (
        "the lightest cut whose side meets the congruences",
        "DIMACS, METIS; GraphML, GML; edges in CSV or TSV",
        "search, enumeration",
    ),
    "solve": (
        "a totally unimodular integer program with congruences",
        "MPS or CPLEX LP",
        "graph, search, decomposition, elimination, milp",
    ),
}


class _Parser(argparse.ArgumentParser):
    """It prints as the commands do, and takes a list such as -1,2 for a value."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?[0-9]")

    def error(self, message: str) -> NoReturn:
        terminal.aside(f"{self.format_usage()}{self.prog}: error: {terminal.as_text(message)}\n")
        self.exit(terminal.Exit.BAD_INPUT.value)

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        terminal.show([])  # flush the help
        super().exit(status, message)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cctugraph",
        description="Exact flows, cuts and TU programs with gamma.x = r (mod m).",
        epilog="Exit status: 0 decided, 1 rejected, 2 bad input, 3 time limit, 130 Ctrl-C.",
    )
    parser.add_argument("--version", action="version", version=f"cctugraph {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, module: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(module=module)
        return sub

    for name, (summary, formats, methods) in _SOLVERS.items():
        sub = command(name, summary, "solve")
        _file_arguments(sub, formats)
        _congruence_arguments(sub)
        if name != "solve":
            _graph_arguments(sub, flow=name == "flow", cut=name == "cut")
        else:
            _sense_arguments(sub)
        _engine_arguments(sub, methods)
        _output_arguments(sub, ".json or .csv")
        _proof_argument(sub)

    sub = command("cycle", "the cheapest cycle whose gamma is not 0", "solve")
    sub.set_defaults(residue=[], congruence=[], method="auto", seed=None, jobs=None, plot=None)
    _file_arguments(sub, "DIMACS, METIS; GraphML, GML; edges in CSV or TSV")
    _cycle_arguments(sub)
    _proof_argument(sub)

    sub = command("timetable", "a periodic timetable with the least weighted slack", "solve")
    sub.set_defaults(modulus=[], residue=[], gamma=[], congruence=[], method="auto")
    _file_arguments(sub, "activities of PESPlib or LinTim; GraphML, GML; edges in CSV or TSV")
    _timetable_arguments(sub)
    _output_arguments(sub, ".json, .csv or .tim")
    _proof_argument(sub)

    summary = "Seymour's tree of a matrix, or a submatrix that is not totally unimodular"
    sub = command("decompose", summary, "decompose")
    _file_arguments(sub, "MPS, LP, Matrix Market or a table of numbers")
    _output_arguments(sub, ".json")

    sub = command("verify", "check a saved result or a proof without solving", "verify")
    _file_arguments(sub, "the problem's file")
    sub.add_argument(
        "result", metavar="RESULT.json", help="or a proof, or a timetable as .csv or .tim"
    )
    sub.add_argument(
        "--problem",
        choices=[*_SOLVERS, "cycle", "timetable"],
        help="this and the rest override what the result says",
    )
    _congruence_arguments(sub)
    _graph_arguments(sub, flow=True, cut=True)
    _sense_arguments(sub)
    _period_arguments(sub)

    command("compile", "fill the cache with every kernel, so that no run compiles", "compile")
    return parser


def _file_arguments(sub: argparse.ArgumentParser, formats: str) -> None:
    add = sub.add_argument
    add("file", metavar="FILE", help=f"{formats}. It may be gzip, bzip2 or xz; - is standard input")
    add("--encoding", help="of text files, where it is not Unicode")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark in tables: . or ,")


def _congruence_arguments(sub: argparse.ArgumentParser) -> None:
    """Each is a list, so that a repeat can be pointed out."""

    def add(*flags: str, **options: Any) -> None:
        sub.add_argument(*flags, action="append", default=[], **options)

    add("-m", "--modulus", metavar="M", help="without it or --congruence, there is no congruence")
    add("-r", "--residue", metavar="R", help="a residue, a list such as 0,2, or all")
    add("--gamma", help="a number (default 1), cost, an attribute, column or row, or @FILE")
    add("--congruence", nargs=3, metavar=("GAMMA", "R", "M"), help="one more; may be repeated")


def _graph_arguments(sub: argparse.ArgumentParser, flow: bool, cut: bool) -> None:
    add = sub.add_argument
    for role in ("cost", "capacity", "lower", "supply") if flow else ("capacity",):
        add(
            f"--{role}",
            metavar="NAME",
            help=f"an attribute or column (default {role}), or a number",
        )
    if flow:
        add(
            "--multiple-of", metavar="NAME", help="each flow is a multiple of this column or number"
        )
        add("--load", metavar="NAME", help="what one truck carries; an arc without it is plain")
        add("--fare", metavar="NAME", help="what one truck costs, full or not")
    add("--vertices", "--supplies", metavar="TABLE", help="vertex names with supply or other data")
    add("--directed", action=argparse.BooleanOptionalAction, help="override the file")
    add("--header", action=argparse.BooleanOptionalAction, help="whether an edge list has a header")
    if cut:
        add("--source", metavar="VERTEX", help="a vertex inside the set")
        add("--target", metavar="VERTEX", help="a vertex outside the set")


def _sense_arguments(sub: argparse.ArgumentParser) -> None:
    add = sub.add_mutually_exclusive_group().add_argument
    for flag, value in (("--maximize", True), ("--minimize", False)):
        add(flag, action="store_const", const=value, dest="maximize", help="override the file")


def _cycle_arguments(sub: argparse.ArgumentParser) -> None:
    add = sub.add_argument
    add(
        "-m", "--modulus", action="append", required=True, metavar="M", help="or one for each gamma"
    )
    weights = "a number (default 1), an attribute or column, or @FILE; may be repeated"
    add("--gamma", action="append", default=[], help=weights)
    add("--cost", metavar="NAME", help="an attribute or column (default cost, else 1), or a number")
    add("--directed", action=argparse.BooleanOptionalAction, help="override the file")
    add("--header", action=argparse.BooleanOptionalAction, help="whether an edge list has a header")
    add("--time-limit", type=float, metavar="SECONDS")
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", metavar="OUT", help="save to a .json or .csv file")


def _period_arguments(sub: argparse.ArgumentParser) -> None:
    add = sub.add_argument
    add("--period", type=int, metavar="T", help="of a timetable, in the unit of its bounds")
    add("--upper", metavar="NAME", help="an attribute or column (default upper), or a number")


def _timetable_arguments(sub: argparse.ArgumentParser) -> None:
    add = sub.add_argument
    _period_arguments(sub)
    for role in ("lower", "cost"):
        add(f"--{role}", metavar="NAME", help=f"the same, with the default {role}")
    add("--start", metavar="TIMES", help="a timetable to improve: .json, .csv or .tim")
    add("--directed", action="store_const", const=True, help="override the file")
    add("--header", action=argparse.BooleanOptionalAction, help="whether an edge list has a header")
    add("--time-limit", type=float, metavar="SECONDS", help="large networks need one, or Ctrl-C")
    add("--seed", type=int, help="for the annealing")
    add("--jobs", type=int, metavar="N", help="threads for the annealing (default 2)")


def _engine_arguments(sub: argparse.ArgumentParser, methods: str) -> None:
    add = sub.add_argument
    add("--method", default="auto", help=f"auto (default), {methods}")
    add("--time-limit", type=float, metavar="SECONDS")
    add("--seed", type=int, help="for the randomised engines")
    add("--jobs", type=int, metavar="N", help="threads for independent subproblems")


def _proof_argument(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--proof", metavar="OUT", help="save a proof to a .json or .json.gz file")


def _output_arguments(sub: argparse.ArgumentParser, suffixes: str) -> None:
    add = sub.add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", metavar="OUT", help=f"save to a {suffixes} file")
    add("--plot", metavar="OUT", help="draw to a .png, .svg or .pdf file (needs matplotlib)")
