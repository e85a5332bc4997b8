"""Kernels with one body and two widths: compiled on int64, interpreted on Python integers.

numba's cache watches only a kernel's own file, so a kernel and its helpers share a file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])
_FUSED = {"contract", "nsz"}


class Kernel:
    """Runs compiled, unless an argument is an array of Python integers."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function = function
        self.__doc__ = function.__doc__
        options.update(nogil=True, error_model="numpy")
        try:
            self.compiled = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # no writable cache directory
            self.compiled = numba.njit(**options)(function)

    def __call__(self, *args: Any) -> Any:
        return self.function(*args) if is_wide(args) else self.compiled(*args)

    def prepare(self, args: tuple[Any, ...]) -> None:
        """Compile or load now, so that Ctrl-C can reach the compiler."""
        if not is_wide(args) and not getattr(self.compiled, "signatures", True):
            self.compiled.compile(tuple(numba.typeof(arg) for arg in args))


def is_wide(args: tuple[Any, ...]) -> bool:
    for arg in args:  # noqa: SIM110 (a generator would double the cost of a small kernel call)
        if type(arg) is np.ndarray and arg.dtype.hasobject:
            return True
    return False


def kernel(function: Callable[..., Any]) -> Kernel:
    return Kernel(function)


def fused_kernel(function: Callable[..., Any]) -> Kernel:
    """A kernel on doubles that hold exact integers, where fused multiply-adds are harmless."""
    return Kernel(function, fastmath=_FUSED)


def helper(function: F) -> F:
    """A plain function that kernels can call, in either width."""
    return cast(F, register_jitable(error_model="numpy")(function))


def fused_helper(function: F) -> F:
    return cast(F, register_jitable(error_model="numpy", fastmath=_FUSED)(function))
