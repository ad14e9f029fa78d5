"""The `kuc prove` command that would settle what a hunt has only tested."""

from kuc.conjectures.hunt.strategies import HuntPlan
from kuc.conjectures.provable import read_bounds
from kuc_core.errors import InputError
from kuc_core.shell import command_line
from kuc_core.user_code.loader import UserCode


def proof_command(plan: HuntPlan) -> str | None:
    """For as many of the hunt's items as take a minute or so. None if it cannot be proved."""
    goal, (first, last) = plan.goal, plan.space.items
    if goal.maximize or goal.where is not None:
        return None
    try:
        bounds = read_bounds(goal)
    except InputError:
        return None
    quick_items = min(bound.quantity.method.quick_items for bound in bounds)
    first, last = max(first, 1), min(last, quick_items)
    names = {bound.quantity.name for bound in bounds}
    own = [code for name, code in goal.orderings.items() if name in names]
    if last < 1 or not all(isinstance(code, UserCode) for code in own):
        return None
    span = f"{first}..{last}" if first < last else str(last)
    words = ["kuc", "prove", str(goal.statement), "--items", span, *plan.setting.flags()]
    return command_line([*words, *(word for code in own for word in ("--algorithm", str(code)))])
