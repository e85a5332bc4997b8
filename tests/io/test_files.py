import bz2
import contextlib
import gzip
import io
import json
import lzma
import sys
import unicodedata
from types import SimpleNamespace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cctugraph import InputError
from cctugraph.io.load import load_task
from cctugraph.io.read import matrices, text
from cctugraph.io.tasks import Congruence, Options

from oracles import EXAMPLES, SHARED, needs_shared

ROUTES = (EXAMPLES / "routes.csv").read_text("utf-8")
DIMACS = (EXAMPLES / "containers.min").read_text()
SHIPPING = "--supplies", EXAMPLES / "supplies.csv", "-m", 20, "-r", 0, "--gamma", "sea"
GML = """graph [
 node [ id 1 label "Zo&#235;" ]
 node [ id 2 label "007" ]
 edge [ source 1 target 2 capacity 9007199254740993 ]
]
"""
GRAPHML = "\n".join(nx.generate_graphml(nx.Graph([("Zoë", "007", {"capacity": 2**53 + 1})])))
MARKET = (
    "%%MatrixMarket matrix coordinate integer general\n% note\n2 2 4\n1 1 1\n1 2 1\n2 1 1\n2 2 -1\n"
)

ENCODINGS = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "windows-1252": lambda t: t.encode("cp1252"),
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "gzip": lambda t: gzip.compress(t.encode()),
    "blank lines": lambda t: ("\n" + t.replace("\n", "\n\n")).encode(),
    "no last line end": lambda t: t.rstrip().encode(),
}
LAYOUTS = {
    "semicolons": lambda t: t.replace(",", ";").replace(";0\n", ";0,0\n"),
    "tabs": lambda t: t.replace(",", "\t"),
    "spaces": lambda t: t.replace(",", "   "),
    "padding": lambda t: t.replace(",", " , "),
    "header case": lambda t: t.replace("from,to,capacity,cost", " From,TO ,Capacity,COST"),
    "title": lambda t: "Routes, as of May\n,,,,\n" + t + ",,,,\n",
    "offset": lambda t: "".join(f",{line},\n" for line in t.splitlines()),
    "separator hint": lambda t: "sep=;\n" + t.replace(",", ";"),
    "quotes": lambda t: "".join('"' + line.replace(",", '","') + '"\n' for line in t.splitlines()),
}


@needs_shared
def test_answers_for_real_files(answer):
    for case in json.loads((SHARED / "files" / "answers.json").read_text()):
        if (command := case["kind"]) == "program":
            continue
        extra = ["--capacity", case["capacity"]] if case.get("capacity") else []
        found = answer(
            command,
            SHARED / "files" / case["file"],
            "-m",
            case["m"],
            "-r",
            case["r"],
            "--gamma",
            case["weight"],
            *extra,
        )
        assert (found["status"], found["objective"]) == (case["status"], case["objective"]), case


@pytest.mark.parametrize("encode", ENCODINGS.values(), ids=ENCODINGS)
def test_encodings(encode, answer, write):
    for command, content, *options in (
        ("flow", ROUTES, *SHIPPING),
        ("flow", DIMACS),
        ("cut", GML),
        ("cut", GRAPHML),
        ("decompose", MARKET),
        ("decompose", "1 1\n1 -1\n"),
    ):
        clean = answer(command, write(content), *options)
        assert answer(command, write(encode(content)), *options) == clean


