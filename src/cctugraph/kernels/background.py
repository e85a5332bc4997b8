"""Work on a thread of its own, so that the caller's thread can watch the clock and Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent import futures
from typing import Any, TypeVar

T = TypeVar("T")


def in_background(function: Callable[..., T], *args: Any) -> "futures.Future[T]":
    future: futures.Future[T] = futures.Future()

    def work() -> None:
        try:
            future.set_result(function(*args))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, name="cctugraph").start()
    return future
