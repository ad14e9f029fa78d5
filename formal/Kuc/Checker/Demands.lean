import Kuc.Checker.Bounds
import Kuc.Checker.Prefixes
import Kuc.Checker.Scaling
import Kuc.Reading.Document
/-! # Rivals, and the demands that they make of a policy with a smaller factor -/
namespace Kuc
open List

structure Rival (I : List Item) (s : Scenario) where
  capacity : Rat
  items : List Item
  possible : s.Possible capacity
  subset : items <+ I
  fits : size items ≤ capacity

variable {I : List Item} {s : Scenario}

instance {C : Rat} : Decidable (s.Possible C) := by unfold Scenario.Possible; infer_instance

def checkRival (names : Names) (capacity : Rat) (json : Json) :
    Check { rival : Rival I s // rival.capacity = capacity } := do
  let items ← json.read "items" names.set
  let ⟨possible⟩ ← require (s.Possible capacity) s!"the capacity {capacity} is not possible"
  let ⟨subset⟩ ← require (items <+ I) "an item stands twice"
  let ⟨fits⟩ ← require (size items ≤ capacity) s!"the items do not fit the capacity {capacity}"
  pure ⟨⟨capacity, items, possible, subset, fits⟩, rfl⟩

def readRival (names : Names) (json : Json) : Check (Rival I s) := do
  let ⟨rival, _⟩ ← checkRival names (← json.read "capacity" Json.rational) json
  if value rival.items ≤ 0 then invalid "a rival is worth nothing" else pure rival

def readBlocking {α : Type} (reader : Json → Check α) (lower : Json) : Check (List α) := do
  let rivals ← lower.read "blocking" (Json.listOf reader)
  if rivals.isEmpty then invalid "there is no blocking rival" else pure rivals

theorem Rival.worth_le (rival : Rival I s) {policy : Policy} {α : Rat}
    (robust : policy.IsRobust I s α) :
    value rival.items ≤ α * policy.packs s.stops rival.capacity :=
  robust _ rival.possible _ rival.subset rival.fits

structure Demand where
  room : Int
  need : Int

def Meets (packed : Int → Int) (D : List Demand) : Prop := ∀ d ∈ D, d.need ≤ packed d.room

/-- By rising room. Of several for one room, the last counts. -/
def byRoom {α : Type} (room : α → Int) (entries : List α) : List α :=
  (entries.reverse.mergeSort (room · ≤ room ·)).eraseRepsBy (room · = room ·)

variable (w : Scaled I) (s) (strict : Bool) (lower : Bound)

/-- `packed` gives the policy's scaled value at each scaled capacity. -/
def Policy.PacksAs (policy : Policy) (packed : Int → Rat) : Prop :=
  ∀ C, policy.packs s.stops C = w.valueUnit * packed (w.capacity C)

/-- A policy that misses this demand has a factor that reaches the bound. -/
def Demand.IsForced (d : Demand) : Prop :=
  ∀ (policy : Policy) (packed : Int → Int), policy.PacksAs s w (packed ·) → packed d.room < d.need →
    ∀ α ≥ 1, policy.IsRobust I s α → lower.below strict α

def Rival.demand (rival : Rival I s) : Check { d : Demand // d.IsForced s w strict lower } := do
  let worth := value rival.items
  let isShort (packed : Nat) := lower.isReachedBy strict worth (w.valueUnit * packed)
  let most := largestPassing isShort (bits (worth / w.valueUnit).floor.toNat)
  let ⟨short⟩ ← confirm (isShort most)
  pure ⟨⟨w.capacity rival.capacity, most + 1⟩, fun policy packed packsAs misses α hα robust => by
    refine Bound.below_of_isReachedBy short (Rat.le_trans (rival.worth_le robust) ?_)
    rw [packsAs]
    refine Rat.mul_le_mul_of_nonneg_left ?_ (by grind)
    exact Rat.mul_le_mul_of_nonneg_left (Rat.intCast_le_intCast.2 (Int.le_of_lt_add_one misses))
      (Rat.le_of_lt w.valueUnit_pos)⟩

def readDemands (names : Names) (json : Json) :
    Check { D : List Demand // ∀ d ∈ D, d.IsForced s w strict lower } := do
  let forced ← readBlocking (fun rival => do (← readRival names rival).demand s w strict lower) json
  pure ⟨(byRoom (·.1.room) forced).map (·.1), forall_mem_map.2 fun d _ => d.2⟩

end Kuc
