"""Why a problem has no solution: a few rows, arcs or vertices, with the arithmetic."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..core.check import Checkable, LinearModel
from ..core.graphs import EdgeNames
from ..core.linear_maps import Entries, Incidence, Transposed
from ..core.numbers import Array, Limits, compact, dot, modulo, signed, sum_by, total
from ..core.result import Certificate
from ..cuts.mincut import CutProblem
from ..cycles.problem import CycleProblem
from ..groups.congruence import Residues, Target, common_divisor
from ..network.balance import outflow
from ..network.digraph import components, strong_components
from ..timetables.problem import Activities
from .forests import cycles_of
from .statement import arcs_of

ONLY_THE_SEARCH = "no short reason was found: only the search knows, by ruling out every case"
_MOST_NAMED = 12
_MOST_DIVISORS, _FORESTS = 50, 8  # that are tried


def explain(
    model: Checkable, certificate: Certificate | None, names: Sequence[Any], rows: Sequence[Any]
) -> str:
    """`names` are those of the variables. The first reason that applies is given."""
    reasons: Iterator[str] = iter(())
    if isinstance(model, LinearModel):
        reasons = _Linear(model, certificate, names or range(len(model.cost)), rows).reasons()
    elif isinstance(model, CutProblem):
        reasons = _of_cut(model, names or range(len(model.gamma)))
    elif isinstance(model, Activities):
        reasons = _of_timetable(model, names or range(model.n))
    elif isinstance(model, CycleProblem):
        moduli = ", ".join(map(str, model.group.moduli))
        return f"the graph has no cycle, or gamma adds up to 0 modulo {moduli} round each one"
    return next(reasons, ONLY_THE_SEARCH)


def _some(items: Sequence[Any], word: Any = str, separator: str = ", ") -> str:
    more = f"{separator}... ({len(items):,} in all)" * (len(items) > _MOST_NAMED)
    return separator.join(map(word, items[:_MOST_NAMED])) + more


def _wanted(allowed: Residues) -> str:
    spans = _some(
        allowed.spans, lambda s: f"{s[0]}" + f" to {s[1] - 1}" * (s[1] - s[0] > 1), " or "
    )
    return f"{spans} modulo {allowed.modulus}"


def _of_gamma(
    gamma: Array, target: Target, lower: Limits, upper: Limits, steps: Any = 1
) -> Iterator[str]:
    """What the bounds and the multiples alone say of each congruence."""
    group = target.group
    if not target:
        yield "no residue is allowed"
    fixed = lower.finite & upper.finite & (lower.values == upper.values)
    for k, (row, allowed) in enumerate(
        zip(group.decode(group.reduce(gamma)), target.factors(), strict=True)
    ):
        name = "gamma.x" if group.cyclic else f"gamma.x of congruence {k} (counted from 0)"
        weight = signed(modulo(row, allowed.modulus), allowed.modulus)
        divisor = common_divisor((weight.astype(object) * steps)[~fixed], allowed.modulus)
        if (rest := dot(weight[fixed], lower.values[fixed]) % divisor) not in allowed.coarsened(
            divisor
        ):
            yield (
                f"each step of x changes {name} by a multiple "
                f"of {divisor}, modulo {allowed.modulus}. "
                f"So it stays {rest} modulo {divisor}, and cannot be {_wanted(allowed)}"
            )
        least, most = _least(weight, lower, upper), _least(-weight, lower, upper)
        if least is not None and most is not None and allowed.at_or_above(least) > -most:
            yield f"{name} lies between {least} and {-most}, so it cannot be {_wanted(allowed)}"


def _least(weight: Array, lower: Limits, upper: Limits) -> int | None:
    if ((weight > 0) & ~lower.finite).any() or ((weight < 0) & ~upper.finite).any():
        return None
    return dot(weight, np.where(weight > 0, lower.values, upper.values))


class _Linear:
    def __init__(
        self,
        model: LinearModel,
        certificate: Certificate | None,
        names: Sequence[Any],
        rows: Sequence[Any],
    ) -> None:
        self._model, self._certificate, self._names = model, certificate, names
        if isinstance(names, EdgeNames) and isinstance(model.matrix, Incidence):
            rows = names._names
        self._rows = rows or range(len(model.row_lower.values))
        self._fixed = (
            model.lower.finite & model.upper.finite & (model.lower.values == model.upper.values)
        )

    def reasons(self) -> Iterator[str]:
        model, certificate = self._model, self._certificate
        for word, low, high in (
            (self._variable, model.lower, model.upper),
            (self._row, model.row_lower, model.row_upper),
        ):
            for i in np.flatnonzero(low.finite & high.finite & (low.values > high.values)):
                yield (
                    f"{word(i)} must be at least {low.values[i]} "
                    f"and at most {high.values[i]}, in integers"
                )
        if certificate is not None and certificate.kind not in ("labels", "duals"):
            if isinstance(model.matrix, Incidence):
                yield from self._overloaded(model.matrix, certificate.multipliers)
            yield self._added_up(certificate.multipliers)
        if isinstance(model.matrix, Incidence):
            yield from self._in_multiples(model.matrix)
        elif isinstance(model.matrix, Entries):
            yield from self._indivisible(model.matrix)
        steps = 1 if model.multiple_of is None else model.multiple_of
        yield from _of_gamma(model.gamma, model.target, model.lower, model.upper, steps)
        if certificate is not None and certificate.labels is not None and certificate.divisor:
            yield self._labelled(certificate, certificate.labels, certificate.divisor)
        elif certificate is not None and certificate.kind == "labels":
            yield "the constraints leave gamma.x no allowed value, as the certificate's labels show"

    def _variable(self, j: Any) -> str:
        name = self._names[j]
        if isinstance(name, tuple) and isinstance(self._names, EdgeNames):
            return f"{name[0]} -> {name[1]}"
        is_name = isinstance(name, str) and isinstance(self._model.matrix, Entries)
        return name if is_name else f"x[{name}]"

    def _row(self, i: Any) -> str:
        return f"{'vertex' if isinstance(self._model.matrix, Incidence) else 'row'} {self._rows[i]}"

    def _form(self, weights: Array) -> str:
        def term(j: int) -> str:
            size = f"{abs(weights[j])} " * bool(abs(weights[j]) != 1)
            return f"{'+' if weights[j] > 0 else '-'} {size}{self._variable(j)}"

        used = sorted(np.flatnonzero(weights).tolist(), key=lambda j: weights[j] < 0)
        return _some(used, term, " ").removeprefix("+ ") or "0"

    def _written(self, i: int, sign: Any) -> str:
        """A row as it was given, with the bound that a multiplier of this sign uses."""
        model = self._model
        form = self._form(model.matrix.by_column(1 * (np.arange(len(self._rows)) == i)))
        low, high = (
            end.values[i] if end.finite[i] else None for end in (model.row_lower, model.row_upper)
        )
        relation = "=" if low == high else ">=" if sign > 0 else "<="
        text = f"{form} {relation} {low if sign > 0 else high}"
        return text if isinstance(model.matrix, Transposed) else f"{self._row(i)} ({text})"

    def _added_up(self, y: Array) -> str:
        model, used = self._model, np.flatnonzero(y).tolist()
        rows = _some(
            used,
            lambda i: f"{abs(y[i])} times " * bool(abs(y[i]) != 1) + self._written(i, y[i]),
            "; ",
        )
        weights, side = model.matrix.by_column(-y), _least(y, model.row_lower, model.row_upper) or 0
        text = f"these add up to {self._form(weights)} <= {-side}"
        if weights.any():
            least = _least(weights, model.lower, model.upper)
            text += f", though by the bounds that is at least {least}"
        return f"{text}: {rows}"

    def _set(self, inside: Array, amount: Any) -> str:
        vertices = np.flatnonzero(inside).tolist()
        verb = "must send" if amount > 0 else "needs" if len(vertices) == 1 else "need"
        who = _some(vertices, lambda v: str(self._rows[v]))
        return (
            f"vertex {who} {verb} {abs(amount)}"
            if len(vertices) == 1
            else f"the vertices {who} together {verb} {abs(amount)}"
        )

    def _overloaded(self, graph: Incidence, side: Array) -> Iterator[str]:
        """The smallest set that shows it: a vertex, or a connected part of one side."""
        model, (n, tail, head) = self._model, graph
        supply = model.row_lower.values
        if (
            (supply == model.row_upper.values).all()
            and model.row_upper.finite.all()
            and total(supply)
        ):
            yield (
                f"the supplies add up to {total(supply[supply > 0])}, "
                f"and the demands to {-total(supply[supply < 0])}"
            )
        within, found = side[tail] == side[head], list[Any]()
        for label in (np.arange(n), components(n, tail[within], head[within])):
            crossing = label[tail] != label[head]
            for sign, (out, into), end in (
                (1, (tail, head), model.row_lower),
                (-1, (head, tail), model.row_upper),
            ):
                room = sum_by(label[out], model.upper.values * crossing, n) - sum_by(
                    label[into], model.lower.values * crossing, n
                )
                must = sign * sum_by(label, end.values, n)
                room[label[out[crossing & ~model.upper.finite]]] = must.max()
                room[label[into[crossing & ~model.lower.finite]]] = must.max()
                room[label[~end.finite]] = must.max()
                sizes = np.bincount(label, minlength=n)
                if len(short := np.flatnonzero(must > room)):
                    k = short[sizes[short].argmin()]
                    found.append(
                        (sizes[k], len(found), label == k, sign, int(must[k]), int(room[k]))
                    )
        if found:
            _, _, inside, sign, must, room = min(found)
            way = model.matrix.by_column(sign * inside)
            arcs = np.flatnonzero((way > 0) | ((way < 0) & (model.lower.values != 0))).tolist()
            direction = "out" if sign > 0 else "in"
            if not arcs:
                yield f"{self._set(inside, sign * must)}, but no arc leads {direction}"
            elif must > 0 and room >= 0:
                yield (
                    f"{self._set(inside, sign * must)}, but at most {room} "
                    f"can flow {direction}, over {_some(arcs, self._variable)}"
                )

    def _in_multiples(self, graph: Incidence) -> Iterator[str]:
        """A set whose arcs all carry multiples of a number, or a fixed amount."""
        model, (n, tail, head) = self._model, graph
        if (
            model.multiple_of is None
            or (model.row_lower.values != model.row_upper.values).any()
            or not model.row_upper.finite.all()
        ):
            return
        low, high, step = model.lower, model.upper, model.multiple_of
        for a in np.flatnonzero(
            low.finite & high.finite & (high.values // step * step < low.values)
        ):
            yield (
                f"{self._variable(a)} must carry {low.values[a]} to "
                f"{high.values[a]}, and no multiple of {step[a]} lies there"
            )
        step = np.where(self._fixed | (tail == head), 0, step)
        held = outflow(n, tail, head, low.values * self._fixed)
        at = np.zeros(n, step.dtype)
        np.gcd.at(at, np.append(tail, head), np.append(step, step))
        loads = np.unique(step[step > 1]).tolist()[:_MOST_DIVISORS]
        divisors = {*np.unique(at).tolist(), *(math.gcd(a, b) for a in loads for b in loads)} - {
            0,
            1,
        }
        found: list[Any] = []
        for divisor in sorted(divisors, reverse=True)[:_MOST_DIVISORS]:
            label = components(n, tail[step % divisor != 0], head[step % divisor != 0])
            need, sizes = (
                sum_by(label, compact(model.row_lower.values - held), n),
                np.bincount(label, minlength=n),
            )
            for k in sorted(np.flatnonzero(need % divisor), key=lambda k: (sizes[k], need[k] > 0))[
                :1
            ]:
                found.append((sizes[k], len(found), label == k, divisor, int(need[k])))
        if found:
            _, _, inside, divisor, need = min(found)
            crossing = inside[tail] != inside[head]
            arcs = _some(np.flatnonzero(crossing & ~self._fixed).tolist(), self._variable)
            beside = " beside the fixed flows" * bool(low.values[crossing & self._fixed].any())
            whose = "its" if inside.sum() == 1 else "their"
            yield (
                f"{self._set(inside, need)}{beside}, but all "
                f"{whose} lanes carry multiples of {divisor}: {arcs}"
            )

    def _indivisible(self, matrix: Entries) -> Iterator[str]:
        model, (count, _, row, column, entry) = self._model, matrix
        low, high, fixed = model.row_lower, model.row_upper, self._fixed
        divisor = np.zeros(count, entry.dtype)
        np.gcd.at(divisor, row, entry * ~fixed[column])
        held, divisor = matrix.by_row(model.lower.values * fixed), np.maximum(divisor, 1)
        least, most = low.values - held, high.values - held
        for i in np.flatnonzero(low.finite & high.finite & (most // divisor * divisor < least)):
            form = self._form(matrix.by_column(1 * (np.arange(count) == i)) * ~fixed)
            rest = (
                f"{least[i]} is not"
                if least[i] == most[i]
                else f"none lies from {least[i]} to {most[i]}"
            )
            beside = ", with its fixed variables moved to the right" * bool(held[i])
            yield f"in {self._row(i)}{beside}, {form} is a multiple of {divisor[i]}, and {rest}"

    def _labelled(self, certificate: Certificate, labels: Array, divisor: int) -> str:
        """gamma.x is the labels' sum of the rows, but for variables that cannot leave a bound."""
        model, y = self._model, certificate.multipliers
        twist = compact(model.gamma.astype(object) - model.matrix.by_column(labels))
        held = np.where(model.matrix.by_column(y) > 0, model.upper.values, model.lower.values)
        sides = np.where(y < 0, model.row_upper.values, model.row_lower.values)
        residue = (dot(twist, held) + dot(labels, sides)) % divisor
        rows = np.flatnonzero(modulo(labels, divisor)).tolist()
        stuck = np.flatnonzero(modulo(twist, divisor)).tolist()
        word = (
            self._row
            if not isinstance(model.matrix, Transposed)
            else lambda i: self._written(i, -1)
        )
        causes = [f"it is a weighted sum of the constraints of {_some(rows, word)}"] * bool(rows)
        causes += [f"these cannot leave a bound: {_some(stuck, self._variable)}"] * bool(stuck)
        return (
            f"gamma.x is always {residue} modulo {divisor}, so it cannot be "
            f"{_wanted(model.target.cyclic)}. That is because {'; and '.join(causes)}"
        )


