import Kuc.Reading.Fields
/-!
# Checks that return proofs

Each check has the type `Checked P`: it refuses, or it returns a proof of P. So Lean accepts a check
only if it is sound, however it reads its evidence. Proofs are erased from the compiled program.

Some checks test again what must be so, such as that a list is sorted, where that is quicker to do
than to prove. They use `confirm`, which gives no verdict on the certificate if it should ever fail.
-/
namespace Kuc

notation:max "Checked " P:max => Check (PLift P)

def proved {P : Prop} (proof : P) : Checked P := pure ⟨proof⟩

@[macro_inline] def require (P : Prop) [Decidable P] (otherwise : String) : Checked P :=
  if h : P then proved h else invalid otherwise

def confirm (P : Prop) [Decidable P] : Checked P :=
  if h : P then proved h else unsupported "a step of the checker failed its own test"

@[macro_inline] def both {P Q : Prop} (first : Checked P) (second : Checked Q) : Checked (P ∧ Q) :=
  match first with
  | .ok ⟨p⟩ => second.map fun ⟨q⟩ => ⟨p, q⟩
  | .error refusal => throw refusal

@[macro_inline] def either {P Q : Prop} (first : Checked P) (second : Checked Q) :
    Checked (P ∨ Q) :=
  match first with
  | .ok ⟨p⟩ => proved (.inl p)
  | .error _ => second.map fun ⟨q⟩ => ⟨.inr q⟩

@[macro_inline] def given (P : Prop) [Decidable P] {Q : Prop} (check : Checked Q) :
    Checked (P → Q) :=
  if h : P then check.map fun ⟨q⟩ => ⟨fun _ => q⟩ else proved (absurd · h)

/-- Check each entry in turn. -/
def each {α : Type} {P : α → Prop} (entries : List α) (check : ∀ x, Checked (P x)) :
    Checked (∀ x ∈ entries, P x) :=
  go entries (fun _ => .inl)
where
  go (rest : List α) (done : ∀ x ∈ entries, x ∈ rest ∨ P x) : Checked (∀ x ∈ entries, P x) :=
    match rest with
    | [] => proved (by simpa using done)
    | x :: rest => do
      let ⟨here⟩ ← check x
      go rest fun y hy => by have := done y hy; grind only [List.mem_cons]

/-- Check the entries of a list, each of which may build on those before it. -/
def eachAfter {α : Type} (noun : String) (json : Json) (check : Array α → Json → Check α) :
    Check (Array α) := do
  (← json.entries).foldlM (init := #[]) fun earlier entry =>
    earlier.push <$> inside s!"{noun} {earlier.size}" (check earlier entry)

end Kuc
