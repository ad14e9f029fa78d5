import Kuc.Statements
/-!
# Products and casts

`grind` decides linear facts, and treats a product as an unknown. These lemmas give it products.
-/
namespace Kuc

theorem mul_le_mul {a b c d : Rat} (hab : a ≤ b) (hcd : c ≤ d) (ha : 0 ≤ a) (hc : 0 ≤ c) :
    a * c ≤ b * d :=
  Rat.le_trans (Rat.mul_le_mul_of_nonneg_right hab hc)
    (Rat.mul_le_mul_of_nonneg_left hcd (Rat.le_trans ha hab))

theorem le_mul_of_one_le {α x : Rat} (hα : 1 ≤ α) (hx : 0 ≤ x) : x ≤ α * x := by
  simpa using Rat.mul_le_mul_of_nonneg_right hα hx

theorem div_pos {a b : Rat} (ha : 0 < a) (hb : 0 < b) : 0 < a / b :=
  (Rat.lt_div_iff hb).2 (by simpa)

theorem div_nonneg {a b : Rat} (ha : 0 ≤ a) (hb : 0 < b) : 0 ≤ a / b :=
  Rat.mul_nonneg ha (Rat.le_of_lt (Rat.inv_pos.2 hb))

theorem cast_le {m n : Nat} (h : m ≤ n) : (m : Rat) ≤ n := Rat.natCast_le_natCast.2 h

theorem cast_succ_le {m n : Nat} (h : m < n) : (m : Rat) + 1 ≤ n := by
  simpa using cast_le (m := m + 1) h

/-- Whole numbers that differ, differ by 1. -/
theorem cast_le_of_lt_succ {m n : Nat} (h : (m : Rat) < n + 1) : (m : Rat) ≤ n := by
  by_cases hmn : m ≤ n
  · exact cast_le hmn
  · have := cast_succ_le (Nat.lt_of_not_le hmn); grind

theorem cast_two_pow (k : Nat) : ((2 ^ k : Nat) : Rat) = 2 ^ k := by simp

theorem one_le_two_pow (k : Nat) : (1 : Rat) ≤ 2 ^ k := by
  simpa using cast_le (Nat.one_le_two_pow (n := k))

theorem lt_two_pow_bits (n : Nat) : n < 2 ^ bits n := by
  unfold bits; split
  · omega
  · exact Nat.lt_log2_self

theorem bits_le_of_lt {n k : Nat} (h : n < 2 ^ k) : bits n ≤ k := by
  unfold bits; split
  · omega
  · exact (Nat.log2_lt ‹_›).2 h

theorem bits_two_pow (k : Nat) : bits (2 ^ k) = k + 1 := by simp [bits]

end Kuc
