"""The cache of compiled kernels notices changes, and survives damage."""

import errno
import importlib
import re
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from cctugraph.kernels import cache as kernel_cache
from cctugraph.kernels import internals

FAR = """
from cctugraph.kernels.jit import helper
STEP = {step}
@helper
def inner(x):
    return x * {factor}
@helper
def outer(x):
    return inner(x)
"""
NEAR = """
from cctugraph.kernels.jit import kernel
import far
from far import STEP
@kernel
def apply(values):
    return far.outer(values[0]) + STEP
"""


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Import a kernel afresh and call it: the value, and whether the cache had its code."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "near.py").write_text(NEAR)

    def call(factor=2, step=1, values=(10,)):
        (tmp_path / "far.py").write_text(FAR.format(factor=factor, step=step))
        importlib.invalidate_caches()
        apply = importlib.import_module("near").apply
        try:
            return apply(np.array(values, np.int64)), bool(apply.compiled.stats.cache_hits)
        finally:
            del sys.modules["near"], sys.modules["far"]

    return call


def test_a_change_in_another_file_is_seen(call):
    assert [call(), call()] == [(21, False), (21, True)]
    assert [call(3), call(3, 5), call(3, 5)] == [(31, False), (35, False), (35, True)]


def _flip_a_byte(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(call, tmp_path, suffix):
    call()
    for damage in (lambda data: b"", lambda data: data[:-20], _flip_a_byte):
        (path,) = (tmp_path / "cache").rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert [call(), call()] == [(21, False), (21, True)]


def test_a_full_disk(call, monkeypatch):
    def refuse(*args):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(internals.IndexDataCacheFile, "_open_for_write", refuse)
    assert [call(), call()] == [(21, False)] * 2


def test_a_read_only_cache_is_read_and_the_next_folder_written(call, tmp_path, monkeypatch):
    call()
    writable = kernel_cache._is_writable
    monkeypatch.setattr(
        kernel_cache, "_is_writable", lambda at: at.parent.name != "cache" and writable(at)
    )
    assert [call(), call(3), call(3)] == [(21, True), (31, False), (31, True)]
    assert list((tmp_path / "__pycache__").glob("*.nbc"))


WITHOUT_AN_INTERNAL = """
import numba.core.caching, numpy
del numba.core.caching.IndexDataCacheFile
from cctugraph.kernels import jit
@jit.lean_helper
def first(values):
    return values[0]
@jit.kernel
def double(values):
    return 2 * first(values)
print(double(numpy.array([4])), len(double.signatures))
with jit.running("compiled"):
    print(double(numpy.array([5])), double(numpy.array([0.5])), len(double.signatures))
"""


def test_without_numbas_internals_kernels_are_plain_njit(tmp_path, monkeypatch):
    monkeypatch.delenv("CCTUGRAPH_KERNELS", raising=False)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (script := tmp_path / "script.py").write_text(WITHOUT_AN_INTERNAL)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.stdout == "8 0\n10 1.0 2\n" and "no kernel is cached" in done.stderr
    assert not list(tmp_path.rglob("*.nb?"))


def test_one_file_holds_numbas_internals():
    files = Path(internals.__file__).parents[1].rglob("*.py")
    inner = re.compile(r"numba\.(core|misc|np|cpython)\b|\b_nrt\b")
    found = {path.name for path in files if inner.search(path.read_text("utf-8"))}
    assert found == {"internals.py"}


def test_code_without_bounds_checks_does_not_stand_in_for_code_with_them(call, monkeypatch):
    for checked in (0, 1):
        monkeypatch.setattr(numba.config, "BOUNDSCHECK", checked)
        assert call() == (21, False)
    with pytest.raises(IndexError):
        call(values=[])
