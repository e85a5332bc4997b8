"""The arithmetic of compiled kernels, in Python.

numba widens every integer to 64 bits before it computes, while NumPy's scalars stay narrow.
Unsigned integers wrap there, but what follows a signed overflow is up to the optimiser. For that,
and where numba's value would depend on a type that it infers, these functions raise `Doubt`.
"""

import heapq
import math
import operator
from collections.abc import Callable
from operator import index
from typing import Any

import numpy as np

Operation = Callable[[Any, Any], Any]

LOW, HIGH = -(2**63), 2**63 - 1
_SIGNED = frozenset({int, np.int8, np.int16, np.int32, np.int64, np.longlong})
_UNSIGNED = frozenset({np.uint8, np.uint16, np.uint32, np.uint64, np.ulonglong})
_BOOLEAN = frozenset({bool, np.bool_})
INTEGER = _SIGNED | _UNSIGNED | _BOOLEAN
_DOUBLE = frozenset({float, np.float64})
_REAL = INTEGER | _DOUBLE
_BITWISE = (operator.and_, operator.or_, operator.xor)
_SHIFTS = (operator.lshift, operator.rshift)


class Doubt(Exception):
    """Only the compiled kernel can tell what comes next."""


def _signed(value: int) -> int:
    if not LOW <= value <= HIGH:
        raise Doubt("int64 overflows")
    return value


def _on_integers(operation: Operation, a: Any, b: Any) -> Any:
    x, y = int(a), int(b)
    if operation is operator.truediv:
        return float(x) / float(y)
    if operation in _BITWISE and type(a) in _BOOLEAN and type(b) in _BOOLEAN:
        return bool(operation(x, y))
    if operation in (*_SHIFTS, operator.pow) and not 0 <= y < 64:
        raise Doubt(f"a shift or a power of {y}")
    value = operation(x, y)
    if type(a) in _UNSIGNED and (type(b) in _UNSIGNED or operation in _SHIFTS):
        if value < 0 or (value > HIGH and a.itemsize < 8):  # either may be held as signed
            raise Doubt("unsigned integers wrap")
        return np.uint64(value % 2**64)
    if x > HIGH or y > HIGH:
        raise Doubt("a large unsigned integer meets a signed one")
    return _signed(value)


def _on_others(operation: Operation, a: Any, b: Any) -> Any:
    if type(a) in _REAL and type(b) in _REAL and operation is not operator.pow:
        return operation(float(a), float(b))
    if type(a) in _REAL and type(b) is int and b == 2:  # other powers round in other ways
        return float(a) * float(a)
    if type(a) is np.ndarray or type(b) is np.ndarray:  # NumPy would narrow a Python integer
        return operation(*(np.int64(x) if type(x) is int else x for x in (a, b)))
    if isinstance(a, tuple | list):
        return operation(a, b)
    raise Doubt(f"{operation.__name__} of {type(a).__name__} and {type(b).__name__}")


def _in_general(operation: Operation, a: Any, b: Any) -> Any:
    if type(a) in INTEGER and type(b) in INTEGER:
        return _on_integers(operation, a, b)
    return _on_others(operation, a, b)


def _binary(name: str) -> tuple[Operation, Operation]:
    """The operator, and its form as in ``a += b``. The common types take a short cut."""
    operation, in_place = getattr(operator, f"__{name}__"), getattr(operator, f"__i{name}__")
    signed = frozenset() if name in ("truediv", "pow") else _SIGNED
    doubles = frozenset() if name == "pow" else _DOUBLE
    word = np.uint64 if name in ("and", "or", "xor", "mod") else None

    def apply(a: Any, b: Any) -> Any:
        left, right = type(a), type(b)
        if left in signed and right in signed:
            value = operation(a if left is int else index(a), b if right is int else index(b))
            return value if LOW <= value <= HIGH else _signed(value)
        if left is right is word or (left in doubles and right in doubles):
            return operation(a, b)
        if left is right is np.uint64 and name in ("add", "sub"):
            if (value := operation(index(a), index(b))) >= 0:
                return np.uint64(value % 2**64)
        return _in_general(operation, a, b)

    def shift(a: Any, b: Any) -> Any:
        if type(a) is type(b) is np.uint64 and index(b) < 64:
            return operation(a, b)
        if type(a) in _SIGNED and type(b) is int and 0 <= b < 64:
            return _signed(operation(index(a), b))
        return _in_general(operation, a, b)

    plain = shift if operation in _SHIFTS else apply

    def update(a: Any, b: Any) -> Any:
        return in_place(a, b) if type(a) is np.ndarray or type(a) is list else plain(a, b)

    return plain, update


