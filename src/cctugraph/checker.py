"""Check a proof of cctugraph, format version 1:  python checker.py PROOF

It exits with 0 if the proof holds, and else with 1. This file needs only Python's standard library,
shares no code with the solvers, and is the definition of a proof.

The problem is an integer program. Each variable, each row and the cost is a *line*: an integer with
bounds, and perhaps a congruence. A line that has terms has the *equation* terms - line = 0.
The steps suppose a solution that beats the claim, and derive a contradiction.

All arithmetic is on integers. The float INF stands for an absent bound, and is only compared.
"""

import gzip
import io
import json
import re
import sys
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import chain
from math import gcd, lcm
from typing import Any

MOST_BYTES = 2**27  # of the JSON text
MOST_STATES = 2**21  # that a table or a scan holds at once
MOST_HELD = 2**23  # terms and former values that the open assumptions and the new lines keep
MOST_BITS = 2**12  # of a number in the file, a derived bound or coefficient, or a table's group
MOST_WORK = 5 * 10**8  # terms added and states visited in all; each 256 bits count once more
INF, HUGE = float("inf"), 2**MOST_BITS

Terms = dict[int, int]  # the coefficient of each line
Bound = Any  # an integer, INF or -INF
VARIABLE: Terms = {}  # stands for the terms of a line that has no equation


