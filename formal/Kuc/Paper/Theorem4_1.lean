import Kuc.Lemmas.Insertion
/-!
# Theorem 4.1: UNIVERSALUD is φ-robust for unit density

One induction on the order replaces the paper's two cases. Let the first item a be packed, and let
S be a rival without it. If S has an item as large as a, that is below φ·a, and the two cancel. If
all of S is packed, there is nothing to show. Otherwise some b < a is left out. Then a stopped
before an item k with a ≥ φ·k > b, and whether or not k is packed, the gap is at most 1/φ of the
packing.
-/
namespace Kuc
open List

section Golden
variable {α a b k gap : Rat}

theorem one_le_of_above_phi (hα : 0 < α) (above : ¬ belowPhiTimes α 1) : 1 ≤ α := by
  have := @Rat.mul_pos α (1 - α); grind [belowPhiTimes]

theorem le_mul_of_below_phi (hα : 0 < α) (above : ¬ belowPhiTimes α 1) (hb : 0 < b)
    (below : belowPhiTimes a b) : a ≤ α * b := by
  have := le_mul_of_one_le (one_le_of_above_phi hα above) (Rat.le_of_lt hb)
  have := @Rat.mul_pos (a - α * b) (a + α * b - b)
  have := @Rat.mul_nonneg (α * α - α - 1) (b * b) (by grind [belowPhiTimes])
    (Rat.le_of_lt (Rat.mul_pos hb hb))
  grind [belowPhiTimes]

/-- If a ≥ φ·k, then a + k ≤ φ·a. -/
theorem add_le_mul_of_above_phi (hα : 0 < α) (above : ¬ belowPhiTimes α 1) (ha : 0 < a)
    (large : ¬ belowPhiTimes a k) : a + k ≤ α * a := by
  have := le_mul_of_one_le (one_le_of_above_phi hα above) (Rat.le_of_lt ha)
  have := @Rat.mul_pos (a + k - α * a) (k + α * a)
  have := @Rat.mul_nonneg (α * α - α - 1) (a * a) (by grind [belowPhiTimes])
    (Rat.le_of_lt (Rat.mul_pos ha ha))
  grind [belowPhiTimes]

/-- If b < φ·k and b ≤ a, then a + k ≥ φ·b. -/
theorem add_above_phi (hb : 0 < b) (hk : 0 < k) (hab : b ≤ a) (below : belowPhiTimes b k) :
    ¬ belowPhiTimes (a + k) b := by
  have := @Rat.mul_nonneg (a - b) (a + 2 * k); grind [belowPhiTimes]

theorem below_phi_of_le (ha : 0 < a) (hab : a ≤ b) : belowPhiTimes a b := by
  have := @Rat.mul_nonneg a (b - a); have := @Rat.mul_pos b b; grind [belowPhiTimes]

end Golden

variable {order : List Item} {x : Item} {α C : Rat}

/-- Nothing behind a reaches φ·a. If b behind a is smaller, then a ≥ φ·k > b for a k behind a. -/
def Golden : List Item → Prop
  | [] => True
  | a :: behind => Golden behind ∧ ∀ b ∈ behind, belowPhiTimes b.size a.size ∧ (b.size < a.size →
      ∃ k ∈ behind, ¬ belowPhiTimes a.size k.size ∧ belowPhiTimes b.size k.size)

theorem insertPast_golden (h : IsInstance (x :: order)) (unit : UnitDensity (x :: order))
    (largest : ∀ i ∈ order, i.size ≤ x.size) (golden : Golden order) :
    Golden (insertPast (fun j => belowPhiTimes x.value j.value) x order) := by
  induction order with
  | nil => simp [insertPast, Golden]
  | cons a rest ih =>
    have values : belowPhiTimes x.value a.value = belowPhiTimes x.size a.size := by
      rw [unit x (by simp), unit a (by simp)]
    rw [insertPast_cons, values]; split
    · have same := insertPast_perm (fun j => belowPhiTimes x.value j.value) x rest
      refine ⟨ih (h.subset (by grind)) (by grind [UnitDensity]) (by grind) golden.1, ?_⟩
      simp only [same.mem_iff, mem_cons]
      rintro b (rfl | hb)
      · grind
      · have := golden.2 b hb; grind
    · refine ⟨golden, fun b hb => ⟨below_phi_of_le (h.tail b hb).1 (largest b hb), fun _ => ?_⟩⟩
      refine ⟨a, mem_cons_self, ‹_›, ?_⟩
      have := below_phi_of_le h.tail.head.1 Rat.le_refl
      have := golden.2 b; grind

