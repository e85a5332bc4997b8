"""Feasibility for a prime modulus and |R| >= m - 2, by patterns over Seymour's decomposition.

All bounds here are finite and small, since proximity has confined the problem to a box.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, Limits, compact, dot, from_ints, modulo, times
from ...core.result import Outcome
from ...groups.congruence import Residues, Target
from ..blocks import solve_graph_block
from ..problem import Program
from ..search.tableau import Tableau
from .elimination import lattice_forbids
from .patterns import Cell, Linear, cells_to_cover, linear_subpattern, products
from .plan import Plan, Split

WayBack = Callable[[Array], Array]


def find(plan: Plan, program: Program, budget: Budget) -> Array | None:
    """A solution, or None. `plan` belongs to the program's matrix."""
    lower, upper = program.lower.values, program.upper.values
    key = lower.tobytes(), upper.tobytes(), tuple(program.gamma.tolist()), program.target
    if key not in plan.answers:
        plan.answers[key] = _descend(plan, program, budget)
    return plan.answers[key]


def _descend(plan: Plan, program: Program, budget: Budget) -> Array | None:
    """Replace one small side after another by a linear sub-pattern, down to a base block."""
    ways_back: list[WayBack] = []
    while plan.block.kind is None:
        split = plan.split
        if split.pivot is not None:
            budget.events["pivot"] += 1
            program, way_back = _pivoted(program, split, *split.pivot)
            ways_back.append(way_back)
        step = _Step(split, program, budget)
        x, linear = step.decide()
        if linear is None:
            break
        budget.events["integration"] += 1
        plan, program = split.outer, step.integrated(linear)
        ways_back.append(step.way_back)
    else:
        x = _base_block(plan, program, budget)
    for way_back in reversed(ways_back):
        x = None if x is None else way_back(x)
    return x


def _base_block(plan: Plan, program: Program, budget: Budget) -> Array | None:
    outcome = Outcome("")
    if plan.block.digraphs is not None:
        solve_graph_block(program, plan.block, outcome, budget)
    elif (tableau := Tableau(program, budget)).repair():
        plan.core.solve(program, tableau.x, outcome, budget)
    return outcome.x


def _pivoted(program: Program, split: Split, i: int, j: int) -> tuple[Program, WayBack]:
    """The new variable j is the old row i, and the new row i is minus the old variable j."""
    row, column = program.matrix.row_vector(i), program.matrix.rows + j
    lower, upper = program.lower.values.copy(), program.upper.values.copy()
    lower[i], upper[i], lower[column], upper[column] = (
        -upper[column],
        -lower[column],
        lower[i],
        upper[i],
    )
    weight = int(program.gamma[j]) * int(row[j])
    gamma = modulo(program.gamma - times(row, weight), program.target.modulus)
    gamma[j] = weight % program.target.modulus

    def way_back(y: Array) -> Array:
        x = y.copy()
        x[j] = -dot(split.matrix.row_vector(i), y)
        return x

    return Program.boxed(split.matrix, lower, upper, gamma, program.target), way_back


