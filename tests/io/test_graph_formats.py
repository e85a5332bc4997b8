"""Each graph format, the formats that are not read, and `read_graph`."""

import json
from fractions import Fraction

import networkx as nx
import pytest

from cctugraph import InputError, InputWarning, min_cost_flow, min_cut, read_graph
from cctugraph.io.load import load_task
from cctugraph.io.read.matrices import read_matrix
from cctugraph.io.read.text import Source
from cctugraph.io.tasks import Options

from oracles import EXAMPLES, ROOT, SHARED, needs_shared

CASES = ROOT / "tests" / "cases" / "graphs"
METIS = "% a path, with weights on vertices and edges\n3 2 011\n4 2 7\n5 1 7 3 9\n6 2 9\n"
LARGEST = "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 3\n"
PATHS = "c roads\np sp 3 3\na 1 2 4\na 2 3 4\na 1 3 9\n"
PETERSEN = nx.petersen_graph()


@pytest.mark.parametrize(
    "arguments, value",
    [
        ("flow attribute_case.gml", 16),
        ("flow attribute_case.graphml --cost cost", 16),
        ("flow attribute_case.graphml --cost Cost", 500),
        ("flow comment.gml", 16),
        ("cut yed_labels.graphml --source Mill --target Shop", 4),
        ("cut yed_labels.graphml --source n0 --target Shop", 4),
        ("cut comment.gml --source 0 --target t", 12),
    ],
)
def test_markup(arguments, value, answer):
    command, name, *options = arguments.split()
    assert answer(command, CASES / name, *options)["objective"] == value


def test_gml_keys(run, answer, write):
    nodes = "Graph [ Node [ ID 1 ] Node [ ID 2 ] Edge [ Source 1 Target 2 "
    assert answer("cut", write(nodes + "Capacity 3 ] ]"))["objective"] == 3
    assert answer("cut", write(nodes + "capacity 3 Capacity 4 ] ]"))["objective"] == 3
    assert "'3; 4' is not" in run("cut", write(nodes + "capacity 3 capacity 4 ] ]"))[2]
    assert "only the first graph" in run("cut", write(nodes + "] ]\ngraph [ ]"))[2]


def test_a_label_that_repeats_is_refused(run, write):
    text = (CASES / "yed_labels.graphml").read_text().replace("Shop", "Mill")
    assert "fits several vertices; give the id" in run("cut", write(text), "--source", "Mill")[2]


def test_metis(run, answer, write):
    assert answer("cut", write(METIS))["objective"] == 7
    assert answer("cut", write(METIS), "--gamma", "weight", "-m", 7, "-r", 6)["objective"] == 9
    for text in ("4 2\n2\n1 4\n\n2\n", "4 2\n2\n1 3\n2\n\n", "4 2 0\n2\n1 3\n2\n"):
        graph = read_graph(write(text, "isolated.graph"))
        assert sorted(graph.degree()) == [0, 1, 1, 2]
    several = read_graph(write("2 1 110 2\n9 1 2 2\n8 3 4 1\n"))
    assert [several.vs[name] for name in ("size", "weight1", "weight2")] == [[9, 8], [1, 3], [2, 4]]
    square = write("4 4\n2 4\n1 3\n2 4\n1 3\n")  # also a list of five edges
    assert "read as METIS" in run("cut", square)[2]
    assert read_graph(square, header=False).ecount() == 5


def test_shortest_path_files(answer, write):
    trip = "--supplies", write("1,1\n3,-1\n", "side")
    assert answer("flow", write(PATHS), *trip)["objective"] == 8
    assert answer("flow", write(PATHS), *trip, "-m", 2, "-r", 1)["objective"] == 9
    assert answer("cut", write(PATHS), "--capacity", "length", "--source", 1)["objective"] == 4


def test_multiples_in_a_maximum_flow(answer, write):
    assert answer("flow", write(LARGEST), "--multiple-of", 2)["objective"] == 2


@pytest.mark.parametrize(
    "arguments, content, message",
    [
        ("cut", METIS.replace("6 2 9", "6 2 8"), "line 4: vertex 2 lists 3, which does not"),
        ("cut", METIS.replace("3 2 011", "3 5 011"), "line 2: 5 edges are stated, and 2 listed"),
        ("cut", METIS.replace("3 9", "4 9"), "line 4: neighbour 4"),
        ("cut", METIS.replace("6 2 9", "6 2"), "line 5: a weight is missing"),
        ("cut", METIS[:-6], "ends after 2 of its 3 vertices"),
        ("flow", PATHS + "n 1 5\n", "line 6: p sp has no n lines"),
        ("flow", "p min 2 1\na 1 2 5\n", "line 2: expected"),
        ("flow --supply 1", LARGEST, "--supply does not apply"),
        ("flow --cost 1", LARGEST, "--cost does not apply"),
        ("flow --supply 1", "p asn 2 1\nn 1\na 1 2 3\n", "--supply does not apply"),
        ("flow --multiple-of k", "u,v,k\na,b,0\n", "line 2: k 0 is below 1"),
    ],
)
def test_refusals(arguments, content, message, run, write):
    command, *options = arguments.split()
    status, out, err = run(command, write(content, "file.graph"), *options)
    assert (status, out) == (2, "") and message in err, err


