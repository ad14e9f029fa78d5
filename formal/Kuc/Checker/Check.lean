import Kuc.Checker.AllInstances
import Kuc.Checker.Reductions
/-! # The checker, and its theorem -/
namespace Kuc

def Claim.prove (names : Names) (evidence : Json) : (claim : Claim) → Checked claim.Holds
  | about I s finding => checkAbout s names evidence I finding
  | reduction r => checkReduction names evidence r
  | allInstances bounds => do checkOrderBounds bounds (← evidence.entries).toList

inductive Verdict where
  | valid
  | refused (refusal : Refusal)

/-- `names` says which item each name in the evidence stands for. -/
def check (claim : Claim) (names : Names) (evidence : Json) : Verdict :=
  match claim.prove names evidence with
  | .ok _ => .valid
  | .error refusal => .refused refusal

def CheckerIsSound : Prop :=
  ∀ claim names evidence, check claim names evidence = .valid → claim.Holds

theorem checker_is_sound : CheckerIsSound := by
  intro claim names evidence valid
  cases h : claim.prove names evidence with
  | ok proof => exact proof.down
  | error _ => simp [check, h] at valid

end Kuc
