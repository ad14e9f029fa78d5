import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import permutations

import pytest

from solvers.runtime.limits import recursion_room

DEPTHS = (5000, 100, 2000)


@pytest.mark.parametrize("leaving", list(permutations(range(3))))
def test_threads_leave_in_any_order(leaving):
    before, rooms = sys.getrecursionlimit(), list(map(recursion_room, DEPTHS))
    with ExitStack() as cleanup:
        threads = [cleanup.enter_context(ThreadPoolExecutor(1)) for _ in rooms]
        for thread, room in zip(threads, rooms):
            thread.submit(room.__enter__).result()
        for step, k in enumerate(leaving):
            assert sys.getrecursionlimit() >= before + max(DEPTHS[j] for j in leaving[step:])
            threads[k].submit(rooms[k].__exit__, None, None, None).result()
    assert sys.getrecursionlimit() == before


def test_rooms_of_one_thread_add_up_and_an_error_leaves_them():
    before = sys.getrecursionlimit()
    with recursion_room(100):
        for _ in range(3):
            with pytest.raises(KeyError), recursion_room(100):
                assert sys.getrecursionlimit() == before + 200
                raise KeyError
    assert sys.getrecursionlimit() == before
