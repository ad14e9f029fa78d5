import Kuc.Lemmas.Packing
/-! # Items in whole numbers, and what an order of them packs -/
namespace Kuc
open List

/-- Decide linear facts about whole numbers in each branch of each `if`. -/
macro "branchwise" : tactic => `(tactic| (repeat' split) <;> omega)

/-- An item, with its scaled size and value. -/
structure Piece where
  item : Item
  size : Int
  value : Int
  size_pos : 0 < size
  value_nonneg : 0 ≤ value

instance : DecidableEq Piece := fun a b =>
  decidable_of_iff (a.size = b.size ∧ a.value = b.value ∧ a.item = b.item)
    (by cases a; cases b; grind)

grind_pattern Piece.size_pos => self.size
grind_pattern Piece.value_nonneg => self.value

def total (f : Piece → Int) (S : List Piece) : Int := (S.map f).sum

variable {f g : Piece → Int} {A B S I order : List Piece} {i : Piece} {stops : Bool} {R N : Int}

@[simp, grind =] theorem total_nil : total f [] = 0 := rfl
@[simp, grind =] theorem total_cons : total f (i :: S) = f i + total f S := rfl

@[simp] theorem total_append : total f (A ++ B) = total f A + total f B := by
  induction A <;> simp [*, Int.add_assoc]

theorem total_perm (h : A ~ B) : total f A = total f B := by induction h <;> grind

theorem total_le_total (h : S <+ I) (le : ∀ i, f i ≤ g i) (nonneg : ∀ i, 0 ≤ g i) :
    total f S ≤ total g I := by
  induction h with
  | slnil => simp
  | cons i | cons_cons i => have := le i; have := nonneg i; simp only [total_cons]; omega

theorem total_size_le (h : S <+ I) : total (·.size) S ≤ total (·.size) I :=
  total_le_total h (by simp) (Int.le_of_lt ·.size_pos)

theorem total_value_le (h : S <+ I) : total (·.value) S ≤ total (·.value) I :=
  total_le_total h (by simp) (·.value_nonneg)

theorem total_size_nonneg (S : List Piece) : 0 ≤ total (·.size) S := total_size_le (nil_sublist S)

theorem size_le_total (h : i ∈ S) : i.size ≤ total (·.size) S := by
  simpa using total_size_le (singleton_sublist.2 h)

def fitting (room : Int) (I : List Piece) : List Piece := I.filter (·.size ≤ room)

theorem sublist_fitting (h : S <+ I) (fits : total (·.size) S ≤ R) : S <+ fitting R I := by
  have whole : fitting R S = S := filter_eq_self.2 fun i hi => by
    have := size_le_total hi; simp; omega
  exact whole ▸ h.filter _

/-- No packing of these items within the room R is worth N. -/
def Refuted (I : List Piece) (R N : Int) : Prop :=
  ∀ S, S <+ I → total (·.size) S ≤ R → total (·.value) S < N

theorem Refuted.perm (h : Refuted A R N) (same : A ~ B) : Refuted B R N := by
  intro S hS fits
  obtain ⟨S', same, hS'⟩ := exists_perm_sublist hS same.symm
  exact total_perm same ▸ h S' hS' (total_perm same ▸ fits)

theorem Refuted.of_fitting {fit : Int} (h : Refuted (fitting fit I) R N) (le : R ≤ fit) :
    Refuted I R N :=
  fun S hS fits => h S (sublist_fitting hS (by omega)) fits

theorem exists_sublist_of_nodup {α : Type} {S I : List α} (once : S.Nodup) (within : S ⊆ I) :
    ∃ S', S' ~ S ∧ S' <+ I := by
  classical
  induction I generalizing S with
  | nil => exact ⟨[], by simp_all⟩
  | cons i I ih =>
    obtain ⟨S', same, sub⟩ := ih (once.erase i) (fun j hj => by
      have := once.mem_erase_iff.1 hj; have := within this.2; grind)
    by_cases h : i ∈ S
    · exact ⟨i :: S', (same.cons i).trans (perm_cons_erase h).symm, sub.cons_cons i⟩
    · exact ⟨S', erase_of_not_mem h ▸ same, sub.cons i⟩

/-- The value that an order packs. -/
def packs (stops : Bool) : List Piece → Int → Int
  | [], _ => 0
  | i :: rest, room =>
    if i.size ≤ room then i.value + packs stops rest (room - i.size)
    else if stops then 0 else packs stops rest room

theorem packs_nonneg (order : List Piece) (room : Int) : 0 ≤ packs stops order room := by
  fun_induction packs stops order room <;> grind

theorem packs_zero (order : List Piece) : packs stops order 0 = 0 := by
  induction order <;> grind [packs]

/-- An order uses some items of I, none twice. -/
def Arranges (order I : List Piece) : Prop := order.Nodup ∧ order ⊆ I

theorem Arranges.tail (h : Arranges (i :: order) I) : Arranges order (I.erase i) := by
  have ⟨fresh, once⟩ := nodup_cons.1 h.1
  exact ⟨once, fun j hj => (mem_erase_of_ne (by grind)).2 (h.2 (mem_cons_of_mem _ hj))⟩

theorem Arranges.perm (h : Arranges order I) (same : A ~ order) : Arranges A I :=
  ⟨same.nodup_iff.2 h.1, same.subset.trans h.2⟩

/-- Up to the widest room, larger items make no difference. -/
theorem Arranges.fitting (h : Arranges order I) (stops : Bool) (widest : Int) :
    ∃ small, Arranges small (fitting widest I) ∧
      ∀ room ≤ widest, packs stops order room = packs stops small room := by
  suffices ∃ small, small <+ order ∧ (∀ i ∈ small, i.size ≤ widest) ∧
      ∀ room ≤ widest, packs stops order room = packs stops small room by
    obtain ⟨small, sub, fit, same⟩ := this
    exact ⟨small, ⟨h.1.sublist sub, fun i hi =>
      mem_filter.2 ⟨h.2 (sub.subset hi), by simpa using fit i hi⟩⟩, same⟩
  clear h
  induction order with
  | nil => exact ⟨[], by simp⟩
  | cons i rest ih =>
    obtain ⟨small, sub, fit, same⟩ := ih
    by_cases fits : i.size ≤ widest
    · refine ⟨i :: small, sub.cons_cons i, forall_mem_cons.2 ⟨fits, fit⟩, fun room le => ?_⟩
      simp only [packs, same room le, same (room - i.size) (by have := i.size_pos; omega)]
    · cases stops
      · exact ⟨small, sub.cons i, fit, fun room le => by rw [← same room le]; grind only [packs]⟩
      · exact ⟨[], nil_sublist _, by simp, by grind only [packs]⟩

theorem Refuted.packs_lt (h : Refuted I R N) (arranges : Arranges order I) (room : 0 ≤ R) :
    packs stops order R < N := by
  have : ∃ S, S <+ order ∧ total (·.size) S ≤ R ∧ total (·.value) S = packs stops order R := by
    clear h arranges
    fun_induction packs stops order R with
    | case1 | case3 => exact ⟨[], by simpa⟩
    | case2 i _ _ _ ih =>
      obtain ⟨S, sub, _, _⟩ := ih (by omega)
      exact ⟨i :: S, sub.cons_cons i, by simp only [total_cons]; omega⟩
    | case4 i _ _ _ _ ih => obtain ⟨S, sub, rest⟩ := ih room; exact ⟨S, sub.cons i, rest⟩
  obtain ⟨S, sub, fits, worth⟩ := this
  obtain ⟨S', same, sub'⟩ :=
    exists_sublist_of_nodup (arranges.1.sublist sub) (sub.subset.trans arranges.2)
  exact worth ▸ total_perm same ▸ h S' sub' (total_perm same ▸ fits)

end Kuc
