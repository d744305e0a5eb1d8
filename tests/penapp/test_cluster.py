"""`--scheduler`, on a cluster of two processes on loopback that cannot open the user's files."""

import os
import shutil
import socket
import sys
from pathlib import Path

import pytest
from PIL import Image, ImageDraw

from penapp.cli import batch, cluster, recognition
from recognizer import Library
from recognizer.files import bundled
from recognizer.training.generator import Sketch

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
psutil = pytest.importorskip("psutil")

NO_SHARED_DISK = """
import sys
def refuse(event, arguments):
    if event == "open" and "client-only" in str(arguments[0]):
        raise FileNotFoundError(arguments[0])
sys.addaudithook(refuse)
"""


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    (script := tmp_path_factory.mktemp("dask") / "no_shared_disk.py").write_text(NO_SHARED_DISK)
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"allowed_failures": 0, "dashboard_address": "127.0.0.1:0"},
        local_directory=script.parent,
        preload=[str(script)],
    ) as local:
        own = psutil.Process()
        sockets = [s for process in (own, *own.children(recursive=True)) for s in process.net_connections()]
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        yield local


@pytest.fixture
def drawings(run):
    (folder := Path("client-only/in")).mkdir(parents=True)
    for number in range(24):
        sketch = Sketch()
        sketch.arrow(sketch.node("process", (0, 0, 200 + number, 80), "go"), sketch.node("data", (0, 180, 200, 260)))
        sketch.diagram().save(folder / f"{number:02}.inkml")
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_a_worker_killed_midway_loses_and_doubles_nothing(run, local, drawings, monkeypatch):
    pages = [Image.new("L", (400, 300), 255) for _ in range(2)]
    for number, page in enumerate(pages):
        ImageDraw.Draw(page).rectangle((50, 50, 300, 150 + 40 * number), outline=0, width=3)
    pages[0].save(drawings / "book.pdf", save_all=True, append_images=pages[1:])
    pages[0].save(drawings / "scan.png")
    own = Path("client-only").absolute()
    shutil.copytree(bundled("grammars/flowchart"), own / "imported")
    (own / "mine.epf").write_text(f'import "{(own / "imported/flowchart.epf").as_posix()}".')
    (own / "words.txt").write_text("go stop")
    Library(own / "library").teach("wedge", [[[(0, 0), (90, 0), (45, 80), (0, 0)]]])
    options = ["--grammar", own / "mine.epf", "--words", own / "words.txt", "--library", own / "library"]
    assert run("recognize", drawings, "--out-dir", "here", "-j", 1, *options).code == 0

    written, victim = [], psutil.Process(local.workers[0].pid)

    def write(path, data, write=recognition.write_atomically):
        write(path, data)
        written.append(os.path.basename(path))
        if len(written) == 3:
            victim.kill()

    monkeypatch.setattr(recognition, "write_atomically", write)
    command = "recognize", drawings, "--out-dir", "there", "--scheduler", local.scheduler_address, *options
    assert run(*command).code == 0
    assert not victim.is_running()
    assert written == [*(f"{number:02}.json" for number in range(24)), "book-p1.json", "book-p2.json", "scan.json"]
    assert contents("there") == contents("here")
    assert b'"wedge"' in contents("there")["scan.json"]
    assert "26 skipped" in run(*command).err


def test_an_item_that_keeps_killing_workers_fails_alone(local):
    items = ["1", "__import__('os')._exit(9)", "3", "4"]
    outcomes = [outcome for _, outcome in batch.run(eval, items, None, scheduler=local.scheduler_address)]
    assert "died" in outcomes.pop(1).message
    assert outcomes == [1, 3, 4]


def test_a_worker_with_another_version_is_refused(run, local, drawings, monkeypatch):
    monkeypatch.setattr(cluster, "release", lambda: "next")
    code, _, err = run("recognize", drawings, "--out-dir", "out", "--scheduler", local.scheduler_address)
    assert (code, Path("out").exists()) == (2, False)
    assert "has another version of inkgraph" in err.splitlines()[-1]


def test_a_scheduler_that_does_not_answer_or_a_missing_extra_is_one_line(run, write_ink, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        command = "recognize", write_ink("a.inkml"), "--no-text", "--scheduler", address
        assert run(*command) == (2, "", f"inkgraph: {address}: no Dask scheduler answers there\n")
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert run(*command) == (2, "", 'inkgraph: --scheduler needs Dask: install inkgraph with its "dask" extra\n')
