"""The restricted SUBSETSUM of Lemma 5.1."""

from kuc_core.numbers import brief
from kuc_core.sources import SubsetSum


def normality_faults(problem: SubsetSum) -> list[str]:
    """The conditions of Lemma 5.1 that `problem` fails; none for a normal instance.

    >>> normality_faults(SubsetSum([6, 12, 14], 32)), normality_faults(SubsetSum([6, 9, 6], 16))[0]
    ([], 'property 2: weight 9 is outside [2, T/2)')
    """
    target, faults = problem.target, []
    if target < 8 or target.bit_count() != 1:
        faults.append(f"property 1: the target {brief(target)} is not a power of two of at least 8")
    if outside := [w for w in problem.weights if not 4 <= 2 * w < target]:
        faults.append(f"property 2: weight {brief(outside[0])} is outside [2, T/2)")
    if near := [w for w in problem.weights if any((w + d).bit_count() == 1 for d in (-1, 0, 1))]:
        faults.append(f"property 3: weight {brief(near[0])} is within 1 of a power of two")
    if target > sum(problem.weights):
        faults.append("the target is above the total weight")
    return faults
