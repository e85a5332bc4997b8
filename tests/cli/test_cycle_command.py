"""The command cycle, and the check of its saved results."""

import json

import pytest

EDGES = "source,target,flip,turn,cost\na,b,1,0,1\nb,c,0,0,1.5\na,c,0,0,1\nc,d,0,1,1\nd,c,0,0,1\n"


@pytest.mark.parametrize(
    ("options", "objective"),
    [
        ("--gamma flip -m 2", "7/2"),
        ("--gamma flip -m 2 --cost 1", 3),
        ("--gamma flip -m 2 --directed", None),
        ("--gamma flip -m 3 --no-directed", "7/2"),
        ("--gamma flip --gamma turn -m 2", 2),
        ("--gamma flip -m 2 --gamma turn -m 1", "7/2"),
        ("-m 3 --directed", 2),
    ],
)
def test_a_cycle_is_saved_and_verified(options, objective, answer, run, write, tmp_path):
    file, saved = write(EDGES, "edges.csv"), tmp_path / "cycle.json"
    assert answer("cycle", file, *options.split(), "-o", saved)["objective"] == objective
    status, out, _ = run("verify", file, saved)
    assert status == 0 and "not 0 modulo" in out


def test_verify_rejects_what_is_no_such_cycle(answer, run, write):
    file = write(EDGES, "edges.csv")
    document = answer("cycle", file, "--gamma", "flip", "-m", 2)
    saved = write(json.dumps(document), "cycle.json")
    assert run("verify", file, saved, "--gamma", "turn")[0] == 1
    assert run("verify", file, saved, "--directed")[0] == 1
    assert run("verify", file, saved, "-r", 1)[0] == 2
    assert run("verify", file, write(json.dumps(document | {"x": [1, 1, 1, 0, 0]})))[0] == 1


def test_text_and_csv(run, write, tmp_path):
    table = tmp_path / "cycle.csv"
    out = run("cycle", write(EDGES), "--gamma", "turn", "-m", 5, "--directed", "-o", table)[1]
    assert "2 of 5 edges" in out and "d -> c: 1" in out
    assert table.read_text().endswith('"c","d",1\n"d","c",1\n')


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (EDGES, "-m 3", "direction matters"),
        (EDGES, "-m 2 -m 2", "one for each --gamma"),
        (EDGES.replace("1.5", "-1.5"), "-m 2", "3: cost -1.5 is negative"),
    ],
)
def test_bad_input(text, options, message, run, write):
    status, _, err = run("cycle", write(text), *options.split())
    assert status == 2 and message in err
