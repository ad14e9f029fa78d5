"""One small grammar for numbers and conjectures. Text is parsed, never run as code."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from kuc_core.caps import MAX_NESTING, MAX_TOKENS
from kuc_core.errors import InputError, quoted

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z_][A-Za-z_0-9]*|φ)"
    r"|(?P<sign>\*\*|<=|>=|==|!=|[-+*/^()<>,=≤≥≠−×])"
)
_SPACE = re.compile(r"\s*")
_SPELLINGS = {"**": "^", "≤": "<=", "≥": ">=", "≠": "!=", "=": "==", "−": "-", "×": "*", "φ": "phi"}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


@dataclass(frozen=True)
class Node:
    """A piece of an expression.

    `kind` is number, name, call, negate, power, arithmetic, compare, not, and, or. Chains such
    as a + b − c are flat: `signs` holds the operators between `operands`.
    """

    kind: str
    text: str
    column: int
    operands: tuple["Node", ...] = ()
    signs: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    start: int
    end: int


def _tokens(text: str) -> list[_Token]:
    found: list[_Token] = []
    at = 0
    while True:
        space = _SPACE.match(text, at)
        at = space.end() if space else at
        if at == len(text):
            return [*found, _Token("end", "", at, at)]
        match = _TOKEN.match(text, at)
        if match is None:
            raise InputError(f"unexpected {quoted(text[at])} at column {at + 1}")
        if len(found) == MAX_TOKENS:
            raise InputError(f"the expression has more than {MAX_TOKENS:,} parts, the limit")
        word = _SPELLINGS.get(match[0], match[0])
        kind = "sign" if word in ("and", "or", "not") else str(match.lastgroup)
        found.append(_Token(kind, word, at, match.end()))
        at = match.end()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _tokens(text)
        self.at = 0
        self.depth = 0

    def take(self, *signs: str) -> str:
        token = self.tokens[self.at]
        if token.kind == "sign" and token.text in signs:
            self.at += 1
            return token.text
        return ""

    def unexpected(self, wanted: str) -> InputError:
        token = self.tokens[self.at]
        seen = "the end" if token.kind == "end" else quoted(token.text)
        return InputError(f"expected {wanted} but found {seen} at column {token.start + 1}")

    def node(self, kind: str, first: int, *operands: Node, signs: tuple[str, ...] = ()) -> Node:
        start = self.tokens[first].start
        return Node(
            kind, self.text[start : self.tokens[self.at - 1].end], start + 1, operands, signs
        )

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"the expression nests more than {MAX_NESTING} deep, the limit")
        node = rule()
        self.depth -= 1
        return node

    def chain(self, kind: str, signs: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        first, operands, between = self.at, [operand()], []
        while sign := self.take(*signs):
            between.append(sign)
            operands.append(operand())
        return self.node(kind, first, *operands, signs=tuple(between)) if between else operands[0]

    def disjunction(self) -> Node:
        return self.chain("or", ("or",), self.conjunction)

    def conjunction(self) -> Node:
        return self.chain("and", ("and",), self.negation)

    def negation(self) -> Node:
        first = self.at
        if self.take("not"):
            return self.node("not", first, self.nested(self.negation))
        return self.chain("compare", COMPARISONS, self.sum)

    def sum(self) -> Node:
        return self.chain("arithmetic", ("+", "-"), self.product)

    def product(self) -> Node:
        return self.chain("arithmetic", ("*", "/"), self.signed)

    def signed(self) -> Node:
        first = self.at
        if sign := self.take("+", "-"):
            operand = self.nested(self.signed)
            return self.node("negate", first, operand) if sign == "-" else operand
        base = self.atom()
        return self.node("power", first, base, self.nested(self.signed)) if self.take("^") else base

    def atom(self) -> Node:
        token = self.tokens[self.at]
        if self.take("("):
            inside = self.nested(self.disjunction)
            self.close()
            return inside
        if token.kind not in ("number", "name"):
            raise self.unexpected("a number")
        self.at += 1
        if token.kind == "name" and self.take("("):
            first, arguments = self.at - 2, [self.nested(self.disjunction)]
            while self.take(","):
                arguments.append(self.nested(self.disjunction))
            self.close()
            return self.node("call", first, *arguments, signs=(token.text,))
        return Node(token.kind, token.text, token.start + 1)

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected("')'")


def parse(text: str) -> Node:
    """The syntax tree of `text`; errors give the column."""
    parser = _Parser(text)
    tree = parser.disjunction()
    if parser.tokens[parser.at].kind != "end":
        raise parser.unexpected("an operator")
    return tree
