"""Shorten a sum in a group to at most |G| - |R| terms, in time polynomial in log |G|."""

from typing import NamedTuple

from ...core.numbers import from_ints
from ...groups.congruence import Target, first_within
from ...groups.group import Group
from ...groups.products import listed


def shorten(counts: list[int], steps: list[int], target: Target) -> list[int]:
    """Smaller counts of the steps whose sum is still in the target. The given sum must be.

    Walk through the terms and erase every loop, so that all partial sums differ; then stop at the
    first one in the target. The earlier ones lie outside it, so they are at most |G| - |R|.
    """
    group, runs, here = target.group, [], 0
    for count, step in zip(counts, steps, strict=True):
        runs.append(_Run(here, step, count % group.order_of(step)))
        here = group.plus(here, step, count)
    kept, k, done = [0] * len(runs), 0, 0  # the walk stands after `done` terms of run k
    while k < len(runs):
        start, step, count = runs[k]
        here, length, after = group.plus(start, step, done), count - done, (k + 1, 0)
        for later in range(k + 1, len(runs)):
            meeting = _meeting(here, step, runs[later], group)
            if meeting is not None and meeting[0] <= length:
                length, after = meeting[0], (later, meeting[1])
        hit = target.minus(here).first_multiple(step)
        if hit is not None and hit <= length:
            kept[k] = hit
            break
        kept[k], (k, done) = length, after
    return kept


class _Run(NamedTuple):
    """The partial sums ``start + t * step``, for t from 0 to `length`."""

    start: int
    step: int
    length: int


def _meeting(here: int, step: int, run: _Run, group: Group) -> tuple[int, int] | None:
    """The least s, with its t, such that ``here + s * step`` is the run's partial sum t."""
    gap = group.plus(run.start, here, -1)
    quotient, (gap_there, step_there) = _beside(run.step, [gap, step], group)
    if (first := _logarithm(gap_there, step_there, quotient)) is None:
        return None
    # From there on, every `period` steps are back among the multiples of the run's step.
    period, order = quotient.order_of(step_there), group.order_of(run.step)
    offset = _logarithm(group.plus(group.plus(0, gap, -1), step, first), run.step, group)
    slope = _logarithm(group.plus(0, step, period), run.step, group)
    assert offset is not None and slope is not None
    rounds = first_within(slope, offset, order, run.length)
    return None if rounds is None else (first + rounds * period, (offset + rounds * slope) % order)


def _beside(free: int, codes: list[int], group: Group) -> tuple[Group, list[int]]:
    """The quotient by the multiples of `free`, and the codes in it."""
    reduced = listed(group, [0]).without(from_ints([free]))
    assert reduced is not None
    return reduced[1].group, reduced[0](from_ints(codes)).tolist()


def _logarithm(code: int, step: int, group: Group) -> int | None:
    return listed(group, [code]).first_multiple(step)
