import sys
from dataclasses import replace

from penapp.canvas.editing.sheet import Sheet
from penapp.canvas.editing.worker import Worker
from recognizer import Diagram, Ink, Pin, recognize


def answer(worker, sheet):
    worker.request(sheet)
    worker.wait(120)
    return worker.take()


def test_it_answers_the_newest_sheet_and_outlives_a_bad_pin_and_its_own_death(pen):
    worker, sheet = Worker("flowchart"), Sheet()
    try:
        for stroke in pen.loop:
            worker.request(sheet := sheet.with_stroke(stroke))
        assert answer(worker, sheet).reading.diagram == replace(recognize(pen.loop), ink=None)
        first, second = (stroke.key for stroke in sheet.strokes[:2])
        assert "not a connector" in answer(worker, sheet.pinned(Pin([first], "data", source=second))).fault
        worker.process.kill()
        fewer = sheet.without([sheet.strokes[0].key])
        assert answer(worker, fewer).reading.diagram == replace(recognize(pen.loop[1:]), ink=None)
        process = worker.process
    finally:
        worker.close()
    assert not process.is_alive()


def test_a_process_that_keeps_dying_is_a_fault_and_not_a_loop():
    worker = Worker("flowchart", serve=sys.getsizeof)  # returns at once
    try:
        assert answer(worker, Sheet.of(Ink([[(0, 0)]]))).fault == "its process stopped"
    finally:
        worker.close()


def _in_two_steps(pipe, *_):
    while pipe.recv():
        pipe.send([Diagram(grammar="early")])
        pipe.send(Diagram(grammar="final"))


def test_a_page_that_is_replaced_between_graph_and_labels_costs_no_new_process():
    other, processes = Sheet.of(Ink([[(1, 1)]])), []

    def wake():
        processes.append(worker.process)
        if len(processes) == 1:
            worker.request(other)

    worker = Worker("flowchart", wake, serve=_in_two_steps)
    try:
        assert answer(worker, Sheet.of(Ink([[(0, 0)]]))).sheet is other
        assert len(set(processes)) == 1
    finally:
        worker.close()
