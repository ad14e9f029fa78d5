import Kuc.Checker.Demands
import Kuc.Checker.Reasons
/-!
# Conflicts: no order of these items meets these demands

A node has one demand that exceeds the optimum, or an earlier node for each item that could come
first. Of the items of one size only the best needs one: exchanging it with another loses nothing.
-/
namespace Kuc
open List

def Hopeless (stops : Bool) (I : List Piece) (D : List Demand) : Prop :=
  ∀ order, Arranges order I → ¬ Meets (packs stops order) D

def Demand.after (d : Demand) (i : Piece) : Demand :=
  if i.size ≤ d.room then ⟨d.room - i.size, d.need - i.value⟩ else d

variable {stops : Bool} {all I rest : List Piece} {D : List Demand} {x y : Piece}

theorem packs_exchange (same : y.size = x.size) (better : x.value ≤ y.value) (A B : List Piece)
    (room : Int) : packs stops (A ++ y :: B) room ≤
      packs stops (A ++ x :: B) room + if x.size ≤ room then y.value - x.value else 0 := by
  induction A generalizing room with
  | nil => simp only [nil_append, packs, same]; grind only
  | cons i A ih =>
    have := ih room; have := ih (room - i.size); have := i.size_pos
    simp only [cons_append, packs]; grind only

