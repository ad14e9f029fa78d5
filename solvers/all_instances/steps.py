"""The steps of a proof by cases. The checker's `cases.py` says what each must satisfy."""

from typing import NamedTuple, TypeAlias

from kuc_core.policies import Policy
from kuc_core.surd import Exact
from solvers.all_instances.polynomials import Contradiction, Fact


class Empty(NamedTuple):
    """No instance is in this case."""

    contradiction: Contradiction


class Beaten(NamedTuple):
    """The policy must be beaten: by one of these rivals, against these shares of the items."""

    policy: Policy
    cases: tuple[tuple[int, tuple[Exact, ...], "Step"], ...]


class Fork(NamedTuple):
    """The algorithm asks whether a fact holds."""

    fact: Fact
    yes: "Step"
    no: "Step"


class Compared(NamedTuple):
    """Two sets of items: the first is smaller, larger or (if there is a third step) as large."""

    outcomes: tuple["Step", ...]


class Lemma(NamedTuple):
    """Under the hypotheses, the shape is robust: each way to beat it is absurd."""

    shape: Policy
    hypotheses: tuple[Fact, ...]
    contradictions: tuple[Contradiction, ...]


class Returns(NamedTuple):
    """The algorithm returns the lemma's shape, whose item k stands for `order[k]`.

    To deny a hypothesis of the lemma is contradictory.
    """

    order: tuple[int, ...]
    lemma: Lemma
    reasons: tuple[Contradiction, ...]


class Pending(NamedTuple):
    """The proof of this case is a chunk of its own."""

    number: int


Step: TypeAlias = Empty | Beaten | Fork | Compared | Returns | Pending
