"""PowerPoint (.pptx) and Word (.docx) packages: their pages, and where each drawing lies. Coordinates are in points."""

from __future__ import annotations

import math
import posixpath
from collections.abc import Iterator
from urllib.parse import unquote

import numpy as np

from recognizer.ink import Ink
from recognizer.readers.archive import Archive
from recognizer.readers.drawingml import EMU_PER_POINT, TWIPS_PER_POINT, Canvas, members, relationship, word_value
from recognizer.readers.markup import Element, attribute_ending, child, local_name, number
from recognizer.readers.notebook import Notebook, text_size
from recognizer.readers.source import malformed

_SINGLE_SPACING = 1.22  # of the font size, in Word's default fonts


class _Part:
    """A part of the package and its links to other parts. Links that leave the package are dropped."""

    def __init__(self, archive: Archive, name: str) -> None:
        self.archive, self.name = archive, name
        folder, file = posixpath.split(name)
        listing = posixpath.join(folder, "_rels", file + ".rels")
        links = archive.xml(listing).iterchildren("*") if listing in archive else ()
        self.targets: dict[str, str] = {}
        """By id, and by the last word of the link's type."""
        for link in links:
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", folder, unquote(link.get("Target", "")))).lstrip("/")
                self.targets[link.get("Id", "")] = self.targets["/" + link.get("Type", "").rpartition("/")[2]] = target

    def linked(self, key: str) -> Element | None:
        return self.archive.xml(self.targets[key]) if key in self.targets else None


def read(archive: Archive) -> list[Ink] | None:
    """The slides or pages, or None if the archive is neither a presentation nor a document."""
    if (name := _Part(archive, "").targets.get("/officeDocument")) is None:
        return None
    main, root, notebook = _Part(archive, name), archive.xml(name), Notebook()
    with np.errstate(all="ignore"):  # Ink refuses what is not finite
        if local_name(root) == "presentation":
            _slides(main, root, notebook)
        elif (body := child(root, "body")) is not None:
            with malformed("the document"):
                _Flow(main, body, notebook).lay_out()
        else:
            return None
    return notebook.pages()


def _slides(main: _Part, root: Element, notebook: Notebook) -> None:
    for count, entry in enumerate(root.iterfind("{*}sldIdLst/{*}sldId"), 1):
        notebook.new_page()
        with malformed(f"slide {count}"):
            slide = _Part(main.archive, main.targets[relationship(entry)])
            if (tree := child(main.archive.xml(slide.name), "cSld", "spTree")) is not None:
                Canvas(notebook, slide.linked).draw(members(tree), lambda points: points / EMU_PER_POINT)


