"""The counts behind a stability verdict, for its proof. Arb may supply guesses, and none of them is believed."""

from flint import fmpq_poly

from polyexact.rings._cauchy_index import Counts, counts_by_index
from polyexact.rings._inclusion_discs import counts_by_discs
from polyexact.rings._isolation import boxes

# The numbers in a Sturm sequence grow to about the degree times the length of the coefficients.
_SHORT_SEQUENCE_BITS = 5000
_GUESS_BITS = (64, 256, 1024, 4096)


def proven_counts(f: fmpq_poly, *, discrete: bool) -> Counts:
    """Of the roots of a nonzero polynomial, with their multiplicities."""
    totals = [0, 0, 0]
    for part, multiplicity in f.factor_squarefree()[1]:
        # This holds the roots on the boundary, and the pairs of mirror images.
        paired = part.gcd(_mirrored(part, discrete))
        for piece, symmetric in ((paired, True), (part // paired, False)):
            counts = _squarefree_counts(piece, discrete, symmetric)
            totals = [total + multiplicity * count for total, count in zip(totals, counts)]
    return Counts(*totals)


def _mirrored(f: fmpq_poly, discrete: bool) -> fmpq_poly:
    """Its roots are the mirror images of those of f in the boundary."""
    return fmpq_poly(f.coeffs()[::-1]) if discrete else f(fmpq_poly([0, -1]))


def _squarefree_counts(f: fmpq_poly, discrete: bool, symmetric: bool) -> Counts:
    n, integral = f.degree(), f.numer()
    if n > 4 and n * (integral.height_bits() + n) > _SHORT_SEQUENCE_BITS:
        for bits in _GUESS_BITS:
            guesses = [(x.middle, y.middle) for x, y in boxes(f, bits)]
            counts = counts_by_discs(integral, guesses, bits, discrete=discrete, symmetric=symmetric)
            if counts is not None:
                return counts
    return counts_by_index(f, discrete=discrete)
