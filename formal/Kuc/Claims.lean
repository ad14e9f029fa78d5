import Kuc.Statements
/-!
# What a certificate claims

With `Statements.lean`, this is all the mathematics that a reader of the checker's theorem must
trust. `∀ x ∈ option, …` speaks of the option's value, if it has one.
-/
namespace Kuc
open List

/-! ## Scenarios and policies -/

structure Scenario where
  /-- The first misfit ends the packing. -/
  stops : Bool := false
  least : Rat := 0
  most : Option Rat := none
  listed : Option (List Rat) := none

def Scenario.Possible (s : Scenario) (C : Rat) : Prop :=
  s.least ≤ C ∧ (∀ most ∈ s.most, C ≤ most) ∧ ∀ listed ∈ s.listed, C ∈ listed

def orderValue (stops : Bool) (order : List Item) (C : Rat) : Rat :=
  value (if stops then fittingPrefix order C else packing order C)

/-- A decision tree that may also test an item without packing it, or ask whether a set fits. -/
inductive Plan where
  | leaf
  | item (i : Item) (fits misses : Plan)
  | probe (i : Item) (fits misses : Plan)
  | query (S : List Item) (fits misses : Plan)

/-- The value that it packs from here on, into the `room` that is left of the capacity C. -/
def Plan.packs (stops : Bool) (C room : Rat) : Plan → Rat
  | leaf => 0
  | item i fits misses =>
    if i.size ≤ room then i.value + fits.packs stops C (room - i.size)
    else if stops then 0 else misses.packs stops C room
  | probe i fits misses =>
    if i.size ≤ room then fits.packs stops C room else misses.packs stops C room
  | query S fits misses =>
    if size S ≤ C then fits.packs stops C room else misses.packs stops C room

/-- It tries only items that are still `unpacked`, and asks only about subsets of I. -/
def Plan.isFor (I unpacked : List Item) : Plan → Bool
  | leaf => true
  | item i fits misses => i ∈ unpacked ∧ fits.isFor I (unpacked.erase i) ∧ misses.isFor I unpacked
  | probe i fits misses => i ∈ unpacked ∧ fits.isFor I unpacked ∧ misses.isFor I unpacked
  | query S fits misses => S <+ I ∧ fits.isFor I unpacked ∧ misses.isFor I unpacked

/-- It probes only if `probes`, and has at most q queries on a path. -/
def Plan.within (probes : Bool) (q : Nat) : Plan → Bool
  | leaf => true
  | item _ fits misses => fits.within probes q ∧ misses.within probes q
  | probe _ fits misses => probes ∧ fits.within probes q ∧ misses.within probes q
  | query _ fits misses => 0 < q ∧ fits.within probes (q - 1) ∧ misses.within probes (q - 1)

inductive Policy where
  | order (order : List Item)
  | tree (plan : Plan)
  /-- A lottery: orders, each with its probability. -/
  | mix (orders : List (Rat × List Item))

def Policy.packs (stops : Bool) (C : Rat) : Policy → Rat
  | order items => orderValue stops items C
  | tree plan => plan.packs stops C C
  | mix orders => (orders.map fun entry => entry.1 * orderValue stops entry.2 C).sum

def Policy.IsFor (I : List Item) : Policy → Prop
  | order items => items ~ I
  | tree plan => plan.isFor I I
  | mix orders => (orders.map (·.1)).sum = 1 ∧ ∀ entry ∈ orders, 0 ≤ entry.1 ∧ entry.2 ~ I

inductive Class where
  | universal | adaptive | probing | queries (most : Nat) | randomized

def Class.has : Class → Policy → Bool
  | _, .order _ => true
  | adaptive, .tree plan => plan.within false 0
  | probing, .tree plan => plan.within true 0
  | queries most, .tree plan => plan.within false most
  | randomized, .mix _ => true
  | _, _ => false

/-! ## Bounds on the factor, which is the least α ≥ 1 for which a policy is α-robust

It is a ratio of rational sums, or infinite. So it is enough to speak of rational α and capacities.
-/

inductive Bound where
  /-- a + b·√5. -/
  | number (a b : Rat)
  | infinity
  deriving DecidableEq