class _Flow:
    """A rough layout of a document's paragraphs. Word stores a drawing's place relative to one, but not where it is."""

    def __init__(self, main: _Part, body: Element, notebook: Notebook) -> None:
        self._body, self._notebook, self._canvas = body, notebook, Canvas(notebook, main.linked)
        size, margins = child(body, "sectPr", "pgSz"), child(body, "sectPr", "pgMar")
        self._page = np.array([word_value(size, "w", 12_240), word_value(size, "h", 15_840)]) / TWIPS_PER_POINT
        sides = [word_value(margins, side, 1440) for side in ("left", "top", "right", "bottom")]
        self._start, far = np.reshape(sides, (2, 2)) / TWIPS_PER_POINT
        self._end = np.maximum(self._page - far, self._start + 1)
        styles = main.linked("/styles")
        self._styles = {
            attribute_ending(style, "}styleId"): style
            for style in (() if styles is None else styles.iterchildren("{*}style"))
        }
        self._defaults = [child(styles, "docDefaults", tag) for tag in ("pPrDefault", "rPrDefault")]
        self._y, self._fresh = self._start[1], True

    def lay_out(self) -> None:
        self._notebook.new_page()
        for paragraph in _within(self._body, "p"):
            self._paragraph(paragraph)

    def _turn_page(self) -> None:
        self._notebook.new_page()
        self._y, self._fresh = self._start[1], True

    def _paragraph(self, paragraph: Element) -> None:
        font, line, before, after = self._metrics(paragraph)
        forced = child(paragraph, "pPr", "pageBreakBefore")
        if not self._fresh and (self._y + line > self._end[1] or (forced is not None and _is_on(forced))):
            self._turn_page()
        x, height, words, broken = self._start[0], line, "", False
        for element in _within(paragraph, "t", "br", "lastRenderedPageBreak", "anchor", "inline", "contentPart"):
            tag = local_name(element)
            forces_page = tag == "br" and "page" in element.values()
            if forces_page or tag == "lastRenderedPageBreak":
                if forces_page or not self._fresh:  # Word also notes the breaks that were forced
                    self._turn_page()
                x, height, words, broken = self._start[0], line, "", forces_page
            elif tag in ("t", "br"):
                words += (element.text or "") if tag == "t" else "\n"
                self._fresh = broken = False
            else:
                size = self._drawing(element, x)
                broken = False
                if tag == "inline":
                    x, height = x + size[0], max(height, size[1])
        if broken:  # a paragraph that ends with a page break takes no room on the new page
            return
        column = self._end[0] - self._start[0]
        rows = sum(max(math.ceil(text_size(row, font)[0] / column), 1) for row in words.split("\n"))
        self._y += before + height + (rows - 1) * line + after
        self._fresh = False
        section = child(paragraph, "pPr", "sectPr")
        kind = child(section, "type")
        if section is not None and (kind is None or "continuous" not in kind.values()):
            self._turn_page()

    def _metrics(self, paragraph: Element) -> tuple[float, float, float, float]:
        """Font size, line pitch, and the space before and after, in points."""
        named = child(paragraph, "pPr", "pStyle")
        style = None if named is None else self._styles.get(attribute_ending(named, "val"))
        owners = [*self._defaults, self._styles.get("Normal"), style, paragraph]
        font, line, before, after, fixed = 10.0, 240.0, 0.0, 0.0, False
        for owner in owners:
            for size in (child(owner, "rPr", "sz"), child(owner, "pPr", "rPr", "sz")):
                font = word_value(size, "val", 2 * font) / 2
            if (spacing := child(owner, "pPr", "spacing")) is not None:
                line, fixed = word_value(spacing, "line", line), fixed or "exact" in spacing.values()
                before, after = word_value(spacing, "before", before), word_value(spacing, "after", after)
        pitch = line / TWIPS_PER_POINT if fixed else font * _SINGLE_SPACING * line / 240
        return font, pitch, before / TWIPS_PER_POINT, after / TWIPS_PER_POINT

    def _drawing(self, element: Element, x: float) -> tuple[float, float]:
        """Draw a floating or inline drawing, and return its size."""
        extent = child(element, "extent")
        width, height = number(extent, "cx"), number(extent, "cy")
        size = width / EMU_PER_POINT, height / EMU_PER_POINT
        corner = np.array([x, self._y])
        for axis, tag in enumerate(("positionH", "positionV")):
            if (position := next(_within(element, tag), None)) is None:
                continue
            origin = position.get("relativeFrom")
            whole = origin in ("page", "leftMargin", "topMargin")
            start, end = (0, self._page[axis]) if whole else (self._start[axis], self._end[axis])
            share = {"center": 0.5, "right": 1, "bottom": 1}.get(position.findtext("{*}align") or "", 0)
            start = self._y if origin in ("paragraph", "line") else start + share * (end - start - size[axis])
            corner[axis] = start + float(position.findtext("{*}posOffset") or 0) / EMU_PER_POINT
        frame = None if extent is None else (0, 0, width, height)
        bare = local_name(element) == "contentPart"
        self._canvas.draw([element] if bare else members(element), lambda p: corner + p / EMU_PER_POINT, frame)
        return size


def _is_on(switch: Element) -> bool:
    return not {"0", "false", "off"} & {*switch.values()}


def _within(parent: Element, *tags: str) -> Iterator[Element]:
    """The outermost descendants with one of the tags, except those in deleted text."""
    for element in members(parent):
        if local_name(element) in tags:
            yield element
        elif local_name(element) not in ("del", "moveFrom", "pict"):
            yield from _within(element, *tags)
