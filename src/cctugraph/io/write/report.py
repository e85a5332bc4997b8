"""Answers as lines of text, for a person."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...core.matrices import Matrix
from ...core.numbers import Array, Exact
from ...core.result import Result, Status
from ..tasks import Options, Task
from .saved import residue_key

_MOST_SHOWN = 20


def describe(task: Task, options: Options, result: Result) -> list[str]:
    command, lines = options.command, [f"status: {result.status}", *_caveats(task)]
    if result.objective is not None:
        lines.append(f"objective: {_show(result.objective)}")
    if result.status == Status.LIMIT and result.bound is not None:
        lines.append(f"bound: {_show(result.bound)}")
    lines.append(f"method: {result.method}")
    if result.error_probability:
        lines.append(f"error probability: at most {result.error_probability:.1e}")
    if result.reason is not None:
        lines.append(f"reason: {result.reason}")
    if command == "cut":
        return lines if result.x is None else lines + _sides(task, result.x)
    if command == "timetable":
        return lines if result.x is None else lines + _times(task, result.x)
    for title, values, trucks in (("x", result.x, result.trucks), ("ray", result.ray, None)):
        if values is not None:
            lines += _entries(task, command, title, values, trucks)
    return lines


def _caveats(task: Task) -> list[str]:
    return [f"caution: {caveat}" for caveat in task.caveats[:1]]


def _sides(task: Task, x: Array) -> list[str]:
    """The set of a cut; and the other side, if that is the smaller one."""
    lines = []
    for title, side in (("set", 1), ("outside", 0)):
        members = [task.names[v] for v in np.flatnonzero(x == side).tolist()]
        if side or 2 * len(members) < len(x):
            lines.append(f"{title} ({len(members)} of {len(x)} vertices): {_listed(members)}")
    return lines


def _times(task: Task, x: Array) -> list[str]:
    lines = [f"  {name}: {time}" for name, time in zip(task.names, x[:_MOST_SHOWN], strict=False)]
    more = ["  ... (-o or --json gives all)"] * (len(x) > _MOST_SHOWN)
    return [f"times of {len(x)} events:", *lines, *more]


def _entries(
    task: Task, command: str, title: str, values: Array, trucks: Array | None
) -> list[str]:
    used = np.flatnonzero(values).tolist()
    noun = {"flow": "arcs", "cycle": "edges"}.get(command, "variables")
    lines = [f"{title} ({len(used)} of {len(values)} {noun} are not 0):"]
    for i in used[:_MOST_SHOWN]:
        name = task.names[i]
        label = f"{name[0]} -> {name[1]}:" if command != "solve" else f"{name} ="
        count = 0 if trucks is None else int(trucks[i])
        lines.append(
            f"  {label} {values[i]}" + f" in {count} truck{'s' * (count != 1)}" * (count > 0)
        )
    if len(used) > _MOST_SHOWN:
        lines.append("  ... (-o or --json gives all)")
    return lines


def describe_residues(task: Task, results: dict[Any, Result]) -> list[str]:
    rows = [("residue", "status", "objective")]
    rows += [(residue_key(r), each.status, _show(each.objective)) for r, each in results.items()]
    width = max(len(row[0]) for row in rows)
    lines = [f"{key:>{width}}  {status:<10}  {value}".rstrip() for key, status, value in rows]
    return lines + _caveats(task)


def describe_submatrix(part: Matrix, rows: list[Any], columns: list[Any]) -> list[str]:
    value = part.value[0] if part.rows == 1 else "2 or -2"
    lines = [
        f"not totally unimodular: this {part.rows} x {part.rows} submatrix has determinant {value}",
        f"rows: {', '.join(map(str, rows))}",
        f"columns: {', '.join(map(str, columns))}",
    ]
    if part.rows <= 2 * _MOST_SHOWN:
        lines += ["".join(f" {entry:>2}" for entry in row) for row in part.dense().tolist()]
    return lines


def _show(value: Exact | None) -> str:
    """A fraction, with its decimal form."""
    if isinstance(value, Fraction) and abs(value) < 1e300:
        return f"{value} ({'' if Fraction(str(float(value))) == value else 'about '}{float(value)})"
    return "" if value is None else str(value)


def _listed(names: Sequence[Any]) -> str:
    more = ", ... (-o or --json gives all)" if len(names) > 5 * _MOST_SHOWN else ""
    return ", ".join(map(str, names[: 5 * _MOST_SHOWN])) + more