/-- This grows with x, so it compares b·√5 with a rational. -/
def signedSquare (x : Rat) : Rat := if x < 0 then -(x * x) else x * x

/-- The bound is below α if `strict`, and otherwise at most α. -/
def Bound.below (strict : Bool) (α : Rat) : Bound → Bool
  | number a b =>
    if strict then 5 * signedSquare b < signedSquare (α - a)
    else 5 * signedSquare b ≤ signedSquare (α - a)
  | infinity => false

section
variable (I : List Item) (s : Scenario)

def Policy.IsRobust (policy : Policy) (α : Rat) : Prop :=
  ∀ C, s.Possible C → RobustAt I α C (policy.packs s.stops C)

/-- It is a policy for I, with a factor of at most `upper`. -/
def Policy.Achieves (policy : Policy) (upper : Bound) : Prop :=
  policy.IsFor I ∧ ∀ α, upper.below false α → policy.IsRobust I s α

/-- Its factor is at least `lower`, and above it if `strict`. -/
def Policy.Suffers (policy : Policy) (strict : Bool) (lower : Bound) : Prop :=
  (strict → lower ≠ .infinity) ∧ ∀ α ≥ 1, policy.IsRobust I s α → lower.below strict α

def Class.Suffers (kind : Class) (strict : Bool) (lower : Bound) : Prop :=
  ∀ policy : Policy, policy.IsFor I → kind.has policy → policy.Suffers I s strict lower

/-! ## Claims about one instance -/

inductive Finding where
  | violated (α : Bound) (policy : Policy)
  | robust (α : Bound) (policy : Policy)
  /-- A claim of the kind `factor` has equal bounds. So has one of the kind `best-factor`. -/
  | bounded (lower upper : Bound) (policy : Policy)
  | impossible (α : Bound) (kind : Class)
  | possible (α : Bound) (kind : Class) (policy : Policy)
  | bestBounded (lower upper : Bound) (kind : Class) (policy : Policy)
  | optimum (C lower upper : Rat)

def Finding.Holds : Finding → Prop
  | violated α policy => policy.IsFor I ∧ policy.Suffers I s true α
  | robust α policy => policy.Achieves I s α
  | bounded lower upper policy => policy.Suffers I s false lower ∧ policy.Achieves I s upper
  | impossible α kind => kind.Suffers I s true α
  | possible α kind policy => kind.has policy ∧ policy.Achieves I s α
  | bestBounded lower upper kind policy =>
    kind.Suffers I s false lower ∧ kind.has policy ∧ policy.Achieves I s upper
  | optimum C lower upper => (∃ S, S <+ I ∧ size S ≤ C ∧ lower ≤ value S) ∧
    ∀ S, S <+ I → size S ≤ C → value S ≤ upper
end

/-! ## Claims about a reduction -/

inductive Source where
  | subsetSum (P : SubsetSum)
  | partition (weights : List Nat)
  | threeSat (F : Formula)

def Source.Yes : Source → Prop
  | subsetSum P => P.Solvable
  | partition weights => Splittable weights
  | threeSat F => F.Satisfiable

def Source.asSubsetSum : Source → SubsetSum
  | subsetSum P => P
  | partition weights => ofPartition weights
  | threeSat F => ofFormula F

inductive Target where
  /-- If `normal`, it is claimed to be in normal form. -/
  | plain (problem : Source) (normal : Bool)
  /-- Is this order α-robust? If `unit`, it is claimed to have unit density. -/
  | robustness (I order : List Item) (α : Rat) (unit : Bool)
  /-- Is some order α-robust? -/
  | existence (I order : List Item) (α : Rat) (unit : Bool)

def Target.IsAsStated : Target → Prop
  | plain problem normal => normal → ∃ P, problem = .subsetSum P ∧ P.Normal
  | robustness I order _ unit | existence I order _ unit =>
    IsInstance I ∧ order ~ I ∧ (unit → UnitDensity I)

def Target.Yes : Target → Prop
  | plain problem _ => problem.Yes
  | robustness I order α _ => Robust I order α
  | existence I _ α _ => ∃ order, Robust I order α

