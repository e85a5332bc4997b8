"""The cache of compiled kernels notices changes, and survives damage."""

import errno
import importlib
import sys

import numba
import numpy as np
import pytest

from cctugraph.kernels import cache as kernel_cache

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

    def call(factor=2, step=1):
        (tmp_path / "far.py").write_text(FAR.format(factor=factor, step=step))
        importlib.invalidate_caches()
        apply = importlib.import_module("near").apply
        value = apply(np.array([10]))
        del sys.modules["near"], sys.modules["far"]
        return value, bool(apply.compiled.stats.cache_hits)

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

    monkeypatch.setattr(kernel_cache.IndexDataCacheFile, "_open_for_write", refuse)
    assert [call(), call()] == [(21, False)] * 2


def test_a_read_only_cache_is_read_and_the_next_folder_written(call, tmp_path, monkeypatch):
    call()
    writable = kernel_cache._is_writable
    monkeypatch.setattr(
        kernel_cache, "_is_writable", lambda at: at.parent.name != "cache" and writable(at)
    )
    assert [call(), call(3), call(3)] == [(21, True), (31, False), (31, True)]
    assert list((tmp_path / "__pycache__").glob("*.nbc"))
