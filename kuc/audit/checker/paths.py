"""The cases for an algorithm: the comparisons that it makes, and the order that it then returns.

The steps *are* the algorithm, as a decision tree. Nothing here ties them to a function's code.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from .algebra import ALPHA, Fact, denied, fact, larger
from .cases import Case, Proof, Setting, Signs
from .reading import Json, listed, only, pick, require, whole
from .work import tick


def check_algorithm(setting: Setting, proof: Proof) -> int:
    defeats = list(_defeats(setting))
    lemmas = [_hypotheses(stated, proof, defeats) for stated in proof.lemmas]

    def cases_of(step: Json, known: frozenset[Fact], _: Signs) -> list[Case]:
        if "asks" not in step:
            _returns(only(step, "returns", "lemma", "reasons"), known, setting.n, lemmas, proof)
            return []
        asked = fact(*pick(proof.facts, only(step, "asks", "yes", "no")["asks"]))
        # Otherwise each α in the range of a root could have an algorithm of its own.
        require(all(ALPHA not in term for term, _ in asked[0]), "an algorithm asks about alpha")
        return [(step["yes"], [asked], ()), (step["no"], [denied(asked)], ())]

    return proof.close([], cases_of)


def _defeats(setting: Setting) -> Iterator[frozenset[Fact]]:
    """If the order 0, 1, 2, … is beaten, all facts of one of these sets hold.

    Say it packs P at a capacity where the rival S fits. Each misfit, with what was packed before
    it, exceeds that capacity; P, S and any item that must fit alone do not.
    """
    n = setting.n
    alone = [1 << k for k in range(n)] if setting.all_fit else []
    for packed, rival in product(range(2**n), repeat=2):
        tick()
        is_prefix = packed & (packed + 1) == 0
        if rival & ~packed and (is_prefix or not setting.stops):
            shares = [packed >> k & 1 for k in range(n)]
            misfits = [(packed % (1 << k)) | 1 << k for k in range(n) if not shares[k]]
            tried = misfits[:1] if setting.stops else misfits
            sizes = (larger(m, part) for m in tried for part in (packed, rival, *alone))
            yield frozenset([*sizes, *setting.beating(rival, shares)])


def _hypotheses(lemma: Json, proof: Proof, defeats: list[frozenset[Fact]]) -> list[Fact]:
    """Where these hold, each defeat is absurd, so the order 0, 1, 2, … meets the bound."""
    only(lemma, "hypotheses", "contradictions")
    hypotheses = [fact(*pick(proof.facts, k)) for k in listed(lemma["hypotheses"])]
    needs = [pick(proof.absurd, k).difference(hypotheses) for k in listed(lemma["contradictions"])]
    for facts in defeats:
        tick()
        require(any(need <= facts for need in needs), "a lemma leaves out a way to beat its order")
    return hypotheses


def _returns(
    step: Json, known: frozenset[Fact], n: int, lemmas: list[list[Fact]], proof: Proof
) -> None:
    """With the items renamed to their places in the order, to deny a hypothesis is absurd."""
    order = tuple(map(whole, listed(step["returns"])))
    require(sorted(order) == list(range(n)), "an algorithm returns no order")
    renamed = {_renamed(each, order) for each in known}
    hypotheses, reasons = pick(lemmas, step["lemma"]), listed(step["reasons"])
    require(len(reasons) == len(hypotheses), "a lemma lacks a reason for each hypothesis")
    for hypothesis, reason in zip(hypotheses, reasons):
        needed = pick(proof.absurd, reason)
        require(needed - renamed <= {denied(hypothesis)}, "a hypothesis does not follow")


@lru_cache(2**16)
def _renamed(known: Fact, order: tuple[int, ...]) -> Fact:
    def place(k: int) -> int:
        return k if k == ALPHA else 2 * order.index(k // 2) + k % 2

    terms, strict = known
    return fact(tuple((tuple(map(place, unknowns)), factor) for unknowns, factor in terms), strict)
