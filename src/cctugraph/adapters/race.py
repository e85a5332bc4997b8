"""Solve a model in doubles exactly, with SciPy's HiGHS beside us. Whoever ends first answers."""

import math
import time
from array import array
from concurrent import futures
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.check import Rejected, package
from ..core.errors import InputError
from ..core.numbers import Array, from_ints
from ..core.result import Outcome, Result, Status
from ..kernels.background import in_background
from ..program.api import solve_read
from ..program.highs.process import Beside, Reply, run_highs, start_process
from ..program.model.floats import Doubles, exact_program, require_clear_ray
from ..program.model.solver import Unsettled
from ..program.model.wording import Names
from ..program.problem import Program
from ..program.solver import ADVICE

# Seconds. Most small models end before HiGHS starts. An early refusal calls SciPy itself.
HEAD_START, _EARLY = 0.03, 0.1
_LEAST_TIME = 0.15  # that we keep, even if HiGHS ends sooner: an exact answer is the better one
_UNDECIDED_TIME = 2.0  # the same, if it ends with "unbounded or infeasible" or the like
_OVERRUN, _STARTUP = 0.25, 0.2  # HiGHS may pass a limit by this share, and these seconds
_TO_STOP, _SHARE = 0.03, 0.1  # the search has these seconds to stop, or this share of its time
_SLOWER, _MOST_EXTRA = 0.2, 0.3  # a share of the limit, and seconds
_POLL, _TOLERANCE = 0.05, 1e-6

OPTIMAL, LIMIT, INFEASIBLE, UNBOUNDED, OTHER = range(5)  # SciPy's statuses
_OURS = {Status.OPTIMAL: 0, Status.LIMIT: 1, Status.INFEASIBLE: 2, Status.UNBOUNDED: 3}
_THEIRS = {"kOptimal": 0, "kTimeLimit": 1, "kIterationLimit": 1, "kSolutionLimit": 1}
_THEIRS |= {"kInfeasible": 2, "kUnbounded": 3}


class Answer(NamedTuple):
    """`why` is empty if the exact solver answers, and else says why HiGHS does."""

    status: int
    x: Array | None = None
    bound: float = -math.inf
    nodes: int = 0
    why: str = ""
    result: Result | None = None
    highs_status: str = ""


def _plain(values: Array) -> "array[Any]":
    return array(values.dtype.char, values.tobytes())