def _of_cut(cut: CutProblem, names: Sequence[Any]) -> Iterator[str]:
    n, (tail, head, capacity) = len(cut.gamma), arcs_of(cut)
    if n < 2:
        yield "a cut needs two vertices"
    tail, head, own = tail[~capacity.finite], head[~capacity.finite], np.arange(n)
    if cut.source is not None and cut.sink is not None:
        part = strong_components(n, np.append(tail, cut.sink), np.append(head, cut.source))
        if part[cut.source] == part[cut.sink]:
            yield f"edges of unlimited capacity lead from {names[cut.source]} to {names[cut.sink]}"
    bounds = Limits.of(1 * (own == cut.source)), Limits.of(1 * (own != cut.sink))
    yield from _of_gamma(cut.gamma, cut.target, *bounds)
    if cut.target.group.cyclic and (cut.gamma == 1).all() and cut.target.cyclic.at_or_above(1) >= n:
        yield (
            f"a side has 1 to {n - 1} vertices, so their "
            f"number cannot be {_wanted(cut.target.cyclic)}"
        )


def _of_timetable(given: Activities, names: Sequence[Any]) -> Iterator[str]:
    """The cycles that some forests of narrow activities close are tried."""
    lower, upper, period = given.lower.tolist(), given.upper.tolist(), given.period
    span = np.minimum(given.upper.astype(object) - given.lower, period)
    arcs, rng = np.flatnonzero(span < period - 1), np.random.default_rng(0)
    length = (span[arcs] / period).astype(float)
    for attempt in range(_FORESTS):
        found = []
        noise = attempt / _FORESTS * length.mean() * rng.random(len(arcs)) if len(arcs) else 0
        for steps in cycles_of(given.n, given.tail[arcs], given.head[arcs], length + noise):
            cycle = [(int(arcs[a]), way) for a, way in steps.items()]
            least = sum(way * (lower if way > 0 else upper)[a] for a, way in cycle)
            most = sum(way * (upper if way > 0 else lower)[a] for a, way in cycle)
            if most // period * period < least:
                found.append((len(cycle), cycle, least, most))
        if found:
            _, cycle, least, most = min(found)

            def word(step: tuple[int, int]) -> str:
                a, way = step
                ends = f"{names[given.tail[a]]} -> {names[given.head[a]]}"
                return f"{'minus ' * (way < 0)}{ends} ({lower[a]} to {upper[a]})"

            yield (
                f"this cycle of activities lasts {least} to {most}, so never a whole number of "
                f"periods of {period}: {_some(cycle, word)}"
            )
