"""Steps that are too many to check as they are written."""

from collections.abc import Callable, Iterator
from typing import Any

Step = list[Any]


class Script:
    """`lines` counts those of the proof so far. New ones must not be made under an assumption."""

    def __init__(self, lines: int) -> None:
        self.lines, self.steps = lines, list[Step]()

    def new(self, *step: Any) -> int:
        """The last line that the step appends."""
        self.steps.append([*step])
        self.lines += 2 if step[0] == "divide" else 1
        return self.lines - 1

    def refute(self, line: int, sign: int, value: int, *reason: Any) -> None:
        """The assumption ends in a contradiction after one step, the `reason`."""
        self.steps += ["assume", line, sign, value], [*reason], ["close"]

    def bounded(self, lines: list[int], factors: list[int], least: int, most: int) -> int:
        """A new line, with the bounds that those of its terms give it."""
        line = self.new("define", lines, factors)
        self.refute(line, -1, least - 1, "restart", [line], [1])
        self.refute(line, 1, most + 1, "restart", [line], [-1])
        return line

    def include(self, steps: list[Step], places: list[int]) -> None:
        """The steps of another proof, whose line i is ``places[i]`` here, with the same bounds."""
        count, shift = len(places), self.lines - len(places)
        self.steps += _renumbered(
            steps, lambda line: places[line] if line < count else line + shift
        )


def _renumbered(steps: list[Step], new: Callable[[int], int]) -> Iterator[Step]:
    def each(lines: list[int]) -> list[int]:
        return [*map(new, lines)]

    for rule, *rest in steps:
        if rule == "assume":
            rest[0] = new(rest[0])
        elif rule in ("define", "restart", "add"):
            rest[0] = each(rest[0])
        elif rule == "scan":
            rest = [each(rest[0]), [*map(each, rest[1])]]
        elif rule in ("round", "table"):
            rest[-1] = [[each(lines), multipliers] for lines, multipliers in rest[-1]]
            rest[1] = each(rest[1]) if rule == "round" else rest[1]
        yield [rule, *rest]
