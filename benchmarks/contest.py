"""Put one question to kuc and to its peers."""

import importlib
import time
from fractions import Fraction

import kuc
from benchmarks.measure import measure, require_agreement
from benchmarks.peers import existence
from kuc_core.scaling import scale

PEERS = {"CP-SAT": "cp_sat", "Z3": "smt"}
CLASSES = ("uncorrelated", "strongly-correlated", "unit-density")
_WARM_UP = kuc.Instance([5, 8, 10, 9, 2, 3, 7], [3, 4, 10, 5, 1, 1, 6])


def fraction(number):
    return None if number is None else Fraction(int(number.p), int(number.q))


def verdict(result):
    return None if result.status == "unknown" else bool(result)


def by_kuc(work, limit):
    def prepare():
        kuc.best_order(_WARM_UP)
        return work

    return measure(prepare, limit)


def add_timed_row(rows, limit, label, n, work, peer=None):
    """`label` may have a place for kuc's answer, and `peer` is a finished run."""
    run = by_kuc(work, limit)
    require_agreement(label, [run, *[peer] * bool(peer)])
    rows.append([label.format(run.answer), n, run, peer or ""])


def _by_peer(name, instance, limit, question):
    def prepare():
        peer = importlib.import_module(f"benchmarks.peers.{PEERS[name]}")
        peer.violation([2, 3], [2, 3], [0, 1], Fraction(1), time.monotonic() + 10)
        scaled = scale(instance)

        def work():
            try:
                return question(peer, scaled.sizes, scaled.values, time.monotonic() + limit)
            except TimeoutError:
                return None

        return work

    return measure(prepare, limit)


def peers_on_robustness(instance, order, alpha, limit, expected):
    def question(peer, sizes, values, deadline):
        return peer.violation(sizes, values, order, alpha, deadline) is None

    runs = [_by_peer(name, instance, limit, question) for name in PEERS]
    require_agreement(repr(instance), runs, expected)
    return runs


def peers_on_existence(instance, limit, expected):
    order = kuc.universal_ud(instance)

    def question(peer, sizes, values, deadline):
        return existence.exists(peer, sizes, values, order, fraction(instance.alpha), deadline)

    runs = [_by_peer(name, instance, limit, question) for name in PEERS]
    require_agreement(repr(instance), runs, expected)
    return runs


def best_order_by(name, instance, limit):
    if name == "kuc":
        return by_kuc(lambda: fraction(kuc.best_order(instance, time_limit=limit).factor), limit)
    order = kuc.universal(instance)

    def question(peer, sizes, values, deadline):
        return existence.best_factor(peer, scale(instance), order, deadline)

    return _by_peer(name, instance, limit, question)
