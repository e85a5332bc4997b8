"""Which solver runs on which case, for how long, and beside what."""

import random
import re
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial

from .records import Entry, Field, Record, is_ours
from .worker import Worker

CUTOFFS = ("none", "best", "behind")  # from the longest runs of the peers to the shortest
_THREADED = "cpsat"  # a peer whose name starts so has the machine to itself


@dataclass
class Case:
    """`group` gathers the seeds of one row of a table. `without` are peers that do not apply.

    `known` is published: ``("optimal", value)``, ``("infeasible", None)``, or ``("open", best,
    bound)``.
    """

    name: str
    build: Callable[[], object]
    group: str = ""
    known: tuple | None = None
    without: tuple = ()

    @cached_property
    def instance(self):
        return self.build()


def seeded(rows, options, count, optima=None):
    """The cases of rows (family, *arguments), on `count` seeds. `optima` are those of seed 0."""
    for row in rows:
        family, *arguments = row
        group = f"{family.__name__}({', '.join(map(str, arguments))})"
        for seed in range(options.seed, options.seed + (options.count or count)):
            known = ("optimal", optima[row]) if optima and seed == 0 else None
            yield Case(
                f"{group}, seed {seed}", partial(family, *arguments, seed=seed), group, known
            )


def _sample(cases, options):
    """In random order, so a larger sample extends a smaller one, and a cut-off run is one too."""
    return random.Random(options.seed).sample(cases, len(cases))[: options.sample]


def race(suite, cases, options, solvers, cutoff="none", seconds=10, close=False, fresh=False):
    """Measure what the options select, and return the suite's file with all that it holds.

    In a `close` race the machine's drift would decide. So each case runs all its solvers anew, one
    straight after the other. With `fresh` each run has a new process, and so its own peak memory.
    """
    cases = [case for case in cases if re.search(options.only, case.name)]
    peers = [name for name in solvers if not is_ours(name)]
    entries = [
        Entry(c.name, c.group, c.known, tuple(name for name in peers if name not in c.without))
        for c in cases
    ]
    field = Field(options.results / f"{suite}.jsonl", entries, solvers)
    if options.report:
        return field
    if unknown := set(options.solvers) - {*solvers, "peers"}:
        print(f"note: {suite} has {', '.join(solvers)}, but no {unknown}", file=sys.stderr)
    named = {*options.solvers, *(peers if "peers" in options.solvers else ())}
    chosen = {name: solve for name, solve in solvers.items() if name in (named or solvers)}
    chosen |= {"baseline": solvers["ours"]} if options.against else {}
    heat = _Heat(field, options, options.cutoff or cutoff, options.seconds or seconds, close, fresh)
    stages = {0: chosen} if close else {}
    for name, solve in () if close else chosen.items():
        stage = 1 if is_ours(name) else 3 if name.startswith(_THREADED) else 2
        stages.setdefault(stage, {})[name] = solve
    for stage in sorted(stages):
        heat.run(_sample(cases, options), stages[stage], options.jobs if stage in (1, 2) else 1)
    return field


class _Heat:
    def __init__(self, field, options, cutoff, seconds, close, fresh):
        self._field, self._against, self._close, self._fresh = field, options.against, close, fresh
        self._cutoff, self._seconds = cutoff, seconds
        self._timer = time.process_time if options.processor else time.perf_counter
        self._workers, self._over, self._loading = {}, False, threading.Lock()

    def run(self, cases, solvers, jobs):
        self._over = False
        with ThreadPoolExecutor(jobs) as pool:
            try:
                list(pool.map(lambda case: self._run_case(case, solvers), cases))
            finally:
                self._over = True
                pool.shutdown(cancel_futures=True)
                while self._workers:
                    self._workers.popitem()[1].close()

    def _run_case(self, case, solvers):
        for solver, solve in solvers.items():
            limit = self._limit(self._field[case.name], solver)
            if limit is None or solver in case.without:
                continue
            with self._loading:  # cases share their files
                instance = case.instance
            answer = self._worker(solver).measure(solve, instance, limit)
            if self._fresh:
                self._worker(solver).close()
            if self._over:  # Ctrl-C reached the worker too
                return
            cutoff = "none" if is_ours(solver) else self._cutoff
            record = Record(case.name, solver, limit=limit, cutoff=cutoff, **answer)
            self._field.add(record)
            print(f"{case.name}: {solver} {record.status} {record.seconds:.3f} s", file=sys.stderr)

    def _limit(self, entry, solver):
        """None if there is nothing to learn. A peer is not run again for what the file holds."""
        limit = self._seconds
        if is_ours(solver) or self._close:
            return limit
        if self._cutoff != "none" and entry.winner:
            limit = min(limit, entry.winner.time)
        if self._cutoff == "behind" and entry.ours:
            limit = min(limit, (entry.ours.time - 0.1) / 2)
        old = entry.runs.get(solver)
        if old and old.status != "error" and (old.proved or old.limit >= limit):
            if CUTOFFS.index(old.cutoff) <= CUTOFFS.index(self._cutoff):
                return None
        return limit if limit > 0 else None

    def _worker(self, solver):
        source = self._against if solver == "baseline" else None
        key = threading.get_ident(), is_ours(solver), source
        if key not in self._workers:
            self._workers[key] = Worker(*key[1:], self._timer)
        return self._workers[key]
