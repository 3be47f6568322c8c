"""Plants in state space."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from polyexact.errors import InputError, ShapeError
from polyexact.rings._numbers import Floats, as_rational
from polyexact.rings._ring import Poly, Ring
from polyexact.syntax._expression import check_name
from polyexact.syntax._printing import PLAIN
from polyexact.values._domains import Names
from polyexact.values._element import Element, common_domain
from polyexact.values._matrix import convert_table, shape_text
from polyexact.values._polymatrix import PolyMatrix, block_diagonal, hstack, vstack, zeros_like
from polyexact.values._polynomial import Converter
from polyexact.values._response import response
from polyexact.values._time import common_time, period_text, sampling_time


class StateSpace(Element):
    """The immutable plant ``x' = A x + B u``, ``y = C x + D u``.

    Parameters
    ----------
    A, B, C, D
        Constant matrices, as anything that `PolyMatrix` takes. ``D`` is zero if it is None or 0.
        Or ``A`` alone is a whole plant: text, or a system of another library.
    dt
        None in continuous time; in discrete time the sampling period, or True.
    variable
        The variable of the transfer matrix: ``s``, or ``z`` in discrete time.
    parameters, modulus
        As for a `PolyMatrix`. The symbols of SymPy matrices are parameters.
    polynomial_part
        For an improper system, the terms of degree 1 and more that its transfer matrix adds to ``D``.

    ``G + H`` joins plants in parallel, ``G @ H`` in series, and ``G.T`` is the dual.

    >>> plant = StateSpace([[0, 1], [-2, -3]], [[0], [1]], [[1, 0]])
    >>> plant.order, (plant @ plant).order
    (2, 4)
    """

    A: PolyMatrix
    B: PolyMatrix
    C: PolyMatrix
    D: PolyMatrix
    polynomial_part: PolyMatrix

    def __init__(
        self,
        A: Any,
        B: Any = None,
        C: Any = None,
        D: Any = None,
        *,
        dt: Any = None,
        variable: str | None = None,
        floats: Floats = "decimal",
        polynomial_part: Any = None,
        parameters: Names = None,
        modulus: int | None = None,
    ) -> None:
        if B is None and C is None and D is None:
            plant = _whole(A, variable, floats, parameters, modulus)
            A, B, C, D = plant.A, plant.B, plant.C, plant.D
            variable = variable or (plant.variable if dt is None or not plant.is_proper else None)
            dt = plant.dt if dt is None else dt
            if polynomial_part is None and not plant.is_proper:
                polynomial_part = plant.polynomial_part
        if B is None or C is None:
            raise InputError("a plant needs A, B and C")
        dt = sampling_time(dt)
        extra = (
            None
            if polynomial_part is None
            else PolyMatrix(polynomial_part, variable=variable, floats=floats, parameters=parameters, modulus=modulus)
        )
        variable = check_name(variable or getattr(extra, "variable", "s" if dt is None else "z"))
        converter = Converter.of([A, B, C, D], variable, floats, parameters, modulus)
        ring = converter.ring

        def constant(name: str, source: Any) -> PolyMatrix:
            try:
                rows = source if as_rational(source, floats) is None else [[source]]
                matrix = PolyMatrix._from_table(convert_table(rows, converter), ring, variable)
            except InputError as error:
                raise type(error)(f"{name}: {error}") from None
            if matrix.degree > 0:
                raise InputError(
                    f"{name} of a plant must be constant; if {variable} is a parameter, "
                    "declare it with parameters= or --parameters"
                )
            return matrix

        a, b, c = constant("A", A), constant("B", B), constant("C", C)
        d = None if D is None else constant("D", D)
        n = a.shape[0]
        if a.shape[1] != n:
            raise ShapeError(f"A must be square, not {shape_text(a)}")
        # An empty list has no shape of its own.
        outputs, inputs = d.shape if d is not None and not n else (0, 0)
        b = zeros_like(a, n, inputs) if b.shape == (0, 0) else b
        c = zeros_like(a, outputs, n) if c.shape == (0, 0) else c
        if b.shape[0] != n or c.shape[1] != n:
            raise ShapeError(
                f"A is {n}x{n}, so B needs {n} rows and C {n} columns; B is {shape_text(b)} and C is {shape_text(c)}"
            )
        shape = (c.shape[0], b.shape[1])
        if d is None or (d.shape in ((0, 0), (1, 1)) and d.is_zero):
            d = zeros_like(a, *shape)
        if d.shape != shape:
            raise ShapeError(f"D must be {shape[0]}x{shape[1]} to fit B and C, not {shape_text(d)}")
        extra = zeros_like(a, *shape) if extra is None else extra
        if extra.shape != shape or not extra.coefficient(0).is_zero:
            raise InputError("the polynomial part must have the shape of D and no constant term")
        self.__dict__.update(A=a, B=b, C=c, D=d, polynomial_part=extra, dt=dt, _ring=ring, variable=variable)

    def _like(self, A: PolyMatrix, B: PolyMatrix, C: PolyMatrix, D: PolyMatrix, dt: Any) -> StateSpace:
        return plant_of(A, B, C, D, dt, self)

    @property
    def _feedthrough(self) -> PolyMatrix:
        whole: PolyMatrix = self.D + self.polynomial_part
        return whole

    @property
    def is_proper(self) -> bool:
        return self.polynomial_part.is_zero

    @property
    def proper_part(self) -> StateSpace:
        """The plant without its polynomial part."""
        return self._like(self.A, self.B, self.C, self.D, self.dt)

    def _require_proper(self, what: str) -> None:
        if not self.is_proper:
            raise InputError(f"{what} has no place for this system's polynomial part; take its proper_part")

    def _is_constant(self) -> bool:
        return False

    def _polys(self) -> Iterable[Poly]:
        return (p for matrix in self._matrices.values() for p in matrix._polys())

    def _mapped(self, function: Callable[[Poly], Poly], ring: Ring) -> StateSpace:
        A, B, C, D = (M._mapped(function, ring) for M in (self.A, self.B, self.C, self._feedthrough))
        return plant_of(A, B, C, D, self.dt, D)

    def _scalar_like(self, p: Poly) -> Any:
        return self.D._scalar_like(p)

    @property
    def _matrices(self) -> dict[str, PolyMatrix]:
        extra = {} if self.is_proper else {"polynomial_part": self.polynomial_part}
        return {"A": self.A, "B": self.B, "C": self.C, "D": self.D} | extra

    @property
    def order(self) -> int:
        """The number of states."""
        return self.A.shape[0]

    @property
    def shape(self) -> tuple[int, int]:
        """Outputs and inputs."""
        return self.D.shape

    @property
    def T(self) -> StateSpace:
        return self._like(self.A.T, self.C.T, self.B.T, self._feedthrough.T, self.dt)

    def to_numpy(self) -> tuple[Any, ...]:
        """A, B, C and D as 2-D arrays of doubles."""
        self._require_proper("(A, B, C, D)")
        return tuple(matrix.to_numpy()[0] for matrix in self._matrices.values())

    def to_sympy(self) -> tuple[Any, ...]:
        """A, B, C and D as SymPy matrices."""
        self._require_proper("(A, B, C, D)")
        return tuple(matrix.to_sympy() for matrix in self._matrices.values())

    def to_control(self) -> Any:
        """As a system of python-control, in doubles, with the sampling time."""
        from polyexact.values._foreign import to_control

        return to_control(self)

    def to_scipy(self) -> Any:
        """As a system of ``scipy.signal``, in doubles, with the sampling time."""
        from polyexact.values._foreign import to_scipy

        return to_scipy(self)

    def __call__(self, x: Any) -> Any:
        """The transfer matrix at ``x``, as a matrix gives its value. Every eigenvalue of A counts as a pole."""
        return response(self, x)

    def _hides_variable(self) -> bool:
        usual = self.variable == ("s" if self.dt is None else "z")
        return not usual or self.polynomial_part._hides_variable()

    def _joint_time(self, other: StateSpace) -> Any:
        dt = common_time(self.dt, other.dt)
        common_domain(self, other)
        return dt

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, StateSpace):
            return NotImplemented
        dt, D = self._joint_time(other), self._feedthrough + other._feedthrough
        return self._like(block_diagonal(self.A, other.A), vstack(self.B, other.B), hstack(self.C, other.C), D, dt=dt)

    def __matmul__(self, other: Any) -> Any:
        if not isinstance(other, StateSpace):
            return NotImplemented
        for factor in (self, other):
            factor._require_proper("a series connection")
        dt, D = self._joint_time(other), self.D @ other.D
        A = vstack(hstack(self.A, self.B @ other.C), hstack(zeros_like(self, other.order, self.order), other.A))
        return self._like(A, vstack(self.B @ other.D, other.B), hstack(self.C, self.D @ other.C), D, dt=dt)

    def __mul__(self, gain: Any) -> Any:
        if as_rational(gain) is None:
            return NotImplemented
        return self._like(self.A, self.B, self.C * gain, self._feedthrough * gain, self.dt)

    __rmul__ = __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other if isinstance(other, StateSpace) else NotImplemented

    def _key(self) -> tuple[Any, ...]:
        return *self._matrices.values(), self.dt is True, self.dt

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, StateSpace) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        lines = [f"% {line}" for line in self._declarations()]
        lines += [f"{name} = {matrix._text(PLAIN, len(name) + 3)}" for name, matrix in self._matrices.items()]
        return "\n".join(lines + ([] if self.dt is None else [f"dt = {period_text(self.dt, PLAIN)}"]))

    def __repr__(self) -> str:
        options = self._keywords()
        options += "" if self.is_proper else f", polynomial_part={self.polynomial_part!r}"
        return f"StateSpace({self.A!r}, {self.B!r}, {self.C!r}, {self.D!r}{options})"


def _whole(source: Any, variable: str | None, floats: Floats, parameters: Names, modulus: int | None) -> StateSpace:
    from polyexact.values._foreign import from_foreign
    from polyexact.values._parse import parse

    if isinstance(source, str):
        source = parse(source, variable=variable, parameters=parameters, modulus=modulus)
    plant = source if isinstance(source, Element) else from_foreign(source, floats, variable)
    if not isinstance(plant, StateSpace):
        raise InputError("a plant needs A, B and C; realize(G) gives one for a transfer matrix")
    return plant


def plant_of(A: PolyMatrix, B: PolyMatrix, C: PolyMatrix, D: PolyMatrix, dt: Any, model: Element) -> StateSpace:
    """A plant from matrices that are known to fit. D may be polynomial."""
    plant, constant = object.__new__(StateSpace), D.coefficient(0)
    plant.__dict__.update(A=A, B=B, C=C, D=constant, polynomial_part=D - constant, dt=dt)
    plant.__dict__.update(_ring=model._ring, variable=model.variable)
    return plant