class Refused(Exception):
    """The proof does not hold, or is beyond the limits."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Refused(reason)


def require_short(one: Bound, other: Bound) -> None:
    if HUGE <= abs(one) < INF or HUGE <= abs(other) < INF:
        raise Refused(f"a number has over {MOST_BITS:,} bits")


def integers(values: Any, name: str, size: int | None = None) -> list[int]:
    require(type(values) is list and {*map(type, values)} <= {int}, f"{name} must hold integers")
    require_short(min(values or [0]), max(values or [0]))
    require(size in (None, len(values)), f"{name} must have {size} entries")
    return list(values)


def bounds(values: Any, absent: float, size: int) -> list[Bound]:
    integers(type(values) is list and [0 if v is None else v for v in values], "bounds", size)
    return [absent if value is None else value for value in values]


def rational(value: Any, name: str) -> Fraction:
    is_text = type(value) is str and re.fullmatch(r"-?[0-9]+/[1-9][0-9]*", value)
    require(type(value) is int or is_text, f'{name} must be an integer, or text such as "3/10"')
    return Fraction(value)


def nonzero(terms: Terms) -> Terms:
    return {line: value for line, value in terms.items() if value}


def fields(record: Any, name: str, keys: str) -> list[Any]:
    """No other key is allowed, lest a reader take it for a part of the problem."""
    require(type(record) is dict and set(record) == set(keys.split()), f"{name} must have: {keys}")
    return [record[key] for key in keys.split()]


class Congruence:
    """The integers whose residue lies in one of some spans. `ends` are their starts and stops."""

    def __init__(self, modulus: Any, ends: Any) -> None:
        self.modulus, self.ends = integers([modulus], "a modulus")[0], integers(ends, "spans")
        rising = all(a < b for a, b in zip([-1, *ends], [*ends, modulus + 1], strict=True))
        require(modulus > 0 and rising and len(ends) % 2 == 0, "spans must rise, up to the modulus")

    def nearest(self, value: Bound, way: int) -> Bound:
        """The first allowed integer from a value on, upwards (1) or down (-1). It needs a span."""
        if value in (INF, -INF) or (at := bisect_right(self.ends, r := value % self.modulus)) % 2:
            return value
        laps, place = divmod(at - (way < 0), len(self.ends))
        return value - r + laps * self.modulus + self.ends[place] - (way < 0)


ANY = Congruence(1, [0, 1])


class Lines:
    """The problem, and what is known of its solutions under the open assumptions.

    The *ledger* is a sum of equations: sum(weight * line) = 0. Each term is least at one bound of
    its line, and those least values add up to -`spare`. So in every solution the *payments*,
    abs(weight) * (the line's distance from that bound), add up to `spare`. That holds while no
    such bound is absent; `endless` counts those that are. `closed` means that there is no solution.
    """

    def __init__(self, problem: Any) -> None:
        keys = "cost lower upper auxiliary rows congruences scale offset maximize"
        *own, auxiliary, rows, congruences, scale, offset, maximize = fields(problem, "it", keys)
        require(integers([scale], "scale")[0] > 0, "scale must be positive")
        require(type(maximize) is bool, "maximize must be true or false")
        require(type(rows) is type(congruences) is list, "rows and congruences must be lists")
        self.unit, self.offset = Fraction(1 - 2 * maximize, scale), rational(offset, "offset")
        self.low, self.high, costs = list[Bound](), list[Bound](), list[int]()
        for cost, lower, upper in (own, fields(auxiliary, "auxiliary", "cost lower upper")):
            costs += [-c if maximize else c for c in integers(cost, "cost")]
            self.low += bounds(lower, -INF, len(cost))
            self.high += bounds(upper, INF, len(cost))
        self.own, self.variables, self.most_work = len(own[0]), len(costs), MOST_WORK
        self.work = self.held = self.spare = self.endless = 0
        sums = [dict(zip(lines, values, strict=True)) for lines, values, _, _ in rows]
        listed = self.listed([*chain.from_iterable(row[0] for row in rows)], len(costs))
        require({type(part) for row in rows for part in row[:2]} <= {list}, "rows must hold lists")
        require(len(listed) == sum(map(len, sums)), "a line is listed twice")
        if 0 in integers([*chain.from_iterable(row[1] for row in rows)], "rows"):
            sums = [*map(nonzero, sums)]
        self.terms = [VARIABLE] * len(costs) + sums
        self.low += bounds([row[2] for row in rows], -INF, len(rows))
        self.high += bounds([row[3] for row in rows], INF, len(rows))
        self.congruence: dict[int, Congruence] = {}
        for lines, values, modulus, ends in congruences:
            self.congruence[len(self.terms)] = Congruence(modulus, ends)
            self.append(self.read(lines, values, len(costs)))
        self.cost = self.append(nonzero(dict(enumerate(costs))))
        self.closed = any(not each.ends for each in self.congruence.values())
        self.closed |= any(low > high for low, high in zip(self.low, self.high, strict=True))
        self.ledger: Terms = {}
        self.frames: list[tuple[Any, ...]] = []  # one for each open assumption
        self.trail: list[tuple[Any, int, Any]] = []  # a container, a key and its former value

    def spend(self, work: int, states: int = 0) -> None:
        self.work += work
        if states > MOST_STATES or self.work > self.most_work:
            require(states <= MOST_STATES, f"it needs over {MOST_STATES:,} states at once")
            raise Refused(f"it needs over {self.most_work:,} units of work")

    def read(self, lines: Any, values: Any, count: int | None = None) -> Terms:
        terms = dict(zip(self.listed(lines, count), integers(values, "terms"), strict=True))
        require(len(terms) == len(lines), "a line is listed twice")
        return nonzero(terms) if 0 in values else terms

    def listed(self, lines: Any, count: int | None = None) -> list[int]:
        lines, count = integers(lines, "a list of lines"), len(self.low) if count is None else count
        require(not lines or (min(lines) >= 0 and max(lines) < count), "there is no such line")
        return lines

    def append(self, terms: Terms, low: Bound = -INF, high: Bound = INF) -> int:
        require_short(low, max(map(abs, terms.values()), default=0))
        self.held += 1 + len(terms)
        self.terms.append(terms)
        self.low.append(low)
        self.high.append(high)
        return len(self.terms) - 1

    def values(self, x: list[int], is_ray: bool = False) -> int:
        """Check a solution, or a direction in which any solution can go on; return its cost."""
        for line in range(self.cost + 1):
            terms, low, high = self.terms[line], self.low[line], self.high[line]
            value = x[line] if line < len(x) else sum(a * x[j] for j, a in terms.items())
            allowed = self.congruence.get(line, ANY)
            if is_ray:
                holds = (value >= 0 or low == -INF) and (value <= 0 or high == INF)
                require(holds and value % allowed.modulus == 0, f"the ray breaks line {line}")
            else:
                holds = low <= value <= high and allowed.ends and allowed.nearest(value, 1) == value
                require(holds, f"the solution breaks line {line}")
        return value

    def combined(self, lines: Any, multipliers: Any) -> Terms:
        """A sum of equations. Its terms add up to 0 in every solution."""
        total: Terms = {}
        for line, factor in self.read(lines, multipliers).items():
            require(self.terms[line] is not VARIABLE, "a variable has no equation")
            self.spend((1 + len(self.terms[line])) * (1 + factor.bit_length() // 256))
            total[line] = total.get(line, 0) - factor
            for j, a in self.terms[line].items():
                total[j] = total.get(j, 0) + factor * a
        return total

    def each_combined(self, sums: Any) -> list[Terms]:
        totals, size = [], 0
        for lines, multipliers in sums:
            totals.append(self.combined(lines, multipliers))
            self.spend(1, size := size + len(totals[-1]))
        return totals

    def enter(self, line: int, sign: int) -> None:
        """Count a line's least term in `spare` (`sign` 1), or take it out again (-1)."""
        if weight := self.ledger.get(line):
            end = self.low[line] if weight > 0 else self.high[line]
            if type(end) is int:
                self.spare -= sign * weight * end
            else:
                self.endless += sign

    def tighten(self, line: int, low: Bound, high: Bound) -> None:
        """New bounds move inwards to values that the line's congruence allows."""
        if self.closed:
            return
        require_short(low, high)
        low, high = max(low, self.low[line]), min(high, self.high[line])
        if allowed := self.congruence.get(line):
            low, high = allowed.nearest(low, 1), allowed.nearest(high, -1)
        if self.frames:
            self.trail += (self.low, line, self.low[line]), (self.high, line, self.high[line])
        self.enter(line, -1)
        self.low[line], self.high[line] = low, high
        self.enter(line, 1)
        self.closed = low > high or (self.spare < 0 and not self.endless)

    # The rules

    def assume(self, line: Any, sign: Any, value: Any) -> None:
        """Suppose that line <= value (`sign` -1) or that line >= value (1), until `close`."""
        self.listed([] if self.closed else [line])  # a closed state has skipped the new lines
        require(integers([sign, value], "an assumption")[0] in (1, -1), "a sign must be 1 or -1")
        opposite = (line, -INF, value - 1) if sign > 0 else (line, value + 1, INF)
        known = self.ledger, self.spare, self.endless, self.closed, self.held
        self.frames.append((opposite, len(self.trail), len(self.terms), known))
        self.tighten(line, *((value, INF) if sign > 0 else (-INF, value)))

    def close(self) -> None:
        """The last assumption has no solution. Forget all since, and conclude its opposite."""
        require(self.frames and self.closed, "no assumption has been refuted")
        opposite, length, count, known = self.frames.pop()
        while len(self.trail) > length:
            container, key, value = self.trail.pop()
            container[key] = value
            if type(container) is dict and not value:
                del container[key]
        del self.terms[count:], self.low[count:], self.high[count:]
        self.ledger, self.spare, self.endless, self.closed, self.held = known
        self.tighten(*opposite)

    def define(self, lines: Any, coefficients: Any) -> None:
        """A new line, without bounds."""
        self.append(self.read(lines, coefficients))

    def divide(self, lines: Any, coefficients: Any, divisor: Any) -> None:
        """Two new lines: a variable for the quotient of these terms, and the remainder."""
        require(integers([divisor], "a divisor")[0] > 0, "a divisor must be positive")
        terms = self.read(lines, coefficients)
        self.append(terms | {self.append(VARIABLE): -divisor}, 0, divisor - 1)

    def rewrite(self, line: Any, lines: Any, multipliers: Any) -> None:
        """A new line that is an old one plus a sum of equations, and so is restricted alike."""
        terms = self.combined(lines, multipliers)
        terms[line] = terms.get(self.listed([line])[0], 0) + 1
        new = self.append(nonzero(terms), self.low[line], self.high[line])
        self.trail.append((self.congruence, new, None))
        self.congruence[new] = self.congruence.get(line, ANY)

    def restart(self, lines: Any, multipliers: Any) -> None:
        """A sum of equations becomes the ledger."""
        if self.frames and self.ledger is self.frames[-1][-1][0]:  # the assumption keeps this one
            self.held += len(self.ledger)
        self.ledger, self.spare, self.endless = nonzero(self.combined(lines, multipliers)), 0, 0
        for line in self.ledger:
            self.enter(line, 1)
        self.closed = self.spare < 0 and not self.endless

    def add(self, lines: Any, multipliers: Any) -> None:
        """A sum of equations is added to the ledger."""
        terms, ledger = nonzero(self.combined(lines, multipliers)), self.ledger
        if self.frames and ledger is self.frames[-1][-1][0]:
            self.trail += [(ledger, line, ledger.get(line, 0)) for line in terms]
        for line, weight in terms.items():
            self.enter(line, -1)
            ledger[line] = ledger.get(line, 0) + weight
            self.enter(line, 1)
        self.closed = self.spare < 0 and not self.endless

    def narrow(self) -> None:
        """No term of the ledger is over minus the least values of the others."""
        spare, endless = self.spare, self.endless
        self.spend(len(self.ledger) * (1 + spare.bit_length() // 256))
        for line, weight in self.ledger.items():
            end = self.low[line] if weight > 0 else self.high[line]
            if weight and endless == (type(end) is not int):
                most = (spare + (0 if endless else weight * end)) // abs(weight)
                if weight > 0 and most < self.high[line]:
                    self.tighten(line, -INF, most)
                elif weight < 0 and -most > self.low[line]:
                    self.tighten(line, -most, INF)

    def round(self, modulus: Any, from_above: Any, sums: Any) -> None:
        """A new line with a lower bound, by the mixing of Günlük and Pochet.

        In the distances of the lines from their bounds, sum i says that up_i - down_i = r_i + L q_i
        for an integer q_i. Let the r_i rise by steps d_i, and `up` have the largest coefficient of
        any up_i. Then up >= sum(d_i (1 + q_i)), which is at most 0 or the largest r_i + L q_i.
        """
        require(integers([modulus], "a modulus")[0] > 1, "a modulus must be 2 or more")
        above, ends, found = set(self.listed(from_above)), {}, []
        for total in self.each_combined(sums):
            factors, residue = {}, 0
            for line, a in total.items():
                if a % modulus:
                    ends[line] = end = self.high[line] if line in above else self.low[line]
                    require(type(end) is int, f"line {line} lacks the bound to measure from")
                    residue = (residue - a * end) % modulus
                    if self.low[line] < self.high[line]:
                        factors[line] = (-a if line in above else a) % modulus
            found.append((residue, factors))
        up, row, side, last = Terms(), Terms(), 0, 0
        for residue, factors in sorted(found, key=lambda pair: pair[0]):
            for line, factor in factors.items():
                factor -= 0 if factor < residue or factor == 1 else modulus
                up[line] = max(up.get(line, 0), factor)
                row[line] = row.get(line, 0) - (residue - last) * factor
            side, last = side + (residue - last) * (modulus - residue), residue
        row = {j: (a + modulus * up[j]) * (-1 if j in above else 1) for j, a in row.items()}
        side += sum(a * ends[j] for j, a in row.items())
        divisor = gcd(*row.values()) or 1
        self.append({j: a // divisor for j, a in row.items() if a}, -(-side // divisor))

    def table(self, moduli: Any, sums: Any) -> None:
        """No values of the lines that pay at most `spare` make each sum 0 modulo its modulus.

        A line starts at an allowed value within one period of its cheaper end, and goes on by
        whole periods. Those come in lots of 1, 2, 4, ..., each taken or not. The lots fill two
        tables of the least payment for each residue, and no two entries may add up to 0.
        """
        require(not self.endless, "the ledger leans on an absent bound")
        require(min(integers(moduli, "moduli", len(sums)), default=0) > 0, "a modulus is missing")
        require(sum(m.bit_length() for m in moduli) <= MOST_BITS, "the group is too large")
        totals, spare, count = self.each_combined(sums), self.spare, 0
        times, plus = arithmetic(moduli)
        order, zero, lots, choices = lcm(*moduli), times([0] * len(sums), 0), [], []
        constant, size = zero, len(moduli) * (1 + order.bit_length() // 256)
        for line in set().union(*totals):
            factors = [total.get(line, 0) for total in totals]
            low, high, weight = self.low[line], self.high[line], self.ledger.get(line, 0)
            self.spend(size)
            if low == high or times(factors, 1) == zero:
                constant = plus(constant, times(factors, low if low == high else 0))
                continue
            way = -1 if weight < 0 or (low == -INF and high < INF) else 1
            end = high if way < 0 else 0 if low == -INF else low
            reach: Bound = high - low if type(low) is type(high) is int else INF
            reach = min(reach, spare // abs(weight)) if weight else reach
            allowed, starts, value = self.congruence.get(line, ANY), [], end
            near = min(reach, allowed.modulus - 1)
            while (far := abs((value := allowed.nearest(value, way)) - end)) <= near:
                starts.append((times(factors, value), abs(weight) * far))
                self.spend(size, size * (count := count + 1))
                value += way
            choices.append(starts)
            left, lot = min(order * allowed.modulus - 1, reach) // allowed.modulus, 1
            while lot := min(lot, left):
                far = lot * allowed.modulus
                lots.append((abs(weight) * far, times(factors, way * far)))
                self.spend(size, size * len(lots))
                left, lot = left - lot, 2 * lot
        first = {constant: 0}
        for starts in sorted(choices, key=len):
            self.spend(size * max(len(first), 1) * len(starts), len(first))
            before, first = first, {}
            for step, price in starts:
                lower(first, [(plus(r, step), c + price) for r, c in before.items()], spare)
                self.spend(0, len(first))
        tables, useless = [first, {zero: 0}], {zero}
        growing = [dict(table) for table in tables]  # the entries that can pay for another lot
        for price, step in sorted(lots):
            if step not in useless:  # if a lot lowered nothing, a dearer one like it will not
                k = len(tables[1]) < len(tables[0])
                self.spend(size * len(growing[k]), len(tables[k]))
                growing[k] = live = {r: c for r, c in growing[k].items() if c + price <= spare}
                new = lower(tables[k], [(plus(r, step), c + price) for r, c in live.items()], spare)
                live.update(new)
                if not new:
                    useless.add(step)
        for r, c in tables[1].items():
            other = tables[0].get(times(r if len(moduli) > 1 else [r], -1))
            require(other is None or c + other > spare, "the table holds a way to the residue")
        self.closed = True

    def scan(self, tried: Any, blocks: Any) -> None:
        """No values of the `tried` lines pass the tests of the others, and pay at most `spare`."""
        require(not self.endless, "the ledger leans on an absent bound")
        scan = Scan(self, set(self.listed(tried)), [*chain.from_iterable(map(self.listed, blocks))])
        require(not reduce(scan.advance, blocks, {0: 0}), "the scan leaves a way open")
        self.closed = True


def arithmetic(moduli: list[int]) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """A multiple of some factors as a residue, and the sum of two. Several moduli take tuples."""
    if len(moduli) == 1:
        m = moduli[0]
        return lambda factors, k: factors[0] * k % m, lambda r, s: (r + s) % m
    return (
        lambda factors, k: tuple(a * k % m for a, m in zip(factors, moduli, strict=True)),
        lambda r, s: tuple((a + b) % m for a, b, m in zip(r, s, moduli, strict=True)),
    )


def lower(table: dict[Any, int], offers: Any, most: int) -> dict[Any, int]:
    """Enter the offers that cost at most `most` and less than the table says, and return them."""
    new = {}
    for key, price in offers:
        if price < table.get(key, most + 1):
            table[key] = new[key] = price
    return new


class Scan:
    """A state packs into one integer how far each tested line is above its least value so far, and
    has a least payment. An action maps states to offers of new ones.
    """

    def __init__(self, known: Lines, tried: set[int], listed: list[int]) -> None:
        require(sum(j in tried for j in listed) == len(tried & {*listed}), "a line is tried twice")
        self.known, self.tried, self.bits = known, tried, 0
        self.least: Terms = {}  # of each tested line, by the bounds of its terms
        self.rest: Terms = {}  # what its untried terms can still add. Gone after its last test.
        self.uses: dict[int, list[tuple[int, int]]] = {}
        for line in set(listed) - tried:
            require(known.terms[line] is not VARIABLE, "a variable cannot be tested")
            known.spend(len(known.terms[line]))
            self.least[line] = self.rest[line] = 0
            for j, a in known.terms[line].items():
                self.least[line] += a * self.ends(j)[a < 0]
                self.rest[line] += abs(a) * (known.high[j] - known.low[j])
                self.uses.setdefault(j, []).append((line, a))
        self.width = {line: rest.bit_length() for line, rest in self.rest.items()}
        self.place, self.free = Terms(), dict[int, list[int]]()  # finished lines' places, by width

    def ends(self, line: int) -> tuple[int, int]:
        low, high = self.known.low[line], self.known.high[line]
        require(type(low) is type(high) is int, f"line {line} lacks a bound")
        return low, high

    def field(self, line: int) -> int:
        if line not in self.place:
            if places := self.free.get(self.width[line]):
                self.place[line] = places.pop()
            else:
                self.place[line], self.bits = self.bits, self.bits + self.width[line]
                require(self.bits <= 2**14, "a state needs over 16,384 bits")
        return self.place[line]

    def payment(self, line: int, value: int) -> int:
        weight = self.known.ledger.get(line, 0)
        return weight and weight * (value - (self.known.low, self.known.high)[weight < 0][line])

    def advance(self, before: Terms, block: list[int]) -> Terms:
        """The block reads only the fields in `mask`, so it runs once for each content of those."""
        known, actions, mask, finished = self.known, [], 0, []
        for line in block:
            actions.append(self.trying(line) if line in self.tried else self.testing(line))
            if line not in self.tried:
                mask |= (1 << self.width[line]) - 1 << self.place[line]
                finished += [line] * (line not in self.rest)
        for line in finished:
            self.free.setdefault(self.width[line], []).append(self.place[line])
        size, count, moves, states, spare = 1 + self.bits // 256, 0, {}, Terms(), known.spare
        for key in {state & mask for state in before}:
            reached = {key: 0}
            for action in actions:
                reached = lower({}, action(reached), spare)
                known.spend(4 * size * (1 + len(reached)), len(reached))
            moves[key] = [(state - key, price) for state, price in reached.items()]
            known.spend(0, count := count + 1 + len(reached))
        known.spend(size * len(before) * max([1, *map(len, moves.values())]))
        for state, paid in before.items():
            for step, price in moves[state & mask]:
                if paid + price < states.get(state + step, spare + 1):
                    states[state + step] = paid + price
            if len(states) > MOST_STATES:
                known.spend(0, len(states))
        return states

    def trying(self, variable: int) -> Callable[[Terms], Any]:
        (low, high), first, stride = self.ends(variable), 0, 0
        for line, a in self.uses.get(variable, []) if low < high else []:
            self.rest[line] -= abs(a) * (high - low)
            first += max(-a, 0) * (high - low) << self.field(line)
            stride += a << self.field(line)

        def action(states: Terms) -> Iterator[tuple[int, int]]:
            work = max(len(states), 1) * (high - low + 1)
            self.known.spend(work * (1 + self.bits // 256), work)
            for k in range(high - low + 1):
                step, price = first + k * stride, self.payment(variable, low + k)
                yield from [(state + step, paid + price) for state, paid in states.items()]

        return action

    def testing(self, line: int) -> Callable[[Terms], Any]:
        require(line in self.rest, f"line {line} is tested after its last test")
        place, rest = self.field(line), self.rest[line] or self.rest.pop(line)
        known, least, ones = self.known, self.least[line], (1 << self.width[line]) - 1
        low, high, allowed = known.low[line], known.high[line], known.congruence.get(line, ANY)

        def action(states: Terms) -> Iterator[tuple[int, int]]:
            for state, paid in states.items():
                value = least + (risen := state >> place & ones)
                if allowed.nearest(max(value, low), 1) > min(value + rest, high):
                    continue
                if not rest:
                    yield state - (risen << place), paid + self.payment(line, value)
                elif low <= value and value + rest <= high and not known.ledger.get(line):
                    # Only its residue matters now, so it may fall by whole periods.
                    fall = value - max(least, low)
                    yield state - (fall - fall % allowed.modulus << place), paid
                else:
                    yield state, paid

        return action


NEW_LINES = ("define", "divide", "rewrite", "round")
RULES = ("assume", "close", *NEW_LINES, "restart", "add", "narrow", "table", "scan")


def apply(known: Lines, step: Any) -> None:
    require(type(step) is list and step and step[0] in RULES, "there is no such rule")
    if not known.closed or step[0] in ("assume", "close"):
        getattr(known, step[0])(*step[1:])
        require(known.held + len(known.trail) <= MOST_HELD, f"it keeps over {MOST_HELD:,} numbers")


def check(document: Any) -> str:
    """What a proof proves, in words. Raises `Refused` if it does not hold."""
    place = "the file"
    try:
        require(type(document) is dict and document.get("format") == "cctugraph-proof", "no proof")
        require(integers([document["version"]], "version") == [1], "only version 1 is known here")
        place = "the problem"
        known = Lines(document["problem"])
        place = "the claim"
        finding, limit = read_claim(known, document["claim"])
        if limit is not None:
            known.tighten(known.cost, -INF, limit)
            for number, step in enumerate(document["steps"]):
                place = f"step {number}"
                apply(known, step)
            place = "the end"
            require(known.closed and not known.frames, "the steps reach no contradiction")
    except Refused as reason:
        raise Refused(f"{place}: {reason}") from None
    except (TypeError, ValueError, LookupError, OverflowError, MemoryError) as error:
        raise Refused(f"{place}: it is malformed ({type(error).__name__}: {error})") from None
    size = f"{known.own} + {known.variables - known.own} variables"
    return f"in the proof's integer program, of {size}, {finding}"


def read_claim(known: Lines, claim: Any) -> tuple[str, Bound]:
    """Check the solution. Returns the claim in words, and the cost that the steps must rule out."""
    keys = {"infeasible": "", "feasible": "x auxiliary", "unbounded": "x auxiliary ray"}
    keys["optimal"] = optimal = "x auxiliary objective"
    keys["limit"] = f"bound {optimal}" if "x" in claim else "bound"
    status = fields(claim, "claim", "status " + keys[claim["status"]])[0]
    best, better = ("least", "under") if known.unit > 0 else ("greatest", "over")
    if status == "infeasible":
        return "there is no solution", INF
    if "x" in claim:
        x = integers(claim["x"], "x", known.own)
        cost = known.values(x + integers(claim["auxiliary"], "auxiliary", known.variables - len(x)))
        objective = known.offset + known.unit * cost
        stated = rational(claim["objective"], "objective") if "objective" in claim else objective
        require(stated == objective, "x has another objective")
    if status == "feasible":
        return "x is a solution", None
    if status == "unbounded":
        ray = integers(claim["ray"], "ray", known.variables)
        require(known.values(ray, is_ray=True) < 0, "the ray does not improve the objective")
        return "x is a solution, and the objective improves without end", None
    if status == "optimal":
        return f"x is a solution, and its objective {objective} is the {best} possible", cost - 1
    bound = rational(claim["bound"], "bound")
    finding = f"no solution has an objective {better} {bound}"
    finding += f", and x is one with {objective}" if "x" in claim else ""
    return finding, -((known.offset - bound) // known.unit) - 1


def load(data: bytes) -> Any:
    """From JSON, plain or gzipped."""

    def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "the file: a key is repeated")
        return dict(pairs)

    try:
        if data[:2] == b"\x1f\x8b":
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        require(len(data) <= MOST_BYTES, f"the file: it has over {MOST_BYTES:,} bytes")
        return json.loads(data, object_pairs_hook=record)
    except (ValueError, OSError, EOFError, RecursionError, MemoryError, zlib.error) as error:
        raise Refused(f"the file: it is damaged, or no JSON ({error})") from None


def main(arguments: list[str]) -> int:
    try:
        require(len(arguments) == 1, "usage: python checker.py PROOF")
        with open(arguments[0], "rb") as file:
            print("Proved:", check(load(file.read(MOST_BYTES + 1))))
    except (Refused, OSError) as reason:
        print("Refused:", ascii(str(reason))[1:-1])
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
