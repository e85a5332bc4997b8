"""Congruences on single arcs. They stay outside the group, which they would make huge."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import TooLargeError
from ...core.numbers import Array, Limits, compact, fit, from_ints, magnitude
from ...groups.clock import watched
from ...groups.congruence import Residues, Target, first_within
from ...groups.products import Product, listed, product_of
from ..problem import Network

MOST_MOVES = 2**32  # on one path of the search, which would take days to get there
FEW_LANES = 16  # up to here, the search over the whole group takes turns with branching
_MOST_ORDER = 10**7


class Lanes(NamedTuple):
    """The flow on each of `arcs` is `phase` modulo `step`."""

    arcs: Array
    phase: Array
    step: Array

    def seen_from(self, x: Array) -> "Lanes":
        return self._replace(phase=compact((self.phase - x[self.arcs]) % self.step))

    def rounded(self, network: Network) -> Network:
        """With the lanes' bounds moved in to allowed amounts."""
        limits = []
        for (values, finite), way in ((network.lower, 1), (network.upper, -1)):
            values = fit(magnitude(values) + magnitude(self.step), values)[0].copy()
            own = values[self.arcs]
            gap = way * (self.phase - own) % self.step
            values[self.arcs] = own + way * gap * finite[self.arcs]
            limits.append(Limits(compact(values), finite))
        return replace(network, lower=limits[0], upper=limits[1])

    def reach(self, target: Target) -> int:
        """A box around the relaxation's flow that the search may keep to.

        Some optimum is a sum of cycles of which no part is 0 in the group of all rules, and van
        Emde Boas and Kruyswijk bound their number. Many coprime loads make that too large for
        int64, so then the box is one that the search cannot touch. Each move of a lane, and each
        correction of the congruences, changes no arc by more than ``stride``; and the search
        refuses a path of `MOST_MOVES` moves. So each of its nodes is the same as without the box.
        """
        steps = self.step.tolist()
        exponent = target.group.exponent
        for step in watched(set(steps), 100):
            exponent = math.lcm(exponent, step)
        digits = sum(step.bit_length() for step in [target.group.order, *steps])
        if len(steps) <= FEW_LANES:
            return exponent * (1 + digits)
        stride = max(steps) * (1 + target.reach)
        return min(exponent * (1 + digits), (MOST_MOVES + 1) * stride)

    def joined(self, target: Target, arcs: int) -> tuple[Target, list[Array]]:
        """The target with a last digit for each lane, and the gamma of those digits."""
        both = product_of([*target.factors(), *(Target.of(int(step), [0]) for step in self.step)])
        if not isinstance(target, Product | Residues):
            both = listed(both.group, target)  # the new digits are 0, so the codes stay
        shift = both.group.code([0] * len(target.group.moduli) + (-self.phase).tolist())
        return both.minus(shift), [(np.arange(arcs) == arc).astype(np.int64) for arc in self.arcs]


def split_off_lanes(network: Network) -> tuple[Network, Lanes | None]:
    """The network without its multiples and, among several congruences, those on one arc."""
    rules: dict[int, tuple[int, int]] = {}
    if network.multiple_of is not None:
        arcs = np.flatnonzero(network.multiple_of > 1)
        rules = {int(arc): (0, int(network.multiple_of[arc])) for arc in arcs}
    target, gamma = network.target, network.gamma
    if isinstance(target, Product):
        used = np.flatnonzero(gamma)
        rows, parts = [], []
        for row, part in zip(target.group.decode(gamma[used]), target.parts, strict=True):
            (own,) = np.nonzero(row)
            if len(own) != 1 or not _add_rule(rules, int(used[own[0]]), int(row[own[0]]), part):
                rows.append(row)
                parts.append(part)
        target = product_of(parts)
        gamma = fit(target.group.order, np.zeros(len(gamma), np.int64))[0]
        if rows:
            gamma[used] = target.group.encode(rows)
    network = replace(network, gamma=gamma, target=target, multiple_of=None)
    if not rules:
        return network, None
    phase, step = zip(*rules.values(), strict=True)
    return network, Lanes(np.array(list(rules)), *fit(max(step), *map(from_ints, (phase, step))))


def _add_rule(rules: dict[int, tuple[int, int]], arc: int, factor: int, part: Residues) -> bool:
    """Join ``factor * x in part`` with the arc's rule, if that leaves one residue."""
    phase, step = rules.get(arc, (0, 1))
    if part.size != 1:
        return False
    count = first_within(factor * step, factor * phase - part.spans[0][0], part.modulus, 0)
    if count is None:
        return False
    rules[arc] = (
        phase + count * step,
        step * (part.modulus // math.gcd(factor * step, part.modulus)),
    )
    return True


def as_congruences(network: Network) -> Network:
    """With one congruence for each multiple, for the engines that know only groups."""
    if network.multiple_of is None:
        return network
    arcs, given = np.flatnonzero(network.multiple_of > 1), network.target
    steps = network.multiple_of[arcs].tolist()
    if math.prod(steps[:64]) * given.group.order > _MOST_ORDER:
        raise TooLargeError(
            f"the algebraic engines take groups of up to {_MOST_ORDER:,} elements, and these "
            "multiples make a larger one; use method='search'"
        )
    target, rows = Lanes(arcs, 0 * arcs, network.multiple_of[arcs]).joined(given, len(network.tail))
    gamma = target.group.encode(given.group.decode(network.gamma) + rows)
    return replace(network, gamma=gamma, target=target, multiple_of=None)
