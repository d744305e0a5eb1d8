import pytest

from recognizer import InputError
from recognizer.readers import read_annotated, read_ink

GRAPH = """<node xml:id="a" type="process"><text xml:id="i&lt;n_1">i&lt;n</text></node><node xml:id="b" type="data"/>
    <arrow xml:id="_1" source="a" target="b"/>"""
GROUPS = [("process", "a"), ("data", "b"), ("arrow", "_1"), ("text", "i&lt;n_1")]


def drawing(graph=GRAPH, groups=GROUPS):
    traces = "".join(f'<trace id="{i}">{i} 0, {i} 5</trace>' for i in range(5))
    members = "".join(
        f'<traceGroup><annotation type="truth">{kind}</annotation><traceView traceDataRef="{i}"/>'
        + (f'<annotationXML href="{link}"/>' if link else "")
        + "</traceGroup>"
        for i, (kind, link) in enumerate(groups)
    )
    return f"""<ink><annotation type="writer">w1</annotation>
        <annotationXML><flowchart>{graph}</flowchart></annotationXML>
        {traces}<traceGroup>{members}</traceGroup></ink>""".encode()


def test_the_truth_becomes_a_diagram():
    truth = read_annotated(drawing())
    diagram = truth.diagram
    assert (truth.sound, truth.writer, diagram.unparsed) == (True, "w1", (4,))
    assert [(n.id, n.type, n.text, n.box) for n in diagram.nodes] == [
        ("a", "process", "i<n", (0, 0, 0, 5)),
        ("b", "data", None, (1, 0, 1, 5)),
    ]
    assert [(edge.source, edge.target) for edge in diagram.edges] == [("a", "b")]
    assert [(text.owner, text.text, text.strokes) for text in diagram.texts] == [("a", "i<n", (3,))]


def test_recognition_sees_none_of_the_truth():
    assert read_ink(drawing()) == read_ink(drawing("", []))


def test_the_group_decides_the_type_where_the_graph_disagrees():
    truth = read_annotated(drawing(groups=[("decision", "a"), *GROUPS[1:]]))
    assert (truth.sound, truth.diagram.nodes[0].type) == (False, "decision")


def test_an_arrow_to_a_node_with_no_link_is_loose():
    truth = read_annotated(drawing(groups=[GROUPS[0], ("data", None), *GROUPS[2:]]))
    assert not truth.sound
    assert [(edge.source, edge.target) for edge in truth.diagram.loose] == [("a", None)]


def test_two_groups_with_one_link_get_different_ids():
    assert len({node.id for node in read_annotated(drawing(groups=[*GROUPS, ("data", "b")])).diagram.nodes}) == 3


def test_ink_with_no_graph_is_not_sound():
    assert not read_annotated(b"<ink><trace>1 2</trace></ink>").sound


def test_a_group_of_missing_traces_is_refused():
    with pytest.raises(InputError, match="'9', which is missing"):
        read_annotated(drawing().replace(b'Ref="0"', b'Ref="9"'))


def test_the_whole_database_is_read(public_data):
    truths = [read_annotated(path) for path in (public_data / "flowcharts").glob("*.inkml")]
    assert (len(truths), sum(truth.sound for truth in truths)) == (378, 365)
