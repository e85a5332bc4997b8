"""A kernel has the same outcome interpreted and compiled, and the choice between the two."""

import itertools
import math
import threading
import time
from typing import NamedTuple

import numpy as np
import pytest

from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.kernels import interpreter, jit
from cctugraph.kernels.jit import helper, kernel
from cctugraph.kernels.machine import Doubt

MIXER = 0x9E3779B97F4A7C15
EDGES = [0, 1, -1, 3, -7, 63, 64, 127, -128, 2**31 - 1, 2**32 - 1, 2**62 + 5, 2**63 - 1, -(2**63)]


def interpreted(function, *args):
    return interpreter.interpret(function.function, args, lambda: None)


@kernel
def _arithmetic(case, left, right):
    a, b = left[0], right[0]
    if case == 0:
        return np.int64(a + b), a + b > 0
    if case == 1:
        return np.int64(a - b), a - b < 0
    if case == 2:
        return np.int64(a * b * 5), a * b < 0
    if case == 3:
        return np.int64(a // b), a / b > 1.5
    if case == 4:
        return np.int64(a % b), a - 1 < 0
    if case == 5:
        return np.int64(a << (b & 63)), a >> (b & 63) < 0
    if case == 6:
        return np.int64(~a ^ b), -a < 0
    return np.int64(abs(a) | b), (a > 0) + (b > 0) == 2


@pytest.mark.parametrize(
    "kinds",
    [("i8", "i8"), ("i1", "i4"), ("u4", "i8"), ("u4", "u4"), ("u8", "u8"), ("u8", "i8")],
    ids="-".join,
)
def test_integers_widen_and_wrap_as_in_compiled_code(kinds):
    agreed = 0
    for case, *pair in itertools.product(range(8), EDGES, EDGES):
        args = case, *(np.array([v]).astype(kind) for v, kind in zip(pair, kinds, strict=True))
        try:
            value = interpreted(_arithmetic, *args)
        except Doubt:
            continue
        assert repr(value) == repr(_arithmetic(*args)), args
        agreed += 1
    assert agreed > 0.5 * 8 * len(EDGES) ** 2


class Pair(NamedTuple):
    keys: np.ndarray
    small: np.ndarray


@helper
def _next(cursor):
    cursor[0] += 1
    return cursor[0]


@kernel
def _medley(pair, seed):
    order, cursor, word = (
        np.argsort(pair.keys, kind="mergesort"),
        np.zeros(1, np.int64),
        np.uint64(seed),
    )
    for i in range(5):
        seed = (seed * 48271 + i) % (2**31 - 1)
        word = (word * MIXER & 2**64 - 1) >> 1
        pair.keys[_next(cursor)] += seed % 1000
    pair.keys[-3:] *= 2
    return order, pair.small + 100, (seed, word, ~(seed > 0), pair.small[0], pair.small.sum() / 2)


def test_ties_hashes_and_the_types_of_results():
    keys = np.random.default_rng(0).integers(0, 4, 200)
    one, other = (Pair(keys.copy(), np.array([100, 90], np.int8)) for _ in range(2))
    with np.printoptions(threshold=1000):
        assert repr((interpreted(_medley, one, 7), one)) == repr((_medley(other, 7), other))


def _count(tally, turns, divisor, stop):
    for _ in range(turns):
        tally[0] = tally[0] + 1 + stop[0]
    return tally[0] // divisor


@pytest.fixture
def count(monkeypatch):
    """A kernel that is in no cache, in a process that has run none."""
    monkeypatch.setattr(jit, "_account", jit._Account())
    monkeypatch.setattr(jit, "_BEFORE_COMPILING", 0.05)
    monkeypatch.setattr(jit.KernelCache, "holds", lambda *args: False)
    function = kernel(_count)

    def call(turns, divisor=1, time_limit=None, progress=None):
        call.tally = np.zeros(1, np.int64)
        budget = Budget(time_limit, progress=progress)
        return budget.run(function, call.tally, turns, divisor, work=1)

    call.compiled = function.compiled
    return call


def test_a_long_loop_of_small_calls_ends_up_compiled(count, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(jit, "_BEFORE_COMPILING", math.inf)
        assert count(10) == 10 and not count.compiled.overloads
    assert any(count(10) == 10 and count.compiled.overloads for _ in range(10**5))


@pytest.mark.parametrize("time_limit", [None, 200])
def test_a_long_call_starts_again_compiled(count, time_limit):
    assert count(10**9, time_limit=time_limit) == 10**9 and count.compiled.overloads


def test_compiled_code_decides_what_is_in_doubt(count):
    assert count(5, divisor=0) == 0 and count.tally[0] == 5 and count.compiled.overloads


def test_a_call_with_a_time_limit_does_not_wait_for_the_compiler(count, monkeypatch):
    release, compile = threading.Event(), count.compiled.compile
    monkeypatch.setattr(count.compiled, "compile", lambda s: release.wait(100) and compile(s))
    monkeypatch.setattr("cctugraph.core.budget._EARLY", 0.001)
    jit._account.seconds = 10
    try:
        assert [count(1000, time_limit=60) for _ in range(5)] == [1000] * 5
        assert jit.is_compiling() and not count.compiled.overloads
    finally:
        release.set()
    while jit.is_compiling():
        time.sleep(0.01)
    assert count.compiled.overloads


def test_the_compiler_rests_while_a_call_is_short_of_time(count, monkeypatch):
    monkeypatch.setattr("cctugraph.core.budget._EARLY", 0)
    monkeypatch.setattr(jit, "_HUSH", math.inf)
    monkeypatch.setattr(jit.KernelCache, "load_overload", lambda *args: None)
    jit._account.seconds = 10
    try:
        assert count(1000, time_limit=60) == 1000
        time.sleep(1)
        assert jit.is_compiling() and not count.compiled.overloads
    finally:
        jit._account.hush_until = 0
    assert count(1000) == 1000 and count.compiled.overloads


def test_the_interpreter_heeds_the_clock_and_undoes_its_writes(count):
    def fail(progress):
        if progress.elapsed > 0.05:
            raise ZeroDivisionError

    with jit.running("interpreted"):
        with pytest.raises(OutOfTime):
            count(10**12, time_limit=0.1)
        assert count.tally[0] == 0
        with pytest.raises(ZeroDivisionError):
            count(10**12, progress=fail)
    assert not count.compiled.overloads
