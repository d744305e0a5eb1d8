"""Prepares an SVG document for svgelements, which trusts its input and departs from the specification in places."""

from __future__ import annotations

import re

import svgelements
from lxml import etree

from recognizer.errors import InputError
from recognizer.readers.markup import Element, attribute_ending, local_name
from recognizer.readers.source import MAX_NESTING, check_ink

_NEVER_INK = ("script", "metadata", "title", "desc", "marker", "mask", "clipPath", "pattern", "filter", "foreignObject")
_LARGEST_VIEW = 1e6  # svgelements rounds the scale of a viewBox to 12 decimals


def check_size(root: Element) -> None:
    """Count the elements and their points as `<use>` will multiply them, before it does."""
    named = {element.get("id"): element for element in root.iter("*")}
    sizes: dict[Element, tuple[int, int]] = {}

    def size(element: Element, depth: int) -> tuple[int, int]:
        if depth > MAX_NESTING:
            raise InputError(f"a <use> refers to itself, or is nested deeper than the limit of {MAX_NESTING}")
        if element not in sizes:
            parts = list(element.iterchildren("*"))
            if local_name(element) == "use":
                links = [str(value) for key, value in element.items() if str(key).endswith("href")]
                parts += [named[link[1:]] for link in links if link[1:] in named]
            inner = [size(part, depth + 1) for part in parts]
            sizes[element] = 1 + sum(count for count, _ in inner), _points(element) + sum(count for _, count in inner)
        return sizes[element]

    check_ink(*size(root, 0))


def _points(element: Element) -> int:
    """An estimate from below. A letter of text counts as one."""
    if local_name(element) in ("text", "tspan"):
        return len(element.text or "")
    data = element.get("d") or element.get("points") or ""
    return max(sum(map(data.count, " ,")) // 3, sum(map(data.count, "mlhvzMLHVZ")))


def simplify(root: Element) -> None:
    """Leave svgelements only what it reads rightly, and nothing that points outside the file."""
    etree.strip_elements(root, *("{*}" + tag for tag in (*_NEVER_INK, "image")), with_tail=False)
    symbols = {f"#{symbol.get('id')}": symbol for symbol in root.iter("{*}symbol") if symbol.get("viewBox")}
    for element in list(root.iter("*")):
        tag = local_name(element)
        for key in map(str, element.keys()):
            if ":" in key.rpartition("}")[2] or (key.endswith("href") and not element.get(key, "").startswith("#")):
                del element.attrib[key]
        element.tag = "g" if tag == "symbol" else tag
        if tag in ("rect", "use", "svg"):  # or they inherit the place of an enclosing <svg>
            element.attrib.update({key: element.get(key, "0") for key in ("x", "y")})
        if tag == "symbol":  # drawn only where it is used
            holder = etree.Element("defs")
            element.addprevious(holder)
            holder.append(element)
        elif tag == "text":
            _flatten_text(element)
        elif tag == "switch":  # it shows one of its children; the others stand in for it
            element[:] = list(element)[:1]
        elif tag == "style":
            element.text = _plain_rules(element.text or "")
        elif tag == "svg":
            _shrink_view(element)
        elif tag == "use" and (symbol := symbols.get(attribute_ending(element, "href"))) is not None:
            _fit_symbol(element, symbol)


def _plain_rules(sheet: str) -> str:
    """A style sheet's whole rules. The patterns of svgelements take quadratic time over anything else."""
    blocks = re.sub(r"/\*.*?(\*/|\Z)", " ", sheet, flags=re.DOTALL).split("}")
    rules = (" ".join(block.split()).split("{") for block in blocks)
    return "\n".join(f"{rule[-2]}{{{rule[-1]}}}" for rule in rules if len(rule) > 1 and rule[-2] and rule[-1])


def _shrink_view(svg: Element) -> None:
    view = svgelements.Viewbox(svg.get("viewBox"))
    if svg.get("width") and view.height and (factor := max(view.width, view.height) / _LARGEST_VIEW) > 1:
        svg.set("viewBox", " ".join(repr(value / factor) for value in (view.x, view.y, view.width, view.height)))
        holder = etree.Element("g", transform=f"scale({1 / factor!r})")
        holder.extend(list(svg))
        svg.append(holder)


def _fit_symbol(use: Element, symbol: Element) -> None:
    """A symbol's viewBox is fitted into the width and height of its use. One given in per cent is not."""
    place = [svgelements.Length(use.get(key, "0")).value(ppi=96) for key in ("x", "y", "width", "height")]
    view = svgelements.Viewbox(symbol.get("viewBox"))
    if all(isinstance(value, int | float) for value in place) and all([*place[2:], view.width, view.height]):
        box = view.x, view.y, view.width, view.height
        fit = view.viewbox_transform(*place, *box, symbol.get("preserveAspectRatio"))
        use.attrib.update({"x": "0", "y": "0", "transform": f"{use.get('transform', '')} {fit}"})


def _flatten_text(text: Element) -> None:
    """One string for a `<text>`, with a new line wherever a `<tspan>` moves down."""
    lines, y = [text.text or ""], text.get("y")
    for span in text.iterchildren("*"):
        if not "".join(lines).strip():
            text.attrib.update({key: value for key in ("x", "y") if (value := span.get(key))})
        elif span.get("y", y) != y or re.search("[1-9]", span.get("dy", "")):
            lines.append("")
        y = span.get("y", y)
        lines[-1] += "".join(map(str, span.itertext())) + (span.tail or "")
    for key in ("x", "y"):  # there may be one for each letter
        text.set(key, (text.get(key, "").replace(",", " ").split() or ["0"])[0])
    text[:] = []
    text.text = "\n".join(" ".join(line.split()) for line in lines)
