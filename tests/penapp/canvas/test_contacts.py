import pytest

from penapp.canvas.editing.contacts import Contacts
from penapp.canvas.editing.field import Field


class Recorder:
    def __init__(self):
        self.strokes, self.pinches, self.current = [], [], None

    def down(self, at, button):
        self.current = [at]

    def move(self, at):
        if self.current and at != self.current[-1]:
            self.current.append(at)

    def up(self):
        self.strokes.append(self.current)
        self.current = None

    def cancel(self):
        self.current = None

    def pinch(self, before, after, factor):
        self.pinches.append(factor)


@pytest.fixture
def contacts():
    return Contacts(seen := Recorder()), seen


def test_a_second_finger_does_not_spoil_a_stroke(contacts):
    contacts, seen = contacts
    contacts.touch("a", (0, 0))
    contacts.slide("a", (30, 0))
    contacts.touch("b", (500, 500))
    contacts.slide("b", (510, 500))
    contacts.lift("b", (510, 500))
    contacts.lift("a", (60, 0))
    assert seen.strokes == [[(0, 0), (30, 0), (60, 0)]] and not seen.pinches


def test_a_palm_before_or_during_a_pen_stroke_leaves_no_ink(contacts):
    contacts, seen = contacts
    contacts.touch("palm", (500, 500))
    contacts.press((0, 0), 1)
    contacts.touch("finger", (400, 400))
    contacts.slide("palm", (560, 500))
    contacts.press((5, 5), 3)
    contacts.release((5, 5), 3)
    contacts.release((9, 9), 1)
    contacts.lift("palm", (560, 500))
    assert seen.strokes == [[(0, 0), (9, 9)]]


def test_two_fingers_that_land_together_zoom_and_draw_nothing(contacts):
    contacts, seen = contacts
    contacts.touch("a", (0, 0))
    contacts.touch("b", (100, 0))
    contacts.slide("b", (200, 0))
    contacts.lift("b", (200, 0))
    contacts.lift("a", (50, 50))
    assert seen.pinches[0] == 2 and not seen.strokes


def test_a_stroke_whose_end_was_never_reported_is_kept(contacts):
    contacts, seen = contacts
    contacts.press((0, 0), 1)
    contacts.hover((9, 9))
    contacts.press((50, 50), 1)
    assert seen.strokes == [[(0, 0), (9, 9)]] and seen.current == [(50, 50)]


def test_a_field_replaces_its_selection_composes_accents_and_drops_controls():
    field = Field("old")
    for typed in ("cafe", "\u0301", "\x00\n", "s"):
        field.insert(typed)
    field.place(0)
    field.erase(-1)
    field.erase(1)
    assert field.text == "afés"
