"""Costs with too many digits for int64, solved exactly through a few costs with fewer.

Write ``cost = sum(weight * short) + rest``, with positive weights and short integer vectors. No
solution costs less than ``sum(weight * optimum of short)`` plus the least that `rest` can give
within the variables' bounds. A solution that costs just that is optimal. The short vectors are
nearly parallel to the cost, so as a rule one solution is optimal for them all. This asks nothing
of a solver but a linear objective, and a poor choice of vectors only fails to prove.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from ..kernels.jit import TooWide, narrow_only
from .check import LinearModel
from .errors import warn
from .numbers import Array, Limits, compact, dot, fit, magnitude, times
from .result import Certificate, Outcome, Status

Solver = Callable[[Array], Outcome]  # for these costs, under its own `Budget.guard`
Terms = list[tuple[int, Array]]  # weights and short vectors

_SHORT_SCALE = 10**6  # up to this denominator, costs are solved as they are
_OTHER_METHODS = ("milp", "determinant", "exact-length")  # these gain nothing from int64
# A short vector strays from the cost by up to such a share of a typical entry. With a smaller one
# a near-tie is less likely to fall the other way, but there are more vectors.
_SHARES = (10**-4, 10**-6, 10**-8)
_MOST_TERMS = 12
# The largest entry of a short vector. If a kernel still leaves int64, the next one is tried.
_LONGEST = (2**42, 2**34, 2**26)
_MOST_UNITS, _NOISE = 10**6, 2**-44  # costs count as multiples of one unit: so many, so far off


def solve_linear(model: LinearModel, method: str, solve: Solver) -> Outcome:
    """What ``solve(model.cost)`` would give."""
    if model.scale <= _SHORT_SCALE or method in _OTHER_METHODS or model.trucks is not None:
        return solve(model.cost)
    job = _Job(model.cost, model.scale, model.lower, model.upper, lambda x: x, solve)
    outcome = job.run()
    if job.duals is not None:
        bound = model._least(model.cost, job.duals)[0]
        outcome.certificate = Certificate("duals", job.duals, bound=bound)
    return outcome


def solve_subset(cost: Array, scale: int, paid: Callable[[Array], Array], solve: Solver) -> Outcome:
    """The same where a solution x pays the costs in the mask ``paid(x)``, such as a cut."""
    if scale <= _SHORT_SCALE:
        return solve(cost)
    none, once = (Limits.of(np.full(len(cost), amount)) for amount in (0, 1))
    return _Job(cost, scale, none, once, lambda x: 1 * paid(x), solve).run()


@dataclass
class _Job:
    cost: Array
    scale: int
    lower: Limits
    upper: Limits
    amounts: Callable[[Array], Array]  # how often a solution pays each cost
    solve: Solver
    duals: Array | None = field(default=None, init=False)  # go with the bound
    _best: Outcome = field(default_factory=lambda: Outcome(""), init=False)
    _value: int | None = field(default=None, init=False)  # of the best solution
    _bound: int | None = field(default=None, init=False)

    def run(self) -> Outcome:
        for longest in _LONGEST:
            token = narrow_only.set(longest != _LONGEST[-1])
            try:
                with suppress(TooWide):
                    outcome = self._within(longest)
                    break
            finally:
                narrow_only.reset(token)
        if outcome is not None:
            return outcome
        decimals = len(str(longest * self.scale // magnitude(self.cost))) - 1
        warn(
            "the costs have so many digits, and such close ties, that the proof needs Python's "
            f"integers, which may take a hundred times as long; round them to {decimals} decimals"
        )
        return self._unsplit()

    def _unsplit(self) -> Outcome:
        outcome = self._solved(self.cost)
        if outcome.status == Status.LIMIT and outcome.ray is None:
            self._raise_bound([(1, self.cost)], [outcome])
            return self._outcome()
        self.duals = None
        return outcome

    def _within(self, longest: int) -> Outcome | None:
        """With no entry much over `longest`. None if that proves nothing."""
        if magnitude(size := np.abs(self.cost)) <= longest:
            return self._unsplit()
        unit, count = _common_unit(size) or _cut_off(size, longest)
        base = np.where(self.cost < 0, -count, count)
        first = last = self._solved(base)
        for terms in self._splits(unit, base, longest):
            parts = []
            for _, short in terms:
                parts.append(first if short is base else (last := self._solved(short)))
                if last.status != Status.OPTIMAL or self._is_beaten(short, last, terms):
                    break
            if last.status == Status.INFEASIBLE or self._is_ray(last.ray):
                self.duals = None
                return last
            if last.ray is not None:
                break
            if len(parts) == len(terms):
                self._raise_bound(terms, parts)
            if last.status == Status.LIMIT or self._is_proven():
                return self._outcome()
        return None

    def _splits(self, unit: int, base: Array, longest: int) -> Iterator[Terms]:
        """Ways to write ``cost = unit * base + rest``, with ever more vectors."""
        yield [(unit, base)]
        rest = compact(self.cost - times(base, unit))
        stretch, size = longest // magnitude(base), np.abs(rest)
        typical, top = stretch * float(np.median(np.abs(base[base != 0]))), magnitude(size) + 1
        tried = 0
        for share in _SHARES:
            length = math.ceil(math.log(top) / math.log(max(2, typical * share)))
            if not tried < length <= _MOST_TERMS:
                continue
            if length > 1 and not tried and (worst := self._against(base, rest)) is not None:
                yield [(unit, worst)]
            tried, radix = length, int(math.exp(math.log(top) / length)) + 2
            weights = [radix**place for place in reversed(range(length))]
            if factor := min(stretch, unit // sum(weights)):
                terms = [(unit - factor * sum(weights), base)]
                for weight in weights:
                    digit = compact(fit(max(weight, top), size)[0] // weight % radix)
                    terms.append((weight, factor * base + np.where(rest < 0, -digit, digit)))
                yield terms

    def _against(self, base: Array, rest: Array) -> Array | None:
        """Each cost rounded against the best solution, if that has every variable at a bound."""
        assert self._best.x is not None
        x = self.amounts(self._best.x)
        low, high = (side.finite & (x == side.values) for side in (self.lower, self.upper))
        if not (low | high | (rest == 0)).all():
            return None
        return base - (~high & (rest < 0)) + (~low & (rest > 0))

    def _solved(self, cost: Array) -> Outcome:
        outcome = self.solve(cost)
        value = None if outcome.x is None else dot(self.cost, self.amounts(outcome.x))
        if self._value is None or (value is not None and value < self._value):
            self._best, self._value = outcome, value
        return outcome

    def _is_beaten(self, short: Array, outcome: Outcome, terms: Terms) -> bool:
        """Whether the best solution is no optimum of the vector that was just solved."""
        assert outcome.x is not None and self._best.x is not None
        own, best = (dot(short, self.amounts(x)) for x in (outcome.x, self._best.x))
        return short is not terms[0][1] and own < best

    def _is_ray(self, ray: Array | None) -> bool:
        return ray is not None and dot(self.cost, ray) < 0

    def _is_proven(self) -> bool:
        return self._value is not None and self._bound is not None and self._bound >= self._value

    def _raise_bound(self, terms: Terms, parts: list[Outcome]) -> None:
        bound, rest, duals = 0, self.cost, []
        for (weight, short), part in zip(terms, parts, strict=True):
            least = part.bound
            if part.status == Status.OPTIMAL and part.x is not None:
                least = dot(short, self.amounts(part.x))
            if least is None:
                return
            bound, rest = bound + weight * least, compact(rest - times(short, weight))
            if part.certificate is not None and part.certificate.kind == "duals":
                duals.append(part.certificate.multipliers.astype(object) * weight)
        for side, leaning in ((self.lower, rest > 0), (self.upper, rest < 0)):
            if not side.finite[leaning].all():
                return
            bound += dot(rest[leaning], side.values[leaning])
        if self._bound is None or bound > self._bound:
            self._bound = bound
            self.duals = compact(np.sum(duals, axis=0)) if len(duals) == len(terms) else None

    def _outcome(self) -> Outcome:
        status = Status.OPTIMAL if self._is_proven() else Status.LIMIT
        return replace(self._best, status=status, bound=self._bound, ray=None, certificate=None)


def _cut_off(size: Array, longest: int) -> tuple[int, Array]:
    """A unit, and how often it fits into each size."""
    unit = magnitude(size) // longest + 1
    return unit, compact(size // unit)


def _common_unit(size: Array) -> tuple[int, Array] | None:
    """The same, for sizes like k / 60 or k * 0.1. Cutting those off would break their ties."""
    used = np.flatnonzero(size > magnitude(size) // int(1 / _NOISE))  # the others are noise on 0
    least = int(size[used].min())
    if magnitude(size) > _MOST_UNITS * least:
        return None
    count = np.zeros(len(size))
    count[used] = size[used] / least
    while (off := np.abs(count - np.rint(count)) > _NOISE * count).any():
        room = int(_MOST_UNITS / count.max())
        finer = Fraction(count[off.argmax()]).limit_denominator(max(room, 1)).denominator
        if finer == 1:
            return None
        count *= finer
    count = np.rint(count).astype(np.int64)
    return int((size[used] // count[used]).min()), count
