import Kuc.Lemmas.Insertion
import Kuc.Paper.Theorem3_1
/-!
# Theorem 3.3: UNIVERSAL is 2-robust

Each item of the order is worth as much as all denser items behind it together (Lemma 3.7), and as
much as each swap item behind it (Lemma 3.6). Every insertion keeps both. By the first the order
packs as much as MGREEDY's prefix, and by the second as much as MGREEDY's single item.
-/
namespace Kuc
open List

variable {I order later : List Item} {x : Item} {C : Rat}

/-- Lemmas 3.6 and 3.7, for the item x and those behind it. -/
def Outweighs (I : List Item) (x : Item) (behind : List Item) : Prop :=
  value (behind.filter (denser · x)) ≤ x.value ∧ ∀ s ∈ behind, isSwap I s → s.value ≤ x.value

def EachOutweighs (I : List Item) : List Item → Prop
  | [] => True
  | x :: behind => Outweighs I x behind ∧ EachOutweighs I behind

/-- A largest item that outweighs the denser ones together outweighs every single one. -/
theorem value_le_of_largest (h : IsInstance (x :: order)) (largest : ∀ i ∈ order, i.size ≤ x.size)
    (heavy : value (order.filter (denser · x)) ≤ x.value) : ∀ i ∈ order, i.value ≤ x.value := by
  intro i hi
  by_cases hd : denser i x
  · exact Rat.le_trans ((h.tail.sublist filter_sublist).value_le_of_mem (by grind)) heavy
  · exact h.value_le_of_not_denser (by simp [hi]) (by simp) (largest i hi) hd

theorem swap_outweighs (h : IsInstance I) (all : x :: order ++ later ~ I)
    (largest : ∀ i ∈ order, i.size ≤ x.size) (swap : isSwap I x) : Outweighs I x order := by
  have hall := h.perm all
  have hx : IsInstance (x :: order) := hall.subset (by grind)
  have heavy : value (order.filter (denser · x)) ≤ x.value := by
    let counted (j : Item) : Bool := j.size ≤ x.size ∧ denser j x
    have := hx.tail.value_filter_le (p := (denser · x)) (q := counted) (by grind)
    have := (hall.sublist (filter_sublist (p := counted))).value_le
      (Sublist.filter counted (l₁ := order) (by grind))
    have := value_perm (all.filter counted)
    have : value (I.filter counted) < x.value := by simpa [isSwap, counted] using swap
    grind
  exact ⟨heavy, fun s hs _ => value_le_of_largest hx largest heavy s hs⟩

/-- x stops before an item that is not denser. It is worth as much, and so outweighs what that
does. -/
theorem insertPast_outweighs (h : IsInstance (x :: order)) (largest : ∀ i ∈ order, i.size ≤ x.size)
    (plain : ¬ isSwap I x) (holds : EachOutweighs I order) :
    EachOutweighs I (insertPast (denser · x) x order) := by
  induction order with
  | nil => simp [insertPast, EachOutweighs, Outweighs, h.head.2]
  | cons i rest ih =>
    obtain ⟨⟨heavy, swaps⟩, behind⟩ := holds
    rw [insertPast_cons]; split
    next passed =>
      have same := insertPast_perm (denser · x) x rest
      refine ⟨⟨?_, fun s hs => ?_⟩, ih (h.subset (by grind)) (by grind) behind⟩
      · have := denser_asymm passed
        rw [value_perm (same.filter _)]; grind
      · have := same.subset hs; grind
    next stopped =>
      have heavier := h.value_le_of_not_denser (i := i) (j := x) (by simp) (by simp)
        (largest i mem_cons_self) stopped
      have := h.tail.tail.value_filter_le (p := (denser · x)) (q := (denser · i))
        fun j _ hj => denser_of_denser_of_not_denser hj stopped
      exact ⟨⟨by grind, by grind⟩, ⟨heavy, swaps⟩, behind⟩

theorem universal_outweighs (h : IsInstance I) :
    universal I ~ I ∧ EachOutweighs I (universal I) := by
  refine insertion_keeps (EachOutweighs I) _ I trivial (fun order x => ?_) ?_
  · split
    · rfl
    · exact insertPast_perm ..
  · intro order x later all largest holds
    split
    · exact ⟨swap_outweighs h all largest ‹_›, holds⟩
    · exact insertPast_outweighs ((h.perm all).subset (by grind)) largest ‹_› holds

