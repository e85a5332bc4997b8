"""The samples reach every kernel, and each kernel has the same outcome interpreted and compiled."""

import itertools
import pkgutil
from collections import Counter
from importlib import import_module

import numpy as np
import pytest

import cctugraph
from cctugraph import warmup
from cctugraph.kernels import interpreter, jit, machine

from oracles import EXAMPLES
from suites.first_run import COMMANDS

CALLS, LOOKS = 12, 100  # how many calls of a kernel to compare, and how far to interpret each
UNSET = 0xA5  # each byte of a new array, so that entries which a kernel never set can be left out


class TooLong(Exception):
    pass


def kernels():
    for module in pkgutil.walk_packages(cctugraph.__path__, "cctugraph."):
        if module.name != "cctugraph.__main__":
            import_module(module.name)
    return [kernel for kernel in jit.KERNELS if kernel.name.startswith("cctugraph.")]


def marked(make):
    def empty(*args, **options):
        array = make(*args, **options)
        array[...] = np.frombuffer(bytes([UNSET]) * array.itemsize, array.dtype)[0]
        return array

    return empty


def leaves(value):
    if isinstance(value, tuple | list):
        return [leaf for item in value for leaf in leaves(item)]
    return [value]


def snapshot(value):
    return [leaf.copy() if isinstance(leaf, np.ndarray) else leaf for leaf in leaves(value)]


def agree(interpreted, compiled):
    if not isinstance(interpreted, np.ndarray):
        return type(interpreted) is type(compiled) and interpreted == compiled
    if (interpreted.dtype, interpreted.shape) != (compiled.dtype, compiled.shape):
        return False
    unset = marked(np.empty)(1, interpreted.dtype)[0]
    return bool(((interpreted == compiled) | (interpreted == unset)).all())


def rehearse(kernel, args):
    """The interpreter's value and writes. The arguments are put back."""
    before, looks = snapshot(args), itertools.count()

    def watch():
        if next(looks) > LOOKS:
            raise TooLong

    outcome = snapshot((interpreter.interpret(kernel.function, args, watch), args))
    for leaf, old in zip(leaves(args), before, strict=True):
        if isinstance(leaf, np.ndarray) and leaf.flags.writeable:
            leaf[...] = old
    return outcome


@pytest.fixture(scope="module")
def record():
    """One run of `fill_cache`: the calls of each kernel, the faults, and the progress reports."""
    calls, faults, reports, runner = Counter(), set(), [], jit.Kernel.runner

    def compare(kernel, args):
        try:
            expected = rehearse(kernel, args)
        except TooLong:
            expected = None
        except machine.Doubt as doubt:
            faults.add(f"{kernel.name} cannot be interpreted: {doubt}")
            expected = None
        kernel.compile(tuple(map(jit.numba.typeof, args))).result()
        value = kernel.compiled(*args)
        if expected is not None:
            found = leaves((value, args))
            if len(found) != len(expected) or not all(map(agree, expected, found)):
                faults.add(f"{kernel.name} has another outcome when interpreted")
        return value

    def spy(kernel, args):
        if not jit.is_wide(args):
            calls[kernel] += 1
            if calls[kernel] <= CALLS or calls[kernel].bit_count() == 1:
                return lambda *args: compare(kernel, args)
        return runner(kernel, args)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jit.Kernel, "runner", spy)
        for make in (np.empty, np.empty_like):
            patch.setitem(machine.FUNCTIONS, make, marked(make))
        interpreter._translated.cache_clear()
        warmup.fill_cache(reports.append)
    interpreter._translated.cache_clear()
    return calls, faults, reports


pytestmark = pytest.mark.timeout(900)  # on an empty cache, this compiles everything


def test_the_samples_reach_every_kernel(record):
    calls, _, reports = record
    missed = [kernel.name for kernel in kernels() if not calls[kernel]]
    assert not missed, f"add a sample to cctugraph/warmup/samples/ for: {', '.join(missed)}"
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions) and fractions[0] < fractions[-1]


def test_each_kernel_has_one_outcome(record):
    assert not record[1], "\n".join(sorted(record[1]))


def test_the_interpreter_knows_all_that_kernels_call():
    kernels()
    gaps = [
        f"{function.__module__}.{function.__name__}: {value.args[0]}"
        for function in interpreter._sources
        if function.__module__.startswith("cctugraph.")
        for way in (interpreter._Translator, interpreter._Widener)
        for value in interpreter._translated(function, way).__globals__.values()
        if getattr(value, "func", None) is interpreter._doubt
    ]
    assert not gaps, "\n".join(["add these to the tables in cctugraph/kernels/machine.py:", *gaps])


@pytest.mark.parametrize("command", [c for c in COMMANDS if not c.startswith("verify")])
def test_the_examples_need_no_compiler(command, run, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    expected = run(*command.split())[:2]
    monkeypatch.setattr(jit.Kernel, "compile", lambda kernel, _: pytest.fail(kernel.name))
    with jit.running("interpreted"):
        assert run(*command.split())[:2] == expected and expected[0] == 0


def test_a_cache_that_cannot_be_written_is_an_error(monkeypatch):
    monkeypatch.setattr(warmup, "SAMPLES", warmup.SAMPLES[:1])
    monkeypatch.setattr(jit.KernelCache, "holds", lambda *args: False)
    with pytest.raises(OSError, match="NUMBA_CACHE_DIR"):
        warmup.fill_cache()
