"""The MPS and LP readers: what each spelling means, what other tools write, and damage."""

import math
import random
import re
from fractions import Fraction
from pathlib import Path

import highspy
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cctugraph import InputError
from cctugraph.io.read.programs import read_program_file
from cctugraph.io.read.text import Source, read_text

INF = math.inf
CASES = sorted((Path(__file__).parents[1] / "cases" / "models").iterdir())
SHARED = Path(__file__).parents[3] / "shared"


def meaning(source):
    """The sense, the objective, its constant, the rows, the bounds and the integer columns."""
    file = read_program_file(Source("model", source) if isinstance(source, str) else source)
    draft, names = file.written, file.columns
    terms = {row: {} for row in (None, *range(len(draft.rows)))}
    for i, j, value in zip(draft.entry_row, draft.entry_column, draft.entry_value, strict=True):
        if value:
            terms[i][names[j]] = value
    return {
        "sense": file.sense,
        "cost": terms[draft.objective],
        "offset": file.offset,
        "rows": [(low, terms[i], high) for i, (low, high) in draft.limits.items()],
        "bounds": {
            x: (draft.lower.get(j, 0), draft.upper.get(j, INF)) for j, x in enumerate(names)
        },
        "integer": {names[j] for j in draft.integer},
        "notes": " ".join(draft.source.notes),
    }


def lp(rows="x + y >= 1", rest="", objective="x + y"):
    return f"Minimize\n {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def mps(head="NAME t", kind="L", columns="", rest=""):
    return (
        f"{head}\nROWS\n N obj\n {kind} c\nCOLUMNS\n x obj 1 c 1\n{columns}\n"
        f"RHS\n rhs c 4\n{rest}\nENDATA\n"
    )


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("c: x + 3 - 1.5 <= 5 - 2", [(-INF, {"x": 1}, Fraction(3, 2))]),
        ("2 <= x + 1 <= 5", [(1, {"x": 1}, 4)]),
        ("5 >= -x\n >= -2", [(-2, {"x": -1}, 5)]),
        ("3 < x\n d: y => 1", [(3, {"x": 1}, INF), (1, {"y": 1}, INF)]),
        ("-inf <= x - - y =< 1e30", [(-INF, {"x": 1, "y": 1}, INF)]),
        ("x + 2x - .5 * y = +1E1", [(10, {"x": 3, "y": Fraction(-1, 2)}, 10)]),
        ("c:\n+2 x\n-1 y\n<= 3\n- x >= -7", [(-INF, {"x": 2, "y": -1}, 3), (-7, {"x": -1}, INF)]),
        ("a: >= 2\n b: 0 <= 5\n x = 1", [(2, {}, INF), (-INF, {}, 5), (1, {"x": 1}, 1)]),
        ("12: f[a-b,c:d]+g(-1)<=2;", [(-INF, {"f[a-b,c:d]": 1, "g(-1)": 1}, 2)]),
        (".b + .5.b >= 1", [(1, {".b": 1.5}, INF)]),
        ("Bounds\n x <= 3\nst\n y = 2", [(2, {"y": 1}, 2)]),
        ("bounds: end + 2 st <= 1 \\ c", [(-INF, {"end": 1, "st": 2}, 1)]),
        ("bin + gen <= 1\n sos >= 2", [(-INF, {"bin": 1, "gen": 1}, 1), (2, {"sos": 1}, INF)]),
        ("c : x /* one\n two */ \u2212 y \u2264 2", [(-INF, {"x": 1, "y": -1}, 2)]),
        ("x = 1\nLazy Constraints\n y = 2", [(1, {"x": 1}, 1), (2, {"y": 1}, 2)]),
    ],
)
def test_lp_rows(text, rows):
    found = meaning(lp(text))
    assert (found["rows"], found["notes"]) == (rows, "")


ODD_NAMES = [
    "1_2",
    "20ft",
    "1,2",
    ".5a",
    "x;",
    ";x",
    "x;(1)",
    "x;;y",
    "p<q",
    "p=q",
    ",a",
    "(a",
    "(1,2)",
    "t(a=1)",
    "s_a<=b_",
    "2x",
]
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


