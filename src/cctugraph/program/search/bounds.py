"""What the bounds of the search have in common."""

from typing import Protocol

from .node import Corner


class Bound(Protocol):
    name: str

    def tighten(self, corner: Corner) -> None:
        """Raise the corner's bound, narrow its lines, or split it into `sides`.

        It may also offer solutions. It spends its work on the budget.
        """
