"""Base blocks: network matrices as circulations, their transposes as potentials, and cores."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.budget import Budget
from ..core.matrices import Matrix
from ..core.numbers import Array, Limits, compact, dot, from_ints, times
from ..core.result import Certificate, Outcome, Status
from ..flow.problem import Network
from ..flow.solver import solve_network
from ..groups.group import Group
from ..network.balance import outflow
from ..potentials.differences import Differences
from ..potentials.solver import solve_differences
from ..tu.classification import NETWORK, Block, classify
from ..tu.network import Digraphs
from ..tu.reduction import COPY, Reduction
from .problem import Program


def solve_graph_block(program: Program, block: Block, outcome: Outcome, budget: Budget) -> None:
    """A certificate has a weight for each line."""
    assert block.digraphs is not None
    budget.events[str(block.kind)] += 1
    if program.crossed().any():
        outcome.conclude()
    elif block.kind == NETWORK:
        _as_circulation(program, block.digraphs, outcome, budget)
    else:
        _as_potentials(program, block.digraphs, outcome, budget)


def _as_circulation(program: Program, graphs: Digraphs, outcome: Outcome, budget: Budget) -> None:
    """A tree arc carries its row's value, and each column's arc carries its variable back."""
    rows, steps = program.matrix.rows, program.multiple_of
    tail, head = np.concatenate((graphs.tree, graphs.arcs[:, ::-1])).T.copy()
    cost = program.on_lines(program.cost)
    network = Network(
        tail,
        head,
        program.lower,
        program.upper,
        cost,
        np.zeros(rows + 1, np.int64),
        program.on_lines(program.gamma),
        program.target,
        multiple_of=None if steps is None else np.concatenate((np.ones(rows, np.int64), steps)),
    )
    inner = Outcome("")
    try:
        solve_network(network, "auto", inner, budget)
    finally:
        weights = None
        if (proof := inner.certificate) is not None and proof.kind != "labels":
            drop = compact(proof.multipliers[head] - proof.multipliers[tail])
            weights = compact(drop + cost) if proof.kind == "duals" else drop
        _adopt(outcome, inner, lambda values: values[rows:], weights)


def _as_potentials(program: Program, graphs: Digraphs, outcome: Outcome, budget: Budget) -> None:
    """Every line is the difference of the potentials at the ends of its arc."""
    n, tree = len(graphs.tree) + 1, graphs.tree.T.copy()
    tail, head = np.concatenate((graphs.arcs, graphs.tree)).T
    high, low = np.flatnonzero(program.upper.finite), np.flatnonzero(program.lower.finite)
    system = Differences(
        np.concatenate((tail[high], head[low])),
        np.concatenate((head[high], tail[low])),
        np.concatenate((program.upper.values[high], -program.lower.values[low])),
        outflow(n, tree[0], tree[1], program.cost),
        group_outflow(n, tree, program.gamma, program.target.group),
        program.target,
        int(np.bincount(tree.ravel(), minlength=n).argmax()),
    )
    inner = Outcome("")
    try:
        solve_differences(system, "auto", inner, budget)
    finally:
        weights = None
        if (proof := inner.certificate) is not None:
            weights = np.zeros(program.matrix.size, proof.multipliers.dtype)
            weights[high] += proof.multipliers[: len(high)]
            weights[low] -= proof.multipliers[len(high) :]
        _adopt(outcome, inner, lambda values: compact(values[tree[0]] - values[tree[1]]), weights)


def group_outflow(n: int, ends: Array, gamma: Array, group: Group) -> Array:
    """The sum of gamma out of each vertex, less that into it. `ends` are the tails and the heads.

    A large group has many digits, so only the arcs with a gamma are decoded.
    """
    twisted = np.flatnonzero(gamma)
    touched, place = np.unique(ends[:, twisted].ravel(), return_inverse=True)
    tail, head = place.reshape(2, -1)
    digits = group.decode(gamma[twisted])
    sums = group.encode([outflow(len(touched), tail, head, row) for row in digits])
    codes = np.zeros(n, sums.dtype)
    codes[touched] = sums
    return codes


def _adopt(
    outcome: Outcome, inner: Outcome, variables: Callable[[Array], Array], weights: Array | None
) -> None:
    outcome.status, outcome.bound = inner.status, inner.bound
    outcome.x = None if inner.x is None else variables(inner.x)
    outcome.ray = None if inner.ray is None else variables(inner.ray)
    if weights is not None and inner.certificate is not None:
        kind = "duals" if inner.certificate.kind == "duals" else "farkas"
        outcome.certificate = Certificate(kind, weights, bound=inner.certificate.bound)


class Core:
    """A matrix grown from a 5 x 5 core. Guess the signed sum of the copies of one core column.

    The copies of the core's rows then no longer see those columns, and the rest is a network.
    """

    def __init__(self, matrix: Matrix, reduction: Reduction, budget: Budget) -> None:
        sign = np.zeros(matrix.size, np.int64)
        first = int(reduction.columns[0])
        sign[reduction.rows] = sign[matrix.rows + first] = 1
        for line, kind, partner, factor in reduction.steps[::-1].tolist():
            sign[line] = factor * sign[partner] if kind == COPY else 0
        self.product = sign[matrix.rows :]
        self.share = np.append(matrix.T.row_vector(first) * (sign[: matrix.rows] != 0), -1)
        rest = matrix.only((sign[matrix.row] == 0) | (self.product[matrix.column] == 0))
        self.matrix = Matrix.blocks([[rest], [Matrix.of_row(self.product)]])
        self.block = classify(self.matrix, budget)

    def solve(self, program: Program, start: Array, outcome: Outcome, budget: Budget) -> None:
        """`start` is an optimum of the relaxation, whose cost is convex in the guess."""
        budget.events["core"] += 1
        centre = dot(self.product, start)
        fixed = program.with_rows(self.matrix, Limits.of(from_ints([0])))
        share = np.concatenate((self.share, np.zeros(program.matrix.columns, np.int64)))
        floor, ways, distance = dot(program.cost, start), [1, -1], 0
        best = None if outcome.x is None else dot(program.cost, outcome.x)
        while ways and distance <= program.target.reach and best != floor:
            for way in ways[: 2 if distance else 1]:
                shift = times(share, centre + way * distance)
                guess = replace(
                    fixed, lower=fixed.lower.minus(shift), upper=fixed.upper.minus(shift)
                )
                inner = Outcome("")
                solve_graph_block(guess, self.block, inner, budget)
                if inner.status == Status.OPTIMAL and inner.x is not None:
                    cost = dot(program.cost, inner.x)
                    if best is None or cost < best:
                        best, outcome.x = cost, inner.x
                relaxed = inner.certificate.bound if inner.certificate else None
                beaten = best is not None and relaxed is not None and relaxed >= best
                if distance and (inner.bound is None or beaten):
                    ways.remove(way)
            distance += 1
        outcome.conclude()