@pytest.mark.parametrize("category", ["Integer", "Continuous"])
@pytest.mark.parametrize("name", ODD_NAMES)
def test_names_that_pulp_writes_as_they_are(name, category, tmp_path):
    problem = pulp.LpProblem("model")
    x, odd = (problem.add_variable(each, 0, None, category) for each in ("x", name))
    problem += x + odd
    problem += odd - x >= 1, name
    problem.writeLP(str(tmp_path / "model.lp"))
    source = read_text(str(tmp_path / "model.lp"))
    found = meaning(source)
    if (name, category) == ("2x", "Continuous"):  # the same text as twice x
        assert found["cost"] == {"x": 3} and "not as one name: 2x" in found["notes"]
    else:
        assert (found["cost"], found["rows"]) == ({"x": 1, name: 1}, [(1, {name: 1, "x": -1}, INF)])
        assert name in read_program_file(source).rows


@pytest.mark.parametrize("name", ["s[a->b]", "s[a<=b]", "t(a->b)", "a->b", "a-b", "a/b<c", "/a"])
def test_names_that_gurobi_writes_as_they_are(name):
    rows = f"{name}: x + {name} >= 1\nLazy Constraints 3\n r=2: {name} <= 5"
    found = meaning(GUROBI + lp(rows, objective=name))
    assert found["rows"] == [(1, {"x": 1, name: 1}, INF), (-INF, {name: 1}, 5)]


@pytest.mark.parametrize(
    ("objective", "rows", "cost", "note"),
    [
        ("3x + 2y;", "c: 2x + y <= 4;\n d: 1 <= y;", {"x": 3, "y": 2}, ""),
        ("x + 2y", "crew=3: x + y<=4", {"x": 1, "y": 2}, ""),
        ("x + 2y + x;", "c: x; + y <= 4", {"x": 1, "y": 2, "x;": 1}, "read as one: x;"),
        ("x + x;", "c: x;\n + x <= 4", {"x": 1, "x;": 1}, "read as one: x;"),
        ("1_2 + 2y", "c: 1_2 + y<=4", {"1_2": 1, "y": 2}, "read as one: 1_2"),
        ("20ft + 40ft", "c: 3 20ft >= 1", {"20ft": 1, "40ft": 1}, "read as one: 20ft"),
        ("20ft + 40ft", "c: 20ft >= 1", {"ft": 60}, "not as one name: 20ft, 40ft"),
    ],
)
def test_words_that_may_be_one_name(objective, rows, cost, note):
    found = meaning(lp(rows, objective=objective))
    assert found["cost"] == cost and note in found["notes"] and bool(note) == bool(found["notes"])


def test_a_name_that_is_a_number_is_refused():
    for text, reason in (
        ("1 + 2 <= 4", "stands for a variable"),
        ("3 1 <= 4", "if that is a name"),
    ):
        with pytest.raises(InputError, match=reason):
            meaning(GUROBI + lp(text))


@pytest.mark.parametrize(
    ("text", "bounds", "note"),
    [
        ("x <= 12\n x Free", (-INF, 12), ""),  # as CBC and python-mip write it
        ("x <= -2\n x Free", (-INF, -2), ""),
        ("x <= 12\n x free", (-INF, INF), "line 7: a bound replaces"),
        ("1 <= x <= 12\n x Free", (-INF, INF), "a bound replaces"),
        ("x <= 3\nBinary\n x", (0, 1), "under Generals"),
        ("x >= -3\nBinary\n x", (0, 1), "under Generals"),
        ("0 <= x <= 1\nBinary\n x y", (0, 1), ""),
    ],
)
def test_bounds_that_solvers_read_differently(text, bounds, note):
    found = meaning(lp(rest=f"Bounds\n {text}"))
    assert found["bounds"]["x"] == bounds
    assert note in found["notes"] and bool(note) == bool(found["notes"])


def test_the_constants_of_glpk():
    found = meaning(lp(objective="x\n\\* constant term = -7.5 *\\"))
    assert found["offset"] == 0 and found["notes"].endswith("add: -7.5")
    found = meaning(mps("* Format:     Fixed MPS\nNAME", rest=" rhs obj 60"))
    assert found["offset"] == -60 and found["notes"].endswith("add: 120")
    assert meaning(mps(rest=" rhs obj 60"))["notes"] == ""


