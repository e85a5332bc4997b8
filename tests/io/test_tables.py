"""Edge lists, side tables and matrices: each is read rightly, and each guess is said."""

import contextlib
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from cctugraph import InputError
from cctugraph.io.read.matrices import read_matrix
from cctugraph.io.read.text import Source

SUPPLIES = "node,supply\na,5\nc,-5\n"
ROUTES = "source,target,cost,capacity\na,b,1,4\nb,c,2,9\na,c,10,9\n"
TRIANGLE = pd.DataFrame({"left": [3, 4, 5], "right": [4, 5, 3], "capacity": [5, 7, 4]})
LETTERS = TRIANGLE.assign(left=list("abc"), right=list("bca"))


def check(outcome, value, note):
    status, out, err = outcome
    assert status == 0 and f"objective: {value}\n" in out, (out, err)
    assert note in err if note else not err, err


@pytest.mark.parametrize(
    "content, value, note",
    [
        # Plain files need no note.
        ("a b 5\nb c 7\nc a 4\n", 9, ""),
        ("1 2 5\n2 3 7\n3 1 4\n", 9, ""),
        ("0 1\n1 2\n2 0\n", 2, ""),
        ("u v 5\nv w 7\nw u 4\n", 9, ""),
        ("source a 5\na target 7\nsource target 4\n", 9, ""),
        ("a b 5 # wide\nb c 7\n# c d 1\nc a 4\n", 9, ""),
        ("# source target weight\na b 5\nb c 7\nc a 4\n", 9, ""),
        ("# source target cost capacity\na b 1 5\nb c 1 7\nc a 1 4\n", 9, ""),
        ("#source target capacity\na b 5\nb c 7\nc a 4\n", 9, ""),
        ("#source,target,capacity\na,b,5\nb,c,7\nc,a,4\n", 9, ""),
        ("#a #b 5\n#b c 7\nc #a 4\n", 9, ""),
        # An index is no end.
        (",origin_id,dest_id,capacity\n0,a,b,5\n1,b,c,7\n2,c,a,4\n", 9, ""),
        ("#,from,to,capacity\n1,a,b,5\n2,b,c,7\n3,c,a,4\n", 9, ""),
        ("capacity,ToNodeId,FromNodeId\n5,a,b\n7,b,c\n4,c,a\n", 9, ""),
        ('"from" "to" "capacity"\n"1" 3 4 5\n"2" 4 5 7\n"7" 5 3 4\n', 9, ""),
        (TRIANGLE.to_csv(), 9, "'left' and 'right' are read as the ends"),
        (TRIANGLE[::-1].to_csv(sep="\t"), 9, "'left' and 'right'"),
        (TRIANGLE.reset_index().to_csv(), 9, "'left' and 'right'"),
        (TRIANGLE.to_csv(index_label="Unnamed: 0"), 9, "'left' and 'right'"),
        (LETTERS.to_csv(sep=" "), 9, "'left' and 'right'"),
        (LETTERS.to_csv(index_label="road"), 9, "'left' and 'right'"),
        ('"","x","y","capacity"\n"1",3,4,5\n"2",4,5,7\n"3",5,3,4\n', 9, "'x' and 'y'"),
        ('"x" "y" "capacity"\n"1" 3 4 5\n"2" 4 5 7\n"3" 5 3 4\n', 9, "'x' and 'y'"),
        ("edge_id,i,j,capacity\ne1,a,b,5\ne2,b,c,7\ne3,c,a,4\n", 9, "'i' and 'j'"),
        ("name,friend,year\na,b,5\nb,c,7\nc,a,4\n", 2, "'name' and 'friend'"),
        ("id,parent,sea\n1,2,5\n2,3,7\n3,1,4\n", 2, "'id' and 'parent'"),
        ("id,i,j,capacity\n1,1,2,5\n2,2,3,7\n3,3,1,4\n", 9, "'i' and 'j'"),
        ("capacity,to,from,\n5,a,b,0\n7,b,c,1\n4,c,a,2\n", 9, ""),
        ("0,10,20\n1,20,30\n", 0, "may be an index"),
        (LETTERS.to_csv(header=False), 9, "read as an index"),
        (TRIANGLE.to_csv(header=False), 0, "may be an index"),
        ("from,to,start,end,capacity\na,b,1,2,5\n", 5, "'from' and 'to' are read as the ends"),
        # A header, or an edge.
        ("from,to,2024\na,b,5\nb,c,2\nc,a,4\n", 2, "there are: 2024"),
        ("one,other,2024\n1,2,5\n2,3,2\n3,1,4\n", 2, "line 1 is read as a header"),
        ("one,other,2024\na,b,5\nb,c,2\nc,a,4\n", 0, "line 1 is read as an edge"),
        ("0,1,2\na,b,5\nb,c,2\nc,a,4\n", 2, "line 1 is read as a header"),
        ("u,v\nv,w\nw,u\n", 1, "line 1 is read as a header"),
        ("4 3\n1 2\n2 3\n1 4\n", 2, "may state the graph's size"),
        ("0 1 1\n1 0 1\n1 1 0\n", 2, "adjacency matrix"),
        ("a b 5\nb c 7\n#c d 1\nc a 4\n", 9, "line 3 starts with '#c'"),
        ("u,v,capacity\na,b,5\n#1,b,2\n", 2, "line 3 is read as an edge"),
        # Names, directions, and columns that are left.
        ("source,target,capacity\n1,2.0,5\n2,3.0,7\n3,1.0,4\n", 9, "read as one vertex"),
        ("source,target\n1,1.0\n1.0,1.1\n1.1,1\n", 2, "look alike"),
        (
            "Source,Target,Type,Capacity\na,b,Directed,5\nb,c,Directed,7\nc,a,Directed,4\n",
            4,
            "Type",
        ),
        ("Source,Target,Type,Capacity\na,b,Undirected,5\nb,c,Undirected,7\n", 5, ""),
        ("u,v,directed\na,b,TRUE\n", 0, "read as directed"),
        ("u,v,oneway\na,b,1\nb,c,0\n", 1, "'oneway' is not read"),
        ("# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n", 1, "is not heeded"),
        ("a b\nb a\n", 2, "counts twice"),
        ("u,v,weight\na,b,5\n", 1, "there are: weight"),
        ("a b 5 6\n", 1, "there are: column3, column4"),
        ("u,v,capacity,Capacity\na,b,5,6\n", 5, "for 'Capacity', give --capacity"),
        ("0 1 {}\n0 3 {}\n1 2 {}\n2 3 {}\n", 2, ""),
        ("a b {'capacity': np.int64(3), 'by': 'x, y'}\nb c {}\n", 3, "never cut"),
        ("a b {'weight': 3}\n", 1, "there are: weight"),
    ],
)
def test_edge_lists(content, value, note, run, write):
    check(run("cut", write(content)), value, note)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_what_networkx_writes(delimiter, answer, write):
    graph = nx.grid_2d_graph(2, 3)
    nx.set_edge_attributes(graph, 0.25, "weight")
    for written in (graph, nx.convert_node_labels_to_integers(graph)):
        path = write("\n".join(nx.generate_edgelist(written, delimiter)))
        found = answer("cut", path, "--capacity", "weight")
        assert (found["objective"], set(found["names"])) == ("1/2", set(map(str, written)))


