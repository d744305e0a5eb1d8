import numpy as np
import pytest

from recognizer import InputError, Pin
from recognizer.readers import read_ink


def ink(body):
    return read_ink(f'<ink xmlns="http://www.w3.org/2003/InkML">{body}</ink>'.encode())


def strokes(body):
    return [stroke.tolist() for stroke in ink(body).strokes]


def channels(names, id=""):
    return f'<traceFormat id="{id}">' + "".join(f'<channel name="{name}"/>' for name in names) + "</traceFormat>"


def device(id, x, y, unit):
    entries = "".join(
        f'<channelProperty channel="{name}" name="resolution" value="{value}" units="1/{unit}"/>'
        for name, value in (("X", x), ("Y", y))
    )
    source = f"<inkSource>{channels('XY')}<channelProperties>{entries}</channelProperties></inkSource>"
    return f'<definitions><context xml:id="{id}">{source}</context></definitions>'


def test_ink_with_no_strokes_is_valid():
    assert strokes("") == strokes("<trace> </trace>") == []


def test_channels_come_in_any_order():
    assert strokes(channels("TYX") + "<trace>0 1 2, 9 3 4</trace>") == [[[2, 1], [4, 3]]]


def test_a_lone_format_applies_to_wide_points_without_a_reference():
    assert strokes(f"<definitions>{channels('TXY')}</definitions><trace>0 1 2</trace>") == [[[1, 2]]]


def test_contexts_are_inherited_replaced_and_reset():
    body = f"""<definitions>{channels("YX", "f")}<context id="a" traceFormatRef="#f"/><context id="b" contextRef="#a"/>
        </definitions><trace>1 2</trace>
        <traceGroup contextRef="#b"><traceGroup><trace>1 2</trace></traceGroup></traceGroup><trace>1 2</trace>
        <context contextRef="#a"/><context/><trace>1 2</trace><trace contextRef="#DefaultContext">1 2</trace>"""
    assert strokes(body) == [[[1, 2]], [[2, 1]], [[1, 2]], [[2, 1]], [[1, 2]]]


def test_unequal_resolutions_and_units_come_to_one_square_unit():
    body = device("a", 100, 200, "cm") + device("b", 254, 254, "in")
    body += '<trace contextRef="#a">100 200</trace><trace contextRef="#b">100 100</trace>'
    assert np.allclose(strokes(body), 100)


def test_a_channel_may_run_backwards():
    format = '<traceFormat><channel name="X"/><channel name="Y" orientation="-ve"/></traceFormat>'
    assert strokes(format + "<trace>1 2</trace>") == [[[1, -2]]]


@pytest.mark.parametrize(
    ("mapping", "point"),
    [
        ('<mapping type="identity"/>', [1, 2]),
        ('<mapping type="affine"><affine>0 -1 10, 1 0 20</affine></mapping>', [8, 21]),
        (
            '<mapping type="product"><mapping type="affine"><bind source="Y"/><bind target="Y"/>'
            "<affine>-2 5</affine></mapping></mapping>",
            [1, 1],
        ),
    ],
)
def test_the_canvas_transform_is_applied(mapping, point):
    assert strokes(f"<context><canvasTransform>{mapping}</canvasTransform></context><trace>1 2</trace>") == [[point]]


def test_pen_up_traces_are_skipped_and_continued_ones_joined():
    body = """<trace id="a" continuation="begin">0 0</trace><trace type="penUp">9 9</trace><trace>5 5</trace>
        <trace id="b" continuation="middle" priorRef="#a">1 1</trace>
        <trace continuation="end" priorRef="#b">2 2</trace>"""
    assert strokes(body) == [[[0, 0], [1, 1], [2, 2]], [[5, 5]]]


def test_views_show_defined_traces_and_never_repeat_drawn_ones():
    body = """<definitions><traceGroup id="g"><trace id="a">1 1, 2 2, 3 3</trace><trace>4 4, 5 5</trace></traceGroup>
        <trace>0 0</trace><traceView id="v" traceDataRef="#a" from="2"/></definitions><trace id="d">7 7</trace>
        <traceView traceDataRef="#d"/><traceGroup><traceView traceDataRef="#g" from="1:3" to="2:1"/></traceGroup>
        <traceView traceDataRef="#v" to="1"/>"""
    assert strokes(body) == [[[7, 7]], [[3, 3]], [[4, 4]], [[2, 2]]]


def test_highlighter_strokes_are_pinned_as_unparsed():
    body = """<definitions><brush id="h"><brushProperty name="rasterOp" value="maskPen"/></brush>
        <brush id="i" brushRef="#h"/></definitions><trace>0 0</trace><trace brushRef="#i">1 1</trace>"""
    assert ink(body).pins == (Pin([1], "unparsed"),)


@pytest.mark.parametrize(
    "document",
    [
        "<ink><trace>1 2,<!-- note --> 3 4</trace></ink>",
        '<i:ink xmlns:i="urn:wrong"><i:trace xml:id="1 1">1 2, 3 4</i:trace></i:ink>',
        "<inkml:ink><inkml:trace>1 2, 3 4</inkml:trace></inkml:ink>",
        "<paper><ink><trace><![CDATA[1 2 0, 3 4]]></trace></ink></paper>",
        '<!DOCTYPE ink [<!ENTITY p "3 4">]><ink><trace>1 2, &p;</trace></ink>',
    ],
)
def test_the_habits_of_real_programs_change_nothing(document):
    assert [stroke.tolist() for stroke in read_ink(document.encode()).strokes] == [[[1, 2], [3, 4]]]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("<trace>1 2, NaN 3</trace>", "NaN"),
        ("<trace>1 2, '1'nan</trace>", "NaN"),
        ("<trace>1 2, 1e999 3</trace>", "infinity"),
        ("<trace>1,5 2,5</trace>", "line 1: point 1"),
        ("<trace>1 2 3 4 5 6</trace>", "no commas"),
        (channels("AB") + "<trace>1 2</trace>", "no X and Y"),
        ('<trace contextRef="other.inkml#c">1 2</trace>', "another file"),
        ('<context id="c" contextRef="#c"/>', "inherits from itself"),
        ('<traceView traceDataRef="other.inkml#t"/>', "another file"),
        ('<context><canvasTransform><mapping type="mathml"/></canvasTransform></context><trace>1 2</trace>', "affine"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(body, cause):
    with pytest.raises(InputError, match=cause):
        ink(body)


@pytest.mark.parametrize(
    "shown",
    [f'<trace id="t">1 {"0" * 900_000}</trace>', f'<traceGroup id="t">{"<trace/>" * 2000}</traceGroup>'],
    ids=["trace", "group"],
)
def test_views_cannot_multiply_ink_past_the_limits(shown):
    views = "".join(f'<traceView traceDataRef="t" to="{2000 + k}"/>' for k in range(1000))
    with pytest.raises(InputError, match="more than the limit"):
        ink(f"<definitions>{shown}</definitions>{views}")
