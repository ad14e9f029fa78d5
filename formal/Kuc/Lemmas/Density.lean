import Kuc.Lemmas.Packing
/-! # The density order, and why its prefixes are optimal -/
namespace Kuc
open List

variable {I S A B : List Item} {i j k : Item}

theorem denser_irrefl (i : Item) : ¬ denser i i := by grind [denser]
theorem denser_asymm (h : denser i j) : ¬ denser j i := by grind [denser]
theorem density_le_of_not_denser (h : ¬ denser i j) : i.density ≤ j.density := by grind [denser]

theorem denser_of_denser_of_not_denser (h : denser i j) (h' : ¬ denser k j) : denser i k := by
  grind [denser]

theorem denser_of_not_denser (h : ¬ denser j i) (differ : i.index ≠ j.index) : denser i j := by
  grind [denser]

theorem value_eq_density_mul (h : 0 < i.size) : i.value = i.density * i.size := by
  grind [Item.density]

theorem IsInstance.density_nonneg (h : IsInstance I) (hi : i ∈ I) : 0 ≤ i.density :=
  div_nonneg (h i hi).2 (h i hi).1

/-- An item that is neither larger nor denser is worth no more. -/
theorem IsInstance.value_le_of_not_denser (h : IsInstance I) (hi : i ∈ I) (hj : j ∈ I)
    (smaller : i.size ≤ j.size) (thinner : ¬ denser i j) : i.value ≤ j.value := by
  rw [value_eq_density_mul (h i hi).1, value_eq_density_mul (h j hj).1]
  exact mul_le_mul (density_le_of_not_denser thinner) smaller (h.density_nonneg hi)
    (Rat.le_of_lt (h i hi).1)

theorem densestFirst_perm (I : List Item) : densestFirst I ~ I := mergeSort_perm _ _

theorem densestFirst_sorted (I : List Item) : (densestFirst I).Pairwise fun i j => ¬ denser j i :=
  (pairwise_mergeSort (le := fun i j => !denser j i) (by grind [denser]) (by grind [denser]) I).imp
    (by simp)

theorem smallestFirst_perm (I : List Item) : smallestFirst I ~ I := mergeSort_perm _ _

theorem smallestFirst_sorted (I : List Item) : (smallestFirst I).Pairwise (·.size ≤ ·.size) :=
  (pairwise_mergeSort (le := fun i j : Item => i.size ≤ j.size) (by grind) (by grind) I).imp
    (by simp)

/-- At the price ρ for a unit of room, no set gains more than the items that gain. -/
theorem gain_le (ρ : Rat) (hS : S <+ A ++ B) (gains : ∀ i ∈ A, ρ * i.size ≤ i.value)
    (loses : ∀ i ∈ B, i.value ≤ ρ * i.size) : value S - ρ * size S ≤ value A - ρ * size A := by
  obtain ⟨SA, SB, rfl, hA, hB⟩ := sublist_append_iff.1 hS
  have : value SA - ρ * size SA ≤ value A - ρ * size A := by
    clear hS
    induction hA with
    | slnil => exact Rat.le_refl
    | cons _ _ ih | cons_cons _ _ ih =>
      rw [forall_mem_cons] at gains
      have := ih gains.2; simp only [size_cons, value_cons]; grind only
  have : value SB ≤ ρ * size SB := by
    clear hS this
    induction hB with
    | slnil => simp
    | cons _ _ ih => exact ih (forall_mem_cons.1 loses).2
    | cons_cons _ _ ih =>
      rw [forall_mem_cons] at loses; have := ih loses.2; rw [size_cons, value_cons]; grind only
  rw [size_append, value_append]; grind only

/-- A prefix of the density order is worth as much as any set that is no larger. -/
theorem densest_prefix_optimal (h : IsInstance (A ++ B))
    (sorted : (A ++ B).Pairwise fun i j => ¬ denser j i) (hS : S <+ A ++ B)
    (fits : size S ≤ size A) : value S ≤ value A := by
  cases B with
  | nil => simpa using h.value_le hS
  | cons b B =>
    have price (i) (hi : i ∈ A ++ b :: B) := value_eq_density_mul (h i hi).1
    have room (i) (hi : i ∈ A ++ b :: B) := Rat.le_of_lt (h i hi).1
    have ⟨_, inB, across⟩ := pairwise_append.1 sorted
    have gain := gain_le b.density hS
      (fun i hi => price i (by simp [hi]) ▸ Rat.mul_le_mul_of_nonneg_right
        (density_le_of_not_denser (across i hi b mem_cons_self)) (room i (by simp [hi])))
      (fun i hi => price i (mem_append_right _ hi) ▸ Rat.mul_le_mul_of_nonneg_right
        (density_le_of_not_denser (by grind [denser_irrefl])) (room i (mem_append_right _ hi)))
    have := Rat.mul_le_mul_of_nonneg_left fits (h.density_nonneg (i := b) (by simp))
    grind

end Kuc
