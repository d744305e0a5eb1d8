"""Hits as one HTML page of thumbnails, which needs no other file."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from html import escape

from recognizer.exports.words import legible
from recognizer.ink import Array
from recognizer.spotting.search import Hit, Search
from recognizer.spotting.thumbnails import Thumbnail

_SIDE = 400  # of a thumbnail, in whole units of its SVG
_STYLE = """
body { font: 14px/1.4 system-ui, sans-serif; margin: 0 24px 24px; color: #1d2330; background: #f4f5f7 }
header { display: flex; gap: 20px; align-items: center; padding: 16px 0; position: sticky; top: 0; background: inherit }
header svg { width: 96px; flex: none; border-radius: 8px }
h1 { font-size: 20px; margin: 0; overflow-wrap: anywhere }
main { display: grid; grid-template-columns: repeat(auto-fill, minmax(170px, 1fr)); gap: 12px }
figure { margin: 0; background: white; border: 2px solid #d9dce3; border-radius: 8px; overflow: hidden }
figure:has([value=right]:checked) { border-color: #1a7f37 }
figure:has([value=wrong]:checked) { border-color: #c62828 }
figcaption { padding: 6px 8px; overflow-wrap: anywhere }
small { display: block; color: #5b6372 }
code { user-select: all; font-weight: bold }
svg { display: block; background: white; fill: none; stroke-linecap: round; stroke-linejoin: round }
"""
_SCRIPT = """
function show() {
  const options = ["right", "wrong"].map(mark => {
    const earlier = document.body.dataset[mark].split(",").filter(Boolean);
    const here = [...document.querySelectorAll(`[value=${mark}]:checked`)].map(box => box.name);
    return earlier.length + here.length ? `--${mark} ${[...earlier, ...here]}` : "";
  });
  document.querySelector("code").textContent = options.join(" ");
}
addEventListener("change", ({target}) => {
  for (const box of document.getElementsByName(target.name)) if (box !== target) box.checked = false;
  show();
});
addEventListener("pageshow", show);
"""


def sheet(search: Search, hits: Sequence[Hit], right: Collection[int] = (), wrong: Collection[int] = ()) -> bytes:
    """The page. Ticking hits spells out the options that rank them again; earlier marks are kept."""
    title = _text(f"Like {search.query.file or 'the query'}")
    marks, shown = {"right": set(right), "wrong": set(wrong)}, {hit.id for hit in hits}
    earlier = "".join(f' data-{mark}="{",".join(map(str, sorted(ids - shown)))}"' for mark, ids in marks.items())
    advice = "Tick some hits, then run the command again with: <code></code>" if hits else "Nothing was found."
    cards = "\n".join(_card(hit, search.thumbnail(hit), marks) for hit in hits)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{_STYLE}</style></head>
<body{earlier}><header>{_picture(search.thumbnail(), "The query")}<div><h1>{title}</h1>{advice}</div></header>
<main>
{cards}
</main>{f"<script>{_SCRIPT}</script>" if hits else ""}</body></html>
""".encode()


def _card(hit: Hit, thumbnail: Thumbnail, marks: dict[str, set[int]]) -> str:
    boxes = " ".join(
        f'<label><input type="checkbox" name="{hit.id}" value="{mark}"{" checked" * (hit.id in ids)}> {mark}</label>'
        for mark, ids in marks.items()
    )
    return (
        f"<figure>{_picture(thumbnail, f'Hit {hit.id}')}<figcaption><b>Hit {hit.id}</b>, score {hit.score:.2f}"
        f"<small>{_text(hit.source)}</small><small>{hit.region}</small>{boxes}</figcaption></figure>"
    )


def _picture(thumbnail: Thumbnail, label: str) -> str:
    return (
        f'<svg viewBox="0 0 {_SIDE} {_SIDE}" role="img" aria-label="{label}">'
        f'<path stroke="#b9bec9" stroke-width="3" d="{_path(thumbnail.around)}"/>'
        f'<path stroke="#1d2330" stroke-width="4" d="{_path(thumbnail.symbol)}"/></svg>'
    )


def _path(lines: Sequence[Array]) -> str:
    return "".join("M" + " ".join(map(str, (line * _SIDE).round().astype(int).ravel())) for line in lines)


def _text(text: str) -> str:
    return escape(legible(text))
