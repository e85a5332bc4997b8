"""How soon each engine stops at a time limit."""

from functools import partial

from endless import ENGINES
from harness import ours
from race import Case, race, report


def _engine(name):
    return ENGINES[name]()


def run(options):
    cases = [Case(name, partial(str, name)) for name in ENGINES]
    solvers = {"ours": partial(ours, prepared=_engine)}
    report.conclude(race("stopping", cases, options, solvers, seconds=0.7, close=True))
