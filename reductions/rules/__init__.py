"""The built-in rules, one to a file."""

from reductions.rule import Rule
from reductions.rules import lemma5_1, partition, theorem5_2, theorem5_3, theorem5_4, three_sat

RULES: dict[str, Rule] = {
    module.RULE.name: module.RULE
    for module in (three_sat, partition, lemma5_1, theorem5_2, theorem5_3, theorem5_4)
}
