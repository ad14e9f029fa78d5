import Kuc.Claims
import Kuc.Lemmas.Density
/-!
# What a counterexample to a bound on the best order looks like

Here a set is a number with bit k for item k. If the bound fails, it fails on an instance with
rising sizes. Adding ε·2^k to size k then parts all sets of equal size. For a small ε it keeps each
strict comparison, so each capacity's fitting sets are still those of some capacity.
-/
namespace Kuc
open List

def sumTo (f : Nat → Rat) : Nat → Rat
  | 0 => 0
  | n + 1 => sumTo f n + f n

def share (X k : Nat) : Rat := if X.testBit k then 1 else 0
def weigh (n : Nat) (f : Nat → Rat) (X : Nat) : Rat := sumTo (fun k => share X k * f k) n

variable {n X k : Nat} {f g s s' : Nat → Rat}

theorem sumTo_le (le : ∀ k < n, f k ≤ g k) : sumTo f n ≤ sumTo g n := by
  induction n with
  | zero => exact Rat.le_refl
  | succ n ih => have := ih (by grind only); have := le n; simp only [sumTo]; grind only

theorem sumTo_congr (same : ∀ k < n, f k = g k) : sumTo f n = sumTo g n :=
  Rat.le_antisymm (sumTo_le (by grind only)) (sumTo_le (by grind only))

theorem weigh_zero : weigh n f 0 = 0 := by
  induction n <;> simp_all [weigh, sumTo, share, Rat.add_zero]

theorem weigh_mod : weigh n f (X % 2 ^ n) = weigh n f X := sumTo_congr (by simp +contextual [share])

theorem weigh_add (ε : Rat) :
    weigh n (fun k => f k + ε * g k) X = weigh n f X + ε * weigh n g X := by
  induction n <;> simp only [weigh, sumTo] at * <;> grind only

theorem weigh_insert (fresh : ¬ X.testBit k) :
    weigh n f (X ||| 2 ^ k) = weigh n f X + if k < n then f k else 0 := by
  induction n with
  | zero => simp [weigh, sumTo, Rat.add_zero]
  | succ n ih =>
    simp only [weigh, sumTo] at ih ⊢
    rw [ih]; simp only [share, Nat.testBit_or, Nat.testBit_two_pow]; grind

def packedSet (stops : Bool) (fits : Nat → Bool) : List Nat → Nat → Nat
  | [], P => P
  | k :: rest, P =>
    if fits (P ||| 2 ^ k) then packedSet stops fits rest (P ||| 2 ^ k)
    else if stops then P else packedSet stops fits rest P

namespace OrderBound
variable (b : OrderBound) (α : Rat)

/-- At a capacity that just these sets fit, one of them is worth too much for this order. -/
def Defeats (value : Nat → Rat) (fits : Nat → Bool) (order : List Nat) : Prop :=
  (b.allFit → ∀ k < b.items, fits (2 ^ k)) ∧ ∃ S, fits S ∧
    b.Beats α (weigh b.items value S) (weigh b.items value (packedSet b.stops fits order 0))

/-- For a strict bound with unit density, no move of the sizes is sure to keep a counterexample. -/
def hasTies : Bool := b.strict && b.unit

structure Counterexample (size value : Nat → Rat) : Prop where
  positive : ∀ k, 0 < size k ∧ 0 ≤ value k
  unit : b.unit → value = size
  sorted : ∀ k, k + 1 < b.items → size k ≤ size (k + 1)
  defeats : ∀ order, order ~ range b.items →
    ∃ C, b.Defeats α value (fun X => weigh b.items size X ≤ C) order

def IsGeneric (size : Nat → Rat) : Prop := ∀ X Y,
  weigh b.items (2 ^ ·) X ≠ weigh b.items (2 ^ ·) Y → weigh b.items size X ≠ weigh b.items size Y

end OrderBound

/-! ## From lists of items to sets -/

section
variable (item : Nat → Item)

theorem exists_set {K : List Nat} (once : K.Nodup) (within : ∀ k ∈ K, k < n) :
    ∃ X, (∀ k, X.testBit k → k ∈ K) ∧ weigh n (item · |>.size) X = size (K.map item) ∧
      weigh n (item · |>.value) X = value (K.map item) := by
  induction K with
  | nil => exact ⟨0, by simp [weigh_zero]⟩
  | cons k K ih =>
    obtain ⟨X, members, sizes, values⟩ := ih once.tail (forall_mem_cons.1 within).2
    have fresh := mt (members k) (nodup_cons.1 once).1
    refine ⟨X ||| 2 ^ k, by simp only [Nat.testBit_or, Nat.testBit_two_pow]; grind, ?_⟩
    simp [weigh_insert fresh, within k, sizes, values, Rat.add_comm]

theorem weigh_packedSet (stops : Bool) (C : Rat) {order : List Nat} (once : order.Nodup)
    (fresh : ∀ k ∈ order, k < n ∧ ¬ X.testBit k) :
    weigh n (item · |>.value) (packedSet stops (weigh n (item · |>.size) · ≤ C) order X) =
      weigh n (item · |>.value) X +
        orderValue stops (order.map item) (C - weigh n (item · |>.size) X) := by
  induction order generalizing X with
  | nil => simp [packedSet, orderValue, packing, fittingPrefix, Rat.add_zero]
  | cons k order ih =>
    have ⟨⟨lt, new⟩, fresh⟩ := forall_mem_cons.1 fresh
    have missed := ih once.tail fresh
    have taken := @ih (X ||| 2 ^ k) once.tail fun j hj => by
      have := fresh j hj; have := (nodup_cons.1 once).1
      simp only [Nat.testBit_or, Nat.testBit_two_pow]; grind
    simp only [packedSet, weigh_insert new, if_pos lt, decide_eq_true_eq] at taken ⊢
    rw [show ∀ a b : Rat, C - (a + b) = C - a - b by grind only] at taken
    by_cases fits : (item k).size ≤ C - weigh n (item · |>.size) X
    · rw [if_pos (by grind only), taken]
      cases stops <;> simp [orderValue, packing, fittingPrefix, fits, Rat.add_assoc]
    · rw [if_neg (by grind only)]
      cases stops
      · simpa [orderValue, packing, fits] using missed
      · simp [orderValue, fittingPrefix, fits, Rat.add_zero]
end

theorem OrderBound.exists_counterexample {b : OrderBound} (fails : ¬ b.Holds) :
    ∃ α size value, b.constant.Admits α ∧ b.Counterexample α size value := by
  simp only [Holds, Classical.not_forall, not_exists, not_and, Classical.not_not] at fails
  obtain ⟨α, admitted, I, isInstance, length, unit, fails⟩ := fails
  have same := smallestFirst_perm I
  let item (k : Nat) := (smallestFirst I)[k]?.getD (unitItem 1)
  have listed : (range b.items).map item = smallestFirst I := by
    apply ext_getElem <;> simp +contextual [item, same.length_eq, length]
  have cases (k) : item k ∈ I ∨ item k = unitItem 1 := by
    cases h : (smallestFirst I)[k]? <;> simp [item, h]
    exact .inl (same.subset (mem_of_getElem? h))
  refine ⟨α, (item · |>.size), (item · |>.value), admitted, fun k => ?_, fun h => funext fun k =>
    ?_, fun k lt => ?_, fun order isOrder => ?_⟩
  · exact (cases k).elim (isInstance _) fun h => by rw [h]; decide
  · exact (cases k).elim (unit h _) fun h => by rw [h]; rfl
  · have sorted := pairwise_iff_getElem.1 (listed ▸ smallestFirst_sorted I) k (k + 1)
    have := sorted (by simp; omega) (by simpa) (by omega)
    rwa [getElem_map, getElem_map, getElem_range, getElem_range] at this
  obtain ⟨C, allFit, S, sub, fits, beats⟩ :=
    fails (order.map item) ((isOrder.map item).trans (listed ▸ same))
  obtain ⟨_, sameS, sub⟩ := exists_perm_sublist sub (listed ▸ same.symm)
  obtain ⟨K, indices, rfl⟩ := sublist_map_iff.1 sub
  obtain ⟨X, _, sizes, values⟩ :=
    exists_set (n := b.items) item (nodup_range.sublist indices) fun k h =>
      mem_range.1 (indices.subset h)
  refine ⟨C, fun h k lt => ?_, X, by simpa [sizes, size_perm sameS], ?_⟩
  · have := weigh_insert (n := b.items) (f := (item · |>.size)) (X := 0) (k := k) (by simp)
    simp only [Nat.zero_or, weigh_zero, if_pos lt, Rat.zero_add] at this
    simpa [this] using allFit h _ (same.subset (listed ▸ mem_map_of_mem (mem_range.2 lt)))
  · rw [weigh_packedSet item _ _ (isOrder.nodup_iff.2 nodup_range)
      (fun k h => ⟨mem_range.1 (isOrder.subset h), by simp⟩), values, value_perm sameS]
    simpa [weigh_zero, Rat.zero_add, Rat.sub_eq_add_neg, Rat.add_zero] using beats

/-! ## Parting the ties -/

theorem exists_small (pairs : List (Rat × Rat)) :
    ∃ ε > 0, ∀ δ, 0 ≤ δ → δ ≤ ε → ∀ p ∈ pairs, 0 < p.1 → 0 < p.1 + δ * p.2 := by
  induction pairs with
  | nil => exact ⟨1, by decide, by simp⟩
  | cons p pairs ih =>
    obtain ⟨ε, pos, keeps⟩ := ih
    by_cases falls : 0 < p.1 ∧ p.2 < 0
    · obtain ⟨step, _, halves⟩ : ∃ step, 0 < step ∧ step * (-2 * p.2) = p.1 :=
        ⟨_, div_pos falls.1 (by grind), Rat.div_mul_cancel (by grind)⟩
      refine ⟨min ε step, by grind, fun δ nonneg le =>
        forall_mem_cons.2 ⟨fun _ => ?_, keeps δ nonneg (by grind)⟩⟩
      have := @Rat.mul_le_mul_of_nonneg_right δ step (-2 * p.2) (by grind) (by grind)
      grind only
    · exact ⟨ε, pos, fun δ nonneg le => forall_mem_cons.2
        ⟨fun _ => by have := @Rat.mul_nonneg δ p.2; grind only, keeps δ nonneg le⟩⟩

/-- If some set fits, there is a largest one that does. -/
theorem exists_largest (fits : Nat → Prop) (reduces : ∀ X, fits (X % 2 ^ n) ↔ fits X)
    (some : fits X) : ∃ M < 2 ^ n, fits M ∧ ∀ Y, fits Y → weigh n f Y ≤ weigh n f M := by
  have largest (N : Nat) : (∃ X < N, fits X) → ∃ M < N, fits M ∧ ∀ Y < N, fits Y →
      weigh n f Y ≤ weigh n f M := by
    induction N with
    | zero => simp
    | succ N ih =>
      simp only [Nat.exists_lt_succ_right, Nat.forall_lt_succ_right]
      by_cases earlier : ∃ X < N, fits X
      · obtain ⟨M, _, _, _⟩ := ih earlier
        by_cases fits N ∧ weigh n f M ≤ weigh n f N
        · exact fun _ => .inr (by grind only)
        · exact fun _ => .inl ⟨M, by grind only⟩
      · exact fun _ => .inr (by grind only)
  have lt (X : Nat) := Nat.mod_lt X (Nat.two_pow_pos n)
  obtain ⟨M, small, fit, most⟩ := largest (2 ^ n) ⟨_, lt X, (reduces X).2 some⟩
  exact ⟨M, small, fit, fun Y h => weigh_mod (X := Y) ▸ most _ (lt Y) ((reduces Y).2 h)⟩

/-- If s' keeps each strict comparison of s, a capacity for s is the size of a set for s'. -/
theorem exists_capacity {C : Rat} (some : weigh n s X ≤ C)
    (keeps : ∀ X Y, weigh n s X < weigh n s Y → weigh n s' X < weigh n s' Y) :
    ∃ M < 2 ^ n, (fun X => decide (weigh n s X ≤ C)) = fun X =>
      decide (weigh n s' X ≤ weigh n s' M) := by
  obtain ⟨M, small, fits, most⟩ :=
    exists_largest (f := s') (n := n) (weigh n s · ≤ C) (by simp [weigh_mod]) some
  exact ⟨M, small, funext fun Y => by have := most Y; have := keeps M Y; grind only⟩

theorem OrderBound.Counterexample.generic {b : OrderBound} {α : Rat} {size value : Nat → Rat}
    (h : b.Counterexample α size value) (noTies : ¬ b.hasTies) :
    ∃ size value, b.Counterexample α size value ∧ b.IsGeneric size := by
  let gap (f) (β : Rat) (X Y : Nat) := weigh b.items f X - β * weigh b.items f Y
  obtain ⟨ε, pos, small⟩ := exists_small <| [0, 1, α].flatMap fun β =>
    (range (2 ^ b.items)).flatMap fun X => (range (2 ^ b.items)).map fun Y =>
      (gap size β X Y, gap (2 ^ ·) β X Y)
  let moved (k : Nat) := size k + ε * 2 ^ k
  have keeps (β) (hβ : β ∈ [0, 1, α]) (X Y)
    (lt : β * weigh b.items size Y < weigh b.items size X) :
      β * weigh b.items moved Y < weigh b.items moved X := by
    have listed (X : Nat) := mem_range.2 (Nat.mod_lt X (Nat.two_pow_pos b.items))
    have := small ε (Rat.le_of_lt pos) Rat.le_refl _
      (mem_flatMap.2 ⟨β, hβ, mem_flatMap.2 ⟨_, listed X, mem_map_of_mem (listed Y)⟩⟩)
    simp only [gap, moved, weigh_mod, weigh_add] at this ⊢; grind only
  have ordered (X Y) : weigh b.items size X < weigh b.items size Y →
      weigh b.items moved X < weigh b.items moved Y := by simpa using keeps 1 (by simp) Y X
  have step (k : Nat) : 0 < ε * 2 ^ k := Rat.mul_pos pos (by have := one_le_two_pow k; grind only)
  refine ⟨moved, if b.unit then moved else value, ⟨fun k => ?_, by simp +contextual, fun k lt => ?_,
    fun order isOrder => ?_⟩, fun X Y differ same => differ ?_⟩
  · have := h.positive k; have := step k; split <;> simp only [moved] <;> grind only
  · have := h.sorted k lt; have := step k; simp only [moved, Rat.pow_succ]; grind only
  · obtain ⟨C, allFit, S, fits, beats⟩ := h.defeats order isOrder
    obtain ⟨M, _, same⟩ := exists_capacity (of_decide_eq_true fits) ordered
    refine ⟨weigh b.items moved M, same ▸ ⟨allFit, S, fits, ?_⟩⟩
    split
    case isFalse => exact beats
    have weak : b.strict = false := by simp_all [hasTies]
    simp only [Beats, weak, h.unit ‹_›, Bool.false_eq_true, if_false] at beats ⊢
    exact ⟨by simpa using keeps 0 (by simp) S 0 (by simpa using beats.1),
      keeps α (by simp) _ _ beats.2⟩
  · have tie : weigh b.items size X = weigh b.items size Y := by
      have := ordered X Y; have := ordered Y X; grind only
    simp only [moved, weigh_add, tie] at same; grind only

end Kuc
