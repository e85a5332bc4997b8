"""One solver call for each residue."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from .budget import Budget, Progress
from .congruence import Target
from .errors import InputError, Interrupted
from .result import Result, Status

_MOST_RESIDUES = 10_000
_GRACE = 0.4  # seconds for a solver that met the time limit to hand in its result


def each_residue(
    solver: Callable[..., Result],
    *args: Any,
    modulus: int,
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    **options: Any,
) -> dict[int, Result]:
    """``solver(*args, modulus=modulus, residue=r, **options)`` for each r from 0 to modulus - 1.

    The executor spreads the residues, and the time limit is for all of them together.
    """
    budget = Budget(time_limit, rng, executor, progress)
    budget.deadline += _GRACE
    modulus = Target.read(modulus, 0).modulus
    if modulus > _MOST_RESIDUES:
        raise InputError(
            f"all residues can be listed up to modulus {_MOST_RESIDUES:,}, not {modulus}"
        )
    seeds = budget.rng.integers(0, 2**63, modulus).tolist()
    tasks = (
        (solver, args, options | {"modulus": modulus, "residue": residue, "rng": seed})
        for residue, seed in enumerate(seeds)
    )
    results = dict.fromkeys(range(modulus), Result(Status.LIMIT))
    with budget.guard():
        for residue, (result, interrupted) in enumerate(budget.map(_solve_one, tasks)):
            results[residue] = result
            budget.stage("residues", (residue + 1) / modulus)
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
