import Kuc.Reading.Json
/-! # The parts of a certificate: objects with their keys, lists, numbers and indices -/
namespace Kuc

inductive Refusal where
  | invalid (why : String)
  /-- It may be valid, but this checker has no rule for it. -/
  | unsupported (why : String)
  /-- The file is no certificate. -/
  | unreadable (why : String)

abbrev Check := Except Refusal

def invalid {α : Type} (why : String) : Check α := throw (.invalid why)
def unsupported {α : Type} (why : String) : Check α := throw (.unsupported why)

/-- A user's text, fit for one line of a terminal. -/
def quoted (text : String) : String :=
  let shown := (text.toList.take 40).map fun c => if ' ' ≤ c ∧ c ≤ '~' then c else '?'
  s!"'{String.ofList shown}'"

/-- Name the place of whatever is wrong. -/
@[macro_inline] def inside {α : Type} (place : String) (check : Check α) : Check α :=
  match check with
  | .error (.invalid why) => invalid s!"{place}: {why}"
  | other => other

def entryAt {α : Type} (entries : Array α) (k : Nat) : Check α :=
  match entries[k]? with
  | some entry => pure entry
  | none => invalid s!"the index {k} is out of range"

/-! ## The grammar of numbers -/

def digits? (text : String) : Option Rat :=
  let digits := text.toList
  if digits ≠ [] ∧ digits.all Char.isDigit then some (ofDigits digits) else none

/-- What `top?` reads, with an optional divisor. -/
def quotient? (top? : String → Option Rat) (text : String) : Option Rat :=
  match text.splitOn "/" with
  | [top] => top? top
  | [top, bottom] => do pure ((← top? top) / (← (digits? bottom).filter (· ≠ 0)))
  | _ => none

def signed? (unsigned? : String → Option Rat) (text : String) : Option Rat :=
  if text.startsWith "-" then (-·) <$> unsigned? (text.drop 1).copy else unsigned? text

def rational? : String → Option Rat := signed? <| quotient? fun text =>
  match text.splitOn "." with
  | [whole] => digits? whole
  | [whole, places] => do pure ((← digits? whole) + (← digits? places) / 10 ^ places.length)
  | _ => none

/-- The multiple of √5. -/
def root? : String → Option Rat := quotient? fun text =>
  match text.splitOn "*" with
  | ["sqrt(5)"] => some 1
  | [times, "sqrt(5)"] => digits? times
  | _ => none

/-- The pair (a, b) for a + b·√5. -/
def number? (text : String) : Option (Rat × Rat) :=
  match text.splitOn " " with
  | [one] => (·, 0) <$> rational? one <|> (0, ·) <$> signed? root? one
  | [a, "+", b] => do pure (← rational? a, ← root? b)
  | [a, "-", b] => do pure (← rational? a, -(← root? b))
  | _ => none

namespace Json

def member? (json : Json) (key : String) : Option Json :=
  if let object members := json then members.lookup key else none

def member (json : Json) (key : String) : Check Json :=
  match json.member? key with
  | some found => pure found
  | none => invalid s!"'{key}' is missing"

/-- Read one key, and name it if that fails. -/
def read {α : Type} (json : Json) (key : String) (reader : Json → Check α) : Check α := do
  let found ← json.member key
  inside key (reader found)

/-- The same for an optional key. -/
def read? {α : Type} (json : Json) (key : String) (reader : Json → Check α) : Check (Option α) :=
  (json.member? key).mapM fun found => inside key (reader found)

/-- It is an object with no other keys than these. -/
def only (json : Json) (keys : List String) : Check Unit := do
  let object members := json | invalid "this is not an object"
  for (key, _) in members do
    unless key ∈ keys do invalid s!"{quoted key} is stated, which is not checked"

def entries : Json → Check (Array Json)
  | list entries => pure entries
  | _ => invalid "this is not a list"

def listOf {α : Type} (reader : Json → Check α) (json : Json) : Check (List α) := do
  (← json.entries).toList.mapM reader

def nullOr {α : Type} (reader : Json → Check α) : Json → Check (Option α)
  | null => pure none
  | json => some <$> reader json

def text : Json → Check String
  | string text => pure text
  | _ => invalid "this is not a string"

def truth : Json → Check Bool
  | bool truth => pure truth
  | _ => invalid "this is not a boolean"

def number : Json → Check (Rat × Rat)
  | integer n => pure (n, 0)
  | string text => match number? text with
    | some parts => pure parts
    | none => invalid s!"{quoted text} is not a number"
  | _ => invalid "this is not a number"

/-- Where the specification allows any number. -/
def rational (json : Json) : Check Rat := do
  let (a, b) ← json.number
  if b = 0 then pure a else unsupported "it has a number with √5 that is no bound on a factor"

def whole (json : Json) : Check Int := do
  let (a, b) ← json.number
  if b = 0 ∧ a.den = 1 then pure a.num else invalid "this is not an integer"

def natural (json : Json) : Check Nat := do
  let n ← json.whole
  if 0 ≤ n then pure n.toNat else invalid "this is below 0"

def positive (json : Json) : Check Nat := do
  let n ← json.whole
  if 0 < n then pure n.toNat else invalid "this is below 1"

def indexInto {α : Type} (entries : Array α) (json : Json) : Check α := do
  entryAt entries (← json.natural)

/-- Its bits, lowest first. -/
def mask (json : Json) : Check (Array Bool) := do
  let some (digits@(_ :: _)) := (← json.text).toList.mapM hexDigit? | invalid "this is not a mask"
  pure (digits.reverse.flatMap fun digit => [0, 1, 2, 3].map digit.testBit).toArray

end Json
end Kuc
