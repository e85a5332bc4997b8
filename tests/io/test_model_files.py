"""MPS and LP files, from the command line and `solve_file`."""

import gzip
import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import cctugraph

CASES = Path(__file__).parents[1] / "cases" / "models"
MPS = """NAME
OBJSENSE
    MAX
ROWS
 N  profit
 L  hours
COLUMNS
    x  profit  0.1  hours  0.5
    y  profit  0.2  hours  0.5
RHS
    RHS  hours  3.75  profit  -7
BOUNDS
 UP BND  y  4.5
ENDATA
"""


def test_programs(answer, write):
    found = answer("solve", write(MPS), "-m", 2, "-r", 0)
    assert (found["objective"], found["x"], found["names"]) == (8, [2, 4], ["x", "y"])
    for weights in ("0 1\n", "variable,gamma\ny,1\n"):
        assert answer("solve", write(MPS), "-m", 3, "-r", 0, "--gamma", f"@{write(weights, 'g')}")[
            "x"
        ] == [4, 3]


@pytest.mark.parametrize(
    ("command", "objective", "note"),
    [
        ("pulp_maximize.mps", 23, None),
        ("constant_column.lp -m 2 -r 1", 28, "leaves out Constant"),
        ("objsense_line.mps", 27, None),
        ("mps_column_name.mps", 14, None),
        ("mps_objname.mps", 20, None),
        ("repeated_terms.lp", 3, None),
        ("reader_rounding.lp", 9007199254740993, None),
        ("binary_bounds.lp", 0, "under Generals"),
        ("upper_then_free.lp", 13, "found"),
        ("digit_names.lp", 9, "but read as one: 1_2"),
        ("relation_in_name.lp", 179, "found"),
        ("relation_in_row_name.lp", 71, "found"),
        ("lazy_level.lp", 182, "found"),
        ("noisy_side.lp", 70, "is read as that integer"),
        ("glpk_constant_sign.mps", 65, "for its objective, add: 120"),
        ("pulp_maximize.mps --maximize", 23, None),
        ("highs_row_names.lp", 8, None),
        ("pyomo_integer_mps.mps", 14, None),
        ("bracket_names.lp", 22, None),
        ("free_row_gamma.mps --gamma sea -m 3 -r 0", 17, None),
        ("free_row_gamma.mps --gamma cost -m 2 -r 1", 17, None),
        ("mps_objname.mps --gamma money -m 2 -r 1", 25, None),
        ("british_sense.lp --gamma obj -m 5 -r 1", 11, None),
        ("highs_row_names.lp --gamma c2 -m 2 -r 1", 7, None),
        ("highs_row_names.lp --gamma HiGHS_R1 -m 2 -r 1", 7, None),
        ("left_constant.lp", 2, None),
        ("british_sense.lp", 12, None),
        ("ranged_row.lp", 2, None),
        ("name_like_section.lp", 4, None),
        ("fixed_columns.mps", -3, None),
        ("decimal_range.mps", 1, "read as integers"),
        ("two_sides.mps", 5, "only the first set in RHS is read, RHS1; skipped: RHS2"),
    ],
)
def test_files_from_other_tools(run, command, objective, note):
    name, *options = command.split()
    status, out, err = run("solve", CASES / name, *options, "--json")
    assert (status, json.loads(out)["objective"]) == (0, objective)
    assert note in err if note else not err


def test_gamma_is_never_a_rescaled_row(run, answer, write):
    status, _, err = run(
        "solve", CASES / "gamma_row_scaled.lp", *["--gamma", "tons", "-m", "2", "-r", "0"]
    )
    assert status == 2 and "variable p: gamma 1/2 is not an integer" in err
    doubled = write("Maximize\n x\nSubject To\n tons: 2 x <= 22\nEnd")
    assert answer("solve", doubled, "--gamma", "tons", "-m", 4, "-r", 0)["x"] == [10]


