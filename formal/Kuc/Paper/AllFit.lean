import Kuc.Lemmas.Density
/-!
# The all-fit order is 2-robust if every item fits alone

The order packs half the value of a prefix of the density order that is everything, or overfills
the knapsack. By induction on the least dense item: if it outweighs the others it comes first, and
is that half alone. If not, then either the others all fit and are that half, or it plays no part.
-/
namespace Kuc
open List allFitOrder

theorem allFit_perm (R : List Item) : go R ~ R := by
  fun_induction go R with
  | case1 => rfl
  | case2 x before => exact (reverse_perm before).cons x
  | case3 x before _ ih => exact (perm_append_singleton ..).trans (ih.cons x)

theorem allFit_packs_half {R : List Item} {C : Rat} (h : IsInstance R)
    (alone : ∀ i ∈ R, i.size ≤ C) :
    ∃ thin dense, R = thin ++ dense ∧ (thin = [] ∨ C < size dense) ∧
      value dense ≤ 2 * value (fittingPrefix (go R) C) := by
  fun_induction go R with
  | case1 => exact ⟨[], [], by grind [fittingPrefix]⟩
  | case2 x before =>
    have := ((h.tail.perm (reverse_perm _)).fittingPrefix (C - x.size)).value_nonneg
    exact ⟨[], x :: before, by grind [fittingPrefix]⟩
  | case3 x before _ ih =>
    have same := allFit_perm before
    have hall : IsInstance (go before ++ [x]) := (h.tail.perm same).append (h.subset (by simp))
    have longer := (hall.fittingPrefix C).value_le (fittingPrefix_sublist_append (go before) [x] C)
    by_cases fits : size before ≤ C
    · rw [fittingPrefix_eq_self (h.tail.perm same) (size_perm same ▸ fits),
        value_perm same] at longer
      exact ⟨[], x :: before, by grind⟩
    · obtain ⟨thin, dense, _, _, _⟩ := ih h.tail (by grind)
      exact ⟨x :: thin, dense, by grind⟩

theorem theoremAllFit : TheoremAllFit := by
  intro I C h alone
  have reversed := (reverse_perm _).trans (densestFirst_perm I)
  have same : allFitOrder I ~ I := (allFit_perm _).trans reversed
  have stopping : RobustAt I 2 C (value (fittingPrefix (allFitOrder I) C)) := by
    refine RobustAt.perm (fun S hS fits => ?_) (densestFirst_perm I)
    obtain ⟨thin, dense, split, full, half⟩ :=
      allFit_packs_half (h.perm reversed) fun i hi => alone i (reversed.subset hi)
    have hD := h.perm (densestFirst_perm I)
    have sorted := densestFirst_sorted I
    rw [reverse_eq_iff, reverse_append] at split
    rw [split] at hD sorted hS
    have := size_perm (reverse_perm dense); have := hD.size_le hS
    have best := densest_prefix_optimal hD sorted hS (by grind)
    exact Rat.le_trans (value_perm (reverse_perm dense) ▸ best) half
  exact ⟨same, stopping, stopping.mono (by decide)
    (((h.perm same).packing C).value_le (fittingPrefix_sublist_packing ..))⟩

end Kuc
