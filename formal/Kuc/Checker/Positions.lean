import Kuc.Checker.Demands
/-!
# Positions: no tree meets the demands

A position is what has been packed, and a range in which the capacity is known to lie. It is lost if
stopping there misses a demand, and each move that learns or packs something may lead to a lost one.
Only sizes and values are kept of the unpacked items, so equal ones need no case of their own.
-/
namespace Kuc
open List

/-- What stays the same throughout. -/
structure Game where
  I : List Item
  units : Units
  (stops probes : Bool)
  demands : List Demand

def Game.kind (g : Game) (i : Item) : Int × Int := ((g.units.piece i).size, (g.units.piece i).value)

structure Stock where
  (load value : Int)
  unpacked : List (Int × Int)
  deriving DecidableEq

def Stock.after (stock : Stock) (kind : Int × Int) : Stock :=
  ⟨stock.load + kind.1, stock.value + kind.2, stock.unpacked.erase kind⟩

namespace Game
variable (g : Game)

/-- Some demand from `low` to `high` is not met. -/
def Misses (packed : Int → Int) (low high : Int) : Prop :=
  ∃ d ∈ g.demands, low ≤ d.room ∧ d.room ≤ high ∧ packed d.room < d.need

def Lost (stock : Stock) (low high : Int) (q : Nat) : Prop :=
  ∀ (plan : Plan) unpacked, unpacked.map g.kind ~ stock.unpacked → plan.isFor g.I unpacked →
    plan.within g.probes q →
    g.Misses (fun room => stock.value + plan.packsScaled g.units g.stops room stock.load) low high

/-- To learn whether the capacity reaches the threshold does not help. -/
def SplitLoses (stock : Stock) (low high threshold : Int) (q : Nat) : Prop :=
  low < threshold → threshold ≤ high →
    g.Lost stock low (threshold - 1) q ∨ g.Lost stock threshold high q

def TryLoses (stock : Stock) (low high : Int) (q : Nat) (kind : Int × Int) : Prop :=
  let threshold := stock.load + kind.1
  threshold ≤ high → g.Lost (stock.after kind) (max low threshold) high q ∨
    if g.stops then g.Misses (fun _ => stock.value) low (threshold - 1)
    else g.Lost stock low (threshold - 1) q

