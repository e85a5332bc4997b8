"""Every solver's answer gets a proof that the checker accepts."""

import json
import pickle
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import igraph
import numpy as np
import pytest
import small_problems

import cctugraph
from cctugraph import checker
from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.proof import api, tree

from families import sweep, tied, timetables, trucks
from harness import prepare

EXAMPLES = Path(__file__).parents[2] / "examples"


def rules(result):
    return {step[0] for step in result.proof.steps}


@pytest.mark.parametrize("kind", small_problems.KINDS)
@pytest.mark.parametrize("scans", [True, False])
def test_random_answers_are_proved(kind, scans, monkeypatch):
    if scans:
        monkeypatch.setattr(tree, "_FIRST_TURN", 10**4)
    else:
        monkeypatch.setattr(tree, "plan_scan", lambda *_: None)
    for seed in range(scans, 60, 2):
        result = kind(np.random.default_rng(seed))(prove=True)
        claim = result.proof.claim
        assert result.proof.check() and claim["status"] == result.status
        assert claim.get("x") == (None if result.x is None else result.x.tolist())
        assert str(claim.get("objective")) == str(result.objective)
        assert (result.reason is None) == (result.status != "infeasible")


@pytest.mark.parametrize("seed", [0, 41, 76])
def test_larger_answers_are_proved(seed):
    assert prepare(sweep.draw(seed)[1])(prove=True).proof.check()


def test_trucks_are_proved_by_rounding():
    result = cctugraph.min_cost_flow(**trucks.batches(20).arguments(), prove=True)
    assert "round" in rules(result) and result.proof.check()
    assert len(result.proof.problem["cost"]) == len(result.x)


def test_costs_with_all_the_digits_of_a_double():
    rng = np.random.default_rng(0)
    graph = igraph.Graph.Lattice([4, 4], directed=True, mutual=True, circular=False)
    given = {"gamma": rng.integers(0, 7, 48), "modulus": 7, "residue": 3, "capacity": 2}
    result = cctugraph.min_cost_circulation(graph, cost=rng.random(48) - 0.2, prove=True, **given)
    assert str(result.objective) in result.proof.check()


def captured(call, monkeypatch):
    """The result and the model that the prover would get."""
    with monkeypatch.context() as patch:
        patch.setattr(api, "with_proof", lambda result, model, _: (result, model))
        return call(prove=True)


def parallel_arcs(**more):
    graph = igraph.Graph([(0, 1), (0, 1)], directed=True, vertex_attrs={"supply": [4, -4]})
    return cctugraph.min_cost_flow(graph, cost=[1, 4], gamma=[0, 1], modulus=2, residue=1, **more)


@pytest.mark.parametrize("status, x", [("optimal", np.array([1, 3])), ("infeasible", None)])
def test_a_wrong_answer_is_called_a_bug(status, x, monkeypatch):
    result, model = captured(parallel_arcs, monkeypatch)
    with pytest.raises(RuntimeError, match="bug in cctugraph"):
        api.with_proof(replace(result, status=cctugraph.Status(status), x=x), model, Budget())


def test_a_stopped_run_proves_its_bound(monkeypatch):
    result, model = captured(parallel_arcs, monkeypatch)
    stopped = replace(result, status=cctugraph.Status.LIMIT, bound=6)
    assert "under 6, and x is one with 7" in api.with_proof(stopped, model, Budget()).proof.check()


@pytest.mark.parametrize(
    "call",
    [
        lambda **more: cctugraph.min_cost_flow(**trucks.backbone(60, seed=1).arguments(), **more),
        lambda **more: cctugraph.periodic_timetable(**timetables.lines(4).arguments(), **more),
        lambda **more: prepare(tied.unit_grid(64, 5, 3, 0))(**more),
    ],
    ids=["trucks", "timetable", "cut"],
)
def test_a_prover_that_is_stopped_lowers_the_bound_to_what_it_has_shown(call, monkeypatch):
    result, model = captured(call, monkeypatch)
    stopped, bounds, left = replace(result, status=cctugraph.Status.LIMIT), [], [0]

    def check(_):
        left[0] -= 1
        if left[0] < 0:
            raise OutOfTime

    monkeypatch.setattr(Budget, "check", check)
    for looks in (int(4 * 1.6**k) for k in range(40)):
        left[0] = looks
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            proved = api.with_proof(stopped, model, Budget())
        if proved.proof is not None:
            assert f"under {proved.bound}," in proved.proof.check()
            bounds.append(proved.bound)
            if proved.bound == result.bound:
                break
            assert str(said[0].message).endswith(f"the search had {result.bound}")
    assert bounds == sorted(bounds) and len(set(bounds)) > 2 and bounds[-1] == result.bound


