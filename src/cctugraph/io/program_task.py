"""A program from an MPS or LP file and the options of a command."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.budget import Budget
from ..core.check import Checkable
from ..core.errors import Interrupted, NotTotallyUnimodularError
from ..core.numbers import Array
from ..core.result import Result, Status
from ..groups.congruence import Target
from ..program.api import solve_read
from ..program.model.continuous import (
    fractional_lines,
    has_integral_vertices,
    rows_of_fractional_vertex,
)
from ..program.solver import ADVICE
from .program_gamma import named_weights, whole_weights
from .read.models.draft import listed
from .read.programs import ProgramFile, read_program_file
from .read.tables import read_weights
from .read.text import Source
from .tasks import Congruence, Options, Task

_TIME_FOR_DOUBT = 0.2  # seconds, even after a run that has used up its limit


def program_task(source: Source, options: Options) -> Task:
    file = read_program_file(source, options.maximize)

    def gamma(one: Congruence) -> Array:
        given: Any
        if one.gamma_text is not None:
            side = Source(one.gamma[1:], one.gamma_text, source.notes)
            given = read_weights(side, options.decimal, [file.columns], "variable")
        elif one == Congruence():
            given = 0
        elif (given := named_weights(file, one.gamma)) is None:
            raise source.error(
                None, f"--gamma {one.gamma} is not a number, cost, a row, a variable or @FILE"
            )
        return whole_weights(file, given)

    return task_of(file, options.codes(gamma), for_command=True)


def task_of(file: ProgramFile, gamma: Array, for_command: bool) -> Task:
    """A command tells what was found in notes. In Python, that is the result's `found`."""
    milp = "--method milp" if for_command else 'method="milp"'
    program, source = replace(file.program, gamma=gamma), file.written.source
    caveats: list[str] = []
    if file.written.drops_sense and file.written.sense is None and program.cost.any():
        flags = "--maximize or --minimize" if for_command else "maximize=True or False"
        source.note(f"its writer leaves out the sense, so it is minimised; say {flags}")

    def run(target: Target, method: str, budget: Budget) -> Result:
        whole = replace(program, target=target)
        try:
            result = solve_read(whole, file.scale, True, method, budget, file.columns, file.rows)
        except NotTotallyUnimodularError as error:
            where = str(error).removesuffix(ADVICE)
            message = f"{source.name}: {where}; {milp} takes any integer matrix"
            raise NotTotallyUnimodularError(message, error.rows, error.columns) from None
        for finding in result.found if for_command else ():
            source.note(f"found: {finding}")
        caveats.extend(_doubt_continuous(file, result, budget))
        return result

    def model(target: Target) -> Checkable:
        return replace(program, target=target).model(file.scale)

    return Task(model, run, file.columns, None, file.sense, file.offset, caveats)


def _doubt_continuous(file: ProgramFile, result: Result, budget: Budget) -> list[str]:
    """Note where it may matter that continuous variables are read as integers.

    Returns what must stand beside the status.
    """
    program, continuous, source = file.program, file.continuous, file.written.source
    if not continuous.any():
        return []
    infeasible = result.status == Status.INFEASIBLE
    lines = np.flatnonzero(fractional_lines(program, continuous, file.rounded))
    harmless = not len(lines)
    if harmless and (result.found or result.method == "milp"):  # else the whole matrix is TU
        harmless, budget = False, Budget(max(budget.remaining, _TIME_FOR_DOUBT))
        with budget.guard():
            harmless = has_integral_vertices(program, continuous, budget)
            if infeasible and not harmless:
                lines = rows_of_fractional_vertex(program, continuous, budget)
        if budget.interrupted:
            raise Interrupted(result)
    if harmless:
        return []
    names = listed([file.columns[j] for j in continuous.nonzero()[0]])
    source.note(
        f"continuous variables are read as integers, and here that may change the answer: {names}"
    )
    if not infeasible:
        return []
    crossed = program.crossed()[lines]
    used = np.isin(lines, result.certificate.support if result.certificate else [])
    likeliest = lines[np.lexsort((~used, ~crossed))].tolist()
    caveat = "it may be infeasible only because continuous variables are read as integers"
    caveat += f"; see {file.lines_named(likeliest)}" if likeliest else ""
    source.note(caveat)
    return [caveat]
