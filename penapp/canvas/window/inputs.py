"""From SDL's events to the tools, the buttons and the shortcuts."""

from __future__ import annotations

import functools
import math
import time
from typing import TYPE_CHECKING

import pygame

from penapp.canvas.editing.contacts import Contacts
from penapp.canvas.editing.tools import ERASER, HAND, LASSO, PEN
from penapp.canvas.window import card, keyboard
from penapp.canvas.window.chrome import MENU_TIP
from penapp.canvas.window.paint import Action, Hit
from recognizer.ink import Point

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_DRAG = 8  # pixels after which a press is no tap
_WHEEL = 48  # pixels for a notch of the wheel
_WHEEL_ZOOM = 1.15  # for a notch
_ARROWS = {pygame.K_LEFT: (-1, 0), pygame.K_RIGHT: (1, 0), pygame.K_UP: (0, -1), pygame.K_DOWN: (0, 1)}


class Pointer:
    """Gives a contact to the button that it lands on, or else to the page. `hot` is the button under it."""

    def __init__(self, app: App) -> None:
        self._app = app
        self.contacts = Contacts(self)
        self.at: Point | None = None
        self.hot: Hit | None = None
        self.hot_since = math.inf
        self.pressed: Hit | None = None
        self._path: list[Point] = []
        self._scrolling = False
        self._panning = False

    def hit_at(self, at: Point | None) -> Hit | None:
        return next((hit for hit in reversed(self._app.hits) if at and hit.rect.collidepoint(at)), None)

    def look(self) -> bool:
        """Find the button under the pointer. Says whether it is another than before."""
        hot = None if self._app.tools.gesture or self._scrolling else self.hit_at(self.at)
        if self.pressed and hot and hot.rect != self.pressed.rect:
            hot = None
        changed = (hot and tuple(hot.rect)) != (self.hot and tuple(self.hot.rect))
        self.hot = hot
        if changed:
            self.hot_since = time.monotonic() if hot and hot.tip else math.inf
        return changed

    def down(self, at: Point, button: int) -> None:
        app = self._app
        app.refresh()
        self.at, self._path = at, [at]
        spaced = pygame.key.get_pressed()[pygame.K_SPACE]
        if (hit := self.hit_at(at)) and not (hit.porous and (spaced or button != pygame.BUTTON_LEFT)):
            self.pressed = hit if button == pygame.BUTTON_LEFT else None
            if self.pressed and hit.trace:
                hit.trace(at, True)
        elif app.clean:
            self._panning = True
        elif button == pygame.BUTTON_MIDDLE or spaced:
            app.tools.down(at, HAND)
        else:
            app.tools.down(at, LASSO if button == pygame.BUTTON_RIGHT else None)
        self.look()
        self.hot_since, app.dirty = math.inf, True

    def move(self, at: Point) -> None:
        app, before, self.at = self._app, self.at or at, at
        if self.pressed and self.pressed.scroll and (self._scrolling or abs(at[1] - self._path[0][1]) > _DRAG):
            self._scrolling = True
            self.pressed.scroll.offset -= at[1] - before[1]
        if self.pressed and self.pressed.trace:
            self.pressed.trace(at, False)
            app.dirty = True
        if self.pressed and self.pressed.porous:
            self._path.append(at)
            if math.dist(at, self._path[0]) > _DRAG:
                self.pressed = None
                app.tools.down(self._path[0])
                for point in self._path:
                    app.tools.move(point)
        if self._panning:
            app.camera.pan(at[0] - before[0], at[1] - before[1])
        app.tools.move(at)
        following = app.tools.gesture or app.tools.tool == ERASER or app.tools.waiting_end is not None
        app.dirty |= bool(self.look() or following or self._scrolling or self._panning)

    def up(self) -> None:
        pressed, scrolled = self.pressed, self._scrolling
        self.pressed, self._scrolling, self._panning, self._app.dirty = None, False, False, True
        self._app.tools.up()
        if pressed and pressed.action and not scrolled and self.at and pressed.rect.collidepoint(self.at):
            pressed.action()

    def cancel(self) -> None:
        self.pressed, self._scrolling, self._panning, self._app.dirty = None, False, False, True
        self._app.tools.cancel()

    def pinch(self, before: Point, after: Point, factor: float) -> None:
        if not self._app.dialogs:
            camera, self._app.dirty = self._app.camera, True
            camera.pan(after[0] - before[0], after[1] - before[1])
            camera.zoom_to(camera.zoom * factor, after)

    def handle(self, event: pygame.Event) -> None:
        app, contacts = self._app, self.contacts
        if event.type in (pygame.FINGERDOWN, pygame.FINGERMOTION, pygame.FINGERUP):
            finger, at = (event.touch_id, event.finger_id), (event.x * app.rect.w, event.y * app.rect.h)
            if event.type == pygame.FINGERMOTION:
                contacts.slide(finger, at)
            elif event.type == pygame.FINGERUP:
                contacts.lift(finger, at)
            elif event.touch_id >= 0 and self._takes_touch(at):  # a negative device is the mouse, posing as a finger
                contacts.touch(finger, at)
        elif event.type == pygame.MOUSEWHEEL:
            self._wheel(event.precise_x, event.precise_y)
        elif not getattr(event, "touch", False):  # SDL reports a finger a second time, as the mouse
            at = event.pos[0] * app.pointer_scale, event.pos[1] * app.pointer_scale
            if event.type == pygame.MOUSEMOTION:
                contacts.hover(at)
            elif event.button <= pygame.BUTTON_RIGHT:
                (contacts.press if event.type == pygame.MOUSEBUTTONDOWN else contacts.release)(at, event.button)

    def _takes_touch(self, at: Point) -> bool:
        """With touch ignored the menu still answers, or a user with no pen could not switch it back on."""
        hit = self.hit_at(at)
        return not self._app.settings.ignore_touch or self._app.in_menu or bool(hit and hit.tip == MENU_TIP)

    def _wheel(self, dx: float, dy: float) -> None:
        app, hit, modifiers = self._app, self.hit_at(self.at), pygame.key.get_mods()
        if hit and hit.scroll:
            hit.scroll.offset -= dy * _WHEEL
        elif (hit and not hit.porous) or app.tools.gesture:
            return
        elif modifiers & keyboard.COMMAND:
            app.camera.zoom_to(app.camera.zoom * _WHEEL_ZOOM**dy, self.at or app.area.center)
        else:
            app.camera.pan(*((dy * _WHEEL, 0) if modifiers & pygame.KMOD_SHIFT else (-dx * _WHEEL, dy * _WHEEL)))
        app.dirty = True


