import Kuc.Paper.Theorem5_3
/-!
# Theorem 5.4: an α-robust order exists exactly if no subset reaches the target

Auxiliary items fill m units of 1 − ε exactly, so for m ≤ T/2 a robust order must pack more than
m − 1 there. That settles the first item that matters. A regular item w fails at w + 1 units, and a
smaller auxiliary item at the size of the largest. So the largest comes first, and by induction the
order packs only auxiliary items at T. In a yes-instance that is too little.
-/
namespace Kuc
open List

variable {ε spare : Rat} {k : Nat} {W : List Nat} {order S rest : List Item}

/-- At each whole number m of units up to `most`, the order packs more than m − 1. -/
def FillsUnits (ε : Rat) (order : List Item) (most : Nat) : Prop :=
  ∀ m : Nat, 0 < m → m ≤ most → m - 1 < size (packing order (m * (1 - ε)))

/-- What the induction keeps of the weights. -/
def Awkward (most w : Nat) : Prop := 2 ≤ w ∧ w < most ∧ ∀ k, w + 2 ≤ 2 ^ k ∨ 2 ^ k + 2 ≤ w

/-- 2^k units, without the item of that size, are not filled beyond 2^k − 1. -/
theorem short_without_largest (hε : 0 < ε) (hε' : ε < 1) (hS : S <+ gadget (1 - ε) ε k W)
    (fits : size S ≤ 2 ^ k * (1 - ε)) : size S ≤ 2 ^ k - 1 := by
  obtain ⟨m, U, hm, _, total, _⟩ := gadget_subset hS
  have := Rat.mul_nonneg (Rat.natCast_nonneg (a := m)) (Rat.le_of_lt hε)
  have units : m + U.sum < 2 ^ k := by
    rcases Nat.eq_zero_or_pos U.sum with _ | some
    · omega
    · have := Rat.mul_pos (Rat.natCast_pos.2 some) hε
      rw [← Rat.natCast_lt_natCast, Rat.natCast_add, cast_two_pow]
      exact Rat.lt_of_mul_lt_mul_right (c := 1 - ε) (by grind) (by grind)
  have := cast_succ_le units
  rw [Rat.natCast_add, cast_two_pow] at this; grind

/-- A regular item that comes first is alone at w + 1 units. -/
theorem regular_first_fails {w most : Nat} (hε : 0 < ε) (small : (w + 1) * ε ≤ 1) (hw : 0 < w)
    (within : w < most) (large : ∀ i ∈ rest, 1 - ε ≤ i.size) :
    ¬ FillsUnits ε (unitItem w :: rest) most := fun fills => by
  have := fills (w + 1) (by omega) within
  have := Rat.mul_pos (Rat.natCast_pos.2 hw) hε
  have := packing_eq_nil (order := rest) (C := (w + 1) * (1 - ε) - w) (by grind)
  simp only [Rat.natCast_add] at *
  grind [packing]

/-- If another item that fits comes before the largest auxiliary one, that one's size is not
filled. -/
theorem smaller_first_fails {x : Item} {most : Nat} (hε : 0 < ε) (hε' : ε < 1)
    (h : IsInstance (x :: rest)) (same : x :: rest ~ gadget (1 - ε) ε (k + 1) W)
    (smaller : x.size < 2 ^ k * (1 - ε)) (within : 2 ^ k ≤ most) :
    ¬ FillsUnits ε (x :: rest) most := fun fills => by
  have filled := fills (2 ^ k) (Nat.two_pow_pos k) within
  rw [cast_two_pow] at filled
  have fits := packing_fits (x :: rest) (C := 2 ^ k * (1 - ε)) (by have := h.head; grind)
  obtain ⟨S, packed, hS⟩ := exists_perm_sublist (packing_sublist (x :: rest) (2 ^ k * (1 - ε))) same
  rw [← size_perm packed] at filled fits
  rcases sublist_cons_iff.1 hS with hS | ⟨S, rfl, _⟩
  · have := short_without_largest hε hε' hS fits; grind
  · have hS := (h.packing _).perm packed
    have : x ∈ _ := packed.symm.subset (by simp [packing, Rat.le_of_lt smaller])
    have := hS.tail.size_le_of_mem (i := x) (by grind)
    have := h.head; grind

theorem FillsUnits.behind_large {x : Item} {most fewer : Nat}
    (fills : FillsUnits ε (x :: rest) most) (hε : ε < 1) (le : fewer ≤ most)
    (large : fewer * (1 - ε) < x.size) : FillsUnits ε rest fewer := by
  intro m pos hm
  have := fills m pos (by omega)
  have := Rat.mul_le_mul_of_nonneg_right (c := 1 - ε) (cast_le hm) (by grind)
  grind [packing]

/-- An order that fills the units packs no more than the auxiliary items into 2^k units and a
bit. -/
theorem packs_only_auxiliary {half : Nat} (hε : 0 < ε) (hε' : ε < 1) (small : half * ε ≤ 1)
    (spare_lt : spare < 1) (h : IsInstance order) (same : order ~ gadget (1 - ε) ε k W)
    (awkward : ∀ w ∈ W, Awkward half w) (hk : 2 ^ k ≤ 2 * half) (spare_nonneg : 0 ≤ spare)
    (fills : FillsUnits ε order (min (2 ^ k - 1) half)) :
    size (packing order (2 ^ k * (1 - ε) + spare)) ≤ (2 ^ k - 1) * (1 - ε) := by
  induction order generalizing k W with
  | nil => exact Rat.mul_nonneg (by have := one_le_two_pow k; grind) (by grind)
  | cons x rest ih =>
    have units {m : Nat} (hm : m < 2 ^ k) : m * (1 - ε) < 2 ^ k * (1 - ε) :=
      Rat.mul_lt_mul_of_pos_right (cast_two_pow k ▸ Rat.natCast_lt_natCast.2 hm) (by grind)
    rcases mem_append.1 (same.subset mem_cons_self) with hx | hx
    · obtain ⟨j, hj, rfl⟩ := mem_halving.1 hx
      obtain rfl : k = j + 1 := Classical.byContradiction fun _ => by
        obtain ⟨k, rfl⟩ : ∃ i, k = i + 1 := ⟨k - 1, by omega⟩
        have := Rat.natCast_lt_natCast.2
          (Nat.pow_lt_pow_right (a := 2) (m := j) (n := k) (by decide) (by omega))
        exact smaller_first_fails hε hε' h same
          (Rat.mul_lt_mul_of_pos_right (by simpa using this) (by grind)) (by omega) fills
      have below : min (2 ^ j - 1) half < 2 ^ j := by have := Nat.two_pow_pos j; omega
      have := ih h.tail (k := j) same.cons_inv awkward (by omega) <|
        fills.behind_large hε' (by omega)
        (Rat.mul_lt_mul_of_pos_right (cast_two_pow j ▸ Rat.natCast_lt_natCast.2 below) (by grind))
      have := h.head.1
      have room : 2 ^ (j + 1) * (1 - ε) + spare - 2 ^ j * (1 - ε) = 2 ^ j * (1 - ε) + spare := by
        grind only
      rw [packing, if_pos (by grind only), room, size_cons]; grind only
    · obtain ⟨w, hw, rfl⟩ := mem_map.1 hx
      have ⟨_, within, far⟩ := awkward w hw
      rcases far k with near | far
      · refine absurd fills (regular_first_fails hε ?_ (by omega) (by omega) fun i hi => ?_)
        · exact Rat.le_trans (Rat.mul_le_mul_of_nonneg_right (cast_succ_le within) (by grind)) small
        · rcases mem_append.1 (same.subset (mem_cons_of_mem _ hi)) with hi | hi
          · exact halving_size_ge (by grind) i hi
          · have := regular_size_ge (fun w hw => (awkward w hw).1) i hi; grind
      · have large := cast_two_pow k ▸ cast_succ_le (m := 2 ^ k) (n := w) (by omega)
        have := @Rat.mul_pos (2 ^ k) ε (by have := one_le_two_pow k; grind) hε
        have := units (m := min (2 ^ k - 1) half) (by have := Nat.two_pow_pos k; omega)
        have others : rest ~ gadget (1 - ε) ε k (W.erase w) :=
          (same.trans ((((perm_cons_erase hw).map _).append_left _).trans perm_middle)).cons_inv
        have := ih h.tail others (fun v hv => awkward v (mem_of_mem_erase hv)) hk
          (fills.behind_large hε' (Nat.le_refl _) (by grind))
        grind [packing]

/-- For m ≤ T/2 units, m − 1 is too little. -/
theorem fillsUnits_of_robust {half : Nat} (hk : 3 ≤ k) (hhalf : 2 ^ k = 2 * half)
    (hε : ε = epsilon5_3 (2 ^ k)) (t : Tuned (1 - ε) ε (alpha5_3 (2 ^ k)) k W)
    (robust : ∀ C ≤ 2 ^ k,
      RobustAt (gadget (1 - ε) ε k W) (alpha5_3 (2 ^ k)) C (size (packing order C))) :
    FillsUnits ε order half := by
  intro m pos hm
  obtain ⟨S, hS, exact⟩ := halving_reaches (s := 1 - ε) (v := 1 - ε) k (m := m) (by omega)
  have hT := eight_le_two_pow hk
  have ⟨_, _, _, _⟩ := hε ▸ epsilon5_3_small hT
  have few : 2 * (m : Rat) ≤ 2 ^ k := by simpa using cast_le (m := 2 * m) (n := 2 ^ k) (by omega)
  have := Rat.mul_nonneg (Rat.natCast_nonneg (a := m)) (Rat.le_of_lt t.ε_pos)
  have pays := robust (m * (1 - ε)) (by grind) S (hS.trans (sublist_append_left ..)) (by grind)
  rw [halving_unitDensity.value_eq hS.subset, exact] at pays
  have α_eq := t.α_eq; have := t.one_lt; have one := cast_le pos
  generalize (2 : Rat) ^ k = T at *; generalize alpha5_3 T = α at *
  have too_little : α * (m - 1) < m * (1 - ε) := by
    have := @Rat.mul_nonneg (T - 2 * m) (T * ε) (by grind) (by grind)
    have := @Rat.mul_nonneg (m * ε) ((T - 1) * ε) (by grind) (by grind)
    refine Rat.lt_of_mul_lt_mul_right (c := (T - 1) * (1 - ε)) ?_ (by grind)
    rw [Rat.mul_comm α, Rat.mul_assoc, α_eq]; clear α_eq; grind
  exact Rat.lt_of_mul_lt_mul_left (c := α) (by grind) (by grind)

theorem no_robust_order {d half : Nat} {G : List Item} (hk : 3 ≤ k) (hhalf : 2 ^ k = 2 * half)
    (hε : ε = epsilon5_3 (2 ^ k)) (awkward : ∀ w ∈ W, Awkward half w)
    (hG : G = gadget (1 - ε) ε k W)
    (yes : SubsetSum.Solvable ⟨W, 2 ^ k⟩) :
    ¬ Robust (dummies (2 ^ k) ε d ++ G) order (alpha5_3 (2 ^ k)) := by
  intro ⟨same, robust⟩
  have t := hε ▸ tuned5_3 hk fun w hw => (awkward w hw).1
  have hT := eight_le_two_pow hk
  have ⟨_, _, _, _⟩ := hε ▸ epsilon5_3_small hT
  have twice : (2 : Rat) ^ k = 2 * half := by simpa using congrArg (Nat.cast (R := Rat)) hhalf
  subst hG
  have h :=
    ((dummies_isInstance (T := 2 ^ k) (d := d) t.ε_pos (by grind)).append t.isInstance).perm same
  -- Up to T, the dummy items play no part.
  let small := order.filter (·.size ≤ 2 ^ k)
  have others : small ~ gadget (1 - ε) ε k W := by
    refine (same.filter _).trans (.of_eq ?_)
    rw [filter_append, filter_eq_nil_iff.2, filter_eq_self.2, nil_append]
    · refine forall_mem_append.2 ⟨fun i hi => ?_, forall_mem_map.2 fun w hw => ?_⟩
      · have := (halving_isInstance t.s_pos (Rat.le_of_lt t.s_pos)).size_le_of_mem hi
        rw [size_halving] at this; grind
      · exact decide_eq_true (cast_two_pow k ▸ cast_le (by have := (awkward w hw).2.1; omega))
    · intro i hi; have := dummies_large t.ε_pos (by grind) i hi; grind
  have serves (C) (hC : C ≤ 2 ^ k) :
      RobustAt (gadget (1 - ε) ε k W) (alpha5_3 (2 ^ k)) C (size (packing small C)) := by
    rw [packing_filter_fitting h hC,
      ← unitDensity5_3.value_eq ((packing_sublist order C).subset.trans same.subset)]
    exact fun S hS => robust C S (hS.trans (sublist_append_right ..))
  have fills := fillsUnits_of_robust hk hhalf hε t serves
  have little := packs_only_auxiliary (half := half) (spare := 2 ^ k * ε) t.ε_pos t.ε_lt
    (by have := congrArg (· * ε) twice; grind only) (by grind)
    (h.sublist filter_sublist) others awkward (by omega) (by grind)
    fun m pos hm => fills m pos (by omega)
  rw [show 2 ^ k * (1 - ε) + 2 ^ k * ε = 2 ^ k by grind] at little
  exact t.not_robustAt_of_solvable yes
    ((serves _ Rat.le_refl).mono (by have := t.one_lt; grind) little)

theorem theorem5_4 : Theorem5_4 := by
  refine fun P normal => ⟨?_, fun no => ⟨_, (theorem5_3 P normal).2.2.2.1.2 no⟩⟩
  obtain ⟨W, _⟩ := P
  obtain ⟨⟨k, hk, rfl⟩, _, weights⟩ := normal
  intro ⟨order, robust⟩ yes
  rw [order5_3_eq, cast_two_pow] at robust
  have half : 2 ^ k = 2 * 2 ^ (k - 1) := by rw [← Nat.pow_succ']; congr 1; omega
  refine no_robust_order hk half rfl (fun w hw => ?_) rfl
    ((solvable_perm (mergeSort_perm ..)).2 yes) robust
  have ⟨large, small, far⟩ := weights w (mem_mergeSort.1 hw)
  exact ⟨large, by simp at small; omega, far⟩

end Kuc
