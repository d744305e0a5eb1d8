import functools
import multiprocessing
import operator
import os
import threading
import time

import pytest

from penapp.cli import batch


@pytest.mark.parametrize("jobs", [1, 2])
def test_outcomes_come_in_order_and_an_error_costs_one_item(jobs):
    outcomes = dict(batch.run(functools.partial(operator.floordiv, 60), range(-20, 20), jobs))
    assert list(outcomes) == list(range(-20, 20))
    assert outcomes.pop(0).message.startswith("0: internal error (ZeroDivisionError")
    assert all(outcome == 60 // item for item, outcome in outcomes.items())


def test_a_worker_that_dies_costs_only_its_own_item():
    items = [str(number) for number in range(30)]
    items[3] = deadly = "__import__('os')._exit(9)"
    outcomes = list(batch.run(eval, items, 2))
    assert outcomes.pop(3)[1].message.startswith(f"{deadly}: the process that was reading it died")
    assert outcomes == [(str(number), number) for number in range(30) if number != 3]


def test_a_process_that_has_threads_is_not_forked(monkeypatch):
    monkeypatch.setattr(os, "fork", None, raising=False)
    threading.Thread(target=(over := threading.Event()).wait).start()
    try:
        assert list(batch.run(abs, [-1, -2], 2)) == [(-1, 1), (-2, 2)]
    finally:
        over.set()


def test_large_items_are_loaded_hardly_ahead(monkeypatch):
    monkeypatch.setattr(batch, "AHEAD_BYTES", 1000)
    loaded = []
    outcomes = batch.run(len, range(600, 620), 2, load=lambda size: loaded.append(size) or bytes(size))
    assert (next(outcomes), len(loaded)) == ((600, 600), 3)
    outcomes.close()


def test_only_a_few_items_are_taken_ahead_and_closing_ends_the_workers():
    taken = []

    class Pauses(list):
        def __iter__(self):
            return (taken.append(pause) or pause for pause in super().__iter__())

    outcomes = batch.run(time.sleep, Pauses([0] + [600] * 999), 2)
    assert next(outcomes) == (0, None)
    outcomes.close()
    assert len(taken) <= 2 * batch.AHEAD + 1
    assert not multiprocessing.active_children()
