"""The families that each need one part of the program or cut search. Compare with --against."""

from families import parts
from harness import ours
from race import race, report, seeded

ROWS = [
    (parts.sums, 100, 10**6 + 3, 4),
    (parts.r12, 10007, 100),
    (parts.r12, 10**7 + 19, 1000),
    (parts.few_weights, 100, 10**6 + 3, 10, 6),
    (parts.dense, 50, 10**7 + 19, 2),
    (parts.counted, 100, 1000, 100),
    (parts.multiples, 100, 40),
    (parts.several, 50, 12, 2),
    (parts.several, 50, 3, 101),
    (parts.hamming_cut, 6, 20),
    (parts.parity_cut, 200, 30),
    (parts.weighed_pit, 900, 100_003),
    (parts.counted_pit, 3000, 1000),
]


def run(options):
    field = race("parts", seeded(ROWS, options, 2), options, {"ours": ours}, seconds=5, close=True)
    if not field.measured("baseline"):
        report.by_row("Families that need one part", field)
    report.conclude(field)
