import Kuc.Checker.Check
import Kuc.Reading.Wording
/-!
# `lake exe audit CERTIFICATE`

It prints one line, and exits with 0 for valid, 1 for invalid, and 2 for a certificate that it does
not support or cannot read. The file `-` is the standard input.
-/
open Kuc

def audit (bytes : ByteArray) : Check Claim := do
  let some text := String.fromUTF8? bytes | throw (.unreadable "it is not UTF-8")
  let document ← (Json.parse text).mapError .unreadable
  let (claim, names) ← readClaim document
  match check claim names (← document.member "evidence") with
  | .valid => pure claim
  | .refused refusal => throw refusal

def answer : Check Claim → String × UInt32
  | .ok claim => (s!"VALID: {claim.text}.", 0)
  | .error (.invalid why) => (s!"INVALID: {why}.", 1)
  | .error (.unsupported why) => (s!"UNSUPPORTED: {why}.", 2)
  | .error (.unreadable why) => (s!"UNREADABLE: {why}.", 2)

def main (arguments : List String) : IO UInt32 := do
  let [path] := arguments | IO.eprintln "usage: audit CERTIFICATE"; return 2
  let bytes ← EIO.toBaseIO do
    if path = "-" then (← IO.getStdin).readBinToEnd else IO.FS.readBinFile path
  let (line, code) := answer ((bytes.mapError (.unreadable <| toString ·)).bind audit)
  IO.println line
  return code
