import Kuc.Claims
import Kuc.Checker.Reasons
import Kuc.Checker.Refutation
import Kuc.Lemmas.SubsetSum
/-! # The answer to SUBSETSUM, PARTITION or 3SAT -/
namespace Kuc
open List

def checkSolution (P : SubsetSum) (json : Json) : Checked P.Solvable := do
  let indices ← json.listOf Json.natural
  unless indices.all (· < P.weights.length) do invalid "an index is out of range"
  let chosen := (P.weights.zipIdx.filter (·.2 ∈ indices)).map (·.1)
  let ⟨subset⟩ ← confirm (chosen <+ P.weights)
  let ⟨sum⟩ ← require (chosen.sum = P.target) "its weights do not add up to the target"
  proved ⟨chosen, subset, sum⟩

def checkNoSolution (P : SubsetSum) (evidence : Json) : Checked (¬ P.Solvable) := do
  let g := max 1 (P.weights.foldl Nat.gcd 0)
  let pieces : List Piece := P.weights.zipIdx.map fun (w, index) =>
    let size : Nat := max 1 (w / g)
    ⟨⟨w, w, index⟩, size, size, by omega, by omega⟩
  let ⟨weights, unit⟩ ← confirm <|
    P.weights = pieces.map (g * ·.size.toNat) ∧ ∀ i ∈ pieces, i.value = i.size
  have reached (yes : P.Solvable) : ∃ S, S <+ pieces ∧ total (·.value) S = total (·.size) S ∧
      g * total (·.size) S = P.target := by
    obtain ⟨U, chosen, sum⟩ := yes
    obtain ⟨S, sub, rfl⟩ := sublist_map_iff.1 (weights ▸ chosen)
    refine ⟨S, sub, congrArg List.sum (map_congr_left fun i h => unit i (sub.subset h)), ?_⟩
    rw [← sum]; clear sum sub chosen
    induction S with
    | nil => simp
    | cons i S ih => simp [Int.mul_add, ih, Int.le_of_lt i.size_pos, Int.max_eq_left]
  let T : Int := P.target / g
  if indivisible : g * T ≠ P.target then
    return ⟨fun yes => by
      obtain ⟨S, _, _, sum⟩ := reached yes
      exact indivisible (Int.mul_ediv_cancel' ⟨_, sum.symm⟩)⟩
  let ⟨refuted⟩ ← evidence.read "reason" fun json => do
    ((← readReason pieces.length json).on pieces).check T T
  proved fun yes => by
    obtain ⟨S, sub, same, sum⟩ := reached yes
    have : T = total (·.size) S := Int.ediv_eq_of_eq_mul_right (by omega) sum.symm
    have := refuted S sub (by omega)
    omega

def checkAssignment (F : Formula) (json : Json) : Checked F.Satisfiable := do
  let truths := (← json.listOf Json.truth).toArray
  unless truths.size = F.variables do invalid "it must have a boolean for each variable"
  let ⟨solves⟩ ← require (∀ clause ∈ F.clauses, ∃ l ∈ clause, truths[l.1]! = l.2)
    "a clause is false"
  proved ⟨(truths[·]!), solves⟩

/-- A proof of P for the answer yes, and one against it for no. -/
@[macro_inline] def checkAnswer {P : Prop} (answer : Bool) (yes : Checked P) (no : Checked (¬ P)) :
    Checked (P ↔ answer) :=
  if h : answer then yes.map fun ⟨proof⟩ => ⟨by simp [h, proof]⟩
  else no.map fun ⟨proof⟩ => ⟨by simp [h, proof]⟩

def checkSubsetSum (P : SubsetSum) (answer : Bool) (evidence : Json) :
    Checked (P.Solvable ↔ answer) :=
  checkAnswer answer (evidence.read "solution" (checkSolution P)) (checkNoSolution P evidence)

def checkSource (answer : Bool) (evidence : Json) :
    (source : Source) → Checked (source.Yes ↔ answer)
  | .subsetSum P => checkSubsetSum P answer evidence
  | .partition weights => do
    let ⟨doubled⟩ ← checkSubsetSum (ofPartition weights) answer evidence
    proved ((solvable_scaled_iff 2).symm.trans doubled)
  | .threeSat F => checkAnswer answer (evidence.read "solution" (checkAssignment F))
    (evidence.read "refutation" (checkRefutation F))

end Kuc
