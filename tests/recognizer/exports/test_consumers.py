"""Each export is read back by the program that it is for."""

import io
import json
from collections import Counter
from dataclasses import replace
from random import Random

import networkx
import numpy as np
import pytest
from lxml import etree

from recognizer import Diagram, Edge, Node, Text
from recognizer.exports import mermaid, render
from recognizer.exports.tidy import tidy
from recognizer.exports.words import legible, safe_ids
from recognizer.symbols import SymbolType

AWKWARD = [
    *("i<n", "a>b && c", 'say "hi"', "it's", "C:\\new\\N", "ends\\", "#1; #35;", "&amp; &lt;", "two\nlines", "", None),
    *(
        "end",
        "node",
        "😀 ok",
        "bell\x07\x00\x1b",
        "cr\r\nlf\ttab",
        "Δx ≤ π",
        "Привет",
        "開始",
        "\ud800",
        "a|b",
        "[{(x)}]",
    ),
    *(
        "<b>x</b><script>alert(1)</script>",
        "<html><i>x",
        "`code`",
        "*a* **b** _c_",
        "1. one",
        "- item",
        "# title",
        "---",
    ),
    *(
        "%%{init: {}}%%",
        "$$x^2$$",
        "fa:fa-car",
        "direction LR",
        "style a fill:#f00;",
        "www.example.org",
        "]]>",
        "a --> b",
    ),
]
IDS = ["end", "node", "0", "1", "id1", 'a"b\\', "constructor", "a b", "x1", "o2", "style1", "é", "\x00", "graph"]
LETTERS = "ab1 <>\"'\\#&;\n|`*_-+=.:%$[](){}@~!é😀\x01\x85\u2028\xa0"
HEXAGON = SymbolType("hexagon", outline="M .2 0 L .8 0 L 1 .5 L .8 1 L .2 1 L 0 .5 Z")
INJECTION = 'x"];evil["<img src=x>;html=1;image=a\nevil --> evil'
HOSTILE = SymbolType(INJECTION, exports=dict.fromkeys(("mermaid", "dot", "yed", "drawio", "excalidraw"), INJECTION))


def chain(texts, types, ids=()):
    """A column of nodes, with each text on a node and on the edge that leaves it."""
    ids = [*ids, *(f"n{k}" for k in range(len(ids), len(texts) + 1))]
    kinds = [kind.name for kind in types if kind.role == "node"]
    nodes = tuple(
        Node(id=ids[k], type=kinds[k % len(kinds)], box=(0, 100 * k, 140, 100 * k + 50), text=text)
        for k, text in enumerate([*texts, "last"])
    )
    edges = tuple(
        Edge(id=f"e{k}", type="arrow", source=ids[k], target=ids[k + 1], box=(0, 0, 0, 0), text=text)
        for k, text in enumerate(texts)
    )
    return Diagram(grammar=INJECTION, nodes=nodes, edges=edges, types=types)


@pytest.fixture(scope="module")
def diagrams(flowchart_types, drawing):
    rng = Random(3)
    noise = ["".join(rng.choices(LETTERS, k=rng.randint(1, 9))) for _ in range(60)]
    remarks = {
        "texts": (Text(id="t1", owner=None, box=(300, 0, 400, 20), text=INJECTION),),
        "loose": (Edge(id="l1", type=INJECTION, source="n0", target=None, box=(140, 25, 200, 25), text=INJECTION),),
    }
    return [
        chain(AWKWARD, flowchart_types, IDS),
        chain(noise, flowchart_types),
        replace(chain(["a", "b"], (HEXAGON, HOSTILE)), **remarks),
        *(drawing(seed) for seed in (3, 4, 8)),
        drawing(5, read=False),
        Diagram(grammar="flowchart"),
    ]


def exact(text):
    return legible(text or "")


def squeezed(text):
    """For consumers that get the label already wrapped, or that lay out its spaces themselves."""
    return "".join(exact(text).split())


def graph_of(diagram, ids, form, loose=False):
    edges = diagram.edges + diagram.loose if loose else diagram.edges
    nodes = {ids[node.id]: form(node.text) for node in diagram.nodes}
    return nodes, Counter((ids.get(edge.source), ids.get(edge.target), form(edge.text)) for edge in edges)


def graph_read(result, form):
    nodes = {node["id"]: form(node["text"]) for node in result["nodes"]}
    return nodes, Counter((edge["source"], edge["target"], form(edge["text"])) for edge in result["edges"])


def test_graphviz_draws_the_same_graph_and_labels(diagrams, program):
    def shown(item):
        return "\n".join(step["text"] for step in item.get("_ldraw_", ()) if step["op"] == "T")

    def form(text):
        return "\n".join(filter(None, exact(text).split("\n")))

    for diagram in diagrams:
        result = json.loads(program("dot", "-Tjson", input=render(diagram, "dot")))
        objects = result.get("objects", [])
        ids = {node.id: found["name"] for node, found in zip(diagram.nodes, objects, strict=True)}
        edges = [(objects[e["tail"]]["name"], objects[e["head"]]["name"], shown(e)) for e in result.get("edges", ())]
        assert ({o["name"]: shown(o) for o in objects}, Counter(edges)) == graph_of(diagram, ids, form)


