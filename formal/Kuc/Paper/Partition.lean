import Kuc.Lemmas.SubsetSum
/-! # PARTITION to SUBSETSUM: half the total, with both sides doubled -/
namespace Kuc
open List

theorem rulePartition : RulePartition := fun _ positive =>
  ⟨forall_mem_map.2 fun w hw => Nat.mul_pos (by decide) (positive w hw), solvable_scaled_iff 2,
    length_map _⟩

end Kuc
