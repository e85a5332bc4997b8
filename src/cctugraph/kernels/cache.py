"""The disk cache of compiled kernels: numba's files, with three things that numba's cache lacks.

An entry is tied to all the code and constants that its kernel reaches, in whichever file. An entry
that is damaged or cannot be written is only a miss. A folder that is read-only is still read.
"""

import contextlib
import enum
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}  # their code is not followed


class KernelCache(NullCache):
    """Stands in for a numba dispatcher's cache. It touches no file until it is asked to."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._listed: dict[Any, bool] = {}

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        key = _key(signature, context.codegen())
        for folder in self._folders:
            with contextlib.suppress(Exception):  # unpickling a damaged file may raise anything
                checksum, payload = self._files(folder).load(key)
                if checksum == self._checksum(key, payload):
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._folders or result.library.has_dynamic_globals:
            return
        key, payload = _key(signature, result.codegen), dumps(result._reduce())
        files, entry = self._files(self._folders[-1]), (self._checksum(key, payload), payload)
        self._listed.clear()
        with contextlib.suppress(OSError):
            try:
                files.save(key, entry)
            except OSError:
                raise
            except Exception:  # the index is damaged
                files.flush()
                files.save(key, entry)

    def holds(self, signature: Any, context: Any) -> bool:
        """Whether an index listed this signature when first asked. Much quicker than a load."""
        if (listed := self._listed.get(signature)) is None:
            key, listed = _key(signature, context.codegen()), False
            for folder in self._folders:
                with contextlib.suppress(Exception):
                    listed |= key in self._files(folder)._load_index()
            self._listed[signature] = listed
        return listed

    @cached_property
    def _folders(self) -> list[Path]:
        """numba's choices of folder, up to the first that is writable."""
        home = Path(self._function.__code__.co_filename).absolute().parent
        name = f"{home.name}_{hashlib.sha256(os.fsencode(home)).hexdigest()[:16]}"
        choices = [home / "__pycache__", Path(AppDirs("numba", False).user_cache_dir, name)]
        if numba.config.CACHE_DIR:
            choices.insert(0, Path(numba.config.CACHE_DIR, name))
        for count, folder in enumerate(choices, 1):
            if _is_writable(folder):
                return choices[:count]
        return choices

    @cached_property
    def _stamp(self) -> str:
        parts = _describe((self._function, sorted(self._options.items())), set())
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()

    def _files(self, folder: Path) -> Any:
        module = self._function.__module__.rpartition(".")[2]
        name = f"{module}.{self._function.__name__}.{sys.implementation.cache_tag}"
        return IndexDataCacheFile(str(folder), name, self._stamp)

    def _checksum(self, key: str, payload: bytes) -> bytes:
        """It covers the key too: two processes may give one file's name to different entries."""
        return hashlib.sha256(f"{self._stamp}{key}".encode() + payload).digest()


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _key(signature: Any, codegen: Any) -> str:
    machine = codegen.magic_tuple(), numba.config.BOUNDSCHECK, np.__version__
    return repr(([_spell(kind) for kind in signature], machine))


def _spell(kind: Any) -> Any:
    """A numba type. Its own name leaves out the fields of a named tuple, and their order."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    return (
        repr(getattr(kind, "instance_class", "")),
        getattr(kind, "fields", ()),
        *map(_spell, kind),
    )


def _describe(value: Any, seen: set[Any]) -> Iterator[str]:
    """Text that changes whenever the value, or anything that it reaches, compiles differently."""
    value = getattr(value, "__wrapped__", value)
    if isinstance(value, FunctionType) and _is_followed(value.__module__):
        yield f"{value.__module__}.{value.__qualname__}"
        if value not in seen:
            seen.add(value)
            yield from _describe((value.__code__, value.__defaults__, _reached(value)), seen)
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames, value.co_argcount))
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, tuple | list):
        yield f"{type(value).__name__} {getattr(value, '_fields', len(value))}"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, enum.EnumType):
        yield repr(value.__members__)
    elif callable(value) or isinstance(value, ModuleType):
        traits = "__module__", "__name__", "_fields", "_field_defaults"
        yield repr([getattr(value, trait, None) for trait in traits])
    else:
        yield repr(value)


def _is_followed(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES


def _reached(function: FunctionType) -> list[Any]:
    """The globals that a function names, with those that it takes from a module by a dot."""
    names, spaces = list(_names(function.__code__)), [function.__globals__]
    values = [cell.cell_contents for cell in function.__closure__ or ()]
    for space in spaces:
        for value in (space[name] for name in names if name in space):
            values.append(value)
            if isinstance(value, ModuleType) and _is_followed(value.__name__):
                if all(vars(value) is not other for other in spaces):
                    spaces.append(vars(value))
    return values


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
