import multiprocessing
import os
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

import kuc
from solvers.runtime.limits import Budget, LimitError
from solvers.runtime.pools import processes
from solvers.runtime.runner import CutShortError, Workers, run_chunks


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


def test_the_parts_of_every_worker_are_kept_at_a_limit():
    def task(number, budget):
        time.sleep(max(budget.seconds_left, 0))
        raise CutShortError("time limit", [number])

    with pytest.raises(CutShortError) as cut:
        list(run_chunks(task, 0, 4, Workers(2), Budget(0.2), keep_parts=True))
    assert cut.value.parts == [0, 1, 2, 3]


def test_the_default_job_count_respects_a_container(monkeypatch):
    monkeypatch.setattr("solvers.runtime.container.cpu_cap", lambda: 1)
    assert (Workers().count, Workers(3).count) == (1, 3)


def test_a_daemon_process_does_the_work_itself(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert kuc.hunt("n > 0", items="1..2").tested == 350
    with pytest.warns(UserWarning, match="daemon"):
        assert list(run(lambda number, budget: os.getpid(), 2)) == [os.getpid()] * 2


UNGUARDED = """import types, kuc
from solvers.runtime.pools import processes
processes.sys = types.SimpleNamespace(platform="darwin")
ballast = bytes(10**6)
try:
    kuc.hunt(lambda instance: bool(ballast), jobs=2, state="state.db")
except kuc.InputError as error:
    print(error)
"""


def test_a_script_without_a_main_guard_is_told_so(write, tmp_path):
    command = [sys.executable, write(UNGUARDED, "script.py")]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert 'if __name__ == "__main__":' in done.stdout
    assert not done.stderr
