"""Trucks, batches and timetables that a model states, and models that are only near them."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp

from cctugraph import NotTotallyUnimodularError, milp, solve
from cctugraph.adapters.race import Race

from families import everyday
from user_models import assert_as_highs, bundle_model, timetable_model, truck_model

pytestmark = pytest.mark.usefixtures("alone")
NO_GAP = {"mip_rel_gap": 0}


def for_solve(model):
    (A, low, high), (lower, upper) = model["constraints"], model["bounds"]
    A, equal = sp.csr_array(A), low == high
    above, below = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
    rows = {"A": sp.vstack((A[above], -A[below])), "b": np.r_[high[above], -low[below]]}
    rows |= {"A_eq": A[equal], "b_eq": low[equal]}
    return rows | {"c": model["c"], "lower": lower, "upper": upper}


@pytest.mark.parametrize(
    ("generate", "seeds", "event", "least"),
    [
        (truck_model, range(30), "trucks in a model", 20),
        (bundle_model, range(30), "bundles", 15),
        (timetable_model, [s for s in range(18) if s % 3 != 1], "timetable in a model", 5),
    ],
)
def test_readings_agree_with_highs(generate, seeds, event, least, events):
    for seed in seeds:
        answer = milp(**(model := generate(seed)), options=NO_GAP)
        assert_as_highs(model, answer.status, answer.x)
    assert events[event] >= least


@pytest.mark.parametrize(("goods", "side"), [(1, True), (2, False), (2, True)])
def test_the_rows_for_highs_cut_off_no_solution(goods, side, monkeypatch):
    monkeypatch.setattr("cctugraph.program.model.solver._FEW_CONGRUENCES", 0)
    given, inner, tried = [], Race._with_hints, 0
    monkeypatch.setattr(
        Race, "_with_hints", lambda self, near: given.append(near.hints) or inner(self, near)
    )
    for seed in range(0, 24, 2):
        answer = milp(**(model := truck_model(seed, goods, side)), options=NO_GAP)
        assert_as_highs(model, answer.status, answer.x)
        if given and (rows := given.pop().get("more_rows")):
            count, sides, _, entries, starts, columns, values = rows
            rows = sp.csr_array((values, columns, [*starts, entries]), (count, len(model["c"])))
            for row, least in zip(rows.toarray()[:3], sides, strict=False):
                lowest = scipy.optimize.milp(**model | {"c": row}, options={"time_limit": 1})
                assert lowest.status != 3 and (lowest.x is None or lowest.fun > least - 1e-3)
                tried += 1
    assert tried >= 3


def test_a_congruence_beside_trucks(events):
    for seed in range(1, 24, 2):
        if seed % 3 == 0:  # these have fractions
            continue
        model = truck_model(seed)
        (A, low, high), (lower, upper), c = model["constraints"], model["bounds"], model["c"]
        gamma = (np.abs(A).max(axis=0) <= 2) * np.arange(len(c)) % 3
        result = solve(**for_solve(model), gamma=gamma, modulus=3, residue=1)
        rows = np.block([[A, np.zeros((len(A), 1))], [gamma, -3]]), np.r_[low, 1], np.r_[high, 1]
        bounds = np.r_[lower, -np.inf], np.r_[upper, np.inf]
        whole = {"c": np.r_[c, 0], "integrality": np.ones(len(c) + 1), "bounds": bounds}
        x = None if result.x is None else np.r_[result.x, gamma @ result.x // 3]
        status = ["optimal", "limit", "infeasible", "unbounded"].index(result.status)
        assert_as_highs(whole | {"constraints": rows}, status, x)
    assert events["trucks in a model"] >= 6


@pytest.mark.parametrize(
    "problem", [everyday.packs(30), everyday.lots(12), everyday.rounding(6)], ids=lambda p: p.name
)
def test_batches_of_one_size_need_no_search(problem, events):
    answer = milp(**(model := everyday.arrays(problem)))
    assert_as_highs(model, answer.status, answer.x)
    assert events["bundles"] == 1 and "cctugraph, exact" in answer.message


def with_fleet(most):
    """Lanes from 5 depots with 30 pallets each to one shop, and a limit on the kilometres."""
    eye, km = np.eye(5), [[7, 2, 3, 4, 5]]
    A = np.block(
        [[eye, -20 * eye], [np.ones((1, 5)), np.zeros((1, 5))], [np.zeros((1, 5)), np.array(km)]]
    )
    rows = A, np.r_[[-np.inf] * 5, 47, -np.inf], np.r_[[0] * 5, 47.0, most]
    bounds = np.zeros(10), np.r_[[30] * 5, [np.inf] * 5]
    model = {"c": np.r_[[0] * 5, 10, 20, 30, 40, 50], "integrality": np.repeat([0, 1], 5)}
    return model | {"bounds": bounds, "constraints": rows}


def test_a_side_row_is_checked_and_named():
    slack, binding = milp(**with_fleet(16)), milp(**with_fleet(15))
    assert slack.fun == 40 and slack.result.found[0].startswith("row 6 is left aside")
    assert binding.fun == pytest.approx(50) and binding.result is None
    assert "not exactly: the best plan for its trucks breaks row 6" in binding.message


def test_solve_takes_side_rows_and_goods():
    assert solve(**for_solve(with_fleet(15))).objective == 50
    model = everyday.arrays(everyday.freight(20, goods=2))
    result = solve(**for_solve(model))
    assert "several goods" in result.found[0]
    assert_as_highs(model | {"integrality": 0 * model["c"] + 1}, 0, result.x)


def test_a_weighted_row_on_a_plain_matrix():
    rows = [[1, 1, 0], [0, 1, 1], [1, 0, 0], [2, 3, 5]], [4, 4, 3, 90]
    answer = milp([-1, -1, -1], integrality=1, constraints=(rows[0], -np.inf, rows[1]))
    assert answer.result.objective == -7 and "row 3 is left aside" in answer.message
    with pytest.raises(NotTotallyUnimodularError):
        solve([*rows[0], [3, 5, 2], [1, 0, 1]], [*rows[1], 90, 5], c=[-1, -1, -1], lower=0)


def test_continuous_flows_that_need_a_fraction_are_not_rounded():
    model = with_fleet(99)
    model["constraints"][1][5] = model["constraints"][2][5] = 40.5
    answer = milp(**model)
    assert answer.result is None and answer.x[:5].sum() == pytest.approx(40.5)
    assert "as in row 5" in answer.message


def test_the_advice_to_declare_integers_is_given_only_where_it_helps():
    advice, rows = "declaring them integer would help", ([[1, 1], [2, 0]], 0, [4, 3])
    assert advice in milp([-2, -1], constraints=rows).message
    assert milp([-2, -1], integrality=1, constraints=rows).result.objective == -5
    assert advice not in milp([-1, -1], constraints=([[2, 1], [1, 2]], 0, 4)).message
