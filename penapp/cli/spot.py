"""`inkgraph spot`."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from penapp.cli import terminal
from penapp.cli.options import AsJson, Jobs
from recognizer.errors import InputError

if TYPE_CHECKING:
    from penapp.cli.inputs import Input
    from recognizer.spotting import Drawing, Hit

Marks = list[str] | None


def spot(
    query: Annotated[str, typer.Argument(metavar="QUERY", help="An ink file or a picture that shows the symbol.")],
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="Ink files, pictures or folders to search.")],
    top: Annotated[int, typer.Option("--top", metavar="N", min=1, help="The most hits to give.")] = 20,
    as_json: AsJson = False,
    html: Annotated[str | None, typer.Option("--html", metavar="FILE", help="Write a page of thumbnails.")] = None,
    region: Annotated[
        str | None, typer.Option("--region", metavar="X0,Y0,X1,Y1", help="The box in QUERY that holds the symbol.")
    ] = None,
    page: Annotated[int | None, typer.Option("--page", metavar="N", min=1, help="The page of QUERY.")] = None,
    right: Annotated[Marks, typer.Option("--right", metavar="N,...", help="Hits that are the symbol.")] = None,
    wrong: Annotated[Marks, typer.Option("--wrong", metavar="N,...", help="Hits that are not.")] = None,
    descriptor: Annotated[str, typer.Option("--descriptor", metavar="NAME", help="art or zernike.")] = "art",
    jobs: Jobs = None,
) -> int:
    """Find a symbol in many drawings, from one example.

    It is found at any rotation and scale. Each file is indexed the first time that it is searched. To improve the
    ranking, run the command again with the numbers of some hits after --right and --wrong.
    """
    from penapp.cli import inputs, outputs
    from recognizer.files import write_atomically
    from recognizer.readers.source import name_of
    from recognizer.spotting import Search, indexed
    from recognizer.spotting.queries import page_of, region_of
    from recognizer.spotting.search import check_descriptor

    check_descriptor(descriptor)
    marks = _ids("--right", right), _ids("--wrong", wrong)
    if query == inputs.STANDARD_STREAM and query in files:
        raise InputError("standard input can be the query or a file to search, not both")
    collection = inputs.collect(files, None)
    if html is not None:
        outputs.Protected([query, *(item.name for item in collection)]).check(html)
    unsaved: list[str] = []
    example = page_of(indexed(query, warn=unsaved.append), name_of(query), page)
    if region is not None:
        example = region_of(example, region.split(","))
    drawings, failed = _drawings(collection, jobs, unsaved)
    if unsaved:
        terminal.note(f"The index was not saved, so the next search will be slow too: {unsaved[0]}")
    if failed < len(collection):
        search = Search(example, drawings, descriptor=descriptor)
        hits = search.hits(top, *marks)
        if html is not None:
            from recognizer.spotting.sheet import sheet

            write_atomically(html, sheet(search, hits, *marks))
            terminal.note(f"Wrote {html}: {terminal.counted(len(hits), 'hit')}")
        terminal.emit(_json(hits) if as_json else _table(hits, len(collection) - failed, *marks))
    return terminal.batch_exit_code(len(collection) - failed, failed)


def _ids(option: str, values: Marks) -> list[int]:
    try:
        return [int(number) for value in values or () for number in value.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{option} takes the numbers of hits, as in {option} 2,5") from None


def _drawings(collection: Sequence[Input], jobs: int | None, unsaved: list[str]) -> tuple[list[Drawing], int]:
    """Every page of the files that can be read, in order, and how many cannot. Indexes what is new."""
    from penapp.cli import batch
    from recognizer.spotting.index import stored

    pages: dict[Input, list[Drawing] | None] = {}
    for item in collection:
        try:
            pages[item] = stored(item.source, item.name)
        except InputError as error:
            terminal.complain(str(error))
    if new := [item for item, found in pages.items() if found is None]:
        terminal.note(f"Indexing {terminal.counted(len(new), 'file')}")
        with terminal.progress() as progress, contextlib.closing(batch.run(_index, new, jobs)) as outcomes:
            progress("Indexing", 0, len(new))
            for done, (item, outcome) in enumerate(outcomes, 1):
                if isinstance(outcome, batch.Failure):
                    terminal.complain(outcome.message)
                    del pages[item]
                else:
                    pages[item] = outcome[0]
                    unsaved += outcome[1]
                progress("Indexing", done, len(new))
    return [drawing for found in pages.values() for drawing in found or ()], len(collection) - len(pages)


def _index(item: Input) -> tuple[list[Drawing], list[str]]:
    from recognizer.spotting import indexed

    unsaved: list[str] = []
    return indexed(item.source, item.name, unsaved.append), unsaved


def _json(hits: Sequence[Hit]) -> str:
    rows = [
        {
            "file": h.file,
            "box": [float(f"{v:.8g}") for v in h.box],
            "score": round(h.score, 4),
            "page": h.page,
            "id": h.id,
        }
        for h in hits
    ]
    return "[" + ",\n ".join(map(json.dumps, rows)) + "]\n"


def _table(hits: Sequence[Hit], files: int, right: Sequence[int], wrong: Sequence[int]) -> str:
    if not hits:
        return f"No hits in {terminal.counted(files, 'file')}.\n"
    marks = dict.fromkeys(right, "right") | dict.fromkeys(wrong, "wrong")
    width = max(len(hit.region) for hit in hits)
    lines = [f"{' hit':>4}  score  {'box':<{width}}  file"]
    for hit in hits:
        score = marks.get(hit.id, f"{hit.score:.2f}")
        lines.append(f"{hit.id:>4}  {score:>5}  {hit.region:<{width}}  {terminal.plain(hit.source)}")
    advice = "" if marks else " Mark some with --right and --wrong to improve the order."
    return "\n".join(
        [*lines, f"{terminal.counted(len(hits), 'hit')} from {terminal.counted(files, 'file')}.{advice}\n"]
    )
