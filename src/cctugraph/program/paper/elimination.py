"""The lattice of the implied equations, and feasibility when only one residue is forbidden."""

import numpy as np

from ...core.numbers import Array, compact
from ..problem import Program
from ..search.tableau import Tableau


def free_twist(program: Program, tableau: Tableau, constant: Array) -> Array:
    """Project the constant lines away. The other nonbasic lines span the lattice of moves."""
    tableau.retire(constant)
    group, gamma = program.target.group, program.on_lines(program.gamma)
    twist = group.encode([tableau.on_nonbasic(row) for row in group.decode(gamma)])
    twist[constant[tableau.nonbasic]] = 0
    return twist


def lattice_forbids(program: Program, tableau: Tableau, constant: Array) -> bool:
    """Whether the implied equations alone rule out every allowed value."""
    twist = free_twist(program, tableau, constant)
    return program.target.minus(program.residue(tableau.x)).restricted(twist) is None


def eliminate(program: Program, tableau: Tableau) -> Array | None:
    """A solution for |R| = |G| - 1, from a point of the relaxation with the forbidden residue.

    Without the implied equations no row is a direction of width 0, so a solution exists unless
    gamma vanishes on the lattice. A direction into the interior, with or without one more lattice
    step, changes the residue; so does one of its circuits, and each of those is a feasible step.
    """
    tableau.budget.events["elimination"] += 1
    rows = program.matrix.rows
    constant, direction = tableau.interior()
    twisted = np.flatnonzero(free_twist(program, tableau, constant))
    if not len(twisted):
        return None
    if not program.residue(direction[rows:]):
        direction += tableau.edge(int(twisted[0]))
    steps = (circuit[rows:] for _, circuit in tableau.circuits(direction))
    return compact(tableau.x + next(step for step in steps if program.residue(step)))
