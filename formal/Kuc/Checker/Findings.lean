import Kuc.Checker.Cores
import Kuc.Checker.Cover
import Kuc.Checker.Positions
import Kuc.Checker.Shares
/-! # Claims about one instance: which proofs each calls for -/
namespace Kuc
open List

def checkOrder (I order : List Item) : Checked (order ~ I) := do
  let ⟨same⟩ ← require (order.mergeSort (·.index ≤ ·.index) = I)
    "an order lacks an item, or repeats one"
  proved (same ▸ (mergeSort_perm ..).symm)

def checkPolicy (I : List Item) : (policy : Policy) → Checked (policy.IsFor I)
  | .order order => checkOrder I order
  | .tree plan => require (plan.isFor I I) "the tree names a packed item, or one twice in a query"
  | .mix orders => do
    let ⟨whole⟩ ← require ((orders.map (·.1)).sum = 1) "the probabilities do not add up to 1"
    let ⟨entries⟩ ← each orders fun entry => do
      let ⟨nonneg⟩ ← require (0 ≤ entry.1) "a probability is negative"
      let ⟨same⟩ ← checkOrder I entry.2
      proved (And.intro nonneg same)
    proved ⟨whole, entries⟩

variable {I : List Item} (w : Scaled I) (s : Scenario) (names : Names) (evidence : Json)
  (strict : Bool) (lower : Bound)

/-- A lower bound on the policies that are `Meant`. The bound 1 calls for no `proof`. -/
def checkLower (Meant : Policy → Prop)
    (proof : Unit → Checked (∀ policy, Meant policy →
      ∀ α ≥ 1, policy.IsRobust I s α → lower.below strict α)) :
    Checked (∀ policy, Meant policy → policy.Suffers I s strict lower) := do
  let ⟨finite⟩ ← require (strict → lower ≠ .infinity) "no factor is above infinity"
  if trivial : lower.below strict 1 then
    return ⟨fun _ _ => ⟨finite, fun _ le _ => Bound.below_of_le trivial le⟩⟩
  let ⟨below⟩ ← proof ()
  proved fun policy meant => ⟨finite, below policy meant⟩

def checkViolation (policy : Policy) : Checked (policy.Suffers I s strict lower) := do
  let ⟨suffers⟩ ← checkLower (I := I) s strict lower (· = policy) fun _ =>
    evidence.read "violation" fun json => do
      json.only ["capacity", "items"]
      let rival : Rival I s ← readRival names json
      let ⟨reached⟩ ← require
        (lower.isReachedBy strict (value rival.items) (policy.packs s.stops rival.capacity))
        s!"the ratio at capacity {rival.capacity} is too small"
      proved fun _ same _ _ robust =>
        Bound.below_of_isReachedBy reached (rival.worth_le (same ▸ robust))
  proved (suffers policy rfl)

/-- Each policy of the class packs, in scaled numbers, what misses one of the demands. -/
def Class.Misses (kind : Class) (D : List Demand) : Prop :=
  ∀ policy : Policy, policy.IsFor I → kind.has policy →
    ∃ packed : Int → Int, policy.PacksAs s w (packed ·) ∧ ¬ Meets packed D

def checkOrders (D : List Demand) (json : Json) : Checked (Class.universal.Misses w s D) := do
  if (json.member? "cores").isSome then
    let least := (possibleRanges w s).head!.1
    let ⟨hopeless⟩ ← checkCores s.stops w.pieces least D json
    return ⟨fun
      | .order _, isFor, _ => ⟨_, fun _ => w.orderValue_eq isFor,
        hopeless _ (w.pieces_eq ▸ isFor.map _) (w.arranges isFor).1⟩⟩
  let ⟨hopeless⟩ ← json.read "conflicts" (checkConflicts s.stops w.pieces D)
  proved fun
    | .order _, isFor, _ => ⟨_, fun _ => w.orderValue_eq isFor, hopeless _ (w.arranges isFor)⟩

def checkTrees (kind : Class) (noMix : ∀ orders, ¬ kind.has (.mix orders)) (D : List Demand)
    (json : Json) : Checked (kind.Misses w s D) := do
  let game : Game := ⟨I, w.toUnits, s.stops, kind matches .probing, D⟩
  let queries := if let .queries most := kind then most else 0
  let ⟨lost⟩ ← json.read "positions" (game.checkPositions queries)
  proved fun
    | .order order, isFor, _ =>
      have isFor := Plan.ofOrder_isFor (I := I) (isFor.nodup_iff.2 w.distinct) isFor.subset
      ⟨_, fun C => (Plan.ofOrder_packs order C).symm.trans (w.plan_packs_eq isFor),
        lost _ isFor (Plan.ofOrder_within order)⟩
    | .tree plan, isFor, has =>
      ⟨(plan.packsScaled w.toUnits s.stops · 0), fun _ => w.plan_packs_eq isFor,
        lost plan isFor (by cases kind <;> first | exact has | cases has)⟩
    | .mix orders, _, has => absurd has (noMix orders)

