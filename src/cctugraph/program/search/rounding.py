"""Where a congruence has a single line, move that line's bounds in to values that it allows.

Without it, the family `multiples(100, 40)` takes a third longer, and at times stalls.
"""

import numpy as np

from ...core.numbers import Array
from .moves import Moves


def rounded_box(moves: Moves) -> Array | None:
    """The lower and the upper bounds of the root, or None if a line has no allowed value."""
    box = np.array((moves.basis.lower, moves.basis.upper), moves.box_type)
    for weights, allowed in zip(moves.weights, moves.factors, strict=True):
        if len(lines := weights.nonzero()[0]) != 1:
            continue
        weight, (low, high) = int(weights[lines[0]]), box[:, lines[0]].tolist()
        rise = allowed.minus(weight * low).first_multiple(weight)
        fall = allowed.minus(weight * high).first_multiple(-weight)
        if rise is None or fall is None or rise > high - low:
            return None
        box[:, lines[0]] = low + rise, high - fall
    return box
