import json

import pytest

from penapp.canvas.editing.journal import Journal, Origin, orphans
from penapp.canvas.editing.sheet import Sheet


def recovered(folder, line, change):
    """The stroke counts that are offered after one line of a journal of two strokes has been changed."""
    journal, sheet = Journal(folder), Sheet()
    for k in range(2):
        journal.record(sheet := sheet.with_stroke([(k, k)]), Origin("a", None, None, "flowchart"))
    journal.close()
    lines = journal.path.read_text().splitlines()
    lines[line] = change if isinstance(change, str) else json.dumps(json.loads(lines[line]) | change)
    journal.path.write_text("\n".join(lines))
    found = list(orphans(folder))
    for orphan in found:
        orphan.leave()
    assert journal.path.exists()
    return [len(orphan.sheet.strokes) for orphan in found]


DEEP = pytest.param("[" * 100_000, id="deep")


@pytest.mark.parametrize(
    "change", [DEEP, {"notation": 5}, {"strokes": [[7, ""]]}, {"strokes": [[[], "A" * 22 + "=="]]}]
)
def test_a_damaged_line_costs_only_what_follows(tmp_path, change):
    assert recovered(tmp_path, 2, change) == [1]


@pytest.mark.parametrize("change", [DEEP, {"path": 5}, {"path": "a\0"}, {"grammar": None}])
def test_a_journal_with_a_damaged_header_is_left_alone(tmp_path, change):
    assert recovered(tmp_path, 0, change) == []
