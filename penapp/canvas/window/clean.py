"""The clean diagram in place of the ink. It is the picture that the exports hold, and cannot be edited."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor

from pygame import FRect

from penapp.canvas.editing.camera import Camera
from penapp.canvas.window.paint import Action, Painter
from penapp.canvas.window.tiles import Mark, Shape, Tiles
from recognizer.diagram import Diagram
from recognizer.exports.scene import BEFORE_ANCHOR, Fill, Label, Line, Scene
from recognizer.ink import Box

_layout = ThreadPoolExecutor(1, "layout")


def _scene(diagram: Diagram) -> Scene:
    from recognizer.exports.clean import scene

    return scene(diagram)


class CleanView:
    """`box` is the extent of the picture, once there is one. `wake` is called from another thread when there is."""

    def __init__(self, wake: Action) -> None:
        self.camera = Camera()
        self.box: Box | None = None
        self._wake = wake
        self._tiles = Tiles(dotted=False)
        self._labels: list[Label] = []
        self._coming: Future[Scene] | None = None

    def show(self, diagram: Diagram) -> None:
        self._coming = _layout.submit(_scene, diagram)
        self._coming.add_done_callback(lambda _: self._wake())

    def poll(self, view: Box) -> bool:
        """Take in a finished layout, and raise what it raised. The first one is fitted into the view."""
        if not (self._coming and self._coming.done()):
            return False
        coming, self._coming = self._coming, None
        scene = coming.result()
        marks = []
        for item in scene.items:
            if isinstance(item, Line):
                marks.append(Mark(Shape(item.points, 1, smooth=False), item.colour, item.width))
            elif isinstance(item, Fill):
                marks.append(Mark(Shape(item.points, 1, smooth=False), item.colour, 0, item.opacity))
        self._tiles.show(marks)
        self._labels = [item for item in scene.items if isinstance(item, Label)]
        first, self.box = self.box is None, (0, 0, scene.width, scene.height)
        if first:
            self.camera.fit(self.box, view)
        return True

    def draw(self, paint: Painter, area: FRect) -> bool:
        with paint.clipped(area):
            complete = self._tiles.draw(paint.surface, paint.device(area), self.camera, paint.scale)
            for label in self._labels:
                at, size = self.camera.to_screen(label.at), 1.1 * label.size * self.camera.zoom
                if size >= 4 and area.inflate(size * len(label.text) * 2, 2 * size).collidepoint(at):
                    paint.text(label.text, at, size, label.colour, anchor=BEFORE_ANCHOR[label.anchor])
        return complete
