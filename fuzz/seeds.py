"""Sound files to start from: our samples, and short ones that use what the samples do not."""

from __future__ import annotations

import functools
import gzip
import io
import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from fuzz.mutation import zipped
from penapp.canvas.editing.backdrop import packed
from penapp.canvas.editing.journal import Journal, Origin
from penapp.canvas.editing.settings import Settings
from penapp.canvas.editing.sheet import Sheet
from recognizer import Diagram, Ink, Library, Pin, recognize
from recognizer.exports import render
from recognizer.files import bundled
from recognizer.ink import Picture, TypedText
from recognizer.readers import read_ink
from recognizer.spotting import index
from recognizer.spotting.drawing import Drawing

BOX = [(0, 0), (80, 0), (80, 40), (0, 40), (0, 1)]
STROKES = [BOX, [(40, 42), (40, 98)], [(34, 90), (40, 98), (46, 90)], [(x, y + 100) for x, y in BOX]]
_SAMPLES = {"euclid": "flowchart", "adder": "logic", "divider": "circuit", "flat": "floorplan"}

_INKML = b"""<ink xmlns="http://www.w3.org/2003/InkML"><definitions>
<context xml:id="c"><inkSource xml:id="s"><traceFormat><channel name="X" units="cm"/>
<channel name="Y" units="mm" orientation="-ve"/><intermittentChannels><channel name="B"/></intermittentChannels>
</traceFormat><channelProperties><channelProperty channel="X" name="resolution" value="10" units="1/cm"/>
</channelProperties></inkSource></context>
<context xml:id="d" contextRef="#c" brushRef="#b"><canvasTransform><mapping type="affine"><bind source="X"/>
<bind source="Y"/><bind target="X"/><bind target="Y"/><affine>0 1 5, 1 0 5</affine></mapping></canvasTransform>
</context>
<brush xml:id="b"><brushProperty name="rasterOp" value="maskPen"/></brush>
<traceGroup xml:id="g"><trace>1 2, 3 4, 5 9</trace><trace>7 7, 8 9</trace></traceGroup></definitions>
<trace xml:id="t" contextRef="#c" continuation="begin">10 20 T,'2'3,"1"-1 F,* *</trace>
<trace contextRef="#d" continuation="end" priorRef="#t">4 5, 6 7</trace><trace type="penUp">0 0</trace>
<traceGroup contextRef="#d"><traceView traceDataRef="#g" from="1:2" to="2"/></traceGroup></ink>"""

_SVG = b"""<svg xmlns="http://www.w3.org/2000/svg" width="20cm" height="100%" viewBox="0 0 400 300">
<style>.pen { stroke: #000; fill: none; stroke-width: 2px }</style><rect width="400" height="300" fill="white"/>
<symbol id="s" viewBox="0 0 20 20"><circle class="pen" cx="9" cy="9" r="8"/></symbol>
<use href="#s" x="5" y="5" width="40" height="40"/>
<g transform="rotate(10 5 5) scale(2) skewX(3)" opacity="50%">
<path class="pen" marker-end="url(#m)" d="M1 1 l9 9 c1 2 3 4 5 6 s1 2 3 4 q1 2 3 4 t5 5 a9 5 0 1 0 9 9 h4 v4 z"/>
<polyline class="pen" points="1,2 30,40"/><line x2="50" y2="9" stroke="rgba(1,2,3,.5)" stroke-width="9"/></g>
<svg x="9" width="90" height="90" viewBox="0 0 99 99"><ellipse cx="40" cy="40" rx="30" ry="20" fill="red"/></svg>
<rect class="pen" x="9" y="9" width="50" height="30" rx="4"/><path d="M0 200 L60 220 L60 222 L0 202 Z"/>
<text x="5 6" y="90" font-size="12pt" text-anchor="middle">a<tspan dy="1em">b</tspan></text></svg>"""

_XOURNAL = b"""<xournal><page><layer><stroke tool="pen" width="1 2">1 2 30 4 30 40</stroke>
<stroke tool="highlighter">5 6 7 8</stroke><text x="10" y="20" size="10"> a b</text></layer></page><page/></xournal>"""