def test_a_column_may_be_named_by_a_number(run, write):
    path = write("from,to,2024\na,b,5\nb,c,2\nc,a,4\n")
    check(run("cut", path, "--capacity", 2024), 6, "the column of that name")


@pytest.mark.parametrize(
    "routes, supplies, options, value, note",
    [
        (ROUTES, SUPPLIES, [], 22, ""),
        (ROUTES.replace("capacity", "cap"), SUPPLIES, [], 15, "there are: cost, cap"),
        (ROUTES.replace("capacity", "trucks"), SUPPLIES, [], 15, "Every capacity is unlimited"),
        (ROUTES.replace("cost", "price"), SUPPLIES, [], 0, "Every cost is 0"),
        (ROUTES.replace("4\n", "NA\n"), SUPPLIES, [], 15, "NA on line 2 is read as an empty"),
        ("u,v,cost,capacity,lb\na,c,1,9,1\n", SUPPLIES, [], 5, "Every lower is 0"),
        ("u,v,cost,capacity,sea\na,c,1,9,2\n", SUPPLIES, ["-m", 5, "-r", 0], 5, "could name: sea"),
        (ROUTES, ",node,supply\n0,a,5\n1,c,-5\n", [], 22, ""),
        (ROUTES, ",town,supply\n0,a,5\n1,c,-5\n", [], 22, ""),
        (ROUTES, "id,name,supply\n7,a,5\n8,c,-5\n", [], 22, ""),
        (ROUTES, pd.Series({"c": -5, "a": 5}).to_csv(), [], 22, ""),
        (ROUTES, '"supply"\n"a" 5\n"c" -5\n', [], 22, ""),
        ("u,v,cost\n1,0,2\n", ",site,supply\n0,1,5\n1,0,-5\n", [], 10, "another fits too"),
        (ROUTES, "node,demand\na,-5\nc,5\n", ["--supply=-demand"], 22, ""),
        (ROUTES, "node,demand\na,5\nc,-5\n", ["--supply", "demand"], 22, "negates it"),
        (ROUTES, "node,supply,demand\na,0,1\n", [], 0, "'demand' is not read"),
        (ROUTES, SUPPLIES, ["--multiple-of", 5], 50, ""),
        ("u,v,cost,capacity,k\na,c,1,9,3\na,c,2,9,\n", SUPPLIES, ["--multiple-of", "k"], 7, ""),
    ],
)
def test_flows(routes, supplies, options, value, note, run, write):
    check(run("flow", write(routes), "--supplies", write(supplies, "side"), *options), value, note)


