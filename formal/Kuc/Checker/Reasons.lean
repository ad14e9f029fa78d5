import Kuc.Checker.Prices
import Kuc.Checker.Proof
/-!
# Reasons: no packing within a room is worth a need

The price settles the items whose gain or loss exceeds the slack: a front over them has at most one
entry. The reason's method then searches the rest, by subset sums, along a chain, or in two halves.
-/
namespace Kuc
open List

variable {gain : Piece → Int} {R N : Int} {I S : List Piece} {entries : List Entry}

def oneDensity : List Piece → Bool
  | [] => true
  | i :: rest => (i :: rest).all fun j => j.value * i.size = i.value * j.size

/-! ## Subset sums -/

/-- Bit k says that some items have the size k, up to the bits of `within`. -/
def subsetSums (within : Nat) (items : List Piece) (sums : Nat) : Nat :=
  items.foldl (fun sums i => sums ||| (sums <<< i.size.toNat &&& within)) sums

theorem testBit_subsetSums {sums k top : Nat} (sub : S <+ I) (bit : sums.testBit k)
    (fits : k + total (·.size) S < top) :
    (subsetSums (2 ^ top - 1) I sums).testBit (k + (total (·.size) S).toNat) := by
  induction sub generalizing sums k with
  | slnil => simpa [subsetSums]
  | cons i _ ih => exact ih (by simp [bit]) fits
  | @cons_cons S _ i _ ih =>
    have := total_size_nonneg S; have := i.size_pos
    rw [total_cons] at fits ⊢
    rw [show k + (i.size + total (·.size) S).toNat = k + i.size.toNat + (total (·.size) S).toNat by
      omega]
    exact ih (by simp [bit]; omega) (by omega)

def sumsRefute (I : List Piece) (R N : Int) : Bool :=
  let within := 1 <<< (R.toNat + 1) - 1
  match fitting R I with
  | [] => 0 < N
  | i :: rest =>
    oneDensity (i :: rest) && i.value * (subsetSums within (i :: rest) 1).log2 < N * i.size

theorem sumsRefute_sound (h : sumsRefute I R N) : Refuted I R N := by
  refine .of_fitting (fun S sub fits => ?_) (Int.le_refl R)
  simp only [sumsRefute, Nat.one_shiftLeft] at h
  split at h <;> rename_i small <;> rw [small] at sub
  · simp_all
  rename_i i rest
  simp only [oneDensity, Bool.and_eq_true, all_eq_true, decide_eq_true_eq] at h
  have dense (S : List Piece) (within : S ⊆ i :: rest) :
      total (·.value) S * i.size = i.value * total (·.size) S := by
    induction S with
    | nil => simp
    | cons j S ih =>
      have ⟨hj, within⟩ := cons_subset.1 within
      simp only [total_cons, Int.add_mul, Int.mul_add, ih within, h.1 j hj]
  have large := Nat.ge_two_pow_of_testBit <|
    testBit_subsetSums (sums := 1) (k := 0) (top := R.toNat + 1) sub rfl (by omega)
  have := (Nat.le_log2 (Nat.ne_of_gt (Nat.lt_of_lt_of_le (Nat.two_pow_pos _) large))).2 large
  refine Int.lt_of_mul_lt_mul_right (Int.lt_of_le_of_lt ?_ h.2) (Int.le_of_lt i.size_pos)
  exact dense S sub.subset ▸ Int.mul_le_mul_of_nonneg_left (by omega) i.value_nonneg

/-! ## Chains -/

/-- Each item outweighs all after it together. -/
def isChain (f : Piece → Int) (margin : Int) : List Piece → Bool
  | [] => true
  | i :: rest => total f rest + margin ≤ f i && isChain f margin rest

theorem value_le_packs (chain : isChain (·.value) 0 I) (sub : S <+ I)
    (fits : total (·.size) S ≤ R) : total (·.value) S ≤ packs false I R := by
  induction sub generalizing R with
  | slnil => simp [packs]
  | @cons S I i sub ih =>
    simp only [isChain, Bool.and_eq_true, decide_eq_true_eq] at chain
    have := ih chain.2 fits
    have := total_value_le sub
    have := packs_nonneg (stops := false) I (R - i.size)
    grind only [packs]
  | @cons_cons S I i sub ih =>
    simp only [isChain, Bool.and_eq_true, total_cons] at chain fits ⊢
    have := ih (R := R - i.size) chain.2 (by omega)
    have := total_size_nonneg S
    grind only [packs]

def checkChain (gain : Piece → Int) (R N : Int) (free chain : List Piece) (start : List Entry) :
    Checked (¬ Alive gain R N (free ++ chain) start) := do
  let _ ← require (oneDensity chain ∧ isChain (·.size) 1 chain) "its chain is none"
  let ⟨outweighs⟩ ← confirm (isChain (·.value) 0 chain)
  let ⟨short⟩ ←
    require (∀ e ∈ front gain R free start, e.value + packs false chain (R - e.size) < N)
    "a packing is worth more"
  proved fun alive => by
    obtain ⟨_, e, he, T, sub, _, _⟩ := alive.front (Int.le_refl R)
    have := value_le_packs (R := R - e.size) outweighs sub (by omega)
    have := short e he
    omega

/-! ## The three steps -/

structure Reason where
  price : Option Price := none
  chain : List Nat := []
  sums : Bool := false

