"""The problem that a saved result says it solves: read it, and show all of it."""

import hashlib
import shlex
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from ...core.errors import InputError
from ..read.text import Source
from ..tasks import Congruence, Options, Task

_OF_FLOWS = ("cost", "lower", "supply", "multiple_of", "load", "fare")
_OF_CUTS = ("source", "target")
_OF_GRAPHS = ("capacity", "vertices", "directed", "header")
_FOREIGN = {
    "flow": (*_OF_CUTS, "maximize"),
    "cut": (*_OF_FLOWS, "maximize"),
    "solve": _OF_FLOWS + _OF_CUTS + _OF_GRAPHS,
}
_FOREIGN["cycle"] = (*_FOREIGN["flow"], *_OF_FLOWS[1:], "capacity", "vertices")
_FOREIGN = {command: (*names, "period", "upper") for command, names in _FOREIGN.items()}
_FOREIGN["timetable"] = (*_OF_CUTS, *_OF_FLOWS[2:], "maximize", "capacity", "vertices")
_ITEMS = {"flow": "arcs", "cut": "vertices", "cycle": "edges", "solve": "integer variables"}
_ITEMS["timetable"] = "events"
_SWITCHES = {"directed": "no_directed", "header": "no_header", "maximize": "minimize"}  # if false
_MOST_LINES, _MOST_CHARACTERS = 200, 20_000  # shown of a side file


def read_options(source: Source, problem: Any, command: str | None) -> Options:
    """From a result's `problem`, which a result from the library lacks. `command` overrides."""
    if not isinstance(problem, dict | None):
        raise source.error(None, f"problem cannot be {problem!r}")
    given = {name: value for name, value in (problem or {}).items() if value is not None}
    given["command"] = command or given.get("command")
    if given["command"] not in list(_FOREIGN):
        raise source.error(None, "it does not say which problem it solves; give --problem")
    lone = {item.name: given.pop(item.name) for item in fields(Congruence) if item.name in given}
    listed = given.pop("congruences", [lone])
    if not isinstance(listed, list) or not listed or (lone and listed != [lone]):
        raise source.error(None, "problem.congruences must be the one list of all congruences")
    _require_fields(source, given, Options)
    if ("vertices" in given) != ("vertices_text" in given):
        raise source.error(None, "problem.vertices and problem.vertices_text go together")
    return Options(congruences=tuple(_congruence(source, each) for each in listed), **given)


def _congruence(source: Source, record: Any) -> Congruence:
    if not isinstance(record, dict):
        raise source.error(None, f"problem.congruences cannot hold {record!r}")
    _require_fields(source, record, Congruence)
    if ("modulus" in record) != ("residue" in record):
        raise source.error(None, "problem.modulus and problem.residue go together")
    if record.get("gamma", "").startswith("@") != ("gamma_text" in record):
        raise source.error(None, "problem.gamma_text goes with a gamma of the form @FILE")
    residue = record.get("residue", 0)
    residue = None if residue == "all" else tuple(residue if type(residue) is list else [residue])
    stated: dict[str, Any] = record | {"residue": residue}
    return Congruence(**stated)


def _require_fields(source: Source, record: dict[str, Any], kind: type) -> None:
    for name, value in record.items():
        if name not in (item.name for item in fields(kind)):
            raise source.error(None, f"problem.{name} is not an option that this release knows")
        if not _fits(name, value):
            raise source.error(None, f"problem.{name} cannot be {value!r}")


def _fits(name: str, value: Any) -> bool:
    if name in ("modulus", "period"):
        return type(value) is int and value >= 1
    if name == "residue":
        values = value if isinstance(value, list) else [value]
        return value == "all" or {type(residue) for residue in values} == {int}
    if name == "decimal":
        return value in (".", ",")
    return isinstance(value, bool if name in _SWITCHES else str)


def require_applicable(options: Options) -> None:
    """An option that the command has no use for would be shown, and yet change nothing."""
    if options.command == "cycle" and any(one.residue != (0,) for one in options.congruences):
        raise InputError("a cycle takes no residue: its gamma is anything but 0")
    if options.command == "timetable" and options.congruences != (Congruence(),):
        raise InputError("a timetable takes no congruence but those of its --period")
    for name in _FOREIGN[options.command]:
        if (value := getattr(options, name)) is not None:
            flag = _flag(_SWITCHES[name] if value is False else name)
            raise InputError(f"{flag} is not an option of {options.command}")


def describe_problem(file: str, task: Task, options: Options) -> list[str]:
    """Everything that defines the problem, apart from the content of its main file."""
    stated = [each for each in options.congruences if each != Congruence()]
    sense = "minimised" if task.sense > 0 else "maximised"
    demands = [*map(_in_words, stated)]
    if options.command == "cycle":
        each_way = (f"gamma {c.gamma} not 0 modulo {c.modulus}" for c in options.congruences)
        demands = [" or ".join(each_way)]
    if options.period is not None:
        demands = [f"the period {options.period}"]
    if options.multiple_of is not None:
        demands.append(f"each arc a multiple of {options.multiple_of}")
    if options.fare is not None:
        demands.append(f"trucks of {options.load} at {options.fare} each")
    lines = [
        f"{options.command} with {'; '.join(demands) or 'no congruence'}",
        f"  file: {file} ({len(task.names)} {_ITEMS[options.command]}, {sense})",
    ]
    for each in stated:
        if each.gamma_text is not None:
            lines += _side_file(f"gamma {each.gamma}", each.gamma_text)
    for name, value in vars(options).items():
        if name == "vertices_text" and value is not None:
            lines += _side_file(f"--vertices {options.vertices}", value)
        elif isinstance(value, bool):
            lines.append(f"  option: {_flag(name if value else _SWITCHES[name])}")
        elif isinstance(value, str) and name not in ("command", "vertices"):
            lines.append(f"  option: {_flag(name)} {shlex.quote(value)}")
    return lines


def _in_words(one: Congruence) -> str:
    residues = "each residue" if one.residue is None else f"residue {_joined(one.residue)}"
    return f"gamma {one.gamma}, {residues} modulo {one.modulus}"


def _joined(values: Sequence[int]) -> str:
    return ",".join(map(str, values))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _side_file(title: str, text: str) -> list[str]:
    """The text that counts is the saved one, whatever a file of that name holds now."""
    rows = text.removesuffix("\n").split("\n")
    shown = text[:_MOST_CHARACTERS].removesuffix("\n").split("\n")[:_MOST_LINES]
    lines = [f"  {title} stands for this text:", *(f"    | {row}" for row in shown)]
    if shown != rows:
        digest = hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()
        lines.append(
            f"    and more: {len(rows)} lines in all, with SHA-256 {digest}. "
            "To check against your own copy, give it as an option"
        )
    return lines