theorem universalUD_golden {I : List Item} (h : IsInstance I) (unit : UnitDensity I) :
    universalUD I ~ I ∧ Golden (universalUD I) :=
  insertion_keeps Golden _ I trivial (fun _ _ => insertPast_perm ..) fun order x _ all =>
    have within : x :: order ⊆ I := fun _ hi => all.subset (mem_append_left _ hi)
    insertPast_golden (h.subset within) fun i hi => unit i (within hi)

/-- If an item smaller than the first is left out, the packing fills 1/φ of the capacity. -/
theorem fills_of_smaller_left_out {a b : Item} (hα : 0 < α) (above : ¬ belowPhiTimes α 1)
    (h : IsInstance (a :: order)) (golden : Golden (a :: order)) (hb : b ∈ order)
    (smaller : b.size < a.size) (left : C - size (packing order C) < b.size) :
    a.size + C ≤ α * (a.size + size (packing order C)) := by
  obtain ⟨k, hk, large, near⟩ := (golden.2 b hb).2 smaller
  have hP := h.tail.packing C
  have one := one_le_of_above_phi hα above
  have := h.head.1; have := (h.tail k hk).1
  by_cases packed : k.size ≤ C - size (packing order C)
  · have := hP.size_le (sublist_packing h.tail (singleton_sublist.2 hk) (by simpa))
    have := add_le_mul_of_above_phi hα above (by grind)
      (add_above_phi (h.tail b hb).1 (h.tail k hk).1 (Rat.le_of_lt smaller) near)
    have := le_mul_of_one_le (x := size (packing order C) - k.size) one (by grind)
    grind
  · have := add_le_mul_of_above_phi hα above h.head.1 large
    have := le_mul_of_one_le one hP.size_nonneg
    grind

theorem golden_robust (hα : 0 < α) (above : ¬ belowPhiTimes α 1) (h : IsInstance order)
    (golden : Golden order) :
    ∀ C S, S <+ order → size S ≤ C → size S ≤ α * size (packing order C) := by
  have one := one_le_of_above_phi hα above
  induction order with
  | nil => intro C S hS; simp [sublist_nil.1 hS, packing]
  | cons a rest ih =>
    intro C S rival fits
    replace ih := ih h.tail golden.1
    simp only [packing]; split
    case isFalse => exact ih C S (h.sublist_of_too_large (A := [a]) (by grind) rival fits) fits
    rw [size_cons, Rat.mul_add]
    have := le_mul_of_one_le one (Rat.le_of_lt h.head.1)
    rcases sublist_cons_iff.1 rival with hS | ⟨S, rfl, hS⟩
    case inr => have := ih (C - a.size) S hS (by grind); grind
    by_cases cancels : ∃ s ∈ S, a.size ≤ s.size
    · obtain ⟨s, hs, _⟩ := cancels
      have := size_perm (perm_cons_erase hs)
      have := ih (C - a.size) (S.erase s) (erase_sublist.trans hS) (by grind)
      have := le_mul_of_below_phi hα above h.head.1 (golden.2 s (hS.subset hs)).1
      grind
    by_cases packed : ∀ b ∈ S, b.size ≤ C - a.size - size (packing rest (C - a.size))
    · have hP := h.tail.packing (C - a.size)
      have := hP.size_le (sublist_packing h.tail hS packed)
      have := le_mul_of_one_le one hP.size_nonneg; have := h.head
      grind
    · simp only [Classical.not_forall, Rat.not_le] at packed
      obtain ⟨b, hb, left⟩ := packed
      have := fills_of_smaller_left_out hα above h golden (hS.subset hb) (by grind) left
      grind

theorem theorem4_1 : Theorem4_1 := by
  intro I α h unit hα above
  have ⟨same, golden⟩ := universalUD_golden h unit
  refine ⟨same, fun C => RobustAt.perm (fun S hS fits => ?_) same⟩
  rw [unit.value_eq (hS.subset.trans same.subset),
    unit.value_eq ((packing_sublist ..).subset.trans same.subset)]
  exact golden_robust hα above (h.perm same) golden C S hS fits

end Kuc