/-- The paper's theorems turn a yes into a no. -/
def Target.negates : Target → Bool
  | plain .. => false
  | _ => true

inductive Rule where
  | threeSat | partition | lemma5_1 | theorem5_2 (α : Rat) | theorem5_3 | theorem5_4

def numbers (order : List Item) : List (Rat × Rat) := order.map fun i => (i.size, i.value)

/-- What the theorems start from: a normal source itself, and any other by way of Lemma 5.1. -/
def Source.IsNormalised (source : Source) (Q : SubsetSum) : Prop :=
  source = .subsetSum Q ∧ Q.Normal ∨
  (∀ P, source = .subsetSum P → ¬ P.Normal) ∧ Q = normalForm source.asSubsetSum

def Rule.Builds : Rule → Source → Target → Prop
  | threeSat, .threeSat F, .plain (.subsetSum Q) false => Q = ofFormula F
  | partition, .partition weights, .plain (.subsetSum Q) false => Q = ofPartition weights
  | lemma5_1, source, .plain (.subsetSum Q) true => Q = normalForm source.asSubsetSum
  | theorem5_2 α, source, .robustness _ order β false =>
    ∃ P, source.IsNormalised P ∧ 1 < α ∧ β = α ∧ numbers order = numbers (order5_2 P α)
  | theorem5_3, source, .robustness _ order α true
  | theorem5_4, source, .existence _ order α true =>
    ∃ P, source.IsNormalised P ∧ α = alpha5_3 P.target ∧ numbers order = numbers (order5_3 P)
  | _, _, _ => False

structure Reduction where
  rule : Option Rule
  source : Source
  target : Target
  (sourceAnswer targetAnswer answersCorrespond : Bool)

def Reduction.Holds (r : Reduction) : Prop :=
  r.target.IsAsStated ∧ (∀ rule ∈ r.rule, rule.Builds r.source r.target) ∧
  (r.source.Yes ↔ r.sourceAnswer) ∧ (r.target.Yes ↔ r.targetAnswer) ∧
  (r.answersCorrespond ↔
    r.targetAnswer = if r.target.negates then !r.sourceAnswer else r.sourceAnswer)

/-! ## Claims about all instances of some number of items -/

/-- The polynomial with these coefficients, lowest power first. -/
def valueAt (x : Rat) (coefficients : List Rat) : Rat := coefficients.foldr (· + x * ·) 0

inductive Constant where
  | number (α : Rat)
  /-- The one root of this polynomial between `low` and `high`, where it rises. -/
  | root (coefficients : List Rat) (low high : Rat)

/-- A bound by a root is one by each rational from just above the root up to `high`. -/
def Constant.Admits (α : Rat) : Constant → Prop
  | number c => α = c
  | root p low high => low ≤ α ∧ α ≤ high ∧ 0 < valueAt α p

/-- The best order's factor is at most the constant, or below it if `strict`. -/
structure OrderBound where
  (stops unit allFit strict : Bool)
  items : Nat
  constant : Constant

def OrderBound.Beats (b : OrderBound) (α worth packed : Rat) : Prop :=
  0 < worth ∧ if b.strict then α * packed ≤ worth else α * packed < worth

def OrderBound.Holds (b : OrderBound) : Prop :=
  ∀ α, b.constant.Admits α → ∀ I, IsInstance I → I.length = b.items → (b.unit → UnitDensity I) →
    ∃ order, order ~ I ∧ ∀ C, (b.allFit → ∀ i ∈ I, i.size ≤ C) →
      ∀ S, S <+ I → size S ≤ C → ¬ b.Beats α (value S) (orderValue b.stops order C)

/-! ## All claims -/

inductive Claim where
  | about (I : List Item) (s : Scenario) (finding : Finding)
  | reduction (r : Reduction)
  | allInstances (bounds : List OrderBound)

def Claim.Holds : Claim → Prop
  | about I s finding => IsInstance I ∧ finding.Holds I s
  | reduction r => r.Holds
  | allInstances bounds => ∀ b ∈ bounds, b.Holds

end Kuc
