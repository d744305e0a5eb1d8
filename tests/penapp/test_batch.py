import functools
import multiprocessing
import operator
import os
import sys
import time

import pytest

from penapp.cli import batch

forks = pytest.mark.skipif(sys.platform != "linux", reason="only a forked worker can run a function of this file")


def dies_on_three(number):
    if number == 3:
        os._exit(9)
    return number


@pytest.fixture
def importable(monkeypatch):
    monkeypatch.setattr(dies_on_three, "__module__", batch.__name__)
    monkeypatch.setattr(batch, "dies_on_three", dies_on_three, raising=False)


@pytest.mark.parametrize("jobs", [1, 2])
def test_outcomes_come_in_order_and_an_error_costs_one_item(jobs):
    outcomes = dict(batch.run(functools.partial(operator.floordiv, 60), range(-20, 20), jobs))
    assert list(outcomes) == list(range(-20, 20))
    assert outcomes.pop(0).message.startswith("0: internal error (ZeroDivisionError")
    assert all(outcome == 60 // item for item, outcome in outcomes.items())


@forks
def test_a_worker_that_dies_costs_only_its_own_item(importable):
    outcomes = dict(batch.run(dies_on_three, range(30), 2))
    assert "died" in outcomes.pop(3).message
    assert outcomes == {number: number for number in range(30) if number != 3}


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