def test_rows_with_the_names_that_gamma_knows(run, write):
    path = write("Max\n gain: 3 x + y\nst\n 1: x <= 4\n cost: y <= 3\n a: x >= 0\n a: y >= 0\nEnd")
    for gamma, x, note in [
        ((), [4, 3], "give row:1"),
        (("--gamma", "row:1"), [3, 3], ""),
        (("--gamma", "cost"), [4, 3], "is the objective"),
    ]:
        _, out, err = run("solve", path, "-m", 2, "-r", 1, "--json", *gamma)
        assert json.loads(out)["x"] == x and note in err
    assert (
        "2 rows have the name a" in run("solve", path, *["-m", "2", "-r", "1", "--gamma", "a"])[2]
    )


def test_gamma_may_name_a_variable(write):
    text = "Min\n sea + 3 road\nst\n {}: sea + road = 45\nGeneral\n sea road\nEnd\n"
    congruence = {"gamma": "sea", "modulus": 20, "residue": 0}
    result = cctugraph.solve_file(write(text.format("load")), **congruence)
    assert result.by_name() == {"sea": 40, "road": 5}
    with pytest.warns(cctugraph.InputWarning, match="the row of that name, not the variable"):
        result = cctugraph.solve_file(write(text.format("sea")), **congruence)
    assert result.status == "infeasible"


def test_the_default_gamma_and_fixed_columns(write):
    text = "Max\n x + 5 {0}\nst\n x <= 7\n c_e_{0}: {0} = 1\nEnd"
    with pytest.warns(cctugraph.InputWarning, match="leaves out ONE_VAR_CONSTANT"):
        result = cctugraph.solve_file(write(text.format("ONE_VAR_CONSTANT")), modulus=2, residue=0)
    assert result.objective == 11
    unnamed = write("\\* Source Pyomo model name=unknown *\\\n" + text.format("x2"))
    with pytest.warns(cctugraph.InputWarning, match="leaves out x2"):
        assert cctugraph.solve_file(unnamed, modulus=2, residue=0).objective == 11
    with pytest.warns(cctugraph.InputWarning, match="counts every variable, also one"):
        assert cctugraph.solve_file(write(text.format("one")), modulus=2, residue=0).objective == 12


@pytest.mark.filterwarnings("error")
def test_solve_file(write):
    path = write(gzip.compress(MPS.replace(" UP", " UI BND x 9\n UI").encode()))
    result = cctugraph.solve_file(path)
    assert (result.objective, result.by_name()) == (Fraction(81, 10), {"x": 3, "y": 4})
    for gamma in ([0, 1], {"y": 1}, pd.Series({"y": 1, "x": 0})):
        assert cctugraph.solve_file(path, gamma=gamma, modulus=3, residue=0).x.tolist() == [4, 3]
    both = cctugraph.solve_file(str(path), gamma=[{"y": 1}, 1], modulus=[3, 2], residue=[0, 0])
    assert both.x.tolist() == [3, 3]
    for gamma, message in (
        ({"z": 1}, "'z', which is not a variable"),
        ("z", "'z' is not a row, a variable or cost"),
    ):
        with pytest.raises(cctugraph.InputError, match=message):
            cctugraph.solve_file(path, gamma=gamma, modulus=2, residue=0)
    with pytest.raises(cctugraph.InputError, match="gamma needs a modulus"):
        cctugraph.solve_file(path, gamma="hours")


def test_cost_is_the_objective_even_beside_a_row_of_that_name(run, answer, write):
    path = write("Maximize\n obj: 3 x + 2 y\nSubject To\n cost: x + y <= 7\nEnd\n")
    rule = ("solve", path, "-m", 5, "-r", 0, "--gamma")
    _, out, err = run(*rule, "cost")
    assert "objective: 20\n" in out and "row:cost" in err
    assert answer(*rule, "row:cost")["objective"] == 15


