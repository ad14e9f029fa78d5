"""Random changes to an instance. `solvers/tiny/drawing.py` makes the same, draw for draw."""

import math
import random

from kuc.conjectures.space import Case, Space


def moved(space: Space, case: Case, rng: random.Random) -> Case:
    """Add an item, drop one, land on a tie, or shake some numbers."""
    rows, choice = [list(row) for row in case], rng.random()
    if not rows or (choice < 0.05 and len(rows) < space.items[1]):
        return space.tidy([*rows, *space.drawn(rng)[:1]])
    if choice < 0.07 and len(rows) > space.items[0]:
        del rows[rng.randrange(len(rows))]
    elif choice < 0.25:
        column, target = rng.randrange(2), rng.choice(rows)
        target[column] = near_a_tie([row[column] for row in rows], rng)
        if space.permute:
            rows.insert(rng.randrange(len(rows)), rows.pop())
    else:
        reach, share = 10 ** rng.uniform(-3, -0.3), rng.choice((0.25, 0.5, 1))
        for row in rows:
            for column in range(2):
                if rng.random() < share:
                    step = rng.uniform(-1, 1)
                    row[column] += int(math.copysign(1 + abs(step) * reach * row[column], step))
    return space.tidy(rows)


def near_a_tie(numbers: list[int], rng: random.Random) -> int:
    """Extremal instances are full of near ties, so land on one: a sum of others, or a copy."""
    a, b, c = (rng.choice(numbers) for _ in range(3))
    return rng.choice((a, a + b, a + b - c)) + rng.choice((-1, 0, 1))


def moved_or_resized(space: Space, case: Case, rng: random.Random) -> Case:
    """Half the time an item keeps its density, which a condition may hold in a narrow band."""
    if not case or rng.randrange(2):
        return moved(space, case, rng)
    rows, sizes = list(case), [size for size, _ in case]
    size, value = rows[k := rng.randrange(len(rows))]
    new = near_a_tie(sizes, rng) if rng.randrange(2) else rng.randint(size // 2, 2 * size)
    new = min(max(new, space.sizes[0]), space.sizes[1])
    rows[k] = new, (2 * value * new + size) // (2 * size)
    return space.tidy(rows)
