import Kuc.Checker.Contradictions
import Kuc.Checker.Counterexamples
/-!
# A bound on the best order, for all instances of n items

Each step shows that the known facts are `Impossible` for a counterexample. The first steps compare
the sizes of all sets. Then each order's packings are known, and a step names an order and goes
through the ways in which it could be beaten.
-/
namespace Kuc
open List

/-! ## Sizes and values as polynomials -/

def linear (c : Nat → Rat) (unknowns : Nat → List Nat) : Nat → Polynomial
  | 0 => []
  | n + 1 => (c n, unknowns n) :: linear c unknowns n

theorem at_linear {c x : Nat → Rat} {unknowns : Nat → List Nat} {n : Nat} :
    (linear c unknowns n).at x = sumTo (fun k => c k * product x (unknowns k)) n := by
  induction n <;> simp [linear, sumTo, *, Rat.add_comm]

def Point.size {c : Constant} (point : Point c) (k : Nat) : Rat := point.x (2 * k + 1)

namespace OrderBound
variable (b : OrderBound)

def valueUnknowns (k : Nat) : List Nat := if b.unit then [2 * k + 1] else [2 * k + 1, 2 * k + 2]
def value (point : Point b.constant) (k : Nat) : Rat := product point.x (b.valueUnknowns k)

/-- Y is larger than X. -/
def larger (X Y : Nat) : Fact :=
  let sizeOf (X : Nat) := linear (share X) (fun k => [2 * k + 1]) b.items
  ⟨true, sizeOf Y ++ (sizeOf X).times (-1, [])⟩

def worth (S : Nat) : Polynomial := linear (share S) b.valueUnknowns b.items

/-- S is worth more than α times these shares, or as much for a strict bound. -/
def excess (S : Nat) (shares : List Rat) : Fact :=
  ⟨!b.strict, b.worth S ++ (linear (shares.getD · 0) b.valueUnknowns b.items).times (-1, [0])⟩

variable {b} {point : Point b.constant} {X Y S : Nat}

theorem larger_holds :
    (b.larger X Y).Holds point ↔ weigh b.items point.size X < weigh b.items point.size Y := by
  simp only [Fact.Holds, Positivity, larger, Polynomial.at_append, Polynomial.at_times, at_linear,
    product_cons, product_nil, Rat.mul_one, weigh, Point.size]
  grind only

theorem not_larger (h : (b.larger X Y).denied.Holds point) : ¬ (b.larger X Y).Holds point := by
  simp only [Fact.Holds, Positivity, Fact.denied, Polynomial.at_times, product_nil] at *
  have : (b.larger X Y).strict := rfl
  grind only

variable (b)

def IsAboveOne : Prop := ∀ α, b.constant.Admits α → 1 ≤ α ∧ (b.strict → 1 < α)

def IsCounterexample (point : Point b.constant) : Prop :=
  b.Counterexample (point.x 0) point.size (b.value point) ∧ (¬ b.hasTies → b.IsGeneric point.size)

def Impossible (known : List Fact) : Prop :=
  ∀ point : Point b.constant, b.IsCounterexample point → ¬ AllHold point known

def learn (facts known : List Fact) : List Fact := facts.map (·.reduced) ++ known

variable {b} in
theorem learn_holds {facts known : List Fact} (new : AllHold point facts)
    (old : AllHold point known) : AllHold point (learn facts known) :=
  forall_mem_append.2 ⟨forall_mem_map.2 fun f h => Fact.reduced_holds.2 (new f h), old⟩

/-! ## After the comparisons -/

/-- Which sets fit the size of a set M, wherever these facts hold. -/
structure Capacity (known : List Fact) (M : Nat) where
  table : Array Bool
  right : ∀ point : Point b.constant, AllHold point known → ∀ X < 2 ^ b.items,
    table[X]! = decide (weigh b.items point.size X ≤ weigh b.items point.size M)

def capacity (known : List Fact) (M : Nat) : Check (b.Capacity known M) := do
  let isKnown (f : Fact) : Bool := let f := f.reduced; f.isEvident ∨ f ∈ known
  let table := (Array.range (2 ^ b.items)).map fun X => !isKnown (b.larger M X)
  let ⟨ranked⟩ ← confirm <| ∀ X < 2 ^ b.items,
    if table[X]! then X = M ∨ isKnown (b.larger X M) ∨ isKnown (b.larger M X).denied
    else isKnown (b.larger M X)
  pure ⟨table, fun point holds X lt => by
    have known {f} (h : isKnown f) : f.Holds point :=
      Fact.reduced_holds.1 ((of_decide_eq_true h).elim Fact.holds_of_isEvident (holds _))
    have := ranked X lt
    have := @larger_holds b point X M; have := @larger_holds b point M X
    have := @not_larger b point M X
    have := @known (b.larger X M); have := @known (b.larger M X)
    have := @known (b.larger M X).denied
    grind only⟩

/-- What fits at each capacity that matters. -/
structure Ranking (known : List Fact) where
  tables : List (Array Bool)
  complete : ∀ point : Point b.constant, AllHold point known → ∀ M < 2 ^ b.items, ∃ table ∈ tables,
    (fun X => table[X % 2 ^ b.items]!) =
      fun X => decide (weigh b.items point.size X ≤ weigh b.items point.size M)

