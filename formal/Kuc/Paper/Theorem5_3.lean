import Kuc.Lemmas.Gadget
/-!
# Theorem 5.3: the same for unit density, with α part of the input

Below T + ε the gadget decides. From there on a dummy item is packed, and either everything is
packed or the gap is at most 1/(T − 1) of the packing, which is enough as α ≥ T/(T − 1).
-/
namespace Kuc
open List

variable {T ε α C : Rat} {k d : Nat} {W : List Nat}

/-- All that the proofs use of ε = 1/T². -/
theorem epsilon5_3_small (hT : 8 ≤ T) :
    0 < epsilon5_3 T ∧ 8 * epsilon5_3 T ≤ T * epsilon5_3 T ∧ 8 * (T * epsilon5_3 T) ≤ 1 ∧
      T * (T * epsilon5_3 T) = 1 := by
  have pos : 0 < epsilon5_3 T := div_pos (by decide) (Rat.pow_pos (by grind))
  have one : T * (T * epsilon5_3 T) = 1 := by have : T ≠ 0 := by grind
                                              grind [epsilon5_3]
  have step := Rat.mul_le_mul_of_nonneg_right hT (Rat.le_of_lt pos)
  exact ⟨pos, step, one ▸ Rat.mul_le_mul_of_nonneg_right hT (by grind), one⟩

theorem eight_le_two_pow (hk : 3 ≤ k) : (8 : Rat) ≤ 2 ^ k := by
  simpa using cast_le (Nat.pow_le_pow_right (n := 2) (by decide) hk)

theorem tuned5_3 (hk : 3 ≤ k) (weights : ∀ w ∈ W, 2 ≤ w) :
    Tuned (1 - epsilon5_3 (2 ^ k)) (epsilon5_3 (2 ^ k)) (alpha5_3 (2 ^ k)) k W := by
  have hT := eight_le_two_pow hk
  have ⟨_, _, _, _⟩ := epsilon5_3_small hT
  refine ⟨‹_›, by grind, by grind, by grind, by grind, by omega, ?_, weights⟩
  rw [Rat.mul_comm (2 ^ k - 1)]
  exact Rat.div_mul_cancel (Rat.ne_of_gt (Rat.mul_pos (by grind) (by grind)))

def dummies (T ε : Rat) (d : Nat) : List Item := halving (2 * T) (2 * T) d ++ [unitItem (T + ε)]

theorem dummies_large (hε : 0 < ε) (hT : ε ≤ T) : ∀ i ∈ dummies T ε d, T + ε ≤ i.size := by
  have := @halving_size_ge (2 * T) (2 * T) d (by grind)
  grind [dummies]

theorem dummies_isInstance (hε : 0 < ε) (hT : ε ≤ T) : IsInstance (dummies T ε d) :=
  (halving_isInstance (by grind) (by grind)).append (by simp [IsInstance]; grind)

/-- The dummy items pack T or more. They leave less than T + ε, unless they are all packed. -/
theorem dummies_fill (hε : 0 < ε) (hT : ε ≤ T) (large : T + ε ≤ C) :
    let P := packing (dummies T ε d) C
    T ≤ size P ∧ (C - size P < T + ε ∨ P = dummies T ε d) := by
  have fills := halving_fills (s := 2 * T) (v := 2 * T) (by grind) d C
  obtain ⟨m, _, units, _⟩ := halving_subset (packing_sublist (halving (2 * T) (2 * T) d) C)
  have : m * (2 * T) = 0 ∨ 2 * T ≤ m * (2 * T) := by
    rcases Nat.eq_zero_or_pos m with rfl | some
    · simp
    · exact .inr (le_mul_of_one_le (cast_le some) (by grind))
  simp only [dummies, packing_append, packing]
  grind

theorem unitDensity5_3 : UnitDensity (dummies T ε d ++ gadget (1 - ε) ε k W) := by
  simp only [UnitDensity, dummies, gadget, regularItems, forall_mem_append, forall_mem_map]
  exact ⟨⟨halving_unitDensity, by simp⟩, halving_unitDensity, by simp⟩

