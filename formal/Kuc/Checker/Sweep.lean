import Kuc.Checker.Conflicts
import Kuc.Checker.Tables
/-!
# The sweep: no order meets the demands, if a misfit stops it

Fix an order that meets them, and take the items by rising size. Those not yet taken are `todo`.
Invariant (`Tracks`): the order starts with a size of at least t of taken items; and of each of its
prefixes, the taken items are worth at most B at any room that holds them. The order packs only
taken items until the next one fits, so a demand above B(t) there pushes t up, or is a
contradiction.
-/
namespace Kuc
open List

variable (D : List Demand) (R : Int)

def exceeds (best room : Int) : Bool := D.any fun d => d.room ≤ room ∧ d.room ≤ R ∧ best < d.need

/-- Step 1, for an item of the size s. `none` closes the case. -/
def advance (B : Array Int) (s : Int) : (fuel : Nat) → (t : Int) → Option Int
  | 0, t => some t
  | fuel + 1, t =>
    if ¬ exceeds D R (cell B t) (t + s - 1) then some t
    else if exceeds D R (cell B t) t then none
    else advance B s fuel (t + 1)

/-- Step 2. -/
def raise (B : Array Int) (t : Int) (i : Piece) : Array Int := tabulate R fun r =>
  if t + i.size ≤ r then max (cell B r) (cell B (r - i.size) + i.value) else cell B r

def sweepCloses : (todo : List Piece) → (B : Array Int) → (t : Int) → Bool
  | [], B, t => (advance D R B (R + 1) (R.toNat + 1) t).isNone
  | i :: todo, B, t =>
    (advance D R B i.size (R.toNat + 1) t).all fun t => sweepCloses todo (raise R B t i) t

def lead (taken : Piece → Bool) (order : List Piece) : Int := total (·.size) (order.takeWhile taken)

structure Tracks (order : List Piece) (taken : Piece → Bool) (B : Array Int) (t : Int) : Prop where
  range : 0 ≤ t ∧ t ≤ R ∧ t ≤ lead taken order
  bounds : ∀ P, P <+: order → ∀ r ≤ R,
    total (·.size) (P.filter taken) ≤ r → total (·.value) (P.filter taken) ≤ cell B r

variable {D R} {order todo P : List Piece} {taken more : Piece → Bool} {B : Array Int} {s t : Int}
  {i : Piece}

theorem lead_nonneg : 0 ≤ lead taken order := total_size_nonneg _

theorem lead_cons : lead taken (i :: order) = if taken i then i.size + lead taken order else 0 := by
  simp only [lead, takeWhile_cons]; split <;> simp

theorem lead_mono (h : ∀ i, taken i → more i) : lead taken order ≤ lead more order := by
  induction order with
  | nil => exact Int.le_refl _
  | cons i order ih =>
    have := @lead_nonneg order more; have := i.size_pos; have := h i
    simp only [lead_cons]; grind only

theorem lead_le (isPrefix : P <+: order) (hi : i ∈ P) (later : ¬ taken i) :
    lead taken order ≤ total (·.size) (P.filter taken) := by
  obtain ⟨after, rfl⟩ := isPrefix
  induction P with
  | nil => cases hi
  | cons j P ih =>
    rw [cons_append, lead_cons]; split
    · rw [filter_cons_of_pos ‹_›, total_cons]; have := ih (by grind only [mem_cons]); omega
    · exact total_size_nonneg _

/-- Until an item that is not taken fits, a prefix of taken items is packed. -/
theorem packs_taken {room : Int} (nonneg : 0 ≤ room)
    (misses : ∀ i ∈ order, ¬ taken i → room < lead taken order + i.size) :
    ∃ P, P <+: order ∧ total (·.size) (P.filter taken) ≤ min room (lead taken order) ∧
      packs true order room = total (·.value) (P.filter taken) := by
  induction order generalizing room with
  | nil => exact ⟨[], by simp [packs, lead]; omega⟩
  | cons i order ih =>
    by_cases fits : i.size ≤ room
    · have isTaken : taken i := Classical.byContradiction fun later => by
        have := misses i mem_cons_self later; rw [lead_cons, if_neg later] at this; omega
      simp only [lead_cons, isTaken, if_true] at misses ⊢
      obtain ⟨P, isPrefix, _, _⟩ := ih (room := room - i.size) (by omega) fun j hj later => by
        have := misses j (mem_cons_of_mem _ hj) later; omega
      refine ⟨i :: P, (prefix_cons_inj i).2 isPrefix, ?_⟩
      simp only [filter_cons_of_pos isTaken, total_cons, packs, if_pos fits]; omega
    · have := @lead_nonneg (i :: order) taken
      exact ⟨[], nil_prefix, by simp; omega, by simp [packs, fits]⟩

