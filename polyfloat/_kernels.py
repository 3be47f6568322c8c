"""The normal rank and minimal kernel bases, by each method that gives them."""

from typing import Any, Unpack

import numpy as np

from polyfloat._arrays import Array, column_degrees, transposed
from polyfloat._balancing import Balanced, column_exponents
from polyfloat._checks import check_independence, checked_columns
from polyfloat._decisions import Options, Outcome, Settings, check_choice, first_reliable
from polyfloat._grading import scalings
from polyfloat._values import Basis, Rank, as_polymatrix, matrix_like
from polyfloat.pencil._eigenstructure import confirm_indices, ranked_eigenstructure
from polyfloat.pencil._minimal_basis import METHODS, minimal_basis
from polyfloat.pencil._normal_rank import normal_rank
from polyfloat.triangular._plans import triangular_rank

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
    ranked = normal_rank(P, settings)
    if method == "pencil":
        found, judge, _ = ranked_eigenstructure(ranked, settings, full=False)
        value = found.rank
    elif method == "sylvester":
        value, judge, _ = triangular_rank(P, settings)
    else:
        value, judge = ranked.rank, ranked.judge
    return Rank(value)._judged(judge.verdict())


def _kernel(source: Any, left: bool, method: str, options: Options) -> Basis:
    check_choice("method", method, KERNEL_METHODS)
    A = as_polymatrix(source)
    P = transposed(A.coefficients) if left else A.coefficients
    settings = Settings.of(options, P)
    ranked = normal_rank(P, settings)
    if ranked.rank < P.shape[2]:
        ranked = ranked.for_structure()

    def attempt(scaled: Balanced, name: str) -> Outcome[Array]:
        K, judge, _ = minimal_basis(scaled.P, ranked.rank, settings, name)
        with np.errstate(all="ignore"):
            K, _ = checked_columns(scaled, K, np.zeros((1, P.shape[1], K.shape[2])), "the kernel", judge)
            check_independence(scaled, K, "the kernel", judge)
            return Outcome(scaled.domain(K, column_exponents(scaled.domain(K))), judge)

    names = METHODS if method == "auto" else [method]
    candidates = scalings(ranked.P, settings, (), first=ranked.scaled)
    K, judge, _ = first_reliable(attempt(scaled, name) for scaled in candidates for name in names)
    judge.include(ranked.judge)
    confirm_indices(ranked, judge, int(column_degrees(K).sum()))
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
