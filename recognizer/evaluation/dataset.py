"""Finding annotated drawings and labelled pictures: in the flowchart database as it is distributed, or in a folder."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from recognizer.errors import InputError
from recognizer.evaluation.pictures import labels_of, read_labels
from recognizer.grammar import Grammar
from recognizer.readers import Annotated, read_annotated
from recognizer.readers.extensions import PICTURE_EXTENSIONS
from recognizer.symbols import signs_of
from recognizer.text.alphabet import plain

LISTS = {"train": "listInkML_Train.txt", "test": "listInkML_Test.txt"}
SPLITS = (*LISTS, "all")
_EXTENSION = ".inkml"
_CHARACTERS = "chars.npz"


def check_split(split: str) -> None:
    if split not in SPLITS:
        raise InputError(f"a split is train, test or all, not {split!r}")


def characters_in(folder: str | os.PathLike[str], grammar: Grammar) -> Path | None:
    """UNIPEN's file of characters, in the folder or in its `handwriting`, if the grammar's types spell some."""
    if not signs_of(grammar.types.values()):
        return None
    found = next(filter(os.path.isfile, (Path(folder, _CHARACTERS), Path(folder, "handwriting", _CHARACTERS))), None)
    if not found and not any(is_picture(f) or f.suffix.lower() == _EXTENSION for f in _files_under(Path(folder))):
        raise InputError(f"{folder}: no {_CHARACTERS} of UNIPEN's characters, and no annotated drawings")
    return found


def list_drawings(folder: str | os.PathLike[str], split: str) -> list[Path]:
    """The files of the split "train", "test" or "all", in the order of their list.

    Lists and drawings may be anywhere under the folder; lists are also looked for in the folder above. Where there is
    no list, subfolders named `train` and `test` are the splits, and failing those every split is all the InkML files.
    "train" never holds a file that a test list names.
    """
    check_split(split)
    folder = Path(folder)
    files = _files_under(folder)
    drawings = [file for file in files if file.suffix.lower() == _EXTENSION]
    lists = _find_lists(folder, files, drawings)
    if split == "all" and lists:
        chosen = [file for paths in lists.values() for path in paths for file in _listed(path, drawings)]
    elif split in lists:
        chosen = [file for path in lists[split] for file in _listed(path, drawings)]
    else:
        chosen = _without(drawings, [path for paths in lists.values() for path in paths])
        chosen = chosen if lists else _in_split(folder, chosen, split)
    if split == "train":
        chosen = _without(chosen, lists.get("test", []))
    if not chosen:
        raise InputError(f"{folder}: no {_EXTENSION} files" + (f" in the {split} split" if drawings else ""))
    return list(dict.fromkeys(chosen))


def list_cases(folder: str | os.PathLike[str], split: str) -> list[Path]:
    """What can be measured: the annotated drawings, or in a folder that has none, the pictures that have labels."""
    check_split(split)
    files = _files_under(Path(folder))
    pictures = [file for file in files if is_picture(file)]
    if not pictures or any(file.suffix.lower() == _EXTENSION for file in files):
        return list_drawings(folder, split)
    labelled = [file for file in pictures if os.path.isfile(labels_of(file))]
    if not labelled:
        raise InputError(f"{folder}: no {_EXTENSION} files, and no picture has labels in a .json file of its name")
    if not (chosen := _in_split(Path(folder), labelled, split)):
        raise InputError(f"{folder}: no labelled pictures in the {split} split")
    return chosen


def is_picture(path: Path) -> bool:
    return path.suffix.lower() in PICTURE_EXTENSIONS


def labelled_types(paths: Iterable[Path]) -> set[str] | None:
    """The types that some pictures' labels cover, if they have no edges: of other types the labels say nothing."""
    types: set[str] = set()
    for path in filter(is_picture, paths):
        with contextlib.suppress(InputError):  # reported when the picture has its turn
            if (truth := read_labels(path)).sound:
                return None
            types.update(node.type for node in truth.diagram.nodes)
    return types or None


def has_splits(folder: str | os.PathLike[str]) -> bool:
    """Whether lists or subfolders divide the folder into splits."""
    files = _files_under(Path(folder))
    return bool(_find_lists(Path(folder), files, files)) or any(_split_of(Path(folder), file) for file in files)


def read_truth(path: Path) -> Annotated:
    """An annotated drawing. Ink that has no annotations at all is refused."""
    truth = read_annotated(path)
    if truth.diagram.unparsed and not truth.diagram.symbols:
        raise InputError(f"{path}: has no truth: no traceGroup gives a symbol's type")
    return truth


def writers_and_labels(paths: Iterable[Path]) -> tuple[set[str], set[str]]:
    """The writers that these drawings name, and their labels as the measures compare them."""
    drawings = [read_annotated(path) for path in paths]
    labels = {plain(text.text) for drawing in drawings for text in drawing.diagram.texts}
    return {drawing.writer for drawing in drawings if drawing.writer}, labels


def _files_under(folder: Path) -> list[Path]:
    if not os.path.isdir(folder):
        raise InputError(f"{folder}: {'not a folder' if os.path.exists(folder) else 'no such folder'}")
    files = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        files += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(files)


def _split_of(folder: Path, file: Path) -> str | None:
    return next((name for name in map(str.lower, file.relative_to(folder).parts[:-1]) if name in LISTS), None)


def _in_split(folder: Path, files: list[Path], split: str) -> list[Path]:
    """The files in the subfolders of that name, or else those that are in no split's subfolder."""
    if split == "all":
        return files
    return [f for f in files if _split_of(folder, f) == split] or [f for f in files if not _split_of(folder, f)]


def _find_lists(folder: Path, files: list[Path], drawings: list[Path]) -> dict[str, list[Path]]:
    """Lists by split. One in the folder above counts if it names a drawing here: this is the database's subfolder."""
    lists = {split: [f for f in files if f.name.lower() == name.lower()] for split, name in LISTS.items()}
    keys = {_key(file.name) for file in drawings}
    for split, name in LISTS.items():
        above = folder.resolve().parent / name
        if not lists[split] and os.path.isfile(above) and keys.intersection(map(_key, _entries(above))):
            lists[split] = [above]
    return {split: paths for split, paths in lists.items() if paths}


def _entries(path: Path) -> list[str]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {(error.strerror or str(error)).lower()}") from error
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    return [line.strip().replace("\\", "/") for line in text.splitlines() if line.strip()]


def _key(entry: str) -> str:
    return PurePosixPath(entry).name.lower().removesuffix(_EXTENSION)


def _listed(path: Path, drawings: list[Path]) -> list[Path]:
    by_key: dict[str, list[Path]] = {}
    for file in drawings:
        by_key.setdefault(_key(file.name), []).append(file)
    entries = _entries(path)
    if missing := [entry for entry in entries if _key(entry) not in by_key]:
        more = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
        raise InputError(f"{path}: lists {missing[0]}, which is missing{more}")
    return [
        min(by_key[_key(entry)], key=lambda file: (file != path.parent / entry, path.parent not in file.parents))
        for entry in entries
    ]


def _without(files: list[Path], lists: list[Path]) -> list[Path]:
    named = {_key(entry) for path in lists for entry in _entries(path)}
    return [file for file in files if _key(file.name) not in named]