@pytest.mark.parametrize("change", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(change, answer, write):
    assert answer("flow", write(change(ROUTES)), *SHIPPING) == answer(
        "flow", write(ROUTES), *SHIPPING
    )


def test_standard_input_and_code_pages(answer, write, monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", SimpleNamespace(buffer=io.BytesIO(gzip.compress(DIMACS.encode())))
    )
    assert answer("flow", "-")["objective"] == 527
    russian = write("source,target\nТверь,Пермь\n".encode("cp1251"))
    assert answer("cut", russian, "--encoding", "cp1251")["names"] == ["Тверь", "Пермь"]
    assert (
        answer("flow", write(unicodedata.normalize("NFD", ROUTES)), *SHIPPING)["objective"] == 537
    )


def test_names_and_numbers_stay_exact(answer, write):
    found = answer("cut", write("source,target\n007,7\nNA,Zoë\n7,NA\n"))
    assert found["names"] == ["007", "7", "NA", "Zoë"]
    for content in (GML, GRAPHML):
        found = answer("cut", write(content))
        assert (found["names"], found["objective"]) == (["Zoë", "007"], 2**53 + 1)


@pytest.mark.parametrize(
    "content, options, value",
    [
        ("u;v;capacity\na;b;1,250\n", [], "5/4"),
        ("u;v;capacity\na;b;1.250\nb;a;0,5\n", [], "2501/2"),
        ("u;v;capacity\na;b;1.250\n", ["--decimal", "."], "5/4"),
        ('u,v,capacity\na,b,"1,234.5"\n', [], "2469/2"),
        ("a b 4\nb c 3\n", [], 3),
        ("left,right\nx,y\n", ["--header"], 1),
        ("# comment\n1 2\n2 3\n3 1\n", [], 2),
    ],
)
def test_tables_of_edges(content, options, value, answer, write):
    assert answer("cut", write(content), *options)["objective"] == value


def test_dimacs_kinds(answer, write):
    assignment = write("p asn 5 4\nn 1\nn 2\na 1 3 1\na 1 4 5\na 2 3 1\na 2 5 2\n")
    assert answer("flow", assignment)["x"] == [1, 0, 0, 1]
    assert answer("flow", assignment, "-m", 2, "-r", 0, "--gamma", "cost")["objective"] == 6
    largest = write("c\np max 3 2\nc\nn 1 s\nn 3 t\na 1 2 7\na 2 3 5\n")
    assert answer("flow", largest, "-m", 3, "-r", 2)["objective"] == 4
    assert answer("cut", largest, "-m", 2, "-r", 1)["objective"] == 7


@pytest.mark.parametrize(
    "command, content, message",
    [
        ("flow", DIMACS.replace("a 3 4 0 45 4", "a 3 4 0 45"), "line 11: expected"),
        ("flow", DIMACS.replace("a 3 4", "a 3 9"), "line 11: vertex 9"),
        ("flow", DIMACS.replace("0 45 4", "0 4.5 4"), "line 11: capacity 4.5 is not an integer"),
        ("flow", DIMACS.replace("0 45 4", "50 45 4"), "line 11: capacity 45 is below"),
        ("flow", DIMACS.replace("n 2 23", "n 1 23"), "line 5: vertex 1 has a second"),
        ("flow", DIMACS + "a 1 2 0 1 1\n", "line 21: more arcs"),
        ("flow", DIMACS.replace("p min 8 12\n", ""), "line 3: data before the problem line"),
        ("flow", "p min 100000000000 1\n", "line 1: 100,000,000,000 vertices: the limit"),
        ("flow", "p max 2 0\nn 1 s\n", "no sink"),
        ("flow", "", "empty"),
        ("flow", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        ("flow", gzip.compress(DIMACS.encode())[:-9], "gzip"),
        ("flow", ROUTES.encode() + b"\xff", "line 14: not valid UTF-8"),
        ("flow", ROUTES[:-6], "line 13: the row has 3 fields"),
        ("flow", GML, "undirected"),
        ("cut", "u;v;capacity\na;b;1.250\n", "line 2: capacity 1.250 is ambiguous"),
        ("cut", "left,right\nx,y\n", "--header or --no-header"),
        ("cut", "u,v,capacity\na,b,-1\n", "line 2: capacity -1"),
        ("cut", "1 2\n2 3 5\n3 4 6\n", "line 2: the row has 3 fields"),
        ("cut", GML[:-3], "line 4: the file ends"),
        ("cut", GML.replace("target 2", "target 3"), "line 4: the target"),
        ("cut", GRAPHML[:-20], "cut-off XML"),
        ("cut", '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entity"),
        ("decompose", MARKET[:-7], "line 6"),
        ("decompose", MARKET.replace("2 2 4", "100000000000 2 4"), "the limit"),
        ("decompose", "1 0\n1 0.5\n", "line 2: entry 0.5"),
    ],
)
def test_bad_files_name_the_place(command, content, message, run, write):
    status, out, err = run(command, path := write(content))
    assert (status, out) == (2, "") and str(path) in err and message in err


def test_no_cut_off_dimacs_file_passes_in_silence(run, write):
    for length in range(len(DIMACS) - 1):
        status, out, err = run("flow", write(DIMACS[:length]))
        assert (status == 2 and not out) or "cut off" in err


def test_the_size_limit_holds_after_unpacking(monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        text.decode("bomb", gzip.compress(b" " * 10**5))


PIECES = [
    b"",
    b"\n",
    b" ",
    b"-",
    b"0",
    b"9" * 30,
    b"1e999",
    b"inf",
    b"-inf",
    b"nan",
    b'"',
    b",",
    b";",
    b"[",
    b"]",
    b"<",
    b"p",
    b"n",
    b"a",
    b"\xff",
    b"1/0",
    b"0.5",
    "²".encode(),
    b"true",
]


@st.composite
def damaged(draw):
    data = draw(
        st.sampled_from(
            [
                DIMACS,
                ROUTES,
                GML,
                GRAPHML,
                MARKET,
                "a b\nr 1 0\ns 1 1\n",
                "1\n2\n",
                "3 2 1\n2 7\n1 7 3 9\n2 9\n",
                "a b {'capacity': 3}\nb c {}\n",
                ",i,j,cost\n0,a,b,5\n1,b,c,7\n",
                "p max 2 1\nn 1 s\nn 2 t\na 1 2 3\n",
                "p asn 2 1\nn 1\na 1 2 3\n",
            ]
        )
    ).encode()
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(data)))
        data = (
            data[:at]
            + draw(st.sampled_from(PIECES) | st.binary(max_size=3))
            + data[at + draw(st.integers(0, 6)) :]
        )
    return data


@settings(max_examples=600)
@given(st.binary() | st.text().map(str.encode) | damaged())
def test_any_bytes_give_a_result_or_an_input_error(data):
    with contextlib.suppress(InputError):
        source, routes = text.decode("file", data), text.Source("routes", ROUTES)
        for file, options in (
            (source, Options("flow")),
            (source, Options("cut")),
            (routes, Options("flow", vertices_text=source.text)),
            (routes, Options("cut", (Congruence("@g", gamma_text=source.text),))),
        ):
            with contextlib.suppress(InputError):
                assert load_task(file, options).graph is not None
        assert matrices.read_matrix(source, None)[0].rows >= 0


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files(pack, monkeypatch):
    first, second = pack(b"a b\n"), pack(b"b c\n")
    assert text.decode("f", first + second + bytes(4)).text == "a b\nb c\n"
    for damaged in (first[:-3], first + second[:-3], first + b"x" + second):
        with pytest.raises(InputError, match="damaged or cut-off"):
            text.decode("f", damaged)
    monkeypatch.setattr(text, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="more than the limit"):
        text.decode("f", pack(b" " * 10**5))
    with pytest.raises(InputError, match="an archive"):
        text.decode("f", pack(b"\x28\xb5\x2f\xfd"))
