import Kuc.Lemmas.SubsetSum
/-!
# 3SAT to SUBSETSUM

No digit lists more than six weights, so nothing carries, and a choice of weights reaches the target
exactly if it meets each digit. A variable's digit picks one of its literals. A clause's slack
weights give 1, 2 or 3, and so complete any positive number of true literals to 4.
-/
namespace Kuc
open List


theorem base8_cons (d : Nat) (digits : List Nat) : base8 (d :: digits) = d + 8 * base8 digits := rfl

section Digits
variable {Place : Type} {places : List Place} {f g : Place → Nat}

theorem base8_add : base8 (places.map f) + base8 (places.map g) =
    base8 (places.map fun p => f p + g p) := by
  induction places with
  | nil => rfl
  | cons _ _ ih => simp only [map_cons, base8_cons]; omega

theorem base8_pos_iff : 0 < base8 (places.map f) ↔ ∃ p ∈ places, 0 < f p := by
  induction places with
  | nil => simp [base8]
  | cons _ _ ih => simp only [map_cons, base8_cons, mem_cons, exists_eq_or_imp, ← ih]; omega

theorem base8_eq_iff (small : ∀ p ∈ places, f p < 8 ∧ g p < 8) :
    base8 (places.map f) = base8 (places.map g) ↔ ∀ p ∈ places, f p = g p := by
  induction places with
  | nil => simp
  | cons _ _ ih =>
    rw [forall_mem_cons] at small
    simp only [map_cons, base8_cons, forall_mem_cons, ← ih small.2]; omega

end Digits

variable {F : Formula}

def Formula.names (F : Formula) : List Literal :=
  (range (F.variables + F.clauses.length)).flatMap fun v => [(v, true), (v, false)]

theorem mem_names {l : Literal} : l ∈ F.names ↔ l.1 < F.variables + F.clauses.length := by
  obtain ⟨v, _ | _⟩ := l <;> simp [Formula.names]

theorem names_nodup : F.names.Nodup :=
  pairwise_flatMap.2 ⟨by simp, nodup_range.imp (by grind)⟩

theorem forall_digits {P : List Literal × Nat → Prop} : (∀ d ∈ F.digits, P d) ↔
    (∀ v < F.variables, P ([(v, true), (v, false)], 1)) ∧ ∀ j (_ : j < F.clauses.length),
      P (F.clauses[j] ++
        [(F.variables + j, true), (F.variables + j, false), (F.variables + j, false)], 4) := by
  simp only [Formula.digits, forall_mem_append, forall_mem_map, mem_range]
  rw [forall_mem_iff_forall_getElem (l := zipIdx _ _)]
  simp

/-- Distinct weights add up, digit by digit, to how many of its list they are. -/
theorem sum_weights {U : List Literal} (distinct : U.Nodup) :
    (U.map fun l => base8 (F.digits.map (·.1.count l))).sum =
      base8 (F.digits.map (·.1.countP (· ∈ U))) := by
  induction U with
  | nil => exact (Nat.eq_zero_of_not_pos (by simp [base8_pos_iff])).symm
  | cons l U ih =>
    have fresh := (nodup_cons.1 distinct).1
    rw [map_cons, sum_cons, ih distinct.tail, base8_add]
    congr 2; funext ⟨listed, _⟩
    induction listed with
    | nil => rfl
    | cons _ _ ih => simp only [count_cons, countP_cons] at ih ⊢; grind

def Formula.Meets (F : Formula) (chosen : Literal → Bool) : Prop :=
  ∀ d ∈ F.digits, d.1.countP chosen = d.2

