import Kuc.Lemmas.Numbers
/-!
# Polynomials in α, the sizes and the densities

The unknown 0 is α, 2k + 1 is the size of item k, and 2k + 2 its density.
-/
namespace Kuc
open List

abbrev Term := Rat × List Nat
abbrev Polynomial := List Term

def product (x : Nat → Rat) (unknowns : List Nat) : Rat := unknowns.foldr (x · * ·) 1
def Polynomial.at (x : Nat → Rat) (p : Polynomial) : Rat := (p.map fun t => t.1 * product x t.2).sum

variable {x : Nat → Rat} {p q : Polynomial} {A B : List Nat} {u : Nat} {t : Term}

@[simp] theorem product_nil : product x [] = 1 := rfl
@[simp] theorem product_cons : product x (u :: A) = x u * product x A := rfl

theorem product_append : product x (A ++ B) = product x A * product x B := by
  induction A <;> simp [*, Rat.mul_assoc]

theorem product_perm (h : A ~ B) : product x A = product x B := by
  induction h <;> grind only [product_cons]

theorem product_pos (h : ∀ u ∈ A, 0 < x u) : 0 < product x A := by
  induction A with
  | nil => exact (by decide : (0 : Rat) < 1)
  | cons u A ih => exact Rat.mul_pos (forall_mem_cons.1 h).1 (ih (forall_mem_cons.1 h).2)

theorem product_nonneg (h : ∀ u, 0 ≤ x u) : 0 ≤ product x A := by
  induction A with
  | nil => exact (by decide : (0 : Rat) ≤ 1)
  | cons u A ih => exact Rat.mul_nonneg (h u) ih

namespace Polynomial

@[simp] theorem at_nil : Polynomial.at x [] = 0 := rfl
@[simp] theorem at_cons : Polynomial.at x (t :: p) = t.1 * product x t.2 + p.at x := rfl

theorem at_append : (p ++ q).at x = p.at x + q.at x := by
  induction p <;> simp [*, Rat.add_assoc, Rat.zero_add]

theorem at_perm (h : p ~ q) : p.at x = q.at x := by induction h <;> grind only [at_cons]

def times (t : Term) (p : Polynomial) : Polynomial := p.map fun s => (t.1 * s.1, t.2 ++ s.2)

theorem at_times : (p.times t).at x = t.1 * product x t.2 * p.at x := by
  induction p <;> simp only [times, map_cons, map_nil, at_cons, at_nil, product_append] at * <;>
    grind only

def mul (p q : Polynomial) : Polynomial := p.flatMap (q.times ·)

theorem at_mul : (p.mul q).at x = p.at x * q.at x := by
  induction p <;> simp_all [mul, at_append, at_times, Rat.add_mul]

def addTerm (t : Term) : Polynomial → Polynomial
  | s :: p => if t.2 = s.2 then (t.1 + s.1, s.2) :: p else t :: s :: p
  | [] => [t]

/-- Sorted, with one term for each product, and none that is 0. -/
def collected (p : Polynomial) : Polynomial :=
  let sorted := (p.map fun t => (t.1, t.2.mergeSort)).mergeSort (·.2 ≤ ·.2)
  (sorted.foldr addTerm []).filter (·.1 ≠ 0)

theorem at_collected : p.collected.at x = p.at x := by
  have dropped (p : Polynomial) : Polynomial.at x (p.filter (·.1 ≠ 0)) = p.at x := by
    induction p with
    | nil => rfl
    | cons t p ih => rw [filter_cons]; split <;> simp_all [Rat.zero_add]
  have added (t) (p : Polynomial) : (addTerm t p).at x = Polynomial.at x (t :: p) := by
    fun_cases addTerm t p <;> grind only [at_cons]
  have merged (p : Polynomial) : (p.foldr addTerm []).at x = p.at x := by
    induction p <;> simp [*]
  rw [collected, dropped, merged, at_perm (mergeSort_perm ..)]
  induction p <;> simp [*, product_perm (mergeSort_perm ..)]

/-- With a number for α. -/
def inserting (α : Rat) (p : Polynomial) : Polynomial :=
  p.map fun t => (t.1 * α ^ t.2.count 0, t.2.filter (· ≠ 0))

theorem at_inserting : (p.inserting (x 0)).at x = p.at x := by
  have split (A : List Nat) : product x A = x 0 ^ A.count 0 * product x (A.filter (· ≠ 0)) := by
    induction A with
    | nil => simp
    | cons u A ih => by_cases h : u = 0 <;> simp [h, ih, Rat.pow_succ] <;> grind only
  induction p with
  | nil => rfl
  | cons t p ih => simp only [inserting, map_cons, at_cons, split t.2] at *; grind only

/-- Divide by this unknown, if it is in each term. -/
def cancel (p : Polynomial) (u : Nat) : Polynomial :=
  if p.all (u ∈ ·.2) then p.map fun t => (t.1, t.2.erase u) else p

theorem at_cancel (pos : 0 < x u) : ∃ c, 0 < c ∧ p.at x = c * (p.cancel u).at x := by
  unfold cancel; split
  case isFalse => exact ⟨1, by decide, by simp⟩
  rename_i common
  refine ⟨x u, pos, ?_⟩
  induction p with
  | nil => simp
  | cons t p ih =>
    simp only [all_cons, Bool.and_eq_true, decide_eq_true_eq] at common
    simp only [map_cons, at_cons, ih common.2, product_perm (perm_cons_erase common.1),
      product_cons]
    grind only

/-- Divided by the sizes common to all terms, and so that the first number is ±1. -/
def reduced (p : Polynomial) : Polynomial :=
  let p := p.collected
  let (first, unknowns) := p.headD (1, [])
  let p := (unknowns.filter (· % 2 = 1)).foldl cancel p
  let scale := if first < 0 then -first else first
  collected (p.times (if 0 < scale then scale⁻¹ else 1, []))

theorem at_reduced (sizes : ∀ u, u % 2 = 1 → 0 < x u) :
    ∃ c, 0 < c ∧ p.at x = c * p.reduced.at x := by
  have cancelled (A : List Nat) (odd : ∀ u ∈ A, u % 2 = 1) (p : Polynomial) :
      ∃ c, 0 < c ∧ p.at x = c * (A.foldl cancel p).at x := by
    induction A generalizing p with
    | nil => exact ⟨1, by decide, by simp⟩
    | cons u A ih =>
      obtain ⟨c, hc, first⟩ := at_cancel (p := p) (sizes u (odd u mem_cons_self))
      obtain ⟨d, hd, others⟩ := ih (forall_mem_cons.1 odd).2 (p.cancel u)
      exact ⟨c * d, Rat.mul_pos hc hd, by rw [first, others, Rat.mul_assoc, foldl_cons]⟩
  obtain ⟨c, hc, same⟩ :=
    cancelled ((p.collected.headD (1, [])).2.filter (· % 2 = 1)) (by simp) p.collected
  simp only [reduced, at_collected, at_times, product_nil] at same ⊢
  generalize (if (p.collected.headD (1, [])).1 < 0 then _ else _ : Rat) = scale
  split
  · exact ⟨c * scale, Rat.mul_pos hc ‹_›, by grind only⟩
  · exact ⟨c, hc, by grind only⟩

end Polynomial
end Kuc
