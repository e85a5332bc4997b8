"""What local flows leave of a cut, as a small problem. Each of its lines is shown to be a line of
the whole one, with the same bounds. So the steps that refute it can be written into the proof.
"""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, from_ints, sum_by, total
from .draft import Draft
from .script import Script
from .tree import BetterSolution, Opening, refute

_TABLE = 10**7  # work for a first table, which ignores the arcs


class Cut(NamedTuple):
    """Arc a has the variable n + a and the row `first_row` + a. `flow` is a maximum one.

    The line `cost`, times `counts`, is at most `limit`.
    """

    problem: dict[str, Any]
    tail: Array
    head: Array
    weight: Array
    flow: Array
    first_row: int
    cost: int
    counts: int
    limit: int


class Findings(NamedTuple):
    """A vertex is `fixed` at its `side`, or has its `leader`'s value by the line `offset`.

    The lines `lemmas` price the `parted` arcs by one end each.
    """

    side: Array
    fixed: Array
    leader: Array
    offset: Array
    parted: Array
    lemmas: list[int]

    @classmethod
    def at(cls, side: Array, ends: list[int], arcs: int) -> "Findings":
        own = np.arange(len(side))
        return cls(side, np.isin(own, ends), own, np.full(len(side), -1), np.zeros(arcs, bool), [])


