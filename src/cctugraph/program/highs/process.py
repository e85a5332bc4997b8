"""Start, reuse and stop the processes that run HiGHS."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from ...core.budget import Budget, OutOfTime
from ...core.errors import InputError
from ...core.numbers import Array
from ...kernels.background import in_background
from .worker import READY

T = TypeVar("T")
Reply = tuple[str, Array | None, float, int]  # a status, a point, a bound, and the nodes

_TIME_TO_REPLY = 0.1  # seconds; a process that is stopped takes its bound with it

_idle: dict[int, list["_Worker"]] = {}  # by process, in case of a fork


class HighsError(InputError):
    """HiGHS gave no answer that can be used."""


class _Worker:
    def __init__(self) -> None:
        if getattr(sys, "frozen", False):  # `sys.executable` would start the application again
            raise HighsError("the HiGHS process cannot start in a frozen application")
        # The import system skips entries that are not text, such as a Path.
        path = [entry for entry in sys.path if isinstance(entry, str) and entry]
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(path), "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,
            )
        except OSError as error:
            raise HighsError(f"the HiGHS process could not start: {error}") from None
        assert self._process.stdin is not None and self._process.stdout is not None
        self._models, self._replies = self._process.stdin, self._process.stdout
        self.greeted = False

    def send(self, model: dict[str, Any]) -> None:
        while not self.greeted:  # skip what a sitecustomize may have printed
            if not (line := self._replies.readline()):
                raise EOFError
            self.greeted = line.endswith(READY)
        try:
            pickle.dump(model, self._models)
            self._models.flush()
        except OSError:  # a dead process gives EPIPE, and on Windows EINVAL
            raise EOFError from None

    def receive(self) -> Reply:
        status, point, bound, nodes = pickle.load(self._replies)
        return status, None if point is None else np.array(point), bound, nodes

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._models, self._replies):
            with suppress(OSError):
                pipe.close()


def start_process() -> None:
    """Have one on its way, so that a model need not wait for the whole of its start."""
    if not (pool := _idle.setdefault(os.getpid(), [])):
        with suppress(HighsError):
            pool.append(_Worker())


def run_highs(model: dict[str, Any], improved: Callable[[Array], None], budget: Budget) -> Reply:
    """The last reply. Each point on the way goes to `improved`."""
    pool = _idle.setdefault(os.getpid(), [])
    while True:
        try:
            worker, reused = pool.pop(), True
        except IndexError:
            worker, reused = _Worker(), False
        try:
            reply = _converse(worker, model, improved, budget)
        except BaseException as error:
            worker.stop()
            if isinstance(error, OutOfTime):
                start_process()
            if not isinstance(error, EOFError | ConnectionError | pickle.UnpicklingError):
                raise
            if not reused:  # one that was kept may have died while it was idle
                raise HighsError("the HiGHS process ended without an answer") from None
        else:
            pool.append(worker)
            return reply


def _converse(
    worker: _Worker, model: dict[str, Any], improved: Callable[[Array], None], budget: Budget
) -> Reply:
    budget.check()
    model["deadline"] = time.time() + budget.remaining - _TIME_TO_REPLY
    budget.wait(in_background(worker.send, model))
    while (reply := budget.wait(in_background(worker.receive)))[0] == "improved":
        assert reply[1] is not None
        improved(reply[1])
    return reply


class Beside(Generic[T]):
    """A job for HiGHS, which begins after a delay unless it is called off. Its thread only waits.

    The value of `future` is None if the job was called off, or failed.
    """

    def __init__(self, job: Callable[[Budget], T], delay: float) -> None:
        self._budget, self._called_off = Budget(), threading.Event()
        self.future = in_background(self._run, job, delay)

    def _run(self, job: Callable[[Budget], T], delay: float) -> T | None:
        if not self._called_off.wait(delay):
            with suppress(OutOfTime, HighsError):
                return job(self._budget)
        return None

    def call_off(self) -> None:
        self._budget.deadline = 0
        self._called_off.set()


@atexit.register
def _stop_idle() -> None:
    for worker in _idle.pop(os.getpid(), []):
        worker.stop()
