"""The benchmarks notice answers that disagree, and keep their measurements."""

from importlib import import_module

import pytest

import run
from race import Case, Entry, Field, Record, race, report

PEERS = "scip", "highs", "cpsat"


def entry(*runs, known=None):
    records = [Record("a", solver, status, 1, 10, *numbers) for solver, status, *numbers in runs]
    return Entry("a", known=known, runs={record.solver: record for record in records})


@pytest.mark.parametrize(
    ("ours", "peer", "agree"),
    [
        (("optimal", 5), ("optimal", 5), True),
        (("optimal", 5), ("optimal", 6), False),
        (("optimal", 5), ("limit", 6), True),
        (("optimal", 5), ("limit", 4), False),
        (("optimal", 5), ("infeasible",), False),
        (("limit", 7, 5), ("optimal", 5), True),
        (("limit", 7, 6), ("optimal", 5), False),
        (("limit", None, 6), ("infeasible",), True),
        (("feasible",), ("infeasible",), False),
        (("optimal", 10**9 + 1), ("optimal", 10**9), False),
        (("optimal", 0.3), ("optimal", 0.1 + 0.2), True),
        (("error",), ("limit",), False),
    ],
)
def test_answers_are_compared(ours, peer, agree):
    assert any(entry(("ours", *ours), ("scip", *peer)).faults()) != agree


def test_the_listed_optimum_is_compared():
    assert any(entry(("ours", "optimal", 5), known=("optimal", 4)).faults())
    assert any(entry(("ours", "limit", 5), known=("open", 9, 6)).faults())
    assert not any(entry(("ours", "limit", 7, 2), known=("open", 9, 6)).faults())


def _halving(number, clock):
    with clock:
        return "limit", number, number / 2


def test_a_race_reports_gaps_and_a_solver_that_fails(tmp_path):
    options = run.read_options(["--results", str(tmp_path)])
    solvers = {"halving": _halving, "broken": divmod}
    field = race("suite", [Case("a", lambda: 8)], options, solvers, close=True)
    with pytest.raises(SystemExit, match="broken failed: TypeError"):
        field.check()
    assert field["a"].runs["halving"].gap == 0.5


@pytest.mark.parametrize("suite", run.SUITES.values(), ids=list(run.SUITES))
def test_every_suite_can_be_imported(suite):
    assert callable(import_module(f"suites.{suite.stem}").run)


def test_a_summary_comes_from_the_latest_records_on_file(tmp_path):
    path = tmp_path / "suite.jsonl"
    field = Field(path, [Entry("a", rivals=PEERS)], ("ours", *PEERS))
    for solver, status, seconds in (
        ("ours", "limit", 10.2),
        ("scip", "optimal", 2),
        ("highs", "limit", 12),
        ("cpsat", "optimal", 4),
    ):
        field.add(Record("a", solver, status, seconds, 10))
    assert field["a"].is_behind()
    field.add(Record("a", "ours", "optimal", 0.1, 10))
    again = Field(path, [Entry("a", rivals=PEERS)], ("ours", *PEERS))
    assert report.speed_up(report.compared(again)) == "20" and not again["a"].is_behind()
