"""Whether a result is true, without its proof: by computing it again, or by its definition where it is not unique."""

import dataclasses

import polyexact as px
from polyexact.values._element import Element
from polyexact.values._proven import Proven
from tests.verify.forging import lazy_fields, parts_of


def picture(x):
    """All that a caller can tell apart, except the variable of a constant."""
    if isinstance(x, Element):
        plain = x._value if isinstance(x, Proven) else x
        content = x._key() if isinstance(x, px.StateSpace) else (getattr(x, "shape", ()), tuple(x._polys()))
        return content, plain._ring, repr(x.dt), None if x._is_constant() else x.variable
    if isinstance(x, tuple):
        return tuple(map(picture, x))
    if dataclasses.is_dataclass(x):
        names = [field.name for field in dataclasses.fields(x)] + (lazy_fields(x) if isinstance(x, px.Roots) else [])
        return tuple(picture(getattr(x, name)) for name in names)
    return x


def same(x, y):
    return picture(x) == picture(y)


def _transforms(A, form, *transforms):
    return all(px.is_unimodular(U) and U.dt in (None, A.dt) for U in transforms) and form.dt in (None, A.dt)


def _one_sided(x, form):
    return _transforms(x.A, form, x.U) and (x.U @ x.A if x.side == "row" else x.A @ x.U) == form


def _untimed(x, *names):
    """A polynomial form says nothing about time, so it may leave out that of its input."""
    return dataclasses.replace(x, **{name: px.PolyMatrix(getattr(x, name)) for name in names})


def _hermite(x):
    again = px.hermite(x.A, side=x.side, method=x.method, normalize=x.normalize)
    return same(_untimed(x, "H"), _untimed(again, "H")) and _one_sided(x, x.H)


def _triangular(x):
    again = px.triangularize(x.A, side=x.side)
    return same(x, dataclasses.replace(again, T=x.T)) and px.is_triangular(x.T, side=x.side) and _one_sided(x, x.T)


def _smith(x):
    return same(x, px.smith(x.A, method=x.method)) and x.U @ x.A @ x.V == x.S and _transforms(x.A, x.S, x.U, x.V)


def _smith_mcmillan(x):
    is_right = same(x, px.smith_mcmillan(x.G)) and (not isinstance(x.G, Proven) or is_true(x.G, px.transfer_matrix))
    return is_right and x.U @ x.G @ x.V == x.M and _transforms(x.G, x.M, x.U, x.V)


def _reduced(x):
    again = {"row": px.row_reduce, "column": px.column_reduce}[x.side](x.A)
    return same(_untimed(x, "R"), _untimed(again, "R")) and _one_sided(x, x.R)


def _popov(x):
    return same(_untimed(x, "R"), _untimed(px.popov(x.A, side=x.side, shifts=x.shifts), "R")) and _one_sided(x, x.R)


def _has_inputs_of(x, again, *names):
    """These functions drop the time of their input."""
    return same(_untimed(x, *names), again)


def _division(x):
    again = {"left": px.left_divide, "right": px.right_divide}[x.side](x.dividend, x.divisor)
    return _has_inputs_of(x, again, "dividend", "divisor")


def _pseudo_division(x):
    again = px.pseudo_divide(x.dividend, x.divisor)
    return same((x.multiplier, x.quotient, x.remainder), (again.multiplier, again.quotient, again.remainder))


def _products(x, side):
    pairs = zip(x.cofactors, x.matrices, strict=True)
    return [X @ A if x.side == side else A @ X for X, A in pairs if X.dt is None]


def _divisor(x):
    again = {"left": px.gcld, "right": px.gcrd}[x.side](*x.matrices)
    first, *others = _products(x, "right")
    is_right = same((x.divisor, x.quotients), (again.divisor, again.quotients))
    return is_right and len(others) + 1 == len(x.matrices) and sum(others, first) == x.divisor


def _multiple(x):
    again = {"left": px.lclm, "right": px.lcrm}[x.side](*x.matrices)
    return same(x.multiple, again.multiple) and _products(x, "left") == [x.multiple] * len(x.matrices)


def _fraction(x):
    source = px.transfer_matrix(x) if x.source is None else x.source
    again = {"left": px.left_fraction, "right": px.right_fraction}[x.side](source)
    return same((x.N, x.D, repr(x.dt)), (again.N, again.D, repr(again.dt)))


def _realization(x):
    plant = px.StateSpace(x.A, x.B, x.C, x.D, dt=x.dt, variable=x.variable, polynomial_part=x.polynomial_part)
    least = px.realize(x.source, form=x.form)
    is_whole = all(same(getattr(x, name), getattr(plant, name)) for name in parts_of(x)[:5])
    is_small = not x.minimal or plant.order == least.order
    has_value = same(px.transfer_matrix(plant), px.transfer_matrix(least)) and x.variable == least.variable
    return is_whole and is_small and has_value and px.is_canonical(plant, form=x.form)


JUDGES = {
    px.HermiteForm: _hermite,
    px.TriangularForm: _triangular,
    px.SmithForm: _smith,
    px.SmithMcMillanForm: _smith_mcmillan,
    px.ReducedForm: _reduced,
    px.PopovForm: _popov,
    px.Division: _division,
    px.PseudoDivision: _pseudo_division,
    px.CommonDivisor: _divisor,
    px.CoprimePair: lambda x: len(x.matrices) == 2 and _divisor(x),
    px.CommonMultiple: _multiple,
    px.DiophantineSolution: lambda x: _has_inputs_of(
        x, px.diophantine(x.N, x.D, x.C, side=x.side, minimize=x.minimize), *"NDC"
    ),
    px.LeftFraction: _fraction,
    px.RightFraction: _fraction,
    px.Realization: _realization,
    px.Roots: lambda x: same(x, {"zeros": px.zeros, "poles": px.poles}[x.kind](x.source)),
    px.Stability: lambda x: x == dataclasses.replace(x._roots).stability(discrete=x.discrete),
    px.Structure: lambda x: same(x, px.structure(x.source)),
    px.Analysis: lambda x: same(x, px.analyze(x.structure.source)),
}


def _proven(x, function):
    sources = x._claim.sources
    if function is px.inverse:
        return same(x, px.solve(*sources))
    again = (px.observability_indices if function is px.controllability_indices else function)(*sources)
    if function is px.solve and not all(p.denominator == 1 for row in px.RationalMatrix(again) for p in row):
        return sources[0] @ x == sources[1] and x.dt == again.dt  # any rational solution will do
    if isinstance(again, px.PolyMatrix):
        return same(x, again) or (x.dt is None and same(x, px.PolyMatrix(again)))
    return same(x, again)


def is_true(x, function):
    """``function`` is the one that returned the result before it was forged."""
    try:
        return _proven(x, function) if isinstance(x, Proven) else JUDGES[type(x)](x)
    except (px.PolyexactError, KeyError):
        return False
