import Kuc.Checker.Facts
import Kuc.Reading.Document
/-!
# Contradictions among facts

A sum of products of facts, each with a positive multiplier, is positive if one of the products is.
So it cannot be the zero polynomial. For a root, a multiplier is a power of the root's polynomial,
which is positive just above the root, times one that is positive on the root's whole interval.
-/
namespace Kuc
open List

def inAlpha : List Rat → Polynomial
  | [] => []
  | a :: higher => (a, []) :: (inAlpha higher).times (1, [0])

theorem at_inAlpha {x : Nat → Rat} (p : List Rat) : (inAlpha p).at x = valueAt (x 0) p := by
  induction p <;> simp_all [inAlpha, valueAt, Polynomial.at_times]

theorem floorOn_le {low x high : Rat} (nonneg : 0 ≤ low) (above : low ≤ x) (below : x ≤ high)
    (p : List Rat) : floorOn low high p ≤ valueAt x p := by
  suffices ∃ up down, valueAt x p = up + down ∧
      (0 ≤ valueAt low (p.map (max · 0)) ∧ valueAt low (p.map (max · 0)) ≤ up) ∧
      valueAt high (p.map (min · 0)) ≤ down ∧ down ≤ 0 by
    unfold floorOn; grind only
  induction p with
  | nil => exact ⟨0, 0, by simp [valueAt, Rat.add_zero]⟩
  | cons a p ih =>
    obtain ⟨up, down, sum, ⟨least, rises⟩, falls, most⟩ := ih
    have := Rat.mul_nonneg nonneg least
    have := mul_le_mul above rises nonneg least
    have := mul_le_mul below (Rat.neg_le_neg falls) (by grind) (by grind)
    have := @Rat.mul_nonneg x (-down) (by grind) (by grind)
    refine ⟨max a 0 + x * up, min a 0 + x * down, ?_⟩
    simp only [valueAt, map_cons, foldr_cons] at *
    rw [sum]; grind

def Consequence.ofPositive {c : Constant} (p : List Rat) (pos : ∀ α, c.Admits α → 0 < valueAt α p) :
    Consequence c :=
  ⟨⟨true, inAlpha p⟩, [], fun point _ => by
    have := pos _ point.admitted
    rw [Fact.Holds, at_inAlpha]; exact ⟨Rat.le_of_lt this, fun _ => this⟩⟩

/-- The quotient, if p leaves no remainder. Both have no zero at their end. -/
def exactQuotient? (m p : List Rat) : Option (List Rat) := do
  guard (p.length ≤ m.length)
  let divisor := p.reverse
  let mut (quotient, rest) := ([], m.reverse)
  for _ in range (m.length - p.length + 1) do
    let times := rest.headD 0 / divisor.headD 1
    quotient := times :: quotient
    rest := (rest.mapIdx fun k a => a - times * divisor.getD k 0).tail
  if rest.all (· = 0) then quotient else none

def checkMultiplier (m : List Rat) : (c : Constant) → Check (Consequence c)
  | .number α => do
    let ⟨pos⟩ ← require (0 < valueAt α m) "a multiplier is not positive"
    pure (.constant true _ ⟨Rat.le_of_lt pos, fun _ => pos⟩)
  | .root p low high => do
    let mut (rest, powers) := (trimmed m, 0)
    for _ in m do
      let some quotient := exactQuotient? rest p | break
      (rest, powers) := (quotient, powers + 1)
    let quotient := rest
    let ⟨nonneg, pos⟩ ← require (0 ≤ low ∧ 0 < floorOn low high quotient)
      "a multiplier is not positive"
    let first := Consequence.ofPositive quotient fun α admitted => by
      have := floorOn_le nonneg admitted.1 admitted.2.1 quotient; grind only
    pure (Nat.repeat (·.mul (.ofPositive p fun _ admitted => admitted.2.2)) powers first)

/-- Reduced facts that cannot all hold. -/
abbrev Contradiction (c : Constant) := { needs // ∀ point : Point c, ¬ AllHold point needs }

def checkContradiction {c : Constant} (facts : Array (Consequence c)) (json : Json) :
    Check (Contradiction c) := do
  let summands ← json.listOf fun summand => do
    let #[multiplier, factors] ← summand.entries | invalid "this is not [multiplier, facts]"
    let multiplier ← checkMultiplier (← multiplier.listOf Json.rational) c
    pure ((← factors.listOf (Json.indexInto facts)).foldl .mul multiplier)
  let all := summands.foldl .add (Consequence.constant false 0 ⟨Rat.le_refl, nofun⟩)
  let ⟨strict⟩ ← require all.fact.strict "no summand is strict"
  let ⟨zero⟩ ← require (all.fact.sum.collected = []) "its summands do not cancel"
  pure ⟨all.needs, fun point known => by
    have pos := (all.follows point known).2 strict
    rw [← Polynomial.at_collected, zero] at pos
    exact Rat.lt_irrefl pos⟩

end Kuc
