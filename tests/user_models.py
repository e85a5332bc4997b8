"""Random small models as users write them: with quotients, trucks, batches or periods."""

import numpy as np
import scipy.optimize

from families import tu


def random_model(seed, boxed=True):
    """c, A, the bounds of the rows, and those of the variables. Some do not fit our class."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 5))
    A = np.array(tu.network(*[(3, n), (n, 3)][seed % 2], seed), np.int64)
    A = A.T if seed % 2 else A
    if rng.random() < 0.4:
        A = A * rng.choice([1, 1, 2, 3], n)
    if rng.random() < 0.1:
        A[0] = rng.integers(-2, 3, n)
    for _ in range(rng.integers(0, 3)):
        A = _with_quotient(A, n, rng)
    point = rng.integers(-1, 3, A.shape[1])
    low, high = _around(A @ point + (rng.random(len(A)) < 0.1), rng, 0.35, 0.5)
    if rng.random() < 0.3:  # the last row as two inequalities
        A, low, high = np.r_[A, -A[-1:]], np.r_[low[:-1], -np.inf, -np.inf], np.r_[high, -low[-1]]
    if rng.random() < 0.3:  # a bound as a row
        A = np.r_[A, 2 * np.eye(1, A.shape[1], A.shape[1] - 1, dtype=np.int64)]
        low, high = np.r_[low, -np.inf], np.r_[high, 2 * point[-1] + rng.integers(0, 4)]
    lower, upper = _around(point, rng, 0.05, 0 if boxed else 0.3)
    return rng.integers(-4, 5, A.shape[1]), A, low, high, lower, upper


def _with_quotient(A, n, rng):
    """One more row and column. The row may weigh an earlier such column, as in a chain."""
    width = A.shape[1]
    weights = [
        np.eye(1, width, rng.integers(width), dtype=np.int64)[0],
        rng.integers(0, 2, width) * (np.arange(width) < n),
        rng.integers(-3, 4, width) * (np.arange(width) < n),
    ][rng.integers(3)]
    row = np.r_[weights, rng.choice([-5, -3, -2, -1, 2, 4])]
    return np.r_[np.c_[A, np.zeros(len(A), np.int64)], [row]]


def _around(values, rng, fixed, absent):
    loose = rng.random(len(values)) >= fixed
    gaps = rng.integers(0, 4, (2, len(values))).astype(float)
    gaps[rng.random(gaps.shape) < absent] = np.inf
    return values - np.where(loose, gaps[0], 0), values + np.where(loose, gaps[1], 0)


class Builder:
    """Collects the arguments of `milp`."""

    def __init__(self):
        self.columns, self.rows = [], []

    def column(self, cost=0, lower=0, upper=np.inf, integer=True):
        self.columns.append((cost, lower, upper, integer))
        return len(self.columns) - 1

    def row(self, terms, low=-np.inf, high=np.inf):
        self.rows.append((list(terms), low, high))

    def arrays(self, rng):
        """Some rows are negated or doubled, and some bounds are written as rows."""
        c, lower, upper, integer = np.array(self.columns, float).T
        for j in np.flatnonzero(rng.random(len(c)) < 0.1):
            self.row([(j, 1)], lower[j], upper[j])
            lower[j], upper[j] = -np.inf, np.inf
        A, sides = np.zeros((len(self.rows), len(c))), []
        for i, (terms, *ends) in enumerate(self.rows):
            factor = rng.choice([1, 1, 1, -1, 2])
            for j, value in terms:
                A[i, j] += factor * value
            sides.append(sorted(factor * end for end in ends))
        rows = A, *np.array(sides, float).T
        return {"c": c, "integrality": integer, "bounds": (lower, upper), "constraints": rows}


def truck_model(seed, goods=1, side=False):
    """Lanes in all the ways that people write them. Some have a twist that is not ours."""
    rng, model = np.random.default_rng(seed), Builder()
    n, integer, odd = int(rng.integers(3, 6)), seed % 2, 0.04 * (seed % 3 == 0)
    styles = ["fare", "full", "charge", "two", "batch"][: 3 if goods > 1 else 5]
    styles = styles if seed % 4 else styles[seed // 4 % len(styles) :][:1]
    sizes = rng.choice([3, 4, 7], rng.integers(1, 3))
    balances = [[[] for _ in range(n)] for _ in range(goods)]
    counts, flows = [], []

    def pick(usual, *others):
        return usual if rng.random() >= odd else others[rng.integers(len(others))]

    def arc(k, u, v, column, size=1):
        balances[k][u].append((column, size))
        balances[k][v].append((column, -size))
        return column

    for _ in range(rng.integers(6, 10)):
        (u, v), style, load = rng.choice(n, 2, False), rng.choice(styles), rng.choice(sizes)
        most = 1 if style == "charge" else rng.choice([np.inf, np.inf, 2, 3])
        least = int(rng.random() < 0.08)
        counts.append(
            y := model.column(pick(rng.integers(20), -3), pick(least, -1), most, pick(1, 0))
        )
        if style == "batch":
            arc(0, u, v, y, load)
            continue
        limits = pick(0, 1, -2, 0.5), pick(rng.choice([np.inf, np.inf, 6, 9]), 4.5)
        own = [
            arc(k, u, v, model.column(pick(rng.integers(3), -9), *limits, integer))
            for k in range(goods)
        ]
        terms = [(y, -load * (3 if style == "charge" else 1)), *((x, 1) for x in own)]
        terms += [(model.column(rng.integers(5, 30)), -11)] * (style == "two")
        slack = pick(0, 1, -1, 0.5)
        model.row(terms, slack if style == "full" else pick(-np.inf, -2), slack)
        flows += own
    for k in range(goods):
        for v in range(1, n):  # parcels, mostly both ways
            for ends in ((0, v), (v, 0))[: rng.choice([0, 1, 2, 2, 2, 2, 2, 2])]:
                arc(k, *ends, model.column(rng.integers(3, 12), integer=integer))
        supply = rng.integers(-9, 10, n)
        supply[0] -= supply.sum()
        for terms, amount in zip(balances[k], supply, strict=True):
            model.row(terms, amount - rng.choice([0, 0, 0, 2, np.inf]), amount + pick(0, 0.5))
    if side:
        columns = counts if seed % 5 or not flows else flows
        weights = rng.choice([[1, 1, 1], [2, 5, 9], [1 / 3, 0.7, np.pi]][seed % 3], len(columns))
        total = weights.mean() * rng.integers(1, 8) * (1 if columns is counts else 5)
        ends = (-np.inf, round(total)) if seed % 7 else (round(total), np.inf)
        model.row(zip(columns, weights, strict=True), *ends)
    return model.arrays(rng)


def timetable_model(seed):
    """With times or cycles; with slacks, durations or ranges; and with loose or tight offsets."""
    rng, model = np.random.default_rng(seed), Builder()
    n, period, integer = int(rng.integers(3, 6)), int(rng.choice([5, 8, 12])), seed % 2
    style = ("slack", "duration", "range", "cycles")[seed // 2 % 4]
    ends = [(v, rng.integers(v)) for v in range(1, n)]
    ends += [tuple(rng.choice(n, 2, False)) for _ in range(rng.integers(5, 8))]
    windows = [(0, period - 1)] * 6 + [(0, period), (2, 2), (1, 4), (-np.inf, np.inf)]
    times = [model.column(0, *windows[rng.integers(10)], integer) for _ in range(n)]
    paths, bounds = {0: []}, [(-np.inf, np.inf), (-3, 4), (0, 1)][seed % 3]
    for u, v in ends:
        low, weight = rng.integers(period), rng.integers(-2, 6)
        high = low + rng.choice([2, period - 2, period - 1, period - 1, period + 1])
        if style == "cycles":
            x = model.column(weight, low, high, integer)
            if u not in paths:
                paths[u] = [*paths[v], (x, -1)]
                continue
            terms = [*paths[u], (x, 1), *((j, -sign) for j, sign in paths[v])]
            model.row([*terms, (model.column(seed % 5 == 0, *bounds), -period)], 0, 0)
            continue
        terms = [(times[v], 1), (times[u], -1), (model.column(0, *bounds), period)]
        if style == "range":
            for j, value in terms:
                model.columns[j] = (model.columns[j][0] + weight * value, *model.columns[j][1:])
            model.row(terms, low, high)
        else:
            shift = low * (style == "slack")
            x = model.column(weight, low - shift, high - shift, integer)
            model.row([*terms, (x, -1)], shift, shift)
    return model.arrays(rng)


def bundle_model(seed):
    """Batches of one size on a random graph, and a forest of plain arcs with convex costs."""
    rng, model = np.random.default_rng(seed), Builder()
    n, size = int(rng.integers(6, 9)), int(rng.choice([2, 5, 12]))
    balances = [[] for _ in range(n)]

    def arc(u, v, entry, *column):
        balances[u].append((j := model.column(*column), entry))
        balances[v].append((j, -entry))

    for v in range(n):
        arc(
            v,
            (v + rng.integers(1, n)) % n,
            size,
            rng.integers(-9, 30),
            -(v % 2),
            rng.integers(1, 5),
        )
    for v in range(1, n + (seed % 5 == 0)):
        ends = [v % n, rng.integers(1, v) if v > 1 else 0]
        for k in range(rng.choice([1, 2, 2, 3, 3])):
            lower = rng.choice([0, 0, 0, 1, -3, -np.inf if seed % 7 == 0 else -6])
            limits = lower, rng.choice([np.inf, np.inf, 7, 20]) if k < 2 else 4
            arc(*ends, 1, rng.integers(6) if k < 2 else 0, *limits, seed % 2)
            ends.reverse()
    supply = rng.integers(-9, 10, n)
    for terms, amount in zip(balances[1:], supply, strict=False):
        model.row(terms, amount, amount)
    return model.arrays(rng)


def assert_as_highs(model, status, x):
    """`status` is that of `milp`. HiGHS sometimes misses a solution, so ours may be better."""
    expected = scipy.optimize.milp(**model, options={"mip_rel_gap": 0, "time_limit": 1})
    if status == 0:
        (A, low, high), (lower, upper) = model["constraints"], model["bounds"]
        assert (np.r_[low, lower] - 1e-5 <= np.r_[A @ x, x]).all()
        assert (np.r_[A @ x, x] <= np.r_[high, upper] + 1e-5).all()
        assert np.abs(x - np.rint(x))[model["integrality"] > 0].max(initial=0) < 1e-5
        assert expected.status in (0, 1, 2)
        assert expected.x is None or model["c"] @ x < expected.fun + 1e-4
    else:
        assert expected.status == status or (status > 1 and 4 in (status, expected.status))