def checkClassBy (json : Json) : (kind : Class) → Checked (∀ policy : Policy,
    policy.IsFor I ∧ kind.has policy → ∀ α ≥ 1, policy.IsRobust I s α → lower.below strict α)
  | .randomized => do
    let ⟨below⟩ ← checkShares w s names strict lower json
    proved fun
      | .mix orders, ⟨isFor, _⟩ => below orders isFor
      | .order order, ⟨isFor, _⟩ => fun α hα robust =>
        below [(1, order)] ⟨by simp [Rat.add_zero], forall_mem_singleton.2 ⟨by grind, isFor⟩⟩ α hα
          (by simpa [Policy.IsRobust, Policy.packs, Rat.add_zero] using robust)
  | .universal =>
    if (json.member? "cores" <|> json.member? "conflicts").isSome then
      byDemands (checkOrders w s · json)
    else byDemands (checkTrees w s _ (by simp [Class.has]) · json)
  | .adaptive | .probing | .queries _ => byDemands (checkTrees w s _ (by simp [Class.has]) · json)
where
  byDemands {kind : Class} (check : ∀ D, Checked (kind.Misses w s D)) : Checked (∀ policy : Policy,
      policy.IsFor I ∧ kind.has policy → ∀ α ≥ 1, policy.IsRobust I s α →
          lower.below strict α) := do
    let ⟨D, forced⟩ ← readDemands s w strict lower names json
    let ⟨misses⟩ ← check D
    proved fun policy meant => by
      obtain ⟨packed, packsAs, short⟩ := misses policy meant.1 meant.2
      simp only [Meets, Classical.not_forall, Int.not_le] at short
      obtain ⟨d, hd, short⟩ := short
      exact forced d hd policy packed packsAs short

def checkClass (kind : Class) : Checked (kind.Suffers I s strict lower) := do
  let ⟨suffers⟩ ← checkLower s strict lower _ fun _ => evidence.read "lower" fun json => do
    json.only ["blocking", "prefixes", "cores", "conflicts", "positions"]
    checkClassBy w s names strict lower json kind
  proved fun policy isFor has => suffers policy ⟨isFor, has⟩

def checkAchieves (policy : Policy) (upper : Bound) : Checked (policy.Achieves I s upper) := do
  checkUpper w s (← checkPolicy I policy).down upper evidence

def checkOptimum (C lower upper : Rat) : Checked ((Finding.optimum C lower upper).Holds I s) := do
  let ⟨(rival : Rival I s), capacity⟩ ← checkRival names C evidence
  let ⟨reaches⟩ ← require (lower ≤ value rival.items) "the packing is worth too little"
  let ceiling := (upper / w.valueUnit).floor
  let ⟨refuted⟩ ← evidence.read "reason" fun json => do
    ((← readReason I.length json).on (fitting (w.capacity C) w.pieces)).check (w.capacity C)
      (ceiling + 1)
  proved ⟨⟨_, rival.subset, capacity ▸ rival.fits, reaches⟩, fun S sub fits => by
    obtain ⟨S', sub, fits, worth⟩ := w.exists_scaled sub fits
    have := Rat.le_floor_iff.1
      (Int.le_of_lt_add_one (refuted.of_fitting (Int.le_refl _) S' sub fits))
    have := Rat.mul_le_mul_of_nonneg_left this (Rat.le_of_lt w.valueUnit_pos)
    rwa [← worth, Rat.mul_comm, Rat.div_mul_cancel (Rat.ne_of_gt w.valueUnit_pos)] at this⟩

def checkFinding : (finding : Finding) → Checked (finding.Holds I s)
  | .violated α policy =>
    both (checkPolicy I policy) (checkViolation s names evidence true α policy)
  | .robust α policy => checkAchieves w s evidence policy α
  | .bounded lower upper policy =>
    both (checkViolation s names evidence false lower policy)
      (checkAchieves w s evidence policy upper)
  | .impossible α kind => checkClass w s names evidence true α kind
  | .possible α kind policy => both (isOf kind policy) (checkAchieves w s evidence policy α)
  | .bestBounded lower upper kind policy => both (checkClass w s names evidence false lower kind) <|
    both (isOf kind policy) (checkAchieves w s evidence policy upper)
  | .optimum C lower upper => checkOptimum w s names evidence C lower upper
where isOf (kind : Class) (policy : Policy) :=
  require (kind.has policy) "the policy is not of its class"

def checkInstance (I : List Item) : Checked (IsInstance I) :=
  require (∀ i ∈ I, 0 < i.size ∧ 0 ≤ i.value) "a size is not positive, or a value is negative"

def checkAbout (I : List Item) (finding : Finding) : Checked (IsInstance I ∧ finding.Holds I s) :=
  both (checkInstance I) do checkFinding (← scale I) s names evidence finding

end Kuc
