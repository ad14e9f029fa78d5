import Kuc.Lemmas.SubsetSum
/-!
# Lemma 5.1: the normal form of SUBSETSUM

A multiple of 6 is even and no power of two. The two new weights lie strictly between a quarter and
a half of the new target, and all the others together are below a quarter: so a solution needs both.
-/
namespace Kuc
open List

def FarFromPowers (w : Nat) : Prop := ∀ k, w + 2 ≤ 2 ^ k ∨ 2 ^ k + 2 ≤ w

theorem six_mul_farFromPowers {w : Nat} (h : 0 < w) : FarFromPowers (6 * w) := by
  intro k
  have : 2 ^ k = 1 ∨ 2 ^ k % 6 = 2 ∨ 2 ^ k % 6 = 4 := by induction k <;> omega
  omega

theorem farFromPowers_of_between {w j : Nat} (above : 2 ^ j + 2 ≤ w) (below : w + 2 ≤ 2 ^ (j + 1)) :
    FarFromPowers w := by
  intro k
  have := @Nat.pow_le_pow_right 2 (by decide) k j
  have := @Nat.pow_le_pow_right 2 (by decide) (j + 1) k
  omega

/-- The construction for 0 < T ≤ W, where 2^j is a quarter of the new target. -/
theorem padded_correct {W : List Nat} {T j u : Nat} (positive : Positive W) (hT : 0 < T)
    (within : T ≤ W.sum) (quarter : 6 * (T + W.sum) ≤ 2 ^ j) (hu : u = (2 ^ (j + 2) - 6 * T) / 2) :
    let Q : SubsetSum := ⟨W.map (6 * ·) ++ [u, u], 2 ^ (j + 2)⟩
    Q.Normal ∧ (Q.Solvable ↔ SubsetSum.Solvable ⟨W, T⟩) := by
  have : j ≠ 0 := by rintro rfl; omega
  have : 2 ^ (j + 2) = 4 * 2 ^ j := by rw [Nat.pow_add]; omega
  refine ⟨⟨⟨j + 2, by omega, rfl⟩, by simp [sum_map_mul]; omega, ?_⟩, ?_, ?_⟩
  · simp only [forall_mem_append, forall_mem_map, forall_mem_cons, and_self_left]
    refine ⟨fun w hw => ?_, ⟨by omega, by omega, ?_⟩, by simp⟩
    · have := positive w hw
      have : w ≤ W.sum := by simpa using sum_le_of_sublist (singleton_sublist.2 hw)
      exact ⟨by omega, by omega, six_mul_farFromPowers (positive w hw)⟩
    · exact farFromPowers_of_between (j := j) (by omega) (by omega)
  · rintro ⟨_, chosen, sum⟩
    obtain ⟨_, new, rfl, old, hnew⟩ := sublist_append_iff.1 chosen
    obtain ⟨U, hU, rfl⟩ := sublist_map_iff.1 old
    have := sum_le_of_sublist hU
    have : new.sum = 0 ∨ new.sum = u ∨ new.sum = u + u := by
      obtain ⟨n, _, rfl⟩ := (sublist_replicate_iff (m := 2)).1 hnew
      obtain rfl | rfl | rfl : n = 0 ∨ n = 1 ∨ n = 2 := by omega
      all_goals simp
    exact ⟨U, hU, by simp [sum_map_mul] at sum ⊢; omega⟩
  · rintro ⟨U, hU, sum⟩
    exact ⟨U.map (6 * ·) ++ [u, u], (hU.map _).append_right _,
      by simp [sum_map_mul] at sum ⊢; omega⟩

theorem fixed_yes_normal : SubsetSum.Normal ⟨[6, 12, 14], 32⟩ := by
  refine ⟨⟨5, by decide⟩, by decide, ?_⟩
  simp only [forall_mem_cons]
  exact ⟨⟨by decide, by decide, six_mul_farFromPowers (w := 1) (by decide)⟩,
    ⟨by decide, by decide, six_mul_farFromPowers (w := 2) (by decide)⟩,
    ⟨by decide, by decide, farFromPowers_of_between (j := 3) (by decide) (by decide)⟩, by simp⟩

theorem fixed_no_normal : SubsetSum.Normal ⟨[6, 6, 6], 16⟩ :=
  ⟨⟨4, by decide⟩, by decide,
    by simpa [FarFromPowers] using six_mul_farFromPowers (w := 1) (by decide)⟩

theorem fixed_no_unsolvable : ¬ SubsetSum.Solvable ⟨[6, 6, 6], 16⟩ := fun yes => by
  obtain ⟨U, _, _⟩ := (solvable_scaled_iff (W := [1, 1, 1]) 6).1 yes
  omega

theorem lemma5_1 : Lemma5_1 := by
  intro ⟨W, T⟩ positive
  simp only [normalForm, count5_1]
  split
  · exact ⟨fixed_yes_normal, iff_of_true ⟨_, .refl _, rfl⟩ ⟨[], nil_sublist _, by simp [*]⟩,
      Nat.le_max_right ..⟩
  split
  · refine ⟨fixed_no_normal, iff_of_false fixed_no_unsolvable ?_, Nat.le_max_right ..⟩
    intro ⟨U, hU, sum⟩
    have := sum_le_of_sublist hU; grind
  · have := lt_two_pow_bits (6 * (T + W.sum) - 1)
    have correct := padded_correct (W := W) (T := T) (j := bits (6 * (T + W.sum) - 1)) positive
      (by omega) (by omega) (by omega) rfl
    exact ⟨correct.1, correct.2, by simp; omega⟩

end Kuc
