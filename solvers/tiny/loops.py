"""The loops of a hunt. They pass instances that surely hold, and hand back any other.

`tests` has a row for each comparison, conditions first: is it a condition, the outcomes that it
allows, its left quantity, and its right one or else a fraction. `count` has what is counted, and a
climb's height.
"""

from solvers.runtime.kernel import Ints, Kernel, borrowed, helper, inlined
from solvers.tiny import drawing
from solvers.tiny.best_policies import measure
from solvers.tiny.drawing import USED, WIDTH
from solvers.tiny.workspace import Desk, desk_in, misses, take

BELOW, EQUAL, ABOVE = 1, 2, 4
CONSTANT, TEST = -1, 6  # in place of a right quantity; the length of a row of `tests`
TESTED, EXCLUDED, TOP, BOTTOM, HAS_HEIGHT = range(5)
CANDIDATE, CURRENT, RECORD, _SPARE = (k * WIDTH for k in range(4))  # the rows of a climb


@helper
def _exactly(desk: Desk, quantity: int) -> tuple[int, int]:
    return measure(desk, quantity, 0, 1, False)


@inlined
def _first_doubt(desk: Desk, tests: Ints, end: int) -> int:
    """The place of the first test before `end` that fails, or `end`; −1 if one is unknown."""
    for at in range(0, end, TEST):
        allowed, right, top, bottom = tests[at + 1], tests[at + 3], tests[at + 4], tests[at + 5]
        if right != CONSTANT:
            top, bottom = _exactly(desk, right)
        # An upper bound is met by any policy that is good enough, which is far quicker to find.
        bar, is_strict = top if allowed & BELOW and top >= 0 else 0, not allowed & EQUAL
        optimum, packed = measure(desk, tests[at + 2], bar, bottom if bar else 1, is_strict)
        if optimum < 0 or top < 0:
            return -1
        outcome = BELOW
        if misses(optimum, packed, top, bottom, True):
            outcome = ABOVE if misses(optimum, packed, top, bottom, False) else EQUAL
        if not allowed & outcome:
            return at
    return end


@helper
def _first_unmet_condition(desk: Desk, tests: Ints) -> int:
    return _first_doubt(desk, tests, len(tests) - TEST)


@inlined
def _passes(desk: Desk, tests: Ints, count: Ints, rows: Ints, at: int) -> bool:
    take(desk, rows, at)
    doubt = _first_doubt(desk, tests, len(tests))
    if doubt < 0 or (doubt < len(tests) and not tests[doubt]):
        return False
    count[TESTED if doubt == len(tests) else EXCLUDED] += 1
    return True


@Kernel
def sift_listed(
    memory: Ints, tests: Ints, count: Ints, rows: Ints, space: Ints, kinds: Ints, most: int
) -> int:
    """How many instances pass, from `kinds` on. If fewer than `most`, the next is the first row."""
    desk, tests, count, rows = desk_in(memory), borrowed(tests), borrowed(count), borrowed(rows)
    for done in range(most):
        drawing.list_next(space, kinds, rows)
        if not _passes(desk, tests, count, rows, 0):
            return done
    return most


@Kernel
def draw_rows(rows: Ints, space: Ints, words: Ints, number: int) -> int:
    for k in range(number):
        drawing.draw(space, words, rows, k * WIDTH)
    return int(space[USED])


@Kernel
def sift_rows(memory: Ints, tests: Ints, count: Ints, rows: Ints, first: int, most: int) -> int:
    desk = desk_in(memory)
    for done in range(most):
        if not _passes(desk, tests, count, rows, (first + done) * WIDTH):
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
    desk, last = desk_in(memory), len(tests) - TEST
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
        take(desk, rows, CANDIDATE)
        doubt = _first_unmet_condition(desk, tests) if last else 0
        if 0 <= doubt < last:
            count[EXCLUDED] += 1
            continue
        top, bottom = measure(desk, tests[last + 2], count[TOP], count[BOTTOM], True)
        is_strict = not tests[last + 1] & EQUAL
        if doubt < 0 or top < 0:
            return -1
        if misses(top, bottom, tests[last + 4], tests[last + 5], is_strict):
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
    desk = desk_in(memory)
    take(desk, rows, 0)
    return _exactly(desk, quantity)
