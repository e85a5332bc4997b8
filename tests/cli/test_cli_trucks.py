import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from cctugraph import InputError, min_cost_flow, plot_flow

from families.trucks import backbone

EXAMPLES = Path(__file__).parents[2] / "examples"
TRUCKS = "--load", "load", "--fare", "fare"
LANES = "from,to,cost,load,fare,lower\na,b,1,{}\na,b,2,,,\n"


def test_a_plan_is_saved_and_verified(run, tmp_path):
    file, saved = EXAMPLES / "freight.csv", tmp_path / "plan.json"
    status, out, _ = run("flow", file, "--supplies", EXAMPLES / "shops.csv", *TRUCKS, "-o", saved)
    assert status == 0 and " trucks\n" in out
    status, out, _ = run("verify", file, saved)
    assert status == 0 and "trucks of load at fare each" in out
    assert run("verify", file, saved, "--fare", 0)[0] == 1
    document = json.loads(saved.read_text())
    document["trucks"][0] += 1
    saved.write_text(json.dumps(document))
    assert "rejected: the trucks" in run("verify", file, saved)[1]


def test_a_table_lists_the_trucks(run, write, tmp_path):
    file, supplies = write(LANES.format("4,2.5,0"), "a.csv"), write("vertex,supply\na,9\nb,-9\n")
    assert (
        "objective: 15\n"
        in run("flow", file, "--supplies", supplies, *TRUCKS, "-o", tmp_path / "x.csv")[1]
    )
    assert (tmp_path / "x.csv").read_text().split() == [
        '"tail","head","flow","trucks"',
        '"a","b",8,2',
        '"a","b",1,0',
    ]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("0,1,0", "load 0 is below 1"),
        ("2.5,1,0", "2.5"),
        ("4,-1,0", "negative"),
        ("4,1,-2", "backwards"),
    ],
)
def test_bad_trucks_name_the_line(cells, message, run, write):
    status, _, err = run("flow", write(LANES.format(cells), "a.csv"), *TRUCKS)
    assert status == 2 and "line 2" in err and message in err


def test_a_picture_of_a_hundred_lanes():
    data = backbone(100).arguments()
    graph, result = data["graph"], min_cost_flow(**data)
    points = np.random.default_rng(0).random((graph.vcount(), 2))
    ax = plot_flow(graph, result, positions=points, ax=Figure())
    assert len(ax.patches) == graph.ecount()
    assert sum(arrow.get_linestyle() != "-" for arrow in ax.patches) == (result.x % 20 != 0).sum()
    assert len({arrow.get_linewidth() for arrow in ax.patches}) == len(set(result.x))
    names = {text.get_text(): text.get_position() for text in ax.texts}
    assert (names["0"][0] < names["1"][0]) == (points[0, 0] < points[1, 0])
    crowded = plot_flow(graph, result, positions=points**8, ax=Figure())
    assert len(crowded.texts) < len(ax.texts)
    with pytest.raises(InputError, match=r"vertex 0: position 1 is not a pair"):
        plot_flow(graph, result, positions=[1] * graph.vcount(), ax=Figure())