@pytest.mark.parametrize(
    "content",
    [
        (CASES / "other_xml.gexf").read_text(),
        "\n".join(nx.generate_gexf(PETERSEN)),
        "\n".join(nx.generate_pajek(PETERSEN)),
        "\n".join(nx.generate_adjlist(PETERSEN)),
        json.dumps(nx.to_dict_of_lists(PETERSEN)),
        json.dumps(list(PETERSEN.edges), indent=1),
        nx.to_graph6_bytes(PETERSEN, header=False),
        nx.to_pandas_adjacency(nx.cycle_graph("abcd")).to_csv(),
        nx.to_pandas_adjacency(PETERSEN).to_csv(),
        "digraph G {\n graph [rankdir=LR];\n a -> b;\n}\n",
        "3\t1\n1\t2\t3\t4\t[5]\n2\t0\t1\n4\n",
        "1 Mill\n2 Shop\n#\n1 2\n",
        "p edge 2 1\ne 1 2\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
        "<html><body>a b</body></html>",
        "Dear reader,\nthis is no graph at all\nbut a letter\n",
        (EXAMPLES / "shifts.lp").read_text(),
    ],
    ids=range(17),
)
def test_other_formats_are_called_unknown(content, run, write):
    status, out, err = run("cut", write(content))
    assert (status, out) == (2, "") and "unknown" in err and "fields" not in err, err


def test_many_blank_lines():
    """A pattern that looked ahead from each of them would not end in the test's time."""
    gap = "\n" * 200_000
    for text in ("a b 1\nb c 2\n", "a b {}\nb c {}\n", LARGEST, METIS):
        first, rest = text.split("\n", 1)
        source = Source("file", f"{gap}{first}\n{gap}{rest}")
        assert len(load_task(source, Options("cut")).names) == 3
    assert read_matrix(Source("file", f"{gap}1 0\n{gap}0 1\n"), None)[0].rows == 2


@pytest.mark.filterwarnings("error::cctugraph.InputWarning")
def test_read_graph(write):
    assert min_cost_flow(read_graph(EXAMPLES / "containers.min")).objective == 527
    assert min_cut(read_graph(write(METIS))).objective == 7
    assert min_cut(read_graph(write("a b 5\nb c 7\n"))).objective == 5
    largest = read_graph(write(LARGEST))
    assert min_cut(largest, source=largest["source"], target=largest["target"]).objective == 3
    assignment = read_graph(write("p asn 4 3\nn 1\nn 2\na 1 3 1\na 1 4 5\na 2 3 2\n"))
    assert min_cost_flow(assignment).objective == 7
    assert read_graph(CASES / "yed_labels.graphml").vs["name"] == ["Mill", "Shop"]
    assert read_graph(CASES / "attribute_case.graphml").es["Cost"] == [100] * 3
    table = "u,v,Capacity,by\n007,7,9007199254740993,sea\n7,x,0.1,\nx,y,1/3,5\ny,z,,air\n"
    graph = read_graph(str(write(table)))
    assert not graph.is_directed() and graph.vs["name"][:2] == ["007", "7"]
    assert graph.es["capacity"] == graph.es["Capacity"] == [2**53 + 1, 0.1, Fraction(1, 3), None]
    assert graph.es["by"] == ["sea", None, "5", "air"]
    routes = read_graph(EXAMPLES / "routes.csv", directed=True)
    assert min_cost_flow(routes, supply={"Aalst": 2, "Hull": -2}).objective == 12


def test_read_graph_advises_its_own_arguments(write, tmp_path):
    with pytest.warns(InputWarning, match="directed=True or directed=False"):
        assert read_graph(EXAMPLES / "routes.csv").is_directed()
    with pytest.raises(InputError, match="header=True or header=False"):
        read_graph(write("left,right\nx,y\n"))
    with pytest.raises(InputError, match="absent"):
        read_graph(tmp_path / "absent")


