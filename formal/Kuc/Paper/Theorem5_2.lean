import Kuc.Lemmas.Gadget
/-!
# Theorem 5.2: for any α > 1, the order is α-robust exactly if no subset reaches the target

Below T + 1 the gadget decides. From there on the dummy item is packed, and it is 1 − ε of all
value.
-/
namespace Kuc
open List

variable {α : Rat} {k : Nat} {W : List Nat}

/-- The scaled target is large enough for ε to be positive. -/
theorem scaled_target_large (hα : 1 < α) (hk : alphaBits α ≤ k) : 2 ^ k < α * (2 ^ k - 1) := by
  have := Nat.lt_of_lt_of_le (lt_two_pow_bits _) (Nat.pow_le_pow_right (by decide) hk)
  have large : α / (α - 1) < (2 ^ k : Nat) := by
    rw [← Rat.intCast_natCast, ← Rat.floor_lt_iff]; omega
  rw [Rat.div_lt_iff (by grind), cast_two_pow] at large
  grind

theorem tuned5_2 (hk : 0 < k) (large : 2 ^ k < α * (2 ^ k - 1)) (weights : ∀ w ∈ W, 2 ≤ w) :
    Tuned 1 ((α * (2 ^ k - 1) - 2 ^ k) / (α * (2 ^ k - 1) - 1)) α k W := by
  have : (2 : Rat) ≤ 2 ^ k := by simpa using cast_le (Nat.pow_le_pow_right (n := 2) (by decide) hk)
  refine ⟨div_pos (by grind) (by grind), (Rat.div_lt_iff (by grind)).2 (by grind), by decide,
    by decide, by grind, hk, ?_, weights⟩
  generalize (2 : Rat) ^ k = T at *
  have : α * (T - 1) - 1 ≠ 0 := by grind
  grind

theorem dummy_and_gadget {ε : Rat} (t : Tuned 1 ε α k W) :
    let I := { size := 2 ^ k + 1, value := (1 - ε) / ε * value (gadget 1 ε k W) } :: gadget 1 ε k W
    IsInstance I ∧ (Robust I I α ↔ ¬ SubsetSum.Solvable ⟨W, 2 ^ k⟩) := by
  intro I
  have := t.ε_pos; have := t.ε_lt; have := t.two_le
  have h : IsInstance I := .cons
    ⟨by grind,
      Rat.mul_nonneg (div_nonneg (by grind) t.ε_pos) t.isInstance.value_nonneg⟩ t.isInstance
  refine ⟨h, t.robust_iff (D := [_]) (critical := 2 ^ k + 1) h (by simp) (by grind) (by grind) ?_⟩
  intro C large
  refine RobustAt.mono (p := (1 - ε) * value I) (fun S hS _ => ?_) (by have := t.one_lt; grind) ?_
  · rw [← Rat.mul_assoc]
    exact Rat.le_trans (h.value_le hS) (le_mul_of_one_le t.unit_pays h.value_nonneg)
  · have share : (1 - ε) * value I = (1 - ε) / ε * value (gadget 1 ε k W) := by
      have : ε ≠ 0 := by grind
      simp only [I, value_cons]; grind
    have := (t.isInstance.packing (C - (2 ^ k + 1))).value_nonneg
    simp only [share, singleton_append, packing, large, if_true, value_cons]; grind

theorem theorem5_2 : Theorem5_2 := by
  rintro ⟨W, _⟩ α hα ⟨⟨j, hj, rfl⟩, _, weights⟩
  simp only [order5_2, count5_2, Nat.log2_two_pow, bits_two_pow]
  obtain ⟨e, he⟩ : ∃ e, max j (alphaBits α) = e + j := ⟨max j (alphaBits α) - j, by omega⟩
  have scale : 2 ^ (e + j) / 2 ^ j = 2 ^ e := by
    rw [Nat.pow_add, Nat.mul_div_cancel _ (Nat.two_pow_pos j)]
  rw [he, scale]
  have t := tuned5_2 (k := e + j) (W := (W.map (2 ^ e * ·)).reverse) (by omega)
    (scaled_target_large hα (by omega)) (by
      simp only [mem_reverse, forall_mem_map]
      exact fun w hw =>
        Nat.le_trans (weights w hw).1 (Nat.le_mul_of_pos_left w (Nat.two_pow_pos e)))
  have ⟨h, decides⟩ := dummy_and_gadget t
  refine ⟨h, decides.trans (not_congr ?_), by simp [length_halving, regularItems]; omega⟩
  rw [solvable_perm (reverse_perm _), solvable_scaled_iff, Nat.pow_add]
  simp only [Nat.mul_left_cancel_iff (Nat.two_pow_pos e), SubsetSum.Solvable]

end Kuc
