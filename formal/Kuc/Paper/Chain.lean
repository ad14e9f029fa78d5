import Kuc.Paper.Lemma5_1
import Kuc.Paper.Theorem5_2
import Kuc.Paper.Theorem5_4
import Kuc.Paper.ThreeSat
/-! # From 3SAT to the three theorems: each rule's target meets the next one's hypothesis -/
namespace Kuc

theorem chainFrom3Sat : ChainFrom3Sat := by
  intro F h P
  have ⟨positive, first, _⟩ := rule3Sat F h
  have ⟨normal, second, _⟩ := lemma5_1 _ positive
  rw [← second.trans first]
  exact ⟨fun α hα => (theorem5_2 P α hα normal).2.1, (theorem5_3 P normal).2.2.2.1,
    theorem5_4 P normal⟩

end Kuc
