"""The `kuc prove` command that would settle what a hunt has only tested."""

from kuc.conjectures.hunt.strategies import Plan
from kuc.conjectures.provable import read_bounds
from kuc_core.errors import InputError
from kuc_core.shell import command_line
from kuc_core.user_code.loader import UserCode


def proof_command(plan: Plan) -> str | None:
    """For as many of the hunt's items as take a minute or so. None if it cannot be proved."""
    goal, (first, last) = plan.goal, plan.space.items
    if goal.maximize or goal.where is not None:
        return None
    try:
        names = {bound.name for bound in read_bounds(goal.statement, goal.orderings)}
    except InputError:
        return None
    last = min(last, 3 if "best_randomized" in names else 4)
    own = [code for name, code in goal.orderings.items() if name in names]
    if last < 1 or not all(isinstance(code, UserCode) for code in own):
        return None
    span = f"{max(first, 1)}..{last}" if max(first, 1) < last else str(last)
    words = ["kuc", "prove", str(goal.statement), "--items", span]
    words += ["--unit"] * (plan.space.values is None)
    words += ["--model", "stop"] * plan.scenario.stops + ["--all-fit"] * plan.scenario.all_fit
    return command_line([*words, *(word for code in own for word in ("--algorithm", str(code)))])
