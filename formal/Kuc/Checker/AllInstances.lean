import Kuc.Checker.Rankings
/-! # Claims about all instances: from the proof's lists to its root, and from there to the claim -/
namespace Kuc
open List

def childrenOf (step : Json) : Check (List Nat) := do
  if (step.member? "compared").isSome then step.read "compared" (Json.listOf Json.natural)
  else (·.getD []) <$> step.read? "beaten" (Json.listOf fun entry => do
    (← entryAt (← entry.entries) 2).natural)

/-- Children have lower indices, and no step is reached twice. -/
def checkIsTree (steps : Array Json) : Check Unit := do
  let mut reached := (Array.replicate steps.size false).setIfInBounds (steps.size - 1) true
  for k in (range steps.size).reverse do
    unless reached[k]! do continue
    for child in ← inside s!"step {k}" (childrenOf steps[k]!) do
      if k ≤ child ∨ reached[child]! then invalid "the steps are no tree"
      reached := reached.set! child true

namespace OrderBound
variable (b : OrderBound)

def risingSizes : List Fact :=
  (range (b.items - 1)).map fun k => ⟨false, [(1, [2 * (k + 1) + 1]), (-1, [2 * k + 1])]⟩

def disjointPairs : List (Nat × Nat) :=
  (range (2 ^ b.items)).flatMap fun Y => ((range Y).filter fun X => 0 < X ∧ X &&& Y = 0).map (·, Y)

variable {b}

theorem exists_point {α : Rat} {size value : Nat → Rat} (h : b.Counterexample α size value)
    (admitted : b.constant.Admits α) (nonneg : 0 ≤ α) :
    ∃ point : Point b.constant, point.x 0 = α ∧ point.size = size ∧ b.value point = value := by
  let x (u : Nat) :=
    if u = 0 then α else if u % 2 = 1 then size (u / 2) else value (u / 2 - 1) / size (u / 2 - 1)
  have sizes (k) : x (2 * k + 1) = size k := by simp [x, show (2 * k + 1) / 2 = k by omega]
  have densities (k) : x (2 * k + 2) = value k / size k := by simp [x]
  refine ⟨⟨x, admitted, fun u => ?_, fun u odd => ?_⟩, rfl, funext sizes, funext fun k => ?_⟩
  · simp only [x]; repeat' split
    · exact nonneg
    · exact Rat.le_of_lt (h.positive _).1
    · exact div_nonneg (h.positive _).2 (h.positive _).1
  · simpa [x, odd, show u ≠ 0 by omega] using (h.positive _).1
  · have := (h.positive k).1
    simp only [OrderBound.value, valueUnknowns]; split
    · simp [sizes, h.unit ‹_›]
    · simp only [product_cons, product_nil, sizes, densities]; grind only

theorem holds_of_impossible (hα : b.IsAboveOne)
    (impossible : b.Impossible (learn b.risingSizes [])) : b.Holds :=
  Classical.byContradiction fun fails => by
  obtain ⟨α, size, value, admitted, counter⟩ := exists_counterexample fails
  obtain ⟨size, value, counter, generic⟩ :
      ∃ size value, b.Counterexample α size value ∧ (¬ b.hasTies → b.IsGeneric size) := by
    by_cases ties : b.hasTies
    · exact ⟨size, value, counter, absurd ties⟩
    · obtain ⟨size, value, counter, generic⟩ := counter.generic ties
      exact ⟨size, value, counter, fun _ => generic⟩
  obtain ⟨point, rfl, rfl, rfl⟩ :=
    exists_point counter admitted (Rat.le_trans (by decide) (hα α admitted).1)
  refine impossible point ⟨counter, generic⟩ (learn_holds (forall_mem_map.2 fun k hk => ?_) nofun)
  have := counter.sorted k (by have := mem_range.1 hk; omega)
  simp only [Fact.Holds, Positivity, Polynomial.at_cons, Polynomial.at_nil, product_cons,
    product_nil, Point.size] at this ⊢
  grind only

def checkAboveOne (b : OrderBound) : Checked b.IsAboveOne := do
  let least : Rat := match b.constant with | .number α => α | .root _ low _ => low
  let ⟨above⟩ ← require (1 ≤ least ∧ (b.strict → 1 < least)) "no factor is below 1"
  proved fun α admitted => by
    have : least ≤ α := by cases h : b.constant <;> simp_all [least, Constant.Admits]
    grind only

def check (b : OrderBound) (json : Json) : Checked b.Holds := do
  let ⟨hα⟩ ← b.checkAboveOne
  json.only ["facts", "contradictions", "lemmas", "steps"]
  let _ ← json.read "lemmas" Json.entries
  let facts ← json.read "facts" (eachAfter "fact" · fun _ => readFact b.constant b.items)
  let contradictions ← json.read "contradictions"
    (eachAfter "number" · fun _ => checkContradiction facts)
  let steps ← json.read "steps" Json.entries
  checkIsTree steps
  let proof : b.Steps := ⟨contradictions, steps, hα⟩
  let ⟨impossible⟩ ← proof.checkComparisons b.disjointPairs (steps.size - 1)
    (learn b.risingSizes [])
  proved (holds_of_impossible hα impossible)

end OrderBound

def checkOrderBounds : (bounds : List OrderBound) → List Json → Checked (∀ b ∈ bounds, b.Holds)
  | [], [] => proved nofun
  | b :: bounds, proof :: proofs => do
    let ⟨first⟩ ← inside s!"the bound for {b.items} items" (b.check proof)
    let ⟨others⟩ ← checkOrderBounds bounds proofs
    proved (forall_mem_cons.2 ⟨first, others⟩)
  | _, _ => invalid "there must be one proof for each bound"

end Kuc
