"""All public graphs with other moduli and residues, without the peers."""

import random
from functools import partial

from families import public
from harness import ours
from race import Case, race, report

_CUT_MODULI = (2, 3, 4, 5, 7, 12, 20, 30, 50, 100)
_GAMMAS = {  # for the graphs that have no listed cases; each comes up three times
    "flows": ("cost", "longest", "crossing"),
    "potentials": ("cost", "ones", "richest"),
    "cuts": ("ones", "degree", "hubs"),
}


def run(options):
    public.require()
    listed = [case for case in public.listed() if case.m > 1]
    pairs = [(case.file, case.gamma) for case in listed]
    for file in sorted(set(public.READERS) - {case.file for case in listed}):
        pairs += [(file, gamma) for gamma in _GAMMAS[public.kind(file)]] * 3
    rng, cases = random.Random(options.seed), {}
    for file, gamma in pairs * (options.count or 3):
        kind = public.kind(file)
        moduli = [case.m for case in listed if public.kind(case.file) == kind]
        m = rng.choice(_CUT_MODULI if kind == "cuts" else moduli)
        r = rng.randrange(m)
        name = f"{file} ({gamma}, {m}, {r})"
        cases[name] = Case(name, partial(public.case, file, gamma, m, r), kind)
    field = race("redrawn", cases.values(), options, {"ours": ours})
    report.overview("Public instances, other congruences", field)
    report.conclude(field)