def ranking (known : List Fact) : Check (b.Ranking known) := do
  let all ← (range (2 ^ b.items)).mapM fun M => Sigma.mk M <$> b.capacity known M
  let ⟨complete⟩ ← confirm (all.map (·.1) = range (2 ^ b.items))
  pure ⟨all.map (·.2.table), fun point holds M lt => by
    obtain ⟨⟨M, capacity⟩, listed, rfl⟩ := mem_map.1 (complete ▸ mem_range.2 lt)
    refine ⟨_, mem_map_of_mem listed, funext fun X => ?_⟩
    rw [capacity.right point holds _ (Nat.mod_lt X (Nat.two_pow_pos _)), weigh_mod]⟩

structure Beaten where
  set : Nat
  shares : List Rat
  child : Nat

def beatenFacts (entry : Beaten) : List Fact :=
  b.excess entry.set entry.shares :: if b.strict then [⟨true, b.worth entry.set⟩] else []

def isWithin (S X : Nat) : Bool := (range b.items).all fun k => S.testBit k → X.testBit k

/-- Each set that fits is within the packing P, or within an entry whose shares P has. -/
def covers (entries : List Beaten) (fits : Nat → Bool) (P : Nat) : Bool :=
  let usable := entries.filter fun e => (range b.items).all fun k => e.shares.getD k 0 ≤ share P k
  (range (2 ^ b.items)).all fun S => fits S → b.isWithin S P ∨ usable.any (b.isWithin S ·.set)

variable {b}

theorem weigh_le_of_isWithin (h : b.isWithin S X) :
    weigh b.items (b.value point) S ≤ weigh b.items (b.value point) X :=
  sumTo_le fun k lt => Rat.mul_le_mul_of_nonneg_right
    (by have := all_eq_true.1 h k (mem_range.2 lt); simp only [share]; grind)
      (product_nonneg point.nonneg)

theorem beaten_of_covers {entries : List Beaten} {fits : Nat → Bool} {P : Nat}
    (hα : b.IsAboveOne)
    (h : b.covers entries fits P) (lt : S < 2 ^ b.items) (fit : fits S)
    (beats : b.Beats (point.x 0) (weigh b.items (b.value point) S)
      (weigh b.items (b.value point) P)) :
    ∃ entry ∈ entries, AllHold point (b.beatenFacts entry) := by
  simp only [covers, all_eq_true, any_eq_true, mem_filter, mem_range, decide_eq_true_eq] at h
  have hα := hα _ point.admitted
  simp only [Beats] at beats
  rcases h S lt fit with within | ⟨entry, ⟨listed, less⟩, within⟩ <;>
    have le := weigh_le_of_isWithin (point := point) within
  · have := @Rat.mul_pos (point.x 0 - 1) (weigh b.items (b.value point) P)
    have := @Rat.mul_nonneg (point.x 0 - 1) (weigh b.items (b.value point) P)
    grind only
  have fewer : sumTo (fun k => entry.shares.getD k 0 * b.value point k) b.items ≤
      weigh b.items (b.value point) P :=
    sumTo_le fun k lt => Rat.mul_le_mul_of_nonneg_right (less k lt) (product_nonneg point.nonneg)
  have := Rat.mul_le_mul_of_nonneg_left fewer (c := point.x 0) (by grind only)
  have worth : (b.worth entry.set).at point.x = weigh b.items (b.value point) entry.set := at_linear
  refine ⟨entry, listed, forall_mem_cons.2 ⟨?_, ?positive⟩⟩
  case positive => split <;> simp [Fact.Holds, Positivity, worth]; grind only
  simp only [Fact.Holds, Positivity, excess, Polynomial.at_append, Polynomial.at_times, at_linear,
    worth, product_cons, product_nil, value] at *
  grind only

variable (b)

/-- The first entry that is beaten has its case. -/
def checkBeaten (child : Nat → ∀ known, Checked (b.Impossible known)) (known : List Fact) :
    (entries : List Beaten) → Checked (∀ point : Point b.constant, b.IsCounterexample point →
      AllHold point known → ∀ entry ∈ entries, ¬ AllHold point (b.beatenFacts entry))
  | [] => proved (by simp)
  | entry :: entries => do
    let ⟨first⟩ ← child entry.child (learn (b.beatenFacts entry) known)
    let denials := if b.strict then [] else [(b.excess entry.set entry.shares).denied]
    let ⟨others⟩ ← checkBeaten child (learn denials known) entries
    proved fun point counter holds => by
      have unbeaten : ¬ AllHold point (b.beatenFacts entry) :=
        fun new => first point counter (learn_holds new holds)
      refine forall_mem_cons.2 ⟨unbeaten, others point counter (learn_holds ?_ holds)⟩
      cases h : b.strict <;> simp [AllHold, denials, beatenFacts, h] at unbeaten ⊢
      exact Fact.denied_holds unbeaten

