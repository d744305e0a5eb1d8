"""Finding a symbol by example across a collection, with no grammar and no training."""

from recognizer.spotting.api import spot
from recognizer.spotting.drawing import Drawing
from recognizer.spotting.index import indexed
from recognizer.spotting.search import Hit, Search
from recognizer.spotting.thumbnails import Thumbnail, thumbnail

__all__ = ["Drawing", "Hit", "Search", "Thumbnail", "indexed", "spot", "thumbnail"]
