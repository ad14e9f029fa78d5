import Kuc.Claims
import Kuc.Checker.Polynomials
import Kuc.Checker.Proof
/-! # Facts about an unknown instance, and what follows from them -/
namespace Kuc
open List

/-- Numbers for the unknowns. -/
structure Point (c : Constant) where
  x : Nat → Rat
  admitted : c.Admits (x 0)
  nonneg : ∀ u, 0 ≤ x u
  sizes : ∀ u, u % 2 = 1 → 0 < x u

structure Fact where
  strict : Bool
  sum : Polynomial
  deriving DecidableEq

def Positivity (strict : Bool) (y : Rat) : Prop := 0 ≤ y ∧ (strict → 0 < y)

variable {c : Constant} {point : Point c} {f : Fact}

def Fact.Holds (point : Point c) (f : Fact) : Prop := Positivity f.strict (f.sum.at point.x)

def Fact.denied (f : Fact) : Fact := ⟨!f.strict, f.sum.times (-1, [])⟩

theorem Fact.denied_holds (h : ¬ f.Holds point) : f.denied.Holds point := by
  simp only [Holds, Positivity, denied, Polynomial.at_times, product_nil] at *; grind

/-- Two facts are the same if they agree in this form. -/
def Fact.reduced (f : Fact) : Fact := ⟨f.strict, f.sum.reduced⟩

theorem Fact.reduced_holds : f.reduced.Holds point ↔ f.Holds point := by
  obtain ⟨_, pos, same⟩ := f.sum.at_reduced point.sizes
  have strict := Rat.mul_lt_mul_left (a := 0) (b := f.sum.reduced.at point.x) pos
  have weak := Rat.mul_lt_mul_left (b := 0) (a := f.sum.reduced.at point.x) pos
  simp only [Holds, Positivity, reduced, same]; grind only

def Fact.isAxiom (f : Fact) : Bool :=
  match f.sum with
  | [(number, unknowns)] => 0 < number ∧ 0 ∉ unknowns ∧ (f.strict → ∀ u ∈ unknowns, u % 2 = 1)
  | _ => false

theorem Positivity.mul {s t : Bool} {y z : Rat} (hy : Positivity s y) (hz : Positivity t z) :
    Positivity (s && t) (y * z) :=
  ⟨Rat.mul_nonneg hy.1 hz.1, fun h => Rat.mul_pos (hy.2 (by simp_all)) (hz.2 (by simp_all))⟩

theorem Fact.holds_of_isAxiom (h : f.isAxiom) : f.Holds point := by
  unfold isAxiom at h; split at h
  case h_2 => contradiction
  rename_i number unknowns single
  obtain ⟨pos, _, sizes⟩ := of_decide_eq_true h
  simp only [Holds, single, Polynomial.at_cons, Polynomial.at_nil, Rat.add_zero]
  exact Positivity.mul (s := true) ⟨Rat.le_of_lt pos, fun _ => pos⟩
    ⟨product_nonneg point.nonneg, fun strict => product_pos fun u hu =>
      point.sizes u (sizes strict u hu)⟩

/-- Each of its terms is a positive number times some sizes. -/
def Fact.isEvident (f : Fact) : Bool := f.sum ≠ [] ∧ ∀ t ∈ f.sum, 0 < t.1 ∧ ∀ u ∈ t.2, u % 2 = 1

theorem Fact.holds_of_isEvident (h : f.isEvident) : f.Holds point := by
  obtain ⟨some, terms⟩ := of_decide_eq_true h
  have positive (p : Polynomial) (within : p ⊆ f.sum) : 0 ≤ p.at point.x ∧
      (p ≠ [] → 0 < p.at point.x) := by
    induction p with
    | nil => simp
    | cons t p ih =>
      have ⟨number, sizes⟩ := terms t (within mem_cons_self)
      have := Rat.mul_pos number (product_pos fun u hu => point.sizes u (sizes u hu))
      have := (ih (cons_subset.1 within).2).1
      rw [Polynomial.at_cons]; grind only
  exact (positive _ (Subset.refl _)).imp_right fun pos _ => pos some

def AllHold (point : Point c) (facts : List Fact) : Prop := ∀ f ∈ facts, f.Holds point

/-- A fact, and the reduced facts from which it follows. -/
structure Consequence (c : Constant) where
  fact : Fact
  needs : List Fact
  follows : ∀ point : Point c, AllHold point needs → fact.Holds point

namespace Consequence

/-- A number is put in for α, and a root stays an unknown. -/
def of (c : Constant) (f : Fact) : Consequence c :=
  ⟨⟨f.strict, if let .number α := c then f.sum.inserting α else f.sum⟩,
    if f.isAxiom then [] else [f.reduced], fun point known => by
    have : f.Holds point := by
      split at known
      · exact Fact.holds_of_isAxiom ‹_›
      · exact Fact.reduced_holds.1 (known _ mem_cons_self)
    cases c with
    | root => exact this
    | number α =>
      have same : point.x 0 = α := point.admitted
      simpa only [Fact.Holds, ← same, Polynomial.at_inserting] using this⟩

def constant (strict : Bool) (y : Rat) (h : Positivity strict y) : Consequence c :=
  ⟨⟨strict, [(y, [])]⟩, [], fun _ _ => by simpa [Fact.Holds, Rat.add_zero]⟩

def mul (a b : Consequence c) : Consequence c :=
  ⟨⟨a.fact.strict && b.fact.strict, a.fact.sum.mul b.fact.sum⟩, b.needs ++ a.needs,
      fun point known => by
    rw [Fact.Holds, Polynomial.at_mul]
    exact (a.follows point (forall_mem_append.1 known).2).mul
      (b.follows point (forall_mem_append.1 known).1)⟩

def add (a b : Consequence c) : Consequence c :=
  ⟨⟨a.fact.strict || b.fact.strict, b.fact.sum ++ a.fact.sum⟩, b.needs ++ a.needs,
      fun point known => by
    have := a.follows point (forall_mem_append.1 known).2
    have := b.follows point (forall_mem_append.1 known).1
    simp only [Fact.Holds, Positivity, Polynomial.at_append] at *; grind⟩

end Consequence

def readFact (c : Constant) (items : Nat) (json : Json) : Check (Consequence c) := do
  let .string relation :: terms := (← json.entries).toList | invalid "it has no relation"
  unless relation = ">" ∨ relation = ">=" do invalid "its relation is neither > nor >="
  let sum ← terms.mapM fun term => do
    let number :: unknowns := (← term.entries).toList | invalid "a term is empty"
    let unknowns ← unknowns.mapM Json.whole
    unless unknowns.all fun u => -1 ≤ u ∧ u < 2 * items do invalid "an unknown is out of range"
    pure (← number.rational, unknowns.map fun u => (u + 1).toNat)
  pure (.of c ⟨relation = ">", Polynomial.collected sum⟩)

end Kuc