def test_graphviz_takes_a_very_long_label_and_keeps_the_tidy_positions(flowchart_types, program):
    diagram = chain(["é\\ " * 6000], flowchart_types)
    first, second = json.loads(program("neato", "-n", "-Tjson0", input=render(diagram, "dot")))["objects"]
    (x0, y0), (x1, y1) = (map(float, node["pos"].split(",")) for node in (first, second))
    assert (first["label"].count("é"), x0) == (6000, x1)
    assert y0 > y1


def test_mermaid_shows_the_same_graph_and_labels(diagrams, node_consumer):
    def form(text):
        return " ".join(exact(text).split())

    for diagram, result in zip(
        diagrams, node_consumer("mermaid", [render(d, "mermaid") for d in diagrams]), strict=True
    ):
        assert result["markup"] == []
        assert graph_read(result, form) == graph_of(diagram, safe_ids(diagram), form)


def test_mermaid_knows_every_shape_that_a_grammar_may_name(node_consumer):
    words = [*mermaid._BRACKETS, *mermaid._NAMED.split("|")]
    types = tuple(SymbolType(word, exports={"mermaid": word}) for word in words)
    (result,) = node_consumer("mermaid", [render(chain(words[1:], types), "mermaid")])
    assert len({node["shape"] for node in result["nodes"]}) == len(words)
    assert [node["text"] for node in result["nodes"]] == [*words[1:], "last"]


def test_networkx_reads_the_same_graph_with_positions(diagrams):
    for diagram in diagrams:
        graph = networkx.read_graphml(io.BytesIO(render(diagram, "graphml")), force_multigraph=True)
        ids = dict(zip((node.id for node in diagram.nodes), graph, strict=True))
        edges = Counter((a, b, text or "") for a, b, text in graph.edges(data="text"))
        assert ({id: text or "" for id, text in graph.nodes(data="text")}, edges) == graph_of(diagram, ids, exact)
        for shape in tidy(diagram).shapes:
            found = graph.nodes[ids[shape.node.id]]
            assert (found["type"], found["x"], found["width"]) == (shape.node.type, shape.box[0], shape.size[0])


def test_yed_gets_shapes_and_no_html(flowchart_types):
    root = etree.fromstring(render(chain(["<html><b>x", *"abcdefg"], (*flowchart_types, HEXAGON, HOSTILE)), "graphml"))
    assert {shape.get("type") for shape in root.iter("{*}Shape")} == {
        "rectangle",
        "ellipse",
        "parallelogram",
        "diamond",
    }
    assert not any(label.text.startswith("<html") for label in root.iter("{*}NodeLabel", "{*}EdgeLabel"))
    (picture,) = root.iter("{*}Resource")
    assert root.find(".//{*}SVGContent").get("refid") == picture.get("id")
    assert len(etree.fromstring(picture.text).find("{*}polygon").get("points").split()) == 7


def test_maxgraph_reads_glued_connectors_that_keep_their_course(diagrams, node_consumer):
    results = node_consumer("drawio", [render(diagram, "drawio") for diagram in diagrams])
    for diagram, result in zip(diagrams, results, strict=True):
        assert graph_read(result, squeezed) == graph_of(diagram, safe_ids(diagram), squeezed, loose=True)
        assert not any(cell["html"] for cell in result["nodes"] + result["edges"] + result["notes"])
        layout = tidy(diagram)
        assert len(result["notes"]) == len(layout.notes)
        for route, edge in zip(layout.routes, result["edges"], strict=True):
            assert np.array(edge["points"]) == pytest.approx(route.handles, abs=1.1)
        for owner, cell in zip(layout.shapes + layout.routes, result["nodes"] + result["edges"], strict=True):
            if owner.caption and owner.caption.ink:
                assert cell["children"] == [pytest.approx(owner.caption.box, abs=2)]
    assert [node["stencil"] for node in results[2]["nodes"]] == [True, False, True]


def test_excalidraw_restores_bound_arrows_and_labels(diagrams, node_consumer):
    def form(text):
        return exact(text) if exact(text).strip() else ""

    files = [render(diagram, "excalidraw") for diagram in diagrams]
    for diagram, file, result in zip(diagrams, files, node_consumer("excalidraw", files), strict=True):
        assert graph_read(result, form) == graph_of(diagram, safe_ids(diagram), form, loose=True)
        assert result["count"] == len(json.loads(file)["elements"])
        assert all(squeezed(node.text) in squeezed("".join(result["shown"])) for node in diagram.nodes)


def test_pdf_labels_stay_text(diagrams, program):
    for diagram in diagrams:
        text = squeezed(program("pdftotext", "-raw", "-", "-", input=render(diagram, "pdf")).replace("\f", ""))
        assert [s.text for s in diagram.symbols if squeezed(s.text) not in text] == []


def test_svg_labels_stay_text(diagrams):
    for diagram in diagrams:
        root = etree.fromstring(render(diagram, "svg"))
        assert {etree.QName(element).localname for element in root} <= {"title", "rect", "polyline", "polygon", "text"}
        text = squeezed("".join(element.text for element in root.iter("{*}text")))
        assert [s.text for s in diagram.symbols if squeezed(s.text) not in text] == []
