import Kuc.Checker.Bounds
import Kuc.Checker.Least
import Kuc.Checker.Reasons
import Kuc.Checker.Tangents
/-!
# An upper bound on a policy's factor: a cover, or a listing

Invariant (`Remaining`): the policy is good at each possible capacity, unless that lies in one of
the ranges that are left. Each interval takes a piece from their front. A listing is a cover that
the checker makes itself, with an interval between each two subset sums.
-/
namespace Kuc
open List

variable {I : List Item} (w : Scaled I) (s : Scenario)

structure Remaining (Good : Rat → Prop) where
  ranges : List (Int × Int)
  covers : ∀ C, s.Possible C → Good C ∨ ∃ r ∈ ranges, r.1 ≤ w.capacity C ∧ w.capacity C ≤ r.2

def GoodOn (Good : Rat → Prop) (a b : Int) := ∀ C, a ≤ w.capacity C → w.capacity C ≤ b → Good C

def possibleRanges : List (Int × Int) :=
  match s.listed with
  | some listed => ((listed.map w.capacity).mergeSort).map fun c => (c, c)
  | none => [(w.capacity s.least, (s.most.map w.capacity).getD w.totalSize)]

def Remaining.all (Good : Rat → Prop) : Remaining w s Good where
  ranges := possibleRanges w s
  covers C possible := .inr <| by
    obtain ⟨least, most, listed⟩ := possible
    unfold possibleRanges; split
    · exact ⟨_, mem_map_of_mem (mem_mergeSort.2 (mem_map_of_mem (listed _ ‹_›))), by simp⟩
    · refine ⟨_, mem_singleton_self _, w.capacity_mono least, ?_⟩
      cases h : s.most
      · exact w.capacity_le_total
      · exact w.capacity_mono (most _ h)

def without (a b : Int) : List (Int × Int) → List (Int × Int)
  | [] => []
  | (low, high) :: rest =>
    if a ≤ low ∧ low ≤ b then (if high ≤ b then without a b rest else (b + 1, high) :: rest)
    else (low, high) :: rest

theorem mem_without {a b c : Int} {ranges : List (Int × Int)} (h : ∃ r ∈ ranges, r.1 ≤ c ∧ c ≤ r.2)
    (outside : ¬ (a ≤ c ∧ c ≤ b)) : ∃ r ∈ without a b ranges, r.1 ≤ c ∧ c ≤ r.2 := by
  fun_induction without a b ranges with
  | case1 | case4 => exact h
  | case2 | case3 => simp only [mem_cons, exists_eq_or_imp] at *; grind

variable {w s} {Good : Rat → Prop}

def Remaining.after (left : Remaining w s Good) {a b : Int} (good : GoodOn w Good a b) :
    Remaining w s Good where
  ranges := without a b left.ranges
  covers C possible := by
    by_cases inside : a ≤ w.capacity C ∧ w.capacity C ≤ b
    · exact .inl (good C inside.1 inside.2)
    · exact (left.covers C possible).imp_right (mem_without · inside)

def Remaining.finish (left : Remaining w s Good) : Checked (∀ C, s.Possible C → Good C) := do
  let ⟨empty⟩ ← require (left.ranges = []) "a possible capacity follows the last interval"
  proved fun C possible => by simpa [empty] using left.covers C possible

variable (w s) (policy : Policy)

/-- At the capacity C the policy is robust for each α that is `Allowed`. -/
def Serves (Allowed : Rat → Prop) (C : Rat) :=
  ∀ α, Allowed α → RobustAt I α C (policy.packs s.stops C)