theorem Tracks.advance (h : Tracks R order taken B t) (meets : Meets (packs true order) D)
    (rooms : ∀ d ∈ D, 0 ≤ d.room) (large : ∀ i ∈ order, ¬ taken i → s ≤ i.size) (fuel : Nat) :
    ∃ t', advance D R B s fuel t = some t' ∧ Tracks R order taken B t' := by
  induction fuel generalizing t with
  | zero => exact ⟨t, rfl, h⟩
  | succ fuel ih =>
    have ⟨_, _, _⟩ := h.range
    have met (d) (hd : d ∈ D) (near : d.room ≤ t ∨ t = lead taken order ∧ d.room < t + s) :
        d.need ≤ cell B t := by
      obtain ⟨P, isPrefix, _, _⟩ := packs_taken (order := order) (taken := taken) (rooms d hd)
        fun i hi later => by have := large i hi later; have := i.size_pos; omega
      have := h.bounds P isPrefix t ‹_› (by omega); have := meets d hd; omega
    simp only [Kuc.advance, exceeds, any_eq_true, decide_eq_true_eq]
    split
    · exact ⟨t, rfl, h⟩
    rename_i short
    obtain ⟨d, hd, _⟩ := Classical.not_not.1 short
    rw [if_neg fun ⟨e, he, _⟩ => by have := met e he; omega]
    have := met d hd
    exact ih ⟨by omega, h.bounds⟩

theorem total_filter_take (f : Piece → Int) (once : P.Nodup) (fresh : i ∉ todo) :
    total f (P.filter (· ∉ todo)) =
      total f (P.filter (· ∉ i :: todo)) + if i ∈ P then f i else 0 := by
  induction P with
  | nil => simp
  | cons j P ih =>
    have ⟨new, once⟩ := nodup_cons.1 once
    have := ih once
    by_cases same : j = i
    · subst same; simp_all; omega
    · by_cases j ∈ todo <;> simp_all [Ne.symm same] <;> omega

theorem Tracks.raise (h : Tracks R order (· ∉ i :: todo) B t) (once : order.Nodup)
    (fresh : i ∉ todo) : Tracks R order (· ∉ todo) (raise R B t i) t := by
  have ⟨_, _, _⟩ := h.range
  refine ⟨⟨‹_›, ‹_›, Int.le_trans ‹_› (lead_mono (by simp))⟩, fun P isPrefix r le fits => ?_⟩
  rw [Kuc.raise, cell_tabulate (Int.le_trans (total_size_nonneg _) fits) le]
  rw [total_filter_take _ (once.sublist isPrefix.sublist) fresh] at fits ⊢
  have := i.size_pos
  by_cases hi : i ∈ P <;> simp only [hi, if_true, if_false] at fits ⊢
  · have := lead_le (taken := (· ∉ i :: todo)) isPrefix hi (by simp)
    have := h.bounds P isPrefix (r - i.size) (by omega) (by omega)
    branchwise
  · have := h.bounds P isPrefix r le (by omega)
    branchwise

theorem Tracks.not_closed (h : Tracks R order (· ∉ todo) B t) (meets : Meets (packs true order) D)
    (rooms : ∀ d ∈ D, 0 ≤ d.room) (once : order.Nodup) (distinct : todo.Nodup)
    (sorted : todo.Pairwise (·.size ≤ ·.size)) : sweepCloses D R todo B t = false := by
  induction todo generalizing B t with
  | nil =>
    obtain ⟨_, stays, _⟩ := h.advance (s := R + 1) meets rooms (by simp) (R.toNat + 1)
    simp [sweepCloses, stays]
  | cons i todo ih =>
    obtain ⟨_, stays, h⟩ := h.advance (s := i.size) meets rooms
      (by simp only [decide_eq_true_eq]; grind only [pairwise_cons, mem_cons]) (R.toNat + 1)
    simp [sweepCloses, stays, ih (h.raise once (nodup_cons.1 distinct).1) distinct.tail sorted.tail]

def checkSweep (free : List Piece) (D : List Demand) (R : Int) :
    Checked (Hopeless true free D) := do
  let todo := free.mergeSort fun i j => i.size < j.size ∨ i.size = j.size ∧ i.value ≤ j.value
  let ⟨nonneg, rooms, distinct, sorted⟩ ← confirm <|
    0 ≤ R ∧ (∀ d ∈ D, 0 ≤ d.room) ∧ todo.Nodup ∧ todo.Pairwise (·.size ≤ ·.size)
  let ⟨closes⟩ ← require (sweepCloses D R todo (tabulate R fun _ => 0) 0) "the sweep leaves it open"
  proved fun order arranges meets => by
    have start : Tracks R order (· ∉ todo) (tabulate R fun _ => 0) 0 := by
      refine ⟨⟨by omega, nonneg, lead_nonneg⟩, fun P isPrefix r le fits => ?_⟩
      rw [cell_tabulate (Int.le_trans (total_size_nonneg _) fits) le,
        filter_eq_nil_iff.2 fun i hi => by simpa [todo] using arranges.2 (isPrefix.subset hi)]
      exact Int.le_refl 0
    simp [start.not_closed meets rooms arranges.1 distinct sorted] at closes

end Kuc
