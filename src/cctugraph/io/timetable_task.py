"""A timetable problem from a file of activities, and a timetable from a file of its own."""

import math
from collections.abc import Sequence
from typing import Any

from ..core.budget import Budget
from ..core.check import Rejected
from ..core.graphs import GraphView
from ..core.numbers import Array, from_ints
from ..core.result import Result
from ..groups.congruence import Target
from ..timetables.api import read_timetable, solve_activities
from .graph_data import Roles
from .read.activities import read_activity_file, read_times
from .read.graphfile import key
from .read.text import Source
from .tasks import Options, Task
from .verify.document import is_document, read_document, read_result


def timetable_task(source: Source, options: Options, start: Source | None) -> Task:
    """It enters the file's own period in `options`, if they have none."""
    file, stated = read_activity_file(source, options.directed, options.header, options.decimal)
    if options.period is None:
        if not stated:
            raise source.error(None, "the period is missing; give it with --period")
        source.note(f"the period is {stated}, as the first line says")
        options.period = stated
    elif stated not in (None, options.period):
        source.note(f"the period is {options.period} as given, though the first line says {stated}")
    if not file.graph.directed:
        raise source.error(None, "the graph is undirected; --directed reads each edge as one arc")
    arcs, view = Roles(file, file.edges), GraphView(file.graph)
    lower = arcs.read("lower", options.lower or "lower", 0, blank=0)
    upper = arcs.read("upper", options.upper or "upper", None, blank=math.inf)
    cost = arcs.read("cost", options.cost, 0, whole=False)
    if options.cost is None and (column := arcs.find("cost", None)) and key(column.name) != "cost":
        source.note(f"the cost is {column.name!r}; --cost 0 asks for any timetable")
    arcs.note_unread(("cost",))
    lines = next((column.lines for column in file.edges), [None] * len(view.tail))
    bounds = (each if isinstance(each, list) else [each] * len(lines) for each in (lower, upper))
    for line, low, high in zip(lines, *bounds, strict=True):
        if high < low:
            raise source.error(line, f"the upper bound {high} is below the lower bound {low}")
        if abs(low) == math.inf:
            raise source.error(line, "the lower bound must be finite")
    activities = read_timetable(view, options.period, lower, upper, cost)
    times = None if start is None else read_saved_times(start, view.names, options.decimal)

    def run(target: Target, method: str, budget: Budget) -> Result:
        return solve_activities(activities, times, budget, view.names)

    return Task(lambda _: activities, run, view.names, file.graph)


def read_saved_times(source: Source, names: Sequence[Any], decimal: str | None) -> Array:
    """From a saved result, or from a table such as a .tim file. Events are found by name."""
    if not is_document(source):
        return from_ints(read_times(source, names, decimal))
    document = read_document(source)
    try:
        x = read_result(document, ("problem", "names")).x
    except Rejected as reason:
        raise source.error(None, str(reason)) from None
    saved = document.get("names", list(names))
    if x is None or not isinstance(saved, list) or len(saved) != len(x):
        raise source.error(None, "it holds no timetable for these events")
    times = dict(zip(map(str, saved), x.tolist(), strict=True))
    if missing := [name for name in names if str(name) not in times]:
        raise source.error(None, f"event {missing[0]} has no time")
    return from_ints([times[str(name)] for name in names])