def test_lazy_levels_and_ranges_on_free_rows_in_mps():
    found = meaning(mps(kind="N f\nLAZYCONS 2\n L", rest="RANGES\n r f 5 obj 1"))
    assert found["rows"] == [(-INF, {"x": 1}, 4)] and "is skipped: obj, f" in found["notes"]


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("Bounds\n x free", (-INF, INF)),
        ("Bounds -5 <= x", (-5, INF)),
        ("Bounds\n-infinity <= x <= +Inf", (-INF, INF)),
        ("BOUND\n 7 >= x >= 2\n x <= 3", (2, 3)),
        ("Bounds\n 3 = x y <= 1", (3, 3)),
        ("Bounds\n x <= -3", (0, -3)),
        ("Bounds\n x >= 1\nBinaries\n x", (1, 1)),
        ("Bounds\n x free\nbin x y\ngen\nsemi-continuous\nsos", (0, 1)),
    ],
)
def test_lp_bounds(text, bounds):
    assert meaning(lp(rest=text))["bounds"]["x"] == bounds


def test_lp_objectives_and_keywords():
    assert meaning(lp(objective="obj: 2 + x + 5"))["offset"] == 7
    assert meaning(lp(objective="obj:"))["cost"] == {}
    assert meaning(lp(objective="obj: bin"))["cost"] == {"bin": 1}
    assert "neither 0 nor 1: x" in meaning(lp(rest="Bounds\n x >= 2\nBinary\n x"))["notes"]
    found = meaning("A title\nMAXIMUM 2 + x s.t. x <= 1\nend")
    assert (found["sense"], found["offset"], len(found["rows"])) == (-1, 2, 1)
    assert "line 1: text above the objective" in found["notes"]
    names = ["bin", "bounds", "end", "free", "max", "rows", "st"]
    found = meaning(lp(rest="\n".join(["Generals", *names]), objective="x + " + " + ".join(names)))
    assert found["integer"] == set(names) and "not as a section" in found["notes"]


@pytest.mark.parametrize(
    "head",
    [
        "NAME\nOBJSENSE\n MAX",
        "NAME t\nOBJSENSE\nMAXIMIZE",
        "OBJSENSE MAX\nNAME t",
        "NAME t\n objsense  maximise",
        "*SENSE:Maximize\nNAME t",
        "*SENSE:Minimize\nOBJSENS MAX",
    ],
)
def test_mps_senses(head):
    assert meaning(mps(head))["sense"] == -1


@pytest.mark.parametrize(
    ("kind", "width", "limits"),
    [("L", -3, (1, 4)), ("G", -3, (4, 7)), ("E", 3, (4, 7)), ("E", -3, (1, 4)), ("E", 0, (4, 4))],
)
def test_mps_ranges(kind, width, limits):
    assert meaning(mps(kind=kind, rest=f"RANGES\n c {width}"))["rows"][0][::2] == limits


@pytest.mark.parametrize(
    ("lines", "bounds", "integer"),
    [
        ("UP b x 1D1 $ ten", (0, 10), False),
        ("UP b x -2", (0, -2), False),
        ("MI b x\n UP b x -2", (-INF, -2), False),
        ("LO x -1e30\n PL x", (-INF, INF), False),
        ("FX b x 2.5", (2.5, 2.5), False),
        ("fr b x 0", (-INF, INF), False),
        ("BV x 1", (0, 1), True),
        ("LI b x -4\n UI b x Infinity", (-4, INF), True),
    ],
)
def test_mps_bounds(lines, bounds, integer):
    found = meaning(mps(rest=f"BOUNDS\n {lines}"))
    assert (found["bounds"], bool(found["integer"])) == ({"x": bounds}, integer)


def test_mps_names_and_markers():
    columns = " M 'MARKER' 'INTORG'\nRHS c 2\n BOUNDS c 3\n M 'MARKER' 'INTEND'\n ENDATA obj 4"
    found = meaning(mps(columns=columns, rest="BOUNDS\n LO b RHS 2"))
    assert found["bounds"] == {"x": (0, INF), "RHS": (2, INF), "BOUNDS": (0, 1), "ENDATA": (0, INF)}
    assert "line 9: between integer markers and without bounds" in found["notes"]


