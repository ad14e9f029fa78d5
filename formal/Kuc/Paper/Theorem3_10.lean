import Kuc.Lemmas.Trees
/-!
# Theorem 3.10: no policy guarantees less than 2

All values lie between 1 and 2. Items 1 and 2 are punished by item n, and any other item by the two
before it, whose Fibonacci numbers add up to its own.
-/
namespace Kuc
open List fibonacciInstance

theorem fib_le_succ (k : Nat) : fib k ≤ fib (k + 1) := by cases k <;> simp [fib]

theorem one_le_fib {k : Nat} (h : 1 ≤ k) : (1 : Rat) ≤ fib k := by
  refine cast_le (m := 1) ?_
  induction h with
  | refl => decide
  | step _ ih => exact Nat.le_trans ih (fib_le_succ _)

def fibonacciItem (n i : Nat) : Item :=
  { size := fib n + fib i - 1, value := 1 + i / n, index := i }

theorem mem_fibonacciInstance {n : Nat} {x : Item} :
    x ∈ fibonacciInstance n ↔ ∃ i, 1 ≤ i ∧ i ≤ n ∧ x = fibonacciItem n i := by
  simp only [fibonacciInstance, mem_map, mem_range'_1, fibonacciItem]; grind

theorem fibonacci_size_ge {n : Nat} : ∀ x ∈ fibonacciInstance n, (fib n : Rat) ≤ x.size := by
  intro x hx
  obtain ⟨i, hi, _, rfl⟩ := mem_fibonacciInstance.1 hx
  have := one_le_fib hi; grind [fibonacciItem]

theorem fibonacci_isInstance (n : Nat) : IsInstance (fibonacciInstance n) := by
  intro x hx
  have := fibonacci_size_ge x hx
  obtain ⟨i, _, _, rfl⟩ := mem_fibonacciInstance.1 hx
  have := one_le_fib (k := n) (by omega)
  have := div_nonneg (a := i) (b := n) Rat.natCast_nonneg (Rat.natCast_pos.2 (by omega))
  grind [fibonacciItem]

theorem fibonacci_punished {n i : Nat} (hn : 3 ≤ n) (hi : 1 ≤ i) (hin : i ≤ n) :
    Punished (fibonacciInstance n) (2 - 4 / n) (fibonacciItem n i) := by
  have smallest := @fibonacci_size_ge n
  have := one_le_fib (k := n) (by omega)
  have npos : (0 : Rat) < n := Rat.natCast_pos.2 (by omega)
  obtain ⟨t, ht, whole, part⟩ : ∃ t : Rat, 0 < t ∧ (n : Rat) / n = 1 ∧ ∀ x : Rat, x / n = x * t :=
    ⟨_, Rat.inv_pos.2 npos, by grind, fun _ => rfl⟩
  have ipos := Rat.mul_pos (Rat.natCast_pos.2 hi) ht
  have := Rat.mul_pos ipos ht
  by_cases small : i ≤ 2
  · have one : (fib i : Rat) = 1 := by obtain rfl | rfl : i = 1 ∨ i = 2 := by omega
                                       all_goals rfl
    have := Rat.mul_le_mul_of_nonneg_right (b := 2) (cast_le small) (Rat.le_of_lt ht)
    refine ⟨[fibonacciItem n n], singleton_sublist.2 (mem_fibonacciInstance.2 ⟨n, by grind⟩), ?_⟩
    simp only [fibonacciItem, size_cons, value_cons, whole, one]
    rw [part, part]; grind
  · obtain ⟨k, rfl⟩ : ∃ k, i = k + 2 := ⟨i - 2, by omega⟩
    have pair : [k, k + 1] <+ range' 1 n := by
      rw [show n = (k - 1) + (2 + (n - k - 1)) by omega, ← range'_append_1, ← range'_append_1,
        show 1 + (k - 1) = k by omega]
      exact (sublist_append_left ..).trans (sublist_append_right ..)
    have := Rat.mul_nonneg (Rat.natCast_nonneg (a := k)) (Rat.le_of_lt ht)
    refine ⟨[fibonacciItem n k, fibonacciItem n (k + 1)], pair.map (fibonacciItem n), ?_⟩
    simp only [fibonacciItem, size_cons, value_cons, part, fib, Rat.natCast_add] at *
    grind

theorem theorem3_10 : Theorem3_10 := by
  have nonempty {n} (hn : 3 ≤ n) : fibonacciInstance n ≠ [] := by simp [fibonacciInstance]; omega
  have punished {n} (hn : 3 ≤ n) (x) (hx : x ∈ fibonacciInstance n) :
      Punished (fibonacciInstance n) (2 - 4 / n) x := by
    obtain ⟨i, hi, hin, rfl⟩ := mem_fibonacciInstance.1 hx
    exact fibonacci_punished hn hi hin
  refine ⟨fun n hn => no_robust_tree (nonempty hn) (punished hn), fun δ hδ => ?_⟩
  obtain ⟨n, hn, large⟩ : ∃ n : Nat, 3 ≤ n ∧ 4 / δ < n := by
    refine ⟨(4 / δ).floor.toNat + 3, by omega, ?_⟩
    rw [← Rat.intCast_natCast, ← Rat.floor_lt_iff]; omega
  have close : 4 / (n : Rat) < δ := by
    rw [Rat.div_lt_iff (Rat.natCast_pos.2 (by omega))]; rwa [Rat.div_lt_iff' hδ] at large
  refine ⟨_, fibonacci_isInstance n, no_robust_tree (nonempty hn) fun x hx => ?_⟩
  obtain ⟨S, hS, fits, alone, worth, _⟩ := punished hn x hx
  have := @Rat.mul_nonneg (δ - 4 / n) x.value (by grind) (fibonacci_isInstance n x hx).2
  exact ⟨S, hS, fits, alone, worth, by grind⟩

end Kuc
