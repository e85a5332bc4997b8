"""A caller's `gamma`, `modulus` and `residue`, read as one constraint in a group."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.numbers import Array, fit, from_ints, integer
from .congruence import ANY_RESIDUE, Residues, Target
from .group import Group
from .products import listed, product_of

_MOST_LISTED = 10**7


@dataclass(frozen=True, init=False)
class _Choice:
    values: tuple[Any, ...]

    def __init__(self, values: Iterable[Any]) -> None:
        if not is_collection(values):
            raise InputError(f"{type(self).__name__} takes a collection, not {values!r}")
        items = (tuple(value) if is_collection(value) else value for value in values)
        object.__setattr__(self, "values", tuple(items))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({list(self.values)!r})"


class AnyOf(_Choice):
    """As `residue`: allow these tuples, with one entry for each modulus; or these integers."""


class AnyBut(_Choice):
    """As `residue`: allow all but these tuples, with one entry for each modulus; or integers."""


Modulus = int | Iterable[int] | None
Residue = int | Iterable[int | Iterable[int]] | AnyOf | AnyBut | None


def read_congruence(
    gamma: Any,
    modulus: Any,
    residue: Any,
    read: Callable[[Any, str], Array],
    default: int | None = None,
) -> tuple[Array, Target]:
    """The codes of gamma, and the target. ``read(data, role)`` reads the integers of one gamma.

    A gamma of None stands for `default`.
    """
    if modulus is None and gamma is not None:
        raise InputError("gamma needs a modulus and a residue")
    several = is_collection(modulus)
    modulus = _listed(modulus, "modulus") if several else modulus
    target = read_target(modulus, residue)
    if gamma is None:
        if default is None and target.group.order > 1:
            raise InputError("a modulus over 1 needs a gamma")
        gamma = default or 0
    if not several:
        return read(gamma, "gamma"), target
    if isinstance(gamma, numbers.Number):
        items = [gamma] * len(modulus)
    elif hasattr(gamma, "tocsr"):
        items = list(gamma.toarray())
    else:
        items = _listed(gamma, "with several moduli, gamma")
    _require_one_each(items, modulus, "gamma")
    rows = [read(item, f"gamma {i}") for i, item in enumerate(items or [0])]
    return rows[0] if len(rows) == 1 else target.group.encode(rows), target


def read_moduli(modulus: Any) -> list[int]:
    given = _listed(modulus, "modulus") if is_collection(modulus) else [modulus]
    moduli = [integer(value, "modulus") for value in given]
    if moduli and min(moduli) < 1:
        raise InputError(f"modulus must be at least 1, not {min(moduli)}")
    return moduli


def read_target(modulus: Any, residue: Any) -> Target:
    if modulus is None:
        if residue is not None:
            raise InputError("residue needs a modulus")
        return ANY_RESIDUE
    moduli = read_moduli(modulus)
    if residue is None:
        if max(moduli, default=1) > 1:
            raise InputError("a modulus over 1 needs a residue")
        return product_of([ANY_RESIDUE] * len(moduli))
    if isinstance(residue, _Choice):
        return _read_choice(moduli, residue)
    if not is_collection(modulus):
        return _read_residues(moduli[0], residue, "residue")
    items = _listed(residue, "with several moduli, residue")
    _require_one_each(items, moduli, "residue")
    pairs = enumerate(zip(moduli, items, strict=True))
    return product_of([_read_residues(m, item, f"residue {i}:") for i, (m, item) in pairs])


def _read_residues(modulus: int, residue: Any, name: str) -> Residues:
    if isinstance(residue, _Choice):
        return _read_choice([modulus], residue).cyclic
    if isinstance(residue, range) and abs(residue.step) == 1 and residue:
        first, last = sorted((residue[0], residue[-1]))
        return Target.of_spans(modulus, [(first, last + 1)])
    if isinstance(residue, range) and residue:
        residue = residue[: modulus // math.gcd(residue.step, modulus)]  # then it repeats
        if residue[_MOST_LISTED:]:
            raise InputError(f"residue: a range with a step may hold {_MOST_LISTED:,} values")
        (counts,) = fit((len(residue) + 1) * modulus, np.arange(len(residue)))
        return Target.of(modulus, residue.start % modulus + residue.step % modulus * counts)
    if not is_collection(residue):
        residue = residue.item() if isinstance(residue, np.ndarray) else residue
        return Target.of(modulus, [integer(residue, name)])
    given = residue.tolist() if isinstance(residue, np.ndarray) else list(residue)
    if not (target := Target.of(modulus, _integers(given, name))):
        raise InputError(f"{name.rstrip(':')} is an empty collection; allow at least one residue")
    return target


def _read_choice(moduli: list[int], choice: _Choice) -> Target:
    name, group = type(choice).__name__, Group(tuple(moduli) or (1,))
    tuples = [value if isinstance(value, tuple) else (value,) for value in choice.values]
    for value, digits in zip(choice.values, tuples, strict=True):
        if len(digits) != len(moduli):
            _require_one_each(digits, moduli, f"{name}: {value!r}")
    rows = [_integers([t[i] for t in tuples], f"{name}: residue") for i in range(len(moduli))]
    codes = group.encode(rows).tolist() if rows else [0] * len(tuples)
    if not (target := listed(group, codes, isinstance(choice, AnyBut))):
        raise InputError(f"{name} allows nothing; allow at least one residue")
    return target


def _integers(values: list[Any], name: str) -> Array:
    """Plain integers may be millions, so they are read at once."""
    plain = set(map(type, values)) <= {int}
    return from_ints(values if plain else [integer(value, name) for value in values])


def is_collection(value: Any) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes)
        and getattr(value, "ndim", 1) != 0
    )


def _listed(value: Any, name: str) -> list[Any]:
    if not is_collection(value) or isinstance(value, Mapping | Set):
        raise InputError(f"{name} must be a sequence with an item for each congruence")
    if hasattr(value, "iloc") and value.ndim == 2:  # a DataFrame iterates over its column names
        return [value.iloc[i] for i in range(len(value))]
    return list(np.asarray(value) if isinstance(value, np.matrix) else value)


def _require_one_each(items: Any, moduli: list[Any], name: str) -> None:
    if len(items) != len(moduli):
        raise InputError(
            f"{name} has length {len(items)} and modulus has length {len(moduli)}; "
            "each congruence needs one item"
        )
