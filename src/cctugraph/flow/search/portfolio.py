"""The bounds of the flow search, in the order to try them. To add one, write it and list it here.

Each comment names a benchmark instance that is slower without the bound.
"""

from ...core.numbers import magnitude
from ..reduction import Reduced
from .bounds import UNLIMITED, Entry
from .cycle_bound import cycle_bound
from .knapsack_bound import knapsack_bound
from .lattice_bound import lattice_bound
from .single_bound import single_bound
from .slope_bound import slope_bound
from .walk_bound import walk_bound


def _is_far(graph: Reduced) -> bool:
    """Whether gamma is small beside a large modulus, so that many arcs must move."""
    group = graph.twists.goal.group
    large = graph.pin is None and group.cyclic and group.order > 256
    return large and 8 * magnitude(graph.gamma) < graph.target.group.exponent


def _is_small(graph: Reduced) -> bool:
    return graph.twists.goal.group.exponent <= 8


BOUNDS = (
    Entry("single", single_bound, UNLIMITED, decisive=True),  # the public ak-4102.max
    Entry("lattice", lattice_bound, 10**7),  # needs.few_cycles
    Entry("slopes", slope_bound, when=_is_far, decisive=True),  # the sweep's large moduli
    Entry("knapsack", knapsack_bound),  # hard.subset_sum
    Entry("cycles", cycle_bound),  # assignment
    Entry("walks", walk_bound, 0, when=_is_small, guides=True),  # flow_bottleneck
    Entry("slopes", slope_bound, when=lambda graph: not graph.pin, needed=True),  # tied.gadgets
    Entry("walks", walk_bound, 0, guides=True),  # groups.torus
)

# For a pinned graph that has changed since its equation was priced.
REPRICING = (Entry("slopes", slope_bound, needed=True),)
