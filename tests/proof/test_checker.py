"""The checker never accepts what enumeration refutes, and reads the proofs of every release."""

import copy
import gzip
import itertools
import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cctugraph import checker

SAMPLES = sorted((Path(__file__).parents[1] / "cases" / "proofs").glob("*.json"))
PROOFS = [json.loads(path.read_text()) for path in SAMPLES]
WINDOW = 6  # stands in for an absent bound: what is found within it still refutes


def solutions(problem):
    """Variable by variable, testing each row once its last term has a value."""
    own = (problem[key] + problem["auxiliary"][key] for key in ("lower", "upper"))
    points = [()]
    for j, (low, high) in enumerate(zip(*own, strict=True)):
        values = range(-WINDOW if low is None else low, 1 + (WINDOW if high is None else high))
        points = [(*x, value) for x in points for value in values]
        for lines, factors, low, high in problem["rows"]:
            if max(lines, default=0) == j:
                sums = (dot(lines, factors, x) for x in points)
                kept = [(low is None or low <= s) and (high is None or s <= high) for s in sums]
                points = list(itertools.compress(points, kept))
    for lines, factors, modulus, ends in problem["congruences"]:
        allowed = {r for span in zip(ends[::2], ends[1::2], strict=True) for r in range(*span)}
        points = [x for x in points if dot(lines, factors, x) % modulus in allowed]
    return points


def dot(lines, factors, x):
    return sum(a * x[j] for j, a in zip(lines, factors, strict=True))


def is_refuted(problem, claim):
    cost, sign = problem["cost"] + problem["auxiliary"]["cost"], 1 - 2 * problem["maximize"]
    values = [
        Fraction(dot(range(len(x)), cost, x), problem["scale"]) + Fraction(problem["offset"])
        for x in solutions(problem)
    ]
    if claim["status"] == "infeasible":
        return bool(values)
    least = Fraction(claim.get("bound", claim.get("objective")))
    return any(sign * value < sign * least for value in values)


def accepts(proof):
    try:
        return bool(checker.check(proof))
    except checker.Refused:
        return False


def places(tree):
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        yield tree, key
        if isinstance(value, dict | list):
            yield from places(value)


def test_the_samples_hold_and_use_every_rule():
    assert all(map(accepts, PROOFS))
    assert {step[0] for proof in PROOFS for step in proof["steps"]} == set(checker.RULES)


@settings(max_examples=250)
@given(st.randoms(use_true_random=True))
def test_no_change_makes_a_false_claim_pass(random):
    proof = copy.deepcopy(random.choice(PROOFS))
    if random.random() < 0.5 and "objective" in proof["claim"]:  # so that x need not fit
        proof["claim"] = {"status": "limit", "bound": proof["claim"]["objective"]}
    for _ in range(random.randint(1, 3)):
        part = proof[random.choice(["problem", "problem", "claim", "steps"])]
        tree, key = random.choice([*places(part), (proof, "version")])
        if type(tree[key]) is int and random.random() < 0.9:
            tree[key] += random.choice([-2, -1, 1, 2])
        elif isinstance(tree, list) and random.random() < 0.7:
            del tree[key]
        else:
            tree[key] = random.choice([None, True, 1.0, "1", [], {}, "infeasible", "close"])
    assert not (accepts(proof) and is_refuted(proof["problem"], proof["claim"]))


