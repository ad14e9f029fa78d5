import Kuc.Checker.Demands
import Kuc.Checker.Fronts
/-!
# Shares: no lottery does well against a weighted choice of rivals

An order's score is the weighted sum of the shares that it packs of the rivals' worths. A lottery
with the factor α scores at least 1/α on average, so a cap on every order's score bounds α.
-/
namespace Kuc
open List

structure Stake where
  room : Int
  rate : Rat
  nonneg : 0 ≤ room ∧ 0 ≤ rate

instance : DecidableEq Stake := fun a b =>
  decidable_of_iff (a.room = b.room ∧ a.rate = b.rate) (by cases a; cases b; simp)

def score (packed : Int → Rat) (stakes : List Stake) : Rat :=
  (stakes.map fun stake => stake.rate * packed stake.room).sum

def Stake.after (stops : Bool) (i : Piece) (stake : Stake) : Stake :=
  ⟨if i.size ≤ stake.room then stake.room - i.size else if stops then 0 else stake.room, stake.rate,
    by have := stake.nonneg; grind⟩

variable {stops : Bool} {stakes : List Stake} {f g : Int → Rat}

theorem score_le_score (le : ∀ stake ∈ stakes, f stake.room ≤ g stake.room) :
    score f stakes ≤ score g stakes := by
  induction stakes with
  | nil => exact Rat.le_refl
  | cons stake stakes ih =>
    have ⟨first, others⟩ := forall_mem_cons.1 le
    have rest := ih others
    have := Rat.mul_le_mul_of_nonneg_left first stake.nonneg.2
    simp only [score, map_cons, sum_cons] at rest ⊢; grind only

theorem score_zero : score (fun _ => 0) stakes = 0 := by
  induction stakes <;> simp_all [score, Rat.add_zero]

theorem score_add (p : Rat) : score (fun room => p * f room + g room) stakes =
    p * score f stakes + score g stakes := by
  induction stakes <;> simp only [score, map_cons, map_nil, sum_cons, sum_nil] at * <;> grind only

def firstScore (i : Piece) : List Stake → Rat :=
  score fun room => if i.size ≤ room then i.value else 0

theorem score_cons (i : Piece) (rest : List Piece) : score (packs stops (i :: rest) ·) stakes =
    firstScore i stakes + score (packs stops rest ·) (stakes.map (·.after stops i)) := by
  induction stakes with
  | nil => simp [score, firstScore, Rat.add_zero]
  | cons stake stakes ih =>
    have : (packs stops (i :: rest) stake.room : Rat) =
        (if i.size ≤ stake.room then (i.value : Rat) else 0) +
        packs stops rest (stake.after stops i).room := by
      have := packs_zero (stops := stops) rest
      simp only [packs, Stake.after]; split
      · simp
      · split <;> simp_all [Rat.zero_add]
    have rate : (stake.after stops i).rate = stake.rate := rfl
    simp only [score, firstScore, map_cons, sum_cons, this, rate] at ih ⊢; grind only

structure State where
  stakes : List Stake
  items : List Piece
  deriving DecidableEq

def State.IsCapped (stops : Bool) (state : State) (cap : Rat) : Prop :=
  ∀ order, Arranges order state.items → score (packs stops order ·) state.stakes ≤ cap

def widestRoom (stakes : List Stake) : Int := stakes.foldr (max ·.room ·) 0

theorem le_widestRoom {stake : Stake} (h : stake ∈ stakes) : stake.room ≤ widestRoom stakes := by
  induction stakes <;> grind [widestRoom]

def State.of (stakes : List Stake) (items : List Piece) : State :=
  ⟨stakes, fitting (widestRoom stakes) items⟩

def State.after (stops : Bool) (state : State) (i : Piece) : State :=
  .of (state.stakes.map (·.after stops i)) (state.items.erase i)

theorem State.IsCapped.score_le {items order : List Piece} {cap : Rat}
    (h : (State.of stakes items).IsCapped stops cap) (arranges : Arranges order items) :
    score (packs stops order ·) stakes ≤ cap := by
  obtain ⟨small, arranges, same⟩ := arranges.fitting stops (widestRoom stakes)
  exact Rat.le_trans (score_le_score fun _ h => by simp [same _ (le_widestRoom h)])
    (h small arranges)

def State.key (state : State) : List Int × List Nat :=
  (state.stakes.map (·.room), state.items.map (·.item.index))

