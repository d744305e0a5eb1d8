import pytest

from recognizer import InputError
from recognizer.evaluation.dataset import has_splits, list_drawings


def make(folder, files, train=None, test=None):
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    for name, text in (("Train", train), ("Test", test)):
        if text is not None:
            (folder / f"listInkML_{name}.txt").write_bytes(text.encode())


def names(folder, split):
    return [path.name for path in list_drawings(folder, split)]


def test_lists_with_crlf_name_files_in_a_subfolder(tmp_path):
    make(tmp_path, ["d/a.inkml", "d/b c.inkml", "d/t.inkml"], "\ufeffb c.inkml\r\n\r\na.inkml\r\n", "d\\t.inkml\r\n")
    assert names(tmp_path, "train") == ["b c.inkml", "a.inkml"]
    assert list_drawings(tmp_path, "test") == [tmp_path / "d/t.inkml"]
    assert names(tmp_path, "all") == ["b c.inkml", "a.inkml", "t.inkml"]


def test_a_plain_folder_is_all_of_its_inkml(tmp_path):
    make(tmp_path, ["b.INKML", "a.inkml", "notes.txt", "._a.inkml"])
    assert names(tmp_path, "train") == names(tmp_path, "test") == ["a.inkml", "b.INKML"]
    assert not has_splits(tmp_path)


@pytest.mark.parametrize("train", ["a.inkml\nt.inkml\n", None])
@pytest.mark.parametrize("start", ["", "base", "base/d"])
def test_training_never_gets_a_test_file(tmp_path, train, start):
    make(tmp_path / "base", ["d/a.inkml", "d/t.inkml"], train, "t.inkml\n")
    assert names(tmp_path / start, "train") == ["a.inkml"]


def test_a_listed_file_that_is_missing_is_reported(tmp_path):
    make(tmp_path, ["a.inkml"], "a.inkml\ngone.inkml\nlost.inkml\n")
    with pytest.raises(InputError, match=r"Train.txt: lists gone.inkml, which is missing \(and 1 more\)"):
        list_drawings(tmp_path, "train")


def test_an_empty_or_absent_folder_is_reported(tmp_path):
    with pytest.raises(InputError, match=r"no \.inkml files"):
        list_drawings(tmp_path, "all")
    with pytest.raises(InputError, match="no such folder"):
        list_drawings(tmp_path / "none", "all")


def test_the_public_splits_are_apart(public_data):
    train, test = (set(list_drawings(public_data / "flowcharts", split)) for split in ("train", "test"))
    assert len(test) == 171
    assert train and not train & test
