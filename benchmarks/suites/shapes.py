"""Long, thin and layered networks without a congruence, beside LEMON and OR-Tools."""

from functools import partial

from .relaxation import compare
from families import shapes
from race import Case

MAXIMUM_FLOWS = {shapes.evacuation: (2, 10, 100), shapes.layers: (32, 1000)}
OTHERS = {shapes.inventory: (1, 100), shapes.earth_moving: (4, 200), shapes.smoothing: (4, 200)}


def run(options):
    cases = []
    for families, without in ((MAXIMUM_FLOWS, ("lemon", "mincost")), (OTHERS, ("maxflow",))):
        for family, widths in families.items():
            for width in widths:
                name, build = f"{family.__name__}(40000, {width})", partial(family, 40_000, width)
                cases.append(Case(name, partial(build, options.seed), name, None, without))
    compare("shapes", cases, options)
