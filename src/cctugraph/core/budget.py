"""The clock, Ctrl-C, work, progress reports, randomness and workers of one solver call.

Work has one unit: a step of about 10 ns, such as one dart scanned or one cell of a table filled
in a kernel. Engines estimate it from their own counts, so that it is the same on any machine.
"""

import math
import numbers
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..kernels.background import in_background
from ..kernels.jit import Clock, Kernel, NotCompiled, current_clock, is_wide
from .errors import InputError, TooLargeError

T = TypeVar("T")

ERROR_BOUND = 1e-9
_POLL, _REPORT = 0.02, 0.1  # seconds between looks at the clock while waiting, and between reports
_INLINE_WORK = 10**7  # steps that a kernel may take on the caller's thread
_WIDE_SLOWDOWN = 200
_TASKS_AHEAD = 64
_PACE = 1024
_EARLY = 0.1  # the share of a time limit that a small call lends to the compiler


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback receives. `fraction` is of the stage, and None if unknown."""

    stage: str
    fraction: float | None
    elapsed: float


class OutOfTime(Exception):
    """Unwinds an engine. What it found so far stays in its `Outcome`."""


class Budget(Clock):
    def __init__(
        self,
        time_limit: Any = None,
        rng: Any = None,
        executor: futures.Executor | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        if time_limit is None:
            time_limit = float("inf")
        if not (isinstance(time_limit, numbers.Real) and float(time_limit) >= 0):
            raise InputError(f"time_limit must be a number of seconds >= 0, not {time_limit!r}")
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be callable, not {progress!r}")
        self._seed = rng  # most calls draw no number, and a generator takes long to make
        if rng is not None and not (type(rng) is int and rng >= 0):
            try:
                self.rng = np.random.default_rng(rng)
            except (TypeError, ValueError):
                raise InputError(f"rng must be a seed >= 0 or a Generator, not {rng!r}") from None
        self.started = time.monotonic()
        self.deadline = self.started + float(time_limit)
        self.executor = executor
        self.interrupted = False
        self.error_probability = 0.0
        self.events: Counter[str] = Counter()  # which branches ran, for tests and profiles
        self.work = 0
        self._most_work = math.inf
        self._progress = progress
        self._stage: tuple[str, float | None] = ("start", None)
        self._reported = float("-inf")
        self._claims = 0
        self._stop = np.zeros(1, np.uint8)  # kernels and tasks watch this flag

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    @property
    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def is_early(self) -> bool:
        return self.remaining >= (1 - _EARLY) * (self.deadline - self.started)

    def check(self) -> None:
        """Raise `OutOfTime` if the time is up; report progress if a report is due."""
        self._report()
        if self._stop[0] or time.monotonic() >= self.deadline:
            raise OutOfTime
        if self.work > self._most_work:
            raise TooLargeError("the exact search did not end within its allowance of work")

    def stop(self) -> None:
        """From any thread: the next look at the clock ends the run."""
        self._stop[0] = 1

    def spend(self, work: float) -> None:
        """Count work that has been done. A part's work is the rise of `work` while it ran."""
        self.work += int(work)

    def limit_work(self, allowance: int) -> None:
        """After this much more, `check` raises `TooLargeError`. It is for a caller that has
        another solver to turn to. The earliest limit holds.
        """
        self._most_work = min(self._most_work, self.work + allowance)

    @contextmanager
    def allowing(self, allowance: float) -> Iterator[None]:
        """End the block quietly after this much work."""
        outer, own = self._most_work, self.work + allowance
        self._most_work = min(outer, own)
        try:
            yield
        except TooLargeError:
            if self.work <= own:
                raise
        finally:
            self._most_work = outer

    def paced(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a look at the clock now and then, for a long loop of small steps."""
        for count, item in enumerate(items):
            if count % _PACE == 0:
                self.check()
            yield item

    def _report(self) -> None:
        if self._progress is not None and (now := time.monotonic()) - self._reported >= _REPORT:
            self._reported = now
            self._progress(Progress(*self._stage, now - self.started))

    def stage(self, name: str, fraction: float | None = None) -> None:
        """Say what is being done, for the next report."""
        self._stage = name, fraction

    @contextmanager
    def guard(self) -> Iterator[None]:
        """End the block quietly at the time limit or at Ctrl-C."""
        token = current_clock.set(self)
        try:
            yield
        except OutOfTime:
            self.stop()
        except KeyboardInterrupt:
            self.stop()
            self.interrupted = True
        finally:
            current_clock.reset(token)

    def error_allowance(self) -> float:
        """The error that the next random test may have. All allowances sum to `ERROR_BOUND`."""
        self._claims += 1
        return ERROR_BOUND / (self._claims * (self._claims + 1))

    def run(self, kernel: Kernel, *args: Any, work: float) -> Any:
        """Call a kernel whose last parameter is the stop flag. `work` bounds its steps, roughly.

        Python handles no signal while a kernel runs, so a long one gets its own thread.
        """
        self.check()
        args = (*args, self._stop)
        try:
            value = self._call(kernel.runner(args), args, work)
        except NotCompiled:
            done, value = kernel.interpret_or_compile(args, self, self._stop)
            if not done:
                value = self._call(kernel.compiled, args, work)
        if self._stop[0]:
            raise OutOfTime
        return value

    def _call(self, function: Callable[..., T], args: tuple[Any, ...], work: float) -> T:
        if work * _WIDE_SLOWDOWN < _INLINE_WORK or (work < _INLINE_WORK and not is_wide(args)):
            return function(*args)
        return self.wait(in_background(function, *args), join=True)

    def wait(self, future: "futures.Future[T]", join: bool = False) -> T:
        """The future's value. With `join`, a stopped task may finish its writes first."""
        try:
            while not futures.wait([future], _POLL).done:
                self.check()
            self._report()
            if self._stop[0]:
                raise OutOfTime
        except BaseException:
            self.stop()
            if join:
                futures.wait([future], 0.5)
            raise
        return future.result()

    def map(
        self,
        function: Callable[..., T],
        tasks: Iterable[tuple[Any, ...]],
        executor: futures.Executor | None = None,
    ) -> Iterator[T]:
        """``function(*task, budget)`` for each task, in order, on the executor if there is one."""
        executor = self.executor or executor
        if executor is None:
            for task in tasks:
                self.check()
                yield function(*task, self)
            return
        pending: deque[futures.Future[T]] = deque()
        try:
            for task in tasks:
                self.check()
                pending.append(executor.submit(function, *task, self._for_worker()))
                if len(pending) >= _TASKS_AHEAD:
                    yield self.wait(pending[0])
                    pending.popleft()
            while pending:
                yield self.wait(pending[0])
                pending.popleft()
        except (OutOfTime, KeyboardInterrupt):
            self.stop()
            raise
        finally:
            for future in pending:
                future.cancel()

    def _for_worker(self) -> "Budget":
        budget = Budget()
        budget.deadline, budget._stop = self.deadline, self._stop
        return budget

    def __reduce__(self) -> tuple[Any, ...]:
        return Budget, (max(0.0, self.remaining),)  # another machine has another clock
