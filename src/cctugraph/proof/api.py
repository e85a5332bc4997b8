"""From a result to its proof."""

import gc
import math
import time
from dataclasses import replace
from typing import Any

from .. import checker
from ..checker import INF
from ..core.budget import Budget
from ..core.check import Checkable
from ..core.errors import Interrupted, warn
from ..core.numbers import Exact, ratio
from ..core.result import Result, Status
from ..cuts.mincut import CutProblem
from .cuts import refute_cut
from .document import Proof
from .draft import Draft
from .linear import Linear
from .openings import prove_that
from .statement import Statement, plain
from .tree import BetterSolution

_USUAL, _SOLVES = 60.0, 50  # without a time limit: so many seconds, and so many times the solve
_EXTRA, _LEAST = 0.5, 2.0  # with one: what is left, or this share of it, or these seconds


def with_proof(
    result: Result, model: Checkable, solving: Budget, sense: int = 1, offset: Exact = 0
) -> Result:
    """The claim is on ``sense * objective + offset``. `solving` was the solver's budget."""
    taken, limit = time.monotonic() - solving.started, solving.deadline - solving.started
    seconds = max(solving.remaining, _EXTRA * limit, _LEAST)
    prover = _Prover(model, result, sense, offset, solving)
    collects = gc.isenabled()
    gc.disable()  # millions of small lists and no cycles: collecting would double the time
    try:
        proof = prover.prove(_USUAL + _SOLVES * taken if limit == math.inf else seconds)
    except KeyboardInterrupt:
        raise Interrupted(result) from None
    except BetterSolution as error:
        raise RuntimeError(
            f"bug in cctugraph: the prover refutes the answer {result!r}: {error}"
        ) from error
    finally:
        if collects:
            gc.enable()
    if proof is None:
        warn(f"the result has no proof, because {prover.obstacle}")
    return replace(result, proof=proof)


class _Prover:
    def __init__(
        self, model: Checkable, result: Result, sense: int, offset: Exact, solving: Budget
    ):
        self._model, self._result, self._solving = model, result, solving
        self._sense, self._offset = sense, offset
        self.obstacle = "none was found in time; a larger time_limit allows more"

    def prove(self, seconds: float) -> Proof | None:
        result, statement, self._end = (
            self._result,
            Statement(self._model),
            time.monotonic() + seconds,
        )
        self._problem = statement.problem(self._sense, self._offset)
        claim: dict[str, Any] = {"status": result.status.value}
        steps: list[list[Any]] | None = []
        if result.x is not None:
            claim |= {"x": result.x.tolist(), "auxiliary": statement.auxiliary(result.x)}
            if result.status in (Status.OPTIMAL, Status.LIMIT):
                claim["objective"] = self._shown(cost := self._model.value(result.x))
        if result.status == Status.UNBOUNDED:
            assert result.ray is not None
            claim["ray"] = statement.ray(result.ray)
        elif result.status == Status.OPTIMAL:
            steps = self._refute(int(cost * self._model.scale) - 1, 1)
        elif result.status == Status.INFEASIBLE:
            steps = self._refute(INF, 1)
        elif result.status == Status.LIMIT:
            steps = self._bound(claim)
        return None if steps is None else Proof(self._problem, claim, steps)

    def _shown(self, value: Exact) -> int | str:
        return plain(self._sense * value + self._offset)

    def _budget(self, share: float) -> Budget:
        budget = Budget(
            max(self._end - time.monotonic(), 0) * share, 0, None, self._solving._progress
        )
        budget.events = self._solving.events
        budget.stage("proof")
        return budget

    def _refute(self, limit: float, share: float) -> list[list[Any]] | None:
        """Steps that rule out this cost or less, within a share of the time that is left."""
        budget = self._budget(share)
        with budget.guard():
            try:
                if isinstance(self._model, CutProblem):
                    return refute_cut(self._model, self._problem, limit, budget)
                prove_that(
                    draft := Draft(self._problem, limit, budget),
                    self._model,
                    self._result.certificate,
                )
                return draft.steps
            except checker.Refused as reason:
                self.obstacle = f"it would be beyond the checker's limits: {reason}"
            except (OverflowError, FloatingPointError):
                self.obstacle = "its numbers are too large for a linear program in doubles"
        if budget.interrupted:
            raise KeyboardInterrupt
        return None

    def _bound(self, claim: dict[str, Any]) -> list[list[Any]] | None:
        """The engine's bound; or else the highest on the way from the relaxation's to it."""
        result, scale = self._result, self._model.scale
        if result.bound is None:
            self.obstacle = "the run was stopped before it had a bound"
            return None
        proved = wanted = math.ceil(result.bound * scale)
        if (steps := self._refute(wanted - 1, 0.3)) is None:
            proved, failed = min(self._relaxed(wanted), wanted), wanted
            steps = self._refute(proved - 1, 1)
            while steps is not None and failed - proved > 1 and self._end - time.monotonic() > 0.2:
                middle = (proved + failed) // 2
                if (found := self._refute(middle - 1, 0.5)) is None:
                    failed = middle
                else:
                    proved, steps = middle, found
        claim["bound"] = self._shown(ratio(proved, scale))
        if steps is not None and proved < wanted:
            warn(
                f"in its time the proof reached the bound {claim['bound']}, "
                f"not {self._shown(result.bound)}"
            )
        return steps

    def _relaxed(self, above: int) -> int:
        budget = self._budget(0.5)
        draft = Draft(self._problem, above, budget)
        draft.do("restart", [draft.cost], [1])
        least = above if draft.endless else above - draft.spare
        with budget.guard():
            linear = Linear(draft, list(range(draft.variables, draft.cost)), {})
            if not draft.closed and linear.solve() and not draft.endless:
                unit = math.gcd(
                    *(draft.terms[draft.cost][j] for j in draft.terms[linear.objective])
                )
                least = above - unit * (draft.spare // linear.scale + 1) + 1
        if budget.interrupted:
            raise KeyboardInterrupt
        return int(least)