_FRAME = '<xfrm rot="60000" flipH="1"><off x="9" y="9"/><ext cx="900000" cy="500000"/>{}</xfrm>'
_LINE = '<ln><solidFill/><tailEnd type="arrow"/></ln>'
_SHAPES = f"""<grpSp><grpSpPr>{_FRAME.format('<chOff x="0" y="0"/><chExt cx="800000" cy="800000"/>')}</grpSpPr>
<AlternateContent><Choice><contentPart r:id="ink">{_FRAME.format("")}</contentPart></Choice></AlternateContent></grpSp>
<sp><spPr>{_FRAME.format("")}<prstGeom prst="roundRect"><avLst><gd name="adj" fmla="val 9000"/></avLst></prstGeom>
{_LINE}</spPr><txBody><bodyPr anchor="b"/><p><pPr algn="r"/><r><rPr sz="900"/><t>a</t></r><br/></p></txBody></sp>
<cxnSp><spPr>{_FRAME.format("")}<prstGeom prst="bentConnector4"/>{_LINE}</spPr></cxnSp>
<sp><spPr>{_FRAME.format("")}<custGeom><pathLst><path w="9" h="9"><moveTo><pt x="0" y="0"/></moveTo>
<quadBezTo><pt x="2" y="9"/><pt x="9" y="1"/></quadBezTo><close/></path></pathLst></custGeom>{_LINE}</spPr></sp>"""
_NAMES = 'xmlns:w="urn:w" xmlns:r="urn:relationships"'
_DOCUMENT = f"""<w:document {_NAMES}><w:body><w:p><w:pPr><w:spacing w:after="9pt" w:line="300"/>
<w:rPr><w:sz w:val="22"/></w:rPr></w:pPr><w:t>a</w:t><w:br w:type="page"/><anchor><extent cx="90000" cy="90000"/>
<positionH relativeFrom="page"><align>center</align></positionH><positionV relativeFrom="paragraph">
<posOffset>9</posOffset></positionV><graphic>{_SHAPES}</graphic></anchor></w:p>
<w:sectPr><w:pgSz w:w="12240" w:h="15840"/><w:pgMar w:left="720"/></w:sectPr></w:body></w:document>"""

_GRAMMARS = (
    """import flowchart.
node disc { outline: "M 0 0 Q 1 0 1 1 L 0 1 Z", colour: "#0d9488", mermaid: hex, drawio: "step;size=.2" }
warning odd { says: "an odd {type}", cost: 2.5, without: step, at: last }
disc R ::= TERM_SEG A && MANY(AT(end A) && TERM_SEG) && (closed(R) | fit(.5)) | ring S && like(S, disc).
step ::= disc N && WARN(odd) && MANY(AT(from N) && arrow A && AT(to A) && step && COST(1)).
""",
    """node box { round: .2 } connector link { label: beside }
box ::= TERM_CMP A && ALL(AT(end A) && TERM_CMP) && closed(A) | TERM_GRP.
link ::= TERM_LINE(0, 360) A && joint(A, start, j) && AT(end A) && TERM_CONVEX B && joint(B, end, j) | chain.
chain ::= TERM_SEG A && heading(A, 80, 100) && (AT(end A) && chain | fit(1)).
diagram ::= box N && leaves(N) | box.
leaves(N) ::= AT(from N) && link A && AT(to A) && rest.
rest ::= SEEN | NOTHING && COST(3) | box N && (leaves(N) | COST(1)).
""",
    """node part { terminals: "a 0 .5, b+ 1 .5, c? .5 1", size: "60 40", margin: ".1", marked: "a c", drives: a,
    verilog: and, spice: "D{name} {a} {c} d {value}; .model d D(is=1n)", spice_range: "1 9k", spice_unit: ohm }
connector wire { forms: nets }
part ::= TERM_CMP A && closed(A). wire ::= TERM_CMP.
""",
)


