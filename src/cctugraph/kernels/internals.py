"""Every use of numba's internals.

If one is absent, kernels are plain `njit` functions, which each process compiles anew: numba's own
cache would miss a change to a helper in another file.
"""

import hashlib
import pickle
import sys
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cached_property
from typing import Any

import numba

from . import cache

try:
    from numba.core import base, codegen, cpu, event
    from numba.core.caching import IndexDataCacheFile
    from numba.core.compiler import CompileResult
    from numba.core.serialize import dumps
    from numba.misc.appdirs import AppDirs

    _ = CompileResult._rebuild, CompileResult._reduce, IndexDataCacheFile._load_index
    _ = base.BaseContext.refresh, codegen.CPUCodegen.magic_tuple, cpu.CPUTargetOptions._nrt
    _ = (_probe := numba.njit(lambda: 0))._cache, _probe._compile_for_args, _probe.targetctx
    PRESENT = True
except (ImportError, AttributeError) as _error:
    PRESENT = False
    if not numba.config.DISABLE_JIT:
        warnings.warn(f"no kernel is cached with numba {numba.__version__}: {_error}", stacklevel=1)

UNCOUNTED = {"_nrt": False} if PRESENT else {}  # the option for code that counts no references


class NotCompiled(Exception):
    """There is no machine code for these arguments yet."""


def _refuse(*args: Any) -> None:
    """In place of numba's own compiling on a call, which would block the caller's thread."""
    raise NotCompiled


def listening(kind: str, on_start: Callable[[], None]) -> AbstractContextManager[Any]:
    """Call back whenever numba starts a "compile", or a "run_pass" of one, on any thread."""
    if not PRESENT:
        return nullcontext()
    methods = {"on_start": lambda *_: on_start(), "on_end": lambda *_: None}
    return event.install_listener(f"numba:{kind}", type("Listener", (event.Listener,), methods)())


class KernelCache:
    """Makes a dispatcher, and stands in for its cache. It touches no file until it is asked to.

    An entry that is damaged or cannot be written is only a miss. A read-only folder is still read.
    """

    cache_path = None  # for a dispatcher's statistics

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._listed: dict[Any, bool] = {}
        self.dispatcher = numba.njit(**options)(function)
        if PRESENT:
            self.dispatcher._cache, self.dispatcher._compile_for_args = self, _refuse

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        key = self._key(signature)
        for files in self._files:
            with suppress(Exception):  # unpickling a damaged file may raise anything
                checksum, payload = files.load(key)
                if checksum == self._checksum(key, payload):
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return
        key, payload = self._key(signature), dumps(result._reduce())
        files, entry = self._files[-1], (self._checksum(key, payload), payload)
        self._listed.clear()
        with suppress(OSError):
            try:
                files.save(key, entry)
            except OSError:
                raise
            except Exception:  # the index is damaged
                files.flush()
                files.save(key, entry)

    def holds(self, signature: Any) -> bool:
        """Whether an index listed this signature when first asked. Much quicker than a load."""
        if signature not in self._listed:
            listed = False
            for files in self._files if PRESENT else ():
                with suppress(Exception):
                    listed |= self._key(signature) in files._load_index()
            self._listed[signature] = listed
        return self._listed.get(signature, False)

    @cached_property
    def _stamp(self) -> str:
        return cache.stamp(self._function, self._options)

    @cached_property
    def _files(self) -> list[Any]:
        module = self._function.__module__.rpartition(".")[2]
        name = f"{module}.{self._function.__name__}.{sys.implementation.cache_tag}"
        folders = cache.folders(self._function, AppDirs("numba", False).user_cache_dir)
        return [IndexDataCacheFile(str(folder), name, self._stamp) for folder in folders]

    def _key(self, signature: Any) -> str:
        return cache.key(signature, self.dispatcher.targetctx.codegen().magic_tuple())

    def _checksum(self, key: str, payload: bytes) -> bytes:
        """It covers the key too: two processes may give one file's name to different entries."""
        return hashlib.sha256(f"{self._stamp}{key}".encode() + payload).digest()
