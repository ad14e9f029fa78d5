import Kuc.Checker.Fronts
import Kuc.Checker.Prefixes
/-!
# Prices for room and for items

Charge p/q for each unit of room, on a grid, and e/q for each item. A packing within R that is worth
N can afford these charges only if it loses at most the slack.
-/
namespace Kuc
open List

def down (grid x : Int) : Int := grid * (x / grid)

theorem down_le {grid : Int} (pos : 0 < grid) (x : Int) : down grid x ≤ x :=
  Int.mul_ediv_self_le (by omega)

theorem mul_le_down {grid k x : Int} (pos : 0 < grid) (le : grid * k ≤ x) :
    grid * k ≤ down grid x :=
  Int.mul_le_mul_of_nonneg_left (Int.le_ediv_of_mul_le pos (Int.mul_comm .. ▸ le)) (by omega)

theorem down_mono {grid x y : Int} (pos : 0 < grid) (le : x ≤ y) : down grid x ≤ down grid y :=
  mul_le_down pos (Int.le_trans (down_le pos x) le)

theorem total_down_le {grid R : Int} {S : List Piece} (pos : 0 < grid)
    (fits : total (·.size) S ≤ R) : total (down grid ·.size) S ≤ down grid R := by
  have : ∃ k, total (down grid ·.size) S = grid * k ∧ grid * k ≤ total (·.size) S := by
    clear fits
    induction S with
    | nil => exact ⟨0, by simp⟩
    | cons i S ih =>
      obtain ⟨k, _, _⟩ := ih
      have := down_le pos i.size
      exact ⟨i.size / grid + k, by simp only [total_cons, Int.mul_add, down] at *; omega⟩
  obtain ⟨k, multiple, _⟩ := this
  exact multiple ▸ mul_le_down pos (by omega)

/-- Of items by rising size. -/
def mostThatFit : List Piece → Int → Nat
  | [], _ => 0
  | i :: rest, R => if i.size ≤ R then mostThatFit rest (R - i.size) + 1 else 0

/-- Of items by falling value. -/
def fewestThatReach : List Piece → Int → Nat
  | [], N => if N ≤ 0 then 0 else 1
  | i :: rest, N => if N ≤ 0 then 0 else fewestThatReach rest (N - i.value) + 1

variable {S I : List Piece} {R N : Int}

theorem length_le_mostThatFit (sorted : I.Pairwise (·.size ≤ ·.size)) (sub : S <+ I)
    (fits : total (·.size) S ≤ R) : S.length ≤ mostThatFit I R := by
  induction I generalizing S R with
  | nil => simp_all
  | cons i I ih =>
    match S with
    | [] => simp
    | j :: S =>
      have : i.size ≤ j.size := by
        have := sub.subset mem_cons_self; grind only [pairwise_cons, mem_cons]
      have := total_size_nonneg S
      rw [total_cons] at fits
      have := ih (R := R - i.size) sorted.tail sub.tail (by simp only [tail_cons]; omega)
      grind only [mostThatFit, length_cons, tail_cons]

theorem fewestThatReach_le_length (sorted : I.Pairwise (·.value ≥ ·.value)) (sub : S <+ I)
    (reaches : N ≤ total (·.value) S) : fewestThatReach I N ≤ S.length := by
  induction I generalizing S N with
  | nil => simp_all [fewestThatReach]
  | cons i I ih =>
    match S with
    | [] => simp_all [fewestThatReach]
    | j :: S =>
      have : j.value ≤ i.value := by
        have := sub.subset mem_cons_self; grind only [pairwise_cons, mem_cons]
      rw [total_cons] at reaches
      have := ih (N := N - i.value) sorted.tail sub.tail (by simp only [tail_cons]; omega)
      grind only [fewestThatReach, length_cons, tail_cons]

/-- The items in the order in which they are counted, at e for each item. -/
def counting (e : Int) (I : List Piece) : List Piece :=
  if e = 0 then []
  else if 0 < e then I.mergeSort (·.size ≤ ·.size)
  else I.mergeSort (·.value ≥ ·.value)

/-- The most that a packing within R and worth N pays for its items. -/
def itemCharge (e : Int) (counted : List Piece) (R N : Int) : Int :=
  e * if 0 < e then mostThatFit counted R else fewestThatReach counted N

theorem le_itemCharge (e : Int) (sub : S <+ I) (fits : total (·.size) S ≤ R)
    (reaches : N ≤ total (·.value) S) : e * S.length ≤ itemCharge e (counting e I) R N := by
  by_cases free : e = 0
  · simp [free, itemCharge]
  simp only [itemCharge, counting, if_neg free]; split
  · obtain ⟨S', same, sub⟩ := exists_perm_sublist sub (mergeSort_perm I (·.size ≤ ·.size)).symm
    have := length_le_mostThatFit ((pairwise_mergeSort (by grind) (by grind) I).imp (by simp)) sub
      (total_perm same ▸ fits)
    exact Int.mul_le_mul_of_nonneg_left (by have := same.length_eq; omega) (by omega)
  · obtain ⟨S', same, sub⟩ := exists_perm_sublist sub (mergeSort_perm I (·.value ≥ ·.value)).symm
    have := fewestThatReach_le_length ((pairwise_mergeSort (by grind) (by grind) I).imp (by simp))
      sub (total_perm same ▸ reaches)
    exact Int.mul_le_mul_of_nonpos_left (by omega) (by have := same.length_eq; omega)

