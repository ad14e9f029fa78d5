"""How the polynomial algorithms and the readers grow from 10^5 to 10^6 items."""

import random
import tempfile
import timeit
import tracemalloc
from functools import partial
from pathlib import Path

import kuc
from benchmarks.measure import duration, measure, rounded, table


def _shuffled(n):
    return random.Random(0).sample(range(1, n + 1), n)


def _all_swap(n):
    sizes = _shuffled(n)
    return kuc.Instance(sizes, [size * size for size in sizes])


def _no_swap(n):
    """But for the densest item, which always is one."""
    return kuc.Instance(_shuffled(n), [1] * n)


def _ordering(algorithm, make):
    return lambda n, folder: partial(algorithm, make(n))


def _reading(layout):
    def prepare(n, folder):
        items, path = kuc.family("uncorrelated", n), Path(folder) / "items"
        rows = list(zip(items.names, items.exact_sizes, items.exact_values))
        if layout == "JSON":
            kuc.save(items, path)
        elif layout == "CSV":
            path.write_text("name,size,value\n" + "".join(f"i{k},{s},{v}\n" for k, s, v in rows))
        else:
            path.write_text(f"{n} 1000\n" + "".join(f"{v} {s}\n" for _, s, v in rows))
        return partial(kuc.load, path)

    return prepare


_WORK = {
    "UNIVERSAL, uncorrelated": _ordering(kuc.universal, partial(kuc.family, "uncorrelated")),
    "UNIVERSAL, every item a swap item": _ordering(kuc.universal, _all_swap),
    "UNIVERSAL, one swap item": _ordering(kuc.universal, _no_swap),
    "UNIVERSALUD, sizes to 1,000": _ordering(kuc.universal_ud, partial(kuc.family, "unit")),
    "UNIVERSALUD, distinct sizes": _ordering(
        kuc.universal_ud, lambda n: kuc.Instance(_shuffled(n))
    ),
    "UNIVERSALUD, distinct sizes from text": _ordering(
        kuc.universal_ud, lambda n: kuc.Instance([int(str(size)) for size in _shuffled(n)])
    ),
    **{f"reading {layout}": _reading(layout) for layout in ("CSV", "JSON", "plain")},
}


def _cost(prepare, n):
    def work():
        with tempfile.TemporaryDirectory() as folder:
            run = prepare(n, folder)
            seconds = min(timeit.repeat(run, "import gc; gc.enable()", repeat=3, number=1))
            tracemalloc.start()
            run()
            return seconds, tracemalloc.get_traced_memory()[1] / 2**20

    return measure(lambda: work, 600).answer


def growth(options):
    rows = []
    for label, prepare in _WORK.items():
        small, large = _cost(prepare, 10**5), _cost(prepare, 10**6)
        time, memory = (after / before for before, after in zip(small, large))
        costs = (f"{duration(seconds)}, {rounded(size)} MB" for seconds, size in (small, large))
        rows.append([label, *costs, rounded(time), rounded(memory)])
    return table(["work", "10^5 items", "10^6 items", "time ×", "memory ×"], rows)
