"""The lattice bound: the stretches within the limit must generate an allowed value."""

import numpy as np

from ...core.budget import Budget
from .bounds import Bound
from .relaxation import Relaxed


def lattice_bound(relaxed: Relaxed, limit: int, extra: int, budget: Budget) -> Bound | None:
    """For the groups that are too large for the knapsack to exhaust. See needs.even_steps."""
    usable = np.flatnonzero((relaxed.most > 0) & (relaxed.price <= relaxed.spare(limit)))
    hopeless = relaxed.target.restricted(relaxed.codes[usable]) is None
    budget.spend(3000 + 5 * len(usable))
    return Bound(limit + 1 if hopeless else relaxed.bound)