@functools.cache
def _diagrams() -> list[Diagram]:
    """The samples as they are read, with a few points of each stroke."""
    found = [recognize(Ink(STROKES, [Pin([0], text="a")], typed=[TypedText("b", (9, 109, 30, 120))]), text=False)]
    for name, grammar in _SAMPLES.items():
        ink = read_ink(bundled("datasets/samples") / f"{name}.inkml")
        thin = Ink([stroke[:: max(1, len(stroke) // 3)] for stroke in ink.strokes], picture=Picture((900, 900), 2))
        found.append(replace(recognize(ink, grammar=grammar, text=False), ink=thin))
    return found


def traces() -> list[bytes]:
    return [b"1 2, 3.5 -4e1, 5 6", b"10 20 T,'2'3,\"1\"-1 F,* *,!#A ?,!7!8"]


def inkml() -> list[bytes]:
    return [_INKML, render(_diagrams()[0], "inkml")]


def svg() -> list[bytes]:
    return [_SVG, render(_diagrams()[0], "svg")]


def xournal() -> list[bytes]:
    return [gzip.compress(_XOURNAL, mtime=0), zipped({"content.xml": _XOURNAL})]


def excalidraw() -> list[bytes]:
    line = {"x": 1, "y": 2, "angle": 0.5, "points": [[0, 0], [9, 9], [20, 0]], "roundness": {}, "opacity": 30}
    scene = {"type": "excalidraw", "elements": [{"type": kind, **line} for kind in ("freedraw", "line", "arrow")]}
    return [json.dumps(scene).encode(), render(_diagrams()[0], "excalidraw")]


def office() -> list[bytes]:
    def links(**targets: str) -> str:
        entries = (f'<Relationship Id="{id}" Type="x/{id}" Target="{to}.xml"/>' for id, to in targets.items())
        return f"<Relationships>{''.join(entries)}</Relationships>"

    shared = {"_rels/.rels": links(officeDocument="main"), "_rels/main.xml.rels": links(ink="ink", slide="slide")}
    slides = {
        "main.xml": f'<presentation {_NAMES}><sldIdLst><sldId r:id="slide"/></sldIdLst></presentation>',
        "slide.xml": f"<sld {_NAMES}><cSld><spTree>{_SHAPES}</spTree></cSld></sld>",
        "_rels/slide.xml.rels": links(ink="ink"),
    }
    packages = (shared | own for own in (slides, {"main.xml": _DOCUMENT}))
    return [zipped({"ink.xml": _INKML} | {name: text.encode() for name, text in own.items()}) for own in packages]


def results() -> list[bytes]:
    return [render(diagram, format) for diagram in _diagrams() for format in ("json", "inkml")]


def grammars() -> list[bytes]:
    return [text.encode() for text in _GRAMMARS]


def journals() -> list[bytes]:
    picture = Picture((8, 8), 1, pixels=np.zeros((8, 8, 3), np.uint8))
    sheet = Sheet.of(Ink(STROKES, [Pin([1, 2], source=0)], typed=[TypedText("a", (0, 0, 9, 9))], picture=picture))
    with tempfile.TemporaryDirectory() as folder:
        journal = Journal(Path(folder))
        for state in (sheet, sheet.with_stroke(BOX), sheet.without([sheet.strokes[1].key])):
            journal.record(state, Origin("a", "a.inkml", 1, "flowchart"), packed(picture))
        journal.close()
        return [journal.path.read_bytes()]


def settings() -> list[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        Settings(folder="drawings").save(path := Path(folder, "settings.json"))
        return [path.read_bytes()]


def library(file: str) -> list[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        own = Library(folder)
        own.teach("box", [[BOX]])
        own.teach("pointer", [STROKES[1:3]], turns="any")
        own.correct([BOX], "data", "process")
        return [Path(folder, file).read_bytes()]


def weights() -> list[bytes]:
    """The shipped layers as zeros, which pack small."""
    found = []
    for name in ("flowchart", "circuit"):
        with np.load(bundled("grammars") / name / f"{name}.npz") as file:
            arrays = {key: array * 0 if array.dtype.kind == "f" else array for key, array in file.items()}
        np.savez_compressed(buffer := io.BytesIO(), **arrays)
        found.append(buffer.getvalue())
    return found


def indexes() -> list[bytes]:
    return [index.packed([Drawing.of(Ink(STROKES))])]


def values() -> list[bytes]:
    return [label.encode() for label in ("R1 = 4k7", "2,2 MΩ", "-1e3 V DC\n1Ok")]
