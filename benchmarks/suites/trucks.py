"""Networks with trucks on every lane: proofs on 100 and 250 lanes, and gaps on more.

`--only` picks the sizes, as in `--only '\\((100|250),'`.
"""

import numpy as np

import cctugraph

from families.trucks import FAMILIES, two_sizes
from peers import GENERAL, highs
from race import race, report, seeded

ROWS = [
    (family, lanes, load)
    for lanes, load in ((100, 20), (250, 20), (100, 33), (250, 9), (1000, 20), (10000, 20))
    for family in FAMILIES.values()
]
ROWS += [(two_sizes, 100, 20)]


def ours(network, clock):
    arguments = network.arguments()
    with clock:
        return cctugraph.min_cost_flow(**arguments, time_limit=clock.limit)


def with_continuous_flows(network, clock):
    model = network.model()
    return highs(model, clock.limit, clock, np.arange(len(model.c)) >= len(network.tail))


def run(options):
    solvers = {"ours": ours, "highs-continuous": with_continuous_flows, **GENERAL}
    field = race("trucks", seeded(ROWS, options, 2), options, solvers, seconds=20, cutoff="best")
    report.gaps("Trucks on every lane", field)
    report.overview("Trucks on every lane", field)
    report.conclude(field)
