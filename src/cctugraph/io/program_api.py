"""Solve the model in an MPS or LP file."""

import numbers
import os
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

from ..core.budget import Progress
from ..core.errors import InputError, InputWarning
from ..core.numbers import Array, integer
from ..core.result import Result
from ..groups.allowed import Modulus, Residue, read_congruence
from .program_gamma import equal_weights, named_weights, whole_weights
from .program_task import task_of
from .read.programs import ProgramFile, read_program_file
from .read.text import read_text


def solve_file(
    path: str | os.PathLike[str],
    *,
    gamma: Any = None,
    modulus: Modulus = None,
    residue: Residue = None,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    encoding: str | None = None,
    maximize: bool | None = None,
    prove: bool = False,
) -> Result:
    """Solve an MPS or CPLEX LP file as `solve` does, with every variable an integer.

    The objective and the bound are in the file's own sense, with its constant, and `by_name`
    gives the file's names. Where the command line prints a note, this warns with `InputWarning`.

    Parameters
    ----------
    gamma
        The name of a row or a variable, "cost", a number for all variables (1 by default), a
        sequence with a weight for each, or a mapping from names to weights. With several moduli,
        one of these for each.
    encoding
        Of the file, where it is not Unicode. The file may be compressed by gzip, bzip2 or xz.
    maximize
        Overrides the file's sense. GLPK and python-mip write MPS files without it.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not a {type(path).__name__}")
    if maximize not in (None, True, False):
        raise InputError(f"maximize must be True, False or None, not {maximize!r}")
    source = read_text(os.fspath(path), encoding)
    try:
        file = read_program_file(source, maximize)
        default = None if modulus is None else 1
        codes, target = read_congruence(
            gamma, modulus, residue, lambda data, role: _weights(file, data, role), default
        )
        task = task_of(file, codes, for_command=False)
        _warn(source.notes)
        return task.solve(
            target,
            method,
            prove,
            time_limit=time_limit,
            rng=rng,
            executor=executor,
            progress=progress,
        )
    finally:
        _warn(source.notes)


def _warn(notes: list[str]) -> None:
    distinct = list(dict.fromkeys(notes))
    notes.clear()
    for note in distinct:
        warnings.warn(note, InputWarning, stacklevel=3)


def _weights(file: ProgramFile, data: Any, role: str) -> Array:
    source = file.written.source
    if isinstance(data, str):
        if (weights := named_weights(file, data)) is None:
            raise source.error(None, f"{role} {data!r} is not a row, a variable or cost")
        return whole_weights(file, weights, role)
    if isinstance(data, numbers.Number) and data != 0:
        return whole_weights(file, equal_weights(file, integer(data, role)), role)
    if isinstance(data, Mapping) or (hasattr(data, "iloc") and data.index.dtype.kind not in "iu"):
        by_name = dict(data.items())
        if len(by_name) < len(data):
            raise source.error(None, f"{role} names a variable twice")
        if unknown := [name for name in by_name if name not in file.written.columns]:
            raise source.error(None, f"{role} names {unknown[0]!r}, which is not a variable")
        data = [by_name.get(name, 0) for name in file.columns]
    return whole_weights(file, data, role)
