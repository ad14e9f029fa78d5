import Kuc.Lemmas.Numbers
/-! # Sums of weights -/
namespace Kuc
open List

variable {U V W : List Nat} {T : Nat}

theorem sum_le_of_sublist (h : U <+ W) : U.sum ≤ W.sum := by
  induction h <;> simp_all <;> omega

theorem sum_map_mul (c : Nat) (W : List Nat) : (W.map (c * ·)).sum = c * W.sum := by
  induction W <;> simp_all [Nat.mul_add]

theorem solvable_perm (h : V ~ W) : SubsetSum.Solvable ⟨V, T⟩ ↔ SubsetSum.Solvable ⟨W, T⟩ := by
  suffices ∀ {V W}, V ~ W → SubsetSum.Solvable ⟨V, T⟩ → SubsetSum.Solvable ⟨W, T⟩ from
    ⟨this h, this h.symm⟩
  rintro V W h ⟨U, hU, sum⟩
  obtain ⟨U', same, hU'⟩ := exists_perm_sublist hU h
  exact ⟨U', hU', same.sum_nat.trans sum⟩

theorem solvable_scaled_iff (c : Nat) :
    SubsetSum.Solvable ⟨W.map (c * ·), T⟩ ↔ ∃ U, U <+ W ∧ c * U.sum = T := by
  constructor
  · rintro ⟨_, scaled, sum⟩
    obtain ⟨U, hU, rfl⟩ := sublist_map_iff.1 scaled
    exact ⟨U, hU, sum_map_mul c U ▸ sum⟩
  · exact fun ⟨U, hU, sum⟩ => ⟨_, hU.map _, (sum_map_mul c U).trans sum⟩

end Kuc
