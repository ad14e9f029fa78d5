import Kuc.Checker.Findings
import Kuc.Checker.Sources
/-! # A reduction on one source: the construction is rebuilt, and both answers are checked -/
namespace Kuc
open List

/-- Only finitely many powers of two need a test. -/
instance (P : SubsetSum) : Decidable P.Normal :=
  decidable_of_iff ((3 ≤ P.target.log2 ∧ P.target = 2 ^ P.target.log2) ∧ P.target ≤ P.weights.sum ∧
      ∀ w ∈ P.weights, 2 ≤ w ∧ 2 * w < P.target ∧
        ∀ k < bits (w + 1), w + 2 ≤ 2 ^ k ∨ 2 ^ k + 2 ≤ w) <| by
    refine and_congr ⟨fun h => ⟨_, h⟩, fun ⟨k, le, power⟩ => by simpa [power]⟩ <|
      and_congr_right' <| forall₂_congr fun w _ =>
        and_congr_right' <| and_congr_right' ⟨fun h k => ?_, fun h k _ => h k⟩
    by_cases small : k < bits (w + 1)
    · exact h k small
    · have := lt_two_pow_bits (w + 1)
      have := Nat.pow_le_pow_right Nat.two_pos (Nat.not_lt.1 small)
      omega

def Source.normalised : (source : Source) → { Q // source.IsNormalised Q }
  | subsetSum P =>
    if normal : P.Normal then ⟨P, .inl ⟨rfl, normal⟩⟩
    else ⟨_, .inr ⟨fun _ same => by cases same; exact normal, rfl⟩⟩
  | partition _ | threeSat _ => ⟨_, .inr ⟨nofun, rfl⟩⟩

def checkBuilds : (rule : Rule) → (source : Source) → (target : Target) →
    Checked (rule.Builds source target)
  | .threeSat, .threeSat F, .plain (.subsetSum Q) false => do
    -- A few bytes can state any number of variables, so count before building.
    let _ ← built (Q.weights.length = F.count)
    built (Q = ofFormula F)
  | .partition, .partition weights, .plain (.subsetSum Q) false => built (Q = ofPartition weights)
  | .lemma5_1, source, .plain (.subsetSum Q) true => do
    let ⟨same⟩ ← built (Q = normalForm source.asSubsetSum)
    proved (by simpa [Rule.Builds])
  | .theorem5_2 α, source, .robustness _ order β false => do
    let ⟨P, normalised⟩ := source.normalised
    let ⟨same⟩ ← built (1 < α ∧ β = α ∧ numbers order = numbers (order5_2 P α))
    proved (by simp only [Rule.Builds]; exact ⟨P, normalised, same⟩)
  | .theorem5_3, source, .robustness _ order α true
  | .theorem5_4, source, .existence _ order α true => do
    let ⟨P, normalised⟩ := source.normalised
    let ⟨same⟩ ← built (α = alpha5_3 P.target ∧ numbers order = numbers (order5_3 P))
    proved (by simp only [Rule.Builds]; exact ⟨P, normalised, same⟩)
  | _, _, _ => invalid "the rule is between other problems"
where built (P : Prop) [Decidable P] := require P "the rule builds another target"

def checkAsStated : (target : Target) → Checked target.IsAsStated
  | .plain (.subsetSum P) normal => do
    let ⟨isNormal⟩ ← require (normal → P.Normal) "it is not normal"
    proved fun h => ⟨P, rfl, isNormal h⟩
  | .plain (.partition _) normal | .plain (.threeSat _) normal => do
    let ⟨plain⟩ ← require (¬ normal) "it is not normal"
    proved (absurd · plain)
  | .robustness I order _ unit | .existence I order _ unit =>
    both (checkInstance I) <| both (checkOrder I order) <|
      require (unit → ∀ i ∈ I, i.value = i.size) "a density is not 1"

variable {I order : List Item} {α : Rat}

/-- With every capacity and the model `discard`, this is the robustness of `Statements.lean`. -/
theorem robust_iff (isInstance : IsInstance I) :
    Robust I order α ↔ order ~ I ∧ (Policy.order order).IsRobust I {} α := by
  refine and_congr_right' ⟨fun robust C _ => robust C, fun robust C S sub fits => ?_⟩
  have := (isInstance.sublist sub).size_nonneg
  exact robust C ⟨Rat.le_trans this fits, nofun, nofun⟩ S sub fits

theorem Policy.Achieves.robust (h : (Policy.order order).Achieves I {} (.number α 0))
    (isInstance : IsInstance I) : Robust I order α :=
  (robust_iff isInstance).2 ⟨h.1, h.2 α (by simp [Bound.below, signedSquare, Rat.sub_self])⟩

theorem Policy.Suffers.not_robust (h : (Policy.order order).Suffers I {} true (.number α 0))
    (isInstance : IsInstance I) (hα : 1 ≤ α) : ¬ Robust I order α := fun robust => by
  simpa [Bound.below, signedSquare, Rat.sub_self] using
    h.2 α hα ((robust_iff isInstance).1 robust).2

def checkTarget (names : Names) (answer : Bool) (evidence : Json) :
    (target : Target) → Checked (target.Yes ↔ answer)
  | .plain problem _ => checkSource answer evidence problem
  | .robustness I order α _ => do
    let ⟨hα⟩ ← confirm (1 ≤ α)
    let about := checkAbout {} names evidence I
    checkAnswer (P := Robust I order α) answer
      (do let ⟨isInstance, yes⟩ ← about (.robust (.number α 0) (.order order))
          proved (Policy.Achieves.robust yes isInstance))
      (do let ⟨isInstance, no⟩ ← about (.violated (.number α 0) (.order order))
          proved (no.2.not_robust isInstance hα))
  | .existence I _ α _ => do
    let ⟨hα⟩ ← confirm (1 ≤ α)
    let about := checkAbout {} names evidence I
    checkAnswer (P := ∃ order, Robust I order α) answer
      (do let order ← evidence.read "order" (Json.listOf names.item)
          let ⟨isInstance, yes⟩ ← about (.robust (.number α 0) (.order order))
          proved ⟨order, Policy.Achieves.robust yes isInstance⟩)
      (do let ⟨isInstance, no⟩ ← about (.impossible (.number α 0) .universal)
          proved fun ⟨order, robust⟩ =>
            (no (.order order) robust.1 rfl).not_robust isInstance hα robust)

def checkReduction (names : Names) (evidence : Json) (r : Reduction) : Checked r.Holds :=
  both (inside "target" (checkAsStated r.target)) <|
  both (do let ⟨builds⟩ ← each r.rule.toList (checkBuilds · r.source r.target)
           proved fun rule h => builds rule (Option.mem_toList.2 h)) <|
  both (evidence.read "source" (checkSource r.sourceAnswer · r.source)) <|
  both (evidence.read "target" (checkTarget names r.targetAnswer · r.target)) <|
  require _ "'answers_correspond' is wrong"

end Kuc
