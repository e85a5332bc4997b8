"""Exact integers in arrays: int64 while values stay under `NARROW`, Python integers beyond."""

import math
import numbers
import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from .decimals import shortest_decimals
from .errors import InputError

Array = npt.NDArray[Any]
Exact = int | Fraction
Place = Callable[[int], str]  # names entry i in a message, such as "arc 3 (a -> b): cost"

NARROW = 2**62  # the sum of two narrow values still fits in int64
_SHORT = 8000  # up to this length `argmax` is quicker than `max`, which is slow to start


class Limits(NamedTuple):
    """Lower or upper bounds, some of them absent. `values` is 0 where `finite` is false."""

    values: Array
    finite: Array

    @classmethod
    def of(cls, values: Array) -> "Limits":
        return cls(values, np.ones(len(values), bool))

    @classmethod
    def absent(cls, size: int) -> "Limits":
        return cls(np.zeros(size, np.int64), np.zeros(size, bool))

    @classmethod
    def join(cls, *parts: "Limits") -> "Limits":
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    def take(self, index: Any) -> "Limits":
        return Limits(self.values[index], self.finite[index])

    def minus(self, amount: Array) -> "Limits":
        values = self.values - amount
        values[~self.finite] = 0
        return Limits(compact(values), self.finite)

    def clip(self, radius: int, sign: int) -> Array:
        """The bounds, cut to [-radius, radius]; an absent one becomes ``sign * radius``."""
        (values,) = fit(max(radius, magnitude(self.values)), self.values)
        values = np.minimum(np.maximum(values, -radius), radius)
        values[~self.finite] = sign * radius
        return compact(values)


def magnitude(values: Array) -> int:
    if values.size > _SHORT:
        return max(int(values.max()), -int(values.min()))
    if values.size:
        return max(int(values.item(values.argmax())), -int(values.item(values.argmin())))
    return 0


def fit(bound: int, *arrays: Array) -> list[Array]:
    """The arrays, in a type that holds every value up to `bound`."""
    return [a.astype(np.int64 if bound < NARROW else object, copy=False) for a in arrays]


def compact(values: Array) -> Array:
    return fit(magnitude(values), values)[0]


def times(a: Array, b: Array | int) -> Array:
    """The exact entrywise product."""
    left, right = magnitude(a), abs(b) if isinstance(b, int) else magnitude(b)
    (a,) = fit(max(left * right, left, right), a)
    return a * b


def total(values: Array) -> int:
    return int(fit(magnitude(values) * values.size, values)[0].sum())


def dot(a: Array, b: Array) -> int:
    if a.dtype != object and b.dtype != object and magnitude(a) * magnitude(b) * len(a) < NARROW:
        return int(a @ b)
    both = np.flatnonzero((a != 0) & (b != 0))
    return sum(map(int.__mul__, a[both].tolist(), b[both].tolist()))


def modulo(values: Array, modulus: int) -> Array:
    if values.dtype == object or modulus >= NARROW:
        return fit(modulus, values.astype(object) % modulus)[0]
    return values % modulus


def signed(residues: Array, modulus: int) -> Array:
    """Each residue as the integer nearest to 0."""
    return np.where(2 * residues > modulus, residues - modulus, residues)


def sum_by(index: Array, values: Array, size: int) -> Array:
    """Entry i is the exact sum of the values whose index is i."""
    (values,) = fit(magnitude(values) * len(values), values)
    sums = np.zeros(size, values.dtype)
    np.add.at(sums, index, values)
    return sums if sums.dtype != object else compact(sums)


def from_ints(values: Any) -> Array:
    """An array of the given Python integers."""
    return compact(np.array(values, dtype=object))


def ratio(numerator: Exact, denominator: int) -> Exact:
    value = Fraction(numerator, denominator)
    return value.numerator if value.denominator == 1 else value


def exact(value: Any) -> Exact | None:
    """A finite number as an int or Fraction, else None. A float means its shortest decimal."""
    if isinstance(value, np.timedelta64):  # NumPy calls it an integer, but its unit is arbitrary
        return None
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, numbers.Rational):
        return ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return ratio(*value.as_integer_ratio()) if value.is_finite() else None
    if isinstance(value, float | np.floating) and math.isfinite(value):
        return int(value) if value == int(value) else Fraction(str(value))
    return None


def integer(value: Any, name: str) -> int:
    number = exact(value)
    if not isinstance(number, int):
        raise InputError(f"{name} {_show(value)} is not an integer")
    return number


