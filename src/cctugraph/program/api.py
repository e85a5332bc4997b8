"""Totally unimodular programs with a congruence."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from ..core.budget import Budget, Progress
from ..core.check import package
from ..core.digits import solve_linear
from ..core.errors import require_method
from ..core.numbers import Array
from ..core.result import Outcome, Result, Status
from ..groups.allowed import Modulus, Residue
from .highs.milp import first_solution, solve_milp
from .highs.process import Beside
from .model.floats import Inexact
from .model.solver import Model, Unsettled
from .model.wording import Names
from .problem import Program, read_program
from .solver import METHODS

# So that a run does not end empty, HiGHS looks for one solution after this share of a time limit.
_WAIT, _LATEST, _BRIEF = 0.1, 1.0, 0.3  # a share; at the latest, and the least limit, in seconds


def solve(
    A: Any,
    b: Any,
    *,
    gamma: Any = None,
    modulus: Modulus = None,
    residue: Residue = None,
    c: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    lower: Any = None,
    upper: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Minimise ``c @ x`` over the integer x with ``A @ x <= b`` and the residue of ``gamma @ x``.

    Parameters
    ----------
    A, A_eq : nested list, array or SciPy sparse matrix, or None
        Together totally unimodular, once each row is divided by its gcd, and quotient columns and
        batch sizes are taken out; or a model of trucks or of a timetable, perhaps with a few side
        rows. The result's `found` lists those.
    gamma, modulus, residue
        The congruence, if any. With a sequence of moduli, `gamma` has a row for each.
    c
        The costs; None asks for any solution.
    lower, upper
        Bounds on the variables, which are free by default.
    method : {"auto", "graph", "search", "decomposition", "elimination", "milp"}
        "graph" takes base blocks. "search" is an exact branch and bound on any such matrix.
        "decomposition" optimises if one value is forbidden, and decides feasibility if two residues
        of a prime are. "elimination" decides it for one. "milp" takes any integer matrix.

    Raises
    ------
    NotTotallyUnimodularError
        Its `rows` count those of `A` first, then those of `A_eq`.

    Examples
    --------
    >>> import cctugraph
    >>> cctugraph.solve([[1, 1]], [5], c=[-2, -1], lower=0, gamma=[1, 0], modulus=3, residue=1)
    Result(status='optimal', objective=-9, x=[4, 1], method='graph')
    """
    budget = Budget(time_limit, rng, executor, progress)
    program, scale = read_program(
        A,
        b,
        gamma=gamma,
        modulus=modulus,
        residue=residue,
        c=c,
        A_eq=A_eq,
        b_eq=b_eq,
        lower=lower,
        upper=upper,
    )
    return solve_read(program, scale, c is not None, method, budget, prove=prove)


def solve_read(
    program: Program,
    scale: int,
    has_objective: bool,
    method: str,
    budget: Budget,
    names: Sequence[Any] = (),
    row_names: Sequence[Any] = (),
    inexact: Inexact | None = None,
    prove: bool = False,
) -> Result:
    """The one way in for `solve`, files and adapters. The costs are ``program.cost / scale``.

    An adapter gives what is `inexact` in its model, and has its own way to HiGHS.
    """
    require_method(method, *METHODS)
    rows, columns = program.matrix[:2]
    model = Model(program, Names(row_names or range(rows), names or range(columns)), inexact)

    def with_cost(cost: Array) -> Outcome:
        model.program, outcome = replace(model.program, cost=cost), Outcome(method)
        with budget.guard():
            model.solve(method, outcome, budget)
        return outcome

    reserve = None
    if method == "auto" and inexact is None and _BRIEF < budget.remaining < math.inf:
        reserve = Beside(partial(first_solution, program), min(_LATEST, budget.remaining * _WAIT))
    try:
        outcome = solve_linear(program.model(scale), method, with_cost)
    except Unsettled as near:
        if inexact is not None:
            raise
        outcome = Outcome("milp", x=near.outcome.x)
        outcome.bound = near.outcome.bound if model.program.cost is program.cost else None
        with budget.guard():
            solve_milp(program, outcome, budget, hints=near.hints)
            outcome.conclude()
    finally:
        if reserve is not None:
            reserve.call_off()
    if reserve and reserve.future.done() and outcome.status == Status.LIMIT and outcome.x is None:
        outcome.x = reserve.future.result()
    result = package(
        program.model(scale),
        outcome,
        budget,
        names,
        has_objective=has_objective,
        rows=row_names,
        prove=prove,
    )
    return replace(result, _found=model.names.found(model.findings))
