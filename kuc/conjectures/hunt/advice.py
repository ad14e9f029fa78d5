"""The `kuc prove` command that would settle what a hunt has only tested."""

from kuc.conjectures.hunt.strategies import HuntPlan
from kuc.conjectures.provable import read_claims, read_condition, require_over_class
from kuc_core.errors import InputError
from kuc_core.shell import command_line
from kuc_core.user_code.loader import UserCode


def proof_command(plan: HuntPlan) -> str | None:
    """For as many of the hunt's items as take a minute or so. None if it cannot be proved."""
    goal, (first, last) = plan.goal, plan.space.items
    if goal.maximize:
        return None
    try:
        read_condition(goal)
        claims = read_claims(goal, max(last, 1))
        require_over_class(goal, claims, plan.setting)
    except InputError:
        return None
    quick_items = min(claim.quick_items for claim in claims)
    first, last = max(first, 1), min(last, quick_items)
    names = {quantity.name for quantity in goal.quantities}
    own = [code for name, code in goal.orderings.items() if name in names]
    if last < 1 or not all(isinstance(code, UserCode) for code in own):
        return None
    span = f"{first}..{last}" if first < last else str(last)
    words = ["kuc", "prove", str(goal.statement), "--items", span, *plan.setting.flags()]
    words += [] if goal.where is None else ["--where", str(goal.where)]
    return command_line([*words, *(word for code in own for word in ("--algorithm", str(code)))])
