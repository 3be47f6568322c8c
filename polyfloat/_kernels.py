"""The normal rank and minimal kernel bases, by each method that gives them."""

from typing import Any, Unpack

import numpy as np

from polyfloat._arrays import denoised, transposed
from polyfloat._balancing import balanced, column_exponents
from polyfloat._decisions import Options, Settings, check_choice
from polyfloat._values import Basis, Rank, as_polymatrix, matrix_like
from polyfloat.pencil._eigenstructure import eigenstructure
from polyfloat.pencil._minimal_basis import METHODS, minimal_basis
from polyfloat.pencil._normal_rank import rank_by_values
from polyfloat.triangular._forms import Plan

RANK_METHODS = ("values", "pencil", "sylvester")
KERNEL_METHODS = ("auto", *METHODS)


def rank(A: Any, *, method: str = "values", **options: Unpack[Options]) -> Rank:
    """The normal rank: from ``"values"`` at a few points, the ``"pencil"``, or the ``"sylvester"`` triangularization.

    The normal rank is the rank of ``A(s)`` at all but finitely many points s.

    Parameters
    ----------
    A : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy.
    method : {"values", "pencil", "sylvester"}, default "values"
        Use the singular values of A at a few points, the staircase form of a pencil, or a triangular form.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Rank
        The rank, as an int.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> pf.rank([[[0, 1], [0, 0]], [[1, 0], [0, 1]], [[0, 0], [1, 0]]])  # [s, 1; s^2, s]
    1

    For measured data, say how large the noise is:

    >>> measured = [[1, 2], [2, 4.000001]]
    >>> pf.rank(measured), pf.rank(measured, rtol=1e-4)
    (2, 1)
    """
    check_choice("method", method, RANK_METHODS)
    P = as_polymatrix(A).coefficients
    settings = Settings.of(options, P)
    scaled = balanced(P, settings.balance)
    if method == "pencil":
        found, judge, _ = eigenstructure(P, settings, full=False)
        value = found.rank
    elif method == "sylvester":
        form, judge, _ = Plan(unimodular=False, iterative=True).solve(scaled, settings)
        value = len(form.pivots)
    else:
        value, judge, _ = rank_by_values(scaled.P, settings)
    return Rank(value)._judged(judge.verdict())


def _kernel(source: Any, left: bool, method: str, options: Options) -> Basis:
    check_choice("method", method, KERNEL_METHODS)
    A = as_polymatrix(source)
    P = transposed(A.coefficients) if left else A.coefficients
    settings = Settings.of(options, P)
    scaled = balanced(P, settings.balance)
    normal_rank, rank_judge, _ = rank_by_values(scaled.P, settings)
    K, judge, _ = minimal_basis(scaled.P, normal_rank, settings, method)
    judge.include(rank_judge)
    with np.errstate(all="ignore"):
        K = scaled.domain(denoised(K), column_exponents(scaled.domain(K)))
    return Basis._of(matrix_like(A, transposed(K) if left else K), judge.verdict(K))


def right_kernel(A: Any, *, method: str = "auto", **options: Unpack[Options]) -> Basis:
    """A minimal basis K, in columns of ascending degree, of all x with ``A @ x == 0``.

    A minimal basis is a polynomial basis whose degrees have the least possible sum. It is not unique, but its
    degrees are: they are the right minimal indices of A.

    Parameters
    ----------
    A : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy.
    method : {"auto", "pencil", "sylvester"}, default "auto"
        How the minimal basis is found: from the staircase form of a pencil, or from Sylvester matrices of growing
        degree. ``"auto"`` tries them in this order and takes the first result that has no doubt.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Basis
        A `PolyMatrix` of shape (columns, columns - rank). It has no columns if A has full column rank.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> A = pf.PolyMatrix([[[0, 1, 0], [0, 0, 1]], [[1, 0, 0], [0, 1, 0]]])  # [s, 1, 0; 0, s, 1]
    >>> K = pf.right_kernel(A)
    >>> K.shape, K.column_degrees
    ((3, 1), (2,))
    >>> np.allclose((A @ K).coefficients, 0)
    True
    """
    return _kernel(A, False, method, options)


def left_kernel(A: Any, *, method: str = "auto", **options: Unpack[Options]) -> Basis:
    """A minimal basis K, in rows of ascending degree, of all y with ``y @ A == 0``. See `right_kernel`.

    A minimal basis is a polynomial basis whose degrees have the least possible sum. It is not unique, but its
    degrees are: they are the left minimal indices of A.

    Parameters
    ----------
    A : PolyMatrix or array_like, shape (degree + 1, rows, columns)
        Coefficients in ascending powers, or a matrix of polyexact, SymPy or NumPy.
    method : {"auto", "pencil", "sylvester"}, default "auto"
        How the minimal basis is found: from the staircase form of a pencil, or from Sylvester matrices of growing
        degree. ``"auto"`` tries them in this order and takes the first result that has no doubt.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Basis
        A `PolyMatrix` of shape (rows - rank, rows). It has no rows if A has full row rank.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> A = pf.PolyMatrix([[[1], [0]], [[0], [1]]])  # [1; s]
    >>> K = pf.left_kernel(A)
    >>> K.shape, K.row_degrees
    ((1, 2), (1,))
    >>> np.allclose((K @ A).coefficients, 0)
    True
    """
    return _kernel(A, True, method, options)
