"""Minimal bases of the left and right kernels."""

from typing import Any

from polyexact.conditions._minors import kernel_conditions
from polyexact.forms._certificates import prove_left_kernel
from polyexact.forms._linear import row_numerators
from polyexact.forms._predicates import is_minimal_basis
from polyexact.linalg._kernel import kernel_basis
from polyexact.linalg._solve import rank_profile
from polyexact.rings._parametric import Condition
from polyexact.values._arguments import as_matrix, as_polymatrix
from polyexact.values._internal import ring_of
from polyexact.values._polymatrix import AnyMatrix, PolyMatrix
from polyexact.values._proven import ProvenPolyMatrix, proven


def _prove_right(K: PolyMatrix, A: AnyMatrix) -> None:
    prove_left_kernel(K.T, row_numerators(A).T)


def _prove_left(K: PolyMatrix, A: AnyMatrix) -> None:
    _prove_right(K.T, A.T)


def _right_requirements(K: PolyMatrix, A: AnyMatrix, known: list[Condition]) -> list[Condition]:
    return kernel_conditions(K.T, row_numerators(A).T, known)


def _left_requirements(K: PolyMatrix, A: AnyMatrix, known: list[Condition]) -> list[Condition]:
    return _right_requirements(K.T, A.T, known)


def right_kernel(A: Any) -> ProvenPolyMatrix:
    """A minimal basis K, in columns and in Popov form, of all x with ``A @ x == 0``. A may be rational.

    Parameters
    ----------
    A : PolyMatrix, RationalMatrix or matrix-like
        Of shape (m, n). Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    PolyMatrix
        K, of shape (n, n - rank). Its column degrees are the right minimal indices. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[s, 1, 0; 0, s, 1]")
    >>> K = px.right_kernel(A)
    >>> print(K.T)
    [1, -s, s^2]
    >>> (A @ K).is_zero
    True
    """
    A = as_matrix(A)
    return proven(kernel_basis(row_numerators(A).T).T, _prove_right, A, requirements=_right_requirements)


def left_kernel(A: Any) -> ProvenPolyMatrix:
    """A minimal basis K, in rows and in Popov form, of all y with ``y @ A == 0``.

    Parameters
    ----------
    A : PolyMatrix, RationalMatrix or matrix-like
        Of shape (m, n). Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    PolyMatrix
        K, of shape (m - rank, m). Its row degrees are the left minimal indices. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> A = px.parse("[1/s; 1]")
    >>> K = px.left_kernel(A)
    >>> print(K, K @ A)
    [s, -1] [0]
    """
    A = as_matrix(A)
    return proven(kernel_basis(row_numerators(A.T).T), _prove_left, A, requirements=_left_requirements)


def is_right_kernel(K: Any, A: Any) -> bool:
    """Whether the columns of K are a minimal basis of the right kernel of A.

    Parameters
    ----------
    K : PolyMatrix or matrix-like
        The basis to test. It need not be in Popov form. Text, rows, an array or a matrix of another library will do.
    A : PolyMatrix, RationalMatrix or matrix-like
        The matrix whose kernel is meant.

    Returns
    -------
    bool
        True if ``A @ K`` is zero, K has as many columns as the kernel has dimensions, and they are a minimal basis.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_right_kernel("[1; -s]", "[s, 1]")
    True
    >>> px.is_right_kernel("[s; -s^2]", "[s, 1]")  # in the kernel, but not minimal
    False
    """
    M = row_numerators(A)
    basis, n = as_polymatrix(K, ring_of(M)), M.shape[1]
    fits = basis.shape == (n, n - len(rank_profile(M).rows))
    return fits and (M @ basis).is_zero and is_minimal_basis(basis, side="column")


def is_left_kernel(K: Any, A: Any) -> bool:
    """Whether the rows of K are a minimal basis of the left kernel of A.

    Parameters
    ----------
    K : PolyMatrix or matrix-like
        The basis to test. It need not be in Popov form. Text, rows, an array or a matrix of another library will do.
    A : PolyMatrix, RationalMatrix or matrix-like
        The matrix whose kernel is meant.

    Returns
    -------
    bool
        True if ``K @ A`` is zero, K has as many rows as the kernel has dimensions, and they are a minimal basis.

    Examples
    --------
    >>> import polyexact as px
    >>> px.is_left_kernel("[1, -s]", "[s; 1]")
    True
    >>> px.is_left_kernel("[s, -s^2]", "[s; 1]")  # in the kernel, but not minimal
    False
    """
    M = as_matrix(A)
    return is_right_kernel(as_polymatrix(K, ring_of(M)).T, M.T)
