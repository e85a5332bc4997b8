"""Small problems that between them call every kernel, with the types that real problems give it.

To cover a new kernel, add a function with `@sample` to a file here. If only large problems reach
the kernel, call the function that wraps it, with a `Budget()`. tests/test_warmup.py names any that
is missed.
"""

from collections.abc import Callable, Iterator
from typing import Any

import igraph
import numpy as np

from ...core.numbers import Array

Sample = Callable[[], None]
Data = dict[str, Any]

SAMPLES: list[Sample] = []


def sample(function: Sample) -> Sample:
    SAMPLES.append(function)
    return function


def draw(low: int, high: int, size: Any) -> Array:
    return np.random.default_rng([high - low, *np.ravel(size)]).integers(low, high + 1, size)


def grid(side: int, directed: bool = True) -> igraph.Graph:
    return igraph.Graph.Lattice([side, side], directed=directed, mutual=directed, circular=False)


def congruences(size: int) -> Iterator[Data]:
    """None, then small and large moduli with even, sparse and random gammas, then groups."""
    sparse = draw(0, 5, size) == 0
    yield {}
    for modulus in (2, 3, 7, 24, 1009):
        for gamma in (np.ones(size, int), sparse * 1, draw(0, modulus - 1, size)):
            yield {"gamma": gamma, "modulus": modulus, "residue": modulus // 2, "rng": 0}
    for modulus in (2, 6):
        gammas = draw(0, modulus - 1, (2, size))
        yield {"gamma": gammas, "modulus": [modulus] * 2, "residue": [1, 1], "rng": 0}
