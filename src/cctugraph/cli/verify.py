"""The command verify."""

import re
from argparse import Namespace
from dataclasses import replace

from ..core.check import Rejected
from ..core.errors import InputError
from ..io.load import load_task
from ..io.read.activities import read_times
from ..io.read.text import read_text
from ..io.tasks import Congruence, Options
from ..io.verify.claims import check_document
from ..io.verify.document import is_document, read_document
from ..io.verify.problem import describe_problem, read_options, require_applicable
from ..io.verify.proofs import check_proof, read_proof, stated_by
from . import terminal
from .inputs import (
    cycle_congruences,
    first_congruence,
    input_paths,
    pass_on_notes,
    stated_congruences,
    stated_options,
)
from .outputs import kind_of
from .terminal import Exit

_TIMES = re.compile(r"\W*event\W*(id|index)?\W*time", re.IGNORECASE)  # the headers that we write


def run(args: Namespace) -> Exit:
    input_paths(args)  # at most one is standard input
    record = read_text(args.result)
    of_times = args.problem == "timetable" or args.period is not None
    is_table = not is_document(record) and (
        of_times or _TIMES.match(record.text) or kind_of(args.result) == "tim"
    )
    proof = None if is_table else read_proof(record)
    document = {} if is_table else read_document(record) if proof is None else stated_by(proof)
    command = args.problem or (
        "timetable" if is_table or (of_times and "problem" not in document) else None
    )
    saved = read_options(record, document.get("problem"), command)
    options = replace(saved, congruences=_congruences(args, saved), **stated_options(args))
    require_applicable(options)
    if saved.varied and not options.varied:  # only the result on top is asked about
        document.pop("residues", None)
    source = read_text(args.file, options.encoding)
    task = load_task(source, options)
    pass_on_notes(source)
    if is_table:
        document = {"status": "feasible", "x": read_times(record, task.names, options.decimal)}
        pass_on_notes(record)
    problem = describe_problem(source.name, task, options)
    try:
        findings = (
            check_document(task, options, document)
            if proof is None
            else check_proof(task, options, proof)
        )
    except Rejected as reason:
        try:
            terminal.show([*problem, f"  rejected: {reason}"])
        except InputError as error:  # the verdict matters more
            terminal.tell(f"error: {error}")
        return Exit.REJECTED
    terminal.show([*problem, *findings])
    return Exit.DECIDED


def _congruences(args: Namespace, saved: Options) -> tuple[Congruence, ...]:
    """-m, -r and --gamma each override their part of a lone congruence. Else all are replaced."""
    if not (args.congruence or args.modulus or args.residue or args.gamma):
        return saved.congruences
    if saved.command == "cycle":
        return cycle_congruences(args, saved.congruences)
    if args.congruence or len(saved.congruences) > 1 or saved.congruences == (Congruence(),):
        return stated_congruences(args)
    return (replace(saved.congruences[0], **first_congruence(args)),)
