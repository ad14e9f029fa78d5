import Kuc.Checker.Prices
/-!
# Tangents: a line above the optimum, and below α times what an order packs

With ρ = p/q and α = n/d, everything is multiplied by q·d. `excess` is the sum that the
specification bounds at one capacity. `peak` is its H, and `walk` its maximum on an interval.
-/
namespace Kuc
open List

structure Tangent where
  /-- p·d, for a unit of room. -/
  slope : Int
  /-- q·d, for a unit of the optimum's value. -/
  optimal : Int
  /-- q·n, for a unit of packed value. -/
  packed : Int
  grid : Int
  proper : 0 ≤ slope ∧ 0 < grid

namespace Tangent
variable (t : Tangent)

def line (room : Int) : Int := t.slope * down t.grid room
def cost (i : Piece) : Int := -t.line (-i.size) - t.packed * i.value
def surplus (I : List Piece) : Int := total (fun i => max 0 (t.optimal * i.value - t.line i.size)) I

def excess : List Piece → Int → Int
  | [], room => t.line room
  | i :: rest, room =>
    if i.size ≤ room then t.cost i + excess rest (room - i.size) else excess rest room

/-- An item, with the peak of those after it on the rooms that it misses: computed when needed. -/
abbrev Noted := Piece × Thunk Int

def peak : List Noted → Int → Int
  | [], room => t.line room
  | (i, missed) :: rest, room =>
    if i.size ≤ room then max missed.get (t.cost i + peak rest (room - i.size)) else peak rest room

def noted : List Piece → List Noted
  | [] => []
  | i :: rest => let later := noted rest; (i, Thunk.mk fun _ => t.peak later (i.size - 1)) :: later

def walk : List Noted → Int → Int → Int
  | [], _, b => t.line b
  | (i, _) :: rest, a, b =>
    if b < i.size then walk rest a b
    else if i.size ≤ a then t.cost i + walk rest (a - i.size) (b - i.size)
    else max (t.cost i + t.peak rest (b - i.size)) (walk rest a (i.size - 1))

variable {a b c : Int} {I S : List Piece}

theorem line_mono (le : c ≤ b) : t.line c ≤ t.line b :=
  Int.mul_le_mul_of_nonneg_left (down_mono t.proper.2 le) t.proper.1

theorem excess_le_peak (order : List Piece) (le : c ≤ b) :
    t.excess order c ≤ t.peak (t.noted order) b := by
  induction order generalizing b c with
  | nil => exact t.line_mono le
  | cons i rest ih =>
    have := ih le; have := @ih (b - i.size) (c - i.size); have := @ih (i.size - 1) c
    simp only [excess, noted, peak, Thunk.get]; branchwise

theorem excess_le_walk (order : List Piece) (low : a ≤ c) (high : c ≤ b) :
    t.excess order c ≤ t.walk (t.noted order) a b := by
  induction order generalizing a b c with
  | nil => exact t.line_mono high
  | cons i rest ih =>
    have := ih low high; have := @ih (a - i.size) (b - i.size) (c - i.size)
    have := @ih a (i.size - 1) c; have := @excess_le_peak t (b - i.size) (c - i.size) rest
    simp only [excess, noted, walk]; branchwise

theorem line_add_le (x y : Int) : t.line x + t.line y ≤ t.line (x + y) := by
  have := down_le t.proper.2 x; have := down_le t.proper.2 y
  have sum : down t.grid x + down t.grid y = t.grid * (x / t.grid + y / t.grid) :=
    (Int.mul_add ..).symm
  rw [line, line, ← Int.mul_add, sum]
  exact Int.mul_le_mul_of_nonneg_left (mul_le_down t.proper.2 (by omega)) t.proper.1

theorem line_le_excess (order : List Piece) (c : Int) :
    t.line c - t.packed * packs false order c ≤ t.excess order c := by
  induction order generalizing c with
  | nil => simp [packs, excess]
  | cons i rest ih =>
    have := ih c; have := ih (c - i.size)
    have rounded := t.line_add_le c (-i.size)
    rw [← Int.sub_eq_add_neg] at rounded
    simp only [packs, excess, cost, Bool.false_eq_true, if_false]
    split <;> (try rw [Int.mul_add]) <;> omega

theorem value_le_line (sub : S <+ I) (fits : total (·.size) S ≤ c) :
    t.optimal * total (·.value) S ≤ t.line c + t.surplus I := by
  have split (S : List Piece) : total (fun i => t.optimal * i.value - t.line i.size) S =
      t.optimal * total (·.value) S - t.slope * total (down t.grid ·.size) S := by
    induction S <;> grind [line]
  have gains : total (fun i => t.optimal * i.value - t.line i.size) S ≤ t.surplus I :=
    total_le_total sub (by omega) (by omega)
  have := Int.mul_le_mul_of_nonneg_left (total_down_le t.proper.2 fits) t.proper.1
  rw [split] at gains; rw [line]; omega

def clears (I order : List Piece) (a b : Int) : Bool :=
  t.surplus (fitting b I) + t.walk (t.noted (fitting b order)) a b ≤ 0

theorem packs_fitting (order : List Piece) (le : c ≤ b) :
    packs false (fitting b order) c = packs false order c := by
  induction order generalizing c with
  | nil => rfl
  | cons i rest ih =>
    have := ih le; have := @ih (c - i.size); have := i.size_pos
    simp only [fitting, filter_cons] at *; grind only [packs]

theorem clears_sound {order : List Piece} (h : t.clears I order a b) (low : a ≤ c) (high : c ≤ b)
    (sub : S <+ I) (fits : total (·.size) S ≤ c) :
    t.optimal * total (·.value) S ≤ t.packed * packs false order c := by
  have := t.value_le_line (sublist_fitting (R := b) sub (by omega)) fits
  have := packs_fitting order high ▸ t.line_le_excess (fitting b order) c
  have := t.excess_le_walk (fitting b order) low high
  have := of_decide_eq_true h
  omega

end Tangent
end Kuc
