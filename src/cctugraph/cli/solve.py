"""The commands that solve. They differ only in the task that they load."""

from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from ..core.check import LinearModel
from ..core.errors import InputError, Interrupted
from ..core.numbers import ratio
from ..core.result import Result, Status
from ..groups.residues import each_residue
from ..io.load import load_task
from ..io.read.text import read_text
from ..io.tasks import Congruence, Options, Task
from ..io.write import report, saved
from . import terminal
from .inputs import cycle_congruences, pass_on_notes, stated_congruences, stated_options
from .outputs import check_outputs, deliver, draw, kind_of
from .progress import working
from .terminal import Exit

Results = dict[Any, Result]


def run(args: Namespace) -> Exit:
    is_timetable = args.command == "timetable"
    check_outputs(args, (".json", ".csv", ".tim") if is_timetable else (".json", ".csv"))
    is_cycle = args.command == "cycle"
    congruences = cycle_congruences(args, (Congruence(),)) if is_cycle else stated_congruences(args)
    options = Options(args.command, congruences, **stated_options(args))
    _check_arguments(args, options)
    source = read_text(args.file, args.encoding)
    start = read_text(args.start, args.encoding) if is_timetable and args.start else None
    task = load_task(source, options, start)
    pass_on_notes(source)
    pass_on_notes(start or source)

    results, status = _solve(task, options, args)
    pass_on_notes(source)
    try:
        _print_and_save(task, options, results, args)
    finally:
        if args.proof is not None:
            _save_proof(results[None], options, args.proof)
    if args.plot is not None:
        _draw(task, options, results, args.plot)
    return status


def _check_arguments(args: Namespace, options: Options) -> None:
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {args.jobs}")
    if args.proof is not None and options.varied:
        raise InputError("--proof proves one answer, so it does not go with -r all")
    if args.plot is not None and args.command == "solve" and not options.varied:
        raise InputError(
            "--plot draws a program only with -r all; decompose --plot draws its matrix"
        )


def _solve(task: Task, options: Options, args: Namespace) -> tuple[Results, Exit]:
    interrupted = False
    with working() as bar, ThreadPoolExecutor(args.jobs) if args.jobs else nullcontext() as pool:
        limits = {"time_limit": args.time_limit, "rng": args.seed, "executor": pool}
        limits |= {"prove": True} if args.proof is not None else {}
        try:
            answer = _answer(task, options, method=args.method, progress=bar, **limits)
        except Interrupted as stop:
            answer, interrupted = stop.result, True
    results = answer if isinstance(answer, dict) else {None: answer}
    if interrupted:
        return results, Exit.INTERRUPTED
    stopped = any(result.status == Status.LIMIT for result in results.values())
    return results, Exit.LIMIT if stopped else Exit.DECIDED


def _answer(task: Task, options: Options, **settings: Any) -> Result | Results:
    if not (moduli := options.varied):
        return task.solve(options.allowed(), **settings)

    def solve_one(*, modulus: Any, residue: Any, **settings: Any) -> Result:
        return task.solve(options.allowed(residue), **settings)

    return each_residue(solve_one, modulus=moduli if len(moduli) > 1 else moduli[0], **settings)


def _print_and_save(task: Task, options: Options, results: Results, args: Namespace) -> None:
    kind, content = kind_of(args.output), ""
    if args.json or kind == "json":
        content = saved.dumps(saved.to_document(task, options, results))
    if args.json:
        lines = [content.rstrip()]
    elif options.varied:
        lines = report.describe_residues(task, results)
    else:
        lines = report.describe(task, options, results[None])
    if kind == "csv":
        content = saved.to_csv(task, options.command, results)
    elif kind == "tim":
        content = saved.to_tim(task, results[None])
    deliver(lines, args.output, content)


def _save_proof(result: Result, options: Options, path: str) -> None:
    if result.proof is None:
        terminal.note(f"{path} was not written")
    else:
        replace(result.proof, options=saved.problem_record(options)).save(path)


def _draw(task: Task, options: Options, results: Results, path: str) -> None:
    if options.varied:
        draw(path, "plot_residues", results)
    elif results[None].x is None:
        terminal.note("there is no solution to draw")
    elif options.command == "timetable":
        given: Any = task.model(options.allowed())
        cost = [ratio(value, given.scale) for value in given.cost.tolist()]
        data = {"period": given.period, "lower": given.lower, "upper": given.upper, "cost": cost}
        draw(path, "plot_timetable", task.graph, results[None], **data)
    elif isinstance(model := task.model(options.allowed()), LinearModel):
        draw(path, "plot_flow", task.graph, results[None], multiple_of=model.multiple_of)
    else:
        draw(path, "plot_cut", task.graph, results[None])
