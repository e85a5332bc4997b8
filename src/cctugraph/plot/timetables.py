"""The picture of a timetable: the activities whose slack costs most."""

from typing import Any

import numpy as np

from ..core.check import Rejected
from ..core.errors import InputError
from ..core.graphs import COST, LOWER, Data, Graph, GraphView
from ..core.numbers import integer, ratio
from ..core.result import Result
from ..timetables.api import UPPER, read_timetable
from .canvas import BLUE, GREY, ORANGE, PALE, axes, name_label, number_label

_PLAIN = 10**15  # a longer period is drawn as 1


def plot_timetable(
    graph: Graph,
    result: Result,
    *,
    period: int,
    lower: Data = LOWER,
    upper: Data = UPPER,
    cost: Data = COST,
    most: int = 25,
    ax: Any = None,
) -> Any:
    """A bar for the slack of each of the `most` dearest activities, on one for what it may be.

    The other arguments are those that `periodic_timetable` had.
    """
    view = GraphView(graph)
    problem = read_timetable(view, period, lower, upper, cost)
    if result.x is None:
        raise InputError("the result holds no timetable to draw")
    if (most := integer(most, "most")) < 1:
        raise InputError(f"most must be at least 1, not {most}")
    try:
        total = problem.value(result.x)
    except Rejected as reason:
        raise InputError(f"the result is no timetable of this network: {reason}") from None
    slack, span = problem.slack(result.x), problem.network().span.astype(object)
    price = slack * problem.cost
    shown = np.lexsort((span == 0, -abs(price)))[:most].tolist()
    unit, rows = 1 if problem.period < _PLAIN else problem.period, range(len(shown))
    ax = axes(ax, (7.5, 1.4 + 0.24 * len(shown)))
    room, used = ([values[a] / unit for a in shown] for values in (span, slack))
    ax.barh(rows, room, 0.7, color=PALE)
    ax.barh(rows, used, 0.7, color=[ORANGE if slack[a] == span[a] else BLUE for a in shown])
    style = {"va": "center", "fontsize": 8, "color": GREY, "transform": ax.get_yaxis_transform()}
    labels = []
    for row, a in enumerate(shown):
        ax.text(1.01, row, number_label(ratio(price[a], problem.scale)), **style)
        tail, head = (view.names[int(end[a])] for end in (view.tail, view.head))
        labels.append(f"{name_label(tail)} \N{RIGHTWARDS ARROW} {name_label(head)}")
    ax.set_yticks(rows, labels, fontsize=8, parse_math=False)
    ax.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    ax.set_xlabel(f"slack{'' if unit == 1 else ', in periods'}; orange at its upper bound")
    ax.set_title(
        f"Cost of slack: {number_label(total)}, with {len(shown)} of {len(slack)} activities"
    )
    ax.spines[["top", "right"]].set_visible(False)
    return ax