def press_key(app: App, key: int, modifiers: int, letter: str) -> None:
    key = pygame.K_RETURN if key == pygame.K_KP_ENTER else key
    if app.dialogs:
        dialog = app.dialogs[-1]
        if dialog.field and (dialog.field.composing or keyboard.edit(dialog.field, key, modifiers)):
            return
        if isinstance(dialog, keyboard.LabelDialog) and key == pygame.K_s and modifiers & keyboard.COMMAND:
            dialog.abandon()
            press_key(app, key, modifiers, letter)
            return
        {pygame.K_ESCAPE: dialog.dismiss, pygame.K_RETURN: dialog.accept}.get(key, lambda: dialog.key(key))()
    elif modifiers & keyboard.COMMAND:
        if action := _commands(app, bool(modifiers & pygame.KMOD_SHIFT)).get(key):
            app.pointer.contacts.release_all()
            action()
    elif app.tools.gesture:
        if key == pygame.K_ESCAPE:
            app.tools.cancel()
    elif key in _ARROWS:
        dx, dy = _ARROWS[key]
        if app.editor.selection:
            step = (10 if modifiers & pygame.KMOD_SHIFT else 2) / app.camera.scale
            app.editor.move((dx * step, dy * step))
        else:
            app.camera.pan(-dx * _WHEEL, -dy * _WHEEL)
    elif letter.isascii() and letter.isdigit() and (app.editor.selection.keys or app.editor.selection.shared):
        if 0 < int(letter) <= len(options := card.readings(app.editor)):
            app.editor.retype(options[int(letter) - 1][0])
    elif action := app.show_help if letter == "?" else _plain_keys(app).get(key):
        action()


def _commands(app: App, shift: bool) -> dict[int, Action]:
    files, editor = app.files, app.editor
    return {
        pygame.K_n: files.new,
        pygame.K_o: files.open,
        pygame.K_s: files.save_as if shift else files.save,
        pygame.K_e: files.export,
        pygame.K_f: app.find,
        pygame.K_c: files.copy_mermaid,
        pygame.K_q: files.quit,
        pygame.K_w: files.quit,
        pygame.K_z: editor.redo if shift else editor.undo,
        pygame.K_y: editor.redo,
        pygame.K_a: app.select_all,
        **dict.fromkeys((pygame.K_PLUS, pygame.K_EQUALS, pygame.K_KP_PLUS), lambda: app.zoom(1)),
        **dict.fromkeys((pygame.K_MINUS, pygame.K_KP_MINUS), lambda: app.zoom(-1)),
        **dict.fromkeys((pygame.K_0, pygame.K_KP_0), lambda: app.zoom(0)),
    }


def _plain_keys(app: App) -> dict[int, Action]:
    tools = {pygame.K_p: PEN, pygame.K_e: ERASER, pygame.K_l: LASSO, pygame.K_h: HAND}
    return {
        **{key: functools.partial(app.choose, tool) for key, tool in tools.items()},
        pygame.K_f: app.fit,
        pygame.K_d: app.toggle_clean,
        pygame.K_g: app.toggle_panel,
        pygame.K_n: app.show_notation,
        pygame.K_t: app.teach,
        pygame.K_r: app.editor.reverse,
        pygame.K_F1: app.show_help,
        pygame.K_RETURN: app.edit_label,
        pygame.K_F2: app.edit_label,
        pygame.K_DELETE: app.editor.delete,
        pygame.K_BACKSPACE: app.editor.delete,
        pygame.K_ESCAPE: app.toggle_clean if app.clean else app.editor.deselect,
    }
