"""Saved results: JSON with a format version, and CSV."""

import csv
import io
import json
import re
from typing import TYPE_CHECKING, Any

from ...core.result import Result, Status
from ..tasks import Congruence, Options, Task

if TYPE_CHECKING:
    from ...tu.tree import Decomposition


def to_document(task: Task, options: Options, results: dict[Any, Result]) -> dict[str, Any]:
    """The result with its problem and names. With all residues, the best one stands on top."""
    document = overall(task, results).to_dict()
    document["problem"] = problem_record(options)
    document["names"] = name_records(task)
    if options.varied:
        document["residues"] = {residue_key(r): result.to_dict() for r, result in results.items()}
    return document


def problem_record(options: Options) -> dict[str, Any]:
    """A lone congruence stands among the options. Several stand in a list."""
    record = _stated(options)
    each = [_stated(one) | {"residue": one.residue or "all"} for one in options.congruences]
    del record["congruences"]
    return record | (each[0] if len(each) == 1 else {"congruences": each})


def _stated(values: Options | Congruence) -> dict[str, Any]:
    return {name: value for name, value in vars(values).items() if value is not None}


def name_records(task: Task) -> list[Any]:
    return [list(name[:2]) if isinstance(name, tuple) else name for name in task.names]


def residue_key(residue: int | tuple[int, ...], separator: str = ",") -> str:
    return separator.join(map(str, residue)) if isinstance(residue, tuple) else str(residue)


def overall(task: Task, results: dict[Any, Result]) -> Result:
    """Of the results for several residues, the one that holds for their union."""
    if len(results) == 1:
        return next(iter(results.values()))
    best = min(
        results.values(),
        key=lambda r: (r.status != Status.UNBOUNDED, r.x is None, task.sense * (r.objective or 0)),
    )
    if best.status != Status.UNBOUNDED and any(r.status == Status.LIMIT for r in results.values()):
        return Result(Status.LIMIT, best.x, best.objective, method=best.method, trucks=best.trucks)
    return best


def tree_records(tree: "Decomposition") -> list[dict[str, Any]]:
    """Seymour's tree as a flat list, parents first, so that its depth does not matter."""
    return [
        {
            "depth": depth,
            "kind": node.kind,
            "rows": node.rows.tolist(),
            "columns": node.columns.tolist(),
        }
        | ({} if node.pivot is None else {"pivot": list(node.pivot)})
        for depth, node in tree.walk()
    ]


def to_csv(task: Task, command: str, results: dict[Any, Result]) -> str:
    """A row for each arc, vertex or variable; with all residues, a column for each."""
    headings = {
        "flow": ["tail", "head", "flow"],
        "cut": ["vertex", "in_set"],
        "cycle": ["tail", "head", "in_cycle"],
        "timetable": ["event", "time"],
        "solve": ["variable", "value"],
    }
    *labels, value = headings[command]
    out = io.StringIO()
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    values = [value if r is None else f"{value}_{residue_key(r, '_')}" for r in results]
    arrays = [result.x for result in results.values()]
    if any(result.trucks is not None for result in results.values()):
        values += [name.replace(value, "trucks") for name in values]
        arrays += [result.trucks for result in results.values()]
    writer.writerow(labels + values)
    columns = [None if array is None else array.tolist() for array in arrays]
    for i, name in enumerate(task.names if any(columns) else ()):
        names = name[:2] if isinstance(name, tuple) else [name]
        writer.writerow([*map(_as_text, names), *("" if x is None else x[i] for x in columns)])
    return out.getvalue()


def to_tim(task: Task, result: Result) -> str:
    """LinTim's format. Its events are numbers; a name of another kind is quoted."""
    lines = ["#event-id; time\n"]
    for name, time in zip(map(str, task.names), () if result.x is None else result.x, strict=False):
        name = name if name.isdecimal() else '"' + name.replace('"', '""') + '"'
        lines.append(f"{name}; {time}\n")
    return "".join(lines)


def _as_text(name: Any) -> str:
    """A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text."""
    text = str(name)
    return (
        "'" + text
        if re.match(r"[=+\-@\t\r]", text) and not re.fullmatch(r"-[0-9]+", text)
        else text
    )


def dumps(document: dict[str, Any]) -> str:
    return json.dumps(document) + "\n"
