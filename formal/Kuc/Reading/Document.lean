import Std.Data.HashMap
import Kuc.Claims
import Kuc.Reading.Fields
/-! # From a certificate's JSON to its claim. The evidence is left to the checker. -/
namespace Kuc

abbrev Names := Std.HashMap String Item

def Names.item (names : Names) (json : Json) : Check Item := do
  let name ← json.text
  match names[name]? with
  | some i => pure i
  | none => invalid s!"no item is named {quoted name}"

/-- In the order of the instance. A repeat stays, and so gives no subset. -/
def Names.set (names : Names) (json : Json) : Check (List Item) :=
  (·.mergeSort (·.index ≤ ·.index)) <$> json.listOf names.item

def readItems (json : Json) : Check (List Item × Names) := do
  let mut (items, names) : Array Item × Names := (#[], {})
  for entry in ← json.entries do
    entry.only ["name", "size", "value"]
    let name ← entry.read "name" Json.text
    if name ∈ names then invalid s!"two items are named {quoted name}"
    let i := ⟨← entry.read "size" Json.rational, ← entry.read "value" Json.rational, items.size⟩
    (items, names) := (items.push i, names.insert name i)
  pure (items.toList, names)

def readStops : Json → Check Bool
  | .string "discard" => pure false
  | .string "stop" => pure true
  | _ => invalid "this is neither discard nor stop"

def readScenario (json : Json) : Check Scenario := do
  json.only ["model", "min_capacity", "max_capacity", "capacities"]
  let least ← json.read "min_capacity" Json.rational
  let most ← json.read "max_capacity" (Json.nullOr Json.rational)
  let listed ← json.read "capacities" (Json.nullOr (Json.listOf Json.rational))
  let isWithin (C : Rat) := least ≤ C && most.all (C ≤ ·)
  unless 0 ≤ least ∧ isWithin least ∧ listed.all fun Cs => Cs ≠ [] ∧ Cs.all isWithin do
    invalid "its capacities are negative, out of their bounds, or none"
  pure { stops := ← json.read "model" readStops, least, most, listed }

def readPlan (names : Names) : (depth : Nat) → Json → Check Plan
  | 0, _ => invalid "the tree is too deep"
  | _, .null => pure .leaf
  | depth + 1, json => do
    let key := (["probe", "query"].find? (json.member? · |>.isSome)).getD "item"
    json.only [key, "fits", "misses"]
    let fits ← readPlan names depth (← json.member "fits")
    let misses ← readPlan names depth (← json.member "misses")
    match key with
    | "query" => pure (.query (← json.read key names.set) fits misses)
    | "probe" => pure (.probe (← json.read key names.item) fits misses)
    | _ => pure (.item (← json.read key names.item) fits misses)

def readPolicy (names : Names) (claim : Json) : Check Policy := do
  let entry (json : Json) := do
    json.only ["probability", "order"]
    pure (← json.read "probability" Json.rational, ← json.read "order" (Json.listOf names.item))
  match ← claim.read? "order" (Json.listOf names.item), ← claim.read? "tree" (readPlan names 1000),
    ← claim.read? "mix" (Json.listOf entry) with
  | some order, none, none => pure (.order order)
  | none, some plan, none => pure (.tree plan)
  | none, none, some orders => pure (.mix orders)
  | _, _, _ => invalid "it must have exactly one of order, tree and mix"

def readBound : Json → Check Bound
  | .string "inf" => pure .infinity
  | json => do
    let (a, b) ← json.number
    if (Bound.number a b).below true 1 then invalid "a factor is at least 1" else pure (.number a b)

def readClass (claim : Json) : Check Class := do
  match ← claim.read "policies" Json.text, ← claim.read? "queries" Json.natural with
  | "universal", none => pure .universal
  | "adaptive", none => pure .adaptive
  | "probing", none => pure .probing
  | "randomized", none => pure .randomized
  | "queries", some most => pure (.queries most)
  | _, _ => invalid "there is no such class of policies"

def readFinding (names : Names) (claim : Json) : Check Finding := do
  let bound (key : String) := claim.read key readBound
  let policy (keys : List String) := do
    claim.only (["kind", "order", "tree", "mix"] ++ keys)
    readPolicy names claim
  let ofClass (keys : List String) := policy (["policies", "queries"] ++ keys)
  match ← claim.read "kind" Json.text with
  | "violated" => return .violated (← bound "alpha") (← policy ["alpha"])
  | "robust" => return .robust (← bound "alpha") (← policy ["alpha"])
  | "factor" => return .bounded (← bound "factor") (← bound "factor") (← policy ["factor"])
  | "bounded" => return .bounded (← bound "lower") (← bound "upper") (← policy ["lower", "upper"])
  | "impossible" =>
    claim.only ["kind", "alpha", "policies", "queries"]
    return .impossible (← bound "alpha") (← readClass claim)
  | "exists" => return .possible (← bound "alpha") (← readClass claim) (← ofClass ["alpha"])
  | "best-factor" =>
    let factor ← bound "factor"
    return .bestBounded factor factor (← readClass claim) (← ofClass ["factor"])
  | "best-bounded" =>
    let (lower, upper) := (← bound "lower", ← bound "upper")
    return .bestBounded lower upper (← readClass claim) (← ofClass ["lower", "upper"])
  | "optimum" =>
    claim.only ["kind", "capacity", "lower", "upper"]
    let number (key : String) := claim.read key Json.rational
    return .optimum (← number "capacity") (← number "lower") (← number "upper")
  | kind => invalid s!"there is no claim of the kind {quoted kind}"

def readClause (variables : Nat) (json : Json) : Check (List (Nat × Bool)) := do
  let literals ← json.listOf Json.whole
  unless literals.length ≤ 3 ∧ literals.Nodup ∧ ∀ l ∈ literals, l ≠ 0 ∧ l.natAbs ≤ variables do
    invalid "a clause has at most three distinct literals of the variables"
  pure (literals.map fun l => (l.natAbs - 1, 0 < l))

def readSource (json : Json) : Check Source := do
  match ← json.read "format" Json.text with
  | "kuc-subset-sum" =>
    json.only ["format", "version", "weights", "target"]
    let weights ← json.read "weights" (Json.listOf Json.positive)
    return .subsetSum ⟨weights, ← json.read "target" Json.natural⟩
  | "kuc-partition" =>
    json.only ["format", "version", "weights"]
    return .partition (← json.read "weights" (Json.listOf Json.positive))
  | "kuc-3sat" =>
    json.only ["format", "version", "variables", "clauses"]
    let variables ← json.read "variables" Json.natural
    return .threeSat ⟨variables, ← json.read "clauses" (Json.listOf (readClause variables))⟩
  | format => invalid s!"there is no problem of the format {quoted format}"

def readTarget (problem : String) (json : Json) : Check (Target × Names) := do
  if problem ∈ ["robustness", "unit-robustness", "existence", "unit-existence"] then
    let hasOrder := problem.endsWith "robustness"
    json.only (["format", "version", "items", "alpha"] ++ if hasOrder then ["order"] else [])
    let (I, names) ← json.read "items" readItems
    let order := (← json.read? "order" (Json.listOf names.item)).getD I
    let α ← json.read "alpha" Json.rational
    if α < 1 then invalid "a factor is at least 1"
    let target := if hasOrder then Target.robustness else .existence
    return (target I order α (problem.startsWith "unit-"), names)
  match problem, ← readSource json with
  | "normal-subset-sum", plain@(.subsetSum _) => return (.plain plain true, {})
  | "subset-sum", plain@(.subsetSum _) | "partition", plain@(.partition _)
  | "3sat", plain@(.threeSat _) => return (.plain plain false, {})
  | _, _ => invalid s!"this is not of the problem {quoted problem}"

def readRule (claim : Json) : Check (Option Rule) := do
  let name ← claim.read "rule" (Json.nullOr Json.text)
  if let some changed := claim.member? "changed" then
    changed.only ["rule", "parameters"]
    let (none, some _, some (.object _)) :=
      (name, changed.member? "rule", changed.member? "parameters")
      | invalid "'changed' has a rule and its parameters, and stands only where rule is null"
  match name, ← claim.member "alpha" with
  | none, .null => pure none
  | "3sat", .null => pure (some .threeSat)
  | "partition", .null => pure (some .partition)
  | "lemma5.1", .null => pure (some .lemma5_1)
  | "thm5.2", _ => pure (some (.theorem5_2 (← claim.read "alpha" Json.rational)))
  | "thm5.3", .null => pure (some .theorem5_3)
  | "thm5.4", .null => pure (some .theorem5_4)
  | _, _ => invalid "there is no such rule, or it takes no alpha"

def readReduction (document claim : Json) : Check (Claim × Names) := do
  document.only ["format", "version", "claim", "evidence", "source", "target"]
  claim.only ["kind", "rule", "alpha", "changed", "target_problem", "source_answer",
    "target_answer", "answers_correspond"]
  let problem ← claim.read "target_problem" Json.text
  let (target, names) ← document.read "target" (readTarget problem)
  let reduction := {
    rule := ← readRule claim, source := ← document.read "source" readSource, target
    sourceAnswer := ← claim.read "source_answer" Json.truth
    targetAnswer := ← claim.read "target_answer" Json.truth
    answersCorrespond := ← claim.read "answers_correspond" Json.truth }
  return (.reduction reduction, names)

def trimmed (coefficients : List Rat) : List Rat := (coefficients.reverse.dropWhile (· = 0)).reverse

/-- For 0 ≤ low, a lower bound on the polynomial from `low` to `high`. -/
def floorOn (low high : Rat) (p : List Rat) : Rat :=
  valueAt low (p.map (max · 0)) + valueAt high (p.map (min · 0))

def readConstant (json : Json) : Check Constant := do
  unless json matches .object _ do
    let (a, b) ← json.number
    return ← if b = 0 then pure (.number a) else unsupported "its bound on all instances has √5"
  json.only ["polynomial", "between"]
  let stated := trimmed ((← json.read "polynomial" (Json.listOf Json.whole)).map Int.cast)
  let [low, high] ← json.read "between" (Json.listOf Json.rational) | invalid "this is no interval"
  let p := if valueAt high stated < 0 then stated.map (-·) else stated
  let slope := (p.mapIdx fun power a => (power : Rat) * a).tail
  let (wideLow, wideHigh) : Rat × Rat :=
    ((low * 10 ^ 9).floor / 10 ^ 9, (high * 10 ^ 9).ceil / 10 ^ 9)
  unless 0 < low ∧ low < high ∧ valueAt low p < 0 ∧ 0 < valueAt high p ∧
    0 < floorOn wideLow wideHigh slope do invalid "its interval does not hold just one root"
  pure (.root p low high)

def readOrderBound (claim json : Json) : Check OrderBound := do
  json.only ["quantity", "items", "relation", "constant"]
  let quantity ← json.read "quantity" Json.text
  if quantity ≠ "best_universal" then unsupported s!"it bounds {quoted quantity} on all instances"
  let items ← json.read "items" Json.positive
  if 10 < items then invalid "a bound is on at most 10 items"
  let relation ← json.read "relation" Json.text
  if relation ∈ [">", ">="] then unsupported "it has a lower bound on all instances"
  unless relation ∈ ["<", "<="] do invalid s!"there is no relation {quoted relation}"
  let constant ← json.read "constant" readConstant
  if relation = "<" ∧ constant matches .root .. then invalid "a root takes <="
  pure { items, constant, strict := relation = "<", stops := ← claim.read "model" readStops
         unit := ← claim.read "unit" Json.truth, allFit := ← claim.read "all_fit" Json.truth }

def readAllInstances (document claim : Json) : Check (Claim × Names) := do
  document.only ["format", "version", "claim", "evidence"]
  claim.only ["kind", "model", "unit", "all_fit", "bounds"]
  let bounds ← claim.read "bounds" (Json.listOf (readOrderBound claim))
  if bounds.isEmpty then invalid "it has no bound" else pure (.allInstances bounds, {})

def readClaim (document : Json) : Check (Claim × Names) := do
  let (some (.string "kuc-certificate"), some (.integer version)) :=
    (document.member? "format", document.member? "version")
    | throw (.unreadable "it states no format kuc-certificate with an integer as its version")
  if version ≠ 2 then unsupported s!"it has version {version}, and this checker takes version 2"
  let claim ← document.member "claim"
  match ← claim.read "kind" Json.text with
  | "all-instances" => readAllInstances document claim
  | "reduction" => readReduction document claim
  | _ =>
    document.only ["format", "version", "claim", "evidence", "instance", "scenario"]
    let (I, names) ← document.read "instance" fun json => do
      json.only ["format", "version", "items"]
      json.read "items" readItems
    let scenario ← document.read "scenario" readScenario
    return (.about I scenario (← document.read "claim" (readFinding names)), names)

end Kuc
