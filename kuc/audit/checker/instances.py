"""That a bound holds on all instances of n items.

A *step* shows that no counterexample satisfies the facts known at that point. The checker derives
the cases of every step itself, so none can be left out. Sets of items are bit masks.
"""

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import product

from .algebra import Alpha, Fact, contradictory, denied, fact, read_fact
from .factors import is_of_kind
from .policies import policy_in
from .problem import Problem
from .reading import Json, Real, listed, number, only, pick, require, whole
from .sources import EVERY_CAPACITY
from .work import tick

_MOST_ITEMS = 10  # the checker lists 4^n pairs of sets


def check_instances(claim: Json, evidence: Json) -> list[str]:
    only(claim, "kind", "unit", "all_fit", "model", "bounds")
    is_plain = type(claim["unit"]) is type(claim["all_fit"]) is bool and claim["model"] in (
        "discard",
        "stop",
    )
    require(is_plain and claim["bounds"], "the instances or the bounds are not stated")
    texts, lines = [], []
    for bound, proof in zip(listed(claim["bounds"]), listed(evidence), strict=True):
        only(bound, "quantity", "items", "relation", "constant")
        quantity, relation, constant = bound["quantity"], bound["relation"], bound["constant"]
        n, alpha = whole(bound["items"], 1), Alpha(constant)
        is_known = re.fullmatch(
            r"best_(universal|adaptive|probing|randomized)|factor\(\w+\)", quantity
        )
        require(is_known and n <= _MOST_ITEMS, "the quantity is unknown, or has too many items")
        # Every quantity is at least 1. Only an upper bound that allows 1 needs the cases.
        is_sensible = {">=": alpha.high <= 1, ">": alpha.high < 1, "<=": alpha.low >= 1}
        require(
            (is_sensible | {"<": alpha.low > 1 and not alpha.polynomial})[relation],
            "the bound fails at 1",
        )
        if "<" in relation:
            steps = _Cases(claim, n, quantity, relation == "<", alpha, proof).check()
            lines.append(f"{quantity}, {n} items: {steps:,} steps close every case")
        if alpha.polynomial:
            constant = f"the root near {float(alpha.low):.9f} of the polynomial with coefficients"
            constant += f" {alpha.polynomial}, lowest first,"
        texts.append(f"{quantity} {relation} {constant} for {n} item{'s' * (n > 1)}")
        if quantity.startswith("factor"):
            lines.append(
                f"trusted: that the recorded comparisons and orders are those of {quantity[7:-1]}"
            )
    where = ["unit density"] * claim["unit"] + ["every item fits alone"] * claim["all_fit"]
    where += ["a misfit stops"] * (claim["model"] == "stop")
    return [
        f"on all instances{''.join(f' ({w})' for w in where)}: {'; '.join(texts)}",
        *dict.fromkeys(lines),
    ]


@cache
def _larger(big: int, small: int) -> Fact:
    signs = [(big >> k & 1) - (small >> k & 1) for k in range((big | small).bit_length())]
    return fact(tuple(((2 * k,), sign) for k, sign in enumerate(signs)), True)


