"""For which values of the parameters Algorithm T takes the same steps. Its form is not canonical, so that matters."""

from dataclasses import dataclass, field

from polyexact.forms._eliminate import eliminate
from polyexact.rings._parameters import Parameters
from polyexact.rings._parametric import Condition
from polyexact.rings._ring import Row
from polyexact.values._internal import ring_of
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._substitution import irreducible_factors


@dataclass(frozen=True)
class _Watched(Parameters):
    """Notes each content that is removed, and the leading coefficient of each entry whose degree decides a step."""

    met: list[Condition] = field(default_factory=list)
    entries: dict[int, Condition] = field(default_factory=dict)

    def primitive(self, row: Row) -> Row:
        divided = super().primitive(row)
        self.met.extend([before / after for before, after in zip(row, divided) if after][:1])
        self.entries.update((id(p), p) for p in divided)
        return divided

    def degree(self, p: Condition) -> int:
        # The partial remainders within one division are no entries, and their degrees do not change its outcome.
        if self.entries.pop(id(p), None):
            self.met.append(self.leading(p))
        return super().degree(p)


def path_conditions(A: PolyMatrix, known: list[Condition]) -> list[Condition]:
    ring = _Watched(ring_of(A).parameters)
    eliminate(A, "T", "integral", transform=False, reduce=False, arithmetic=ring)
    return irreducible_factors(known + ring.met)
