"""The fields of a saved result, each read as the type that it must have."""

import json
import re
from collections import Counter
from fractions import Fraction
from typing import Any

from ...core.budget import ERROR_BOUND
from ...core.check import Rejected
from ...core.numbers import Array, Exact, from_ints, ratio
from ...core.result import FORMAT_VERSION, Certificate, Result, Status
from ..read.fields import number
from ..read.text import Source

Record = dict[str, Any]

# What `Result.method` can be. A run that stops before it has chosen an engine says "auto" or "".
METHOD_NAMES = frozenset(
    {"", "auto", "search", "determinant", "exact-length", "pfaffian", "enumeration", "gomory-hu"}
    | {"graph", "relaxation", "decomposition", "elimination", "milp", "greedy", "dijkstra"}
    | {"rounding", "tables"}
)
_RESULT_FIELDS = frozenset({*Result(Status.LIMIT).to_dict(), "trucks"})
_CERTIFICATE_FIELDS = {  # besides the kind, the multipliers and the scale
    "duals": {"bound"},
    "labels": {"labels", "divisor"},
    "cut": set(),
    "negative-cycle": set(),
    "farkas": set(),
}


def is_document(source: Source) -> bool:
    return source.text.lstrip().startswith("{")


def read_document(source: Source) -> Record:
    def record(pairs: list[tuple[str, Any]]) -> Record:
        if len(fields := dict(pairs)) < len(pairs):
            ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
            raise ValueError(f"the key {name!r} stands twice in one object")
        return fields

    try:
        document = json.loads(source.text, object_pairs_hook=record)
    except (ValueError, RecursionError) as error:
        raise source.error(
            getattr(error, "lineno", None), f"not JSON ({getattr(error, 'msg', error)})"
        ) from None
    if not isinstance(document, dict) or "status" not in document:
        raise source.error(None, "not a saved result: it has no status")
    if not _is_version(version := document.get("version")):
        raise source.error(None, f"format version {version!r}; this release reads {FORMAT_VERSION}")
    return document


def read_result(record: Any, others: tuple[str, ...] = ()) -> Result:
    """The inverse of `Result.to_dict`. `others` are further fields that the record may have."""
    if not isinstance(record, dict) or record.get("status") not in list(Status):
        raise Rejected("the status is not a known one")
    if unknown := sorted(record.keys() - _RESULT_FIELDS - set(others)):
        raise Rejected(f"{unknown[0]!r} is not a field of a result, so it cannot be checked")
    if not _is_version(record.get("version", FORMAT_VERSION)):
        raise Rejected(f"the version is {record['version']!r}, not {FORMAT_VERSION}")
    method, doubt = record.get("method", ""), record.get("error_probability", 0.0)
    if not isinstance(method, str) or method not in METHOD_NAMES:
        raise Rejected(f"the method {method!r} is not a known one")
    if type(doubt) not in (int, float) or not 0 <= doubt <= ERROR_BOUND:
        raise Rejected(f"error_probability {doubt!r} is not a number from 0 to {ERROR_BOUND}")
    return Result(
        Status(record["status"]),
        _vector(record, "x"),
        _scalar(record, "objective"),
        _scalar(record, "bound"),
        _vector(record, "ray"),
        method,
        doubt,
        _certificate(record.get("certificate")),
        trucks=_vector(record, "trucks"),
    )


def _is_version(value: Any) -> bool:
    return type(value) is int and value == FORMAT_VERSION


def _vector(record: Record, name: str) -> Array | None:
    return None if record.get(name) is None else _integers(record[name], name)


def _integers(values: Any, name: str) -> Array:
    if not isinstance(values, list) or not all(type(value) is int for value in values):
        raise Rejected(f"{name} is not a list of integers")
    return from_ints(values)


def _scalar(record: Record, name: str) -> Exact | None:
    if (given := record.get(name)) is None or type(given) is int:
        return given
    if isinstance(given, str) and re.fullmatch(r"-?[0-9]+/[1-9][0-9]*", given):
        return ratio(Fraction(given), 1)  # of any length
    value = number(str(given)) if re.fullmatch(r"[-+.0-9e]+", str(given)) else None
    if value is None or isinstance(value, float):
        raise Rejected(f"{name} is not a number")
    return value


def _labels(rows: Any) -> Array | None:
    """A number for each constraint; with several congruences, a row of numbers."""
    if not (isinstance(rows, list) and rows and isinstance(rows[0], list)):
        return None if rows is None else _integers(rows, "labels")
    if not all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows):
        raise Rejected("the rows of the labels differ in length")
    flat = _integers([label for row in rows for label in row], "a row of the labels")
    return flat.reshape(len(rows), len(rows[0]))


def _certificate(record: Any) -> Certificate | None:
    if record is None:
        return None
    if not isinstance(record, dict) or record.get("kind") not in list(_CERTIFICATE_FIELDS):
        raise Rejected("the certificate is of no known kind")
    kind, scale, divisor = record["kind"], record.get("scale", 1), record.get("divisor")
    stated = {name for name, value in record.items() if value is not None}
    if stray := sorted(stated - {"kind", "multipliers", "scale"} - _CERTIFICATE_FIELDS[kind]):
        raise Rejected(f"a {kind} certificate has no field {stray[0]!r}")
    if type(scale) is not int or (scale != 1 and kind != "duals"):
        raise Rejected(f"a {kind} certificate cannot have the scale {scale!r}")
    if divisor is not None and type(divisor) is not int:
        raise Rejected("the divisor is not an integer")
    multipliers = _integers(record.get("multipliers"), "multipliers")
    return Certificate(
        kind, multipliers, scale, _scalar(record, "bound"), _labels(record.get("labels")), divisor
    )
