"""A small graph network over the pieces of a page, and its weights file.

Each piece exchanges messages with its neighbours for a few rounds; heads then score pieces, pairs and groups. The
arithmetic is written once: NumPy runs it, and training swaps in PyTorch's few differing operations.
"""

from __future__ import annotations

import io
import os
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from recognizer.errors import InputError
from recognizer.files import write_atomically
from recognizer.ink import TEXT, UNPARSED, Array
from recognizer.scoring.features import Graph
from recognizer.scoring.looks import VERDICT, look_shapes
from recognizer.symbols import CONNECTOR, NODE
from recognizer.weights_file import opened_weights

FORMAT = "inkgraph-weights/1"
LOOK_FORMAT = "inkgraph-weights/2"
"""The layers of the first format, and those of `looks`."""
INPUTS = (71, 70, 75)  # features of a piece, a pair and a group
GLYPH_FORMAT = "inkgraph-glyphs/2"
GLYPH_INPUTS = 248
"""Weights of that format are the two layers of `glyphs`, which sees so many features of one group."""
ROLES = (NODE, CONNECTOR, TEXT, UNPARSED)
RELATIONS = ("same", "source", "target", "shares_source", "shares_target", "owner")
"""Of a pair (i, j): one symbol; j's node is at the tail, or tip, of i's connector; two connectors have one source, or
one target; j's symbol owns i's text."""
OTHER = "other"
"""The type of a closed shape that is none of the trained ones."""
ROUNDS = 5
HEADS = 4
PIECE_WIDTH = 96
PAIR_WIDTH = 64


def layer_shapes(inputs: tuple[int, ...], types: int) -> dict[str, tuple[int, int]]:
    """Inputs and outputs of every linear layer. A layer is stored as one array whose last row is the bias."""
    piece_inputs, pair_inputs, group_inputs = inputs
    piece, pair = PIECE_WIDTH, PAIR_WIDTH
    shapes = {"piece0": (piece_inputs, 2 * piece), "piece1": (2 * piece, piece)}
    shapes |= {"pair0": (pair_inputs, pair), "pair1": (pair, pair)}
    for k in range(ROUNDS):
        shapes |= {f"from{k}": (piece, pair), f"to{k}": (piece, pair), f"message{k}": (pair, pair)}
        shapes |= {f"attend{k}": (pair, HEADS), f"keep{k}": (piece, 2 * piece), f"hear{k}": (pair, 2 * piece)}
        shapes |= {f"update{k}": (2 * piece, piece)}
    shapes |= {"from": (piece, pair), "to": (piece, pair), "message": (pair, pair), "mirror": (pair, pair)}
    shapes |= {"relation": (pair, len(RELATIONS)), "role": (piece, len(ROLES))}
    shapes |= {"group0": (group_inputs, piece), "context": (piece, piece), "group1": (piece, piece)}
    return shapes | {"type": (piece, types)}


def picture_weights(path: str | os.PathLike[str]) -> str:
    """Where the weights for traced pictures lie, if those at `path` have a twin for them."""
    return f"{os.path.splitext(path)[0]}.picture.npz"


class Network:
    """The forward pass over `layers`, which maps a layer's name to its array."""

    def __init__(self, layers: Mapping[str, Any]) -> None:
        self.layers = layers

    def linear(self, name: str, x: Any) -> Any:
        layer = self.layers[name]
        out = x @ layer[:-1]
        out += layer[-1]
        return out

    def relu(self, x: Any) -> Any:
        return x.clip(0, np.inf, out=x)  # twice as quick as np.maximum

    def exp(self, x: Any) -> Any:
        return np.exp(x)

    def normalised(self, x: Any) -> Any:
        return x / np.sqrt((x * x).mean(axis=1, keepdims=True) + 1e-5)

    def rows(self, x: Any, index: Any) -> Any:
        return x.take(index, axis=0)

    def sums(self, x: Any, index: Any, count: int) -> Any:
        """Adds up the rows that share an index. Indices are below `count`."""
        total, width = np.zeros((count, *x.shape[1:]), x.dtype), x[0].size
        np.add.at(total.ravel(), (index[:, None] * width + np.arange(width)).ravel(), x.ravel())  # quick only when flat
        return total

    def run(self, graph: Graph) -> tuple[Any, Any, Any]:
        """Each piece's state, its logits over ROLES, and each pair's logits over RELATIONS."""
        linear, relu, rows, count = self.linear, self.relu, self.rows, len(graph.pieces)
        state = linear("piece1", relu(linear("piece0", graph.pieces)))
        pairs = linear("pair1", relu(linear("pair0", graph.pairs)))

        def meeting(suffix: object, seen: Any) -> Any:
            ends = rows(linear(f"from{suffix}", seen), graph.i) + rows(linear(f"to{suffix}", seen), graph.j)
            return ends + linear(f"message{suffix}", pairs)

        for k in range(ROUNDS):
            seen = self.normalised(state)
            message = relu(meeting(k, seen))
            weight = self.exp(linear(f"attend{k}", message).clip(-15, 15))[:, :, None]
            heard = self.sums(message.reshape(len(message), HEADS, -1) * weight, graph.i, count)
            heard = (heard / (1 + self.sums(weight, graph.i, count))).reshape(count, -1)
            state = state + linear(f"update{k}", relu(linear(f"keep{k}", seen) + linear(f"hear{k}", heard)))
            pairs = pairs + message
        seen = self.normalised(state)
        relations = linear("relation", relu(meeting("", seen) + rows(linear("mirror", pairs), graph.mirror)))
        return seen, linear("role", seen), relations

    def types(self, state: Any, shapes: Any, pieces: Any, group: Any) -> Any:
        """Logits over the node types for groups, given their features and the (piece, group) memberships."""
        context = self.normalised(self.sums(self.rows(state, pieces), group, len(shapes)))
        hidden = self.relu(self.linear("group0", shapes) + self.linear("context", context))
        return self.linear("type", self.relu(self.linear("group1", hidden)))


@dataclass(frozen=True)
class Weights:
    """Trained layers, and the node types that they tell apart."""

    layers: Mapping[str, Array]
    types: tuple[str, ...]

    @property
    def format(self) -> str:
        """Which network the layers are for."""
        return GLYPH_FORMAT if "glyph0" in self.layers else LOOK_FORMAT if VERDICT in self.layers else FORMAT

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz file, the same bytes for the same weights."""
        arrays = {"format": np.array(self.format), "types": np.array(self.types)}
        arrays |= {name: layer.astype(np.float16) for name, layer in self.layers.items()}
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, array in arrays.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as file:
                    np.save(file, array)
        write_atomically(path, buffer.getvalue())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Weights:
        """Read a file that `save` wrote. Nothing in it is ever executed."""
        with opened_weights(path, "train") as file:
            if (version := str(file["format"])) in (FORMAT, LOOK_FORMAT, GLYPH_FORMAT):
                types = tuple(map(str, file["types"]))
                if not types or len(set(types)) < len(types):
                    raise ValueError
                if version != GLYPH_FORMAT:
                    shapes = layer_shapes(INPUTS, len(types))
                    shapes |= look_shapes(len(types)) if version == LOOK_FORMAT else {}
                else:
                    hidden = len(file["glyph1"]) - 1
                    shapes = {"glyph0": (GLYPH_INPUTS, hidden), "glyph1": (hidden, len(types))}
                return cls({n: file[n].astype(np.float32).reshape(a + 1, b) for n, (a, b) in shapes.items()}, types)
        raise InputError(f"{path}: the weights have format {version!r}; this release reads {FORMAT} and {LOOK_FORMAT}")
