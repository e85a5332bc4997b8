"""The harness: several solvers on the same cases, each in a process that can be stopped.

A suite gives `race` its cases and a dict of solvers, and prints tables with `report`::

    def ours(instance, clock):
        graph = ...                      # not timed
        with clock:
            return cctugraph.min_cut(graph, time_limit=clock.limit)

    def dijkstra(instance, clock):
        with clock:
            length = ...
        return "optimal", length         # or ("limit", objective, bound), and then a note

    def run(options):
        field = race("name", cases, options, {"ours": ours, "dijkstra": dijkstra})
        report.by_row("Title", field)
        report.conclude(field)

An instance is anything that can be pickled, and a solver is a function of a module or a `partial`
of one. Objectives are minimised. A name that starts with "ours" is a way to run cctugraph, and any
other is a peer; one that starts with "cpsat" has the machine to itself. Measurements go to a file,
and summaries come from it.
"""

from .records import Entry, Field, Record
from .schedule import Case, race, seeded

__all__ = ["Case", "Entry", "Field", "Record", "race", "seeded"]
