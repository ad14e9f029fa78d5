"""The loops of a hunt. They pass instances that surely hold, and hand back any other.

`tests` has one `Test` after the other, conditions first. `count` has what is counted, and a climb's
height.
"""

from typing import NamedTuple

from solvers.runtime.kernel import Kernel, helper, inlined
from solvers.runtime.primitives import Ints, borrowed
from solvers.tiny import drawing
from solvers.tiny.best_policies import measure
from solvers.tiny.drawing import USED, WIDTH
from solvers.tiny.workspace import Workspace, misses, take, workspace_in

CONSTANT = -1  # in place of a right quantity
TESTED, EXCLUDED, TOP, BOTTOM, HAS_HEIGHT = range(5)  # places in `count`
CANDIDATE, CURRENT, RECORD, _SPARE = (k * WIDTH for k in range(4))  # the rows of a climb


class Test(NamedTuple):
    """A comparison of the quantity `left` with the quantity `right`, or else with top / bottom."""

    is_condition: int
    may_be_below: int
    may_be_equal: int
    may_be_above: int
    left: int
    right: int
    top: int
    bottom: int


TEST = len(Test._fields)


@inlined
def _test_at(tests: Ints, at: int) -> Test:
    t = tests[at : at + TEST]
    return Test(t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7])


@helper
def _exactly(work: Workspace, quantity: int) -> tuple[int, int]:
    return measure(work, quantity, 0, 1, False)


@inlined
def _first_doubt(work: Workspace, tests: Ints, end: int) -> int:
    """The place of the first test before `end` that fails, or `end`; −1 if one is unknown."""
    for at in range(0, end, TEST):
        test = _test_at(tests, at)
        top, bottom = test.top, test.bottom
        if test.right != CONSTANT:
            top, bottom = _exactly(work, test.right)
        if top < 0:
            return -1
        # An upper bound is met by any policy that is good enough, which is far quicker to find.
        bar = (top, bottom) if test.may_be_below and top > 0 else (0, 1)
        optimum, packed = measure(work, test.left, bar[0], bar[1], not test.may_be_equal)
        if optimum < 0:
            return -1
        if not misses(optimum, packed, top, bottom, True):
            holds = test.may_be_below
        elif misses(optimum, packed, top, bottom, False):
            holds = test.may_be_above
        else:
            holds = test.may_be_equal
        if not holds:
            return at
    return end


@helper
def _first_unmet_condition(work: Workspace, tests: Ints) -> int:
    return _first_doubt(work, tests, len(tests) - TEST)


@inlined
def _passes(work: Workspace, tests: Ints, count: Ints, rows: Ints, at: int) -> bool:
    take(work, rows, at)
    doubt = _first_doubt(work, tests, len(tests))
    if doubt < 0 or (doubt < len(tests) and not _test_at(tests, doubt).is_condition):
        return False
    count[TESTED if doubt == len(tests) else EXCLUDED] += 1
    return True


@Kernel
def sift_listed(
    memory: Ints, tests: Ints, count: Ints, rows: Ints, space: Ints, kinds: Ints, most: int
) -> int:
    """How many instances pass, from `kinds` on. If fewer than `most`, the next is the first row."""
    work, tests, count, rows = (
        workspace_in(memory),
        borrowed(tests),
        borrowed(count),
        borrowed(rows),
    )
    for done in range(most):
        drawing.list_next(space, kinds, rows)
        if not _passes(work, tests, count, rows, 0):
            return done
    return most


@Kernel
def draw_rows(rows: Ints, space: Ints, words: Ints, number: int) -> int:
    for k in range(number):
        drawing.draw(space, words, rows, k * WIDTH)
    return int(space[USED])


@Kernel
def sift_rows(memory: Ints, tests: Ints, count: Ints, rows: Ints, first: int, most: int) -> int:
    work = workspace_in(memory)
    for done in range(most):
        if not _passes(work, tests, count, rows, (first + done) * WIDTH):
            return done
    return most


@helper
def _copy(rows: Ints, source: int, target: int) -> None:
    for k in range(1 + 2 * rows[source]):
        rows[target + k] = rows[source + k]


@Kernel
def climb(
    memory: Ints, tests: Ints, count: Ints, rows: Ints, space: Ints, words: Ints, most: int
) -> int:
    """Raise the left quantity of the last test. Returns the steps taken, or −1 to hand back.

    It ends early if the words run out.
    """
    work, last = workspace_in(memory), len(tests) - TEST
    goal = _test_at(tests, last)
    for done in range(most):
        used = space[USED]
        if count[HAS_HEIGHT]:
            _copy(rows, CURRENT, CANDIDATE)
            drawing.move(space, words, rows, _SPARE)
        else:
            drawing.draw(space, words, rows, CANDIDATE)
        if space[USED] > len(words):
            space[USED] = used
            return done
        take(work, rows, CANDIDATE)
        doubt = _first_unmet_condition(work, tests) if last else 0
        if 0 <= doubt < last:
            count[EXCLUDED] += 1
            continue
        top, bottom = measure(work, goal.left, count[TOP], count[BOTTOM], True)
        if doubt < 0 or top < 0:
            return -1
        if misses(top, bottom, goal.top, goal.bottom, not goal.may_be_equal):
            return -1
        count[TESTED] += 1
        if top:
            if not count[HAS_HEIGHT] or misses(top, bottom, count[TOP], count[BOTTOM], False):
                _copy(rows, CANDIDATE, RECORD)
            _copy(rows, CANDIDATE, CURRENT)
            count[TOP], count[BOTTOM], count[HAS_HEIGHT] = top, bottom, 1
    return most


@Kernel
def measure_one(memory: Ints, rows: Ints, quantity: int) -> tuple[int, int]:
    work = workspace_in(memory)
    take(work, rows, 0)
    return _exactly(work, quantity)
