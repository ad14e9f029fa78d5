import Lean
/-!
# Is everything proved, and from what?

`lake env lean --run Inspect.lean MODULE...` reads these built modules of the package. It fails if
any of their declarations rests on an axiom beyond Lean's three, as one with a `sorry` does, or
would run as other code than what was proved about. Otherwise it prints the statements that have a
proof: the `Prop`s of the package that are the whole type of a theorem.
-/
open Lean

def allowedAxioms : List Name := [``propext, ``Classical.choice, ``Quot.sound]

def faultsOf (name : Name) (info : ConstantInfo) : CoreM (List String) := do
  let env ← getEnv
  let axioms := (← collectAxioms name).toList.filter (· ∉ allowedAxioms)
  let isReplaced := (Compiler.getImplementedBy? env name).isSome || isExtern env name
  return axioms.map (s!"{name} rests on the axiom {·}") ++
    if info.isUnsafe || isReplaced then [s!"{name} runs as unchecked code"] else []

def inspect : CoreM UInt32 := do
  let env ← getEnv
  let own := (env.header.moduleNames.zip env.header.moduleData).filter (·.1.getRoot == `Kuc)
  let constants := own.toList.flatMap (·.2.constants.toList)
  let faults ← constants.flatMapM fun info => faultsOf info.name info
  faults.forM (IO.println ·)
  unless faults.isEmpty do return 1
  for info in constants do
    if let .thmInfo { type := .const statement _, .. } := info then
      if constants.any (·.name == statement) then IO.println s!"proved {statement}"
  return 0

unsafe def main (modules : List String) : IO UInt32 := do
  enableInitializersExecution -- which loads the attributes and each declaration's axioms
  initSearchPath (← findSysroot)
  let env ← importModules (modules.toArray.map ({ module := ·.toName })) {} (loadExts := true)
  return (← inspect.toIO { fileName := "", fileMap := default } { env }).1
