"""The results file of a suite: one line of JSON for each measurement. The latest one counts."""

import json
import threading
from dataclasses import asdict, dataclass, field

_TOLERANCE = 1e-6  # relative, where a value is a float


def is_ours(solver):
    """Whether it is a way to run cctugraph. "baseline" is "ours" in another checkout."""
    return solver.startswith("ours") or solver == "baseline"


@dataclass
class Record:
    case: str
    solver: str
    status: str  # limit, error, or a proof: optimal, feasible, infeasible, unbounded
    seconds: float
    limit: float
    objective: int | float | None = None
    bound: int | float | None = None
    cutoff: str = "none"  # what may have shortened a peer's limit
    note: str = ""
    memory: int | None = None  # the peak of its process so far, in MB

    @property
    def proved(self):
        return self.status not in ("limit", "error")

    @property
    def time(self):
        """A run that proves nothing counts as its limit."""
        return min(self.seconds, self.limit) if self.proved else self.limit

    @property
    def gap(self):
        """As a share of the objective. Without a solution or a bound it is 1, and never more."""
        if self.proved or None in (self.objective, self.bound):
            return float(not self.proved)
        return min(1.0, (self.objective - self.bound) / max(abs(self.objective), 1e-9))


@dataclass
class Entry:
    """All that is known of one case. `known` is as in `Case`; `rivals` are the peers that apply."""

    name: str
    group: str = ""
    known: tuple | None = None
    rivals: tuple = ()
    runs: dict[str, Record] = field(default_factory=dict)

    @property
    def ours(self):
        return self.runs.get("ours")

    @property
    def peers(self):
        return [run for solver, run in self.runs.items() if solver in self.rivals]

    @property
    def winner(self):
        """The quickest peer with a proof."""
        return min((run for run in self.peers if run.proved), key=lambda r: r.time, default=None)

    @property
    def peer_time(self):
        """A lower bound, if there is no winner."""
        return self.winner.time if self.winner else max(run.limit for run in self.peers)

    def is_behind(self, slack=0.1):
        return bool(self.ours and self.winner) and self.ours.time > 2 * self.winner.time + slack

    def faults(self):
        """Failures, and pairs of answers that cannot both be right."""
        claims = [(r.solver, r.status, r.objective, r.bound) for r in self.runs.values()]
        claims += [("the list", *self.known, None)[:4]] if self.known else []
        for name, status, objective, bound in claims:
            floor = objective if status == "optimal" else bound
            for other, verdict, value, _ in claims:
                if status == "infeasible" and (value is not None or verdict == "feasible"):
                    yield f"{self.name}: {other} has a solution, but {name} says there is none"
                elif status != "infeasible" and _is_under(value, floor):
                    yield f"{self.name}: {other} has {value}, but {name} rules out under {floor}"
        for run in self.runs.values():
            if run.status == "error":
                yield f"{self.name}: {run.solver} failed: {run.note}"


def _is_under(value, floor):
    if value is None or floor is None:
        return False
    inexact = isinstance(value, float) or isinstance(floor, float)
    return value < floor - (_TOLERANCE * max(1, abs(floor)) if inexact else 0)


class Field:
    """The entries of a suite, kept in step with its file."""

    def __init__(self, path, entries, solvers):
        self._path, self._lock, self.solvers = path, threading.Lock(), list(solvers)
        self._entries = {entry.name: entry for entry in entries}
        for line in path.read_text().splitlines() if path.exists() else ():
            self._enter(Record(**json.loads(line)))

    def __iter__(self):
        return iter(self._entries.values())

    def __getitem__(self, name):
        return self._entries[name]

    def _enter(self, record):
        if record.case in self._entries and record.solver in (*self.solvers, "baseline"):
            self[record.case].runs[record.solver] = record

    def add(self, record):
        with self._lock:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a") as file:
                file.write(json.dumps(asdict(record)) + "\n")
            self._enter(record)

    def measured(self, *solvers):
        return [entry for entry in self if all(solver in entry.runs for solver in solvers)]

    def check(self):
        if faults := [fault for entry in self for fault in entry.faults()]:
            raise SystemExit("\n".join(["Wrong or missing answers:", *faults]))
        print("\nAll answers agree.")