@settings(max_examples=250)
@given(st.randoms(use_true_random=True))
def test_no_step_loses_a_solution(random):
    """Stronger than a verdict: after any steps, each solution that was assumed is still allowed."""

    def numbers(count, most=3):
        return [random.randint(-most, most) for _ in range(count)]

    def some(lines):
        return [line for line in lines if random.random() < 0.6]

    def terms(lines):
        return [lines := some(lines), numbers(len(lines))]

    n, m, lower = 3, random.randint(2, 6), numbers(3, 2)
    ends = sorted(random.sample(range(m + 1), random.choice([2, 2, 4 if m > 2 else 2])))
    problem = {
        "cost": numbers(n),
        "lower": [random.choice([low] * 5 + [None]) for low in lower],
        "upper": [random.choice([low + random.randint(0, 3)] * 5 + [None]) for low in lower],
        "auxiliary": {"cost": [], "lower": [], "upper": []},
        "rows": [[*terms(range(n)), random.choice([None, -2, 0]), 2] for _ in range(2)],
        "congruences": [[*terms(range(n)), m, ends]],
    } | {"scale": 1, "offset": 0, "maximize": False}
    if not (points := solutions(problem)):
        return
    known, x = checker.Lines(problem), random.choice(points)

    def values():
        found = list(x)
        for line, row in enumerate(known.terms[n:], n):
            if row is checker.VARIABLE:  # a quotient, which the next line explains
                *terms, (_, divisor) = known.terms[line + 1].items()
                found.append(sum(a * found[j] for j, a in terms) // -divisor)
            else:
                found.append(dot(row, row.values(), found))
        return found

    for _ in range(25):
        lines, value = range(len(known.low)), values()
        line, sign = random.choice(lines), random.choice([1, -1])
        equations = [j for j in lines if known.terms[j] is not checker.VARIABLE]
        sums = [terms(equations) for _ in range(random.randint(1, 3))]
        order = random.sample(lines, len(lines))
        steps = [
            *[["assume", line, sign, value[line] - sign * random.choice([0, 0, 1])]] * 3,
            ["close"],
            ["define", *terms(lines)],
            ["divide", *terms(lines), random.randint(0, 3)],
            ["rewrite", line, *sums[0]],
            [random.choice(["restart", "add"]), *sums[0]],
            ["narrow"],
            ["round", random.randint(2, 7), some(lines), sums],
            ["table", [random.choice([m, 2, 7]) for _ in sums], sums],
            [
                "scan",
                [*lines[:n], *some(lines[-3:])],
                [some(order[:3]), some(order[3:]), some(lines[n:])],
            ],
        ]
        try:
            checker.apply(known, random.choice(steps))
        except checker.Refused:
            continue
        inside = zip(known.low, values(), known.high, strict=True)
        assert not known.closed and all(low <= value <= high for low, value, high in inside)
        assert all(c.nearest(values()[j], 1) == values()[j] for j, c in known.congruence.items())


@pytest.mark.parametrize(
    "data",
    [b"", b"[" * 10**5, b"\x1f\x8b\x08junk", b'{"a": 1, "a": 2}', b"9" * 10**5, b"[]", b"\xff"],
    ids=range(7),
)
def test_damaged_files_are_refused(data, tmp_path, capsys):
    (path := tmp_path / "proof").write_bytes(data)
    assert checker.main([str(path)]) == 1 and capsys.readouterr().out.startswith("Refused")


def test_the_limits_hold(monkeypatch):
    monkeypatch.setattr(checker, "MOST_BYTES", 1000)
    with pytest.raises(checker.Refused, match="over 1,000 bytes"):
        checker.load(gzip.compress(b" " * 10**6 + b"{}"))
    monkeypatch.setattr(checker, "MOST_STATES", 0)
    for rule in ("table", "scan"):
        with pytest.raises(checker.Refused, match="states at once"):
            checker.check(next(p for p in PROOFS if any(step[0] == rule for step in p["steps"])))


@pytest.mark.parametrize(
    ("upper", "steps", "reason"),
    [
        ([1, 10**18], [["scan", [0, 1], [[0, 2, 1]]]], "states at once"),
        ([1, None], [["define", [1], [10**4000]]], "bits"),
        ([1, 1], [["define", [0, 1], [1, 1]]] * 400, "keeps over"),
        ([1, 1], [["define", [], []]] * 1001, "keeps over"),
        ([1, None], [["assume", 1, 1, k] for k in range(600)], "keeps over"),
        ([1, 1], [["add", [3], [1]]] * 10**4, "units of work"),
    ],
)
def test_a_short_file_cannot_ask_for_endless_work(upper, steps, reason, monkeypatch):
    monkeypatch.setattr(checker, "MOST_HELD", 1000)
    monkeypatch.setattr(checker, "MOST_WORK", 5000)
    problem = {"cost": [0, 0], "lower": [0, 0], "upper": upper, "rows": [[[0], [2], 1, 1]]}
    problem |= {"auxiliary": {"cost": [], "lower": [], "upper": []}, "congruences": []}
    problem |= {"scale": 1, "offset": 0, "maximize": False}
    proof = {"format": "cctugraph-proof", "version": 1, "claim": {"status": "infeasible"}}
    with pytest.raises(checker.Refused, match=reason):
        checker.check(proof | {"problem": problem, "steps": steps})


def test_a_ledger_that_no_assumption_saved_is_not_kept():
    known = checker.Lines(PROOFS[0]["problem"])
    checker.apply(known, ["assume", known.cost, -1, 10**6])
    for rule in ("restart", "add") * 3:
        checker.apply(known, [rule, [known.cost], [1]])
    assert known.ledger and not any(isinstance(kept, dict) for kept, _, _ in known.trail)
