"""The optimum for |R| = |G| - 1, in any finite abelian group, in one pass over Seymour's tree.

Start at an optimum of the relaxation, whose gamma is the forbidden one. Any move from there is a
sum of circuits that are moves themselves, and none has a negative cost. So the best move is the
cheapest circuit whose gamma is not 0. A circuit crosses a link on one strand at most. Each piece
therefore tells its parent the best two routes for each strand and sign, and looks for a cycle
among its own lines and the routes of its children.

For m = 2 this is the problem of Artmann, Weismantel and Zenklusen, "A strongly polynomial
algorithm for bimodular integer linear programming".
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, compact, dot, magnitude, times
from ....core.result import Outcome
from ....groups.congruence import ANY_RESIDUE
from ....groups.group import Group
from ....tu.classification import NETWORK
from ....tu.pieces import Piece, Strand, pieces
from ....tu.tree import Decomposition, Recognised
from ...blocks import solve_graph_block
from ...problem import Program
from .bonds import TransposedBlock
from .cycles import NetworkBlock
from .listed import ListedBlock
from .routes import Block, Choices, Route, best_two, there_and_back

# For the name of a port, the number of a strand and a sign: the routes that carry this flow.
Tables = dict[tuple[int, int, int], list[Route]]


def solve_on_graph(program: Program, block: Recognised, outcome: Outcome, budget: Budget) -> None:
    """For a network matrix or its transpose, whose relaxation needs no tableau."""
    relaxed, weights = Outcome(""), np.zeros(program.matrix.size, np.int64)
    plain = replace(program, gamma=np.zeros_like(program.gamma, np.int64), target=ANY_RESIDUE)
    solve_graph_block(plain, block, relaxed, budget)
    outcome.certificate = relaxed.certificate
    if (start := relaxed.x) is None:
        return
    outcome.bound = relaxed.bound
    if relaxed.ray is not None:  # now any solution will do
        outcome.ray = times(relaxed.ray, program.target.group.exponent)
    elif relaxed.certificate is not None:
        weights = relaxed.certificate.multipliers
    if program.residue(start) in program.target:
        outcome.x = start
    else:
        optimise(program, block.tree, start, weights, outcome, budget)


def optimise(
    program: Program,
    tree: Decomposition,
    start: Array,
    weights: Array,
    outcome: Outcome,
    budget: Budget,
) -> None:
    """`weights` are reduced costs of the lines that prove `start` optimal for the relaxation."""
    matrix = program.matrix
    tables = _single_steps(program, start, weights, budget)
    for cycle in _ever_cheaper_cycles(pieces(tree, budget), tables, program.target.group, budget):
        if (move := _move(cycle, matrix.size)) is not None:
            x = compact(start + move[matrix.rows :])
            if outcome.x is None or dot(program.cost, x) < dot(program.cost, outcome.x):
                outcome.x = x


def _single_steps(program: Program, start: Array, weights: Array, budget: Budget) -> Tables:
    """Of two moves of one cost the shorter counts as cheaper. That makes the best one a circuit."""
    values, group, scale = program.lines(start), program.target.group, program.matrix.size + 1
    gamma, tables = program.on_lines(group.reduce(program.gamma)), {}
    for sign, bound in ((1, program.upper), (-1, program.lower)):
        free = np.flatnonzero(~bound.finite | (bound.values != values))
        codes = group.times(gamma[free], sign).tolist()
        steps = zip(free.tolist(), weights[free].tolist(), codes, strict=True)
        for line, weight, code in budget.paced(steps):
            step = Route(sign * weight * scale + 1, code, step=Strand(line, sign))
            tables[line, 0, sign] = [step]
    return tables


def _move(cycle: Route, size: int) -> Array | None:
    """None if it is too long to be sure of the bounds, which the cheapest cycle never is."""
    steps = list(itertools.islice(cycle.steps(), size + 1))
    move = np.zeros(size, np.int64)
    np.add.at(move, *np.array(steps).T)
    return move if len(steps) <= size and magnitude(move) <= 1 else None


def _ever_cheaper_cycles(
    forest: list[Piece], tables: Tables, group: Group, budget: Budget
) -> Iterator[Route]:
    limit: float = math.inf
    for done, piece in enumerate(forest):
        budget.stage("decomposition", done / len(forest))
        budget.check()
        budget.events[piece.kind] += 1
        choices = _choices(piece, tables, limit, budget)
        block = _block(piece, choices, group, budget)
        if (cycle := there_and_back(choices, group, limit, budget)) is not None:
            limit = cycle.cost
            yield cycle
        if (cycle := block.cycle(limit)) is not None:
            limit = cycle.cost
            yield cycle
        if piece.up is None:
            budget.events["1-sum"] += piece is not forest[-1]
            continue
        budget.events[piece.up.kind] += 1
        for (k, strand), sign in itertools.product(enumerate(piece.up.strands), (1, -1)):
            demand = Strand(strand.line, sign * strand.sign)
            tables[piece.up.name, k, sign] = block.paths(demand, limit)


def _choices(piece: Piece, tables: Tables, limit: float, budget: Budget) -> Choices:
    """Several ports may lie on one line."""
    choices: Choices = {}
    for port in budget.paced(piece.ports):
        for (k, strand), sign in itertools.product(enumerate(port.strands), (1, -1)):
            if routes := tables.pop((port.name, k, sign), None):
                way = Strand(strand.line, sign * strand.sign)
                if two := best_two(routes + choices.get(way, []), limit):
                    choices[way] = two
    return choices


def _block(piece: Piece, choices: Choices, group: Group, budget: Budget) -> Block:
    if piece.digraphs is None:
        return ListedBlock(piece, choices, group)
    kind = NetworkBlock if piece.kind == NETWORK else TransposedBlock
    return kind(piece.digraphs, choices, group, budget)
