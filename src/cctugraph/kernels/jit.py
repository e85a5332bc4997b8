"""Kernels: one body that runs compiled, interpreted, or on Python integers.

A process interprets its kernels until that has cost about as much as getting their machine code
would. The value is the same either way, so this is the one choice that may look at a clock.
A kernel may use helpers and constants of any file: `cache` sees a change in each.
"""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from . import interpreter
from .background import in_background
from .internals import UNCOUNTED, KernelCache, NotCompiled, listening
from .machine import Doubt

F = TypeVar("F", bound=Callable[..., Any])
Args = tuple[Any, ...]
Way = Literal["auto", "compiled", "interpreted"]

_FUSED = {"contract", "nsz"}

# Processor seconds in the interpreter: of a process before its first load from the cache, of a
# process before it compiles, and of one solver call before it no longer counts as small.
_BEFORE_LOADING, _BEFORE_COMPILING, _SMALL_CALL = 0.1, 1.5, 3.5
# Bytes of arguments, which the interpreter copies, past which to load or to compile at once.
_BYTES_TO_LOAD, _BYTES_TO_COMPILE = 2**19, 2**26
# Seconds that a call must have left to stand and wait, even on a busy machine. The first load also
# starts numba.
_TO_LOAD, _TO_LOAD_FIRST, _TO_COMPILE = 0.5, 3.0, 300.0
_NAP, _HUSH = 0.002, 0.05  # seconds: between two looks, and that one request halts the compiler


class Clock:
    """What a kernel needs of its caller's `Budget`. This one never runs out."""

    interpreted = 0.0  # seconds

    @property
    def is_early(self) -> bool:
        """Whether so little of the time limit is used that waiting does no harm."""
        return True

    @property
    def remaining(self) -> float:
        return math.inf

    def check(self) -> None:
        pass

    def wait(self, future: "Future[Any]") -> Any:
        return future.result()


class TooWide(Exception):
    """A kernel was given Python integers under `narrow_only`."""


@dataclass
class _Account:
    """The interpreter's record in this process."""

    way: Way = "auto"
    seconds: float = 0.0
    numba_started: bool = False
    hush_until: float = 0.0  # a small call is short of time, so the compiler rests
    too_slow: bool = False  # a call ran out of time all the same, so it rests no more
    backlog: dict[tuple["Kernel", Args], None] = field(default_factory=dict)  # ran interpreted


current_clock: ContextVar[Clock] = ContextVar("clock", default=Clock())  # noqa: B039 (no state)
narrow_only = ContextVar("narrow_only", default=False)  # for a caller that has shorter numbers
KERNELS: list["Kernel"] = []  # of the modules that are imported
_account = _Account("compiled" if os.environ.get("CCTUGRAPH_KERNELS") == "compiled" else "auto")
_compiler = threading.Lock()
_jobs: list[object] = []  # a token for each thread that holds that lock or is about to

if hasattr(os, "register_at_fork"):  # or a child would inherit numba's lock, held for ever
    os.register_at_fork(
        before=_compiler.acquire,
        after_in_parent=_compiler.release,
        after_in_child=_compiler.release,
    )
    os.register_at_fork(after_in_child=_jobs.clear)