class _Step:
    """One sum: narrow alpha and beta, find the pattern of B, and settle what it allows."""

    def __init__(self, split: Split, program: Program, budget: Budget) -> None:
        self.split, self.program, self.budget = split, program, budget
        self.modulus = program.target.modulus
        self.pattern: dict[Cell, dict[int, Array]] = {}  # an x_B for each residue
        self.gamma_a, self.gamma_b = (program.gamma[columns] for columns in split.sum.columns)
        self.bounds = np.stack((program.lower.values, program.upper.values))

    def decide(self) -> tuple[Array | None, Linear | None]:
        """A solution; or a linear sub-pattern that covers one if any is left; or neither."""
        events, target = self.budget.events, self.program.target
        events[f"{self.split.sum.order}-sum"] += 1
        points = self._relaxations()
        for x in points.values():
            if dot(self.program.gamma, x) in target:
                events["solved by a cell's relaxation"] += 1
                return x, None
        for cell, x in points.items():
            x_a, x_b = (x[columns] for columns in self.split.sum.columns)
            residues = self.pattern[cell] = {}
            found: Array | None = x_b
            while found is not None:  # m - |R| + 1 residues cannot all miss
                residues[dot(self.gamma_b, found) % self.modulus] = found
                if dot(self.gamma_a, x_a) + dot(self.gamma_b, found) in target:
                    events["solved by the pattern"] += 1
                    return self._joined(x_a, found), None
                others = Target.of(self.modulus, residues).complement()
                found = find(self.split.inner, self._b_problem(cell, others), self.budget)
        for cell, residues in self.pattern.items():
            if len(residues) > 1:  # by Cauchy-Davenport, more residues are then allowed
                events["cauchy-davenport"] += 1
                fixed = Linear(products(cell), products(cell), 0, (0, 0))
                either = reduce(Residues.union, map(target.cyclic.minus, residues))
                problem = replace(self.integrated(fixed), target=either)
                if (found := find(self.split.outer, problem, self.budget)) is not None:
                    events["solved by cauchy-davenport"] += 1
                    return self.way_back(found), None
        cells = cells_to_cover(self.pattern)
        return None, linear_subpattern(self.pattern, cells, self.modulus) if cells else None

    def integrated(self, linear: Linear) -> Program:
        """The problem on x_A and alpha, with the residue of B a linear function."""
        split, rows = self.split, self.split.sum.a.rows
        own, box = self.bounds[:, split.lines(0)], np.array((linear.lower, linear.upper))
        bounds = np.hstack((own[:, :rows], box[:, 1:], own[:, rows:], box[:, :1]))
        gamma = modulo(
            self.gamma_a + times(split.sum.h, linear.slope[1] % self.modulus), self.modulus
        )
        gamma = np.concatenate(
            (gamma, from_ints([linear.slope[0] % self.modulus] * split.has_alpha))
        )
        lower, upper = bounds[:, split.outer_lines]
        target = self.program.target.minus(linear.constant)
        return Program.boxed(split.outer.matrix, lower.copy(), upper.copy(), gamma, target)

    def way_back(self, y: Array) -> Array:
        """Complete a solution of the outer problem by a stored x_B."""
        x_a = y[: len(self.gamma_a)]
        cell = int(y[-1]) if self.split.has_alpha else 0, dot(self.split.sum.h, x_a)
        need = self.program.target.minus(dot(self.gamma_a, x_a))
        return self._joined(x_a, next(x for r, x in self.pattern[cell].items() if r in need))

    def _relaxations(self) -> dict[Cell, Array]:
        """A point of the relaxation in each cell of the narrowed domain."""
        program, rows = self.program, self.program.matrix.rows
        extended = program.with_rows(self.split.extended, Limits.absent(3))
        tableau = Tableau(extended, self.budget)
        if not tableau.repair() or lattice_forbids(
            extended, tableau, tableau.lower == tableau.upper
        ):
            return {}
        width, windows = program.target.missing, []
        for line in range(rows, rows + 3):  # any window of exactly this width keeps a solution
            here = int(tableau.value[line])
            least, most = (tableau.extreme(line, way) or 0 for way in (-1, 1))
            low = max(least, min(here - width // 2, most - width))
            tableau.lower[line], tableau.upper[line] = low, min(most, low + width)
            windows.append(range(low, min(most, low + width) + 1))
            tableau.repair()
        points = {}
        for cell in itertools.product(*windows[:2]):
            tableau.lower[rows : rows + 2] = tableau.upper[rows : rows + 2] = cell
            if sum(cell) in windows[2] and tableau.repair():
                points[cell[0], cell[1]] = tableau.x
        return points

    def _b_problem(self, cell: Cell, target: Target) -> Program:
        parts = self.split.sum
        own = self.bounds[:, self.split.lines(1)]
        rows = own[:, : parts.b.rows] - cell[1] * parts.g
        lower, upper = np.hstack((rows, np.full((2, 1), cell[0]), own[:, parts.b.rows :]))
        return Program.boxed(self.split.inner.matrix, lower, upper, self.gamma_b, target)

    def _joined(self, x_a: Array, x_b: Array) -> Array:
        x = np.zeros(self.program.matrix.columns, np.int64)
        x[self.split.sum.columns[0]], x[self.split.sum.columns[1]] = compact(x_a), compact(x_b)
        return x
