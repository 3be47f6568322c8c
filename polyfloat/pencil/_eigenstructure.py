"""The Kronecker structure of a polynomial matrix, from the staircase form of its linearization."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import linalg

from polyfloat._arrays import Array
from polyfloat._balancing import Balanced, balanced
from polyfloat._decisions import Judge, Outcome, Settings, decide, first_reliable
from polyfloat._grading import least_zero_count, scalings
from polyfloat.pencil._minimal_basis import degree_bound
from polyfloat.pencil._normal_rank import rank_by_values
from polyfloat.pencil._staircase import both_staircases, chain_lengths, linearize


@dataclass(frozen=True)
class Eigenstructure:
    """The zeros are the eigenvalues of ``regular``. The last three fields hold only if it was asked for in full."""

    rank: int
    regular: tuple[Array, Array]
    balanced: Balanced
    left_indices: list[int]
    right_indices: list[int]
    orders_at_infinity: list[int]  # ascending, one for each unit of rank; negative for a pole

    @property
    def zero_count(self) -> int:
        return len(self.regular[0])

    def eigenvalues(self) -> Array:
        """The zeros of the balanced matrix."""
        if not self.zero_count or self.regular[0].shape[0] != self.regular[0].shape[1]:
            return np.zeros(0, complex)
        z: Array = linalg.eigvals(self.regular[1], self.regular[0], check_finite=False)
        if not np.iscomplexobj(self.balanced.P):  # QZ divides the two of a conjugate pair by different numbers
            first = np.flatnonzero(z.imag > 0)
            z[first + 1] = z[first].conj()
        return z


def _reduce(scaled: Balanced, rank: int, full: bool, judge: Judge) -> Eigenstructure:
    P = scaled.P
    grade = max(len(P) - 1, 1)
    lengths = np.full(P.shape[1], grade) if full else chain_lengths(P)
    right, left = both_staircases(*linearize(judge.data(P), lengths), judge)
    found, divisors = P.shape[2] - len(right.indices), right.infinite_divisors
    if found != rank:
        judge.doubt(f"the staircase gives the rank {found}, but values at points give {rank}")
    left_indices = [k - grade + 1 for k in left.indices]
    if full and (min(left_indices, default=0) < 0 or len(divisors) > found):
        judge.doubt("the staircase is not that of a linearization")
    orders = [k - grade for k in [0] * (found - len(divisors)) + divisors]
    return Eigenstructure(found, left.rest, scaled, left_indices, right.indices, orders)


def reduced_at(scaled: Balanced, rank: int, settings: Settings) -> Eigenstructure:
    """One run whose decisions nobody reviews, for a caller who checks the zeros."""
    return _reduce(scaled, rank, False, Judge(settings))


def eigenstructure(
    P: Array, settings: Settings, *, full: bool, scaled: Balanced | None = None
) -> Outcome[Eigenstructure]:
    """``scaled`` is the only scaling of P to try, if it is given."""
    rank, rank_judge, _ = rank_by_values((scaled or balanced(P, settings.balance)).P, settings)
    candidates = [scaled] if scaled else scalings(P, settings)

    regular = settings.adaptive and settings.balance and 0 < rank == P.shape[1] == P.shape[2]

    def attempts() -> Iterator[Outcome[Eigenstructure]]:
        for scaled in candidates:
            for turned in sorted(
                (False, True), key=lambda turned: chain_lengths((scaled.T if turned else scaled).P).sum()
            ):
                found, judge, _ = decide(partial(_reduce, scaled.T if turned else scaled, rank, full), settings)
                if regular and not judge.doubts and found.zero_count < degree_bound(P, rank):
                    with np.errstate(all="ignore"):
                        if (count := least_zero_count(scaled.P)) > found.zero_count:
                            judge.doubt(
                                f"the staircase finds {found.zero_count} zeros, but the determinant has {count}"
                            )
                if turned:
                    found = replace(found, left_indices=found.right_indices, right_indices=found.left_indices)
                yield Outcome(found, judge)

    outcome = first_reliable(attempts())
    outcome.judge.include(rank_judge)
    return outcome
