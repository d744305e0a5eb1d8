"""Finishes the parse of a plan: its symbols' clean lines, the faces that they enclose, and the ways between those."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from recognizer.analysis.enclosure.bridging import bridges
from recognizer.analysis.enclosure.evidence import Structure
from recognizer.analysis.enclosure.placing import Placement
from recognizer.analysis.enclosure.sheet import Sheet
from recognizer.analysis.enclosure.straightening import main_direction, straightened, without_gaps
from recognizer.analysis.parsing import Choice
from recognizer.analysis.proposals import Proposal
from recognizer.analysis.renumbering import renumbered
from recognizer.diagram import Diagram, Edge, Node
from recognizer.enclosure import INNER, OUTER, face_of, is_boundary
from recognizer.ink import Array, Point, box_around
from recognizer.primitives.polylines import TINY, as_complex, as_pairs, corner_indices, cut_at

# Lengths are in modules.
_BEND = 0.2  # by which a boundary may stray from a straight segment
_HOOK, _SHARP = 0.14, math.radians(38)  # the longest flick of a pen, and the least turn at a corner
_SEAL = 0.17  # half the widest hole in a boundary through which a face does not leak
_NARROWEST = 0.75  # of a face; less is the inside of a thick boundary
_SMOOTH = 0.03  # by which a clean border may leave the true one
_PROBES = (0.35, 0.7, 1.1)  # from a gap, where the faces on its two sides are looked for
_SQUARE = math.radians(7)  # a symbol that is this near the plan's axes is turned onto them
_MOST_SEGMENTS = 1500  # that are squared up, each against all the others
_DIGITS = 3  # of a module, to which points are given


def enclosed(diagram: Diagram, choices: Sequence[Choice], evidence: Structure) -> Diagram:
    """The assembled diagram, whose nodes are those of `choices` in order, as a plan."""
    sheet = evidence.sheet
    groups = [choice.symbol.pieces for choice in choices if isinstance(choice.symbol, Proposal)]
    drawn = list(zip(diagram.nodes, groups, strict=True))
    walls = [(node, group) for node, group in drawn if is_boundary(diagram.type_of(node))]
    placed = {n.id: evidence.placement(g, n.type) for n, g in drawn if not is_boundary(diagram.type_of(n))}
    openings = {id: p for id, p in placed.items() if p and p.model.gap is not None}

    sides = [(node.id, side) for node, group in walls for i in group if not sheet.solid[i] for side in _sides(sheet, i)]
    segments = np.reshape([*(side for _, side in sides), *(p.gap for p in openings.values())], (-1, 2)).astype(complex)
    way = main_direction(np.vstack([segments, sheet.ends[sheet.solid]]))
    # Filled areas stay as they are, so what meets them has to.
    if sheet.solids.is_empty and len(segments) <= _MOST_SEGMENTS:
        segments = straightened(segments, np.arange(len(segments)) >= len(sides))
        for bridge in bridges(segments, sheet) if sides else ():  # each goes to the nearest boundary
            nearest = int(np.abs(segments[: len(sides), :, None] - bridge).min(axis=(1, 2)).argmin())
            segments = np.insert(segments, len(sides), bridge, axis=0)
            sides.append((sides[nearest][0], bridge))
    gaps = dict(zip(openings, segments[len(sides) :], strict=True))

    lines: dict[str, list[Array]] = {node.id: [] for node, _ in walls}
    for (id, _), segment in zip(sides, segments, strict=False):
        lines[id] += without_gaps(segment, segments[len(sides) :])
    for node in diagram.nodes:
        if placement := placed.get(node.id):
            lines[node.id] = _clean(placement, gaps.get(node.id), way)
        elif node.id not in lines:
            lines[node.id] = [sheet.from_input(as_complex(line)) for line in diagram.type_of(node).lines(node.box)]
    nodes = {n.id: replace(n, paths=_paths(sheet, lines[n.id]), **_scores(n, placed.get(n.id))) for n in diagram.nodes}
    solids = _join_solids(nodes, walls, sheet)
    barrier = [*solids, *(shapely.LineString(as_pairs(segment)) for segment in segments)]
    diagram = _with_faces(replace(diagram, nodes=tuple(nodes.values())), barrier, gaps, openings, sheet)
    return renumbered(diagram, diagram.nodes)


def _sides(sheet: Sheet, piece: int) -> list[tuple[complex, complex]]:
    """Its straight segments. A short one at a sharp corner counts, but not the flick of a pen."""
    line = sheet.lines[piece]
    line = line[corner_indices(line, _HOOK / 2)]
    steps = np.diff(line)
    sharp = (np.abs(np.angle(steps[1:] * steps[:-1].conj())) > _SHARP).nonzero()[0] + 1
    runs = cut_at(line, sharp)
    sides = [side for run in runs for side in pairwise(run[corner_indices(run, _BEND)].tolist())]
    return [(a, b) for a, b in sides if abs(b - a) > _HOOK]


def _scores(node: Node, placement: Placement | None) -> dict:
    """A cost grows with the ink, so a score is made of the shares that fit. Alternatives keep their proportions."""
    score = 1.0
    if placement and node.score < 1:
        score = (1 - placement.undrawn) * placement.explained / (placement.explained + placement.stray + TINY)
    others = tuple((name, round(score * min(own / (node.score + TINY), 1), 3)) for name, own in node.alternatives)
    return {"score": round(score, 3), "alternatives": others}


def _clean(placement: Placement, gap: Array | None, way: complex) -> list[Array]:
    """Its template with square corners: in its gap, or else where it was drawn."""
    across, down, centre = placement.across, placement.down, placement.centre
    if gap is None:
        off = float(np.angle((across / way) ** 4)) / 4
        across *= np.exp(-1j * off) if abs(off) < _SQUARE else 1
    else:
        across = (gap[1] - gap[0]) / 2
    down = 1j * across / (abs(across) + TINY) * math.copysign(abs(down), (down * across.conjugate()).imag)
    if gap is not None:
        centre = gap.mean() - down * (placement.model.gap or 0.0)
    square = replace(placement, centre=centre, across=across, down=down)
    return [square.placed(line) for line in placement.model.lines]


def _paths(sheet: Sheet, lines: Sequence[Array]) -> tuple[tuple[Point, ...], ...]:
    digits = _DIGITS - math.floor(math.log10(sheet.module))
    pairs = (as_pairs(sheet.to_input(line)).tolist() for line in lines)
    return tuple(tuple((round(x, digits), round(y, digits)) for x, y in line) for line in pairs)


def _rings(area: shapely.Polygon) -> list[Array]:
    return [as_complex(shapely.get_coordinates(ring)) for ring in shapely.get_rings(area.simplify(_SMOOTH))]


def _join_solids(
    nodes: dict[str, Node], walls: Sequence[tuple[Node, list[int]]], sheet: Sheet
) -> list[shapely.Polygon]:
    """Makes one node of all the borders of each filled area, and gives the areas that are boundaries."""
    areas = shapely.get_parts(sheet.solids)
    heads: dict[int, str] = {}
    for node, group in walls:
        if sheet.solid[group].any():
            line = sheet.lines[next(i for i in group if sheet.solid[i])]
            k = int(shapely.distance(areas, shapely.multipoints(as_pairs(line))).argmin())
            own = nodes.pop(node.id)
            head = nodes.get(heads.setdefault(k, node.id)) or replace(
                own, strokes=(), paths=_paths(sheet, _rings(areas[k]))
            )
            box = box_around(np.reshape(box, (2, 2)) for box in (head.box, own.box))
            strokes = tuple(sorted(head.strokes + own.strokes))
            paths = head.paths + own.paths * (not sheet.solid[group].all())
            nodes[head.id] = replace(head, box=box, strokes=strokes, paths=paths, text=head.text or own.text)
    return [areas[k] for k in heads]


def _faces(barrier: Sequence[shapely.Geometry]) -> list[shapely.Polygon]:
    """From the top left. A face reaches to the middle of a line, and to the edge of a filled area."""
    # Each is widened alone: widening their union takes gigabytes where many cross.
    sealed = shapely.union_all(shapely.buffer(barrier, _SEAL, cap_style="square", join_style="mitre", mitre_limit=2))
    hulls = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(sealed))))
    holes = [p for p in shapely.get_parts(hulls.difference(sealed)) if not p.buffer(_SEAL - _NARROWEST / 2).is_empty]
    faces = [max(shapely.get_parts(hole.buffer(_SEAL, join_style="mitre")), key=shapely.area) for hole in holes]
    return sorted(faces, key=lambda face: (round(face.bounds[1]), face.bounds[0]))


def _with_faces(
    diagram: Diagram,
    barrier: Sequence[shapely.Geometry],
    gaps: dict[str, Array],
    openings: dict[str, Placement],
    sheet: Sheet,
) -> Diagram:
    """A face owns the writing in it. An edge leads into the face that its opening reaches into."""
    names = {face_of(kind): kind.name for kind in reversed(diagram.types)}
    if INNER not in names or not barrier:
        return diagram
    faces = {f"face{k}": face for k, face in enumerate(_faces(barrier))}

    def face_at(point: complex) -> str | None:
        return next((id for id, face in faces.items() if shapely.contains_xy(face, point.real, point.imag)), None)

    centres = sheet.from_input(np.array([complex(*t.box[:2]) + complex(*t.box[2:]) for t in diagram.texts]) / 2)
    texts = [replace(t, owner=t.owner or face_at(at)) for t, at in zip(diagram.texts, centres.tolist(), strict=True)]
    nodes, edges = list(diagram.nodes), list(diagram.edges)
    for id, face in faces.items():
        paths = _paths(sheet, _rings(face))
        own = sorted((text for text in texts if text.owner == id), key=lambda text: (text.box[1], text.box[0]))
        label = "\n".join(text.text for text in own if text.text) if all(t.text is not None for t in own) else None
        nodes.append(
            Node(id=id, type=names[INNER], box=box_around(map(np.array, paths)), text=label or None, paths=paths)
        )
    for node in diagram.nodes:
        if node.id in gaps and (joins := diagram.type_of(node).exports.get("joins")):
            middle, down = gaps[node.id].mean(), openings[node.id].down / (abs(openings[node.id].down) + TINY)
            found = [[face_at(middle + side * reach * down) for reach in _PROBES] for side in (1, -1)]
            source, target = (next(filter(None, own), OUTER if OUTER in names else None) for own in found)
            if source and target and source != target:
                path = _paths(sheet, [middle + np.array([1, -1]) * _PROBES[0] * down])[0]
                ends = {"source": source, "target": target, "via": node.id, "path": path}
                edges.append(Edge(id=f"e{len(edges) + 1}", type=joins, box=node.box, score=node.score, **ends))  # type: ignore[arg-type]
    if any(OUTER in (edge.source, edge.target) for edge in edges):
        nodes.append(Node(id=OUTER, type=names[OUTER], box=box_around(np.reshape(n.box, (2, 2)) for n in nodes)))
    return replace(diagram, nodes=tuple(nodes), edges=tuple(edges), texts=tuple(texts))
