import Kuc.Lemmas.Density
/-! # Algorithms 2 and 3 both insert the items from the smallest up -/
namespace Kuc
open List

theorem insertPast_perm (passes : Item → Bool) (x : Item) (order : List Item) :
    insertPast passes x order ~ x :: order := by
  simpa [insertPast] using perm_middle (a := x) (l₁ := order.takeWhile passes)
    (l₂ := order.dropWhile passes)

theorem insertPast_cons (passes : Item → Bool) (x i : Item) (order : List Item) :
    insertPast passes x (i :: order) =
      if passes i then i :: insertPast passes x order else x :: i :: order := by
  cases h : passes i <;> simp [insertPast, h]

/-- An invariant holds in the end if inserting an item keeps it, where no earlier item is larger
and the earlier ones are a subset of the instance. -/
theorem insertion_keeps (Invariant : List Item → Prop) (insert : List Item → Item → List Item)
    (I : List Item) (start : Invariant []) (adds : ∀ order x, insert order x ~ x :: order)
    (keeps : ∀ order x later, x :: order ++ later ~ I → (∀ i ∈ order, i.size ≤ x.size) →
      Invariant order → Invariant (insert order x)) :
    (smallestFirst I).foldl insert [] ~ I ∧ Invariant ((smallestFirst I).foldl insert []) := by
  suffices ∀ later order, order ++ later ~ I → later.Pairwise (·.size ≤ ·.size) →
      (∀ i ∈ order, ∀ x ∈ later, i.size ≤ x.size) → Invariant order →
      later.foldl insert order ~ I ∧ Invariant (later.foldl insert order) from
    this _ [] (smallestFirst_perm I) (smallestFirst_sorted I) (by simp) start
  intro later
  induction later with
  | nil => intro order all _ _ holds; exact ⟨by simpa using all, holds⟩
  | cons x later ih =>
    intro order all sorted smaller holds
    have all' : x :: order ++ later ~ I := perm_middle.symm.trans all
    refine ih _ (((adds order x).append_right later).trans all') sorted.tail ?_
      (keeps order x later all' (by grind) holds)
    intro i hi
    rcases mem_cons.1 ((adds order x).subset hi) with rfl | hi
    · exact (pairwise_cons.1 sorted).1
    · exact fun y hy => smaller i hi y (mem_cons_of_mem _ hy)

end Kuc