@needs_shared
def test_real_files_from_the_command_line(answer):
    for path in (SHARED / "files").iterdir():
        if path.suffix in (".min", ".dmx", ".max", ".dat", ".asn"):
            assert answer("flow", path)["status"] in ("optimal", "infeasible")
        elif path.suffix in (".net", ".gml", ".graphml", ".csv"):
            assert answer("cut", path)["status"] == "optimal"


@needs_shared
@pytest.mark.parametrize(
    "name, command, size",  # the vertices of a cut, and the arcs of a flow
    [
        ("4elt.graph", "cut", 15606),
        ("PGPgiantcompo.graph", "cut", 10680),
        ("delaunay_n15.graph", "cut", 32768),
        ("power.graph", "cut", 4941),
        ("wiki-Vote.txt", "cut", 7115),
        ("pr1002_subtour.txt", "cut", 1002),
        ("foodweb-baydry.konect", "flow", 2137),
        ("celegansneural.gml", "flow", 2359),
        ("rome99.gr", "flow", 4444),
        ("mot07_tracking.txt", "flow", 98256),
        ("firmament_1000m.in", "flow", 72216),
    ],
)
def test_public_files_have_their_stated_size(name, command, size, run):
    path = SHARED / "public" / "data" / f"{name}.gz"
    status, out, err = run(command, path, "--time-limit", 0, "--json")
    assert status in (0, 3) and len(json.loads(out)["names"]) == size, err


@needs_shared
def test_public_dimacs_files_from_the_command_line(run):
    for path in (SHARED / "public" / "data").iterdir():
        if path.suffixes[0] in (".min", ".max", ".dmx"):
            status, out, err = run("flow", path, "--time-limit", 0)
            assert status in (0, 3) and "status: " in out, path
            assert err.count("note") == err.count("has no line end"), path


@pytest.mark.parametrize(
    ("kind", "own", "flags", "value", "said"),
    [
        ("graphml", ("true", "1"), [], 6, ""),
        ("graphml", ("true", "false"), [], None, "mixed graphs are not read"),
        ("graphml", ("true", "false"), ["--no-directed"], 11, ""),
        ("gml", (1, 1), [], 6, "as each edge says"),
        ("gml", (0, 1), [], 11, "line 3 calls itself directed"),
        ("gml", (0, 1), ["--directed"], 6, ""),
    ],
)
def test_edges_with_their_own_direction(run, write, kind, own, flags, value, said):
    start, edge, end = {
        "gml": (
            "graph [ directed 0 node [ id 1 ] node [ id 2 ]",
            "edge [ source {} target {} capacity {} directed {} ]",
            "]",
        ),
        "graphml": (
            '<graphml><key id="capacity"/><graph edgedefault="undirected">'
            '<node id="1"/><node id="2"/>',
            '<edge source="{0}" target="{1}" directed="{3}"><data key="capacity">{2}</data></edge>',
            "</graph></graphml>",
        ),
    }[kind]
    path = write(
        "\n".join([start, edge.format(1, 2, 6, own[0]), edge.format(2, 1, 5, own[1]), end])
    )
    status, out, err = run("cut", path, "--source", 1, "--target", 2, *flags)
    assert f"objective: {value}\n" in out if value else status == 2
    assert said in err and bool(said) == bool(err)


@pytest.mark.parametrize(
    ("graph", "start", "end"),
    [
        ("from,to,cost\n1,2.0,3\n2,7.0,4\n", "1.0", "7.0"),
        ("from,to,cost\n1.0,2.0,3\n2.0,7.0,4\n", "1", "7"),
        ("p sp 2 1\na 1 2 7\n", "1.0", "2.0"),
        (
            (CASES / "yed_labels.graphml")
            .read_text()
            .replace("capacity", "cost")
            .replace(">4<", ">7<"),
            "Mill",
            "Shop",
        ),
        (
            'graph [ directed 1 node [ id 5 label "a" ] node [ id 6 label "b" ] '
            "edge [ source 5 target 6 cost 7 ] ]",
            "5",
            "6",
        ),
    ],
)
def test_second_files_name_vertices_in_any_spelling(run, answer, write, graph, start, end):
    path, supplies = write(graph), write(f"node,supply\n{start},2\n{end},-2\n", "supplies")
    assert answer("flow", path, "--supplies", supplies)["objective"] == 14
    gamma = write(f"node,gamma\n{end},1\n", "gamma")
    rule = "--gamma", f"@{gamma}", "-m", 2, "-r", 1
    assert answer("cut", path, "--directed", *rule, "--target", start)["x"][-1] == 1
    assert (
        "'9' does not exist" in run("flow", path, "--supplies", write("node,supply\n9,0\n", "s"))[2]
    )
