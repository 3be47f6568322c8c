"""Polynomial factor extraction: Algorithm 2, with the chosen zeros sent to infinity."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Unpack

import numpy as np

from polyfloat._arrays import Array, column_degrees, norm, quotient, transposed
from polyfloat._balancing import Balanced, column_exponents, rescaled
from polyfloat._checks import checked_factors
from polyfloat._decisions import Judge, Options, Outcome, Quality, Settings, check_choice, decide, first_reliable
from polyfloat._grading import scalings
from polyfloat._regions import Region, as_region
from polyfloat._values import PolyMatrix, as_polymatrix, matrix_like
from polyfloat.errors import InputError
from polyfloat.factor._dislocation import Hand
from polyfloat.factor._fractions import right_denominator
from polyfloat.factor._separation import Separated, Spectrum, left_null_pair
from polyfloat.pencil._controllability import controllable_part
from polyfloat.pencil._eigenstructure import ranked_eigenstructure
from polyfloat.pencil._normal_rank import normal_rank
from polyfloat.pencil._staircase import chain_lengths, linearize
from polyfloat.pencil._zeros import confirmed_zeros


@dataclass(frozen=True)
class Extraction(Quality):
    """``P == P1 @ P2`` on the left, ``P2 @ P1`` on the right; it unpacks as ``P1, P2``.

    P1 is regular, and has these ``zeros``.
    """

    P1: PolyMatrix
    P2: PolyMatrix
    zeros: Array
    side: str

    def __iter__(self) -> Iterator[PolyMatrix]:
        return iter((self.P1, self.P2))


def _extract(scaled: Balanced, region: Region, judge: Judge) -> tuple[Array, Array, Separated]:
    P, lengths, unit = scaled.P, chain_lengths(scaled.P), np.ldexp(1.0, scaled.variable)
    parted, W = left_null_pair(*linearize(judge.data(P), lengths), Spectrum(~region, lambda z: z * unit, "zero"), judge)
    # The last equation of each row's chain gives G with (sI - F)^-1 G P(s) polynomial. P1 is the denominator of that.
    F, G = parted.T.T, W[:, np.cumsum(lengths) - 1]
    F, G, _, sizes = controllable_part(F, G, F[:0], judge, (max(norm(F), 1.0), norm(W)))
    if len(F) != len(parted.moved):
        judge.doubt("a zero is lost in rounding errors")
    _, P1 = right_denominator(F, G, sizes, equilibrate=False)
    P1 = rescaled(P1, 0, column_exponents(P1))
    P2 = quotient(P1, P, column_degrees(P) - column_degrees(P1)[:, None])
    return P1, P2, parted


@np.errstate(all="ignore")
def regular_factor(P: Array, region: Region, settings: Settings) -> Outcome[tuple[Array, Array, Separated]]:
    ranked = normal_rank(P, settings)
    zero_count = cache(lambda: ranked_eigenstructure(ranked, settings, full=False).value.zero_count)

    def attempts() -> Iterator[Outcome[tuple[Array, Array, Separated]]]:
        for scaled in scalings(P, settings, first=ranked.scaled):
            (P1, P2, parted), judge, _ = decide(partial(_extract, scaled, region), settings)
            if not settings.noise:
                if len(parted.moved + parted.kept) != (count := zero_count()):
                    judge.doubt(f"the matrix has {count} zeros, but {len(parted.moved + parted.kept)} were found")
                confirmed_zeros(P, ranked.rank, np.array(parted.moved + parted.kept, complex), judge)
            yield Outcome((*checked_factors(scaled, P1, P2, judge), parted), judge)

    return first_reliable(attempts())


def extract_factor(
    P: Any, region: Region | Callable[[complex], bool], *, side: Hand = "left", **options: Unpack[Options]
) -> Extraction:
    """``P = P1 P2``, where the regular P1 has exactly the finite zeros of P in the region, and P2 has the others.

    Regular means square, with a determinant that is not the zero polynomial. Both factors are polynomial matrices.

    Parameters
    ----------
    P : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy. It may have any shape and rank.
    region : Region or callable
        A region such as ``half_plane()`` or ``disc()``, or a function from a complex point to True or False.
        It must hold some finite points.
    side : {"left", "right"}, default "left"
        The side on which P1 stands. ``"right"`` gives ``P = P2 P1``.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Extraction
        ``P1`` and ``P2`` are the factors; the result unpacks as ``P1, P2``. ``zeros`` holds the zeros of P1, and
        ``side`` is as given.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Warns
    -----
    AccuracyWarning
        If the result may be wrong, for example because a zero lies on the boundary. In that case shift the boundary.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> P = pf.PolyMatrix([[[-2]], [[1]], [[1]]])  # (s - 1)(s + 2)
    >>> P1, P2 = pf.extract_factor(P, pf.half_plane("right"))
    >>> pf.zeros(P1).real.round(9).tolist(), pf.zeros(P2).real.round(9).tolist()
    ([1.0], [-2.0])
    >>> np.allclose((P1 @ P2 - P).coefficients, 0)
    True
    """
    check_choice("side", side, ("left", "right"))
    region, turn = as_region(region), transposed if side == "right" else np.asarray
    P = as_polymatrix(P)
    A = turn(P.coefficients)
    (P1, P2, parted), judge, _ = regular_factor(A, region, Settings.of(options, A))
    if not parted.moved and region._mirror is None and not region._grid(1.0, []):
        raise InputError("the region is empty, or too small to find: none of the finite points tried lies in it")
    zeros = np.sort_complex(np.array(parted.moved, complex))
    return Extraction(matrix_like(P, turn(P1)), matrix_like(P, turn(P2)), zeros, side, **judge.verdict(P1, P2))