def _unary(operation: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def apply(a: Any) -> Any:
        if type(a) is np.uint64 or (type(a) is int and a != LOW):
            return operation(a)
        if type(a) in _SIGNED:
            bits = 8 * getattr(a, "itemsize", 8)
            if operation is not operator.invert and int(a) == -(1 << bits - 1):
                raise Doubt("the least integer has no negative")
            return operation(int(a))
        if type(a) in _BOOLEAN and operation is not abs:
            return not a if operation is operator.invert else operation(int(a))
        if type(a) in _UNSIGNED and operation is not abs and a.itemsize < 8:
            raise Doubt("unsigned integers wrap")
        return operation(a)

    return apply


# By the names of their classes in `ast`.
BINARY = {
    "Add": _binary("add"),
    "Sub": _binary("sub"),
    "Mult": _binary("mul"),
    "Div": _binary("truediv"),
    "FloorDiv": _binary("floordiv"),
    "Mod": _binary("mod"),
    "Pow": _binary("pow"),
    "LShift": _binary("lshift"),
    "RShift": _binary("rshift"),
    "BitAnd": _binary("and"),
    "BitOr": _binary("or"),
    "BitXor": _binary("xor"),
}
UNARY = {"USub": _unary(operator.neg), "Invert": _unary(operator.invert)}


def constant(value: Any) -> Any:
    return np.uint64(value) if type(value) is int and value > HIGH else value


def _int(value: Any) -> Any:
    if type(value) in _UNSIGNED:
        return value
    return _signed(int(value))


def _divmod(a: Any, b: Any) -> tuple[Any, Any]:
    return BINARY["FloorDiv"][0](a, b), BINARY["Mod"][0](a, b)


def _sum(values: Any, *args: Any, **options: Any) -> Any:
    if values.dtype.kind == "f":
        raise Doubt("NumPy adds floats in another order")
    return values.sum(*args, **options)


def _argsort(values: Any, kind: str = "quicksort") -> Any:
    if kind == "quicksort":
        raise Doubt('NumPy and numba order ties alike only with kind="mergesort"')
    return np.argsort(values, kind="stable")


def _cast(kind: Any) -> Callable[[Any], Any]:
    """NumPy refuses a Python integer that does not fit, where compiled code wraps it."""
    small = [kind(value) for value in range(128)]

    def cast(value: Any) -> Any:
        if type(value) is not int:
            return kind(value)
        return small[value] if 0 <= value < 128 else kind(np.int64(value))

    return cast


_SAME_IN_NUMPY = """
    abs all any append arange argmax argmin array array_equal asarray ascontiguousarray bincount
    bool_ ceil concatenate copy count_nonzero cumsum diff empty empty_like eye flatnonzero float64
    floor full full_like gcd iinfo isfinite isinf isnan max maximum min minimum nonzero ones
    ones_like repeat rint searchsorted sign sort sqrt unique where zeros zeros_like
"""
_SAME_ON_OBJECTS = """
    all any append argmax argmin astype clear copy cumsum extend fill flatten get insert items keys
    max min nonzero pop ravel reshape reverse sort transpose values view
"""
_SAME: tuple[Any, ...] = (
    *(all, any, bool, enumerate, float, len, list, max, min, range, round, zip),
    *(math.ceil, math.floor, math.gcd, math.isfinite, math.isinf, math.log, math.log2, math.sqrt),
    *(heapq.heapify, heapq.heappop, heapq.heappush, heapq.heappushpop, heapq.heapreplace),
    *(getattr(np, name) for name in _SAME_IN_NUMPY.split()),
)
# What stands in for each function and method that a kernel may call. Any other is a `Doubt`.
FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{function: function for function in _SAME},
    **{kind: _cast(kind) for kind in (_SIGNED | _UNSIGNED) - {int}},
    abs: _unary(abs),
    int: _int,
    divmod: _divmod,
    np.sum: _sum,
    np.argsort: _argsort,
}
METHODS = {"sum": _sum, "argsort": _argsort}
SAME_METHODS = frozenset(_SAME_ON_OBJECTS.split())
