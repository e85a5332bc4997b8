"""A proof beside a problem's file: it must hold, and speak of that very problem."""

from typing import Any

from ...core.check import Rejected
from ...core.errors import InputError
from ..read.text import Source
from ..tasks import Options, Task
from .document import Record


def read_proof(source: Source) -> Record | None:
    """None if the text is something else, such as a saved result."""
    if '"cctugraph-proof"' not in source.text:
        return None
    from ... import checker

    try:
        document = checker.load(source.text.encode("utf-8", "replace"))
    except checker.Refused as reason:
        raise source.error(None, str(reason).removeprefix("the file: ")) from None
    return document if isinstance(document, dict) and "format" in document else None


def stated_by(proof: Record) -> Record:
    """The command's options, where a saved result has them. A proof from the library has none."""
    return {"problem": proof["options"]} if "options" in proof else {}


def check_proof(task: Task, options: Options, proof: Record) -> list[str]:
    from ... import checker
    from ...proof.statement import Statement

    if options.varied:
        raise InputError("a proof is for one set of residues, not for -r all")
    problem = Statement(task.model(options.allowed())).problem(task.sense, task.offset)
    if place := _difference(problem, proof.get("problem"), "problem"):
        raise Rejected(f"the proof is for another problem: {place} differs from the file's")
    try:
        finding = checker.check(proof)
    except checker.Refused as reason:
        raise Rejected(str(reason)) from None
    return ["  the proof's integer program is this problem", f"  proved: {finding}"]


def _difference(ours: Any, theirs: Any, place: str) -> str | None:
    if ours == theirs:
        return None
    if isinstance(ours, dict) and isinstance(theirs, dict) and ours.keys() == theirs.keys():
        key = next(key for key in ours if ours[key] != theirs[key])
        return _difference(ours[key], theirs[key], f"{place}.{key}")
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return f"{place}[{next(i for i, item in enumerate(ours) if item != theirs[i])}]"
    return place