@pytest.mark.parametrize("side", [">= -inf", "<= 1e30"])
def test_a_free_row_of_an_lp_file_is_no_part_of_the_matrix(side, run, answer, write, tmp_path):
    path = write(f"Maximize\n 3 x + 2 y\nSubject To\n x + y <= 7\n sea: 2 x - 3 y {side}\nEnd\n")
    for options, value in (((), 21), (("--gamma", "sea", "-m", 3, "-r", 0), 20)):
        assert answer("solve", path, *options, "-o", tmp_path / "r.json")["objective"] == value
        assert run("verify", path, tmp_path / "r.json")[0] == 0


@pytest.mark.parametrize("row", ["x = 20 q", "20 q = x"])
def test_variables_on_the_right_get_advice(row, run, write):
    status, _, err = run("solve", write(f"Minimize\n x\nSubject To\n c: {row}\nEnd\n"))
    assert status == 2 and "line 4: the right side must be a number" in err


def test_the_sense_can_be_given(run, write, tmp_path):
    text = MPS.replace("OBJSENSE\n    MAX\n", "").replace("profit", "OBJROW")
    path, saved = (
        write(text.replace("UP BND  y  4.5", "UI BND y 4\n LI BND x 0")),
        tmp_path / "r.json",
    )
    assert "--maximize or --minimize" in run("solve", path)[2]
    assert run("solve", path, "--minimize")[::2] == (0, "")
    assert "objective: 81/10" in run("solve", path, "--maximize", "-o", saved)[1]
    status, out, _ = run("verify", path, saved)
    assert status == 0 and "option: --maximize" in out and "and the congruence" not in out
    assert run("verify", path, saved, "--minimize")[0] == 1
    assert cctugraph.solve_file(path, maximize=True).objective == Fraction(81, 10)


@pytest.mark.parametrize(
    ("rows", "rest", "objective", "note"),
    [
        ("c: x + y <= 2.9999999999999996", "", 3, "as that integer, since it bounds"),
        ("c: 0.1 x + 0.1 y = 0.30000000000000004", "", 3, "as that integer"),
        ("c: x + y <= 9", "Bounds\n x <= 1.99999999999999", 2, "the bounds of x"),
        ("c: x + y <= 2.9999999999999996", "Generals\n x y", 2, "rules that integer out: row c"),
        ("c: x + y <= 2.9999", "", 2, "may change the answer"),
        ("c: 1e-12 x + 1e-12 y <= 2.5e-12", "", 2, "may change the answer"),
    ],
)
def test_noise_in_a_bound(run, write, rows, rest, objective, note):
    _, out, err = run("solve", write(f"Maximize\n x\nSubject To\n {rows}\n{rest}\nEnd\n"))
    assert f"objective: {objective}\n" in out and note in err


@pytest.mark.parametrize(
    ("rows", "method", "where"),
    [
        ("a: x + y <= 9.5\n b: y = 0.5", "auto", "row b, row a"),
        ("a: x + y = 1\n b: y + z = 1\n c: x + z = 1", "milp", "row a, row b, row c"),
        ("a: x + y <= 1\n b: x >= 2", "auto", None),
    ],
)
def test_infeasible_as_integers_names_the_rows(run, write, rows, method, where):
    out = run("solve", write(f"Minimize\n x\nSubject To\n {rows}\nEnd\n"), "--method", method)[1]
    status, following = out.splitlines()[:2]
    assert status == "status: infeasible" and "congruence" not in out
    assert following.endswith(f"as integers; see {where}") if where else "caution" not in out


@pytest.mark.parametrize(
    "congruence",
    [
        {"gamma": "x", "modulus": 2, "residue": [0, 1]},
        {"gamma": "x", "modulus": 4, "residue": range(4)},
        {"gamma": ["x", "y"], "modulus": [2, 5], "residue": [[0, 1], 0]},
    ],
)
def test_a_ray_keeps_a_congruence_that_allows_all(write, congruence):
    text = "Maximize\n x\nSubject To\n x + y - 3 q = 1\nGenerals\n x y q\nEnd\n"
    result = cctugraph.solve_file(write(text), **congruence)
    assert result.status == "unbounded" and result.ray[0] % 2 == 0
