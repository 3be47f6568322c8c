"""The arrays and polynomials of NumPy, and the sparse matrices of SciPy."""

from collections.abc import Callable
from typing import Any, NoReturn

from flint import fmpq

from polyexact.errors import InputError, ShapeError, SingularError
from polyexact.rings._limits import check_array
from polyexact.rings._numbers import as_rational, is_complex, to_float
from polyexact.syntax._grids import Grid
from polyexact.values._descriptions import Coefficients, Quotient, Rows
from polyexact.values._element import require_rationals
from polyexact.values._internal import is_constant
from polyexact.values._libraries import kind_of
from polyexact.values._matrix import Matrix

# In


def from_masked_entry(_: object) -> NoReturn:
    raise InputError("a masked entry has no value; say what it stands for, as in array.filled(0)")


def refuse_masked(x: Any) -> None:
    """NumPy drops the masks when it makes a plain array, also of masked arrays in nested lists."""
    import numpy as np

    pending = [(x, 0)]
    while pending:
        item, depth = pending.pop()
        if isinstance(item, list | tuple) and depth < 3:
            if not set(map(type, item)) <= {int, float, complex}:
                pending += [(inner, depth + 1) for inner in item]
        elif isinstance(item, np.ndarray) and hasattr(item, "mask") and np.ma.is_masked(item):
            from_masked_entry(item)


def _plain(x: Any) -> Any:
    """An array of any kind as a dense one with no mask."""
    import numpy as np

    if hasattr(x, "toarray"):
        check_array(x.shape)
        x = x.toarray()
    refuse_masked(x)
    array = np.asarray(x)
    return array.astype(int) if array.dtype.kind == "b" else array


def _check_dimensions(array: Any, allowed: tuple[int, ...]) -> None:
    if array.ndim not in allowed:
        raise ShapeError(f"an array of coefficients must have the shape (degree + 1, rows, columns), not {array.shape}")


def from_array(x: Any, variable: str | None = None) -> Rows | Coefficients:
    array = _plain(x)
    _check_dimensions(array, (2, 3))
    return Rows(array, array.shape[1], variable) if array.ndim == 2 else Coefficients(array, variable)


def describe_coefficients(x: Any) -> Coefficients:
    """From an array, or from a list of constant matrices."""
    array = _plain(x) if hasattr(x, "dtype") else _stacked(x)
    _check_dimensions(array, (3,))
    return Coefficients(array)


def _stacked(matrices: Any) -> Any:
    """Numbers of several types stay objects, since a common type could round them."""
    import numpy as np

    refuse_masked(matrices)
    if not isinstance(matrices, list | tuple):
        return np.asarray(matrices, dtype=object)
    layers = [_plain(M) if hasattr(M, "dtype") else _objects(M) for M in matrices]
    if len({M.shape for M in layers}) > 1:
        shapes = ", ".join(str(M.shape) for M in layers[:6])
        raise ShapeError(f"the coefficients must be a rectangular array, but their shapes are {shapes}")
    return np.array(layers, dtype=None if len({M.dtype for M in layers}) == 1 else object)


def _objects(matrix: Any) -> Any:
    import numpy as np

    try:
        array = np.asarray(matrix, dtype=object)
    except ValueError:
        array = None
    if array is None or (array.ndim == 1 and any(isinstance(x, list | tuple | np.ndarray) for x in array)):
        raise ShapeError("the coefficients must be a rectangular array, but their rows differ in length")
    return array


def from_truth_value(x: Any) -> Quotient:
    return Quotient([int(x)])


def _unless_default(name: str) -> str | None:
    """NumPy calls every variable x, so that counts as no name."""
    return None if name == "x" else name


def from_poly1d(p: Any) -> Quotient:
    return Quotient(p.coef[::-1], variable=_unless_default(p.variable))


def from_series(p: Any) -> Quotient:
    """A ``numpy.polynomial.Polynomial`` is in powers of its variable mapped from the domain to the window."""
    if p.basis_name is not None:
        raise InputError(f"a {kind_of(p)} is not in powers of its variable; use its convert(kind=Polynomial)")
    if p.domain[0] == p.domain[1]:
        raise InputError(f"the domain of this {kind_of(p)} is one point")
    is_mapped = list(p.domain) != list(p.window)
    return Quotient(p.coef, variable=_unless_default(p.symbol), mapping=(*p.domain, *p.window) if is_mapped else None)


# Out


def coefficient_array(grid: Grid, part: int = 0) -> Any:
    """Doubles of shape ``(degree + 1, rows, columns)``: of the numerators, or with ``part=1`` of the denominators."""
    import numpy as np

    require_rationals(grid, "a NumPy array")
    degree = max((x[part].degree() for row in grid.rows for x in row), default=0)
    array = np.zeros((max(degree, 0) + 1, *grid.shape))
    for i, row in enumerate(grid.rows):
        for j, x in enumerate(row):
            coefficients = x[part].coeffs()
            array[: len(coefficients), i, j] = [to_float(c) for c in coefficients]
    return array


def entry_array(matrix: Matrix, dtype: Any) -> Any:
    import numpy as np

    if dtype is None or np.dtype(dtype) == object:
        return np.array(matrix.tolist(), dtype=object).reshape(matrix.shape)
    if not is_constant(matrix):
        raise InputError("only a constant matrix is an array of numbers; to_numpy() gives the coefficients")
    if matrix.parameters:
        require_rationals(matrix, "an array of numbers")
    return np.array([[x(0) for x in row] for row in matrix], dtype=dtype).reshape(matrix.shape)


def values_at(at: Callable[[fmpq, fmpq], list[complex]], x: Any, shape: tuple[int, ...]) -> Any:
    """An array with the axes of x and then ``shape``. ``at(a, b)`` gives the entries at the point ``a + b i``."""
    import numpy as np

    refuse_masked(x)
    points = np.asarray(x, dtype=None if hasattr(x, "dtype") else object)
    values = []
    for point in points.flat:
        try:
            values.append(at(*_parts(point)))
        except ZeroDivisionError:
            raise SingularError(f"{point} is a pole") from None
    array = np.array(values, dtype=complex).reshape(points.shape + shape)
    return array if points.dtype.kind == "c" or any(map(is_complex, points.flat)) else array.real.copy()


def _parts(point: Any) -> tuple[fmpq, fmpq]:
    real, imaginary = map(as_rational, (point.real, point.imag) if is_complex(point) else (point, 0))
    if real is None:
        raise InputError(f"a point in a list or an array must be a number, not {str(point)[:30]!r}")
    return real, imaginary