structure Price where
  (p q e grid : Int)
  proper : 0 ≤ p ∧ 0 < q ∧ 0 < grid

def Price.gain (price : Price) (i : Piece) : Int :=
  price.q * i.value - price.p * down price.grid i.size - price.e

/-- A price, with all that does not depend on the room or the need. -/
structure Quote (I : List Piece) extends Price where
  surplus : Int
  counted : List Piece
  surplus_eq : surplus = total (fun i => max (toPrice.gain i) 0) I
  counted_eq : counted = counting e I

def Quote.slack (price : Quote I) (R N : Int) : Int :=
  price.p * down price.grid R + itemCharge price.e price.counted R N + price.surplus - price.q * N

theorem Quote.loss_le_slack (price : Quote I) (sub : S <+ I) (fits : total (·.size) S ≤ R)
    (reaches : N ≤ total (·.value) S) : loss price.gain I S ≤ price.slack R N := by
  have ⟨hp, hq, grid⟩ := price.proper
  have gains (S : List Piece) : total price.gain S = price.q * total (·.value) S -
      price.p * total (down price.grid ·.size) S - price.e * S.length := by
    induction S with
    | nil => simp
    | cons i S ih =>
      simp only [total_cons, ih, Price.gain, length_cons, Int.natCast_add, Int.mul_add]; omega
  have := le_itemCharge price.e sub fits reaches
  have := Int.mul_le_mul_of_nonneg_left (total_down_le grid fits) hp
  have := Int.mul_le_mul_of_nonneg_left reaches (Int.le_of_lt hq)
  simp only [loss, slack, gains, price.surplus_eq, price.counted_eq]; omega

def Price.quote (price : Price) (I : List Piece) : Quote I := ⟨price, _, _, rfl, rfl⟩

/-! ## The price of a reason that states none -/

def Piece.isAsDense (i j : Piece) : Bool := j.value * i.size ≤ i.value * j.size

theorem densest_sorted (I : List Piece) :
    (I.mergeSort Piece.isAsDense).Pairwise (·.isAsDense ·) := by
  refine pairwise_mergeSort (fun i j k ij jk => ?_) (by simp [Piece.isAsDense, Int.le_total]) I
  simp only [Piece.isAsDense, decide_eq_true_eq] at *
  have := Int.mul_le_mul_of_nonneg_right ij (Int.le_of_lt k.size_pos)
  have := Int.mul_le_mul_of_nonneg_right jk (Int.le_of_lt i.size_pos)
  exact Int.le_of_mul_le_mul_right (by grind only) j.size_pos

theorem surplus_of_split {p q : Int} {proper} {front rest : List Piece}
    (gains : ∀ i ∈ front, p * i.size ≤ q * i.value) (loses : ∀ i ∈ rest, q * i.value ≤ p * i.size) :
    q * total (·.value) front - p * total (·.size) front =
      total (fun i => max (Price.gain ⟨p, q, 0, 1, proper⟩ i) 0) (front ++ rest) := by
  simp only [Price.gain, down, Int.ediv_one, Int.one_mul]
  induction front with
  | nil =>
    induction rest with
    | nil => simp
    | cons i rest ih =>
      rw [forall_mem_cons] at loses
      have := ih loses.2; have := loses.1
      simp only [nil_append, total_cons] at *; omega
  | cons i front ih =>
    rw [forall_mem_cons] at gains
    have := ih gains.2; have := gains.1
    simp only [cons_append, total_cons, Int.mul_add]; omega

/-- The density of the item after a prefix of the density order. Just that prefix gains. -/
def breakQuote : Prefix (I.mergeSort Piece.isAsDense) → Quote I
  | ⟨size, value, [], splits⟩ => ⟨⟨0, 1, 0, 1, by decide⟩, 1 * value - 0 * size, [], by
      obtain ⟨front, sorted, rfl, rfl⟩ := splits
      rw [← total_perm (mergeSort_perm I Piece.isAsDense), sorted]
      exact surplus_of_split (by simp [Piece.value_nonneg]) nofun, rfl⟩
  | ⟨size, value, i :: _, splits⟩ =>
    ⟨⟨i.value, i.size, 0, 1, by grind⟩, i.size * value - i.value * size, [], by
      obtain ⟨front, sorted, rfl, rfl⟩ := splits
      have ⟨_, after, before⟩ := pairwise_append.1 (sorted ▸ densest_sorted I)
      rw [← total_perm (mergeSort_perm I Piece.isAsDense), sorted]
      simp only [Piece.isAsDense, decide_eq_true_eq, pairwise_cons] at after before
      exact surplus_of_split (fun j hj => Int.mul_comm j.value _ ▸ before j hj i mem_cons_self) <|
        forall_mem_cons.2 ⟨by simp [Int.mul_comm], fun j hj =>
          Int.mul_comm j.value _ ▸ after.1 j hj⟩, rfl⟩

end Kuc