def readReason (items : Nat) (json : Json) : Check Reason := do
  json.only ["fit", "price", "grid", "chain", "sums"]
  let price ← json.read? "price" fun price => do
    let [p, q, e] ← price.listOf Json.whole | invalid "this is not [p, q, e]"
    let grid := (← json.read? "grid" Json.whole).getD 1
    let ⟨proper⟩ ← require (0 ≤ p ∧ 0 < q ∧ 0 < grid) "p, q or the grid is out of range"
    pure ⟨p, q, e, grid, proper⟩
  let chain := (← json.read? "chain" (Json.listOf Json.natural)).getD []
  unless chain.all (· < items) do invalid "an index of its chain is out of range"
  pure { price, chain, sums := (json.member? "sums").isSome }

/-- Deal in turn, so that both halves get items of each kind. -/
def deal : List Piece → List Piece × List Piece
  | [] => ([], [])
  | i :: rest => let (A, B) := deal rest; (i :: B, A)

theorem deal_perm (I : List Piece) : (deal I).1 ++ (deal I).2 ~ I := by
  induction I with
  | nil => exact .nil
  | cons i I ih => exact (perm_append_comm.trans ih).cons i

/-- A shift of the bits takes R/64 steps, and an entry of a half's front about 100. -/
def prefersBits (items : Nat) (R : Int) : Bool :=
  R < 2 ^ 32 - 1 && R.toNat * items / 64 ≤ 100 * 2 ^ (min items 64 / 2)

/-- Step 3. It returns the items in the order in which it has searched them. -/
def checkRest (sums : Bool) (gain : Piece → Int) (R N slack : Int) (free chain : List Piece)
    (start : List Entry) :
    Checked (∃ rest, rest ~ free ++ chain ∧ ¬ Alive gain R N rest start) := do
  let rest := free ++ chain
  if sums then let _ ← require (oneDensity rest) "the items of its sums differ in density"
  if sums ∧ start.all fun e => prefersBits rest.length (R - e.size) then
    let ⟨short⟩ ← require (∀ e ∈ start, sumsRefute rest (R - e.size) (N - e.value))
      "a packing is worth more"
    proved ⟨rest, .rfl, fun ⟨_, e, he, T, sub, _, _⟩ => by
      have := sumsRefute_sound (short e he) T sub (by omega); omega⟩
  else if ¬ sums ∧ chain ≠ [] then
    let ⟨dead⟩ ← checkChain gain R N free chain start
    proved ⟨rest, .rfl, dead⟩
  else
    let ⟨short⟩ ← require (halvesRefute gain R N slack (deal rest).1 (deal rest).2 start)
      "a packing is worth more"
    proved ⟨_, deal_perm rest, halvesRefute_sound short⟩

/-- A reason, made ready for many rooms and needs on the same items. -/
structure Refuter (I : List Piece) extends Reason where
  quote : (room : Int) → Quote I

def Reason.on (reason : Reason) (I : List Piece) : Refuter I :=
  match reason.price with
  | some price => let quote := price.quote I; ⟨reason, fun _ => quote⟩
  | none =>
    let densest := prefixes (I.mergeSort Piece.isAsDense)
    ⟨reason, fun room => breakQuote (longestWithin densest room)⟩

def Refuter.check (reason : Refuter I) (R N : Int) : Checked (Refuted I R N) := do
  let price := reason.quote R
  let slack := price.slack R N
  if negative : slack < 0 then
    return ⟨fun S sub fits => Int.not_le.1 fun reaches => by
      have := price.loss_le_slack sub fits reaches
      have := loss_nonneg (gain := price.gain) sub
      omega⟩
  let inChain (i : Piece) : Bool := i.item.index ∈ reason.chain
  let isSettled (i : Piece) : Bool := slack < (price.gain i).natAbs
  let others := I.filter (!inChain ·)
  let settled := others.filter isSettled
  -- Large losses first, which keeps the fronts short for longest.
  let free := (others.filter (!isSettled ·)).mergeSort fun i j =>
    (price.gain i).natAbs ≥ (price.gain j).natAbs
  let chain := (I.filter inChain).mergeSort (·.size ≥ ·.size)
  have same : settled ++ (free ++ chain) ~ I := by
    rw [← append_assoc]
    refine .trans (perm_append_comm.trans (.append (mergeSort_perm ..) ?_))
      (filter_append_perm inChain I)
    exact ((mergeSort_perm ..).append_left _).trans (filter_append_perm isSettled others)
  let start := front price.gain R settled [⟨0, 0, slack⟩]
  let ⟨dead⟩ : PLift (∃ rest, rest ~ free ++ chain ∧ ¬ Alive price.gain R N rest start) ←
    if empty : start = [] then proved ⟨_, .rfl, by simp [empty, Alive]⟩
    else checkRest reason.sums price.gain R N slack free chain start
  proved <| by
    obtain ⟨rest, searched, dead⟩ := dead
    have same := (searched.append_left settled).trans same
    refine .perm (fun S sub fits => Int.not_le.1 fun reaches => dead (.front ?_ (Int.le_refl R)))
      same
    simp only [Alive, mem_singleton, forall_eq, exists_eq_left]
    refine ⟨fun T sub completes => ?_, S, sub, by simp [Entry.Completes, *]⟩
    obtain ⟨T', sameT, sub⟩ := exists_perm_sublist sub same
    simp only [Entry.Completes, Int.zero_add, loss, ← total_perm sameT, total_perm same] at *
    exact price.loss_le_slack sub completes.1 completes.2

end Kuc
