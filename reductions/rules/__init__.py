"""Which reductions does kuc know? Each has a file, with its `RULE`.

Start with `partition.py`, the shortest. `gadgets.py` has what Theorems 5.2 to 5.4 share.
"""

from reductions.rule import Rule
from reductions.rules import lemma5_1, partition, theorem5_2, theorem5_3, theorem5_4, three_sat

RULES: dict[str, Rule] = {
    module.RULE.name: module.RULE
    for module in (three_sat, partition, lemma5_1, theorem5_2, theorem5_3, theorem5_4)
}
