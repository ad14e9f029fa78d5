import Kuc.Lemmas.Trees
/-!
# Theorem 4.3: no policy guarantees less than φ for unit density

The paper's four cases, on rational sizes. With p below φ, items 3 and 4 add up to p² < p + 1, which
does the work of the paper's ε.
-/
namespace Kuc
open List

theorem golden_no_robust_tree {p α : Rat} (low : 3 / 2 < p) (high : belowPhiTimes p 1)
    (hα : α < p) :
    ¬ SomeTreeIsRobust (goldenInstance p) α := by
  have below : 0 < p + 1 - p * p := by grind [belowPhiTimes]
  have : p < 2 := by have := @Rat.mul_nonneg (p - 2) (p + 1); grind
  have := @Rat.mul_pos (2 - p) (2 - p) (by grind) (by grind)
  have := Rat.mul_pos below (b := p - 1) (by grind)
  have := @Rat.mul_pos p (p - 1) (by grind) (by grind)
  have := @Rat.mul_pos (p - 1) (2 - p) (by grind) (by grind)
  have by_rival (x : Rat) (sizes : List Rat)
      (sub : sizes <+ [1, 1, 2 * (p - 1), 1 + (p - 1) ^ 2, p])
      (total : Rat) (sum : size (sizes.map unitItem) = total ∧ value (sizes.map unitItem) = total)
      (h : 1 ≤ x ∧ x ≤ total ∧ total < x + 1 ∧ p * x ≤ total) :
      Punished (goldenInstance p) α (unitItem x) := by
    have := Rat.mul_lt_mul_of_pos_right hα (c := x) (by grind)
    refine ⟨_, sub.map unitItem, ?_⟩
    simp only [sum, goldenInstance, forall_mem_map, forall_mem_cons, unitItem]
    grind
  refine no_robust_tree (by simp [goldenInstance]) ?_
  have first := by_rival 1 [p] (by simp) p (by simp; grind) (by grind)
  simp only [goldenInstance, forall_mem_map, forall_mem_cons]
  refine ⟨first, first, ?_, ?_, ?_, by simp⟩
  · exact by_rival _ [1, 1] (by simp) 2 (by simp; grind) (by grind)
  · exact by_rival _ [1, 2 * (p - 1)] (by simp) (2 * p - 1) (by simp; grind) (by grind)
  · exact by_rival _ [2 * (p - 1), 1 + (p - 1) ^ 2] (.cons _ (.cons _ (by simp))) (p * p)
      (by simp; grind) (by grind)

/-- Between a rational below φ and φ there is another. -/
theorem exists_nearer_phi {α : Rat} (below : belowPhiTimes α 1) :
    ∃ p > 3 / 2, belowPhiTimes p 1 ∧ α < p := by
  by_cases α ≤ 3 / 2
  · exact ⟨8 / 5, by grind [belowPhiTimes]⟩
  · have : α < 2 := by have := @Rat.mul_nonneg (α - 2) (α + 1); grind [belowPhiTimes]
    obtain ⟨d, hd⟩ : ∃ d, 4 * d = α + 1 - α * α := ⟨(α + 1 - α * α) / 4, by grind⟩
    have := @Rat.mul_pos α (α - 1) (by grind) (by grind)
    have := @Rat.mul_pos d (5 - 2 * α - d) (by grind [belowPhiTimes]) (by grind)
    exact ⟨α + d, by grind [belowPhiTimes]⟩

theorem theorem4_3 : Theorem4_3 := by
  refine ⟨fun p low high α => golden_no_robust_tree low high, fun α below => ?_⟩
  obtain ⟨p, low, high, hα⟩ := exists_nearer_phi below
  refine ⟨goldenInstance p, ?_, by simp [goldenInstance, UnitDensity],
    golden_no_robust_tree low high hα⟩
  have := @Rat.pow_pos (p - 1) 2 (by grind)
  simp only [IsInstance, goldenInstance, forall_mem_map, forall_mem_cons, unitItem]
  grind

end Kuc
