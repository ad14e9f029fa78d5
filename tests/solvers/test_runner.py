import multiprocessing
import os
import time
from types import SimpleNamespace

import pytest

import kuc
from solvers.limits import Budget, LimitError
from solvers.pools import processes
from solvers.runner import Workers, run_chunks


def run(task, end, budget=None):
    return run_chunks(task, 0, end, Workers(2), budget or Budget())


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_results_keep_their_order_when_early_chunks_are_slow(platform, monkeypatch):
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform=platform))

    def task(number, budget):
        time.sleep(0.1 * (number == 0))
        return str(number) * 100_000  # more than a pipe holds

    assert list(run(task, 20)) == [str(number) * 100_000 for number in range(20)]
    assert not multiprocessing.active_children()


def test_an_error_comes_in_its_turn():
    outcomes = run(lambda number, budget: 6 // (3 - number), 9)
    assert [next(outcomes) for _ in range(3)] == [2, 3, 6]
    with pytest.raises(ZeroDivisionError):
        next(outcomes)


def test_a_dead_worker_is_reported():
    with pytest.raises(kuc.InputError, match="a worker process died"):
        list(run(lambda number, budget: os._exit(1) if number == 3 else number, 9))
    assert not multiprocessing.active_children()


def test_the_time_limit_stops_workers_that_never_look_at_it():
    with pytest.raises(LimitError, match="time limit"):
        list(run(lambda number, budget: time.sleep(1000), 9, Budget(0.1)))
    assert not multiprocessing.active_children()
