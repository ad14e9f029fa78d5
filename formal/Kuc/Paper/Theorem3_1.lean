import Kuc.Lemmas.Density
/-!
# Theorem 3.1: MGREEDY packs half the optimum

The greedy prefix and the first misfit together overfill the knapsack with the densest items. So
they are worth the optimum or more, and MGREEDY takes the better of the two.
-/
namespace Kuc
open List

/-- The density order of the items that fit is a prefix P that fits, and perhaps a misfit s. -/
theorem mgreedy_cases (I : List Item) {C : Rat} (hC : 0 ≤ C) :
    let D := densestFirst (I.filter (·.size ≤ C))
    ∃ P, size P ≤ C ∧ (D = P ∧ mgreedy I C = P ∨ ∃ s rest, D = P ++ s :: rest ∧
      C < size P + s.size ∧ mgreedy I C = if value P ≥ s.value then P else [s]) := by
  intro D
  obtain ⟨rest, split, misfit⟩ := fittingPrefix_split D C
  refine ⟨fittingPrefix D C, fittingPrefix_fits D hC, ?_⟩
  have dropped : D.drop (fittingPrefix D C).length = rest := by
    conv => lhs; arg 2; rw [split]
    simp
  simp only [mgreedy]
  rw [dropped]
  cases rest with
  | nil => exact .inl ⟨by simpa using split, rfl⟩
  | cons s rest => exact .inr ⟨s, rest, split, by simpa using misfit, rfl⟩

theorem mgreedy_is_packing (I : List Item) {C : Rat} (hC : 0 ≤ C) :
    (∃ S, S <+ I ∧ S ~ mgreedy I C) ∧ size (mgreedy I C) ≤ C := by
  have same := densestFirst_perm (I.filter (·.size ≤ C))
  have ⟨chosen, fits⟩ :
      mgreedy I C <+ densestFirst (I.filter (·.size ≤ C)) ∧ size (mgreedy I C) ≤ C := by
    obtain ⟨P, _, _ | ⟨s, rest, split, _, result⟩⟩ := mgreedy_cases I hC
    · grind
    · have : s ∈ I.filter (·.size ≤ C) := same.subset (by simp [split])
      rw [result, split]; split
      · exact ⟨by simp, ‹_›⟩
      · exact ⟨by simp, by grind⟩
  obtain ⟨S, hS, sub⟩ := exists_perm_sublist chosen same
  exact ⟨⟨S, sub.trans filter_sublist, hS⟩, fits⟩

theorem mgreedy_robustAt {I : List Item} (h : IsInstance I) {C : Rat} (hC : 0 ≤ C) :
    RobustAt I 2 C (value (mgreedy I C)) := by
  have same := densestFirst_perm (I.filter (·.size ≤ C))
  have sorted := densestFirst_sorted (I.filter (·.size ≤ C))
  have hD := (h.sublist filter_sublist).perm same
  refine fun S hS fits => RobustAt.perm ?_ same S (h.sublist_filter_fitting hS fits) fits
  intro S hS fits
  obtain ⟨P, _, _ | ⟨s, rest, split, _, _⟩⟩ := mgreedy_cases I hC
  · have := hD.value_le hS; have := hD.value_nonneg; grind
  · rw [split, append_cons] at hD sorted hS
    have := densest_prefix_optimal hD sorted hS (by grind)
    grind

theorem theorem3_1 : Theorem3_1 := fun I _ h hC =>
  ⟨(mgreedy_is_packing I hC).1, (mgreedy_is_packing I hC).2, mgreedy_robustAt h hC⟩

end Kuc