theorem Scaled.robustAt {α C x packed : Rat} (hα : 0 ≤ α) (least : w.valueUnit * x ≤ packed)
    (bounded : ∀ S, S <+ w.pieces → total (·.size) S ≤ w.capacity C → total (·.value) S ≤ α * x) :
    RobustAt I α C packed := by
  intro S sub fits
  obtain ⟨S', sub, fits, worth⟩ := w.exists_scaled sub fits
  have := Rat.mul_le_mul_of_nonneg_left (bounded S' sub fits) (Rat.le_of_lt w.valueUnit_pos)
  have := Rat.mul_le_mul_of_nonneg_left least hα
  grind only

variable {policy} (isFor : policy.IsFor I)
include isFor in
theorem serves_of_ceiling {Allowed : Rat → Prop} {a b ceiling : Int}
    (refuted : Refuted w.pieces b (ceiling + 1))
    (enough : ∀ α, Allowed α →
      0 ≤ α ∧ ceiling ≤ α * (policy.scaled w.toUnits).least w.toUnits s.stops a b) :
    GoodOn w (Serves (I := I) s policy Allowed) a b :=
  fun _ low high α allowed => w.robustAt (enough α allowed).1 (w.least_le isFor low high)
    fun S sub fits => Rat.le_trans
      (Rat.intCast_le_intCast.2 (Int.le_of_lt_add_one (refuted S sub (by omega))))
      (enough α allowed).2

variable (scaled : ScaledPolicy) (isScaled : scaled = policy.scaled w.toUnits)

def checkTangent (α : Rat) (hα : 1 ≤ α) (json : Json) (a b : Int) :
    Checked (GoodOn w (Serves (I := I) s policy (α ≤ ·)) a b) := do
  json.only ["tangent"]
  let [p, q, grid] ← json.read "tangent" (Json.listOf Json.whole) | invalid "this is not [p, q, g]"
  let ⟨proper⟩ ← require (0 ≤ p ∧ 0 < q ∧ 0 < grid) "p, q or g is out of range"
  let ⟨discards⟩ ← require (s.stops = false) "a tangent is for the model discard"
  let t : Tangent :=
    ⟨p * α.den, q * α.den, q * α.num, grid, Int.mul_nonneg proper.1 (by omega), proper.2.2⟩
  match isOrder : scaled with
  | .order ⟨order, _, _⟩ =>
    let ⟨clears⟩ ← require (t.clears w.pieces order a b) "the tangent does not clear it"
    proved fun C low high β le => by
      obtain ⟨items, rfl, rfl⟩ : ∃ items, policy = .order items ∧ order = items.map w.piece := by
        rw [isScaled] at isOrder; cases policy <;> cases isOrder; exact ⟨_, rfl, rfl⟩
      rw [Policy.packs, w.orderValue_eq isFor, discards]
      refine w.robustAt (by grind) Rat.le_refl fun S sub fits => ?_
      have whole := t.clears_sound clears low high sub fits
      have nonneg := packs_nonneg (stops := false) (items.map w.piece) (w.capacity C)
      generalize packs false _ _ = packed at whole nonneg
      simp only [t, Int.mul_assoc] at whole
      have cast := Rat.intCast_le_intCast.2 (Int.le_of_mul_le_mul_left whole proper.2.1)
      have den : (0 : Rat) < α.den := Rat.natCast_pos.2 α.den_pos
      have num : α.num = α * α.den := by
        have := Rat.num_divInt_den α
        rw [Rat.divInt_eq_div, Rat.intCast_natCast] at this; grind only
      simp only [Rat.intCast_mul, Rat.intCast_natCast, num] at cast
      exact Rat.le_trans (Rat.le_of_mul_le_mul_left (by grind only) den)
        (Rat.mul_le_mul_of_nonneg_right le (Rat.intCast_nonneg.2 nonneg))
  | _ => invalid "a tangent is for an order"

structure Fitted where
  fit : Int
  items : List Piece
  refuter : Refuter items
  items_eq : items = fitting fit w.pieces

def readFitted (json : Json) : Check (Fitted w) := do
  let fit ← json.read "fit" Json.whole
  let items := fitting fit w.pieces
  pure ⟨fit, items, (← readReason I.length json).on items, rfl⟩

def checkCeiling (α : Rat) (hα : 1 ≤ α) (reason : Fitted w) (a b ceiling : Int) :
    Checked (GoodOn w (Serves (I := I) s policy (α ≤ ·)) a b) := do
  let ⟨fit, _, refuter, same⟩ := reason
  let ⟨within⟩ ← require (b ≤ fit) "its reason is for smaller capacities"
  let least := scaled.least w.toUnits s.stops a b
  let ⟨enough⟩ ← require (0 ≤ least ∧ ceiling ≤ α * least) "the policy may pack too little"
  let ⟨refuted⟩ ← refuter.check b (ceiling + 1)
  proved <| serves_of_ceiling w s isFor (.of_fitting (same ▸ refuted) within) fun β le =>
    ⟨by grind, isScaled ▸ Rat.le_trans enough.2 (Rat.mul_le_mul_of_nonneg_right le enough.1)⟩

def checkCover (upper : Bound) (json : Json) :
    Checked (∀ α, upper.below false α → policy.IsRobust I s α) := do
  json.only ["alpha", "reasons", "intervals"]
  let (α, root) ← json.read "alpha" Json.number
  let ⟨_, hα, modest⟩ ← require (root = 0 ∧ 1 ≤ α ∧ ¬ upper.below true α)
    "its alpha is out of range"
  let reasons := (← json.read "reasons" Json.entries).map fun reason =>
    (reason, Thunk.mk fun _ => readFitted w reason)
  let mut left := Remaining.all w s (Serves (I := I) s policy (α ≤ ·))
  for interval in ← json.read "intervals" (Json.listOf (Json.listOf Json.natural)) do
    let b :: r :: ceiling := interval | invalid "an interval has too few entries"
    if ceiling.length > 1 then invalid "an interval has too many entries"
    let some (a, _) := left.ranges.head?.filter (·.1 ≤ (b : Int))
      | invalid s!"the interval up to {b} has no possible capacity"
    let (reason, fitted) ← entryAt reasons r
    let ⟨good⟩ ← inside s!"the interval from {a} to {b}" <|
      match reason.member? "tangent", ceiling with
      | some _, _ => checkTangent w s isFor scaled isScaled α hα reason a b
      | none, [ceiling] => do checkCeiling w s isFor scaled isScaled α hα (← fitted.get) a b ceiling
      | none, _ => invalid "it has no ceiling"
    left := left.after good
  let ⟨good⟩ ← left.finish
  proved fun β below C possible => good C possible β (Bound.le_of_not_below modest below)

/-- The ends of intervals on which no set begins to fit. -/
def listingEnds : List Int :=
  if s.listed.isSome then (possibleRanges w s).map (·.1) else
  let sums := w.pieces.foldl (fun sums i => (merge sums (sums.map (· + i.size))).eraseReps) [0]
  sums.tail.map (· - 1) ++ [w.totalSize]

def checkListing (upper : Bound) : Checked (∀ α, upper.below false α → policy.IsRobust I s α) := do
  let ⟨fromOne⟩ ← confirm (¬ upper.below true 1)
  let optima := fullFront w.totalSize w.pieces
  let mut left := Remaining.all w s (Serves (I := I) s policy (upper.below false ·))
  for b in listingEnds w s do
    let some (a, _) := left.ranges.head?.filter (·.1 ≤ b) | continue
    let ⟨within⟩ ← confirm (b ≤ w.totalSize)
    let least := scaled.least w.toUnits s.stops a b
    let ⟨enough⟩ ← require (0 ≤ least ∧ ¬ upper.isReachedBy true (bestWithin b optima) least)
      s!"the policy packs too little at the scaled capacity {a}"
    left := left.after (a := a) <| serves_of_ceiling w s isFor (refuted_above_best within)
      fun α below =>
        have hα : 0 ≤ α := Rat.le_trans (by decide) (Bound.le_of_not_below fromOne below)
        ⟨hα, isScaled ▸ Bound.le_mul_of_not_isReachedBy enough.2 enough.1 below hα⟩
  let ⟨good⟩ ← left.finish
  proved fun α below C possible => good C possible α below

def checkUpper (upper : Bound) (evidence : Json) : Checked (policy.Achieves I s upper) := do
  if infinite : upper = .infinity then return ⟨isFor, by simp [infinite, Bound.below]⟩
  let ⟨robust⟩ ← evidence.read "upper" fun
    | .string "listing" => checkListing w s isFor _ rfl upper
    | cover => checkCover w s isFor _ rfl upper cover
  proved ⟨isFor, robust⟩

end Kuc
