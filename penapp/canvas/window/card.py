"""The card beside a selection, with every correction that it allows."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from pygame import FRect

from penapp.canvas.editing.editor import Editor
from penapp.canvas.editing.reading import Part, drawn_types, title_of
from penapp.canvas.window import theme
from penapp.canvas.window.notes import on_screen
from penapp.canvas.window.paint import Action, Painter, Scroll
from penapp.cli.terminal import counted
from recognizer.diagram import Edge, Node, Text
from recognizer.ink import TEXT, UNPARSED, Point
from recognizer.symbols import CONNECTOR, SymbolType, forms_rows
from recognizer.wiring import forms_nets, wiring_of

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_WIDTH, _PAD = 300, 12
_COLUMNS, _TILE, _ROWS = 3, 58, 3  # the grid of readings; further rows scroll
_LABELS = 3  # other readings of a label on offer


@functools.lru_cache(maxsize=256)
def _outline(kind: SymbolType, colour: str, pen: float) -> str:
    width, height = wiring_of(kind).size or (21, 14)
    scale = min(10.5 / width, 9 / height)
    lines = kind.lines((12 - scale * width, 12 - scale * height, 12 + scale * width, 12 + scale * height))
    paths = ("M" + " ".join(f"{x:.2f} {y:.2f}" for x, y in line.tolist()) for line in lines)
    wash = theme.mix(theme.WHITE, colour, 0.12) if math.dist(lines[0][0], lines[0][-1]) < 0.01 else "none"
    return "".join(
        f'<path d="{path}" stroke="{colour}" stroke-width="{pen}" fill="{"none" if k else wash}"/>'
        for k, path in enumerate(paths)
    )


def draw_type(paint: Painter, kind: SymbolType | str, at: Point, size: float) -> None:
    """The picture of a symbol type, of text or of ink that is ignored."""
    if isinstance(kind, str):
        paint.icon("text" if kind == TEXT else "ignore", at, theme.MUTED, 0.75 * size)
    elif forms_rows(kind):  # it has no look of its own
        paint.icon("text", at, kind.colour, 0.75 * size)
    elif kind.role == CONNECTOR:
        paint.icon("wire" if forms_nets(kind) else "arrow", at, kind.colour, 0.85 * size)
    else:
        paint.figure(at, size, _outline(kind, kind.colour, min(1.4, 42 / size)))


def readings(editor: Editor) -> list[tuple[str, float | None]]:
    """Every type that the selection can be given: the ranked readings with their scores, then the others."""
    ranked: dict[str, float | None] = {}
    if (part := editor.part) and isinstance(symbol := part.symbol, Node | Edge):
        ranked = {symbol.type: symbol.score, **dict(symbol.alternatives if isinstance(symbol, Node) else ())}
    elif part:
        ranked = {TEXT: None}
    others = drawn_types(editor.types)
    return [*ranked.items(), *((name, None) for name in (*others, TEXT, UNPARSED) if name not in ranked)]


def _actions(app: App) -> list[tuple[str, str, Action]]:
    editor, part = app.editor, app.editor.part
    keys, actions = editor.selection.keys, list[tuple[str, str, Action]]()
    owners = {editor.reading.by_key.get(key) for key in keys}
    if keys and not part and len(owners) == 1 and None not in owners:
        actions.append(("Split off", "split", lambda: editor.retype(None)))
    elif len(keys) > 1 and not part:
        actions.append(("Group", "group", lambda: editor.retype(None)))
    elif len(keys) > 1:
        actions.append(("Split", "split", editor.split))
    carried = editor.carried().keys
    if any(not carried.isdisjoint(pin.strokes) for pin in editor.sheet.pins):
        actions.append(("Unpin", "pin", editor.unpin))
    if app.tools.dot:
        actions.append(("Add a dot", "dot", app.tools.put_dot))
    return actions


def place_beside(editor: Editor, around: FRect, size: Point, area: FRect, gaps: Sequence[float] = (24,)) -> FRect:
    """The side of a place where a card covers least of it, and then least of the other ink."""
    width, height = size
    top, options = around.centery - height / 2, []
    for gap in gaps:
        options += [
            FRect(around.right + gap, top, width, height),
            FRect(around.left - gap - width, top, width, height),
            FRect(around.centerx - width / 2, around.bottom + gap, width, height),
            FRect(around.centerx - width / 2, around.top - gap - height, width, height),
        ]
        if gap != gaps[0]:
            xs, ys = (around.right + gap, around.left - gap - width), (around.bottom + gap, around.top - gap - height)
            options += [FRect(x, y, width, height) for x in xs for y in ys]
    options = [option.clamp(area) for option in options]
    covers = [math.prod(option.clip(around.inflate(20, 20)).size) for option in options]
    options = [option for option, cover in zip(options, covers, strict=True) if cover == min(covers)]
    to_page = editor.camera.to_page
    best = options[editor.sheet.blankest([(*to_page(rect.topleft), *to_page(rect.bottomright)) for rect in options])]
    return FRect(round(best.x), round(best.y), width, height)


def draw_card(app: App, paint: Painter, area: FRect) -> None:
    editor, part = app.editor, app.editor.part
    if (box := editor.selection_box) is None:
        return
    options = readings(editor) if (editor.selection.keys or editor.selection.shared) and editor.types else []
    options = [] if part and part.face else options
    labels = editor.reading.other_labels(part)[:_LABELS] if part else []
    is_edge, actions = bool(part and part.directed), _actions(app)
    uses = [("Teach", "teach", app.teach), ("Find", "find", app.find)] if options and not is_edge else []
    buttons = [row for row in (actions, uses) if row]
    fixed = 46 + 46 * bool(part) + 38 * bool(labels) + 56 * is_edge + 24 * bool(options) + 40 * len(buttons) + 10
    rows = min(math.ceil(len(options) / _COLUMNS), _ROWS + 0.5)
    grid = min(rows * _TILE, max(_TILE, area.h - fixed))
    rect = place_beside(editor, on_screen(editor.camera, box), (_WIDTH, fixed + grid), area)
    if app.card_scroll[0] != editor.selection:  # the likeliest readings are at the top
        app.card_scroll = editor.selection, Scroll()
    paint.card(rect)
    x, y, width = rect.x + _PAD, rect.y + 46, rect.w - 2 * _PAD
    paint.text(_title(editor), (x + 2, rect.y + 24), 17, bold=True, limit=width - 80)
    if not (part and part.face):
        paint.tool(FRect(rect.right - 78, rect.y + 7, 34, 34), "trash", editor.delete, "Delete\tDel")
    paint.tool(FRect(rect.right - 42, rect.y + 7, 34, 34), "close", editor.deselect, "Close\tEsc")
    if part:
        _draw_label(app, paint, part, FRect(x, y, width, 38), labels)
        y += 46 + 38 * bool(labels)
    if part and is_edge:
        _draw_ends(app, paint, part, FRect(x, y, width, 48))
        y += 56
    if options:
        paint.heading("Read as" if part else "Read together as", (x + 2, y + 10))
        _draw_readings(app, paint, options, FRect(x, y + 24, width + _PAD - 2, grid))
        y += 24 + grid
    for number, row in enumerate(buttons):
        share = (width + 6) / len(row)
        for index, (label, icon, action) in enumerate(row):
            place = FRect(x + index * share, y + 4 + 40 * number, share - 6, 34)
            paint.button(place, label, action, icon if len(row) < 3 else "")


def _title(editor: Editor) -> str:
    if part := editor.part:
        return "Text" if isinstance(part.symbol, Text) else title_of(part.symbol.type)
    count = len(editor.selection.keys)
    return counted(count, "stroke") if count else "Selection"


def _draw_label(app: App, paint: Painter, part: Part, rect: FRect, others: list[str]) -> None:
    reading = app.editor.reading
    label = part.symbol.text if part.typed else reading.owner_of(part).symbol.text
    doubtful = any(block.doubtful for block in reading.labels_of(part))
    state = paint.hit(rect, app.edit_label, "Type the label\tEnter")
    paint.box(rect, theme.WARNING_SOFT if doubtful else theme.WELL, 8, theme.ACCENT if state else None)
    room = rect.w - 48 - 34 * doubtful
    paint.text(
        label or "Type a label", (rect.x + 11, rect.centery), 16, theme.TEXT if label else theme.MUTED, limit=room
    )
    paint.icon("keyboard", (rect.right - 20, rect.centery), theme.MUTED)
    if doubtful and label:
        agree = functools.partial(app.editor.relabel, part, label)
        paint.tool(FRect(rect.right - 70, rect.y + 3, 32, 32), "check", agree, "That is right")
    share = (rect.w + 6) / max(len(others), 2)
    for index, other in enumerate(others):
        chip = FRect(rect.x + index * share, rect.bottom + 6, share - 6, 32)
        paint.row(chip, functools.partial(app.editor.relabel, part, other), other, rest=theme.WELL)
        paint.text(other, chip.center, 14, anchor=0.5, limit=chip.w - 10)


def _draw_ends(app: App, paint: Painter, edge: Part, rect: FRect) -> None:
    width = (rect.w - 52) / 2
    for end, node in enumerate(app.editor.ends(edge)):
        cell = FRect(rect.right - width if end else rect.x, rect.y, width, rect.h)
        tip = "Join the tip to another shape" if end else "Join the tail to another shape"
        paint.row(cell, functools.partial(setattr, app.tools, "waiting_end", end), tip, rest=theme.WELL)
        paint.heading("To" if end else "From", (cell.x + 10, cell.y + 14))
        paint.text(
            app.editor.reading.name_of(node),
            (cell.x + 10, cell.y + 32),
            colour=theme.TEXT if node else theme.WARNING,
            limit=width - 16,
        )
    paint.tool(FRect(rect.centerx - 22, rect.y, 44, rect.h), "reverse", app.editor.reverse, "Reverse\tR", on=True)


def _draw_readings(app: App, paint: Painter, options: list[tuple[str, float | None]], rect: FRect) -> None:
    editor, width = app.editor, (_WIDTH - 2 * _PAD + 4) / _COLUMNS
    with paint.scrolled(rect, app.card_scroll[1], math.ceil(len(options) / _COLUMNS) * _TILE) as top:
        for index, (name, score) in enumerate(options):
            row, column = divmod(index, _COLUMNS)
            tile = FRect(round(rect.x + column * width), top + row * _TILE, round(width) - 4, _TILE - 4)
            current = editor.part is not None and index == 0
            title = "Ignore" if name == UNPARSED else title_of(name)
            paint.row(tile, functools.partial(editor.retype, name), title + f"\t{index + 1}" * (index < 9), on=current)
            draw_type(paint, editor.types.get(name, name), (tile.centerx, tile.y + 19), 30)
            colour = theme.ACCENT if current else theme.TEXT
            paint.text(title, (tile.centerx, tile.y + 42), 13, colour, current, 0.5, tile.w - 6)
            if score is not None:  # a meter, since the scores of rival readings do not add up to one
                paint.box(FRect(tile.centerx + 22, tile.y + 10, 3, 18), theme.LINE, 1.5)
                height = 3 + round(15 * score)
                paint.box(FRect(tile.centerx + 22, tile.y + 28 - height, 3, height), theme.ACCENT, 1.5)
