"""Some of every suite, in turn with another checkout (--against). It takes about five minutes."""

import random
from dataclasses import replace

from . import generated, groups, lanes, programs, public, sweep
from harness import ours
from race import race, report, seeded

_PUBLIC, _DRAWN = 70, 150  # cases


def run(options):
    rows = [
        *generated.ROWS,
        *groups.OPTIMA,
        *lanes.ROWS[:5],
        *programs.SUMS,
        *programs.LARGE_MODULI,
    ]
    listed = public.cases()
    listed = random.Random(options.seed).sample(listed, min(_PUBLIC, len(listed)))
    drawn = map(sweep.case, range(options.seed, options.seed + _DRAWN))
    cases = [
        *seeded(rows, options, 2),
        *(replace(case, group=f"public {case.group}") for case in listed),
        *(replace(case, group=f"sweep {case.group}") for case in drawn),
    ]
    field = race("regression", cases, options, {"ours": ours}, seconds=4, close=True)
    if not field.measured("baseline"):
        report.by_row("Some of every suite", field)
    report.conclude(field)
