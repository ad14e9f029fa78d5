import Kuc.Claims
import Kuc.Lemmas.Numbers
/-! # Comparing a ratio with a bound, which may have √5 in it -/
namespace Kuc

theorem signedSquare_lt {x y : Rat} (lt : x < y) : signedSquare x < signedSquare y := by
  have := @Rat.mul_pos (y - x) (y + x); have := @Rat.mul_pos (y - x) (-(y + x))
  have := @Rat.mul_pos (-x) (-x); have := @Rat.mul_nonneg y y
  grind [signedSquare]

namespace Bound
variable {bound : Bound} {strict : Bool} {α β worth packed : Rat}

theorem below_of_lt (h : bound.below strict α) (lt : α < β) (strict' : Bool) :
    bound.below strict' β := by
  cases bound with
  | infinity => contradiction
  | number a b => have := @signedSquare_lt (α - a) (β - a) (by grind); grind [below]

theorem below_of_le (h : bound.below strict α) (le : α ≤ β) : bound.below strict β := by
  by_cases same : α = β
  · exact same ▸ h
  · exact below_of_lt h (by grind) strict

theorem le_of_not_below (above : ¬ bound.below true α) (below : bound.below false β) : α ≤ β :=
  Rat.not_lt.1 fun lt => above (below_of_lt below lt true)

/-- The ratio worth/packed shows that a factor reaches the bound. -/
def isReachedBy (bound : Bound) (strict : Bool) (worth packed : Rat) : Bool :=
  0 < worth ∧ (packed = 0 ∨ 0 < packed ∧ bound.below strict (worth / packed))

theorem below_of_isReachedBy (h : bound.isReachedBy strict worth packed) (le : worth ≤ α * packed) :
    bound.below strict α := by
  obtain ⟨_, rfl | ⟨pos, below⟩⟩ := of_decide_eq_true h
  · grind
  · refine below_of_le below (Rat.not_lt.1 fun lt => ?_)
    have := (Rat.lt_div_iff pos).1 lt; grind

theorem le_mul_of_not_isReachedBy (h : ¬ bound.isReachedBy true worth packed) (nonneg : 0 ≤ packed)
    (below : bound.below false α) (hα : 0 ≤ α) : worth ≤ α * packed := by
  have := Rat.mul_nonneg hα nonneg
  refine Rat.not_lt.1 fun lt => h (decide_eq_true ⟨by grind, ?_⟩)
  by_cases zero : packed = 0
  · exact .inl zero
  · exact .inr ⟨by grind, below_of_lt below ((Rat.lt_div_iff (by grind)).2 lt) true⟩

end Bound
end Kuc
