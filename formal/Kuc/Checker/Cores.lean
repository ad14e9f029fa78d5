import Kuc.Checker.Sweep
/-!
# Cores: whatever an order packs first, into the least capacity, it cannot go on well

A case has decided the best-ranked items. It is `Closed` if no completion of the core, followed by
any order of the others, meets the demands. If the core has any item of the next one's size, an
exchange makes it that one. So where an item is out, all later ones of its size are out too.
-/
namespace Kuc
open List

/-! ## The best exact completions -/

/-- For each tail of the items: the most value at each exact size, or −1. -/
def completions (top : Int) : List Piece → List (Array Int)
  | [] => [tabulate top fun size => if size = 0 then 0 else -1]
  | i :: rest =>
    let rows := completions top rest
    let row := rows.headD #[]
    (tabulate top fun size =>
      if i.size ≤ size ∧ 0 ≤ cell row (size - i.size) then
        max (cell row size) (cell row (size - i.size) + i.value)
      else cell row size) :: rows

theorem value_le_completion {top : Int} {T U : List Piece} (arranges : Arranges T U)
    (le : total (·.size) T ≤ top) :
    total (·.value) T ≤ cell ((completions top U).headD #[]) (total (·.size) T) := by
  obtain ⟨S, same, sub⟩ := exists_sublist_of_nodup arranges.1 arranges.2
  simp only [← total_perm same] at le ⊢
  clear same arranges
  induction sub with
  | slnil => simp [completions, cell_tabulate (Int.le_refl 0) le]
  | cons i _ ih =>
    have := ih le
    simp only [completions, headD_cons, cell_tabulate (total_size_nonneg _) le]; branchwise
  | @cons_cons S _ i _ ih =>
    simp only [completions, headD_cons, cell_tabulate (total_size_nonneg _) le]
    have := total_size_nonneg S; have := total_value_le (nil_sublist S); have := i.size_pos
    simp only [total_cons, total_nil, Int.add_comm i.size, Int.add_sub_cancel] at *
    have := ih (by omega)
    branchwise

/-! ## Cases -/

/-- What the cases of one load share. The demands have lost the load, and `gap` is left of the least
capacity. -/
structure Load (stops : Bool) (all : List Piece) where
  (least gap : Int)
  demands : List Demand
  nodes : Array (Conflict stops all)

/-- `missing` is the size that the core still lacks, and `value` that of the items that are in. -/
structure Case where
  (missing value : Int)
  out : List Piece

variable {stops : Bool} {all : List Piece} (load : Load stops all)

def Load.demandsAfter (value : Int) : List Demand :=
  load.demands.map fun d => ⟨d.room, d.need - value⟩

structure Load.Survives (case : Case) (undecided T rest : List Piece) : Prop where
  arranges : Arranges (T ++ rest) (undecided ++ case.out)
  allowed : ∀ i ∈ T, ∀ j ∈ case.out, i.size ≠ j.size
  exact : total (·.size) T = case.missing
  misses : ∀ size ∈ (rest.map (·.size)).head?, load.gap < size
  meets : ∀ d ∈ load.demands, d.need ≤ case.value + total (·.value) T + packs stops rest d.room

def Load.Closed (case : Case) (undecided : List Piece) : Prop :=
  ∀ T rest, ¬ load.Survives case undecided T rest

variable {load} {case : Case} {U T rest : List Piece} {x : Piece}

theorem Load.Survives.core (h : load.Survives case U T rest) : Arranges T U :=
  ⟨h.arranges.1.sublist (sublist_append_left ..), fun i hi =>
    (mem_append.1 (h.arranges.2 (mem_append_left _ hi))).resolve_right (h.allowed i hi i · rfl)⟩

/-- Put x in the core, for an item of its size that is worth no more. -/
theorem Load.Survives.take {z : Piece} (h : load.Survives case (x :: U) T rest) (hz : z ∈ T)
    (same : x.size = z.size) (better : z.value ≤ x.value) :
    ∃ T' rest',
      load.Survives ⟨case.missing - x.size, case.value + x.value, case.out⟩ U T' rest' := by
  -- It is enough to find an order with x in front that is as good.
  suffices ∃ z ∈ T, ∃ rest', x.size = z.size ∧
      Arranges (x :: (T.erase z ++ rest')) (x :: U ++ case.out) ∧
      rest'.map (·.size) = rest.map (·.size) ∧
      ∀ room, z.value + packs stops rest room ≤ x.value + packs stops rest' room by
    obtain ⟨z, hz, rest', same, arranges, sizes, more⟩ := this
    have split (f) := total_perm (f := f) (perm_cons_erase hz)
    have := split (·.size); have := split (·.value); have := h.exact
    simp only [total_cons] at *
    refine ⟨T.erase z, rest', by simpa using arranges.tail, fun i hi =>
      h.allowed i (mem_of_mem_erase hi), by simp only; omega, sizes ▸ h.misses, fun d hd => ?_⟩
    have := h.meets d hd; have := more d.room
    simp only; omega
  have front {z} (hz : z ∈ T) : z :: (T.erase z ++ rest) ~ T ++ rest :=
    (perm_cons_erase hz).symm.append_right rest
  by_cases inCore : x ∈ T
  · exact ⟨x, inCore, rest, rfl, h.arranges.perm (front inCore), rfl, by simp⟩
  have arranges := h.arranges.perm (front hz)
  by_cases later : x ∈ rest
  · obtain ⟨A, B, rfl⟩ := append_of_mem later
    refine ⟨z, hz, A ++ z :: B, same, arranges.perm ?_, by simp [same], fun room => ?_⟩
    · simp only [← append_assoc]
      exact (perm_middle.cons x).trans ((Perm.swap ..).trans (perm_middle.symm.cons z))
    · have := packs_exchange (stops := stops) same better A B room
      split at this <;> omega
  · refine ⟨z, hz, rest, same, ⟨nodup_cons.2 ⟨?_, arranges.1.tail⟩, ?_⟩, rfl, by omega⟩
    · exact fun hx => (mem_append.1 hx).elim (inCore ∘ mem_of_mem_erase) later
    · exact cons_subset.2 ⟨mem_cons_self, (cons_subset.1 arranges.2).2⟩

theorem Load.closed_of_split (best : ∀ z ∈ U, x.size = z.size → z.value ≤ x.value)
    (taken : (∀ j ∈ case.out, x.size ≠ j.size) →
      load.Closed ⟨case.missing - x.size, case.value + x.value, case.out⟩ U)
    (left : load.Closed { case with out := x :: case.out } U) : load.Closed case (x :: U) := by
  intro T rest h
  by_cases twin : ∃ z ∈ T, x.size = z.size
  · obtain ⟨z, hz, same⟩ := twin
    obtain ⟨_, _, survives⟩ := h.take hz same (by have := h.core.2 hz; grind only [mem_cons])
    exact taken (same ▸ h.allowed z hz) _ _ survives
  · refine left T rest ⟨⟨h.arranges.1, h.arranges.2.trans perm_middle.symm.subset⟩, ?_, h.exact,
      h.misses, h.meets⟩
    exact fun i hi => forall_mem_cons.2 ⟨fun same => twin ⟨i, hi, same.symm⟩, h.allowed i hi⟩

/-! ## The steps that close a case -/

variable (load)

/-- No order of these items that starts with a misfit of the gap meets these demands. -/
def Load.Ends (free : List Piece) (D : List Demand) : Prop :=
  ∀ rest, Arranges rest free → (∀ size ∈ (rest.map (·.size)).head?, load.gap < size) →
    ¬ Meets (packs stops rest) D

def Load.checkFirsts (free : List Piece) (within : free ⊆ all) (D : List Demand) (step : Json) :
    Checked (load.Ends free D) := do
  let nodes ← step.listOf (Json.indexInto load.nodes)
  let sizes := (((free.map (·.size)).filter (load.gap < ·)).mergeSort).eraseReps
  unless nodes.length = sizes.length do invalid "it must have a node for each first item"
  let ⟨demanding⟩ ← require (∃ d ∈ D, 0 < d.need) "nothing more is demanded"
  let ⟨fails⟩ ← each free fun x => given (load.gap < x.size) <|
    checkFirst free within D (fun y => entryAt nodes.toArray (sizes.idxOf y.size)) x
  proved fun
    | [], _, _, meets => by
      obtain ⟨d, hd, pos⟩ := demanding
      exact Int.not_le.2 pos (meets d hd)
    | x :: rest, arranges, misses, meets =>
      fails x (arranges.2 mem_cons_self) (misses _ rfl) rest arranges meets

def Load.checkStopped (stopping : stops = true) (free : List Piece) (D : List Demand)
    (step : Json) : Checked (load.Ends free D) := do
  let R := (← step.whole) - (load.least - load.gap)
  unless D.any (·.room = R) do invalid "it is the capacity of no demand"
  if early : ∃ d ∈ D, d.room ≤ R ∧ 0 < d.need ∧ ∀ x ∈ free, load.gap < x.size → d.room < x.size then
    return ⟨fun rest arranges misses meets => by
      obtain ⟨d, hd, _, _, small⟩ := early
      have met := meets d hd
      match rest with
      | [] => simp only [packs] at met; omega
      | x :: _ =>
        have := small x (arranges.2 mem_cons_self) (misses _ rfl)
        simp only [packs, stopping, if_true] at met; omega⟩
  let ⟨hopeless⟩ ← checkSweep free D R
  proved fun rest arranges _ => stopping ▸ hopeless rest arranges

def Load.checkEnd (free : List Piece) (within : free ⊆ all) (D : List Demand) (step : Json) :
    Checked (load.Ends free D) := do
  if stopping : stops = true then load.checkStopped stopping free D step
  else if step matches .list _ then load.checkFirsts free within D step
  else
    let ⟨hopeless⟩ ← (← step.indexInto load.nodes).apply free within D
    proved fun rest arranges _ => hopeless rest arranges

/-- Returns the steps that are left. -/
def Load.checkCase (U : List Piece) (rows : List (Array Int))
    (isTable : rows = completions load.least U) (case : Case) (within : U ++ case.out ⊆ all)
    (fits : case.missing ≤ load.least) (steps : List Json) :
    Check (List Json × PLift (load.Closed case U)) := do
  let best := cell (rows.headD #[]) case.missing
  have bounded {T rest} (h : load.Survives case U T rest) : total (·.value) T ≤ best := by
    have := value_le_completion (top := load.least) h.core (h.exact ▸ fits)
    rwa [h.exact, ← isTable] at this
  if void : case.missing < 0 ∨ best < 0 then
    return (steps, ⟨fun T _ h => by
      have := bounded h; have := h.exact; have := total_size_nonneg T
      have : 0 ≤ total (·.value) T := total_value_le (nil_sublist T)
      omega⟩)
  match (dependent := true) steps, U with
  | [], _ => invalid "a step is missing"
  | .null :: _, [] => invalid "a step splits on no item"
  | .null :: steps, x :: U =>
    have isTable : rows.tail = completions load.least U := by rw [isTable]; rfl
    let ⟨isBest⟩ ← confirm (∀ z ∈ U, x.size = z.size → z.value ≤ x.value)
    let taken : Case := ⟨case.missing - x.size, case.value + x.value, case.out⟩
    let (steps, ⟨isIn⟩) : _ × PLift ((∀ j ∈ case.out, x.size ≠ j.size) → load.Closed taken U) ←
      if twin : ∀ j ∈ case.out, x.size ≠ j.size then do
        let (steps, ⟨closed⟩) ← checkCase U rows.tail isTable taken (cons_subset.1 within).2
          (by have := x.size_pos; simp only [taken]; omega) steps
        pure (steps, ⟨fun _ => closed⟩)
      else pure (steps, ⟨(absurd · twin)⟩)
    let (steps, ⟨isOut⟩) ← checkCase U rows.tail isTable { case with out := x :: case.out }
      (perm_middle.subset.trans within) fits steps
    pure (steps, ⟨closed_of_split isBest isIn isOut⟩)
  | step :: steps, U =>
    let ⟨ends⟩ ← load.checkEnd (U ++ case.out) within (load.demandsAfter (case.value + best)) step
    pure (steps, ⟨fun T rest h => ends rest
      ⟨h.arranges.1.sublist (sublist_append_right ..), (append_subset.1 h.arranges.2).2⟩ h.misses <|
      forall_mem_map.2 fun d hd => by have := h.meets d hd; have := bounded h; simp only; omega⟩)
termination_by U.length

/-! ## All loads -/

theorem exists_core (order : List Piece) {c : Int} (nonneg : 0 ≤ c) :
    ∃ T rest, order = T ++ rest ∧ total (·.size) T ≤ c ∧
      ∀ i ∈ rest.head?, c < total (·.size) T + i.size := by
  induction order generalizing c with
  | nil => exact ⟨[], [], by simpa⟩
  | cons i order ih =>
    by_cases fits : i.size ≤ c
    · obtain ⟨T, rest, rfl, _, misses⟩ := ih (c := c - i.size) (by omega)
      exact ⟨i :: T, rest, rfl, by simp; omega, fun j hj => by have := misses j hj; simp; omega⟩
    · exact ⟨[], i :: order, rfl, nonneg, by simp; omega⟩

/-- Check 0, 1, 2, … in turn, each on the steps that the one before has left. -/
def eachBelow {P : Nat → Prop} (check : ∀ k, List Json → Check (List Json × PLift (P k)))
    (steps : List Json) : (n : Nat) → Check (List Json × PLift (∀ k < n, P k))
  | 0 => pure (steps, ⟨nofun⟩)
  | n + 1 => do
    let (steps, ⟨before⟩) ← eachBelow check steps n
    let (steps, ⟨last⟩) ← check n steps
    pure (steps, ⟨Nat.forall_lt_succ_right.2 ⟨before, last⟩⟩)

/-- The table of completions has a number for each item and size. This many take 4 GB. -/
def mostCells : Int := 2 ^ 29

def checkCores (stops : Bool) (all : List Piece) (c : Int) (D : List Demand) (json : Json) :
    Checked (∀ order, order ~ all → order.Nodup → ¬ Meets (packs stops order) D) := do
  if all.isEmpty then invalid "cores need an item"
  if mostCells < c * all.length then unsupported "its cores need too large a table"
  let nodes ← json.read "conflicts" (eachAfter "node" · (checkConflict stops all))
  let ranked := all.mergeSort fun i j =>
    ((compare (j.value * i.size) (i.value * j.size)).then
      ((compare i.size j.size).then (compare i.item.index j.item.index))).isLE
  let largest := all.foldl (max · ·.size) 0
  let ⟨nonneg, reached, rooms, small⟩ ← confirm <| (0 ≤ c ∧ 0 < largest) ∧ c ≤ total (·.size) all ∧
    (∀ d ∈ D, c ≤ d.room) ∧ ∀ i ∈ all, i.size ≤ largest
  let rows := completions c ranked
  let load (gap : Nat) : Load stops all :=
    ⟨c, gap, D.map fun d => ⟨d.room - (c - gap), d.need⟩, nodes⟩
  let checkLoad (gap : Nat) (steps : List Json) := inside s!"the load {c - gap}" <|
    (load gap).checkCase ranked rows rfl ⟨c - gap, 0, []⟩
      (by simpa using (mergeSort_perm ..).subset)
      (by simp only [load]; omega) steps
  let steps := (← json.read "cores" Json.entries).toList
  let ([], ⟨closed⟩) ← eachBelow checkLoad steps (min (c + 1) largest).toNat
    | invalid "a step is left over"
  proved fun order same once meets => by
    obtain ⟨T, rest, rfl, fits, misses⟩ := exists_core order nonneg.1
    have := total_size_nonneg T
    have narrow : c - total (·.size) T < largest := by
      match rest with
      | [] => have := total_perm (f := (·.size)) same; simp only [append_nil] at this; omega
      | i :: _ => have := misses i rfl; have := small i (same.subset (by simp)); omega
    obtain ⟨gap, isGap⟩ : ∃ gap : Nat, total (·.size) T = c - gap :=
      ⟨(c - total (·.size) T).toNat, by omega⟩
    refine closed gap (by omega) T rest ⟨⟨once, ?_⟩, nofun, isGap, ?_,
      forall_mem_map.2 fun d hd => ?_⟩
    · simpa [ranked] using (same.trans (mergeSort_perm ..).symm).subset
    · intro size h
      obtain ⟨i, hi, rfl⟩ := Option.map_eq_some_iff.1 (head?_map ▸ h)
      have := misses i hi; simp only [load]; omega
    · have met := meets d hd
      rw [Prefix.packs_eq ⟨_, _, rest, T, rfl, rfl, rfl⟩ (Int.le_trans fits (rooms d hd))] at met
      simpa [isGap] using met

end Kuc