class Contraction:
    """Its variables are the clusters; counts of like clusters that have no arcs; and the arcs.

    The row on the set's size is kept only if it is needed against the trivial set.
    """

    def __init__(self, script: Script, cut: Cut, found: Findings, keeps_size: bool) -> None:
        self._script, self._cut, self._found = script, cut, found
        self._variables: list[tuple[int, ...]] = []  # line, cost, bounds
        self._rows: list[tuple[int, list[Any]]] = []  # each with its line
        self._congruences: list[tuple[int, list[Any]]] = []
        self._duals: list[int] = []
        tail, head, weight = cut.tail, cut.head, cut.weight
        (side, fixed, leader, *_), n = found, len(found.side)
        cuttable = ~(fixed & ~side)[tail] & ~(fixed & side)[head] & (leader[tail] != leader[head])
        cuttable &= (weight > 0) & ~found.parted
        direct, inside = cuttable & (fixed[tail] | fixed[head]), found.parted & side[tail]
        price = sum_by(tail, weight * (direct | (found.parted & ~inside)), n)
        price = price - sum_by(head, weight * (direct | inside), n)
        self._limit = cut.limit - total(weight[inside]) - total(price[fixed & side])

        first, problem = cut.first_row + len(tail), cut.problem
        wide = [*enumerate([problem["rows"][-1], *problem["congruences"]], first)][not keeps_size :]
        forms = [price, *(_dense(row[0], row[1], n) for _, row in wide)]
        arcs = np.flatnonzero(cuttable & ~direct)
        self._vertices(arcs, forms)
        remainders = self._arcs(arcs)
        for (line, row), form, factors in zip(wide, forms[1:], self._factors[1:], strict=True):
            listed = self._congruences if line > first else self._rows
            listed.append(self._carried(line, row, form, factors))

        priced = [(line, cost) for line, cost, *_ in self._variables if cost]
        self._cost = script.new("define", [line for line, _ in priced], [c for _, c in priced])
        lines, multipliers = self._gathered(price, self._factors[0])
        lines += [cut.cost, *(cut.first_row + np.flatnonzero(direct)).tolist(), *found.lemmas]
        multipliers += [cut.counts, *weight[direct].tolist(), *[1] * len(found.lemmas)]
        lines += [self._cost, *remainders]
        multipliers += [-1] * (1 + len(remainders))
        script.refute(self._cost, 1, self._limit + 1, "restart", lines, multipliers)

    def _variable(self, line: int, cost: int, low: int, high: int) -> int:
        self._variables.append((line, cost, low, high))
        return len(self._variables) - 1

    def _vertices(self, arcs: Array, forms: list[Array]) -> None:
        """`_factors` gets each form's coefficients on these variables."""
        cut, (_, fixed, leader, *_) = self._cut, self._found
        n = len(leader)
        linked = np.isin(np.arange(n), leader[np.append(cut.tail[arcs], cut.head[arcs])]).tolist()
        leaders = np.flatnonzero(~fixed & (leader == np.arange(n)))
        keys = zip(*(sum_by(leader, form, n)[leaders].tolist() for form in forms), strict=True)
        alike = defaultdict(list)
        for v, key in zip(leaders.tolist(), keys, strict=True):
            alike[v if linked[v] else None, key].append(v)
        self._place, self._counts = dict[int, int](), list[int]()
        for (_, key), (line, *more) in alike.items():
            self._place[line] = len(self._variables)
            if more:
                line = self._script.bounded([line, *more], [1] * (1 + len(more)), 0, 1 + len(more))
                self._counts.append(len(self._variables))
            self._variable(line, key[0], 0, 1 + len(more))
        self._factors = [[key[i] for _, key in alike] for i in range(len(forms))]

    def _arcs(self, arcs: Array) -> list[int]:
        """Parallel arcs share a variable: what they are paid, over their capacity, rounded down.

        Returns the lines of the remainders.
        """
        cut, script, n = self._cut, self._script, len(self._found.leader)
        leader, offset = self._found.leader.tolist(), self._found.offset.tolist()
        parallel, remainders = defaultdict(list), []
        data = (values[arcs].tolist() for values in (cut.tail, cut.head, cut.weight, cut.flow))
        for arc in zip(arcs.tolist(), *data, strict=True):
            parallel[leader[arc[1]], leader[arc[2]]].append(arc)
        for (u, w), members in parallel.items():
            numbers, tails, heads, weights, flows = zip(*members, strict=True)
            paid, row, capacity = n + numbers[0], cut.first_row + numbers[0], sum(weights)
            most = cut.problem["auxiliary"]["upper"][numbers[0]]
            if (tails, heads) != ((u,), (w,)):
                rest = script.new("divide", [n + a for a in numbers], [*weights], capacity)
                paid, most = rest - 1, 1
                script.refute(paid, -1, -1, "restart", [rest], [1])
                script.refute(paid, 1, 2, "restart", [rest], [-1])
                row = script.new("define", [u, w, paid], [1, -1, -1])
                why = Counter({row: -capacity, rest: 1})
                for a, t, h, weight, _ in members:
                    why[cut.first_row + a] = weight
                    why[offset[t]] -= weight
                    why[offset[h]] += weight
                del why[-1]
                script.refute(row, 1, 1, "restart", [*why], [*why.values()])
                remainders.append(rest)
            terms = [self._place[u], self._place[w], self._variable(paid, capacity, 0, most)]
            self._rows.append((row, [terms, [1, -1, -1], None, 0]))
            self._duals.append(sum(flows))
        return remainders

    def _gathered(self, form: Array, factors: list[int]) -> tuple[list[int], list[int]]:
        """The sum of equations that moves a form's terms to the leaders and the counts."""
        members = np.flatnonzero((self._found.offset >= 0) & (form != 0))
        lines = self._found.offset[members].tolist() + [self._variables[j][0] for j in self._counts]
        return lines, (-form[members]).tolist() + [-factors[j] for j in self._counts]

    def _carried(
        self, line: int, row: list[Any], form: Array, factors: list[int]
    ) -> tuple[int, list[Any]]:
        """A row with terms all over. Those that cannot change become one constant variable."""
        side, fixed, _, offset, *_ = self._found
        held = np.flatnonzero((fixed | (offset >= 0)) & (form != 0))
        value, own = total(form[fixed & side]), np.where(fixed, np.arange(len(side)), offset)
        constant = self._script.bounded(own[held].tolist(), form[held].tolist(), value, value)
        terms = {j: a for j, a in enumerate(factors) if a}
        terms[self._variable(constant, 0, value, value)] = 1
        for j, a in zip(*row[:2], strict=True):
            if j >= len(side):  # the residue of a congruence, in a set that is no product
                if j not in self._place:
                    bounds = self._cut.problem["auxiliary"]
                    self._place[j] = self._variable(j, 0, 0, bounds["upper"][j - len(side)])
                terms[self._place[j]] = a
        lines, multipliers = self._gathered(form, factors)
        new = self._script.new("rewrite", line, [line, constant, *lines], [1, -1, *multipliers])
        return new, [[*terms], [*terms.values()], *row[2:]]

    def refute(self, budget: Budget) -> None:
        lines, *columns = ([variable[i] for variable in self._variables] for i in range(4))
        problem = dict(zip(("cost", "lower", "upper"), columns, strict=True)) | {
            "auxiliary": {"cost": [], "lower": [], "upper": []},
            "rows": [row for _, row in self._rows],
            "congruences": [row for _, row in self._congruences],
            "scale": 1,
            "offset": 0,
            "maximize": False,
        }
        draft = Draft(problem, self._limit, budget)
        draft.restart_from(draft.variables, from_ints(self._duals), 1)
        draft.do("narrow")
        if moduli := [allowed.modulus for allowed in draft.congruence.values()]:
            draft.attempt(_TABLE, "table", moduli, [[[line], [1]] for line in draft.congruence])
        opening = Opening(list(range(draft.variables, draft.cost)), scans_first=True)
        opening.everywhere = opening.equations[len(self._duals) :]
        opening.counts = [*range(len(self._factors[0])), *draft.congruence]
        try:
            refute(draft, opening)
        except BetterSolution:
            raise BetterSolution("the contracted graph has a cut within that cost") from None
        lines += [line for line, _ in self._rows + self._congruences]
        self._script.include(draft.steps, [*lines, self._cost])


def _dense(lines: list[int], factors: list[int], n: int) -> Array:
    """The coefficients on the vertices."""
    index = np.array(lines, np.int64)
    return sum_by(index[index < n], from_ints(factors)[index < n], n)
