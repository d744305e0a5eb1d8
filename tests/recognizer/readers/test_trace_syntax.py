import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import InputError
from recognizer.readers import read_ink
from recognizer.readers.trace_syntax import decode, decode_plain


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("10 20, 11 22", [[10, 20], [11, 22]]),
        ("10 20,'1'2,1 2", [[10, 20], [11, 22], [12, 24]]),
        ("10 20,'1'2,\"1\"-1,0 0", [[10, 20], [11, 22], [13, 23], [15, 24]]),
        ("10 20,'1'2,!5 3,6 3", [[10, 20], [11, 22], [5, 25], [6, 28]]),
        ("1 2,* 5", [[1, 2], [1, 5]]),
        ("0 0,'2'3,**", [[0, 0], [2, 3], [4, 6]]),
        ("0 0,'2'3,\"1\"1,**", [[0, 0], [2, 3], [5, 7], [9, 12]]),
        ("#1F -#a", [[31, -10]]),
        ("1-2,.5.25,-1e2+3", [[1, -2], [0.5, 0.25], [-100, 3]]),
        ("1 2 T ?,3 4F*,5 6", [[1, 2], [3, 4], [5, 6]]),
        ("1 2,? ?,3 4", [[1, 2], [3, 4]]),
        ("1 2,\n\t' 1 ' - 1 ,", [[1, 2], [2, 1]]),
    ],
)
def test_values_mean_what_the_recommendation_says(text, points):
    assert decode(text, 0, 1).tolist() == points


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2, 3", "point 2 .* X and a Y"),
        ("1 2 x", "not made of numbers"),
        ("'1'2", "is the first"),
        ("T F", "boolean"),
    ],
)
def test_a_bad_point_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        decode(text, 0, 1)


values = st.integers(-(10**6), 10**6)


@given(st.lists(st.tuples(values, values, values), min_size=1, max_size=12), st.permutations(range(3)), st.data())
def test_any_mix_of_encodings_decodes_to_the_same_points(rows, order, data):
    table = np.array(rows)
    modes, last, points = [0, 0, 0], [None] * 3, []
    for i in range(len(table)):
        point = ""
        for channel in range(3):
            mode = data.draw(st.integers(0, min(i, 2)))
            value = int(np.diff(table[: i + 1, channel], mode)[-1])
            spellings = [str(value), f"{value}.0", f"{'-' * (value < 0)}#{abs(value):X}"]
            word = data.draw(st.sampled_from(spellings + ["*"] * (last[channel] == (mode, value))))
            if mode != modes[channel] or data.draw(st.booleans()):
                word = "!'\""[mode] + word
            point += (" " if word[0].isdigit() else data.draw(st.sampled_from(["", " ", "\n"]))) + word
            modes[channel], last[channel] = mode, (mode, value)
        points.append(point)
    x, y, _ = order
    assert decode(",".join(points), x, y).tolist() == table[:, [x, y]].tolist()


numbers = st.floats(-1e9, 1e9)


@given(st.lists(st.lists(st.tuples(numbers, numbers), min_size=1, max_size=5), min_size=1, max_size=4))
def test_the_quick_path_agrees_with_the_full_one(strokes):
    texts = [", ".join(f"{x!r} {y!r}" for x, y in stroke) for stroke in strokes]
    assert [s.tolist() for s in decode_plain(texts, 1, 0)] == [decode(text, 1, 0).tolist() for text in texts]


@given(st.text("0123456789 ,.-+'\"!*?#eTF\n", max_size=30))
def test_any_trace_gives_finite_ink_or_one_line(text):
    try:
        ink = read_ink(f"<ink><trace>{text}</trace></ink>".encode(), name="a.inkml")
    except InputError as error:
        assert str(error).startswith("a.inkml: ") and "\n" not in str(error)
    else:
        assert all(np.isfinite(stroke).all() for stroke in ink.strokes)
