/-!
# JSON, as certificates may have it

Lean's own reader would link the whole compiler, and would let a key stand twice.
-/
namespace Kuc

inductive Json where
  | null
  | bool (truth : Bool)
  | integer (n : Int)
  /-- A number with a point or an exponent, which serves nowhere in a certificate. -/
  | float
  | string (text : String)
  | list (entries : Array Json)
  | object (members : List (String × Json))
  deriving Inhabited

/-- Halving keeps a long number from taking quadratic time. -/
def ofDigits (digits : List Char) : Nat :=
  if digits.length ≤ 200 then digits.foldl (fun n c => 10 * n + (c.toNat - '0'.toNat)) 0 else
  let half := digits.length / 2
  ofDigits (digits.take half) * 10 ^ (digits.length - half) + ofDigits (digits.drop half)
termination_by digits.length
decreasing_by all_goals simp; omega

def hexDigit? (c : Char) : Option Nat := "0123456789abcdef".toList.idxOf? c.toLower

namespace Json

abbrev Parsing := Except String

/-- A value, and the characters after it. -/
abbrev Parsed (α : Type) := α × List Char

def unexpected {α : Type} : List Char → Parsing (Parsed α)
  | [] => throw "it ends too early"
  | rest => throw s!"it is not JSON at {(String.ofList (rest.take 20)).quote}"

def skipSpace : List Char → List Char := List.dropWhile Char.isWhitespace

def codeUnit? (digits : List Char) : Option Nat :=
  digits.foldlM (fun n c => (16 * n + ·) <$> hexDigit? c) 0

def escapes : List (Char × Char) :=
  [('"', '"'), ('\\', '\\'), ('/', '/'), ('b', '\x08'), ('f', '\x0c'), ('n', '\n'), ('r', '\r'),
    ('t', '\t')]

/-- After the opening quote. `high` is the first half of a surrogate pair. -/
def parseString (text : String) (high : Option Nat) : List Char → Parsing (Parsed String)
  | '\\' :: 'u' :: a :: b :: c :: d :: rest =>
    match high, codeUnit? [a, b, c, d] with
    | none, some unit =>
      if unit.isValidChar then parseString (text.push (.ofNat unit)) none rest
      else if unit < 0xDC00 then parseString text unit rest
      else throw "a string has half a surrogate pair"
    | some high, some low =>
      if 0xDC00 ≤ low ∧ low < 0xE000 then
        let code := 0x10000 + (high - 0xD800) * 0x400 + (low - 0xDC00)
        parseString (text.push (.ofNat code)) none rest
      else throw "a string has half a surrogate pair"
    | _, none => unexpected (a :: b :: c :: d :: rest)
  | c :: rest =>
    if high.isSome then throw "a string has half a surrogate pair"
    else if c = '"' then pure (text, rest)
    else if c < ' ' then unexpected (c :: rest)
    else if c ≠ '\\' then parseString (text.push c) none rest
    else match rest with
      | e :: rest => match escapes.lookup e with
        | some meant => parseString (text.push meant) none rest
        | none => unexpected (c :: e :: rest)
      | [] => unexpected []
  | [] => unexpected []

def parseDigits (input : List Char) : Parsing (Parsed (List Char)) :=
  match input.span Char.isDigit with
  | ([], rest) => unexpected rest
  | parsed => pure parsed

def parseNumber (input : List Char) : Parsing (Parsed Json) := do
  let negative := input.head? = some '-'
  let (digits, afterDigits) ← parseDigits (if negative then input.tail else input)
  if digits.head? = some '0' ∧ digits.length > 1 then return ← unexpected input
  let mut (rest, whole) := (afterDigits, true)
  if let '.' :: more := rest then (rest, whole) := ((← parseDigits more).2, false)
  if let e :: more := rest then
    if e = 'e' ∨ e = 'E' then
      let signed := more.head? = some '+' ∨ more.head? = some '-'
      (rest, whole) := ((← parseDigits (if signed then more.tail else more)).2, false)
  unless whole do return (float, rest)
  if digits.length > 4300 then throw "a JSON integer has over 4,300 digits"
  let n : Int := ofDigits digits
  return (integer (if negative then -n else n), rest)

/-- After the opening bracket: entries with commas between them, up to `close`. -/
def parseEntries {α : Type} (entry : List Char → Parsing (Parsed α)) (close : Char)
    (input : List Char) : Parsing (Parsed (Array α)) := do
  let mut (entries, rest) := (#[], skipSpace input)
  if rest.head? ≠ some close then
    repeat
      let (next, more) ← entry rest
      (entries, rest) := (entries.push next, skipSpace more)
      if rest.head? ≠ some ',' then break
      rest := skipSpace rest.tail
  if rest.head? = some close then pure (entries, rest.tail) else unexpected rest

def parseMember (value : List Char → Parsing (Parsed Json)) :
    List Char → Parsing (Parsed (String × Json))
  | '"' :: rest => do
    let (key, rest) ← parseString "" none rest
    let ':' :: rest := skipSpace rest | unexpected rest
    let (member, rest) ← value (skipSpace rest)
    pure ((key, member), rest)
  | rest => unexpected rest

def parseValue : (depth : Nat) → List Char → Parsing (Parsed Json)
  | 0, _ => throw "it nests too deeply"
  | _, 'n' :: 'u' :: 'l' :: 'l' :: rest => pure (null, rest)
  | _, 't' :: 'r' :: 'u' :: 'e' :: rest => pure (bool true, rest)
  | _, 'f' :: 'a' :: 'l' :: 's' :: 'e' :: rest => pure (bool false, rest)
  | _, '"' :: rest => do let (text, rest) ← parseString "" none rest; pure (string text, rest)
  | depth + 1, '[' :: rest => do
    let (entries, rest) ← parseEntries (parseValue depth) ']' rest
    pure (list entries, rest)
  | depth + 1, '{' :: rest => do
    let (members, rest) ← parseEntries (parseMember (parseValue depth)) '}' rest
    let keys := (members.toList.map (·.1)).mergeSort
    if (keys.zip keys.tail).any fun (a, b) => a = b then throw "a key stands twice in one object"
    pure (object members.toList, rest)
  | _, rest => parseNumber rest

def parse (text : String) : Except String Json := do
  let input := text.toList
  let input := if input.head? = some '\uFEFF' then input.tail else input
  let (document, rest) ← parseValue 1000 (skipSpace input)
  if skipSpace rest = [] then pure document else (·.1) <$> unexpected rest

end Json
end Kuc
