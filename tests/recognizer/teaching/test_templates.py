"""The template fit, on lone symbols."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer.primitives.polylines import as_complex
from recognizer.scoring.evolving import Evolving
from recognizer.scoring.templates import Templates
from recognizer.scoring.templates.filter import IN_POSES, POSES, direction_maps, posed
from recognizer.scoring.templates.shapes import Cloud, Shape
from recognizer.symbols import SymbolType, Taught
from recognizer.teaching import symbol_type

NAMES = ("cylinder", "junction", "ammeter", "voltmeter", "diode", "actor")


@pytest.fixture(scope="module")
def templates(draw):
    return Templates(Taught(name, (tuple(draw(name)),)) for name in NAMES)


def turned(strokes, degrees):
    return [np.c_[(z := as_complex(stroke) * np.exp(1j * np.radians(degrees))).real, z.imag] for stroke in strokes]


@pytest.mark.parametrize("name", NAMES)
def test_another_hand_and_other_proportions_are_named(templates, draw, name):
    best = templates.rank(draw(name, 4, (500, 500, 630, 600)))[0]
    assert (best.name, best.score > 0.7) == (name, True)


@pytest.mark.parametrize("name", NAMES)
def test_cutting_order_direction_and_scale_hardly_matter(templates, draw, name):
    strokes = draw(name, 2)
    cut = [1e6 * part[::-1] for s in strokes[::-1] for part in (s[: len(s) // 2 + 1], s[len(s) // 2 :])]
    whole, parts = templates.rank(strokes)[0], templates.rank(cut)[0]
    assert (parts.name, parts.energy) == (name, pytest.approx(whole.energy, abs=1))


@pytest.mark.parametrize(("left", "right"), [(20, 20), (400, 0), (150, 300)])
def test_leads_may_have_any_length(templates, draw, left, right):
    leads = [np.array([(-left, 52), (0, 50)]), np.array([(100, 50), (100 + right, 48)])]
    for name in ("ammeter", "voltmeter", "diode"):
        best = templates.rank([*draw(name, 3), *leads])[0]
        assert (best.name, best.energy < 8) == (name, True)


def test_turns_and_mirror_say_how_a_symbol_may_lie(draw):
    def fits(strokes, **ways):
        return Templates([Taught("diode", (tuple(draw("diode")),), **ways)]).rank(strokes)[0].energy < 7

    other = draw("diode", 1)
    assert [fits(turned(other, degrees)) for degrees in (90, 180, 270, 40)] == [True, True, True, False]
    assert [fits(turned(other, degrees), turns="any") for degrees in (40, 123, 290)] == [True] * 3
    mirrored = [stroke * (-1, 1) for stroke in other]
    assert [fits(mirrored, turns="none", mirror=mirror) for mirror in (True, False)] == [True, False]


def test_symbols_that_differ_only_in_how_they_lie_are_told_apart(draw):
    both = Templates(Taught(str(degrees), (tuple(turned(draw("diode"), degrees)),)) for degrees in (0, 90, 180))
    assert [both.rank(turned(draw("diode", 1), degrees))[0].name for degrees in (0, 90, 180)] == ["0", "90", "180"]


@pytest.mark.parametrize("pose", range(POSES))
def test_reordered_maps_are_those_of_the_posed_ink(draw, pose):
    lines = [as_complex(stroke) for stroke in [*draw("diode"), np.array([(10.0, 0), (70, -40)])]]
    maps = direction_maps(Shape(Cloud.of(lines)))[IN_POSES[pose]]
    assert maps == pytest.approx(direction_maps(Shape(Cloud.of([posed(line, pose) for line in lines]))), abs=1e-3)


POINTS = st.tuples(st.integers(-9, 9), st.integers(-9, 9))


@settings(max_examples=30)
@given(strokes=st.lists(st.lists(POINTS, min_size=1, max_size=5), min_size=1, max_size=4))
def test_any_ink_gets_finite_scores_and_an_outline(templates, strokes):
    strokes = tuple(np.array(stroke, float) for stroke in strokes)
    for ranked in (templates.rank(strokes), Templates([Taught("own", (strokes,))]).rank(strokes)):
        assert all(np.isfinite(one.energy) for one in ranked) and sum(one.score for one in ranked) <= 1 + 1e-9
    if ranked:
        assert isinstance(kind := symbol_type(Taught("own", (strokes,))), SymbolType)
        assert np.abs(np.vstack(kind.lines((0, 0, 1, 1))) - 0.5).max() < 0.6


def test_the_evolving_classifier_takes_new_classes_and_changes_its_mind():
    rng, classifier = np.random.default_rng(0), Evolving(1.0)
    centres = {"a": (0, 0), "b": (3, 0), "c": (0, 3)}

    def answers():
        return [
            classifier.classes[k] for k in classifier.shares(np.array(list(centres.values()), float)).argmax(axis=1)
        ]

    for name, centre in centres.items():
        for _ in range(5):
            classifier.learn(centre + 0.3 * rng.normal(size=2), name)
    assert answers() == ["a", "b", "c"]
    classifier.learn(np.array([3.0, 0.1]), "d")
    assert answers() == ["a", "d", "c"]
