"""Read a congruence as a row of small integers, whose value a linear program can follow."""

from typing import NamedTuple

import numpy as np

from ...core.numbers import Array, compact, total
from ...groups.congruence import Residues, Target
from ...groups.rows import small_weights
from .tableau import Tableau

_LEAST_STEPS = 5  # a lift is of use only if one turn of the modulus takes this many average steps


class Lift(NamedTuple):
    """``step * (weights @ y)`` must be in `allowed`, for a move y of the nonbasic lines."""

    weights: Array
    step: int
    allowed: Residues

    def distance(self, value: int, way: int) -> int | None:
        """From this value to the nearest allowed one above (`way` 1) or below."""
        return self.allowed.minus(self.step * value).first_multiple(way * self.step)


def smallest_lift(tableau: Tableau, need: Target, *spellings: list[Array]) -> Lift | None:
    """The lift that is smallest beside its modulus. A spelling has weights for each digit."""
    best, most_steps = None, _LEAST_STEPS - 1
    for allowed, *rows in zip(need.factors(), *spellings, strict=True):
        modulus = allowed.modulus
        if not allowed.missing or min(map(np.count_nonzero, rows)) <= 1:
            continue  # branching on a single line does the same
        for row in rows:
            small, step = small_weights(row, modulus)
            weights = compact(tableau.on_nonbasic(small))
            steps = modulus * int(np.count_nonzero(weights)) // (total(np.abs(weights)) or 1)
            if steps > most_steps:
                best, most_steps = Lift(weights, step, allowed), steps
    return best
