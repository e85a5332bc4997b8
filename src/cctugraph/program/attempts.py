"""The engines that start from an optimal vertex with a wrong residue, and the order to try them.

An attempt writes what it learns to the outcome. It returns DECIDED if the outcome's solution, or
the lack of one, is the answer; and NOT_MINE if the next attempt must go on.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from ..core.budget import Budget
from ..core.errors import InputError
from ..core.numbers import Array, compact, dot, magnitude
from ..core.result import Outcome
from ..groups.congruence import Target, prime_base
from ..tu.classification import CORE
from ..tu.tree import Recognised
from .blocks import Core
from .highs.formulation import fits_doubles
from .highs.milp import solve_milp
from .highs.process import HighsError
from .paper import recursion
from .paper.elimination import eliminate, lattice_forbids
from .paper.nonzero.solver import optimise
from .paper.plan import Plan
from .problem import Program
from .search.moves import moves_from
from .search.tableau import Tableau
from .search.tree import Search

DECIDED, NOT_MINE = True, False

_FIRST_SHARE = 2 * 10**9  # of the search's work, before the paper's algorithms
_GENEROUS_SHARE = 2 * 10**10  # more, before HiGHS may decide
_SUGGESTION_NODES, _FIRST_NODES = 100, 5000  # for HiGHS
_MOST_GUESSES = 1000
_LARGE_CORE = 10**7  # entries of its tableau
_TRUSTED_MODULUS, _TRUSTED_COST = 10**6, 10**10  # auto gives HiGHS nothing larger


@dataclass
class Relaxed:
    """A program whose `tableau` stands at `start`, an optimum of the relaxation."""

    program: Program
    block: Recognised
    tableau: Tableau
    start: Array
    outcome: Outcome
    budget: Budget

    @cached_property
    def constant(self) -> Array:
        """The mask of the lines that have one value on the whole polyhedron."""
        return self.tableau.interior()[0]

    @cached_property
    def search(self) -> Search | None:
        """None if no move can reach the target."""
        self.budget.stage("search")
        moves = moves_from(self.program, self.tableau, self.constant)
        base = dot(self.program.cost, self.start)
        return None if moves is None else Search(moves, base, self.outcome, self.budget)

    def offer(self, x: Array | None) -> None:
        """Keep a solution if it is the best so far."""
        cost, best = self.program.cost, self.outcome.x
        if x is not None and (best is None or dot(cost, x) < dot(cost, best)):
            self.outcome.x = x


Attempt = Callable[[Relaxed], bool]


def decide(relaxed: Relaxed, method: str) -> None:
    for attempt in ATTEMPTS[method]:
        if attempt(relaxed) is DECIDED:
            return
    raise AssertionError("the last attempt always decides")


def _lattice(relaxed: Relaxed) -> bool:
    return lattice_forbids(relaxed.program, relaxed.tableau, relaxed.constant)


def _core(relaxed: Relaxed) -> bool:
    program, reduction, budget = relaxed.program, relaxed.block.reduction, relaxed.budget
    assert relaxed.block.kind == CORE and reduction is not None
    Core(program.matrix, reduction, budget).solve(program, relaxed.start, relaxed.outcome, budget)
    return DECIDED


def _core_with_few_guesses(relaxed: Relaxed) -> bool:
    if not _has_few_guesses(relaxed.block, relaxed.program.target):
        return NOT_MINE
    relaxed.outcome.method = "graph"
    return _core(relaxed)


def _has_few_guesses(block: Recognised, target: Target) -> bool:
    return block.kind == CORE and target.missing <= _MOST_GUESSES


def is_for_graphs(program: Program, block: Recognised) -> bool:
    """A core takes a flow problem for each guess, so the search is mostly the quicker there."""
    if block.digraphs is not None:
        return True
    large = program.matrix.rows * program.matrix.columns > _LARGE_CORE
    return _has_few_guesses(block, program.target) and (large or program.target.missing <= 2)


def _search(relaxed: Relaxed, work: float = math.inf) -> bool:
    relaxed.outcome.method = "search"
    if (search := relaxed.search) is None:
        return DECIDED
    if relaxed.outcome.x is not None:
        search.beat(dot(relaxed.program.cost, relaxed.outcome.x))
    return search.run(work)


def _first_search(relaxed: Relaxed) -> bool:
    return _search(relaxed, _FIRST_SHARE)


def _generous_search(relaxed: Relaxed) -> bool:
    return _search(relaxed, _GENEROUS_SHARE)


def _elimination(relaxed: Relaxed) -> bool:
    if not _enters(relaxed, "elimination"):
        return NOT_MINE
    return _settles(relaxed, eliminate(relaxed.program, relaxed.tableau))


def _one_forbidden(relaxed: Relaxed) -> bool:
    program, tableau, outcome = relaxed.program, relaxed.tableau, relaxed.outcome
    if program.target.missing > 1:
        return NOT_MINE
    outcome.method = "decomposition"
    tableau.minimise(program.on_lines(program.cost))  # for the reduced costs
    optimise(program, relaxed.block.tree, relaxed.start, tableau.weights, outcome, relaxed.budget)
    return DECIDED


def _decomposition(relaxed: Relaxed) -> bool:
    if not _enters(relaxed, "decomposition"):
        return NOT_MINE
    program, budget = relaxed.program.without_cost(), relaxed.budget
    moves = replace(program.around(relaxed.start), gamma=program.target.group.reduce(program.gamma))
    move = recursion.find(Plan.of(program.matrix, relaxed.block, budget), moves, budget)
    return _settles(relaxed, None if move is None else compact(relaxed.start + move))


def _enters(relaxed: Relaxed, method: str) -> bool:
    """An engine for feasibility has its turn if it applies, and there is no solution yet."""
    if relaxed.outcome.x is not None or not applies(method, relaxed.program.target):
        return False
    relaxed.outcome.method = method
    relaxed.budget.stage(method)
    return True


def _settles(relaxed: Relaxed, x: Array | None) -> bool:
    """An answer on feasibility decides, unless there is a solution and it has a cost."""
    relaxed.offer(x)
    return DECIDED if x is None or not relaxed.program.cost.any() else NOT_MINE


def _milp(relaxed: Relaxed) -> bool:
    solve_milp(
        relaxed.program.around(relaxed.start), relaxed.outcome, relaxed.budget, relaxed.start
    )
    return DECIDED


def _suggestion(relaxed: Relaxed) -> bool:
    """HiGHS may hand the search its first solution. What it claims to prove is dropped."""
    if relaxed.outcome.x is None:
        _ask_highs(relaxed, _SUGGESTION_NODES)
    return NOT_MINE


def _last_resort(relaxed: Relaxed) -> bool:
    """HiGHS and the search take turns, each four times as long as its last."""
    turn = 1
    while not _ask_highs(relaxed, min(turn * _FIRST_NODES, 2**31 - 1)):
        turn *= 4
        if _search(relaxed, turn * _GENEROUS_SHARE):
            return DECIDED
    relaxed.outcome.method = "milp"
    return DECIDED


def _ask_highs(relaxed: Relaxed, most_nodes: int) -> bool:
    """Says if HiGHS ran to its end. The outcome's bound stays the exact one."""
    box = relaxed.program.around(relaxed.start)
    modest = (
        max(box.target.group.moduli) <= _TRUSTED_MODULUS and magnitude(box.cost) <= _TRUSTED_COST
    )
    if not (modest and fits_doubles(box)):
        return False
    inner = Outcome("milp", x=relaxed.outcome.x)
    try:
        return solve_milp(box, inner, relaxed.budget, relaxed.start, most_nodes)
    except HighsError:
        return False
    finally:
        relaxed.offer(inner.x)