/-- From T + ε on, everything is packed, or the gap is at most 1/(T − 1) of the packing. -/
theorem gap_small (t : Tuned (1 - ε) ε α k W) (hT : T = 2 ^ k) (small : T * ε ≤ 1)
    (covered : ∀ w ∈ W, w ≤ 2 ^ d) (large : T + ε ≤ C) :
    let I := dummies T ε d ++ gadget (1 - ε) ε k W
    I <+ packing I C ∨
      ∃ gap, C - size (packing I C) ≤ gap ∧ gap * (T - 1) ≤ size (packing I C) := by
  have := t.ε_pos; have := t.ε_lt; have := t.two_le
  have ⟨enough, left⟩ := dummies_fill (T := T) (d := d) t.ε_pos (by grind) large
  have hA := halving_isInstance (k := k) t.s_pos (Rat.le_of_lt t.s_pos)
  have hR : IsInstance (regularItems W) := t.isInstance.sublist (sublist_append_right ..)
  simp only [gadget, packing_append, size_append]
  generalize packing (dummies T ε d) C = D at *
  have := (hA.packing (C - size D)).size_nonneg
  rcases halving_fills (v := 1 - ε) t.s_pos k (C - size D) with all | ⟨_, _⟩
  case inr =>
    have := (hR.packing
      (C - size D - size (packing (halving (1 - ε) (1 - ε) k) (C - size D)))).size_nonneg
    exact .inr ⟨1, by grind⟩
  rw [all, size_halving, ← hT] at *
  have := (hR.packing (C - size D - (T - 1) * (1 - ε))).size_nonneg
  rcases left with _ | rfl
  · exact .inr ⟨2, by grind⟩
  generalize hroom : C - size (dummies T ε d) - (T - 1) * (1 - ε) = room at *
  by_cases wide : 2 ^ d ≤ room - size (packing (regularItems W) room)
  · refine .inl (((sublist_packing hR (.refl _) ?_).append_left _).append_left _)
    exact forall_mem_map.2 fun w hw => Rat.le_trans (cast_two_pow d ▸ cast_le (covered w hw)) wide
  · have := one_le_two_pow d; have := @Rat.mul_nonneg (2 ^ d - 1) T (by grind) (by grind)
    have := @size_halving (2 * T) (2 * T) d
    exact .inr ⟨2 ^ d, by grind [dummies]⟩

theorem dummies_and_gadget (t : Tuned (1 - ε) ε α k W) (small : 2 ^ k * ε ≤ 1)
    (covered : ∀ w ∈ W, w ≤ 2 ^ d) :
    let I := dummies (2 ^ k) ε d ++ gadget (1 - ε) ε k W
    IsInstance I ∧ (Robust I I α ↔ ¬ SubsetSum.Solvable ⟨W, 2 ^ k⟩) := by
  intro I
  have := t.ε_pos; have := t.ε_lt; have := t.two_le; have := t.one_lt
  have h : IsInstance I := (dummies_isInstance t.ε_pos (by grind)).append t.isInstance
  refine ⟨h, t.robust_iff h (dummies_large t.ε_pos (by grind)) (by grind) (by grind) ?_⟩
  intro C large S hS fits
  show value S ≤ α * value (packing I C)
  rw [unitDensity5_3.value_eq hS.subset, unitDensity5_3.value_eq (packing_sublist I C).subset]
  have nonneg := (h.packing C).size_nonneg
  rcases gap_small t rfl small covered large with all | ⟨gap, within, share⟩
  · exact Rat.le_trans ((h.packing C).size_le (hS.trans all)) (le_mul_of_one_le (by grind) nonneg)
  · have ratio : 1 ≤ (α - 1) * (2 ^ k - 1) := by
      have := t.α_eq; have := @Rat.mul_nonneg (2 ^ k - 1) ε (by grind) (by grind)
      exact Rat.le_of_mul_le_mul_right (c := 1 - ε) (by grind) (by grind)
    have := le_mul_of_one_le ratio nonneg
    have : gap ≤ (α - 1) * size (packing I C) :=
      Rat.le_of_mul_le_mul_right (c := 2 ^ k - 1) (by grind) (by grind)
    grind

theorem order5_3_eq (W : List Nat) (k : Nat) : order5_3 ⟨W, 2 ^ k⟩ =
    dummies (2 ^ k) (epsilon5_3 (2 ^ k)) (bits (W.max?.getD 0 - 1)) ++
      gadget (1 - epsilon5_3 (2 ^ k)) (epsilon5_3 (2 ^ k)) k (W.mergeSort (· ≥ ·)) := by
  simp [order5_3, dummies, gadget]

theorem length_order5_3 {P : SubsetSum} (normal : P.Normal) : (order5_3 P).length ≤ count5_3 P := by
  obtain ⟨W, _⟩ := P
  obtain ⟨⟨k, hk, rfl⟩, _, weights⟩ := normal
  obtain ⟨j, rfl⟩ : ∃ j, k = j + 1 := ⟨k - 1, by omega⟩
  have : bits (W.max?.getD 0 - 1) ≤ j := bits_le_of_lt <| by
    cases largest : W.max? with
    | none => exact Nat.two_pow_pos j
    | some w => have := (weights w (max?_mem largest)).2.1; simp at this ⊢; omega
  simp [order5_3, count5_3, bits_two_pow, length_halving, regularItems]; omega

theorem theorem5_3 : Theorem5_3 := by
  intro ⟨W, _⟩ normal
  have length := length_order5_3 normal
  obtain ⟨⟨k, hk, rfl⟩, _, weights⟩ := normal
  have t := tuned5_3 (W := W.mergeSort (· ≥ ·)) hk fun w hw => (weights w (mem_mergeSort.1 hw)).1
  have ⟨h, decides⟩ := dummies_and_gadget (d := bits (W.max?.getD 0 - 1)) t
    (by have := epsilon5_3_small (eight_le_two_pow hk); grind) fun w hw => by
      have := le_max?_getD_of_mem (k := 0) (mem_mergeSort.1 hw)
      have := lt_two_pow_bits (W.max?.getD 0 - 1); omega
  rw [solvable_perm (mergeSort_perm ..)] at decides
  simp only [cast_two_pow, order5_3_eq] at length ⊢
  exact ⟨h, unitDensity5_3, t.one_lt, decides, length⟩

end Kuc