def rationals(values: Any, place: Place) -> tuple[Array, int]:
    """Integers and their common denominator."""
    quick = _read_quickly(values)
    if quick is not None:
        return quick
    read = []
    for i, value in enumerate(values):
        number = exact(value)
        if number is None:
            problem = "is missing" if value is None else f"{_show(value)} is not a finite number"
            raise InputError(f"{place(i)} {problem}")
        read.append(number)
    scale = math.lcm(*{number.denominator for number in read})
    return from_ints([v.numerator * (scale // v.denominator) for v in read]), scale


def integers(values: Any, place: Place) -> Array:
    scaled, scale = rationals(values, place)
    if scale != 1:
        i = int(np.flatnonzero(modulo(scaled, scale))[0])
        raise InputError(f"{place(i)} {_show(values[i])} is not an integer")
    return scaled


def split_unlimited(values: Any, sign: int) -> tuple[Any, Array]:
    """The values with 0 for None and for ``sign * inf``, and the mask of the others."""
    if isinstance(values := packed(values), np.ndarray) and values.dtype.kind in "iub":
        return values, np.ones(len(values), bool)
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        finite = values != sign * math.inf
        return np.where(finite, values, values.dtype.type(0)), finite
    unlimited = sign * math.inf
    if set(map(type, values)) <= {int, float, type(None)}:
        given = np.array(values, object)
        finite = np.not_equal(given, None) & (given != unlimited)  # type: ignore[call-overload]
        return np.where(finite, given, 0).tolist(), finite
    mask = [
        not (v is None or (isinstance(v, float | np.floating | Decimal) and v == unlimited))
        for v in values
    ]
    return [v if keep else 0 for v, keep in zip(values, mask, strict=True)], np.array(mask, bool)


def limits(values: Any, place: Place, sign: int) -> Limits:
    """Integer upper (`sign` 1) or lower (-1) bounds."""
    values, finite = split_unlimited(values, sign)
    return Limits(integers(values, place), finite)


def spread(data: Any, size: int, name: str, items: str) -> Any:
    """A sequence of `size` values, from a sequence or from one value for all."""
    if data is None or isinstance(data, numbers.Number | np.bool_):
        return np.full(size, data) if type(data) is int and abs(data) < NARROW else [data] * size
    if isinstance(data, str | bytes | Mapping | set | frozenset):
        raise InputError(f"{name} must be a number or a sequence, not a {type(data).__name__}")
    if np.ma.is_masked(data) or hasattr(getattr(data, "dtype", None), "na_value"):
        data = data.tolist()  # an array would lose the mask, or round integers beside a gap
    elif hasattr(data, "__array__"):
        data = np.asarray(data)
        if data.ndim == 0:
            return spread(data[()], size, name, items)
        if data.ndim != 1:
            raise InputError(f"{name} must have one dimension, not shape {data.shape}")
    elif not isinstance(data, list):
        try:
            data = list(data)
        except TypeError:
            raise InputError(f"{name} must be a number or a sequence, not {data!r}") from None
    if len(data) != size:
        raise InputError(f"{name} has {len(data)} values for {size} {items}")
    return data


def packed(values: Any) -> Any:
    """A list of machine integers, or of floats, as an array to read. Anything else stays."""
    if isinstance(values, np.ndarray) and values.dtype != object:
        return values
    if type(values) is list:
        with suppress(TypeError, ValueError):  # small numbers read twice as fast as bytes
            return np.frombuffer(bytearray(values), np.uint8).astype(np.int64)
    try:
        return np.frombuffer(struct.Struct(f"{len(values)}q").pack(*values), np.int64)
    except (struct.error, TypeError, OverflowError):
        kinds = set(map(type, values))
    if not kinds <= {int, float, np.float64} or kinds == {int}:
        return values
    if int in kinds and any(type(v) is int and abs(v) >= 2**53 for v in values):
        return values
    return np.array(values, float)


def _read_quickly(values: Any) -> tuple[Array, int] | None:
    """The common cases without a Python loop: machine integers, and doubles."""
    if not isinstance(values := packed(values), np.ndarray):
        return None
    if values.dtype.kind in "iub":
        return compact(values).copy(), 1
    if values.dtype == np.float64 and (np.abs(values) < 1e15).all():
        for scale in (10**digits for digits in range(7)):
            scaled = np.rint(values * scale)
            # Under 15 digits, only one decimal rounds to a given double.
            if (scaled / scale == values).all() and (np.abs(scaled) < 1e15).all():
                return scaled.astype(np.int64), scale
        digits, places = shortest_decimals(values)
        most = int(places.max())
        scaled = digits * np.array([10 ** (most - k) for k in range(most + 1)], object)[places]
        common = math.gcd(10**most, *scaled.tolist())
        return compact(scaled // common if common > 1 else scaled), 10**most // common
    return None


def _show(value: Any) -> str:
    return str(value) if isinstance(value, numbers.Number) else repr(value)
