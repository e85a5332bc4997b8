"""Where a kernel's machine code is kept, and what an entry is tied to.

That is all the code and constants that the kernel reaches, in whichever file.
"""

import enum
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}  # their code is not followed


def folders(function: Callable[..., Any], user_cache: str) -> list[Path]:
    """numba's choices of folder, up to the first that is writable."""
    home = Path(function.__code__.co_filename).absolute().parent
    name = f"{home.name}_{hashlib.sha256(os.fsencode(home)).hexdigest()[:16]}"
    choices = [home / "__pycache__", Path(user_cache, name)]
    if numba.config.CACHE_DIR:
        choices.insert(0, Path(numba.config.CACHE_DIR, name))
    return choices[: next((i for i, at in enumerate(choices, 1) if _is_writable(at)), None)]


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def stamp(function: Callable[..., Any], options: dict[str, Any]) -> str:
    parts = _describe((function, sorted(options.items())), set())
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def key(signature: Any, processor: Any) -> str:
    machine = processor, numba.config.BOUNDSCHECK, np.__version__
    return repr(([_spell(kind) for kind in signature], machine))


def _spell(kind: Any) -> Any:
    """A numba type. Its own name leaves out the fields of a named tuple, and their order."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    named = repr(getattr(kind, "instance_class", "")), getattr(kind, "fields", ())
    return *named, *map(_spell, kind)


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
