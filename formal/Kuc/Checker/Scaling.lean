import Kuc.Claims
import Kuc.Checker.Pieces
import Kuc.Checker.Proof
/-!
# From rationals to whole numbers

Each size is a whole number of units. So a set fits a capacity exactly if it fits the scaled one,
and each policy packs the same there.
-/
namespace Kuc
open List

structure Units where
  sizeUnit : Rat
  valueUnit : Rat

def Units.piece (u : Units) (i : Item) : Piece :=
  ⟨i, max 1 (i.size / u.sizeUnit).floor, max 0 (i.value / u.valueUnit).floor, by omega, by omega⟩

structure Scaled (I : List Item) extends Units where
  pieces : List Piece
  totalSize : Int
  distinct : I.Nodup
  sizeUnit_pos : 0 < sizeUnit
  valueUnit_pos : 0 < valueUnit
  exact : ∀ i ∈ I,
    i.size = sizeUnit * (toUnits.piece i).size ∧ i.value = valueUnit * (toUnits.piece i).value
  pieces_eq : pieces = I.map toUnits.piece
  totalSize_eq : totalSize = total (·.size) (I.map toUnits.piece)

/-- The largest rational of which all these are whole multiples. -/
def unitOf (numbers : List Rat) : Rat :=
  let top := numbers.foldl (fun g x => g.gcd x.num.natAbs) 0
  if top = 0 then 1 else mkRat top (numbers.foldl (fun l x => l.lcm x.den) 1)

def scale (I : List Item) : Check (Scaled I) := do
  let u : Units := ⟨unitOf (I.map (·.size)), unitOf (I.map (·.value))⟩
  let ⟨numbered⟩ ← confirm (I.map (·.index) = range I.length)
  let ⟨positive⟩ ← confirm (0 < u.sizeUnit ∧ 0 < u.valueUnit)
  let ⟨exact⟩ ← confirm <|
    ∀ i ∈ I, i.size = u.sizeUnit * (u.piece i).size ∧ i.value = u.valueUnit * (u.piece i).value
  have distinct : I.Nodup := (numbered ▸ nodup_range : (I.map (·.index)).Nodup).of_map _ (by grind)
  let pieces := I.map u.piece
  pure ⟨u, pieces, total (·.size) pieces, distinct, positive.1, positive.2, exact, rfl, rfl⟩

/-- The scaled value that it packs from here on, with `load` packed so far. -/
def Plan.packsScaled (u : Units) (stops : Bool) (capacity load : Int) : Plan → Int
  | leaf => 0
  | item i fits misses =>
    if load + (u.piece i).size ≤ capacity then
      (u.piece i).value + fits.packsScaled u stops capacity (load + (u.piece i).size)
    else if stops then 0 else misses.packsScaled u stops capacity load
  | probe i fits misses =>
    if load + (u.piece i).size ≤ capacity then fits.packsScaled u stops capacity load
    else misses.packsScaled u stops capacity load
  | query S fits misses =>
    if total (·.size) (S.map u.piece) ≤ capacity then fits.packsScaled u stops capacity load
    else misses.packsScaled u stops capacity load

namespace Scaled
variable {I S order : List Item} (w : Scaled I) {C : Rat} {stops : Bool} {i : Item} {load : Int}

def capacity (C : Rat) : Int := min (C / w.sizeUnit).floor w.totalSize

theorem fits_iff {k : Int} (le : k ≤ w.totalSize) : w.sizeUnit * k ≤ C ↔ k ≤ w.capacity C := by
  have : k ≤ (C / w.sizeUnit).floor ↔ w.sizeUnit * k ≤ C := by
    rw [Rat.le_floor_iff, ← Rat.not_lt, Rat.div_lt_iff w.sizeUnit_pos, Rat.not_lt, Rat.mul_comm]
  rw [← this, capacity]; omega

theorem capacity_le_total : w.capacity C ≤ w.totalSize := Int.min_le_right ..

theorem capacity_mono {C' : Rat} (le : C ≤ C') : w.capacity C ≤ w.capacity C' :=
  (w.fits_iff w.capacity_le_total).1 <|
    Rat.le_trans ((w.fits_iff w.capacity_le_total).2 (Int.le_refl _)) le

theorem sums (within : S ⊆ I) : size S = w.sizeUnit * total (·.size) (S.map w.piece) ∧
    value S = w.valueUnit * total (·.value) (S.map w.piece) := by
  induction S with
  | nil => simp
  | cons i S ih =>
    have ⟨hi, within⟩ := cons_subset.1 within
    have := ih within; have := w.exact i hi
    simp only [size_cons, value_cons, map_cons, total_cons, Rat.intCast_add]; grind only

theorem set_fits_iff (sub : S <+ I) :
    size S ≤ C ↔ total (·.size) (S.map w.piece) ≤ w.capacity C := by
  rw [(w.sums sub.subset).1, w.fits_iff (w.totalSize_eq ▸ total_size_le (sub.map _))]

theorem item_fits_iff (hi : i ∈ I) (le : load + (w.piece i).size ≤ w.totalSize) :
    i.size ≤ C - w.sizeUnit * load ↔ load + (w.piece i).size ≤ w.capacity C := by
  have := (w.exact i hi).1
  rw [← w.fits_iff le, Rat.intCast_add]; grind only

