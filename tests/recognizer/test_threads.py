import sys
import threading

import pytest

from recognizer.threads import importing


def test_a_module_is_loaded_beside_the_block_and_no_thread_outlives_it(tmp_path, monkeypatch):
    (tmp_path / "loaded_aside.py").write_text("import threading\nBY = threading.current_thread()\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(KeyError), importing("loaded_aside"):
        raise KeyError
    thread = sys.modules.pop("loaded_aside").BY
    assert thread is not threading.current_thread() and not thread.is_alive()


def test_a_failed_import_is_left_to_whatever_needs_the_module(capfd):
    with importing("no_such_module"):
        pass
    assert capfd.readouterr().err == ""
