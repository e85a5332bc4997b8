"""Normalise a program, recognise its matrix, solve the relaxation, and pass on what is left."""

from dataclasses import replace

import numpy as np

from ..core.budget import Budget
from ..core.errors import InputError, NotTotallyUnimodularError
from ..core.matrices import Matrix
from ..core.numbers import Array, compact, dot, magnitude, times
from ..core.result import Certificate, Outcome
from ..tu.classification import NETWORK
from ..tu.tree import Decomposition, Recognised, grow
from ..tu.violator import describe, tree_or_error
from .attempts import Relaxed, decide, is_for_graphs, require_applies, require_optimises
from .blocks import solve_graph_block
from .highs.milp import solve_milp
from .paper.nonzero.solver import solve_on_graph
from .problem import Program, Tidy, divide_rows, tidy
from .search.tableau import Tableau

METHODS = ("graph", "search", "decomposition", "elimination", "milp")
ADVICE = '; method="milp" takes any integer matrix'
_LARGEST_TABLEAU = 10**8
_MOST_BOXED_ENTRIES = 10**6


def solve_program(whole: Program, method: str, outcome: Outcome, budget: Budget) -> None:
    outcome.method = method
    whole = whole if method in ("auto", "graph") else whole.without_multiples()
    require_applies(method, whole.target)
    whole, divisor = divide_rows(whole)
    budget.stage("recognition")
    found = _for_milp(whole, budget) if method == "milp" else _tidied(whole, budget)
    if found is None:
        solve_milp(whole, outcome, budget)
        outcome.conclude()
        return
    tidied, block = found
    try:
        solve_recognised(tidied.program, block, method, outcome, budget)
    finally:
        proof = _on_the_callers_rows(outcome.certificate, tidied)
        # A row whose bound was rounded proves more than the caller's row does.
        rounded = proof is not None and (divisor[proof.support] != 1).any()
        outcome.certificate = None if rounded else proof


def _tidied(whole: Program, budget: Budget) -> tuple[Tidy, Recognised]:
    if magnitude(whole.matrix.value) > 1:  # this raises, and names the entry
        recognise(whole.matrix, np.arange(whole.matrix.rows), budget)
    tidied = tidy(whole)
    return tidied, recognise(tidied.program.matrix, tidied.rows, budget)


def _for_milp(whole: Program, budget: Budget) -> tuple[Tidy, Recognised] | None:
    """HiGHS can search an unbounded lattice for ever. On a TU matrix, proximity prevents that."""
    matrix = whole.matrix
    if whole.boxed_in() or matrix.rows * matrix.columns > _MOST_BOXED_ENTRIES:
        return None
    if magnitude(matrix.value) > 1:
        return None
    tidied = tidy(whole)
    tree = grow(tidied.program.matrix, budget)
    return (tidied, Recognised.of(tree)) if isinstance(tree, Decomposition) else None


def _on_the_callers_rows(proof: Certificate | None, tidied: Tidy) -> Certificate | None:
    if proof is not None:
        return replace(proof, multipliers=tidied.multipliers(proof.multipliers))
    clash = tidied.program.crossed()  # two rows that were merged into one line may contradict
    if not clash.any() or tidied.whole.crossed().any():
        return None
    line = (np.arange(len(clash)) == clash.argmax()).astype(np.int64)
    both = tidied.multipliers(line) + tidied.multipliers(-line)
    return Certificate("farkas", both) if both.any() else None


def recognise(matrix: Matrix, rows: Array, budget: Budget) -> Recognised:
    """Raises unless the matrix is totally unimodular. `rows` are the caller's numbers."""
    try:
        return Recognised.of(tree_or_error(matrix, budget))
    except NotTotallyUnimodularError as error:
        named = rows[error.rows].tolist()
        message = describe(named, error.columns) + ADVICE
        raise NotTotallyUnimodularError(message, named, error.columns) from None


def solve_recognised(
    program: Program, block: Recognised, method: str, outcome: Outcome, budget: Budget
) -> None:
    """A certificate has a weight for each line."""
    program = program if block.kind == NETWORK else program.without_multiples()
    if method == "graph" and block.kind is None:
        raise InputError(
            'method "graph" needs a network matrix, the transpose of one, or a matrix with a '
            "5 x 5 core; this one is a sum of such blocks"
        )
    if method == "auto" and is_for_graphs(program, block):
        method = "graph"
    outcome.method = "relaxation" if method == "auto" else method
    on_graph, decomposes = block.digraphs is not None, method == "decomposition"
    if on_graph and decomposes and program.target.missing <= 1:
        solve_on_graph(program, block, outcome, budget)
    elif on_graph and (method == "graph" or (decomposes and not program.cost.any())):
        solve_graph_block(program, block, outcome, budget)
        return
    elif method == "auto" and program.matrix.rows * program.matrix.columns > _LARGEST_TABLEAU:
        outcome.method = "milp"
        solve_milp(program, outcome, budget)
    elif (relaxed := _relax(program, block, outcome, budget)) is not None:
        if relaxed.program.cost.any():
            require_optimises(method, program.target)
        if program.residue(relaxed.start) in program.target:
            outcome.x = relaxed.start
        else:
            decide(relaxed, method)
    outcome.conclude()


def _relax(program: Program, block: Recognised, outcome: Outcome, budget: Budget) -> Relaxed | None:
    """None if the polyhedron is empty. With a ray, any solution will do, so the cost is dropped."""
    if program.crossed().any():
        return None
    budget.stage("relaxation")
    tableau = Tableau(program, budget)
    if not tableau.repair():
        outcome.certificate = Certificate("farkas", compact(tableau.weights))
        return None
    if (ray := tableau.minimise(program.on_lines(program.cost))) is not None:
        outcome.ray = times(ray[program.matrix.rows :], program.target.group.exponent)
        program = program.without_cost()
        tableau.minimise(program.on_lines(program.cost))
    outcome.bound = dot(program.cost, tableau.x)
    if outcome.ray is None:
        duals = compact(tableau.weights.copy())
        outcome.certificate = Certificate("duals", duals, bound=outcome.bound)
    return Relaxed(program, block, tableau, tableau.x, outcome, budget)