theorem room_after (hi : i ∈ I) :
    C - w.sizeUnit * load - i.size = C - w.sizeUnit * (load + (w.piece i).size : Int) := by
  have := (w.exact i hi).1
  rw [Rat.intCast_add]; grind only

theorem exists_scaled (sub : S <+ I) (fits : size S ≤ C) : ∃ S', S' <+ w.pieces ∧
    total (·.size) S' ≤ w.capacity C ∧ value S = w.valueUnit * total (·.value) S' :=
  ⟨_, w.pieces_eq ▸ sub.map w.piece, (w.set_fits_iff sub).1 fits, (w.sums sub.subset).2⟩

theorem arranges (same : order ~ I) : Arranges (order.map w.piece) w.pieces :=
  ⟨(same.nodup_iff.2 w.distinct).map _ fun _ _ differ h => differ (congrArg Piece.item h),
    w.pieces_eq ▸ (same.map _).subset⟩

theorem orderValue_eq (same : order ~ I) :
    orderValue stops order C = w.valueUnit * packs stops (order.map w.piece) (w.capacity C) := by
  suffices ∀ load : Int, order ⊆ I → load + total (·.size) (order.map w.piece) ≤ w.totalSize →
      orderValue stops order (C - w.sizeUnit * load) =
        w.valueUnit * packs stops (order.map w.piece) (w.capacity C - load) by
    have := this 0 same.subset (by simp [w.totalSize_eq, total_perm (same.map _)])
    simpa [Rat.sub_eq_add_neg, Rat.add_zero] using this
  clear same
  induction order with
  | nil => simp [orderValue, fittingPrefix, packing, packs]
  | cons i rest ih =>
    intro load within le
    have ⟨hi, within⟩ := cons_subset.1 within
    simp only [map_cons, total_cons] at le
    have := total_size_nonneg (rest.map w.piece); have := (w.piece i).size_pos
    have fits := w.item_fits_iff (C := C) (load := load) hi (by omega)
    have taken := ih (load + (w.piece i).size) within (by omega)
    have missed := ih load within (by omega)
    rw [← w.room_after hi, ← Int.sub_sub] at taken
    have := (w.exact i hi).2
    by_cases h : (w.piece i).size ≤ w.capacity C - load
    · have real := fits.2 (by omega)
      cases stops <;> simp_all [orderValue, fittingPrefix, packing, packs, Rat.mul_add]
    · have real := mt fits.1 (by omega)
      clear fits taken
      cases stops <;> simp [orderValue, fittingPrefix, packing, packs, h, real] at missed ⊢
      exact missed

theorem plan_packs_eq {plan : Plan} (isFor : plan.isFor I I) :
    plan.packs stops C C = w.valueUnit * plan.packsScaled w.toUnits stops (w.capacity C) 0 := by
  suffices ∀ (load : Int) unpacked, plan.isFor I unpacked → unpacked ⊆ I →
      load + total (·.size) (unpacked.map w.piece) ≤ w.totalSize →
      plan.packs stops C (C - w.sizeUnit * load) =
        w.valueUnit * plan.packsScaled w.toUnits stops (w.capacity C) load by
    have := this 0 I isFor (Subset.refl I) (by simp [w.totalSize_eq])
    simpa [Rat.sub_eq_add_neg, Rat.add_zero] using this
  clear isFor
  induction plan <;> intro load unpacked isFor within le <;>
    simp only [Plan.isFor, decide_eq_true_eq] at isFor <;> simp only [Plan.packs, Plan.packsScaled]
  case leaf => simp
  case item i _ _ fits misses =>
    have hi := within isFor.1
    have split := total_perm (f := (·.size)) ((perm_cons_erase isFor.1).map w.piece)
    simp only [map_cons, total_cons] at split
    have := total_size_nonneg ((unpacked.erase i).map w.piece)
    simp only [w.item_fits_iff (load := load) hi (by omega), w.room_after hi,
      fits _ _ isFor.2.1 (erase_subset.trans within) (by omega : load + (w.piece i).size + _ ≤ _),
      misses _ _ isFor.2.2 within le]
    have := (w.exact i hi).2
    split
    · rw [Rat.intCast_add]; grind only
    · split <;> simp
  case probe i _ _ fits misses =>
    have := size_le_total (mem_map_of_mem (f := w.piece) isFor.1)
    simp only [w.item_fits_iff (load := load) (within isFor.1) (by omega),
      fits _ _ isFor.2.1 within le, misses _ _ isFor.2.2 within le]
    split <;> rfl
  case query S _ _ fits misses =>
    simp only [w.set_fits_iff isFor.1, fits _ _ isFor.2.1 within le, misses _ _ isFor.2.2 within le]
    split <;> rfl

/-- What a lottery packs on average. -/
def mean (stops : Bool) (orders : List (Rat × List Item)) (room : Int) : Rat :=
  (orders.map fun entry => entry.1 * (packs stops (entry.2.map w.piece) room : Rat)).sum

theorem mix_packs_eq {orders : List (Rat × List Item)} (each : ∀ entry ∈ orders, entry.2 ~ I) :
    (Policy.mix orders).packs stops C = w.valueUnit * w.mean stops orders (w.capacity C) := by
  induction orders with
  | nil => simp [Policy.packs, mean]
  | cons entry orders ih =>
    have ⟨first, others⟩ := forall_mem_cons.1 each
    have := ih others
    simp only [Policy.packs, mean, map_cons, sum_cons, w.orderValue_eq first] at *; grind only

end Scaled
end Kuc
