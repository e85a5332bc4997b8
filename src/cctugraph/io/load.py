"""From a file and the options of a command to a problem that can be solved or checked."""

from .read.text import Source
from .tasks import Options, Task


def load_task(source: Source, options: Options, start: Source | None = None) -> Task:
    """Each kind imports its own solvers, so that a command pays for no others."""
    if options.command == "solve":
        from .program_task import program_task

        return program_task(source, options)
    if options.command == "timetable":
        from .timetable_task import timetable_task

        return timetable_task(source, options, start)
    from .graph_tasks import cut_task, cycle_task, flow_task, read_graph

    file = read_graph(source, options)
    return {"flow": flow_task, "cut": cut_task, "cycle": cycle_task}[options.command](file, options)
