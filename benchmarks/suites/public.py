"""Public instances with a congruence, beside the general solvers."""

from functools import partial

from families import public
from harness import ours
from peers import GENERAL
from race import Case, race, report


def cases():
    return [
        Case(
            f"{c.file} ({c.gamma}, {c.m}, {c.r})",
            partial(public.case, c.file, c.gamma, c.m, c.r),
            public.kind(c.file),
            c.known,
        )
        for c in public.listed()
        if c.m > 1
    ]


def run(options):
    public.require()
    field = race("public", cases(), options, {"ours": ours, **GENERAL})
    report.overview("Public instances", field)
    if not options.only:
        report.draw_profile(field, options.profile)
    report.conclude(field)