@pytest.mark.parametrize("name", [None, "sea"])
def test_gamma_from_a_series(name, run, write):
    gamma = write(pd.Series([1, 0, 0], name=name).to_csv(), "gamma")
    options = "--supplies", write(SUPPLIES, "side"), "--gamma", f"@{gamma}", "-m", 3, "-r", 0
    check(run("flow", write(ROUTES), *options), 29, "")


@pytest.mark.parametrize(
    "content, message",
    [
        ("u,v,Type\na,b,Directed\nb,c,Undirected\n", "line 3: column 'Type' mixes"),
        ("source,target\na,b\nsource,target\n", "line 3: the header appears a second time"),
        ("source,target\n1,2,5\n2,3,7\n", "line 2: the row has 3 fields"),
        ("u,v,Capacity,CAPACITY\na,b,5,6\n", "may mean 'Capacity' or 'CAPACITY'"),
        ("a b {}\nb c\n", "line 2: expected two ends and a dictionary"),
        ("a b {'weight': }\n", "line 1: .* is not a dictionary"),
    ],
)
def test_refused_edge_lists(content, message, run, write):
    status, out, err = run("cut", write(content))
    assert (status, out) == (2, "") and re.search(message, err), err


ENTRIES = [[1, 1, 0], [0, 1, 1], [0, 0, -1]]
FRAME = pd.DataFrame(ENTRIES)


@pytest.mark.parametrize(
    "content, entries, note",
    [
        (FRAME.to_csv(header=False, index=False), ENTRIES, ""),
        (FRAME.to_csv(), ENTRIES, ""),
        (FRAME.to_csv(sep=" "), ENTRIES, ""),
        (FRAME.to_csv(header=list("abc")), ENTRIES, ""),
        (FRAME.set_axis([7, 5, 9]).to_csv(header=list("abc"), index_label="id"), ENTRIES, ""),
        (FRAME.set_axis(list("xyz")).to_csv(), ENTRIES, ""),
        (FRAME.iloc[:2, :2].to_csv(), [[1, 1], [0, 1]], ""),
        ('"","V1","V2"\n"1",1,0\n"2",1,1\n', [[1, 0], [1, 1]], ""),
        ('"V1" "V2"\n"1" 1 0\n"2" 1 1\n', [[1, 0], [1, 1]], ""),
        ("x,y\n0,1\n1,1\n", [[0, 1], [1, 1]], ""),
        ("0 1\n1 2\n", [[0, 1], [1, 2]], ""),
        (FRAME.to_csv(index=False), ENTRIES, "numbers of the columns"),
        (FRAME.to_csv(header=False), ENTRIES, "index of the rows"),
        ("0 1\n1 0\n2 1\n", [[0, 1], [1, 0], [2, 1]], "may be an index"),
        ("2 3 4\n\n1 1 1\n1 2 1\n2 2 1\n2 3 1\n", [[1, 1, 0], [0, 1, 1]], "sparse matrix"),
        ("2 3\n1 1 0\n0 1 1\n", [[1, 1, 0], [0, 1, 1]], "size of the matrix"),
        ("2 2\n1 0\n0 1\n", [[2, 2], [1, 0], [0, 1]], "may state the matrix's size"),
        ("a,b,\n1,0,0\n1,1,1\n0,1,2\n", [[1, 0], [1, 1], [0, 1]], "column 3 is read as an index"),
        ("1,l,O\n1,0,1\n", [[1, 0, 1]], "names of the columns"),
    ],
)
def test_matrices(content, entries, note):
    source = Source("file", content)
    assert read_matrix(source, None)[0].dense().tolist() == entries
    assert note in " ".join(source.notes) if note else not source.notes


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("mirror", [0, 1, -1], ids=["general", "symmetric", "skew"])
def test_matrix_market_whole_and_cut_off(kind, mirror, tmp_path):
    entries = np.random.default_rng(5).integers(-12, 13, (4, 4 if mirror else 3))
    entries = entries + mirror * entries.T if mirror else entries
    scipy.io.mmwrite(tmp_path / "m.mtx", kind(entries))
    text = (tmp_path / "m.mtx").read_text()
    assert (read_matrix(Source("file", text), None)[0].dense() == entries).all()
    for length in range(len(text)):
        source = Source("file", text[:length])
        with contextlib.suppress(InputError):
            read_matrix(source, None)
            assert "cut off" in source.notes[0] and text[length:].count("\n") == 1