def readBeaten (json : Json) : Check Beaten := do
  let #[rival, shares, child] ← json.entries | invalid "this is not [set, shares, child]"
  let shares ← shares.listOf Json.rational
  unless shares.length = b.items do invalid "there must be a share for each item"
  pure ⟨← rival.natural, shares, ← child.natural⟩

def readOrder (json : Json) : Check { order // order ~ range b.items } := do
  json.only ["order"]
  let names := (range b.items).map fun k => toString (k + 1)
  let order := (← json.read "order" (Json.listOf Json.text)).map names.idxOf
  pure ⟨order, (← require (order ~ range b.items) "an order lacks an item, or repeats one").down⟩

/-! ## The steps -/

structure Steps where
  contradictions : Array (Contradiction b.constant)
  steps : Array Json
  isAboveOne : b.IsAboveOne

variable {b} (proof : b.Steps)

/-- Any step may name a contradiction. -/
def Steps.atStep (k : Nat) (known : List Fact) (otherwise : Json → Checked (b.Impossible known)) :
    Checked (b.Impossible known) := do
  let step ← entryAt proof.steps k
  if (step.member? "empty").isNone then return ← otherwise step
  inside s!"step {k}" do
    step.only ["empty"]
    let ⟨needs, impossible⟩ ← step.read "empty" (Json.indexInto proof.contradictions)
    let ⟨isKnown⟩ ← require (∀ f ∈ needs, f ∈ known)
      "its contradiction needs a fact that is not known"
    proved fun point _ holds => impossible point fun f h => holds f (isKnown f h)

def Steps.checkPolicies {ranked : List Fact} (ranking : b.Ranking ranked) :
    (fuel k : Nat) → ∀ known, Checked (b.Impossible known)
  | 0, _, _ => invalid "the steps are no tree"
  | fuel + 1, k, known => proof.atStep k known fun step => do
    step.only ["policy", "beaten"]
    let ⟨order, isOrder⟩ ← step.read "policy" b.readOrder
    let entries ← step.read "beaten" (Json.listOf b.readBeaten)
    let ⟨kept⟩ ← confirm (known.drop (known.length - ranked.length) = ranked)
    let ⟨covered⟩ ← require (∀ table ∈ ranking.tables,
      let fits (X : Nat) := table[X % 2 ^ b.items]!
      (b.allFit → ∀ k < b.items, fits (2 ^ k)) →
        b.covers entries fits (packedSet b.stops fits order 0))
      s!"step {k} leaves out a way to beat its order"
    let ⟨unbeaten⟩ ← b.checkBeaten (checkPolicies ranking fuel) known entries
    proved fun point counter holds => by
      obtain ⟨C, defeats⟩ := counter.1.defeats order isOrder
      obtain ⟨_, some, _⟩ := defeats.2
      obtain ⟨M, lt, same⟩ :=
        exists_capacity (s' := point.size) (of_decide_eq_true some) fun _ _ => id
      obtain ⟨table, listed, right⟩ :=
        ranking.complete point (fun f h => holds f (mem_of_mem_drop (kept.symm ▸ h))) M lt
      rw [same, ← right] at defeats
      obtain ⟨allFit, S, fits, beats⟩ := defeats
      obtain ⟨entry, listed, beaten⟩ :=
        beaten_of_covers (point := point) proof.isAboveOne (covered table listed allFit)
        (Nat.mod_lt S (Nat.two_pow_pos _)) (by simpa using fits) (by rwa [weigh_mod])
      exact unbeaten point counter holds entry listed beaten

def Steps.checkComparisons :
    (pairs : List (Nat × Nat)) → (k : Nat) → ∀ known, Checked (b.Impossible known)
  | [], k, known => proof.atStep k known fun _ => do
    proof.checkPolicies (← b.ranking known) proof.steps.size k known
  | (X, Y) :: pairs, k, known => proof.atStep k known fun step => do
    step.only ["compared"]
    let children ← step.read "compared" (Json.listOf Json.natural)
    unless children.length = if b.hasTies then 3 else 2 do invalid s!"step {k} has other children"
    let ⟨below⟩ ← checkComparisons pairs children[0]! (learn [b.larger X Y] known)
    let ⟨above⟩ ← checkComparisons pairs children[1]! (learn [b.larger Y X] known)
    let ⟨tied⟩ ← given b.hasTies <|
      checkComparisons pairs children[2]!
        (learn [(b.larger X Y).denied, (b.larger Y X).denied] known)
    let ⟨differ⟩ ← confirm (weigh b.items (2 ^ ·) X ≠ weigh b.items (2 ^ ·) Y)
    proved fun point counter holds => by
      have notBelow :=
        mt (fun h => learn_holds (forall_mem_singleton.2 h) holds) (below point counter)
      have notAbove :=
        mt (fun h => learn_holds (forall_mem_singleton.2 h) holds) (above point counter)
      by_cases ties : b.hasTies
      · exact tied ties point counter <| learn_holds
          (forall_mem_cons.2 ⟨Fact.denied_holds notBelow, forall_mem_singleton.2
            (Fact.denied_holds notAbove)⟩) holds
      · have := counter.2 ties X Y differ
        rw [larger_holds] at notBelow notAbove; grind only

end OrderBound
end Kuc