def test_a_proof_that_the_checker_would_not_read_is_withheld(monkeypatch):
    monkeypatch.setattr(api, "_LARGE", 0)
    monkeypatch.setattr(checker, "MOST_BYTES", 99)
    with pytest.warns(cctugraph.InputWarning, match="over the checker's 99 bytes"):
        assert parallel_arcs(prove=True).proof is None


def test_without_time_there_is_a_warning_and_no_proof(monkeypatch):
    result, model = captured(parallel_arcs, monkeypatch)
    monkeypatch.setattr(api, "_LEAST", 0)
    with pytest.warns(cctugraph.InputWarning, match="none was found in time"):
        assert api.with_proof(result, model, Budget(0)).proof is None


@pytest.mark.parametrize("name", ["a.json", "a.json.gz"])
def test_the_checker_runs_alone(name, tmp_path):
    pickle.loads(pickle.dumps(parallel_arcs(prove=True))).proof.save(tmp_path / name)
    command = [sys.executable, "-I", "-S", checker.__file__, tmp_path / name]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "objective 7 is the least possible" in done.stdout


def test_verify_compares_the_proof_with_the_file(run, tmp_path):
    file, proof = EXAMPLES / "containers.min", tmp_path / "plan.proof.json"
    assert run("flow", file, "-m", 3, "-r", 1, "--proof", proof)[0] == 0
    status, out, _ = run("verify", file, proof)
    assert status == 0 and "is the least possible" in out
    status, out, _ = run("verify", file, proof, "-r", 2)
    assert status == 1 and "problem.congruences[0] differs" in out
    proof.write_text(json.dumps(json.loads(proof.read_text()) | {"steps": []}))
    status, out, _ = run("verify", file, proof)
    assert status == 1 and "no contradiction" in out
    assert run("flow", file, "-m", 3, "-r", "all", "--proof", proof)[0] == 2


@pytest.mark.parametrize(
    "command, name, text, options",
    [
        ("flow", "a.max", "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\n", ["-m", 3, "-r", 0]),
        ("cut", "a.csv", "u,v,capacity\na,b,3\nb,c,0.5\nc,d,2\n", ["-m", 2, "-r", 1]),
        ("cycle", "a.csv", "u,v\na,b\nb,c\nc,a\n", ["-m", 2]),
        ("timetable", "a.csv", "from,to,lower,upper,cost\na,b,2,4,1\nb,a,3,6,2\n", ["--period", 8]),
        ("solve", "a.lp", "max\n 2 x + y + 0.5\nst\n x + y <= 5\nend\n", ["-m", 3, "-r", 1]),
    ],
)
def test_each_command_writes_a_proof_in_the_terms_of_its_file(
    command, name, text, options, run, tmp_path
):
    (file := tmp_path / name).write_text(text)
    _, out, _ = run(command, file, *options, "--json", "--proof", proof := tmp_path / "p.json.gz")
    status, verdict, _ = run("verify", file, proof)
    assert status == 0 and f"its objective {json.loads(out)['objective']} is the" in verdict


def test_the_other_solvers_prove_too():
    path, ring = igraph.Graph([(0, 1), (1, 2)], directed=True), igraph.Graph.Ring(6)
    loop = igraph.Graph([(0, 1), (1, 0)], directed=True)
    given = {"bound": 3, "cost": [1, 2], "gamma": [1, 0, 2], "modulus": 3, "residue": 2}
    for result in (
        cctugraph.min_tree_cuts(path, [(0, 2)], **given, prove=True),
        cctugraph.exact_matching(ring, length=range(6), target=7, prove=True),
        cctugraph.exact_length_circulation(loop, length=2, target=6, capacity=5, prove=True),
        cctugraph.solve_modular([[-1, -1], [-1, 1]], [-1, 0], c=[1, 0], prove=True),
        cctugraph.solve_file(EXAMPLES / "shifts.lp", prove=True),
    ):
        assert result.proof.check() and result.proof.claim["status"] == result.status


@pytest.mark.filterwarnings("ignore:the result has no proof")
def test_entries_that_highs_refuses_do_not_cost_the_answer():
    graph, T = igraph.Graph([(0, 1), (1, 0)], directed=True), 10**15
    given = {"period": T, "lower": T // 4, "upper": T, "cost": [1, 2]}
    result = cctugraph.periodic_timetable(graph, **given, prove=True, time_limit=1)
    assert result.objective == T // 2 and (result.proof is None or result.proof.check())
