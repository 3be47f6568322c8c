"""Ways to change one part of a result. A part of a kind that is not known here is an error, so none is left out."""

import dataclasses
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import polyexact as px
from polyexact.values._internal import with_time
from polyexact.values._proven import Proven, proven

WORDS = [
    ("row", "column"),
    ("left", "right"),
    ("zeros", "poles"),
    ("both", "X", "Y"),
    ("auto", "P", "T"),
    ("monic", "integral"),
    ("stable", "marginal", "unstable"),
    ("controller", "controllability", "observer", "observability"),
    ("s", "z"),
]
TIMES = (None, True, Fraction(1, 7))
PLANT_PARTS = ("A", "B", "C", "D", "polynomial_part", "dt", "variable")


def changed(x, **changes):
    """A copy that no constructor has checked, with whatever was computed lazily."""
    forged = object.__new__(type(x))
    vars(forged).update(vars(x), **changes)
    return forged


def lazy_fields(x):
    """The manual says that `conditions` is not proven."""
    names = (name for name in dir(type(x)) if isinstance(getattr(type(x), name), cached_property))
    return [name for name in names if not name.startswith("_") and name != "conditions"]


def parts_of(x):
    if isinstance(x, px.Realization):
        return [*PLANT_PARTS, *(name for name in px.Realization.__annotations__ if not name.startswith("_"))]
    return [field.name for field in dataclasses.fields(x)] + lazy_fields(x)


def forgeries(x):
    """Pairs of what was changed and the forged result."""
    if isinstance(x, Proven):
        yield from _proven_forgeries(x)
        return
    parts = {name: getattr(x, name) for name in parts_of(x)}
    for name, part in parts.items():
        others = [(repr(dt), dt) for dt in TIMES if dt is not part] if name == "dt" else variants(part)
        for how, other in others:
            yield f"{name}: {how}", changed(x, **{name: other})


def _proven_forgeries(x):
    claim = x._claim
    for how, other in variants(x._value):
        if isinstance(other, tuple | int | px.Polynomial | px.RationalFunction | px.PolyMatrix | px.RationalMatrix):
            yield f"value: {how}", proven(other, claim.proof, *claim.sources)
            if type(other) is type(x._value):
                shown = proven(other, claim.proof, *claim.sources)
                vars(shown)["_value"] = x._value
                yield f"value shown: {how}", shown
    for k, source in enumerate(claim.sources):
        for how, other in variants(source):
            sources = (*claim.sources[:k], other, *claim.sources[k + 1 :])
            yield f"input {k}: {how}", proven(x._value, claim.proof, *sources)


def variants(x):
    if x is None:
        yield from (("a tuple", (1,)), ("roots", px.zeros("s")), ("a structure", px.structure("[1/s]")))
        return
    yield "None", None
    if isinstance(x, Proven):
        yield from _proven_forgeries(x)
    elif dataclasses.is_dataclass(x):
        yield from forgeries(x)
    elif isinstance(x, bool):
        yield "negated", not x
    elif isinstance(x, int | Decimal):
        yield from (("+ 1", x + 1), ("- 1", x - 1), ("negative", -x - 1))
    elif isinstance(x, str):
        (group,) = (group for group in WORDS if x in group)
        yield from ((word, word) for word in (*group, "other") if word != x)
    elif isinstance(x, tuple):
        yield from _tuple_variants(x)
    elif isinstance(x, px.StateSpace):
        yield from _plant_variants(x)
    elif isinstance(x, px.PolyMatrix | px.RationalMatrix):
        yield from _element_variants(x)
        yield from _matrix_variants(x)
    elif isinstance(x, px.Polynomial | px.RationalFunction):
        yield from _element_variants(x)
        yield "+ 1", x + 1
    else:
        raise NotImplementedError(f"how is a {type(x).__name__} forged?")


def _tuple_variants(x):
    yield from (("reversed", x[::-1]), ("shorter", x[:-1]), ("longer", x + x[-1:]), ("with 0", (0, *x)))
    for k in sorted({0, len(x) - 1}) if x else ():
        for how, other in variants(x[k]):
            yield f"[{k}] {how}", (*x[:k], other, *x[k + 1 :])


def _variable(x):
    return x._scalar_like(x._ring.poly([0, 1]))


def _in_another_ring(x):
    ring = px.Polynomial(1, modulus=101)._ring
    if x.parameters:
        return x._mapped(lambda p: ring.poly([1] * (p.degree() + 1)), ring)
    return x._mapped(lambda p: ring.poly([int(c) if x.modulus else c for c in p.coeffs()]), ring)


def _element_variants(x):
    yield from (("doubled", 2 * x), ("negated", -x), ("zero", 0 * x), ("times the variable", x * _variable(x)))
    yield "another variable", changed(x, variable="w")
    yield "another ring", _in_another_ring(x)
    for dt in TIMES:
        if dt is not x.dt:
            yield f"dt = {dt}", changed(x, dt=dt)


def _matrix_variants(M):
    m, n = M.shape
    yield from (("transposed", M.T), ("a row less", M[:-1]), ("a column less", M[:, :-1]))
    yield from (("a row more", px.vstack(M, 0 * M[:1])), ("rows reversed", M[::-1]), ("columns reversed", M[:, ::-1]))
    if isinstance(M, px.PolyMatrix):
        yield "rational", M / (_variable(M) + 1)
    else:
        yield "polynomial part", M.polynomial_part
    for i, j in {(0, 0), (m - 1, n - 1)} if m and n else ():
        rows = M.tolist()
        rows[i][j] += 1
        yield f"entry {i}, {j} + 1", with_time(type(M)(rows, variable=M.variable), M.dt)
    if m > 1:
        yield "rows added", px.vstack(M[:1] + M[1:2], M[1:])
    if n > 1:
        yield "columns added", px.hstack(M[:, :1] + M[:, 1:2], M[:, 1:])


def _plant_variants(plant):
    """An input is only ever changed into another plant that a caller could have given."""
    yield "dual", plant.T
    for name in "ABCD":
        M = getattr(plant, name)
        yield f"{name} doubled", changed(plant, **{name: 2 * M})
        yield f"{name} reversed", changed(plant, **{name: M[::-1, ::-1]})
    for dt in TIMES:
        if dt is not plant.dt:
            yield f"dt = {dt}", changed(plant, dt=dt)