class _Cases:
    def __init__(
        self, claim: Json, n: int, quantity: str, ties: bool, alpha: Alpha, proof: Json
    ) -> None:
        """With `ties`, a ratio equal to alpha is a counterexample too."""
        self.n, self.ties, self.kind = (
            n,
            ties,
            quantity.partition("best_")[2] if quantity[0] == "b" else None,
        )
        self.unit, self.all_fit, self.model = claim["unit"], claim["all_fit"], claim["model"]
        only(proof, "facts", "contradictions", "lemmas", "steps")
        self.facts = list(map(read_fact, listed(proof["facts"])))
        self.absurd = [
            contradictory(each, self.facts, alpha) for each in listed(proof["contradictions"])
        ]
        self.lemmas = [self._lemma(stated) for stated in listed(proof["lemmas"])]
        self.steps = listed(proof["steps"])
        self.pairs = [(a, b) for b in range(1, 2**n) for a in range(1, b) if not a & b]

    def check(self) -> int:
        """From the last step on. A best policy does not mind the items' order: they are sorted."""
        ascending = [denied(_larger(1 << k, 2 << k)) for k in range(self.n - 1) if self.kind]
        open_cases, done = [(len(self.steps) - 1, frozenset(ascending), tuple[int, ...]())], 0
        while open_cases:
            index, known, signs = open_cases.pop()
            tick(0, f"{(done := done + 1):,} of {len(self.steps):,} steps")
            for later, facts, more in self._cases(self.steps[index], known, signs):
                require(whole(later) < index, "a step rests on a later one")
                open_cases.append((whole(later), known.union(facts), signs + more))
        return done

    def _cases(
        self, step: Json, known: frozenset[Fact], signs: tuple[int, ...]
    ) -> Iterator[tuple[Json, list[Fact], tuple[int, ...]]]:
        if "empty" in step:
            require(
                pick(self.absurd, step["empty"]) <= known, "a contradiction uses an unknown fact"
            )
        elif self.kind is None and "asks" in step:
            asked = fact(*pick(self.facts, step["asks"]))
            yield from ((step["yes"], [asked], ()), (step["no"], [denied(asked)], ()))
        elif self.kind is None:
            self._returns(step, known)
        elif len(signs) < len(self.pairs):
            # Ties can be left out: after a small move of the sizes, each old capacity has a new one
            # where the same sets fit. With unit density that may lose a ratio equal to alpha.
            a, b = self.pairs[len(signs)]
            outcomes = [([_larger(b, a)], (-1,)), ([_larger(a, b)], (1,))]
            outcomes += [([denied(_larger(a, b)), denied(_larger(b, a))], (0,))] * (
                self.ties and self.unit
            )
            for later, outcome in zip(listed(step["compared"]), outcomes, strict=True):
                yield later, *outcome
        else:
            yield from self._beaten(step, dict(zip(self.pairs, signs)))

    def _beating(self, rival: int, shares: list[Real]) -> list[Fact]:
        """The rival is worth over alpha times these shares of the items; or as much, and not 0."""
        values = [(2 * k,) if self.unit else (2 * k, 2 * k + 1) for k in range(self.n)]
        worth = tuple((value, rival >> k & 1) for k, value in enumerate(values))
        packed = tuple(((-1, *value), -share) for value, share in zip(values, shares, strict=True))
        return [fact(worth + packed, not self.ties), *[fact(worth, True)] * self.ties]

    def _beaten(
        self, step: Json, signs: dict[tuple[int, int], int]
    ) -> Iterator[tuple[Json, list[Fact], tuple[int, ...]]]:
        """A counterexample beats every policy, so also this one, at the size of some set."""

        def fits(part: int, capacity: int) -> bool:
            a, b = part & ~capacity, capacity & ~part
            return a == 0 or (b != 0 and (signs[a, b] if a < b else -signs[b, a]) <= 0)

        items = [{"name": str(k + 1), "size": 1, "value": 1} for k in range(self.n)]
        policy = policy_in(step["policy"], Problem({"items": items}, EVERY_CAPACITY))
        require(is_of_kind(policy, str(self.kind)), "a case uses a policy of another kind")
        cases = [
            (whole(m), list(map(number, listed(shares))), later)
            for m, shares, later in map(listed, listed(step["beaten"]))
        ]
        for capacity in range(2**self.n):
            tick()
            if self.all_fit and not all(fits(1 << k, capacity) for k in range(self.n)):
                continue
            packings = list(_packings(step["policy"], partial(fits, capacity=capacity), self.model))
            shares = [sum(p for p, packed in packings if packed >> k & 1) for k in range(self.n)]
            # A larger rival, against smaller shares, wins whenever this one does.
            covering = [m for m, own, _ in cases if all(x <= y for x, y in zip(own, shares))]
            covering.append(
                sum(1 << k for k, share in enumerate(shares) if share == 1)
            )  # ratio ≤ 1
            rivals = (rival for rival in range(2**self.n) if fits(rival, capacity))
            require(
                all(any(not rival & ~m for m in covering) for rival in rivals),
                "a way to beat a policy is left out",
            )
        earlier: list[Fact] = []
        for rival, shares, later in cases:
            yield later, [*earlier, *(facts := self._beating(rival, shares))], ()
            earlier += [denied(facts[0])] * (not self.ties)  # take the first case that holds

    def _lemma(self, stated: Json) -> list[Fact]:
        """Hypotheses under which the order 0, 1, 2, … is robust.

        If it packs P where S fits, then P, S and any item that must fit alone are all smaller than
        each misfit together with what was packed before it.
        """
        hypotheses = [fact(*pick(self.facts, k)) for k in listed(stated["hypotheses"])]
        needs = [
            pick(self.absurd, k).difference(hypotheses) for k in listed(stated["contradictions"])
        ]
        for facts in self._defeats():
            tick()
            require(
                any(need <= facts for need in needs), "a lemma leaves out a way to beat its order"
            )
        return hypotheses

    @cache  # noqa: B019
    def _defeats(self) -> list[frozenset[Fact]]:
        n, found = self.n, []
        for packed, rival in product(range(2**n), repeat=2):
            tick()
            misfits = [packed & (1 << k) - 1 | 1 << k for k in range(n) if not packed >> k & 1]
            is_prefix = not packed & packed + 1
            if rival & ~packed and (is_prefix or self.model == "discard"):
                inside = [packed, rival, *[1 << k for k in range(n)] * self.all_fit]
                tried = misfits if self.model == "discard" else misfits[:1]
                shares = [packed >> k & 1 for k in range(n)]
                found.append(
                    frozenset(
                        [
                            *(_larger(m, part) for m in tried for part in inside),
                            *self._beating(rival, shares),
                        ]
                    )
                )
        return found

    def _returns(self, step: Json, known: frozenset[Fact]) -> None:
        """With the items renamed to their places in the order, the lemma's hypotheses follow."""
        order = tuple(map(whole, listed(step["returns"])))
        require(sorted(order) == list(range(self.n)), "an algorithm returns no order")
        renamed = {_renamed(each, order) for each in known}
        for hypothesis, reason in zip(
            pick(self.lemmas, step["lemma"]), listed(step["reasons"]), strict=True
        ):
            require(
                pick(self.absurd, reason) - renamed <= {denied(hypothesis)},
                "a hypothesis does not follow",
            )


@cache
def _renamed(known: Fact, order: tuple[int, ...]) -> Fact:
    def place(k: int) -> int:
        return k if k < 0 else 2 * order.index(k // 2) + k % 2

    return fact(
        tuple((tuple(map(place, unknowns)), factor) for unknowns, factor in known[0]), known[1]
    )


def _packings(policy: Json, fits: Json, model: str) -> Iterator[tuple[Real, int]]:
    """(probability, packed set), where `fits` says which sets fit. Items are named 1, 2, …."""
    if "tree" in policy:
        node, packed = policy["tree"], 0
        while node is not None:
            grown = packed | 1 << int(node.get("probe") or node["item"]) - 1
            is_try, is_in = "item" in node, fits(grown)
            packed = grown if is_try and is_in else packed
            node = node["fits"] if is_in else None if is_try and model == "stop" else node["misses"]
        yield 1, packed
        return
    for entry in policy.get("mix") or [{"probability": 1, "order": policy["order"]}]:
        packed = 0
        for name in entry["order"]:
            if fits(grown := packed | 1 << int(name) - 1):
                packed = grown
            elif model == "stop":
                break
        yield number(entry["probability"]), packed
