import io
import zipfile

import numpy as np
import pytest

from recognizer import InputError
from recognizer.readers import read_ink, read_pages
from recognizer.readers.drawingml import word_value
from recognizer.readers.markup import parse_xml

NAMESPACES = 'xmlns:w="urn:w" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"'
INK = "<ink><trace>100 100, 300 100, 300 200</trace></ink>"
POINT = 12700
OUTLINED = "<ln><solidFill/></ln>"


def links(**targets):
    entries = "".join(f'<Relationship Id="{id}" Type="x/{id}" Target="{to}"/>' for id, to in targets.items())
    return f"<Relationships>{entries}</Relationships>"


def package(main, parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in {"_rels/.rels": links(officeDocument=main), "ink/ink1.xml": INK, **parts}.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def slides(*trees, ink="../ink/ink1.xml"):
    names = {f"s{i}": f"slide{len(trees) - i}.xml" for i in range(len(trees))}  # named against their order
    listed = "".join(f'<sldId id="256" r:id="{id}"/>' for id in names)
    parts = {"ppt/p.xml": f"<presentation {NAMESPACES}><sldIdLst>{listed}</sldIdLst></presentation>"}
    parts["ppt/_rels/p.xml.rels"] = links(**names)
    for name, tree in zip(names.values(), trees, strict=True):
        parts[f"ppt/{name}"] = f"<sld {NAMESPACES}><cSld><spTree>{tree}</spTree></cSld></sld>"
        parts[f"ppt/_rels/{name}.rels"] = links(ink=ink)
    return package("ppt/p.xml", parts)


def document(*paragraphs):
    body = "".join(f"<w:p><w:r>{run}</w:r></w:p>" for run in paragraphs)
    defaults = '<w:pPrDefault><w:pPr><w:spacing w:after="100" w:line="300" w:lineRule="exact"/></w:pPr></w:pPrDefault>'
    parts = {
        "word/d.xml": f"<w:document {NAMESPACES}><w:body>{body}</w:body></w:document>",
        "word/styles.xml": f"<w:styles {NAMESPACES}><w:docDefaults>{defaults}</w:docDefaults></w:styles>",
        "word/_rels/d.xml.rels": links(ink="/ink/ink1.xml", styles="styles.xml"),
    }
    return package("word/d.xml", parts)


def frame(x, y, width, height, attributes="", inner=""):
    place = f'<off x="{x * POINT}" y="{y * POINT}"/><ext cx="{width * POINT}" cy="{height * POINT}"/>'
    return f"<xfrm {attributes}>{place}{inner}</xfrm>"


def pen(transform):
    choice = f'<Choice><contentPart r:id="ink">{transform}</contentPart></Choice>'
    return f"<AlternateContent>{choice}<Fallback>{shape(transform)}</Fallback></AlternateContent>"


def shape(transform, preset="rect", line=OUTLINED, text=""):
    return f'<sp><spPr>{transform}<prstGeom prst="{preset}"/>{line}</spPr><txBody>{text}</txBody></sp>'


def anchored(x, y):
    return f"""<w:drawing><anchor><positionH relativeFrom="column"><posOffset>{x * POINT}</posOffset></positionH>
        <positionV relativeFrom="paragraph"><posOffset>{y * POINT}</posOffset></positionV>
        <extent cx="{40 * POINT}" cy="{20 * POINT}"/><graphic><graphicData><contentPart r:id="ink"/></graphicData>
        </graphic></anchor></w:drawing>"""


def test_ink_fills_its_frame_on_slides_in_their_shown_order():
    pages = read_pages(slides(pen(frame(10, 20, 40, 20)), "", pen(frame(0, 0, 2, 1))))
    assert [len(page.strokes) for page in pages] == [1, 0, 1]
    assert np.allclose(pages[0].strokes[0], [(10, 20), (50, 20), (50, 40)])


def test_groups_scale_and_frames_turn():
    inner = f'<chOff x="0" y="0"/><chExt cx="{10 * POINT}" cy="{10 * POINT}"/>'
    turned = pen(frame(0, 0, 10, 10, 'rot="5400000"'))
    ink = read_ink(slides(f"<grpSp><grpSpPr>{frame(100, 0, 20, 20, inner=inner)}</grpSpPr>{turned}</grpSp>"))
    assert np.allclose(ink.strokes[0], [(120, 0), (120, 20), (100, 20)])


def test_shapes_and_connectors_become_strokes_and_words_stay_typed():
    words = "<p><r><t>i &lt;</t></r><r><t> n</t></r></p><p><r><t>ok</t></r></p>"
    arrow = shape(frame(0, 200, 80, 60, 'flipV="1"'), "bentConnector3", '<ln><solidFill/><tailEnd type="arrow"/></ln>')
    note = shape(frame(300, 0, 400, 30), line="", text="<p><r><t>no</t></r></p>")
    ink = read_ink(slides(shape(frame(0, 0, 200, 100), "flowChartDecision", text=words) + arrow + note))
    diamond, shaft, head = ink.strokes
    assert np.allclose(diamond[:4], [(100, 0), (200, 50), (100, 100), (0, 50)])
    assert np.allclose(shaft, [(0, 260), (40, 260), (40, 200), (80, 200)])
    assert np.allclose(head[1], (80, 200)) and (head[::2, 0] < 80).all()
    assert [text.text for text in ink.typed] == ["i < n\nok", "no"]
    assert np.allclose(np.reshape(ink.typed[0].box, (2, 2)).mean(axis=0), (100, 50))
    assert ink.typed[1].box[2] < 340


def test_a_freeform_follows_its_path():
    steps = '<moveTo><pt x="0" y="0"/></moveTo><lnTo><pt x="2" y="1"/></lnTo>'
    geometry = f'<custGeom><pathLst><path w="2" h="2">{steps}</path></pathLst></custGeom>'
    ink = read_ink(slides(f"<sp><spPr>{frame(10, 10, 20, 20)}{geometry}{OUTLINED}</spPr></sp>"))
    assert np.allclose(ink.strokes[0], [(10, 10), (30, 20)])


def test_a_missing_ink_part_is_named():
    with pytest.raises(InputError, match=r"ppt/gone\.xml is missing"):
        read_ink(slides(pen(frame(0, 0, 1, 1)), ink="gone.xml"))


def test_ink_in_a_document_lies_relative_to_its_paragraph():
    ink = read_ink(document(anchored(10, 5), "", anchored(0, 0)))
    assert np.allclose([ink.box([0]), ink.box([1])], [(82, 77, 122, 97), (72, 112, 112, 132)])


def test_a_page_break_turns_one_page():
    first, second = read_pages(
        document(anchored(0, 0), '<w:br w:type="page"/>', "<w:lastRenderedPageBreak/>" + anchored(0, 0))
    )
    assert first == second and len(first.strokes) == 1


def test_a_hidden_shape_is_left_out():
    shown = shape(frame(0, 0, 9, 9))
    hidden = shown.replace("<sp>", '<sp><nvSpPr><cNvPr hidden="1"/></nvSpPr>')
    assert read_ink(slides(hidden + shown)) == read_ink(slides(shown))


@pytest.mark.parametrize(
    ("tag", "value", "number"), [("ind", "1in", 1440), ("ind", "2.54cm", 1440), ("sz", "12pt", 24)]
)
def test_word_may_give_a_length_with_its_unit(tag, value, number):
    assert word_value(parse_xml(f'<w:{tag} {NAMESPACES} w:val="{value}"/>'.encode()), "val") == pytest.approx(number)
