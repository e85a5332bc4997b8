"""What a saved result claims, checked field by field. A false claim raises `Rejected`."""

import itertools
import math
from dataclasses import replace
from typing import Any

from ...core.check import Rejected, check, trucks_needed
from ...core.numbers import Exact
from ...core.result import Result, Status
from ...groups.congruence import Target
from ..tasks import Options, Task
from ..write.saved import name_records, overall, residue_key
from .document import Record, read_result


def check_document(task: Task, options: Options, document: Record) -> list[str]:
    """Lines that say what is proved, what is not, and what is merely stated."""
    top = read_result(document, ("problem", "names", "residues"))
    if "names" in document:
        _check_names(document["names"], name_records(task))
    if options.varied:
        return _check_each_residue(task, options, top, document.get("residues"))
    if "residues" in document:
        raise Rejected("it holds a result for each residue, which its problem does not ask for")
    return _findings(task, options.allowed(), top)


def _check_names(saved: Any, names: list[Any]) -> None:
    if not isinstance(saved, list) or len(saved) != len(names):
        raise Rejected(f"names is not a list of {len(names)} names, as the file has")
    if repr(saved) != repr(names):  # 1, 1.0 and true are equal, but are not one name
        i = next(i for i in range(len(names)) if repr(saved[i]) != repr(names[i]))
        raise Rejected(
            f"entry {i} of names (counted from 0) is {saved[i]!r}, but the file has {names[i]!r}"
        )


def _check_each_residue(task: Task, options: Options, top: Result, records: Any) -> list[str]:
    moduli = options.varied
    if not isinstance(records, dict) or len(records) != math.prod(moduli):
        raise Rejected("it does not hold one result for each residue")
    lines, results = [], {}
    for residue in itertools.product(*map(range, moduli)):
        title = f"residue {residue_key(residue)} modulo {residue_key(tuple(moduli))}"
        try:
            if residue_key(residue) not in records:
                raise Rejected("there is no result")
            results[residue] = read_result(records[residue_key(residue)])
            lines += [title, *_findings(task, options.allowed(residue), results[residue])]
        except Rejected as reason:
            raise Rejected(f"{title}: {reason}") from None
    _require_best(task, top, results)
    if top.status != Status.INFEASIBLE:  # else it is a copy of a result that was checked above
        lines += ["any residue", *_findings(task, options.allowed([*map(range, moduli)]), top)]
    return lines


def _require_best(task: Task, top: Result, results: dict[Any, Result]) -> None:
    """Of results that tie, any one may stand on top."""
    best = overall(task, results)
    tied = [r for r in results.values() if (r.status, r.objective) == (best.status, best.objective)]
    if top.to_dict() not in (result.to_dict() for result in [best, *tied]):
        raise Rejected("the result on top is not the best of those for each residue")


def _findings(task: Task, target: Target, result: Result) -> list[str]:
    _require_coherent(result)
    certificate = result.certificate
    if certificate is not None and certificate.labels is not None and not len(certificate.labels):
        shape = (0,) if target.group.cyclic else (0, len(target.group.moduli))  # JSON loses it
        certificate = replace(certificate, labels=certificate.labels.reshape(shape))
    value = task.in_file_terms(
        check(model := task.model(target), result.x, result.ray, certificate)
    )
    if result.trucks is not None:
        needed = trucks_needed(model, result.x)
        if needed is None or needed.tolist() != result.trucks.tolist():
            raise Rejected("the trucks are not those that x needs")
    _require_values(task, result, value)
    return [f"  {line}" for line in (_statement(result), *_verdicts(task, target, result, value))]


def _require_coherent(result: Result) -> None:
    """The status decides which other fields there are."""
    status, x, ray, certificate = result.status, result.x, result.ray, result.certificate
    if status != Status.LIMIT and (x is None) != (status == Status.INFEASIBLE):
        raise Rejected(f"the status is {status}, but there is {'no' if x is None else 'an'} x")
    if (ray is None) == (status == Status.UNBOUNDED):
        raise Rejected(f"the status is {status}, but there is {'no' if ray is None else 'a'} ray")
    if certificate is not None and (certificate.kind == "duals") == (status == Status.INFEASIBLE):
        raise Rejected(f"a {certificate.kind} certificate does not fit the status {status}")
    if result.bound is not None and status not in (Status.OPTIMAL, Status.LIMIT):
        raise Rejected(f"the status is {status}, but there is a bound")


def _require_values(task: Task, result: Result, value: Exact | None) -> None:
    """`value` is the true objective of x."""
    objective, bound = result.objective, result.bound
    if value is None:
        if objective is not None:
            raise Rejected(f"the objective is stated as {objective}, but there is no x")
        return
    may_lack = result.status in (Status.UNBOUNDED, Status.FEASIBLE)
    if objective != value and not (objective is None and may_lack):
        raise Rejected(f"the objective is {value}, not {objective} as stated")
    if objective is not None and result.status == Status.UNBOUNDED:
        raise Rejected("the status is unbounded, but there is an objective")
    if bound is not None and task.sense * bound > task.sense * value:
        raise Rejected(f"x itself beats the stated bound {bound}")
    if bound not in (None, value) and result.status == Status.OPTIMAL:
        raise Rejected(f"the status is optimal, but the bound {bound} is not the objective")


def _statement(result: Result) -> str:
    """How the result was found leaves no trace to check."""
    method = f", by the method {result.method}" if result.method else ""
    doubt = result.error_probability
    return f"stated: {result.status}{method}" + (
        f", with error probability at most {doubt:.1e}" if doubt else ""
    )


def _verdicts(task: Task, target: Target, result: Result, value: Exact | None) -> list[str]:
    status, bound, certificate = result.status, result.bound, result.certificate
    if status == Status.INFEASIBLE:
        if certificate is None:
            return ["not proved: that there is no solution; the result carries no certificate"]
        return [f"proved: there is no solution, by the {certificate.kind} certificate"]
    lines = []
    if value is not None:
        more = " and the congruence" if max(target.group.moduli) > 1 else ""
        lines.append(f"proved: x meets every constraint{more}; its objective is {value}")
    if status == Status.UNBOUNDED:
        return [*lines, "proved: the problem is unbounded, along the ray"]
    floor = None if certificate is None else task.in_file_terms(certificate.bound)
    if floor is not None and floor == value:
        return [*lines, "proved: x is optimal, by the duals"]
    if floor is not None:
        side = "below" if task.sense > 0 else "above"
        lines.append(f"proved: no solution is {side} {floor}, by the duals")
    if status == Status.OPTIMAL:
        lines.append("not proved: that x is optimal; that rests on the solver's own search")
    elif bound is not None and (floor is None or task.sense * bound > task.sense * floor):
        lines.append(f"not proved: the bound {bound}")
    return lines or ["not proved: anything; the run ended with no solution and no certificate"]
