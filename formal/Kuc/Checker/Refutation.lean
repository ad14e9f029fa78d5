import Kuc.Statements
import Kuc.Checker.Proof
/-!
# A formula has no solution: reverse unit propagation

Invariant (`Derived`): each solution of the formula satisfies the clauses that are kept, and the
literals that are fixed. So a conflict shows that there is none.
-/
namespace Kuc
open List

def Literal.negated (l : Literal) : Literal := (l.1, !l.2)

/-- One clause's turn. `none` is a conflict. -/
def propagateClause (fixed : List Literal) (clause : List Literal) : Option (List Literal) :=
  match clause.filter (·.negated ∉ fixed) with
  | [] => none
  | [l] => some (if l ∈ fixed then fixed else l :: fixed)
  | _ => some fixed

def propagate (clauses : List (List Literal)) :
    (rounds : Nat) → List Literal → Option (List Literal)
  | 0, fixed => some fixed
  | rounds + 1, fixed => (clauses.foldlM propagateClause fixed).bind fun more =>
    if more.length = fixed.length then some more else propagate clauses rounds more

section
variable (truth : Nat → Bool)
def AllTrue (literals : List Literal) := ∀ l ∈ literals, truth l.1 = l.2
def Satisfies (clauses : List (List Literal)) := ∀ clause ∈ clauses, ∃ l ∈ clause, truth l.1 = l.2
end

variable {truth : Nat → Bool} {clauses : List (List Literal)} {fixed : List Literal}

theorem propagateClause_sound {clause : List Literal} (holds : ∃ l ∈ clause, truth l.1 = l.2)
    (h : AllTrue truth fixed) :
    ∃ more, propagateClause fixed clause = some more ∧ AllTrue truth more := by
  obtain ⟨l, hl, holds⟩ := holds
  have stays : l ∈ clause.filter (·.negated ∉ fixed) :=
    mem_filter.2 ⟨hl, decide_eq_true fun false => by simpa [Literal.negated, holds] using h _ false⟩
  unfold propagateClause; split <;> grind [AllTrue]

theorem propagate_sound (rounds : Nat) (holds : Satisfies truth clauses) (h : AllTrue truth fixed) :
    ∃ more, propagate clauses rounds fixed = some more ∧ AllTrue truth more := by
  have round {clauses fixed} (holds : Satisfies truth clauses) (h : AllTrue truth fixed) :
      ∃ more, clauses.foldlM propagateClause fixed = some more ∧ AllTrue truth more := by
    induction clauses generalizing fixed with
    | nil => exact ⟨_, rfl, h⟩
    | cons clause clauses ih =>
      have ⟨first, others⟩ := forall_mem_cons.1 holds
      obtain ⟨more, step, h⟩ := propagateClause_sound first h
      simpa [step] using ih others h
  induction rounds generalizing fixed with
  | zero => exact ⟨_, rfl, h⟩
  | succ rounds ih =>
    obtain ⟨more, step, h⟩ := round holds h
    simp only [propagate, step, Option.bind_some]; split
    · exact ⟨_, rfl, h⟩
    · exact ih h

/-- In each round but the last, some clause fixes a literal, and none does so twice. -/
def saturate (clauses : List (List Literal)) := propagate clauses (clauses.length + 1)

structure Derived (F : Formula) where
  clauses : List (List Literal)
  /-- `none` after a conflict. -/
  fixed : Option (List Literal)
  follows : ∀ truth, Satisfies truth F.clauses →
    Satisfies truth clauses ∧ ∃ literals, fixed = some literals ∧ AllTrue truth literals

variable {F : Formula}

/-- As a set: sorted, with no literal twice. -/
def asSet (clause : List Literal) : List Literal :=
  clause.eraseDups.mergeSort fun a b => a.1 < b.1 ∨ a.1 = b.1 ∧ a.2 ≤ b.2

theorem mem_asSet {clause : List Literal} {l : Literal} : l ∈ asSet clause ↔ l ∈ clause := by
  simp [asSet]

def Derived.start (F : Formula) : Derived F :=
  let clauses := F.clauses.map asSet
  ⟨clauses, saturate clauses [], fun truth solves =>
    have holds : Satisfies truth clauses :=
      forall_mem_map.2 fun clause h => (solves clause h).imp fun _ => .imp_left mem_asSet.2
    ⟨holds, propagate_sound _ holds nofun⟩⟩

def Derived.delete (known : Derived F) (clause : List Literal) : Derived F :=
  ⟨known.clauses.filter (· ≠ clause), known.fixed, fun truth solves =>
    (known.follows truth solves).imp_left fun holds c h => holds c (mem_filter.1 h).1⟩

def Derived.add (known : Derived F) (clause : List Literal) : Check (Derived F) := do
  let fixed := known.fixed.getD []
  let assumed := clause.map (·.negated) ++ fixed
  let ⟨conflict⟩ ← require ((∃ l ∈ clause, l ∈ assumed) ∨ saturate known.clauses assumed = none)
    "its clause does not follow by unit propagation"
  pure ⟨clause :: known.clauses, saturate (clause :: known.clauses) fixed, fun truth solves => by
    obtain ⟨holds, literals, isFixed, allTrue⟩ := known.follows truth solves
    have allTrue : AllTrue truth fixed := by simpa [fixed, isFixed]
    have new : ∃ l ∈ clause, truth l.1 = l.2 := Classical.byContradiction fun fails => by
      have : AllTrue truth assumed :=
        forall_mem_append.2 ⟨forall_mem_map.2 fun l hl =>
          Bool.eq_not_of_ne (fails ⟨l, hl, ·⟩), allTrue⟩
      rcases conflict with ⟨l, hl, isAssumed⟩ | conflict
      · exact fails ⟨l, hl, this l isAssumed⟩
      · obtain ⟨_, same, _⟩ := propagate_sound _ holds this
        cases conflict.symm.trans same
    have holds : Satisfies truth (clause :: known.clauses) := forall_mem_cons.2 ⟨new, holds⟩
    exact ⟨holds, propagate_sound _ holds allTrue⟩⟩

/-- Whether the line deletes, and its clause. -/
def readLine (line : String) : Check (Bool × List Literal) := do
  let words := ((line.replace "\t" " ").splitOn " ").filter (· ≠ "")
  let deletes := words.head? = some "d"
  let numbers := if deletes then words.tail else words
  unless numbers.getLast? = some "0" ∧ !line.contains '\r' do invalid "this is no clause"
  let clause ← numbers.dropLast.mapM fun word => do
    let .ok (.integer n, []) := Json.parseNumber word.toList | invalid "this is no clause"
    if n = 0 then invalid "this is no clause" else pure (n.natAbs - 1, decide (0 < n))
  pure (deletes, asSet clause)

def checkRefutation (F : Formula) (json : Json) : Checked (¬ F.Satisfiable) := do
  let mut known := Derived.start F
  for (line, k) in ((← json.text).splitOn "\n").zipIdx 1 do
    if known.fixed.isNone then break
    let line := line.trimAscii.copy
    if line.isEmpty then continue
    known ← inside s!"line {k}" do
      let (deletes, clause) ← readLine line
      if deletes then pure (known.delete clause) else known.add clause
  let ⟨conflict⟩ ← require (known.fixed = none) "it comes to no conflict"
  proved fun ⟨truth, solves⟩ => by simpa [conflict] using (known.follows truth solves).2

end Kuc