abbrev Caps (stops : Bool) :=
  Std.HashMap (List Int × List Nat) { known : State × Rat // known.1.IsCapped stops known.2 }

/-- No order packs more than the optimum in any room. -/
def State.capByOptima (state : State) : { cap // state.IsCapped stops cap } :=
  let optima := fullFront (widestRoom state.stakes) state.items
  ⟨score (bestWithin · optima) state.stakes, fun _ arranges => score_le_score fun stake h =>
    Rat.intCast_le_intCast.2 <| Int.le_of_lt_add_one <|
      (refuted_above_best (le_widestRoom h)).packs_lt arranges stake.nonneg.1⟩

def Caps.find (caps : Caps stops) (state : State) : { cap // state.IsCapped stops cap } :=
  match caps[state.key]? with
  | some ⟨(known, cap), capped⟩ =>
    if same : known = state then ⟨cap, same ▸ capped⟩ else state.capByOptima
  | none => state.capByOptima

/-- Cap a state by the states after each of its items. -/
def Caps.add (caps : Caps stops) (state : State) : Caps stops :=
  let afterFirst (i : Piece) := firstScore i state.stakes + (caps.find (state.after stops i)).1
  let cap := (state.items.map afterFirst).foldr max 0
  have le (scores : List Rat) : 0 ≤ scores.foldr max 0 ∧ ∀ x ∈ scores, x ≤ scores.foldr max 0 := by
    induction scores <;> grind
  caps.insert state.key ⟨(state, cap), fun
    | [], _ => by simpa [packs, score_zero] using (le (state.items.map afterFirst)).1
    | i :: rest, arranges => by
      have := (caps.find (state.after stops i)).2.score_le arranges.tail
      refine Rat.le_trans ?_ ((le _).2 _ (mem_map_of_mem (arranges.2 mem_cons_self)))
      simp only [score_cons, afterFirst]; grind only⟩

def capByPrefixes (stops : Bool) (pieces : Array Piece) (start : State) (json : Json) :
    Check { cap // start.IsCapped stops cap } := do
  let mut states := #[start]
  for entry in ← json.listOf (Json.listOf Json.natural) do
    let [earlier, index] := entry | invalid "an entry is not [state, item]"
    states := states.push ((← entryAt states earlier).after stops (← entryAt pieces index))
  -- The states after a state have fewer items, and so come first.
  let caps := (states.toList.mergeSort (·.items.length ≤ ·.items.length)).foldl Caps.add {}
  pure (caps.find start)

variable {I : List Item} (w : Scaled I) (s : Scenario)

theorem Scaled.score_mean_le {orders : List (Rat × List Item)} {cap : Rat}
    (capped : (State.of stakes w.pieces).IsCapped stops cap)
    (each : ∀ entry ∈ orders, 0 ≤ entry.1 ∧ entry.2 ~ I) :
    score (w.mean stops orders) stakes ≤ (orders.map (·.1)).sum * cap := by
  unfold mean
  induction orders with
  | nil => simp [score_zero]
  | cons entry orders ih =>
    have ⟨first, others⟩ := forall_mem_cons.1 each
    have := ih others
    have := Rat.mul_le_mul_of_nonneg_left (capped.score_le (w.arranges first.2)) first.1
    simp only [map_cons, sum_cons, score_add]; grind only

/-- A rival's weight, which an α-robust policy earns α times over at its stake. -/
structure Share where
  weight : Rat
  stake : Stake
  earned : ∀ (policy : Policy) packed α, policy.PacksAs s w packed → policy.IsRobust I s α →
    weight ≤ α * (stake.rate * packed stake.room)

def readShare (names : Names) (json : Json) : Check (Share w s) := do
  let rival : Rival I s ← readRival names json
  let weight ← json.read "weight" Json.rational
  let ⟨nonneg⟩ ← require (0 ≤ weight) "a weight is negative"
  let worth := value rival.items
  let rate := weight / worth * w.valueUnit
  let ⟨pos, proper⟩ ← confirm (0 < worth ∧ 0 ≤ w.capacity rival.capacity ∧ 0 ≤ rate)
  pure ⟨weight, ⟨w.capacity rival.capacity, rate, proper⟩, fun policy packed α packsAs robust => by
    have le := Rat.mul_le_mul_of_nonneg_left (rival.worth_le robust) (div_nonneg nonneg pos)
    have : weight / worth * worth = weight := Rat.div_mul_cancel (by grind only)
    rw [packsAs] at le
    simp only [rate, worth] at *; grind only⟩

def checkShares (names : Names) (strict : Bool) (lower : Bound) (json : Json) :
    Checked (∀ orders, (Policy.mix orders).IsFor I →
      ∀ α ≥ 1, (Policy.mix orders).IsRobust I s α → lower.below strict α) := do
  let shares ← readBlocking (readShare w s names) json
  let ⟨whole⟩ ← require ((shares.map (·.weight)).sum = 1) "the weights do not add up to 1"
  let ⟨cap, capped⟩ ← json.read "prefixes" <|
    capByPrefixes s.stops w.pieces.toArray (.of (shares.map (·.stake)) w.pieces)
  let ⟨low⟩ ← require (lower.isReachedBy strict 1 cap) "an order may score too much"
  proved fun orders isFor α hα robust => by
    have earned (shares : List (Share w s)) :
        (shares.map (·.weight)).sum ≤ α * score (w.mean s.stops orders) (shares.map (·.stake)) := by
      induction shares with
      | nil => simp [score]
      | cons share shares ih =>
        have := share.earned _ _ α (fun _ => w.mix_packs_eq fun e h => (isFor.2 e h).2) robust
        simp only [score, map_cons, sum_cons] at ih ⊢; grind only
    have mean := w.score_mean_le capped isFor.2
    rw [isFor.1, Rat.one_mul] at mean
    exact Bound.below_of_isReachedBy low <|
      Rat.le_trans (whole ▸ earned shares) (Rat.mul_le_mul_of_nonneg_left mean (by grind))

end Kuc
