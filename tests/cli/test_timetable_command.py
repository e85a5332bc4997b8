"""The command timetable: its formats, its outputs, `--start`, and `verify` on them."""

import json

import pytest

from cctugraph import periodic_timetable
from cctugraph.io.graph_api import read_activities
from cctugraph.plot.timetables import plot_timetable

from oracles import EXAMPLES, SHARED, needs_shared

ROWS = "1; 2; 1; 25; 30; 1\n2; 1; 2; 28; 35; 2\n"  # the best leaves 5 and 2 of slack
FORMS = {
    "pesplib": "# Index; From Event; To Event; Lower Bound; Upper Bound; Weight\n" + ROWS,
    "counted": "2 2 60\n" + ROWS,
    "lintim": "# activity_index; type; from_event; to_event; lower_bound; upper_bound; passengers\n"
    '1; "drive"; 2; 1; 25; 30; 1.000\n2; "wait"; 1; 2; 28; 35; 2.0\n',
    "table": "from,to,upper,lower,cost\n2,1,30,25,1\n1,2,35,28,2\n",
    "aliases": "from\tto\tLower Bound\tupper_bound\tweight\n2\t1\t25\t30\t1\n1\t2\t28\t35\t2\n",
    "remark": "# from; to; lower; upper; line; cost\n2; 1; 25; 30; 7; 1\n1; 2; 28; 35; 7; 2\n",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_formats(form, encoding, answer, write):
    path = write(FORMS[form].replace("\n", "\r\n").encode(encoding))
    found = answer("timetable", path, "--period", 60)
    times = dict(zip(map(str, found["names"]), found["x"], strict=True))
    assert (found["objective"], (times["1"] - times["2"]) % 60) == (9, 30)


def test_the_period_of_the_first_line_is_used_and_saved(run, write):
    status, out, err = run("timetable", write(FORMS["counted"]), "--json")
    assert (status, json.loads(out)["problem"]["period"]) == (0, 60) and "the period is 60" in err


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ROWS, "", "input: the period is missing"),
        (ROWS, "--period 0", "period must be at least 1"),
        (ROWS + "3; 1; 2; 9; 8; 1\n", "--period 60", "line 3: the upper bound 8 is below"),
        (
            ROWS + "3; 1; 2; 9",
            "--period 60",
            "line 3: the row has 4 fields, not 6; is the file cut",
        ),
        ("3 2 60\n" + ROWS, "", "line 3: 2 activities, where the first line says 3"),
        (ROWS + "3; 1; 2; 0.5; 8; 1\n", "--period 60", "line 3: lower 0.5 is not an integer"),
        ("from,to,lower,cost\na,b,1,1\n", "--period 60", "no attribute or column 'upper'"),
    ],
)
def test_errors_name_the_place(text, options, message, run, write):
    status, _, err = run("timetable", write(text), *options.split())
    assert status == 2 and message in err


@pytest.mark.parametrize("kind", ["json", "csv", "tim"])
def test_each_output_verifies_and_serves_as_a_start(kind, run, write, tmp_path):
    path = write('from,to,lower,upper,cost\n"=a;b",#c,25,30,1\n#c,"=a;b",28,35,2\n')
    saved = tmp_path / f"times.{kind}"
    assert run("timetable", path, "--period", 60, "-o", saved)[0] == 0
    status, out, _ = run("verify", path, saved, *([] if kind == "json" else ["--period", 60]))
    assert status == 0 and "the period 60" in out and "its objective is 9" in out
    status, out, _ = run("verify", path, saved, "--period", 60, "--upper", 29)
    assert status == 1 and "takes 30, over its upper bound 29" in out
    status, out, _ = run("timetable", path, "--period", 60, "--start", saved, "--time-limit", 0)
    assert status == 3 and "objective: 9" in out
    status, _, err = run("timetable", path, "--period", 60, "--start", saved, "-o", saved)
    assert status == 2 and "overwrite" in err


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ("1; 30\n", "line 1: event 2 has no time"),
        ("1; 0\n2; 3\n1; 4\n", "line 3: event '1' is listed"),
    ],
)
def test_a_start_needs_each_event_once(times, message, run, write):
    status, _, err = run("timetable", write(ROWS), "--period", 60, "--start", write(times, "t.tim"))
    assert status == 2 and message in err


@needs_shared
def test_lintims_own_files(run, answer):
    data = SHARED / "public" / "data"
    files = data / "lintim_visum.giv.xz", data / "lintim_visum.tim.xz"
    status, out, _ = run("verify", *files, "--period", 60)
    assert status == 0 and "proved: x meets every constraint" in out
    toy = answer("timetable", data / "lintim_timetabling-ip.giv.xz", "--period", 60)
    assert (toy["status"], toy["objective"]) == ("optimal", 1030)


def test_reading_in_python_and_the_picture(write):
    graph = read_activities(write(FORMS["counted"]))
    result = periodic_timetable(graph, period=graph["period"])
    ax = plot_timetable(graph, result, period=60)
    assert [bar.get_width() for bar in ax.patches] == [5, 7, 5, 2]
    assert read_activities(write(FORMS["aliases"])).es["cost"] == [1, 2]


def test_the_example(run):
    status, out, _ = run("timetable", EXAMPLES / "activities.csv", "--period", 60)
    assert status == 0 and out.startswith("status: optimal")
