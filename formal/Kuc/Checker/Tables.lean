import Kuc.Checker.Pieces
/-! # A number for each room from 0 to some top -/
namespace Kuc

@[inline] def tabulate (top : Int) (f : Int → Int) : Array Int :=
  (Array.replicate (top.toNat + 1) (0 : Int)).mapIdx fun room _ => f room

@[inline] def cell (table : Array Int) (room : Int) : Int := table.getD room.toNat 0

theorem cell_tabulate {top room : Int} {f : Int → Int} (nonneg : 0 ≤ room) (le : room ≤ top) :
    cell (tabulate top f) room = f room := by
  have : room.toNat < top.toNat + 1 := by omega
  simp [cell, tabulate, this, Int.max_eq_left nonneg]

end Kuc
