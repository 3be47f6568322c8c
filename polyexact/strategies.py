"""Hypothesis strategies for matrices and plants that carry their truth.

Each gives a `Planted` and takes the fields of `Dials` as keywords.

>>> from hypothesis import find
>>> print(find(planted_smith(), lambda case: case.invariant_factors and case.invariant_factors[-1].degree).value)
[s]
"""

from functools import partial
from typing import Any

from hypothesis import strategies as st

from polyexact.errors import InputError
from polyexact.oracle import _planting
from polyexact.oracle._examples import any_case, planted_case
from polyexact.oracle._planting import Dials, Planted, Recipe, dials_of
from polyexact.oracle._realistic import FAMILIES

__all__ = [
    "Dials",
    "Planted",
    "matrices",
    "planted_divisor",
    "planted_indices",
    "planted_rank",
    "planted_smith",
    "plants",
    "realistic_matrices",
    "realistic_plants",
]


@st.composite
def _drawn(draw: st.DrawFn, recipe: Recipe, dials: Dials) -> Planted:
    return recipe(lambda low, high: draw(st.integers(low, high)), dials)


def _planted(recipe: Recipe, dials: dict[str, Any]) -> st.SearchStrategy[Planted]:
    return _drawn(partial(planted_case, recipe), dials_of(dials))


def _realistic(families: tuple[str, ...], plants: bool, dials: dict[str, Any]) -> st.SearchStrategy[Planted]:
    for family in families:
        if not isinstance(family, str) or family not in FAMILIES:
            raise InputError(f"a family must be one of {', '.join(FAMILIES)}, not {family!r}")
    recipe = partial(any_case, plants=plants, families=families or tuple(FAMILIES))
    return _drawn(recipe, dials_of({"data": "realistic"} | dials))


def matrices(**dials: Any) -> st.SearchStrategy[Planted]:
    """Dense matrices, and those of each planted strategy; with ``data``, those of `realistic_matrices`.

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
        - ``data="integer"``: ``"realistic"`` for data as engineers have it, or ``"all"``. Both make ``size`` 12.
        - ``regular=False``: whether to keep to square, nonsingular matrices, or plants with such a system matrix.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same for integer data, unless ``nearness`` or ``decimal`` is set.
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
    return _drawn(partial(any_case, plants=False), dials_of(dials))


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
        - ``data="integer"``: ``"realistic"`` for data as engineers have it, or ``"all"``. Both make ``size`` 12.
        - ``regular=False``: whether to keep to square, nonsingular matrices, or plants with such a system matrix.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same for integer data, unless ``nearness`` or ``decimal`` is set.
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
    return _planted(_planting.smith_form, dials)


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
        - ``data="integer"``: ``"realistic"`` for data as engineers have it, or ``"all"``. Both make ``size`` 12.
        - ``regular=False``: whether to keep to square, nonsingular matrices, or plants with such a system matrix.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same for integer data, unless ``nearness`` or ``decimal`` is set.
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
    turned = dials_of(dials)
    least = int(turned.regular)
    if not isinstance(rank, int) or not least <= rank <= turned.size:
        raise InputError(f"the rank must be a whole number from {least} to the size, not {rank!r}")
    return _planted(partial(_planting.smith_form, rank=rank), dials)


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
        - ``data="integer"``: ``"realistic"`` for data as engineers have it, or ``"all"``. Both make ``size`` 12.
        - ``regular=False``: whether to keep to square, nonsingular matrices, or plants with such a system matrix.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same for integer data, unless ``nearness`` or ``decimal`` is set.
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
    return _planted(_planting.minimal_indices, dials)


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
        - ``data="integer"``: ``"realistic"`` for data as engineers have it, or ``"all"``. Both make ``size`` 12.
        - ``regular=False``: whether to keep to square, nonsingular matrices, or plants with such a system matrix.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``to_numpy()`` gives its coefficients.
        ``intended`` is the same for integer data, unless ``nearness`` or ``decimal`` is set.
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
    return _planted(_planting.common_divisor, dials)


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
        - ``data="integer"``: ``"realistic"`` for data as engineers have it, or ``"all"``. Both make ``size`` 12.
        - ``regular=False``: whether to keep to square, nonsingular matrices, or plants with such a system matrix.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `StateSpace` that is exact in doubles, and ``to_numpy()`` gives its A, B, C and D.
        ``intended`` is the same for integer data, unless ``nearness`` or ``decimal`` is set.
        ``minimal_order`` is that of ``intended``. It is None for the realistic families "sampled" and "decaying".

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
    return _drawn(partial(any_case, plants=True), dials_of(dials))


def realistic_matrices(*families: str, **dials: Any) -> st.SearchStrategy[Planted]:
    """Matrices as users have them: full of rounded doubles, with tiny entries and many scales.

    Parameters
    ----------
    *families : str
        By default all of these:

        - "rotated": planted structure under orthogonal transforms, or ones of condition up to 100.
        - "stray": entries of 1e-17 to 1e-60 where zeros would be.
        - "decaying": Gaussian kernels and matrix exponentials.
        - "sampled": physical plants, sampled up to 10,000 times faster than their dynamics.
        - "physical": spring chains, rods and convection.
        - "filter": analog and digital low-pass filters of order 6 to 20, and up to twice ``size``.
        - "connection": series and feedback connections with cancellations.
        - "spread": zeros over eight decades.
        - "jordan": long chains and Jordan blocks.
        - "rounded": planted structure, rotated and then rounded to 4 to 6 digits.
    **dials
        The fields of `Dials`, as for `matrices`: ``size``, ``degree``, ``square``, ``scaling``, ``nearness``,
        ``decimal``, ``data`` and ``regular``. Here ``size`` is 12 by default, and ``degree`` bounds only what is
        planted: a model has the degree of its equations.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `PolyMatrix` that is exact in doubles, and ``family`` names its family.
        ``intended`` is the matrix before rounding and stray entries. Any fact that was not planted is None.

    Examples
    --------
    >>> import polyexact as px
    >>> from hypothesis import given, settings
    >>> from polyexact import strategies
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(strategies.realistic_matrices("rotated", size=5))
    ... def test_rank(case):
    ...     assert px.rank(case.value) >= px.rank(case.intended) == case.rank
    >>> test_rank()
    """
    return _realistic(families, False, dials)


def realistic_plants(*families: str, **dials: Any) -> st.SearchStrategy[Planted]:
    """Plants as users have them.

    Parameters
    ----------
    *families : str
        Any of those of `realistic_matrices`, by default all.
    **dials
        The fields of `Dials`, as for `plants`: ``size``, ``degree``, ``square``, ``scaling``, ``nearness``,
        ``decimal``, ``data`` and ``regular``. Here ``size`` is 12 by default. It bounds the states, but a filter may
        have twice as many.

    Returns
    -------
    SearchStrategy of Planted
        In each case, ``value`` is a `StateSpace` that is exact in doubles, and ``family`` names its family. Sampled
        plants and digital filters have a ``dt``. ``intended`` is the plant before rounding and stray entries, and
        ``minimal_order`` is that of ``intended``, or None for the families "sampled" and "decaying".

    Examples
    --------
    >>> import polyexact as px
    >>> from hypothesis import given, settings
    >>> from polyexact import strategies
    >>> @settings(max_examples=10, derandomize=True, deadline=None)
    ... @given(strategies.realistic_plants("filter", size=4))
    ... def test_filters_are_stable(case):
    ...     assert px.poles(case.value).is_stable
    >>> test_filters_are_stable()
    """
    return _realistic(families, True, dials)