class Race:
    def __init__(
        self, model: Doubles, names: Names, options: dict[str, Any], budget: Budget
    ) -> None:
        self._model, self._names, self._budget = model, names, budget
        self._program: tuple[Program, int] | None = None
        switch = {True: "on", False: "off"}.get(options.get("presolve", ""))
        given = {"mip_rel_gap": options.get("mip_rel_gap"), "presolve": switch}
        given |= {"mip_max_nodes": options.get("node_limit"), "output_flag": False}
        self._options = {name: value for name, value in given.items() if value is not None}
        self._limit = budget.deadline - budget.started

    def run(self) -> Answer:
        """Raises `InputError` if the model is not ours and the caller had better ask SciPy."""
        start_process()
        rival = Beside(self._by_scipys_highs, min(HEAD_START, self._limit))
        search = in_background(self._ours)
        try:
            if theirs := self._leaves_behind(search, rival.future):
                return theirs._replace(result=self._checked(theirs, self._unstarted()))
            try:
                ours = search.result()
            except InputError as reason:
                if self._elapsed < _EARLY or (theirs := rival.future.result()) is None:
                    raise
                return theirs._replace(why=str(reason).removesuffix(ADVICE))
            if ours.status != LIMIT or not self._limit:
                return ours
            latest = self._limit * (1 + _OVERRUN) + _STARTUP
            patient = ours.x is None or latest == math.inf
            futures.wait([rival.future], None if patient else max(latest - self._elapsed, 0))
            theirs = rival.future.result() if rival.future.done() else None
            return ours if theirs is None else self._better(ours, theirs)
        finally:
            rival.call_off()
            self._budget.stop()

    def _leaves_behind(
        self, search: "futures.Future[Answer]", rival: "futures.Future[Answer | None]"
    ) -> Answer | None:
        """Wait for the search to end. Or HiGHS' answer, if the search is slow to stop for it.

        A step such as an import or the load of a kernel cannot look at the clock.
        """
        both: list[futures.Future[Any]] = [search, rival]
        with (budget := self._budget).guard():
            while not futures.wait(both, _POLL, futures.FIRST_COMPLETED).done:
                pass
            if not search.done() and (theirs := rival.result()) and self._holds(theirs.x):
                least = _UNDECIDED_TIME if theirs.status == OTHER else _LEAST_TIME
                budget.deadline = min(budget.deadline, budget.started + least)
                if not futures.wait([search], max(budget.remaining, 0)).done:
                    budget.stop()
                    if not futures.wait([search], max(_TO_STOP, _SHARE * self._elapsed)).done:
                        return theirs
            while not futures.wait([search], _POLL).done:
                pass
        if budget.interrupted:
            search.result()  # raises `Interrupted`, unless it had just ended
            raise KeyboardInterrupt
        return None

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._budget.started

    def _ours(self) -> Answer:
        try:
            return self._exactly()
        except Unsettled as near:
            return self._with_hints(near)

    def _exactly(self) -> Answer:
        model, (rows, columns) = self._model, self._names
        program, scale, inexact = exact_program(model, self._names)
        self._program = program, scale
        result = solve_read(program, scale, True, "auto", self._budget, columns, rows, inexact)
        if result.x is not None and not inexact.allows(result.x):
            result = replace(result, x=None, objective=None)
        if inexact.aside.any() and result.status in (Status.OPTIMAL, Status.UNBOUNDED):
            if result.x is None or result.ray is not None:
                place = self._names.listed(np.flatnonzero(inexact.aside).tolist())
                raise InputError(f"the coefficients in {place} have too many digits, and matter")
        if result.ray is not None:
            require_clear_ray(model.c, result.ray)
        x = None if result.objective is None or result.x is None else result.x.astype(float)
        bound = -math.inf if result.bound is None else float(result.bound)
        return Answer(_OURS[result.status], x, bound, result=result)

    def _request(self) -> dict[str, Any]:
        c, A, lower, upper, continuous = self._model
        A, rows = A.tocsc(), A.shape[0]
        return {
            "cost": _plain(c),
            "lower": _plain(lower[rows:]),
            "upper": _plain(upper[rows:]),
            "row_lower": _plain(lower[:rows]),
            "row_upper": _plain(upper[:rows]),
            "columns": (_plain(A.indptr), _plain(A.indices), _plain(A.data)),
            "integer": (~continuous).tolist(),
            "options": dict(self._options),
        }

    def _by_scipys_highs(self, own: Budget) -> Answer:
        """On another thread. Beside us it is slower, so it has a little over the time limit."""
        request, limit = self._request(), self._limit + min(_SLOWER * self._limit, _MOST_EXTRA)
        request.update(as_scipy=True, options=self._options | {"time_limit": limit})
        return self._answer(run_highs(request, lambda _: None, own), "it ended first")

    def _holds(self, x: Array | None) -> bool:
        """With a large entry, HiGHS may let a flow pass on a millionth of a truck."""
        if x is None:
            return True
        excess, size = self._model.excess(np.where(self._model.continuous, x, np.rint(x)))
        return bool((excess <= 10 * _TOLERANCE + 1e-9 * size).all())

    def _with_hints(self, near: Unsettled) -> Answer:
        points = [None if near.outcome.x is None else near.outcome.x.astype(float)]
        with self._budget.guard():
            reply = run_highs(self._request() | near.hints, points.append, self._budget)
            return self._answer(reply, str(near))
        return Answer(LIMIT, points[-1], why=str(near))

    def _answer(self, reply: Reply, why: str) -> Answer:
        name, x, bound, nodes = reply
        status = _THEIRS.get(name, OTHER)
        if self._model.continuous.all():
            x = x if status == OPTIMAL else None
            bound = -math.inf if x is None else float(self._model.c @ x)
        x = x if status in (OPTIMAL, LIMIT) else None
        status = OTHER if status == OPTIMAL and x is None else status
        return Answer(status, x, bound, max(nodes, 0), why, None, name)

    def _better(self, ours: Answer, theirs: Answer) -> Answer:
        """We were stopped. A verdict of HiGHS stands, unless our solution refutes it."""
        c = self._model.c
        own, other = (math.inf if each.x is None else float(c @ each.x) for each in (ours, theirs))
        if theirs.status == LIMIT:
            best = ours if own <= other and (ours.x is not None or ours.result) else theirs
            best = best if best is ours else best._replace(why="it held the better solution")
            return best._replace(bound=min(max(ours.bound, theirs.bound), own, other))
        if theirs.status == INFEASIBLE and ours.x is not None:
            return theirs._replace(status=OTHER, x=ours.x, why="it overlooked this solution")
        if theirs.status == OPTIMAL and own < other:
            theirs = theirs._replace(x=ours.x, bound=min(theirs.bound, own))
        return theirs._replace(result=self._checked(theirs, ours.result))

    def _unstarted(self) -> Result | None:
        if self._program is None:
            return None
        (program, scale), (rows, columns) = self._program, self._names
        return package(program.model(scale), Outcome("auto"), self._budget, columns, rows=rows)

    def _checked(self, theirs: Answer, stopped: Result | None) -> Result | None:
        """For a model that is ours, HiGHS' verdict as a `Result`, if it has left no gap."""
        if stopped is None or self._program is None:
            return None
        verdict = replace(stopped, method="milp", certificate=None, ray=None)
        if theirs.status == INFEASIBLE:
            return replace(verdict, status=Status.INFEASIBLE, bound=None)
        if theirs.status != OPTIMAL or theirs.x is None:
            return None
        x, (program, scale) = from_ints([*map(round, theirs.x.tolist())]), self._program
        with suppress(Rejected):
            value = program.model(scale).value(x)
            close = math.isclose(value, theirs.bound, rel_tol=1e-12, abs_tol=_TOLERANCE)
            if close and np.abs(theirs.x - x).max() <= _TOLERANCE:
                return replace(verdict, status=Status.OPTIMAL, x=x, objective=value, bound=value)
        return None
