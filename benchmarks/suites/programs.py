"""Optima over 3-sums and over R12, beside the general solvers. The times include recognition."""

from families import tu
from harness import ours
from peers import GENERAL
from race import race, report, seeded
from race.tables import share, show


def sums(n, m, seed, twists=8):
    A = tu.scramble(tu.three_sums(n // 25, n, seed), seed)
    return tu.program(A, m, seed=seed, twists=twists)


def r12(m, width, seed):
    return tu.program(tu.R12, m, seed=seed, width=width, twists=6 - seed % 5)


SUMS = [(sums, n, m) for n in (100, 300) for m in (3, 7, 20)]
LARGE_MODULI = [(r12, m, width) for m in (10007, 99991) for width in (100, 10**5)]


def _race(name, title, rows, count, options):
    field = race(name, seeded(rows, options, count), options, {"ours": ours, **GENERAL}, "best", 3)
    report.by_row(title, field)
    runs = [entry.ours for entry in field.measured("ours")]
    if runs:
        exact = sum(run.proved and run.note != "milp" for run in runs)
        slowest = show(max(run.seconds for run in runs))
        print(f"\nExact proofs: {share(exact, len(runs))}. The slowest took {slowest}.")
    report.conclude(field)


def run(options):
    _race("programs", "Programs over 3-sums", SUMS, 8, options)
    _race("programs-r12", "Six variables and a large modulus", LARGE_MODULI, 3, options)
