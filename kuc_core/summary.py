"""How a result reads: a verdict, then lines and tables, as plain text or HTML."""

import html
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from kuc_core.spelling import for_stdout

_HIDDEN = ("Cc", "Cs", "Zl", "Zp")
_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def html(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            opening = f'<{tag} style="text-align:left">'
            return "<tr>" + "".join(f"{opening}{markup(c)}</{tag}>" for c in cells) + "</tr>"

        return f"<table>{row('th', self.header)}{''.join(row('td', r) for r in self.rows)}</table>"


@dataclass(frozen=True)
class Summary:
    headline: str
    details: Sequence[str | Table] = ()

    def text(self) -> str:
        lines = [printable(self.headline)]
        for part in self.details:
            lines += _aligned(part) if isinstance(part, Table) else [printable(part)]
        return "\n".join(lines)

    def html(self) -> str:
        body = [
            part.html()
            if isinstance(part, Table)
            else f'<p style="white-space:pre-wrap;margin:.2em 0">{markup(part)}</p>'
            for part in self.details
        ]
        # The two classes stop MathJax, in notebooks, from reading $x$ in a name as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="overflow-wrap:anywhere">'
            f"<p><strong>{markup(self.headline)}</strong></p>{''.join(body)}</div>"
        )


class _Printer(Protocol):
    def text(self, text: str, /) -> None: ...


class Presentable:
    """Gives anything with a `summary` its text form and its form in Jupyter."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def __str__(self) -> str:
        return for_stdout(self.summary().text())

    def _repr_html_(self) -> str:
        return self.summary().html()

    def _repr_pretty_(self, printer: _Printer, cycle: bool) -> None:
        printer.text(str(self))


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in _HIDDEN or c in _DIRECTION_MARKS else c
        for c in text
    )


def markup(text: str) -> str:
    """`text` as inert HTML. A dollar gets its own element, which formula renderers do not cross."""
    return html.escape(printable(text)).replace("$", "<span>$</span>")


def listing(words: Sequence[str], most: int = 40) -> str:
    """A comma-separated list, cut short if it is long."""
    if len(words) > most:
        return f"{', '.join(words[:most])}, … ({len(words):,} in all)"
    return ", ".join(words) or "(none)"


def name_listing(names: Sequence[str], most: int | None = 40) -> str:
    """Item names, quoted where `--order` would need them to be."""
    words = ['"{}"'.format(n.replace('"', '""')) if "," in n or n[:1] == '"' else n for n in names]
    return listing(words, len(words) if most is None else most)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _aligned(table: Table) -> list[str]:
    rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [min(max(map(len, column)), 60) for column in zip(*rows)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