theorem Arranges.better_first (h : Arranges (x :: rest) I) (hy : y ∈ I) (same : y.size = x.size)
    (better : x.value ≤ y.value) : ∃ rest', Arranges (y :: rest') I ∧
      ∀ room, packs stops (x :: rest) room ≤ packs stops (y :: rest') room := by
  by_cases later : y ∈ rest
  · obtain ⟨A, B, rfl⟩ := append_of_mem later
    have exchanged : y :: (A ++ x :: B) ~ x :: (A ++ y :: B) :=
      (perm_middle.cons y).trans ((Perm.swap ..).trans (perm_middle.symm.cons x))
    refine ⟨A ++ x :: B, h.perm exchanged, fun room => ?_⟩
    have := packs_exchange (stops := stops) same better A B room
    have := packs_exchange (stops := stops) same better A B (room - x.size)
    simp only [packs, same]; grind only
  · refine ⟨rest, ⟨nodup_cons.2 ⟨later, h.1.tail⟩, cons_subset.2 ⟨hy, (cons_subset.1 h.2).2⟩⟩, ?_⟩
    simp only [packs, same]; grind only

/-- No order that starts with x meets the demands. -/
def FailsFirst (stops : Bool) (I : List Piece) (D : List Demand) (x : Piece) : Prop :=
  ∀ rest, Arranges (x :: rest) I → ¬ Meets (packs stops (x :: rest)) D

theorem FailsFirst.of_hopeless (hopeless : Hopeless stops (I.erase y) (D.map (·.after y)))
    (hy : y ∈ I) (same : y.size = x.size) (better : x.value ≤ y.value) :
    FailsFirst stops I D x := by
  intro rest arranges meets
  obtain ⟨rest, arranges, more⟩ := arranges.better_first (stops := stops) hy same better
  refine hopeless rest arranges.tail (forall_mem_map.2 fun d hd => ?_)
  have := Int.le_trans (meets d hd) (more d.room)
  have := packs_nonneg (stops := stops) rest d.room
  grind only [packs, Demand.after]

structure Conflict (stops : Bool) (all : List Piece) where
  has : Piece → Bool
  widest : Int
  demands : List Demand
  narrower : ∀ d ∈ demands, d.room ≤ widest
  hopeless : Hopeless stops ((fitting widest all).filter has) demands

def Conflict.apply (node : Conflict stops all) (I : List Piece) (within : I ⊆ all)
    (D : List Demand) : Checked (Hopeless stops I D) := do
  let ⟨items⟩ ← require (∀ i ∈ I, i.size ≤ node.widest → node.has i) "a node lacks an item"
  let ⟨demands⟩ ← require (∀ d ∈ node.demands, ∃ e ∈ D, e.room = d.room ∧ d.need ≤ e.need)
    "a node demands more"
  proved fun order arranges meets => by
    obtain ⟨small, ⟨once, sub⟩, same⟩ := arranges.fitting stops node.widest
    refine node.hopeless small ⟨once, fun i hi => ?_⟩ fun d hd => ?_
    · have ⟨hi, fits⟩ := mem_filter.1 (sub hi)
      exact mem_filter.2 ⟨mem_filter.2 ⟨within hi, fits⟩, items i hi (of_decide_eq_true fits)⟩
    · obtain ⟨e, he, room, need⟩ := demands d hd
      exact same _ (node.narrower d hd) ▸ room ▸ Int.le_trans need (meets e he)

/-- The most valuable item of x's size, and on ties the one of the lowest index. -/
def bestOfSize (I : List Piece) (x : Piece) : Piece :=
  I.foldl (init := x) fun best i =>
    if i.size = best.size ∧
      (best.value < i.value ∨ best.value = i.value ∧ i.item.index < best.item.index) then i
      else best

/-- `nodeAfter` gives the node for what is left after an item. -/
def checkFirst (I : List Piece) (within : I ⊆ all) (D : List Demand)
    (nodeAfter : Piece → Check (Conflict stops all)) (x : Piece) :
    Checked (FailsFirst stops I D x) := do
  if exempt : stops ∧ ∃ d ∈ D, d.room < x.size ∧ 0 < d.need then
    return ⟨fun rest _ meets => by
      obtain ⟨_, d, hd, _⟩ := exempt
      have := meets d hd; grind only [packs]⟩
  let y := bestOfSize I x
  let ⟨hy, same, better⟩ ← confirm (y ∈ I ∧ y.size = x.size ∧ x.value ≤ y.value)
  let ⟨hopeless⟩ ← inside s!"after item {y.item.index}" do
    (← nodeAfter y).apply (I.erase y) (erase_subset.trans within) (D.map (·.after y))
  proved (.of_hopeless hopeless hy same better)

def readDemand (json : Json) : Check Demand := do
  let [room, need] ← json.listOf Json.rational | invalid "this is not [room, need]"
  unless 0 ≤ room ∧ 0 < need do invalid "a room is negative, or a need is not positive"
  unless room.den = 1 ∧ need.den = 1 do unsupported "a conflict has a demand that is not whole"
  pure ⟨room.num, need.num⟩

def checkOneDemand (items : Nat) (live : List Piece) (D : List Demand) (json : Json) :
    Checked (Hopeless stops live D) := do
  match (dependent := true) D with
  | [⟨room, need⟩] =>
    let ⟨nonneg⟩ ← confirm (0 ≤ room)
    let reason ← json.read "reason" (Json.nullOr (readReason items))
    let ⟨refuted⟩ ← ((reason.getD {}).on live).check room need
    proved fun _ arranges meets =>
      Int.not_le.2 (refuted.packs_lt arranges nonneg) (meets ⟨room, need⟩ mem_cons_self)
  | _ => invalid "a node with a reason has one demand"

def checkConflict (stops : Bool) (all : List Piece) (earlier : Array (Conflict stops all))
    (json : Json) : Check (Conflict stops all) := do
  json.only ["items", "demands", "first", "reason"]
  let mask ← json.read "items" Json.mask
  let has (i : Piece) := mask.getD i.item.index false
  let D := byRoom (·.room) (← json.read "demands" (Json.listOf readDemand))
  let ⟨demanding⟩ ← require (∃ d ∈ D, 0 < d.need) "it has no demand"
  let widest := D.foldl (max · ·.room) 0
  let ⟨narrower⟩ ← confirm (∀ d ∈ D, d.room ≤ widest)
  let live := (fitting widest all).filter has
  let items := all.length
  let first ← json.read? "first" <| Json.listOf fun entry => do
    let [index, node] ← entry.listOf Json.natural | invalid "this is not [item, node]"
    unless index < items do invalid s!"the index {index} is out of range"
    pure (index, ← entryAt earlier node)
  let some first := first.map reverse
    | return ⟨has, widest, D, narrower, (← checkOneDemand items live D json).down⟩
  let ⟨fails⟩ ← each live <| checkFirst live (filter_sublist.trans filter_sublist).subset D fun i =>
    (first.lookup i.item.index).elim (invalid "there is no node") pure
  pure ⟨has, widest, D, narrower, fun
    | [], _, meets => by
      obtain ⟨d, hd, pos⟩ := demanding
      exact Int.not_le.2 pos (meets d hd)
    | x :: rest, arranges, meets => fails x (arranges.2 mem_cons_self) rest arranges meets⟩

def checkConflicts (stops : Bool) (all : List Piece) (D : List Demand) (json : Json) :
    Checked (Hopeless stops all D) := do
  let some last := (← eachAfter "node" json (checkConflict stops all)).back?
    | invalid "there is no node"
  inside "at the blocking demands" (last.apply all (Subset.refl all) D)

end Kuc