def test_fixed_mps_with_spaces_blanks_and_card_numbers():
    found = meaning(
        "NAME\nROWS\n N  the cost\n G  row 1     $ a comment\nCOLUMNS\n"
        f"{'    my x      the cost           1.5':72}00000001\n"
        "              row 1                2\n"
        "RHS\n              row 1                5   the cost            -1\n"
        "BOUNDS\n BV           my x\nENDATA"
    )
    assert (found["cost"], found["offset"]) == ({"my x": 1.5}, 1)
    assert (found["rows"], found["bounds"]) == ([(5, {"my x": 2}, INF)], {"my x": (0, 1)})


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (lp(objective="x + [ x ^ 2 ] / 2"), 2, "quadratic"),
        (lp("x * y <= 1"), 4, "quadratic"),
        (lp("c: y = 1 -> x <= 1"), 4, "indicator"),
        (lp(rest="SOS\n s: S1:: x:1 y:2"), 6, "SOS"),
        (lp(rest="Semi-Continuous\n x"), 6, "semi-continuous"),
        (lp(rest="General Constraints\n g: x = MAX ( y )"), 6, "general constraints"),
        ("Minimize multi-objectives\n a: Priority=1\n x\nEnd", 2, "several objectives"),
        (lp("x y <= 1"), 4, "not 'y'"),
        (lp("x <= 1,5"), 4, "line 4"),
        (lp("x <= 20 y\n c: x >= 1"), 4, "move its variables to the left"),
        (lp("x <= 20 y"), 4, "move its variables to the left"),
        (lp("x <= y"), 4, "must be a number"),
        (lp("2 (x + y) <= 1"), 4, "parentheses"),
        (lp("2(x+y) <= 1"), 4, "parentheses"),
        (lp("x*y <= 1"), 4, "quadratic"),
        (lp("x^2 <= 1"), 4, "quadratic"),
        (lp("1 <= x >= 0"), 4, "a range needs"),
        (lp("x >= 1e30"), 4, "wrong side"),
        (lp("1e99999 x >= 1"), 4, "not a number"),
        (lp(rest="Bounds\n 2 x <= 1"), 6, "without a coefficient"),
        (lp().removesuffix("End\n"), 4, "cut off"),
        ("max: 3x + 2y;\nc: x + y <= 4;", 2, "Subject To"),
        (mps(rest="QUADOBJ\n x x 1"), 11, "quadratic"),
        (mps() + "NAME t\nQMATRIX\n x x 1\nENDATA", 14, "quadratic"),
        (mps(rest="SOS\n S1 SOS s 1"), 11, "SOS"),
        (mps(rest="INDICATORS\n IF c x 1"), 11, "indicator"),
        (mps(rest="BOUNDS\n SC b x 1"), 11, "semi-continuous"),
        (mps(rest="BOUNDS\n XX b x 1"), 11, "expected a type"),
        (mps(rest="OTHER\n c 1"), 10, "not a section"),
        (mps(rest=" rhs c 5"), 10, "twice"),
        (mps(columns=" y d 1"), 7, "no row 'd'"),
        (mps(columns=" y c 1,5"), 7, "not a number"),
        (mps(columns=" x c 1"), 7, "second entry"),
        (mps("OBJSENSE BEST"), 1, "MIN or MAX"),
        (mps("OBJNAME c"), 1, "type N"),
        (mps().removesuffix("ENDATA\n"), 9, "cut off"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, line, reason):
    with pytest.raises(InputError, match=f"^model, line {line}: ") as caught:
        meaning(text)
    assert reason in str(caught.value)


def random_model(rng):
    def terms():
        picked = rng.sample(names, rng.randint(1, len(names)))
        return {x: Fraction(rng.choice([-25, -4, 1, 4, 6, 4000]), 4) for x in picked}

    def interval():
        low = Fraction(rng.randint(-9, 9), 2)
        return rng.choice([(low, INF), (-INF, low), (low, low)])

    names = rng.sample(["x", "y_1", "z(2,3)", "NAME", "RHS", "rows", "a_long_name" * 5], 4)
    bounds = [(0, INF), (0, 1), (-INF, INF), (-3, 7), (0, 5), interval(), interval()]
    return {
        "sense": rng.choice([1, -1]),
        "cost": dict.fromkeys(names, 1) | terms(),
        "offset": 0,
        "rows": [(low, terms(), high) for low, high in (interval() for _ in range(4))],
        "bounds": {x: rng.choice(bounds) for x in names},
        "integer": set(rng.sample(names, rng.randint(0, 4))),
        "notes": "",
    }


def write_with_pulp(model, path):
    def total(terms):
        return pulp.lpSum(float(value) * variables[x] for x, value in terms.items())

    problem = pulp.LpProblem("model", model["sense"])
    variables = {
        x: problem.add_variable(
            x,
            *(None if abs(bound) == INF else float(bound) for bound in bounds),
            cat="Integer" if x in model["integer"] else "Continuous",
        )
        for x, bounds in model["bounds"].items()
    }
    problem += total(model["cost"])
    for low, terms, high in model["rows"]:
        left = total(terms)
        if low == high:
            problem += left == float(low)
        else:
            problem += left >= float(low) if high == INF else left <= float(high)
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(str(path))


