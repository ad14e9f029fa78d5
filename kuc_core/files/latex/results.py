"""An instance or a witness as a LaTeX table."""

from kuc_core.errors import InputError
from kuc_core.files.latex.escaping import latex_text
from kuc_core.files.latex.tabular import inline_number, tabular
from kuc_core.instance import Instance
from kuc_core.packing import MeanPacking, Witness, labelled
from kuc_core.set_instance import SetInstance
from kuc_core.summary import name_listing


def as_tabular(thing: object) -> str:
    """An instance or a witness as a `tabular` that needs no package."""
    if isinstance(thing, Instance):
        rows = zip(thing.names, thing.exact_sizes, thing.exact_values)
        body = [
            (latex_text(name), inline_number(size), inline_number(value))
            for name, size, value in rows
        ]
        return tabular(("item", "size", "value"), body)
    if isinstance(thing, SetInstance):
        sets = [
            (latex_text(name_listing(names, None)), inline_number(size), inline_number(value))
            for names, size, value in thing.set_rows()
        ]
        return tabular(("set", "size", "value"), sets)
    if not isinstance(thing, Witness):
        raise InputError("only an instance, a witness, an explanation or a curve can be LaTeX")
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
