"""One solver call for each residue."""

import itertools
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

from ..core.budget import Budget, Progress
from ..core.errors import InputError, Interrupted
from ..core.result import Result, Status
from .allowed import is_collection, read_moduli

_MOST_RESIDUES = 10_000
_GRACE = 0.4  # seconds for a solver that met the time limit to hand in its result


def each_residue(
    solver: Callable[..., Result],
    *args: Any,
    modulus: int | Iterable[int],
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    **options: Any,
) -> dict[Any, Result]:
    """``solver(*args, modulus=modulus, residue=r, **options)`` for each r from 0 to modulus - 1.

    With a sequence of moduli, each r is a tuple. The executor spreads the residues, and the
    time limit is for all of them together.
    """
    budget = Budget(time_limit, rng, executor, progress)
    budget.deadline += _GRACE
    several, moduli = is_collection(modulus), read_moduli(modulus)
    if (count := math.prod(moduli)) > _MOST_RESIDUES:
        raise InputError(
            f"all residues can be listed up to modulus {_MOST_RESIDUES:,}, not "
            + " x ".join(map(str, moduli))
        )
    residues = list(itertools.product(*map(range, moduli)) if several else range(count))
    modulus = moduli if several else count
    seeds = budget.rng.integers(0, 2**63, count).tolist()
    tasks = (
        (solver, args, options | {"modulus": modulus, "residue": residue, "rng": seed})
        for residue, seed in zip(residues, seeds, strict=True)
    )
    results = dict.fromkeys(residues, Result(Status.LIMIT))
    with budget.guard():
        for done, (result, interrupted) in enumerate(budget.map(_solve_one, tasks)):
            results[residues[done]] = result
            budget.stage("residues", (done + 1) / count)
            if interrupted:
                raise KeyboardInterrupt
    if budget.interrupted:
        raise Interrupted(results)
    return results


def _solve_one(
    solver: Callable[..., Result], args: tuple[Any, ...], options: dict[str, Any], budget: Budget
) -> tuple[Result, bool]:
    """The progress callback passes on a stop from the caller's thread."""
    seconds = max(0.0, budget.remaining - _GRACE)
    try:
        return solver(
            *args, **options, time_limit=seconds, progress=lambda _: budget.check()
        ), False
    except Interrupted as stop:
        return stop.result, True
