"""A cutting-plane loop for perfect matching: `cuts_below` beside a Gomory-Hu tree."""

from functools import partial

from families import separation
from race import race, report, seeded


def _loop(separate, instance, clock):
    """The loop runs first. Its separations then run again, alone, on the clock."""
    length, supports, cuts = separation.match(*instance, separate)
    with clock:
        for support, x in supports:
            separate(support, x)
    return "optimal", length, length, f"{len(supports) - 1} rounds, {cuts} cuts"


def _note(solver, entry):
    return entry.runs[solver].note if solver in entry.runs else ""


def run(options):
    solvers = {
        "ours": partial(_loop, separation.by_cuts_below),
        "gomory-hu": partial(_loop, separation.by_gomory_hu),
    }
    cases = seeded([(separation.points, 600)], options, 5)
    field = race("odd-cuts", cases, options, solvers, seconds=120, close=True)
    report.by_solver(
        "Time in separation, until the matching is optimal",
        field,
        with_cuts_below=partial(_note, "ours"),
        with_the_tree=partial(_note, "gomory-hu"),
    )
    report.conclude(field)
