"""What MkDocs needs in order to build the site from pages that also read well on their own."""

import html
import re

from latex2mathml.converter import convert

_LABELLED_FENCE = re.compile(r"^(```\w+) .+$", re.MULTILINE)
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_markdown(markdown, **_):
    """A label such as `from=PATH` after a block's language is for the tests."""
    return _LABELLED_FENCE.sub(r"\1", markdown)


def on_page_content(content, **_):
    """Browsers draw MathML themselves, so formulas need no script and no font."""

    def mathml(formula):
        display = "block" if formula[1] == "div" else "inline"
        return convert(html.unescape(formula[2]), display=display)

    return _FORMULA.sub(mathml, content)