theorem solvable_iff_meets (h : F.Is3Sat) : (ofFormula F).Solvable ↔ ∃ chosen, F.Meets chosen := by
  have short : ∀ d ∈ F.digits, d.1.length < 8 ∧ d.2 < 8 ∧ ∀ l ∈ d.1, l ∈ F.names :=
    forall_digits.2 ⟨by simp [mem_names]; omega, fun j hj => by
      have := h _ (getElem_mem hj); simp [mem_names]; grind⟩
  have reaches {U} (hU : U <+ F.names) := (sum_weights (F := F) (names_nodup.sublist hU)) ▸
    base8_eq_iff (places := F.digits) (f := (·.1.countP (· ∈ U))) (g := (·.2))
      fun d hd => ⟨Nat.lt_of_le_of_lt countP_le_length (short d hd).1, (short d hd).2.1⟩
  constructor
  · rintro ⟨_, weights, sum⟩
    obtain ⟨U, hU, rfl⟩ := sublist_map_iff.1 weights
    exact ⟨_, (reaches hU).1 sum⟩
  · intro ⟨chosen, meets⟩
    have hU := filter_sublist (l := F.names) (p := chosen)
    refine ⟨_, hU.map _,
      (reaches hU).2 fun d hd => (countP_congr fun l hl => ?_).trans (meets d hd)⟩
    simp [(short d hd).2.2 l hl]

theorem satisfiable_of_meets (h : F.Is3Sat) {chosen : Literal → Bool} (meets : F.Meets chosen) :
    F.Satisfiable := by
  obtain ⟨one, four⟩ := forall_digits.1 meets
  refine ⟨fun v => chosen (v, true), forall_mem_iff_forall_getElem.2 fun j hj => ?_⟩
  have some : 0 < F.clauses[j].countP chosen := by
    have := four j hj; simp only [countP_append, countP_cons, countP_nil] at this; grind
  obtain ⟨⟨v, b⟩, hl, _⟩ := countP_pos_iff.1 some
  have := one v ((h _ (getElem_mem hj)).2 _ hl)
  exact ⟨_, hl, by simp only [countP_cons, countP_nil] at this; cases b <;> grind⟩

theorem meets_of_satisfiable (h : F.Is3Sat) (yes : F.Satisfiable) : ∃ chosen, F.Meets chosen := by
  obtain ⟨truth, satisfies⟩ := yes
  let trueIn (c : List Literal) := c.countP fun l => truth l.1 = l.2
  -- The slack weight `true` gives 1 and `false` gives 2.
  let chosen (l : Literal) : Bool := if l.1 < F.variables then truth l.1 = l.2
    else trueIn F.clauses[l.1 - F.variables]! ≠ if l.2 then 2 else 3
  refine ⟨chosen, forall_digits.2 ⟨fun v hv => ?_, fun j hj => ?_⟩⟩
  · cases isTrue : truth v <;> simp [chosen, hv, isTrue]
  · have ⟨short, known⟩ := h _ (getElem_mem hj)
    have same : F.clauses[j].countP chosen = trueIn F.clauses[j] :=
      countP_congr fun l hl => by simp [chosen, known l hl]
    have : 0 < trueIn F.clauses[j] := countP_pos_iff.2 (by simpa using satisfies _ (getElem_mem hj))
    have : trueIn F.clauses[j] ≤ 3 := Nat.le_trans countP_le_length short
    have slack (b) : chosen (F.variables + j, b) = (trueIn F.clauses[j] ≠ if b then 2 else 3) := by
      simp [chosen, hj]; omega
    simp only [countP_append, same, countP_cons, countP_nil, slack]; grind

theorem ofFormula_positive : Positive (ofFormula F).weights := by
  refine forall_mem_map.2 fun ⟨v, b⟩ hl =>
    base8_pos_iff.2 (Classical.byContradiction fun none => ?_)
  have hv := mem_names.1 hl
  obtain ⟨inVariable, inClause⟩ := (forall_digits (F := F) (P := fun d => (v, b) ∉ d.1)).1
    fun d hd listed => none ⟨d, hd, count_pos_iff.2 listed⟩
  by_cases isVariable : v < F.variables
  · exact inVariable v isVariable (by cases b <;> simp)
  · refine inClause (v - F.variables) (by simp at hv; omega) ?_
    rw [show F.variables + (v - F.variables) = v by omega]; cases b <;> simp

theorem rule3Sat : Rule3Sat := fun F h =>
  ⟨ofFormula_positive,
    (solvable_iff_meets h).trans ⟨fun ⟨_, meets⟩ => satisfiable_of_meets h meets,
      meets_of_satisfiable h⟩,
    by simp [ofFormula, Formula.count, map_const']; omega⟩

end Kuc
