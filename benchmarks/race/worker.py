"""A process that measures one solver after another, and is replaced if one overruns or crashes."""

import multiprocessing
import os
import sys
import time
from pathlib import Path

_TO_PREPARE = 900  # seconds to compile, or to build a peer's model
_GRACE = {False: 2, True: 20}  # seconds past the limit; our own overshoot is a result
_REPEATS, _REPEAT_WITHIN = 3, 0.5  # the best of so many calls, while they total under so long
_COMPILER_SHARE = 0.02  # a run counts only if compiling and loading kernels took less of it


class Worker:
    """`source` is a folder that holds another version of the package."""

    def __init__(self, ours, source=None, timer=time.perf_counter):
        self._setup, self._grace, self._process = (ours, source, timer), _GRACE[ours], None

    def measure(self, solve, instance, limit):
        """The fields of a `Record`."""
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, far = context.Pipe()
            self._process = context.Process(target=_serve, args=(far, *self._setup), daemon=True)
            self._process.start()
            far.close()
        patience = _TO_PREPARE
        try:
            self._pipe.send((solve, instance, limit))
            while self._pipe.poll(patience):
                if isinstance(answer := self._pipe.recv(), dict):
                    return answer
                patience = limit + self._grace if answer == "started" else _TO_PREPARE
            answer = {"status": "limit", "seconds": patience, "note": "killed"}
        except (EOFError, OSError):
            answer = {"status": "error", "seconds": limit, "note": "its process died"}
        self.close()
        return answer

    def close(self):
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None


class Clock:
    """Times the blocks ``with clock:`` of one run, which may take `limit` seconds in all."""

    def __init__(self, limit, timer=time.perf_counter, tell=lambda message: None):
        self.limit, self.seconds, self._timer, self._tell = limit, 0.0, timer, tell

    def __enter__(self):
        self._tell("started")
        self._start = self._timer()

    def __exit__(self, *error):
        self.seconds += self._timer() - self._start
        self._tell("waiting")


def _watch_compiler(tell):
    """A function that gives the seconds so far in which numba compiled or loaded a kernel.

    It asks only numba, so it serves for any version of the package.
    """
    from numba.core import event

    class Watch(event.Listener):
        depth = seconds = 0

        def on_start(self, _):
            if not self.depth:
                self.since = time.perf_counter()
                tell("waiting")
            self.depth += 1

        def on_end(self, _):
            self.depth -= 1
            if not self.depth:
                self.seconds += time.perf_counter() - self.since

    event.register("numba:compiler_lock", watch := Watch())
    return lambda: watch.seconds + (time.perf_counter() - watch.since if watch.depth else 0)


def _serve(pipe, ours, source, timer):
    if source is not None:
        sys.path.insert(0, str(source))
        os.environ["PYTHONPATH"] = str(source)  # for a suite that runs the command
    compiling = _watch_compiler(pipe.send) if ours else lambda: 0
    while True:
        solve, instance, limit = pipe.recv()
        runs = []
        try:
            while len(runs) < _REPEATS and sum(run["seconds"] for run in runs) < _REPEAT_WITHIN:
                clock, before = Clock(limit, timer, pipe.send), compiling()
                answer = _fields(solve(instance, clock))
                if compiling() - before <= _COMPILER_SHARE * clock.seconds:
                    runs.append(answer | {"seconds": clock.seconds})
            pipe.send(min(runs, key=lambda run: run["seconds"]) | {"memory": _peak_memory()})
        except Exception as error:
            pipe.send({"status": "error", "seconds": limit, "note": repr(error)})


def _fields(answer):
    if not isinstance(answer, tuple):  # a result of cctugraph
        answer = answer.status, answer.objective, answer.bound, answer.method
    status, objective, bound, note = *answer, *(None, None, None, "")[len(answer) :]
    numbers = {"objective": _number(objective), "bound": _number(bound)}
    return {"status": str(status), **numbers, "note": note}


def _number(value):
    """Integers stay exact. Anything else is a float, which is compared with a tolerance."""
    if value is None or not abs(value) < 1e20:  # a peer's infinity
        return None
    return int(value) if getattr(value, "denominator", 0) == 1 else float(value)


def _peak_memory():
    """In MB. `getrusage` would count the parent's peak too."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else ()
    return next((int(line.split()[1]) // 1024 for line in lines if "VmHWM" in line), None)