def write_with_highs(model, path):
    model["offset"] = Fraction(-5, 2)
    if path.suffix == ".mps":
        model["rows"].append((-2, model["cost"], 3.5))
    highs, names = highspy.Highs(), list(model["bounds"])
    highs.silent()
    for j, x in enumerate(names):
        highs.addCol(float(model["cost"][x]), *map(float, model["bounds"][x]), 0, [], [])
        highs.passColName(j, x)
        highs.changeColIntegrality(j, highspy.HighsVarType(int(x in model["integer"])))
    for low, terms, high in model["rows"]:
        columns, values = [names.index(x) for x in terms], list(map(float, terms.values()))
        highs.addRow(float(low), float(high), len(terms), columns, values)
    highs.changeObjectiveSense(highspy.ObjSense(model["sense"]))
    highs.changeObjectiveOffset(float(model["offset"]))
    highs.writeModel(str(path))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("writer", [write_with_pulp, write_with_highs])
def test_what_other_tools_write(writer, suffix, tmp_path):
    def on_integers(model):  # a writer may round the bounds of an integer
        for x in model["integer"]:
            low, high = model["bounds"][x]
            model["bounds"][x] = (
                -(-low // 1) if low > -INF else low,
                high // 1 if high < INF else high,
            )
        return model

    path = tmp_path / f"model{suffix}"
    for seed in range(100):
        model = on_integers(random_model(random.Random(seed)))
        model["bounds"] = {x: (low, max(low, high)) for x, (low, high) in model["bounds"].items()}
        writer(model, path)
        assert meaning(read_text(str(path))) == model, path.read_text()


NOISE = st.text("aE1.-:\t\xa0\xb2", max_size=3)
WORDS = re.findall(
    r"\S+|\n ?",
    "ROWS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME CSECTION 'MARKER' 'INTORG' N E UP BV\n"
    "$ * End\n st Bounds bin free inf -inf x obj c1 "
    ": <= >= = + - [ ] ( \\ /* . 0 -2.5 1e30 1e999 1e-999",
)


@given(st.sampled_from(CASES), st.data())
def test_damage_gives_a_model_or_a_line(path, data):
    pieces = re.findall(r"\s+|\S+", path.read_text())
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(pieces)))
        new = data.draw(
            st.lists(st.sampled_from(WORDS) | st.text("aE1.-:\t\xa0\xb2", max_size=3), max_size=3)
        )
        pieces[at : at + data.draw(st.integers(0, 2))] = [" ".join(new)]
    text = "".join(pieces)
    try:
        meaning(text)
    except InputError as error:
        assert 1 <= int(re.match(r"model, line (\d+): ", str(error))[1]) <= text.count("\n") + 1


@given(st.sampled_from(CASES), st.data())
def test_a_file_that_is_cut_off_is_refused(path, data):
    text = path.read_text().rstrip()
    with pytest.raises(InputError):
        meaning(text[: data.draw(st.integers(0, len(text) - 1))])


def test_long_lines_and_blank_lines():
    """Quadratic time would meet the suite's limit."""
    n = 50_000
    assert len(meaning(lp("+".join(f"x{j}" for j in range(n)) + ">=1"))["bounds"]) == n + 2
    assert meaning("\n" * 4 * n + mps(rest=" \n" * 4 * n))["rows"] == [(-INF, {"x": 1}, 4)]
    for filler in ("x[", "x(", "1", " ", "/* "):
        with pytest.raises(InputError):
            meaning(lp("x " + filler * n))


@pytest.mark.parametrize(
    "name", ["files/shell.mps", "files/woodinfe.mps", "files/BeerDistributionProblem.lp"]
)
def test_real_files_mean_what_they_mean_to_highs(name):
    if not (SHARED / name).exists():
        pytest.skip("no shared files")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(SHARED / name))
    model, found = highs.getLp(), meaning(read_text(str(SHARED / name)))
    bounds = zip(model.col_names_, model.col_lower_, model.col_upper_, strict=True)
    assert list(found["bounds"].items()) == [(x, (low, high)) for x, low, high in bounds]
    assert [float(found["cost"].get(x, 0)) for x in model.col_names_] == list(model.col_cost_)
    limits = list(zip(model.row_lower_, model.row_upper_, strict=True))
    assert [row[::2] for row in found["rows"]] == limits
    assert sum(len(row[1]) for row in found["rows"]) == len(model.a_matrix_.value_)