@pytest.mark.parametrize(
    "content, message",
    [
        ("array integer symmetric\n3 3\n1\n1\n0\n", "line 5: the file ends after 3 of its 6"),
        ("array integer symmetric\n1 2\n1\n1\n", "line 2: a symmetric matrix is square"),
        ("array integer general\n1 1\n1\n1\n", "line 4: more entries"),
        ("coordinate integer general\n2 2 2\n1 1 1\n1 1 1\n", "already given on line 3"),
        ("coordinate integer symmetric\n2 2 2\n2 1 1\n1 2 1\n", "already given on line 3"),
        ("coordinate integer general\n2 2 1\n0 1 1\n", "line 3: (0, 1) lies outside"),
        ("coordinate pattern general\n2 2 1\n1 1 2\n", "line 3: the entry has 3 numbers"),
        ("coordinate integer skew-symmetric\n2 2 1\n1 1 1\n", "diagonal"),
        ("coordinate complex general\n1 1 1\n1 1 1 1\n", "line 1: expected"),
    ],
)
def test_damaged_matrix_market_gets_no_verdict(content, message, run, write):
    status, out, err = run("decompose", write("%%MatrixMarket matrix " + content))
    assert (status, out) == (2, "") and message in err


@pytest.mark.parametrize(
    "content", ["p sp 2 1\na 1 2 1\n", "<gexf>\n1 0\n1 1\n</gexf>", "1\n1 2\n1 2 3\n"]
)
def test_other_formats_get_no_verdict(content, run, write):
    status, out, err = run("decompose", write(content))
    assert (status, out) == (2, "") and "unknown format" in err


def test_an_empty_matrix(answer, write):
    path = write("%%MatrixMarket matrix array integer general\n0 0\n")
    assert answer("decompose", path)["totally_unimodular"]


@pytest.mark.parametrize("index", ["012", "249"])
@pytest.mark.parametrize("ends", ["V1\tV2", "from\tto"])
def test_unquoted_row_names_of_a_subset(index, ends, run, write):
    rows = "{}\t3\t4\t5\n{}\t4\t5\t7\n{}\t5\t3\t4\n".format(*index)
    status, out, _ = run("cut", write(f"{ends}\tcapacity\n{rows}"))
    assert status == 0 and "objective: 9\n" in out


def test_lgl_is_no_edge_list(run, write):
    status, _, err = run("cut", write("# a\nb 5\nc 4\n# b\nc 7\n"))
    assert status == 2 and "LGL" in err
    check(run("cut", write("# 1\n1 2\n1 3\n# 2\n2 3\n")), 2, "")


@pytest.mark.parametrize(
    "table, value, note",
    [
        ("supply,site\n5,1\n-5,3\n", 22, ""),
        (",Unnamed: 0,site,supply\n0,0,1,5\n1,1,3,-5\n", 22, ""),
        (",weight,supply\n1,3,5\n3,1,-5\n", 22, ""),
        (",floor,supply\n1,2,5\n3,2,-5\n", 22, "since 'floor' holds"),
        (",supply,site\n1,-5,3\n2,5,1\n", 22, "another fits too"),
        ("id,site,supply\n1,3,4\n2,1,-4\n", 4, "another fits too, 'site'"),
        (",site,supply\n1,1,4\n2,99,-4\n", 4, "since 'site' holds something else"),
    ],
)
def test_an_index_does_not_pass_for_the_vertices_in_silence(table, value, note, run, write):
    routes = write(ROUTES.replace("a,b", "1,2").replace("b,c", "2,3").replace("a,c", "1,3"))
    check(run("flow", routes, "--supplies", write(table, "supplies")), value, note)


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("source,capacity\nmill,4\nport,9\n", 2, "an edge needs two ends"),
        ("Weight,to\n4,1\n9,2\n", 2, "column 'Weight' holds data"),
        ("from,cost,capacity\n1,2,3\n2,3,4\n", 2, "an edge needs two ends"),
        ("node,supply\n1,4\n2,-4\n", 2, "an edge needs two ends"),
        ("source,tons\nmill,4\nport,9\n", 0, "are read as the ends"),
        ("supply,demand\n1,2\n2,3\n", 0, "are read as the ends"),
    ],
)
def test_a_table_with_one_end(run, write, text, status, said):
    found, _, err = run("cut", write(text))
    assert found == status and said in err
