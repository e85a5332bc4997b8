"""Where gamma is a multiple of the cost, only some costs have the right residue.

The sweep's potentials with gamma=cost need this.
"""

from .node import System


def round_up(system: System, bound: int) -> int:
    """The next cost that a solution of the system can have."""
    for row in system.rows:
        if row.unit and row.allowed:
            value = -((system.base - bound) // row.unit)
            bound = system.base + row.unit * row.allowed.at_or_above(value)
    return bound
