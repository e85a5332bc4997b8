"""Any integer program through HiGHS. Its points are checked exactly; its proofs are in doubles."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.budget import Budget, OutOfTime
from ...core.check import Rejected
from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, compact, dot, from_ints, times
from ...core.result import Outcome
from ...groups.congruence import ANY_RESIDUE
from ..problem import Program
from .formulation import Formulation, fits_doubles
from .process import HighsError, run_highs

_NO_OPTIMUM = ("kInfeasible", "kUnbounded", "kUnboundedOrInfeasible")


def solve_milp(
    program: Program,
    outcome: Outcome,
    budget: Budget,
    origin: Array | None = None,
    most_nodes: int | None = None,
    hints: dict[str, Any] | None = None,
) -> bool:
    """Improve the outcome, whose x is `origin` plus the program's. False at `most_nodes`.

    `hints` are the worker's `more_rows` and `start`.
    """
    budget.stage("milp")
    budget.events["milp"] += 1
    base = 0 if origin is None else dot(program.cost, origin)

    costs = []  # of HiGHS' own points

    def offer(x: Array) -> None:
        x = x if origin is None else compact(origin + x)
        costs.append(dot(program.cost, x))
        if outcome.x is None or costs[-1] < dot(program.cost, outcome.x):
            outcome.x = x

    if program.crossed().any() or program.target.restricted(program.gamma) is None:
        return True
    if (least := _least_in_box(program)) is not None:
        _raise_bound(outcome, program.cost, base + least)
    options = {} if most_nodes is None else {"mip_max_nodes": most_nodes}
    status, bound = _highs(program, offer, budget, hints, **options)
    if status in _NO_OPTIMUM and program.cost.any() and not program.boxed_in():
        # HiGHS does not always tell these apart. Any solution and any ray settle it.
        outcome.bound = None
        status = _highs(program.without_cost(), offer, budget)[0]
        if outcome.x is not None:
            outcome.ray = times(_ray(program, budget), program.target.group.exponent)
    elif math.isfinite(bound) and status not in _NO_OPTIMUM:
        _raise_bound(outcome, program.cost, base + math.ceil(bound - 1e-6 * (1 + abs(bound))))
    if status == "kTimeLimit":
        raise OutOfTime
    if status == "kInfeasible" and outcome.x is not None:
        raise HighsError("HiGHS called this feasible program infeasible; doubles are too coarse")
    if status not in ("kOptimal", "kInfeasible", "kSolutionLimit"):
        raise HighsError(f"HiGHS could not solve this program: its status is {status}")
    if status == "kOptimal" and outcome.x is not None and outcome.ray is None:
        if not costs or costs[-1] > dot(program.cost, outcome.x):
            raise HighsError("HiGHS called a worse solution optimal; doubles are too coarse")
    return status != "kSolutionLimit"


def first_solution(program: Program, budget: Budget) -> Array | None:
    found: list[Array] = []
    _highs(program, found.append, budget, mip_max_improving_sols=1)
    return found[-1] if found else None


def _least_in_box(program: Program) -> int | None:
    """The bound that a run has before HiGHS has said anything."""
    columns, cost = slice(program.matrix.rows, None), program.cost
    lower, upper = program.lower.take(columns), program.upper.take(columns)
    if not (np.where(cost > 0, lower.finite, upper.finite) | (cost == 0)).all():
        return None
    return dot(cost, np.where(cost > 0, lower.values, upper.values))


def _raise_bound(outcome: Outcome, cost: Array, bound: int) -> None:
    """A bound in doubles can pass the cost of an exact solution, which then replaces it."""
    if outcome.x is not None:
        bound = min(bound, dot(cost, outcome.x))
    outcome.bound = bound if outcome.bound is None else max(outcome.bound, bound)


def _ray(program: Program, budget: Budget) -> Array:
    zeros = np.zeros(program.matrix.size, np.int64)
    lower, upper = (Limits(zeros, limits.finite) for limits in (program.lower, program.upper))
    cone = replace(
        program.without_cost(),
        gamma=zeros[program.matrix.rows :],
        target=ANY_RESIDUE,
        matrix=Matrix.blocks([[Matrix.read([program.cost.tolist()])], [program.matrix]]),
        lower=Limits.join(Limits.absent(1), lower),
        upper=Limits.join(Limits.of(np.array([-1])), upper),
    )
    rays: list[Array] = []
    if _highs(cone, rays.append, budget)[0] == "kTimeLimit":
        raise OutOfTime
    if not rays:
        raise HighsError("HiGHS found this program feasible, but neither an optimum nor a ray")
    return rays[0]


def _highs(
    program: Program,
    offer: Callable[[Array], None],
    budget: Budget,
    hints: dict[str, Any] | None = None,
    **options: int,
) -> tuple[str, float]:
    """The status and the bound. Each point that passes the exact check is offered."""
    if not fits_doubles(program):
        raise HighsError(
            "HiGHS works in doubles: it takes entries, moduli, costs and bounds up to 10**15"
        )
    model, check = Formulation(program).model() | (hints or {}), program.model()
    model["options"] |= options

    def examine(point: Array) -> None:
        x = from_ints([round(v) for v in point[: program.matrix.columns].tolist()])
        check.value(x)
        offer(x)

    def on_the_way(point: Array) -> None:
        with suppress(Rejected):
            examine(point)

    status, point, bound, *_ = run_highs(model, on_the_way, budget)
    if point is not None:
        try:
            (examine if status == "kOptimal" else on_the_way)(point)
        except Rejected as error:
            raise HighsError(
                f"the numbers are too large for HiGHS' doubles: at its optimum, {error}"
            ) from None
    return status, bound
