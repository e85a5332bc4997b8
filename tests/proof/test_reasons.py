import pickle

import igraph
import pytest

import cctugraph


def graph(*arcs):
    return igraph.Graph.TupleList([arc.split() for arc in arcs], directed=True)


SHOPS = graph("plant hub", "hub shop", "plant shop")


@pytest.mark.parametrize(
    "given, reason",
    [
        (
            {"multiple_of": [1, 20, 40]},
            "vertex shop needs 47, but all its lanes carry multiples of 20: "
            "hub -> shop, plant -> shop",
        ),
        ({"capacity": [99, 20, 10]}, "vertex shop needs 47, but at most 30 can flow in, over hub"),
        ({"supply": [40, 0, -47]}, "the supplies add up to 40, and the demands to 47"),
        ({"gamma": [0, 1, 1], "modulus": 2, "residue": 0}, "gamma.x is always 1 modulo 2"),
        ({"gamma": [2, 4, 0], "modulus": 6, "residue": 1}, "stays 0 modulo 2, and cannot be 1"),
        ({"gamma": [1, 0, 0], "modulus": 99, "residue": 60}, "only the search knows"),
    ],
)
def test_flows(given, reason):
    result = cctugraph.min_cost_flow(SHOPS, **{"cost": 1, "supply": [47, 0, -47]} | given)
    assert reason in pickle.loads(pickle.dumps(result)).reason


def test_a_row_with_a_common_divisor(run, tmp_path):
    (file := tmp_path / "a.lp").write_text(
        "min\n a\nst\n order: 20 a + 30 b = 47\ngeneral\n a b\nend"
    )
    assert "20 a + 30 b is a multiple of 10, and 47 is not" in run("solve", file)[1]


def test_differences_that_contradict_each_other():
    result = cctugraph.min_cost_potential(graph("a b", "b a", "b c"), bound=[-2, 1, 0], cost=0)
    assert result.reason == "these add up to 0 <= -1: x[a] - x[b] <= -2; x[b] - x[a] <= 1"


def test_a_cycle_of_activities():
    trips = graph("a b", "b a", "b c")
    result = cctugraph.periodic_timetable(
        trips, period=60, lower=[20, 25, 0], upper=[25, 30, 9], cost=1
    )
    assert "lasts 45 to 55, so never a whole number of periods of 60" in result.reason
    assert "a -> b (20 to 25)" in result.reason and "c" not in result.reason.split(":")[1]
