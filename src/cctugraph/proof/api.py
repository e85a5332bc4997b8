"""From a result to its proof."""

import gc
import math
import time
from dataclasses import replace
from fractions import Fraction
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
from .draft import Draft, Reached
from .openings import prove_that
from .script import Step
from .statement import Statement, plain
from .tree import BetterSolution

_USUAL, _SOLVES = 60.0, 50  # without a time limit: so many seconds, and so many times the solve
_EXTRA, _LEAST = 0.5, 2.0  # with one: what is left, or this share of it, or these seconds
_PARTS = [Fraction(k, 8) for k in (1, 2, 4, 6, 7, 8)]  # of a cut's bound, which are proved in turn
_LARGE = 10**6  # steps and rows, from which a proof's size is measured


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
        return result
    if result.bound is not None and prover.bound != result.bound:
        warn(
            f"the bound is {proof.claim['bound']}, which the proof reached in its time; "
            f"the search had {plain(sense * result.bound + offset)}"
        )
    return replace(result, proof=proof, bound=prover.bound)


class _Prover:
    def __init__(
        self, model: Checkable, result: Result, sense: int, offset: Exact, solving: Budget
    ):
        self._model, self._result, self._solving = model, result, solving
        self._sense, self._offset = sense, offset
        self.obstacle = "none was found in time; a larger time_limit allows more"
        self.bound = result.bound

    def prove(self, seconds: float) -> Proof | None:
        self._end = time.monotonic() + seconds
        result, statement = self._result, Statement(self._model)
        self._problem = statement.problem(self._sense, self._offset)
        claim: dict[str, Any] = {"status": result.status.value}
        steps: list[Step] | None = []
        if result.x is not None:
            claim |= {"x": result.x.tolist(), "auxiliary": statement.auxiliary(result.x)}
            if result.status in (Status.OPTIMAL, Status.LIMIT):
                claim["objective"] = self._shown(cost := self._model.value(result.x))
        if result.status == Status.UNBOUNDED:
            assert result.ray is not None
            claim["ray"] = statement.ray(result.ray)
        elif result.status == Status.OPTIMAL:
            steps = self._refute(int(cost * self._model.scale) - 1)
        elif result.status == Status.INFEASIBLE:
            steps = self._refute(INF)
        elif result.bound is None and result.status == Status.LIMIT:
            steps, self.obstacle = None, "the run was stopped before it had a bound"
        elif result.bound is not None and result.status == Status.LIMIT:
            proved, steps = self._towards(math.ceil(result.bound * self._model.scale))
            self.bound = min(ratio(proved, self._model.scale), result.bound)
            claim["bound"] = self._shown(self.bound)
        if steps is None:
            return None
        proof = Proof(self._problem, claim, steps)
        if len(steps) + len(self._problem["rows"]) > _LARGE:
            if len(proof.to_bytes(compressed=False)) > checker.MOST_BYTES:
                self.obstacle = f"it would have over the checker's {checker.MOST_BYTES:,} bytes"
                return None
        return proof

    def _shown(self, value: Exact) -> int | str:
        return plain(self._sense * value + self._offset)

    def _refute(self, limit: float, reached: list[Reached] | None = None) -> list[Step] | None:
        """Steps that rule out this cost or less, within the time that is left."""
        budget = Budget(max(self._end - time.monotonic(), 0), 0, None, self._solving._progress)
        budget.events = self._solving.events
        budget.stage("proof")
        with budget.guard():
            try:
                if isinstance(self._model, CutProblem):
                    return refute_cut(self._model, self._problem, limit, budget)
                self._draft = Draft(self._problem, limit, budget, reached)
                prove_that(self._draft, self._model, self._result.certificate)
                return self._draft.steps
            except checker.Refused as reason:
                self.obstacle = f"it would be beyond the checker's limits: {reason}"
            except (OverflowError, FloatingPointError):
                self.obstacle = "its numbers are too large for a linear program in doubles"
        if budget.interrupted:
            raise KeyboardInterrupt
        return None

    def _towards(self, wanted: int) -> tuple[int, list[Step] | None]:
        """The highest bound that there is time for, up to the engine's, and its steps."""
        if not isinstance(self._model, CutProblem):
            steps = self._refute(wanted - 1, reached := list[Reached]())
            if steps is None and reached:
                return reached[-1].bound, self._draft.steps_to(reached[-1])
            return wanted, steps
        # A cut's proof is made for one bound, and its time rises steeply with that.
        proved, steps = min(wanted, 0), self._refute(-1)
        for trial in sorted({math.ceil(wanted * part) for part in _PARTS if wanted > 0}):
            if (found := self._refute(trial - 1)) is None:
                break
            proved, steps = trial, found
        return proved, steps