variable {g} {stock : Stock} {low high low' high' threshold : Int} {q : Nat} {f f' : Int → Int}

theorem Misses.imp (h : g.Misses f low' high')
    (within : ∀ room, low' ≤ room → room ≤ high' → low ≤ room ∧ room ≤ high ∧ f' room = f room) :
    g.Misses f' low high := by
  obtain ⟨d, hd, l, h, short⟩ := h
  have := within d.room l h
  exact ⟨d, hd, by omega⟩

theorem _root_.Kuc.Plan.within_mono {probes : Bool} {plan : Plan} {q q' : Nat}
    (h : plan.within probes q) (le : q ≤ q') : plan.within probes q' := by
  induction plan generalizing q q' with
  | leaf => rfl
  | item _ _ _ a b | probe _ _ _ a b => have := @a q q'; have := @b q q'; grind only [Plan.within]
  | query _ _ _ a b =>
    have := @a (q - 1) (q' - 1); have := @b (q - 1) (q' - 1); grind only [Plan.within]

theorem Lost.mono {q' : Nat} (h : g.Lost stock low' high' q')
    (within : low ≤ low' ∧ high' ≤ high ∧ q ≤ q') : g.Lost stock low high q :=
  fun plan unpacked same isFor ok =>
    (h plan unpacked same isFor (Plan.within_mono ok within.2.2)).imp (by omega)

/-- A test packs nothing. It either splits the range, or all of the range goes one way. -/
theorem misses_of_test {fits misses : Int → Int} {value : Int}
    (allFit : g.Misses (value + fits ·) low high) (noneFit : g.Misses (value + misses ·) low high)
    (split : low < threshold → threshold ≤ high →
      g.Misses (value + misses ·) low (threshold - 1) ∨ g.Misses (value + fits ·) threshold high) :
    g.Misses (fun room => value + if threshold ≤ room then fits room else misses room)
      low high := by
  by_cases above : low < threshold
  · by_cases below : threshold ≤ high
    · rcases split above below with h | h <;> exact h.imp (by grind only)
    · exact noneFit.imp (by grind only)
  · exact allFit.imp (by grind only)

theorem lost_of_moves (stopping : g.Misses (fun _ => stock.value) low high)
    (tries : ∀ kind ∈ stock.unpacked, g.TryLoses stock low high q kind)
    (probes : g.probes → ∀ kind ∈ stock.unpacked,
      g.SplitLoses stock low high (stock.load + kind.1) q)
    (queries : 0 < q → ∀ threshold, g.SplitLoses stock low high threshold (q - 1)) :
    g.Lost stock low high q := by
  intro plan unpacked same isFor ok
  have listed {i} (hi : i ∈ unpacked) := same.subset (mem_map_of_mem hi)
  induction plan <;> simp only [Plan.isFor, Plan.within, decide_eq_true_eq] at isFor ok <;>
    simp only [Plan.packsScaled]
  case leaf => exact stopping.imp (by omega)
  case item i fits misses _ noneFit =>
    by_cases below : stock.load + (g.units.piece i).size ≤ high
    · rcases tries _ (listed isFor.1) below with lost | lost
      · have rest : (unpacked.erase i).map g.kind ~ stock.unpacked.erase (g.kind i) :=
          (cons_perm_iff_perm_erase.1 (((perm_cons_erase isFor.1).map g.kind).symm.trans same)).2
        exact (lost fits _ rest isFor.2.1 ok.1).imp <| by
          simp only [Stock.after, kind]; intros; branchwise
      · simp only [kind] at lost; split at lost
        · exact lost.imp (by grind only)
        · exact (lost misses _ same isFor.2.2 ok.2).imp (by grind only)
    · by_cases stops : g.stops
      · exact stopping.imp (by grind only)
      · exact (noneFit isFor.2.2 ok.2).imp (by grind only)
  case probe i fits misses allFit noneFit =>
    exact misses_of_test (allFit isFor.2.1 ok.2.1) (noneFit isFor.2.2 ok.2.2) fun above below =>
      (probes ok.1 _ (listed isFor.1) above below).imp (· misses _ same isFor.2.2 ok.2.2)
        (· fits _ same isFor.2.1 ok.2.1)
  case query S fits misses allFit noneFit =>
    exact misses_of_test (allFit isFor.2.1 (Plan.within_mono ok.2.1 (by omega)))
      (noneFit isFor.2.2 (Plan.within_mono ok.2.2 (by omega))) fun above below =>
      (queries ok.1 _ above below).imp (· misses _ same isFor.2.2 ok.2.2)
        (· fits _ same isFor.2.1 ok.2.1)

/-- A threshold splits the demands as the next demand's room does. -/
theorem splitLoses_of_rooms (top : ∃ d ∈ g.demands, d.room = high)
    (rooms : ∀ d ∈ g.demands, g.SplitLoses stock low high d.room q) :
    g.SplitLoses stock low high threshold q := by
  intro above below
  obtain ⟨top, isDemand, rfl⟩ := top
  have listed {d} (hd : d ∈ g.demands) (le : threshold ≤ d.room) :
      d.room ∈ (g.demands.map (·.room)).filter (threshold ≤ ·) :=
    mem_filter.2 ⟨mem_map_of_mem hd, by simpa⟩
  obtain ⟨next, isLeast⟩ := Option.isSome_iff_exists.1 (isSome_min?_of_mem (listed isDemand below))
  obtain ⟨member, least⟩ := min?_eq_some_iff.1 isLeast
  simp only [mem_filter, mem_map, decide_eq_true_eq] at member
  obtain ⟨⟨next, hd, rfl⟩, le⟩ := member
  refine (rooms next hd (by omega) (least _ (listed isDemand below))).imp ?_ (·.mono (by omega))
  intro lost plan unpacked same isFor ok
  obtain ⟨d, hd, l, h, short⟩ := lost plan unpacked same isFor ok
  have := fun le => least _ (listed hd le)
  exact ⟨d, hd, l, by omega, short⟩

variable (g)

structure Position where
  stock : Stock
  (low high : Int)
  queries : Nat
  lost : g.Lost stock low high queries

/-- By the packed items. -/
abbrev Table := Std.HashMap (Array Bool) (List g.Position)

def Table.find (table : g.Table) (packed : Array Bool) (stock : Stock) (low high : Int) (q : Nat) :
    Checked (g.Lost stock low high q) :=
  let found := (table.getD packed []).findSome? fun p =>
    if h : (low ≤ p.low ∧ p.high ≤ high ∧ q ≤ p.queries) ∧ p.stock = stock then
      some ⟨h.2 ▸ p.lost.mono h.1⟩
    else none
  found.elim (invalid "a move leads to no lost position") pure

instance {value : Int} : Decidable (g.Misses (fun _ => value) low high) := by
  unfold Misses; infer_instance

def Table.checkSplit (table : g.Table) (packed : Array Bool) (stock : Stock)
    (low high threshold : Int) (q : Nat) : Checked (g.SplitLoses stock low high threshold q) :=
  if splits : low < threshold ∧ threshold ≤ high then
    either (table.find g packed stock low (threshold - 1) q)
      (table.find g packed stock threshold high q)
      |>.map fun ⟨lost⟩ => ⟨fun _ _ => lost⟩
  else proved fun above below => absurd ⟨above, below⟩ splits

/-- `next` has the packed items after the try. -/
def Table.checkTry (table : g.Table) (packed : Array Bool) (next : Unit → Array Bool)
    (stock : Stock) (low high : Int) (q : Nat) (kind : Int × Int) :
    Checked (g.TryLoses stock low high q kind) :=
  let threshold := stock.load + kind.1
  given (threshold ≤ high) <|
    either (table.find g (next ()) (stock.after kind) (max low threshold) high q) <|
      if stops : g.stops then do
        let ⟨short⟩ ← require (g.Misses (fun _ => stock.value) low (threshold - 1))
          "a move leads to no lost position"
        proved (by rwa [if_pos stops])
      else do
        let ⟨lost⟩ ← table.find g packed stock low (threshold - 1) q
        proved (by rwa [if_neg stops])

def Table.add (kinds : List ((Int × Int) × Nat)) (hasQueries : Bool) (table : g.Table)
    (json : Json) : Check g.Table := do
  let mask :: numbers := (← json.entries).toList | invalid "it is empty"
  let (i, j, q) ← match hasQueries, ← numbers.mapM Json.natural with
    | false, [i, j] => pure (i, j, 0)
    | true, [i, j, q] => pure (i, j, q)
    | _, _ => invalid "it has too many entries, or too few"
  let rooms := (g.demands.map (·.room)).toArray
  let (low, high) := (← entryAt rooms i, ← entryAt rooms j)
  let bits ← mask.mask
  let packed := (Array.range kinds.length).map (bits.getD · false)
  let (inside, outside) := kinds.partition fun (kind, k) => packed[k]! && kind.1 ≤ rooms.back!
  let stock : Stock := ⟨(inside.map (·.1.1)).sum, (inside.map (·.1.2)).sum, outside.map (·.1)⟩
  let ⟨stopping⟩ ← require (g.Misses (fun _ => stock.value) low high) "it meets its demands"
  let ⟨tries⟩ ← each stock.unpacked fun kind =>
    let next _ := packed.set! ((outside.lookup kind).getD 0) true
    table.checkTry g packed next stock low high q kind
  let ⟨probes⟩ ← given g.probes <|
    each stock.unpacked fun kind => table.checkSplit g packed stock low high (stock.load + kind.1) q
  let ⟨queries⟩ ← given (0 < q) <|
    each g.demands fun d => table.checkSplit g packed stock low high d.room (q - 1)
  let ⟨top⟩ ← confirm (∃ d ∈ g.demands, d.room = high)
  have lost := lost_of_moves stopping tries probes fun h _ => splitLoses_of_rooms top (queries h)
  pure (table.insert packed (⟨stock, low, high, q, lost⟩ :: table.getD packed []))

def checkPositions (queries : Nat) (json : Json) : Checked (∀ plan : Plan, plan.isFor g.I g.I →
    plan.within g.probes queries → ¬ Meets (plan.packsScaled g.units g.stops · 0) g.demands) := do
  let kinds := g.I.map g.kind
  let numbered := kinds.zipIdx
  let mut table : g.Table := {}
  for (entry, k) in (← json.entries).zipIdx do
    table ← Kuc.inside s!"position {k}" (table.add g numbered (0 < queries) entry)
  let rooms := g.demands.map (·.room)
  let ⟨lost⟩ ← Kuc.inside "at the start" <|
    table.find g (.replicate kinds.length false) ⟨0, 0, kinds⟩ rooms.head! rooms.getLast! queries
  proved fun plan isFor ok meets => by
    obtain ⟨d, hd, _, _, short⟩ := lost plan g.I .rfl isFor ok
    have := meets d hd
    simp only at short this; omega

end Game

/-! ## An order is a tree -/

def Plan.ofOrder : List Item → Plan
  | [] => leaf
  | i :: rest => item i (ofOrder rest) (ofOrder rest)

theorem Plan.ofOrder_packs {stops : Bool} {C : Rat} (order : List Item) (room : Rat) :
    (ofOrder order).packs stops C room = orderValue stops order room := by
  induction order generalizing room <;> cases stops <;>
    simp [ofOrder, packs, orderValue, packing, fittingPrefix, apply_ite value, *]

theorem Plan.ofOrder_isFor {I order unpacked : List Item} (once : order.Nodup)
    (within : order ⊆ unpacked) : (ofOrder order).isFor I unpacked := by
  induction order generalizing unpacked with
  | nil => rfl
  | cons i rest ih =>
    have ⟨hi, within⟩ := cons_subset.1 within
    have ⟨fresh, once⟩ := nodup_cons.1 once
    have : rest ⊆ unpacked.erase i := fun j hj => (mem_erase_of_ne (by grind)).2 (within hj)
    simp [ofOrder, isFor, hi, ih once within, ih once this]

theorem Plan.ofOrder_within {probes : Bool} {q : Nat} (order : List Item) :
    (ofOrder order).within probes q := by
  induction order <;> simp [ofOrder, within, *]

end Kuc
