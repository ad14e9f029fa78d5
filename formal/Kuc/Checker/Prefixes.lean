import Kuc.Checker.Pieces
/-! # The prefixes of a list, so that thousands of intervals need not each walk through it -/
namespace Kuc
open List

/-- The largest number below 2^bits that passes a test, which 0 and all up to some point pass. -/
def largestPassing (passes : Nat → Bool) (bits : Nat) : Nat :=
  (range bits).foldr (fun k n => if passes (n + 2 ^ k) then n + 2 ^ k else n) 0

structure Prefix (I : List Piece) where
  (size value : Int)
  rest : List Piece
  splits : ∃ front, I = front ++ rest ∧ size = total (·.size) front ∧ value = total (·.value) front

variable {I : List Piece}

def Prefix.empty : Prefix I := ⟨0, 0, I, [], rfl, rfl, rfl⟩

def Prefix.next : Prefix I → Prefix I
  | whole@⟨_, _, [], _⟩ => whole
  | ⟨size, value, i :: rest, splits⟩ => ⟨size + i.size, value + i.value, rest, by
      obtain ⟨front, rfl, rfl, rfl⟩ := splits
      exact ⟨front ++ [i], by simp⟩⟩

def prefixes (I : List Piece) : Array (Prefix I) :=
  I.foldl (fun all _ => all.push (all.back?.getD .empty).next) #[.empty]

def longestWithin (all : Array (Prefix I)) (room : Int) : Prefix I :=
  all.getD (largestPassing (all[·]?.any (·.size ≤ room)) (bits all.size)) .empty

theorem Prefix.packs_eq (p : Prefix I) {stops : Bool} {room : Int} (fits : p.size ≤ room) :
    packs stops I room = p.value + packs stops p.rest (room - p.size) := by
  obtain ⟨_, _, rest, front, rfl, rfl, rfl⟩ := p
  induction front generalizing room with
  | nil => simp
  | cons i front ih =>
    have := total_size_nonneg front
    simp only [total_cons, cons_append, packs] at *
    rw [if_pos (by omega), ih (by omega), Int.sub_sub, Int.add_assoc]

end Kuc
