import Kuc.Checker.Pieces
/-!
# Fronts: the packings that may still reach a need

Invariant (`Alive`): if any packing within the room R is worth N, then one extends an entry of the
front; and no entry can be extended to such a packing at a loss above its `spare`. So an entry is
dropped if its spare is negative, or if another is no larger and worth as much.
-/
namespace Kuc
open List

structure Entry where
  size : Int
  value : Int
  spare : Int

/-- What taking just T of these items loses, against taking exactly those that gain. -/
def loss (gain : Piece → Int) (items T : List Piece) : Int :=
  total (fun i => max (gain i) 0) items - total gain T

section
variable (gain : Piece → Int) (R N : Int) (rest : List Piece)

def Entry.Completes (e : Entry) (T : List Piece) : Prop :=
  e.size + total (·.size) T ≤ R ∧ N ≤ e.value + total (·.value) T

def Entry.Wins (e : Entry) : Prop := ∃ T, T <+ rest ∧ e.Completes R N T

def Entry.Sound (e : Entry) : Prop :=
  ∀ T, T <+ rest → e.Completes R N T → loss gain rest T ≤ e.spare

def Alive (entries : List Entry) : Prop :=
  (∀ e ∈ entries, e.Sound gain R N rest) ∧ ∃ e ∈ entries, e.Wins R N rest
end

def Entry.skip (e : Entry) (gain : Int) : Entry := { e with spare := e.spare - max gain 0 }

def Entry.take (e : Entry) (i : Piece) (gain : Int) : Entry :=
  ⟨e.size + i.size, e.value + i.value, e.spare + min gain 0⟩

def keep (kept : List Entry) (e : Entry) : List Entry :=
  if kept.head?.any fun last => last.size ≤ e.size ∧ e.value ≤ last.value then kept else e :: kept

/-- Entries stay in the order of their sizes, so a beaten one meets its better just before it. -/
def extend (gain : Piece → Int) (room : Int) (entries : List Entry) (i : Piece) : List Entry :=
  let g := gain i
  let both := merge (entries.map (·.skip g)) (entries.map (·.take i g))
    fun a b => a.size < b.size ∨ a.size = b.size ∧ b.value ≤ a.value
  ((both.filter fun e => e.size ≤ room ∧ 0 ≤ e.spare).foldl keep []).reverse

def front (gain : Piece → Int) (room : Int) (items : List Piece) (start : List Entry) :=
  items.foldl (extend gain room) start

variable {gain : Piece → Int} {R N room : Int} {items rest T : List Piece} {i : Piece} {e : Entry}
  {entries : List Entry}

theorem loss_nonneg (h : T <+ items) : 0 ≤ loss gain items T :=
  Int.sub_nonneg_of_le (total_le_total h (by omega) (by omega))

theorem foldl_keep (entries kept : List Entry) :
    (∀ e ∈ entries.foldl keep kept, e ∈ entries ∨ e ∈ kept) ∧
    ∀ e, e ∈ entries ∨ e ∈ kept →
      ∃ better ∈ entries.foldl keep kept, better.size ≤ e.size ∧ e.value ≤ better.value := by
  induction entries generalizing kept with
  | nil => exact ⟨fun _ => .inr, fun e h => ⟨e, by simpa using h, by omega⟩⟩
  | cons x entries ih =>
    have ⟨within, beaten⟩ := ih (keep kept x)
    refine ⟨fun e h => by have := within e h; unfold keep at this; grind only [mem_cons], ?_⟩
    intro e h
    have : ∃ b, (b ∈ entries ∨ b ∈ keep kept x) ∧ b.size ≤ e.size ∧ e.value ≤ b.value := by
      unfold keep; split
      · cases kept <;> grind
      · exact ⟨e, by grind only [mem_cons]⟩
    obtain ⟨b, hb, _⟩ := this
    obtain ⟨better, h, _⟩ := beaten b hb
    exact ⟨better, h, by omega⟩