class Kernel:
    """Call it like its function. An array of Python integers makes it run as plain Python."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function = function
        self.name = f"{function.__module__}.{function.__name__}"
        self.__doc__ = function.__doc__
        options.update(nogil=True, error_model="numpy")
        KERNELS.append(self)
        interpreter.register(function)
        self._cache = KernelCache(function, options)
        self.compiled = self._cache.dispatcher
        self._has_code = self.compiled is function  # under NUMBA_DISABLE_JIT

    def __call__(self, *args: Any) -> Any:
        try:
            return self.runner(args)(*args)
        except NotCompiled:
            pass
        done, value = self.interpret_or_compile(args, current_clock.get())
        return value if done else self.compiled(*args)

    def runner(self, args: Args) -> Callable[..., Any]:
        """What runs these arguments at once. This or that may raise `NotCompiled`."""
        if is_wide(args):
            if narrow_only.get():
                raise TooWide
            return partial(interpreter.on_python_integers, self.function)
        if not self._has_code or _account.way == "interpreted":
            raise NotCompiled
        return cast(Callable[..., Any], self.compiled)

    def interpret_or_compile(self, args: Args, clock: Clock, flag: Any = None) -> tuple[bool, Any]:
        """True and the value; or False, once `compiled` takes these arguments."""
        attempt = _Attempt(self, args, clock)
        if _account.way != "compiled" and not attempt.is_large():
            try:
                attempt.review()
                return True, interpreter.interpret(self.function, args, attempt.review, flag)
            except (Doubt, _Enough):
                pass
            finally:
                attempt.book()
        attempt.wait_for_code()
        return False, None

    @property
    def signatures(self) -> list[Args]:
        """The types of arguments for which this process has machine code."""
        return list(getattr(self.compiled, "overloads", ()))

    def is_cached(self, signature: Args) -> bool:
        return self._cache.holds(signature)

    def compile(self, signature: Args) -> "Future[None]":
        """Compile or load on another thread.

        The compiler watches no clock, and its callbacks swallow Ctrl-C. It goes on when the caller
        stops waiting, or else runs with a short time limit would never fill the cache.
        """
        _account.backlog.pop((self, signature), None)
        _jobs.append(job := object())
        return in_background(self._compile, signature, job)

    def _compile(self, signature: Args, job: object) -> None:
        try:
            with _compiler, listening("run_pass", partial(_brake, threading.get_ident())):
                self.compiled.compile(signature)
                self._has_code = _account.numba_started = True
        finally:
            _jobs.remove(job)


def _brake(thread: int) -> None:
    """Hold the thread between two passes of the compiler, while a call asks so."""
    while time.monotonic() < _account.hush_until and threading.get_ident() == thread:
        time.sleep(_NAP)


class _Enough(Exception):
    """The interpreter should give way to machine code."""


class _Attempt:
    """One call of a kernel that has no machine code for it."""

    def __init__(self, kernel: Kernel, args: Args, clock: Clock) -> None:
        self._kernel, self._clock = kernel, clock
        self._signature = tuple(map(numba.typeof, args))
        self._bytes = interpreter.bytes_in(args)
        self._started = time.thread_time()
        self._job: Future[None] | None = None

    def is_large(self) -> bool:
        if self._bytes > _BYTES_TO_LOAD and _account.way == "auto":
            if self._is_cached() and self._has_time_to_wait():
                return True
        return self._bytes > _BYTES_TO_COMPILE

    def review(self) -> None:
        """Raise `_Enough` if it is time to wait for machine code.

        A call that has no time to wait starts the compiler, and waits only for a short share of
        its time. Then it halts the compiler, as the two would slow each other down, and goes on.
        """
        self._clock.check()
        if _account.way == "interpreted":
            return
        if self._signature in self._kernel.signatures or (self._job and self._job.done()):
            raise _Enough
        own = time.thread_time() - self._started
        if not self._pays(_account.seconds + own):
            return
        if self._has_time_to_wait() or self._clock.interpreted + own > _SMALL_CALL:
            raise _Enough
        if self._job is None and not is_compiling():
            self._job = self._kernel.compile(self._signature)
        while is_compiling() and self._clock.is_early:
            _account.hush_until = 0.0
            time.sleep(_NAP)
            self._clock.check()
        if not _account.too_slow:
            _account.hush_until = time.monotonic() + _HUSH
        if self._job and self._job.done():
            raise _Enough

    def _is_cached(self) -> bool:
        return self._kernel.is_cached(self._signature)

    def _pays(self, spent: float) -> bool:
        if spent >= _BEFORE_COMPILING:
            return True
        return (_account.numba_started or spent >= _BEFORE_LOADING) and self._is_cached()

    def _has_time_to_wait(self) -> bool:
        needed = _TO_LOAD if _account.numba_started else _TO_LOAD_FIRST
        if is_compiling() or not self._is_cached():
            needed = _TO_COMPILE
        return self._clock.remaining >= needed

    def book(self) -> None:
        own = time.thread_time() - self._started
        _account.seconds += own
        self._clock.interpreted += own
        _account.too_slow |= self._clock.remaining <= 0
        _account.backlog[self._kernel, self._signature] = None

    def wait_for_code(self) -> None:
        """With time to spare, also get the code of what ran interpreted, to be warm next time."""
        self._clock.wait(self._job or self._kernel.compile(self._signature))
        for kernel, signature in list(_account.backlog):
            cached = kernel.is_cached(signature)
            if cached or _account.seconds >= _BEFORE_COMPILING:
                if self._clock.remaining >= (_TO_LOAD_FIRST if cached else _TO_COMPILE):
                    self._clock.wait(kernel.compile(signature))


@contextmanager
def running(way: Way) -> Iterator[None]:
    """Make all kernels of this process run one way, as far as they can."""
    before, _account.way = _account.way, way
    try:
        yield
    finally:
        _account.way = before


def is_compiling() -> bool:
    return bool(_jobs)


def is_wide(args: Args) -> bool:
    for arg in args:
        if type(arg) is np.ndarray:
            if arg.dtype.hasobject:
                return True
        elif isinstance(arg, tuple) and is_wide(arg):
            return True
    return False


def kernel(function: Callable[..., Any]) -> Kernel:
    return Kernel(function)


def fused_kernel(function: Callable[..., Any]) -> Kernel:
    """A kernel on doubles that hold exact integers, where fused multiply-adds are harmless."""
    return Kernel(function, fastmath=_FUSED)


def helper(function: F, **options: Any) -> F:
    """A plain function that kernels can call, whichever way they run."""
    interpreter.register(function)
    return cast(F, register_jitable(error_model="numpy", **options)(function))


def lean_helper(function: F) -> F:
    """A helper that makes no array and returns none, so that its calls count no references."""
    return helper(function, **UNCOUNTED)


def fused_helper(function: F) -> F:
    return helper(function, fastmath=_FUSED)
