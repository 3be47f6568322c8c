"""Finding the zeros and the poles of a matrix or a plant."""

from collections.abc import Sequence
from typing import Any

from polyexact.forms._invariants import has_few_minors, invariant_factors
from polyexact.linalg._sparsity import connected_blocks, supports
from polyexact.rings._ring import Poly
from polyexact.systems._fractions import transfer_matrix
from polyexact.systems._observability import is_minimal_by_image
from polyexact.systems._plants import characteristic_matrix, system_matrix
from polyexact.systems._roots import Kind, Roots
from polyexact.systems._smith_mcmillan import mcmillan_factors
from polyexact.values._arguments import AnyValue, as_value
from polyexact.values._polymatrix import RationalMatrix
from polyexact.values._polynomial import polynomial_like
from polyexact.values._statespace import StateSpace


def roots_of(X: AnyValue, *kinds: Kind) -> list[Roots]:
    found = _invariant_factors(X, kinds)
    return [Roots(X, kind, tuple(polynomial_like(X, f) for f in found[kind] if f.degree() > 0)) for kind in kinds]


def _invariant_factors(X: AnyValue, kinds: Sequence[Kind]) -> dict[Kind, list[Poly]]:
    if isinstance(X, RationalMatrix):
        numerators, denominators = mcmillan_factors(X)
        return {"zeros": numerators, "poles": denominators[::-1]}
    found: dict[Kind, list[Poly]] = {"zeros": [], "poles": []}
    if "zeros" in kinds:
        found["zeros"] = _invariant_zeros(X) if isinstance(X, StateSpace) else invariant_factors(X)
    if "poles" in kinds and isinstance(X, StateSpace):
        found["poles"] = invariant_factors(characteristic_matrix(X))
    return found


def _invariant_zeros(plant: StateSpace) -> list[Poly]:
    """The inputs and outputs tie the blocks of A together in the system matrix. The transfer matrix just adds them."""
    blocks = connected_blocks(supports(characteristic_matrix(plant)))
    is_split = 2 * max((len(states) for states, _ in blocks), default=0) <= plant.order
    if is_split and has_few_minors(plant.shape) and is_minimal_by_image(plant):
        return mcmillan_factors(transfer_matrix(plant))[0]
    return invariant_factors(system_matrix(plant))


def zeros(X: Any) -> Roots:
    """The finite zeros of a polynomial or rational matrix, or the invariant zeros of a plant.

    A plant's transmission zeros are ``zeros(transfer_matrix(plant))``.

    Parameters
    ----------
    X : PolyMatrix, RationalMatrix, StateSpace or matrix-like
        Of any shape and rank. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    Roots
        ``polynomial``, ``factors``, ``invariant_factors`` and ``elementary_divisors`` describe the roots exactly.
        ``to_numpy()``, ``decimals(digits)`` and ``enclosures(digits)`` give their values, and ``len()`` counts them
        with their multiplicities. ``stability()`` gives the exact verdict. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> roots = px.zeros("[s^2 + 1, 1; 0, s - 2]")
    >>> roots.factors
    ((Polynomial('s - 2'), 1), (Polynomial('s^2 + 1'), 1))
    >>> roots.to_numpy().tolist()
    [-1j, 1j, (2+0j)]
    """
    return roots_of(as_value(X), "zeros")[0]


def poles(X: Any) -> Roots:
    """The finite poles of a rational matrix, or the eigenvalues of a plant's A.

    Parameters
    ----------
    X : PolyMatrix, RationalMatrix, StateSpace or matrix-like
        A polynomial matrix has no finite poles. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    Roots
        ``polynomial``, ``factors``, ``invariant_factors`` and ``elementary_divisors`` describe the roots exactly.
        ``to_numpy()``, ``decimals(digits)`` and ``enclosures(digits)`` give their values, and ``len()`` counts them
        with their multiplicities. ``stability()`` gives the exact verdict. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> list(px.poles("A = [0 1; -2 -3]; B = [0; 1]; C = [1 0]"))
    [(-2+0j), (-1+0j)]
    >>> px.poles("[1/s, 0; 0, 1/s]").stability().verdict, px.poles("[1/s^2]").stability().verdict
    ('marginal', 'unstable')
    """
    return roots_of(as_value(X), "poles")[0]