theorem Entry.Sound.step (h : e.Sound gain R N (i :: rest)) :
    (e.skip (gain i)).Sound gain R N rest ∧ (e.take i (gain i)).Sound gain R N rest := by
  constructor <;> intro T sub
  · have := h T (sub.cons i); simp only [Completes, loss, total_cons, skip] at *; omega
  · have := h _ (sub.cons_cons i); simp only [Completes, loss, total_cons, take] at *; omega

theorem Entry.Wins.step (h : e.Wins R N (i :: rest)) (g : Int) :
    (e.skip g).Wins R N rest ∨ (e.take i g).Wins R N rest := by
  obtain ⟨T, sub, completes⟩ := h
  cases sub with
  | cons _ sub => exact .inl ⟨T, sub, completes⟩
  | cons_cons _ sub => exact .inr ⟨_, sub, by simp only [Completes, total_cons, take] at *; omega⟩

theorem Alive.extend (h : Alive gain R N (i :: rest) entries) (le : R ≤ room) :
    Alive gain R N rest (extend gain room entries i) := by
  simp only [Kuc.extend]
  generalize hboth : merge _ _ _ = both
  have sound (e) (he : e ∈ both) : e.Sound gain R N rest := by
    simp only [← hboth, mem_merge, mem_map] at he
    rcases he with ⟨e, he, rfl⟩ | ⟨e, he, rfl⟩
    · exact (h.1 e he).step.1
    · exact (h.1 e he).step.2
  obtain ⟨e, he, T, sub, completes⟩ : ∃ e ∈ both, e.Wins R N rest := by
    obtain ⟨e, he, wins⟩ := h.2
    simp only [← hboth, mem_merge, mem_map]
    rcases wins.step (gain i) with wins | wins
    · exact ⟨_, .inl ⟨e, he, rfl⟩, wins⟩
    · exact ⟨_, .inr ⟨e, he, rfl⟩, wins⟩
  have ⟨within, beaten⟩ := foldl_keep (both.filter fun e => e.size ≤ room ∧ 0 ≤ e.spare) []
  have := sound e he T sub completes
  have := loss_nonneg (gain := gain) sub
  have := total_size_nonneg T
  have ⟨_, _⟩ := completes
  obtain ⟨better, kept, _⟩ := beaten e (.inl (mem_filter.2 ⟨he, by simp; omega⟩))
  refine ⟨fun e he => sound e ?_, better, mem_reverse.2 kept, T, sub, by omega, by omega⟩
  exact (mem_filter.1 ((within e (mem_reverse.1 he)).resolve_right not_mem_nil)).1

theorem Alive.front (h : Alive gain R N (items ++ rest) entries) (le : R ≤ room) :
    Alive gain R N rest (front gain room items entries) := by
  induction items generalizing entries with
  | nil => exact h
  | cons i items ih => exact ih (Alive.extend h le)

theorem Entry.Wins.nil (h : e.Wins R N []) : e.size ≤ R ∧ N ≤ e.value := by
  simpa [Wins, Completes] using h

/-! ## Two fronts, paired -/

/-- Sizes and values do not fall. -/
def rising : List Entry → Bool
  | a :: b :: rest => a.size ≤ b.size && a.value ≤ b.value && rising (b :: rest)
  | _ => true

theorem pairwise_of_rising (h : rising entries) :
    entries.Pairwise fun a b => a.size ≤ b.size ∧ a.value ≤ b.value := by
  fun_induction rising entries with
  | case1 a b rest ih => simp only [Bool.and_eq_true] at h; have := ih h.2; grind [pairwise_cons]
  | case2 entries _ => match entries with | [] | [_] => simp | _ :: _ :: _ => grind

