"""Periodic timetables: seeded ones, the public ones, and the timetables kept for those."""

import json
import lzma
import random
from dataclasses import dataclass, replace
from pathlib import Path

import igraph
import numpy as np
import scipy.sparse as sp

from .problems import Model, incidence
from .public import DATA, PUBLIC

RECORDS = Path(__file__).resolve().parents[1] / "records"


@dataclass
class Timetable:
    """min weight.slack, where slack = (time[head] - time[tail] - lower) % period <= span."""

    n: int
    tail: np.ndarray
    head: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    weight: np.ndarray
    period: int = 60

    @property
    def span(self):
        return np.minimum(self.upper - self.lower, self.period - 1)

    def value(self, time):
        """The weighted slack, or None if an activity takes too long."""
        slack = (time[self.head] - time[self.tail] - self.lower) % self.period
        return int(self.weight @ slack) if (slack <= self.span).all() else None

    def arguments(self):
        """Of `periodic_timetable`."""
        graph = igraph.Graph(self.n, np.c_[self.tail, self.head].tolist(), directed=True)
        data = {"lower": self.lower, "upper": self.upper, "cost": self.weight}
        return {"graph": graph, "period": self.period, **data}

    def model(self):
        """As most people write it: the slacks, the times, and an offset for each activity."""
        k, T = len(self.tail), self.period
        eye, start = sp.eye_array(k, dtype=np.int64), self.lower % T
        A = sp.csr_array(sp.hstack([-eye, -incidence(self.n, self.tail, self.head).T, T * eye]))
        c = np.r_[self.weight, np.zeros(self.n + k, np.int64)]
        return Model(
            A, start, start, 0 * c, np.r_[self.span, [T - 1] * self.n, [2] * k], c, 0 * c, 0, 1
        )

    def cycle_model(self):
        """As experts write it: the slacks, and an offset for each cycle of the tightest forest."""
        k, T = len(self.tail), self.period
        paths, part, cycles = [{} for _ in range(self.n)], [[v] for v in range(self.n)], []
        for a in np.argsort(self.span, kind="stable").tolist():
            u, v = self.tail[a], self.head[a]
            step = _sum(_sum(paths[u], {a: 1}), paths[v], -1)
            if part[u] is part[v]:
                cycles.append(step)
                continue
            small, large, sign = (
                (part[v], part[u], 1) if len(part[v]) < len(part[u]) else (part[u], part[v], -1)
            )
            for w in small:
                paths[w], part[w] = _sum(paths[w], step, sign), large
            large += small
        rows, arcs, signs = np.array(
            [(i, a, s) for i, cycle in enumerate(cycles) for a, s in cycle.items()]
        ).T
        C = sp.csr_array((signs, (rows, arcs)), (len(cycles), k))
        fixed = C @ self.lower
        least, most = (
            -(-(fixed + C.minimum(0) @ self.span) // T),
            (fixed + C.maximum(0) @ self.span) // T,
        )
        A = sp.csr_array(sp.hstack([C, -T * sp.eye_array(len(cycles), dtype=np.int64)]))
        c = np.r_[self.weight, 0 * fixed]
        return Model(
            A, -fixed, -fixed, np.r_[0 * self.span, least], np.r_[self.span, most], c, 0 * c, 0, 1
        )


def _sum(path, other, sign=1):
    return {a: s for a in path | other if (s := path.get(a, 0) + sign * other.get(a, 0))}


def lines(count, stops=5, period=60, seed=0):
    """Lines that run and dwell, with transfers and headways. A timetable is planted."""
    rnd, arcs, time, arrivals = random.Random(seed), [], [], {}
    for _ in range(count):
        now = rnd.randrange(period)
        for i, stop in enumerate(rnd.sample(range(max(stops + 1, count * stops // 3)), stops)):
            event = len(time)
            if i:
                now += (run := rnd.randint(4, 15)) + rnd.randint(0, 2)
                arcs.append((event - 1, event, run, run + 2, rnd.randint(20, 60)))
            time += [now, now := now + rnd.randint(1, 3)]
            arcs.append((event, event + 1, 1, 3, rnd.randint(20, 60)))
            arrivals.setdefault(stop, []).append(event)
    for a, b in ((a, b) for events in arrivals.values() for a in events for b in events if a != b):
        if rnd.random() < 0.4:
            arcs.append((a, b + 1, 3, period + 2, rnd.randint(1, 15)))
        if a < b and rnd.random() < 0.3 and 3 <= (time[b + 1] - time[a + 1]) % period <= period - 3:
            arcs.append((a + 1, b + 1, 3, period - 3, 0))
    return Timetable(len(time), *np.array(arcs).T, period)


def in_seconds(count, seed=0):
    """`lines`, with a period of 3,600 and bounds that are no whole minutes."""
    minutes, rng = lines(count, seed=seed), np.random.default_rng(seed)
    lower = 60 * minutes.lower - rng.integers(0, 30, len(minutes.lower))
    upper = 60 * minutes.upper + rng.integers(0, 30, len(minutes.lower))
    return replace(minutes, lower=lower, upper=upper, period=3600)


def tight(n, degree, span, period=60, seed=0):
    """Random narrow windows round a planted timetable. Any timetable will do."""
    rng, m = np.random.default_rng(seed), n * degree // 2
    time, tail = rng.integers(0, period, n), rng.integers(0, n, m)
    head = (tail + rng.integers(1, n, m)) % n
    lower = (time[head] - time[tail] - rng.integers(0, span + 1, m)) % period
    return Timetable(n, tail, head, lower, lower + span, 0 * lower, period)


def _rows(path):
    with lzma.open(path, "rt") as file:
        return [line.split(";") for line in file if ";" in line and line[0] != "#"]


def public(name):
    """A file of PESPlib or LinTim, such as "pesplib_R1L1"."""
    rows = [row[-5:] for row in _rows(next(DATA.glob(f"{name}.[tg][xi][tv].xz")))]
    tail, head, *data = np.array(rows, np.int64).T
    return Timetable(int(max(tail.max(), head.max())), tail - 1, head - 1, *data)


def listed():
    """PESPlib's best values and bounds by name, from second-hand copies of its table."""
    known = json.loads((PUBLIC / "known.json").read_text())
    return {name: entry for name, entry in known.items() if name.startswith("pesplib_")}


def kept(name):
    """The times in records/, or None."""
    path = RECORDS / f"{name}.tim.xz"
    return np.array([int(time) for _, time in _rows(path)]) if path.exists() else None


def keep(name, instance, time):
    """Put a timetable in records/, if it beats both the listed value and the one kept there."""
    value, before = instance.value(time), kept(name)
    if value < (listed()[name]["best"] if before is None else instance.value(before)):
        rows = "".join(f"{event}; {at}\n" for event, at in enumerate(time.tolist(), 1))
        RECORDS.mkdir(exist_ok=True)
        (draft := RECORDS / f"{name}.new").write_bytes(
            lzma.compress(f"#event-id; time\n{rows}".encode())
        )
        draft.replace(RECORDS / f"{name}.tim.xz")
