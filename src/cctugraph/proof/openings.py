"""How a proof of each kind of problem begins: with what its network tells, in exact integers."""

import numpy as np

from ..checker import INF
from ..core.check import Checkable, LinearModel
from ..core.linear_maps import Incidence, Transposed
from ..core.numbers import Array, Limits, compact, total
from ..core.result import Certificate, Status
from ..flow.problem import Network
from ..groups.congruence import ANY_RESIDUE
from ..network.digraph import both_ways, strong_components
from ..potentials.differences import Differences
from ..timetables.problem import Activities
from .draft import Draft
from .forests import cycles_of
from .peeling import Ties, peel
from .rounded import CutSets, Cycles
from .tree import Opening, refute


def prove_that(draft: Draft, model: Checkable, certificate: Certificate | None) -> None:
    """Close the draft."""
    if draft.closed:
        return
    opening = Opening(list(range(draft.variables, draft.cost)))
    if certificate is not None and certificate.kind not in ("duals", "labels"):
        draft.restart_from(draft.variables, -certificate.multipliers)
    if isinstance(model, Activities):
        _timetable(draft, model, opening)
    elif isinstance(model, LinearModel) and isinstance(model.matrix, Incidence):
        _flow(draft, model, opening)
    elif isinstance(model, LinearModel) and isinstance(model.matrix, Transposed):
        _potential(draft, model, opening)
    elif certificate is not None and certificate.kind == "duals" and draft.limit < INF:
        _price(draft, certificate.multipliers)
    else:
        _price(draft)
    refute(draft, opening)


def _price(draft: Draft, duals: Array | None = None) -> None:
    """The ledger becomes the reduced costs. If there is to be no solution, costs do not matter."""
    duals = np.zeros(0, np.int64) if duals is None else duals
    draft.restart_from(draft.variables, -duals, int(draft.limit < INF))
    draft.do("narrow")
    draft.note_bound()


def _near(draft: Draft, x: list[int]) -> dict[int, int]:
    """The values of the lines, with 0 for the variables after `x`."""
    x = x + [0] * (draft.variables - len(x))
    rows = draft.terms[draft.variables : draft.cost]
    return dict(enumerate(x + [sum(a * x[j] for j, a in row.items()) for row in rows]))


def _flow(draft: Draft, model: LinearModel, opening: Opening) -> None:
    """A vertex whose balance has a range gets an arc from one more vertex."""
    assert isinstance(model.matrix, Incidence)
    (n, tail, head), least, most = model.matrix, model.row_lower, model.row_upper
    ranged = np.flatnonzero(~(least.finite & most.finite) | (least.values != most.values))
    lines = [*range(len(tail)), *(draft.variables + ranged).tolist()]
    supply, none = least.values.copy(), 0 * ranged
    supply[ranged] = 0
    network = Network(
        tail := np.append(tail, none + n),
        head := np.append(head, ranged),
        Limits.join(model.lower, least.take(ranged)),
        Limits.join(model.upper, most.take(ranged)),
        np.append(model.cost * (draft.limit < INF), none),
        compact(np.append(supply.astype(object), -total(supply))),
        0 * tail,
        ANY_RESIDUE,
    )
    status, flow, potential = network.relax(draft.budget)
    if status == Status.INFEASIBLE:
        return draft.restart_from(draft.variables, flow[n] - flow[:n])
    _price(draft, compact(potential[:n] - potential[n]) if status == Status.OPTIMAL else None)
    if has_lanes := draft.cost - len(draft.congruence) > draft.variables + n:
        opening.counts = list(range(draft.own, draft.variables))
        opening.separate = CutSets(draft, model).separate
    if draft.closed or status != Status.OPTIMAL:
        return None
    x = flow.tolist()
    opening.near = {} if has_lanes else _near(draft, x[: draft.own])
    # No circulation uses an arc between two strong components of the residual graph.
    up = np.array([value < draft.high[j] for j, value in zip(lines, x, strict=True)], bool)
    down = np.array([value > draft.low[j] for j, value in zip(lines, x, strict=True)], bool)
    part = strong_components(n + 1, *both_ways(tail, head, up, down))
    if ((part[tail] != part[head]) & (up | down)).any() or has_lanes:
        priced = [j for j, weight in draft.ledger.items() if j != draft.cost and draft.is_open(j)]
        costs = draft.condense(priced, [draft.ledger[j] for j in priced])
        draft.restart_from(draft.variables, part[:n] - part[n])
        draft.do("narrow")
        for line in opening.equations if has_lanes else ():
            draft.propagate(line)
        draft.do("restart", [costs], [1])
    return None


def _potential(draft: Draft, model: LinearModel, opening: Opening) -> None:
    """Bounds on the vertices are arcs to and from one more vertex."""
    assert isinstance(model.matrix, Transposed)
    n, tail, head = model.matrix.arcs
    everyone, root = np.arange(n), np.full(n, n)
    bound = Limits.join(
        model.row_upper, model.upper, Limits(-model.lower.values, model.lower.finite)
    )
    kept, cost = np.flatnonzero(bound.finite), np.append(model.cost * (draft.limit < INF), 0)
    ends = (
        np.concatenate((tail, everyone, root))[kept],
        np.concatenate((head, root, everyone))[kept],
    )
    system = Differences(*ends, bound.values[kept], cost, 0 * cost, ANY_RESIDUE, n)
    status, x, flow = system.relax(draft.budget)
    if status == Status.UNBOUNDED:
        return _price(draft)
    price = np.zeros(len(bound.values), flow.dtype)
    price[kept] = flow
    price = price[: len(tail)]
    if status == Status.INFEASIBLE:
        return draft.restart_from(draft.variables, price)
    _price(draft, -price)
    tight = np.flatnonzero(model.row_upper.finite & (x[tail] - x[head] == model.row_upper.values))
    ties = Ties(tail[tight], head[tight], draft.variables + tight, 0 * tight - 1, price[tight])
    peel(draft, ties, x[:n].tolist())
    opening.near = _near(draft, x[:n].tolist())
    return None


def _timetable(draft: Draft, given: Activities, opening: Opening) -> None:
    """The times go. Round each cycle of a basis, the slacks make up a whole number of periods."""
    cycles, n, arcs = Cycles(draft, given), given.n, len(given.tail)
    span = np.array([draft.high[n + a] for a in range(arcs)], float)
    opening.equations, opening.separate = [], cycles.separate if given.period > 1 else None
    for cycle in cycles_of(n, given.tail, given.head, span):
        count, ways = len(draft.terms), list(cycle.values())
        draft.do("define", [n + arcs + a for a in cycle], ways)
        draft.do(
            "define", [count, *(n + a for a in cycle)], [given.period, *(-way for way in ways)]
        )
        lines = [count, count + 1, *(draft.variables + a for a in cycle)]
        for sign in (1, -1):
            draft.do(
                "restart", lines, [sign * a for a in (given.period, 1, *(-way for way in ways))]
            )
            draft.do("narrow")
        draft.propagate(count + 1)
        opening.counts.append(count)
        opening.equations.append(count + 1)
    _price(draft)
