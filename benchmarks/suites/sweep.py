"""A wide random mix of problems, to find where a general solver is quicker."""

from families import sweep
from harness import ours
from peers import GENERAL
from race import Case, race, report


def case(seed):
    label, instance = sweep.draw(seed)
    return Case(f"{seed}: {label}", lambda: instance, label.split()[0])


def run(options):
    seeds = range(options.seed, options.seed + (options.count or 300))
    field = race("sweep", map(case, seeds), options, {"ours": ours, **GENERAL}, cutoff="behind")
    report.overview("The sweep", field)
    report.conclude(field)
