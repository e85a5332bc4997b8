"""Work on a thread of its own, so that the caller's thread can watch the clock and Ctrl-C."""

import os
import threading
from collections.abc import Callable
from concurrent import futures
from typing import Any, TypeVar

T = TypeVar("T")

_twin = threading.local()


def in_background(function: Callable[..., T], *args: Any) -> "futures.Future[T]":
    future: futures.Future[T] = futures.Future()

    def work() -> None:
        try:
            future.set_result(function(*args))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, name="cctugraph").start()
    return future


def apart(function: Callable[[], T]) -> T:
    """Call it on a thread that is kept beside the caller's, and wait.

    HiGHS starts a scheduler for each thread that runs it. On the caller's own thread, ours would
    make it refuse a later model of theirs that sets a number of threads.
    """
    if getattr(_twin, "process", None) != os.getpid():  # a fork has no threads
        _twin.process, _twin.pool = os.getpid(), futures.ThreadPoolExecutor(1, "highs")
    value: T = _twin.pool.submit(function).result()
    return value
