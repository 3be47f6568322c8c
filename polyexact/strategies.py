"""Hypothesis strategies for matrices and plants that carry their truth.

Each gives a `Planted` and takes the fields of `Dials` as keywords.

>>> from hypothesis import find
>>> print(find(planted_smith(), lambda case: case.invariant_factors and case.invariant_factors[-1].degree).value)
[s]
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from hypothesis import strategies as st

from polyexact.errors import InputError
from polyexact.oracle import _planting
from polyexact.oracle._planting import Choose, Dials, Planted

__all__ = [
    "Dials",
    "Planted",
    "matrices",
    "planted_divisor",
    "planted_indices",
    "planted_rank",
    "planted_smith",
    "plants",
]


@st.composite
def _drawn(draw: st.DrawFn, recipe: Callable[[Choose, Dials], Planted], dials: Dials) -> Planted:
    return recipe(lambda low, high: draw(st.integers(low, high)), dials)


def matrices(**dials: Any) -> st.SearchStrategy[Planted]:
    """Dense matrices, and those of each strategy below.

    Parameters
    ----------
    **dials
        The fields of `Dials`:

        - ``size=4``: the most rows and columns.
        - ``degree=3``: the highest degree.
        - ``square=False``: whether every matrix is square.
        - ``scaling=0``: with k, scale rows and columns by powers of two up to ``2^k``.
        - ``nearness=None``: with k, perturb the coefficients by ``2^-k``.
        - ``decimal=False``: whether to scale by tenths, which doubles do not hold exactly.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same matrix unless ``nearness`` or ``decimal`` is set.
        Any fact that was not planted is None; a dense matrix has none.

    Examples
    --------
    >>> import polyexact as px
    >>> from hypothesis import given, settings
    >>> from polyexact import strategies
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(strategies.matrices(size=3, square=True))
    ... def test_determinant(case):
    ...     assert px.det(case.value) == px.det(case.value.T)
    >>> test_determinant()
    """
    return _drawn(_planting.any_matrix, Dials(**dials))


def planted_smith(**dials: Any) -> st.SearchStrategy[Planted]:
    """Matrices with known ``rank`` and ``invariant_factors``; repeated, complex and irrational zeros included.

    Parameters
    ----------
    **dials
        The fields of `Dials`:

        - ``size=4``: the most rows and columns.
        - ``degree=3``: the highest degree.
        - ``square=False``: whether every matrix is square.
        - ``scaling=0``: with k, scale rows and columns by powers of two up to ``2^k``.
        - ``nearness=None``: with k, perturb the coefficients by ``2^-k``.
        - ``decimal=False``: whether to scale by tenths, which doubles do not hold exactly.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same matrix unless ``nearness`` or ``decimal`` is set.
        ``rank`` and ``invariant_factors`` are those of ``intended``.

    Examples
    --------
    >>> import polyexact as px
    >>> from hypothesis import given, settings
    >>> from polyexact import strategies
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(strategies.planted_smith(size=3))
    ... def test_smith(case):
    ...     assert px.smith(case.value).invariant_factors == case.invariant_factors
    >>> test_smith()
    """
    return _drawn(_planting.smith_form, Dials(**dials))


def planted_rank(rank: int, **dials: Any) -> st.SearchStrategy[Planted]:
    """The same, all of one rank.

    These are the matrices of `planted_smith`, with the rank fixed.

    Parameters
    ----------
    rank : int
        The rank of every matrix, from 0 to ``size``.
    **dials
        The fields of `Dials`:

        - ``size=4``: the most rows and columns.
        - ``degree=3``: the highest degree.
        - ``square=False``: whether every matrix is square.
        - ``scaling=0``: with k, scale rows and columns by powers of two up to ``2^k``.
        - ``nearness=None``: with k, perturb the coefficients by ``2^-k``.
        - ``decimal=False``: whether to scale by tenths, which doubles do not hold exactly.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same matrix unless ``nearness`` or ``decimal`` is set.
        ``rank`` and ``invariant_factors`` are those of ``intended``.

    Examples
    --------
    >>> import polyexact as px
    >>> from hypothesis import given, settings
    >>> from polyexact import strategies
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(strategies.planted_rank(2, size=3))
    ... def test_rank(case):
    ...     assert px.rank(case.value) == 2
    >>> test_rank()
    """
    if not isinstance(rank, int) or not 0 <= rank <= Dials(**dials).size:
        raise InputError(f"the rank must be a whole number from 0 to the size, not {rank!r}")
    return _drawn(partial(_planting.smith_form, rank=rank), Dials(**dials))


def planted_indices(**dials: Any) -> st.SearchStrategy[Planted]:
    """Matrices with known ``left_indices`` and ``right_indices``, rank and invariant factors.

    Parameters
    ----------
    **dials
        The fields of `Dials`:

        - ``size=4``: the most rows and columns.
        - ``degree=3``: the highest degree.
        - ``square=False``: whether every matrix is square.
        - ``scaling=0``: with k, scale rows and columns by powers of two up to ``2^k``.
        - ``nearness=None``: with k, perturb the coefficients by ``2^-k``.
        - ``decimal=False``: whether to scale by tenths, which doubles do not hold exactly.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same matrix unless ``nearness`` or ``decimal`` is set.
        ``left_indices``, ``right_indices``, ``rank`` and ``invariant_factors`` are those of ``intended``.

    Examples
    --------
    >>> import polyexact as px
    >>> from hypothesis import given, settings
    >>> from polyexact import strategies
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(strategies.planted_indices(size=3))
    ... def test_indices(case):
    ...     assert px.structure(case.value).right_indices == case.right_indices
    >>> test_indices()
    """
    return _drawn(_planting.minimal_indices, Dials(**dials))


def planted_divisor(**dials: Any) -> st.SearchStrategy[Planted]:
    """Matrices whose rows have the known greatest common right ``divisor``.

    Parameters
    ----------
    **dials
        The fields of `Dials`:

        - ``size=4``: the most rows and columns.
        - ``degree=3``: the highest degree.
        - ``square=False``: whether every matrix is square.
        - ``scaling=0``: with k, scale rows and columns by powers of two up to ``2^k``.
        - ``nearness=None``: with k, perturb the coefficients by ``2^-k``.
        - ``decimal=False``: whether to scale by tenths, which doubles do not hold exactly.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same matrix unless ``nearness`` or ``decimal`` is set.
        ``divisor``, ``rank`` and ``invariant_factors`` are those of ``intended``.
        The divisor need not be in Popov form.

    Examples
    --------
    >>> import polyexact as px
    >>> from hypothesis import given, settings
    >>> from polyexact import strategies
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(strategies.planted_divisor(size=3))
    ... def test_divisor(case):
    ...     assert px.gcrd(case.value).divisor == px.popov(case.divisor).R
    >>> test_divisor()
    """
    return _drawn(_planting.common_divisor, Dials(**dials))


def plants(**dials: Any) -> st.SearchStrategy[Planted]:
    """Plants with uncontrollable and unobservable modes, and a known ``minimal_order``.

    Parameters
    ----------
    **dials
        The fields of `Dials`:

        - ``size=4``: the largest minimal order. Up to half as many uncontrollable modes are added, and likewise
          unobservable ones. There are at most ``min(size, 3)`` inputs, and likewise outputs.
        - ``degree=3``: has no effect on plants.
        - ``square=False``: whether there are as many inputs as outputs.
        - ``scaling=0``: with k, scale the states, inputs and outputs by powers of two up to ``2^k``.
        - ``nearness=None``: with k, perturb the entries by ``2^-k``.
        - ``decimal=False``: whether to scale by tenths, which doubles do not hold exactly.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `StateSpace` that is exact in doubles, and ``to_numpy()`` gives its A, B, C and D.
        ``intended`` is the same plant unless ``nearness`` or ``decimal`` is set.
        ``minimal_order`` is that of ``intended``.

    Examples
    --------
    >>> import polyexact as px
    >>> from hypothesis import given, settings
    >>> from polyexact import strategies
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(strategies.plants(size=3))
    ... def test_order(case):
    ...     assert px.realize(case.value).order == case.minimal_order
    >>> test_order()
    """
    return _drawn(_planting.hidden_modes, Dials(**dials))