/-- If chosen items fit together, and are denser than all others that fit, the order packs as much:
the first other item that it packs outweighs the chosen ones behind it. -/
theorem packs_densest (chosen : Item → Bool) (h : IsInstance order) (holds : EachOutweighs I order)
    (densest : ∀ i ∈ order, ∀ j ∈ order, chosen i → ¬ chosen j → j.size ≤ C → denser i j)
    (fits : size (order.filter chosen) ≤ C) :
    value (order.filter chosen) ≤ value (packing order C) := by
  induction order generalizing C with
  | nil => simp [packing]
  | cons j rest ih =>
    have := h.head
    have := (h.tail.sublist (filter_sublist (p := chosen))).size_nonneg
    by_cases hj : chosen j
    · have := @ih (C - j.size) h.tail holds.2 (by grind) (by grind)
      grind [packing]
    by_cases j.size ≤ C
    · have := h.tail.value_filter_le (p := chosen) (q := (denser · j)) (by grind)
      have := holds.1.1; have := (h.tail.packing (C - j.size)).value_nonneg
      grind [packing]
    · have := @ih C h.tail holds.2 (by grind) (by grind)
      grind [packing]

/-- The first item that fits is the swap item, or stands before it. -/
theorem packs_swap (h : IsInstance order) (holds : EachOutweighs I order) (hx : x ∈ order)
    (swap : isSwap I x) (fits : x.size ≤ C) : x.value ≤ value (packing order C) := by
  induction order with
  | nil => simp at hx
  | cons j rest ih =>
    have := ih h.tail holds.2; have := holds.1.2 x
    have := (h.tail.packing (C - j.size)).value_nonneg
    grind [packing]

/-- With distinct indices, the items before s in the density order are those denser than s. -/
theorem filter_denser_eq {P rest : List Item} {s : Item}
    (distinct : DistinctIndices (P ++ s :: rest))
    (sorted : (P ++ s :: rest).Pairwise fun i j => ¬ denser j i) :
    (P ++ s :: rest).filter (denser · s) = P := by
  have ⟨_, after, before⟩ := pairwise_append.1 sorted
  have differ := (pairwise_append.1 (pairwise_map.1 distinct)).2.2
  have : P.filter (denser · s) = P := filter_eq_self.2 fun i hi =>
    denser_of_not_denser (before i hi s mem_cons_self) (differ i hi s mem_cons_self)
  have : (s :: rest).filter (denser · s) = [] := 
    filter_eq_nil_iff.2 (forall_mem_cons.2 ⟨denser_irrefl s, (pairwise_cons.1 after).1⟩)
  grind

theorem mgreedy_le_universal (h : IsInstance I) (distinct : DistinctIndices I) (hC : 0 ≤ C) :
    value (mgreedy I C) ≤ value (packing (universal I) C) := by
  have ⟨same, holds⟩ := universal_outweighs h
  have dense := densestFirst_perm (I.filter (·.size ≤ C))
  obtain ⟨P, fits, ⟨rfl, result⟩ | ⟨s, rest, split, _, result⟩⟩ := mgreedy_cases I hC
  · have hP := dense.trans (same.filter _).symm
    rw [result, value_perm hP]
    exact packs_densest _ (h.perm same) holds (by grind) (size_perm hP ▸ fits)
  let chosen (i : Item) : Bool := denser i s && i.size ≤ C
  have hP : P ~ I.filter chosen := by
    have distinct' :=
      (dense.map Item.index).nodup_iff.2 (Nodup.sublist (filter_sublist.map _) distinct)
    have := dense.filter (denser · s)
    rwa [split, filter_denser_eq (split ▸ distinct') (split ▸ densestFirst_sorted _),
      filter_filter] at this
  have hs : s ∈ I.filter (·.size ≤ C) := dense.subset (by simp [split])
  rw [result]; split
  · have hP := hP.trans (same.filter _).symm
    rw [value_perm hP]
    exact packs_densest _ (h.perm same) holds (by grind [denser_of_denser_of_not_denser])
      (size_perm hP ▸ fits)
  · have swap : isSwap I s := by
      have := h.value_filter_le (p := fun j => j.size ≤ s.size ∧ denser j s) (q := chosen)
        (by grind)
      have := value_perm hP
      simp only [isSwap, decide_eq_true_eq]; grind
    have := packs_swap (C := C) (h.perm same) holds (same.symm.subset (by grind)) swap (by grind)
    grind

theorem theorem3_3 : Theorem3_3 := by
  intro I h distinct
  refine ⟨⟨(universal_outweighs h).1, fun C S hS fits => ?_⟩,
    fun _ => mgreedy_le_universal h distinct⟩
  have hC := Rat.le_trans (h.sublist hS).size_nonneg fits
  exact (mgreedy_robustAt h hC).mono (by decide) (mgreedy_le_universal h distinct hC) S hS fits

end Kuc