/-- The first front rises, and the second falls. -/
def noPair (R N : Int) : List Entry → List Entry → Bool
  | a :: as, b :: bs =>
    if R < a.size + b.size then noPair R N (a :: as) bs
    else a.value + b.value < N && noPair R N as (b :: bs)
  | _, _ => true

theorem noPair_sound {as bs : List Entry} (h : noPair R N as bs)
    (up : as.Pairwise fun a b => a.size ≤ b.size ∧ a.value ≤ b.value)
    (down : bs.Pairwise fun a b => b.size ≤ a.size ∧ b.value ≤ a.value) :
    ∀ a ∈ as, ∀ b ∈ bs, a.size + b.size ≤ R → a.value + b.value < N := by
  fun_induction noPair R N as bs with
  | case1 a as b bs _ ih => have := ih h up down.tail; grind only [pairwise_cons, mem_cons]
  | case2 a as b bs _ ih =>
    simp only [Bool.and_eq_true, decide_eq_true_eq] at h
    have := ih h.2 up.tail down; grind only [pairwise_cons, mem_cons]
  | case3 as bs _ => cases as <;> cases bs <;> grind

def halvesRefute (gain : Piece → Int) (R N slack : Int) (A B : List Piece) (start : List Entry) :=
  let as := front gain R A start
  let bs := front gain R B [⟨0, 0, slack⟩]
  as.all (fun a => 0 ≤ a.size ∧ a.spare ≤ slack) && rising as && rising bs &&
    noPair R N as bs.reverse

theorem halvesRefute_sound {slack : Int} {A B : List Piece}
    (h : halvesRefute gain R N slack A B entries) : ¬ Alive gain R N (A ++ B) entries := by
  intro alive
  simp only [halvesRefute, Bool.and_eq_true, all_eq_true, decide_eq_true_eq] at h
  obtain ⟨⟨⟨modest, up⟩, down⟩, none⟩ := h
  obtain ⟨sound, a, ha, T, sub, _, _⟩ := alive.front (Int.le_refl R)
  have ⟨_, _⟩ := modest a ha
  -- What a lacks is a question for the second half alone.
  have second : Alive gain (R - a.size) (N - a.value) (B ++ []) [⟨0, 0, slack⟩] := by
    simp only [Alive, append_nil, mem_singleton, forall_eq, exists_eq_left]
    refine ⟨fun T sub => ?_, T, sub, by simp only [Entry.Completes]; omega⟩
    have := sound a ha T sub; simp only [Entry.Completes] at *; omega
  obtain ⟨_, b, hb, wins⟩ := second.front (room := R) (by omega)
  have := wins.nil
  have := noPair_sound none (pairwise_of_rising up) (pairwise_reverse.2 (pairwise_of_rising down))
    a ha b (mem_reverse.2 hb)
  omega

/-! ## The optimum itself -/

def fullFront (room : Int) (items : List Piece) : List Entry :=
  front (fun _ => 0) room items [⟨0, 0, 0⟩]

def bestWithin (room : Int) (entries : List Entry) : Int :=
  entries.foldr (fun e best => if e.size ≤ room then max e.value best else best) 0

theorem refuted_above_best (le : R ≤ room) :
    Refuted items R (bestWithin R (fullFront room items) + 1) := by
  intro S sub fits
  have zero (S : List Piece) : total (fun _ => 0) S = 0 := by induction S <;> simp [*]
  have alive : Alive (fun _ => 0) R (total (·.value) S) (items ++ []) [⟨0, 0, 0⟩] := by
    simp only [Alive, append_nil, mem_singleton, forall_eq, exists_eq_left]
    exact ⟨by simp [Entry.Sound, loss, zero], S, sub, by simpa [Entry.Completes]⟩
  obtain ⟨_, e, he, wins⟩ := alive.front le
  have := wins.nil
  have best (entries) (he : e ∈ entries) : e.value ≤ bestWithin R entries := by
    induction entries <;> grind [bestWithin]
  have := best (fullFront room items) he
  omega

end Kuc
