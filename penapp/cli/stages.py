"""`recognize --debug-dir`: a picture of each stage, named <stem>.<number>-<stage>.png."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from penapp.cli import outputs
from penapp.cli.inputs import Input
from recognizer import exports
from recognizer.diagram import Diagram
from recognizer.files import write_atomically
from recognizer.ink import Array

Stage = tuple[str, bytes]
Writer = Callable[[Input, int | None, Sequence[Stage]], None]


class Stages:
    """Collects the stages of one file's pages, as PNG files."""

    def __init__(self) -> None:
        self._pages: dict[int, list[Stage]] = defaultdict(list)

    def __call__(self, page: int, name: str, pixels: Array) -> None:
        from PIL import Image

        from recognizer.exports.scene_png import encoded

        self._pages[page].append((name, encoded(Image.fromarray(pixels))))

    def of(self, page: int, result: Diagram) -> list[Stage]:
        return [*self._pages[page], ("result", exports.render(result, "overlay-png"))]


def writer(folder: str, inputs: Sequence[Input], protected: outputs.Protected) -> Writer:
    """A function that writes the stages of a page."""
    names = outputs.OutputFolder(folder, exports.format_named("png"), inputs, outputs.Protected(()))

    def write(input: Input, page: int | None, stages: Sequence[Stage]) -> None:
        stem = names.path(input, page).removesuffix(".png")
        for number, (name, data) in enumerate(stages, 1):
            protected.check(path := f"{stem}.{number}-{name.replace(' ', '-')}.png")
            write_atomically(path, data)

    return write