ATTEMPTS: dict[str, tuple[Attempt, ...]] = {
    "auto": (
        _lattice,
        _first_search,
        _core_with_few_guesses,
        _elimination,
        _one_forbidden,
        _decomposition,
        _suggestion,
        _generous_search,
        _last_resort,
    ),
    "search": (_lattice, _search),
    "graph": (_lattice, _core),
    "decomposition": (_lattice, _one_forbidden, _decomposition),
    "elimination": (_elimination,),
    "milp": (_milp,),
}


def applies(method: str, target: Target) -> bool:
    if method == "elimination":
        return target.missing <= 1
    if method == "decomposition" and target.missing > 1:
        order = target.group.order
        return target.group.cyclic and target.missing <= 2 and prime_base(order) == order
    return True


def require_applies(method: str, target: Target) -> None:
    if not applies(method, target):
        need = "|R| = m - 1"
        if method == "decomposition":
            need += ", or one prime modulus m and |R| = m - 2"
        raise InputError(
            f'method "{method}" needs {need}, where R is the set of residues; '
            f"here m = {' x '.join(map(str, target.group.moduli))} and |R| = {target.size}"
        )


def require_optimises(method: str, target: Target) -> None:
    if method == "elimination" or (method == "decomposition" and target.missing > 1):
        unless = " unless |R| = m - 1" if method == "decomposition" else ""
        raise InputError(
            f'method "{method}" decides feasibility{unless}; leave out c, or use "auto"'
        )
