import Kuc.Checker.Prefixes
import Kuc.Checker.Scaling
/-! # The least that a policy packs on an interval of scaled capacities -/
namespace Kuc
open List

/-- `smallest` has, by an item's index, the least size from it on. That only ends the walk early. -/
def leastOfOrder (stops : Bool) (smallest : Array Int) : List Piece → Int → Int → Int
  | [], _, _ => 0
  | i :: rest, a, b =>
    if i.size ≤ a then i.value + leastOfOrder stops smallest rest (a - i.size) (b - i.size)
    else if stops ∨ b < smallest.getD i.item.index 0 then 0
    else if b < i.size then leastOfOrder stops smallest rest a b
    else min i.value (leastOfOrder stops smallest rest a (i.size - 1))

variable {stops : Bool} {smallest : Array Int} {a b c : Int}

theorem leastOfOrder_le (order : List Piece) (low : a ≤ c) (high : c ≤ b) :
    leastOfOrder stops smallest order a b ≤ packs stops order c := by
  induction order generalizing a b c with
  | nil => exact Int.le_refl 0
  | cons i rest ih =>
    have := @ih (a - i.size) (b - i.size) (c - i.size); have := ih low high
    have := @ih a (i.size - 1) c; have := i.value_nonneg
    have := packs_nonneg (stops := stops) rest (c - i.size)
    have := packs_nonneg (stops := stops) rest c
    cases stops <;>
      simp only [leastOfOrder, packs, Bool.false_eq_true, true_or, false_or, ↓reduceIte] <;>
      branchwise

structure ScaledOrder where
  order : List Piece
  prefixes : Array (Prefix order)
  smallest : Array Int

def ScaledOrder.of (order : List Piece) : ScaledOrder :=
  let note (i : Piece) := fun ((notes, least) : Array Int × Int) =>
    (notes.setIfInBounds i.item.index (min least i.size), min least i.size)
  ⟨order, Kuc.prefixes order,
    (order.foldr note (.replicate order.length 0, total (·.size) order)).1⟩

/-- The walk starts after the prefix that fits all of the interval. -/
def ScaledOrder.least (stops : Bool) (o : ScaledOrder) (a b : Int) : Int :=
  let p := longestWithin o.prefixes a
  if p.size ≤ a then p.value + leastOfOrder stops o.smallest p.rest (a - p.size) (b - p.size) else 0

theorem ScaledOrder.least_le (o : ScaledOrder) (low : a ≤ c) (high : c ≤ b) :
    o.least stops a b ≤ packs stops o.order c := by
  simp only [least]; split
  · rw [(longestWithin o.prefixes a).packs_eq (by omega)]
    exact Int.add_le_add_left (leastOfOrder_le _ (by omega) (by omega)) _
  · exact packs_nonneg ..

/-- The lesser of two branches, of which the first is taken from `threshold` up. -/
@[inline] def leastOfBranches (threshold a b : Int) (fits misses : Int → Int → Int) : Int :=
  if threshold ≤ a then fits a b
  else if b < threshold then misses a b
  else min (fits threshold b) (misses a (threshold - 1))

theorem leastOfBranches_le {threshold x y : Int} {fits misses : Int → Int → Int} (low : a ≤ c)
    (high : c ≤ b) (hx : ∀ a b, a ≤ c → c ≤ b → fits a b ≤ x)
    (hy : ∀ a b, a ≤ c → c ≤ b → misses a b ≤ y) :
    leastOfBranches threshold a b fits misses ≤ if threshold ≤ c then x else y := by
  have := hx a b; have := hx threshold b; have := hy a b; have := hy a (threshold - 1)
  unfold leastOfBranches; branchwise

def Plan.least (u : Units) (stops : Bool) : Plan → (load a b : Int) → Int
  | leaf, _, _, _ => 0
  | item i fits misses, load, a, b =>
    let piece := u.piece i
    leastOfBranches (load + piece.size) a b
      (piece.value + fits.least u stops (load + piece.size) · ·)
      (if stops then 0 else misses.least u stops load · ·)
  | probe i fits misses, load, a, b =>
    leastOfBranches (load + (u.piece i).size) a b (fits.least u stops load)
      (misses.least u stops load)
  | query S fits misses, load, a, b =>
    leastOfBranches (total (·.size) (S.map u.piece)) a b (fits.least u stops load)
      (misses.least u stops load)

theorem Plan.least_le {u : Units} {load : Int} (plan : Plan) (low : a ≤ c) (high : c ≤ b) :
    plan.least u stops load a b ≤ plan.packsScaled u stops c load := by
  induction plan generalizing load a b with
  | leaf => exact Int.le_refl 0
  | item i _ _ fits misses =>
    simp only [least, packsScaled]
    refine leastOfBranches_le low high (fun _ _ l h => Int.add_le_add_left (fits l h) _) ?_
    intro _ _ l h; split
    · exact Int.le_refl 0
    · exact misses l h
  | probe _ _ _ fits misses | query _ _ _ fits misses =>
    exact leastOfBranches_le low high (fun _ _ => fits) (fun _ _ => misses)

/-- A policy with its orders scaled once, for all the intervals of a cover. -/
inductive ScaledPolicy where
  | order (order : ScaledOrder)
  | tree (plan : Plan)
  | mix (orders : List (Rat × ScaledOrder))

def Policy.scaled (u : Units) : Policy → ScaledPolicy
  | order items => .order (.of (items.map u.piece))
  | tree plan => .tree plan
  | mix orders => .mix (orders.map fun entry => (entry.1, .of (entry.2.map u.piece)))

def ScaledPolicy.least (u : Units) (stops : Bool) (a b : Int) : ScaledPolicy → Rat
  | order items => items.least stops a b
  | tree plan => plan.least u stops 0 a b
  | mix orders => (orders.map fun entry => entry.1 * (entry.2.least stops a b : Rat)).sum

theorem Scaled.least_le {I : List Item} (w : Scaled I) {policy : Policy} (isFor : policy.IsFor I)
    {C : Rat} (low : a ≤ w.capacity C) (high : w.capacity C ≤ b) :
    w.valueUnit * (policy.scaled w.toUnits).least w.toUnits stops a b ≤ policy.packs stops C := by
  have scaled {x y : Rat} (le : x ≤ y) :=
    Rat.mul_le_mul_of_nonneg_left le (Rat.le_of_lt w.valueUnit_pos)
  have ofOrder (order) :=
    Rat.intCast_le_intCast.2 ((ScaledOrder.of order).least_le (stops := stops) low high)
  cases policy with
  | order items => rw [Policy.packs, w.orderValue_eq isFor]; exact scaled (ofOrder _)
  | tree plan =>
    rw [Policy.packs, w.plan_packs_eq isFor]
    exact scaled (Rat.intCast_le_intCast.2 (plan.least_le low high))
  | mix orders =>
    have each := isFor.2
    rw [w.mix_packs_eq fun entry h => (each entry h).2]
    refine scaled ?_
    clear isFor
    induction orders with
    | nil => exact Rat.le_refl
    | cons entry orders ih =>
      have ⟨first, others⟩ := forall_mem_cons.1 each
      have rest := ih others
      have := Rat.mul_le_mul_of_nonneg_left (ofOrder (entry.2.map w.piece)) first.1
      simp only [Policy.scaled, ScaledPolicy.least, mean, map_cons, sum_cons, ScaledOrder.of] at *
      grind only

end Kuc
