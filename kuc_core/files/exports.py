"""LaTeX tables and Graphviz DOT."""

from typing import TYPE_CHECKING

from kuc_core.errors import InputError
from kuc_core.files.latex_tables import inline_number, tabular
from kuc_core.files.latex_text import latex_text
from kuc_core.instance import Instance
from kuc_core.packing import MeanPacking, Witness, labelled
from kuc_core.policies import Tree, node_text
from kuc_core.summary import name_listing, printable

if TYPE_CHECKING:
    from networkx import DiGraph, Graph


def to_latex(thing: object) -> str:
    """An instance or a witness as a `tabular` that needs no package."""
    if isinstance(thing, Instance):
        rows = zip(thing.names, thing.exact_sizes, thing.exact_values)
        body = [
            (latex_text(name), inline_number(size), inline_number(value))
            for name, size, value in rows
        ]
        return tabular(("item", "size", "value"), body)
    if not isinstance(thing, Witness):
        raise InputError("only an instance, a witness or an explanation can be written as LaTeX")
    packings = labelled({"policy": thing.policy, "optimum": thing.optimum})
    return tabular(
        (f"capacity {inline_number(thing.capacity)}", "size", "value", "items"),
        [
            (
                k.replace("*", "").replace("sqrt(5)", r"$\sqrt{5}$"),  # in a probability
                inline_number(p.size),
                inline_number(p.value),
                "" if isinstance(p, MeanPacking) else latex_text(name_listing(p.names, None)),
            )
            for k, p in packings
        ],
    )


def tree_graph(instance: Instance, tree: Tree) -> "DiGraph":
    """A `tree` for `instance` as a networkx graph whose nodes and edges have a `label`.

    >>> from kuc import Decision
    >>> graph = tree_graph(Instance([2, 3]), Tree(Decision(1, Decision(0), Decision(0))))
    >>> sorted({label for _, _, label in graph.edges(data="label")})
    ['fits', 'misses']
    """
    import networkx

    graph = networkx.DiGraph()
    stack = [(tree.root, -1, "")]
    while stack:
        node, parent, outcome = stack.pop()
        number = len(graph)
        if node is None:
            graph.add_node(number, label="stop")
        else:
            graph.add_node(number, label=node_text(instance, node))
            stack += [(node.misses, number, "misses"), (node.fits, number, "fits")]
        if parent >= 0:
            graph.add_edge(parent, number, label=outcome)
    return graph


def to_dot(graph: "Graph") -> str:
    """A networkx `graph` in DOT, using the `label` of nodes and edges where there is one.

    >>> from kuc import rule_graph
    >>> to_dot(rule_graph()).split()[0]
    'digraph'
    """

    def label(text: object) -> str:
        escaped = (
            printable(str(text)).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        )
        return f' [label="{escaped}"];'

    numbers = {node: number for number, node in enumerate(graph)}
    nodes = [f"  n{numbers[n]}{label(data.get('label', n))}" for n, data in graph.nodes(data=True)]
    edges = [
        f"  n{numbers[a]} -> n{numbers[b]}{label(data['label']) if 'label' in data else ';'}"
        for a, b, data in graph.edges(data=True)
    ]
    return "\n".join(["digraph {", *nodes, *edges, "}", ""])
