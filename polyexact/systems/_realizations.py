"""The four canonical realizations, as in Kailath, "Linear Systems". Two are built here and two are their duals."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

from polyexact._options import check_choice
from polyexact.conditions._minors import coprime_conditions
from polyexact.forms._certificates import determinant_degree, prove_coprime, prove_rank
from polyexact.linalg._basis import popov_basis
from polyexact.linalg._solve import divide_left, divide_right, exactly, rank_profile
from polyexact.rings._parametric import Condition
from polyexact.rings._ring import Poly, Ring
from polyexact.systems._fractions import (
    MatrixFraction,
    least_left_denominator,
    left_numerator,
    markov_parameters,
    transfer_matrix,
)
from polyexact.systems._plants import characteristic_matrix, observed_denominator
from polyexact.values._arguments import AnyValue, as_plant, as_value
from polyexact.values._blocks import vstack
from polyexact.values._internal import (
    feedthrough_of,
    map_entries,
    over_ring,
    over_row_denominators,
    polys_of,
    ring_of,
    rows_of,
    time_of,
    with_rows,
)
from polyexact.values._polymatrix import PolyMatrix, RationalMatrix, diagonal_like, identity_like, zeros_like
from polyexact.values._proof import proving, require, require_fitting, require_plant, same_time
from polyexact.values._statespace import StateSpace, plant_of

Form = Literal["controller", "controllability", "observer", "observability"]
FORMS = ("controller", "controllability", "observer", "observability")


class Realization(StateSpace):
    """A plant in a canonical ``form`` that realizes ``source``. If that is improper, see ``polynomial_part``."""

    source: AnyValue
    form: Form
    minimal: bool
    _denominator: PolyMatrix  # of the right fraction behind the controller or controllability form
    _coprime: tuple[PolyMatrix, ...]  # with parameters: what must keep full column rank for it to be that denominator

    @classmethod
    def _of(
        cls,
        plant: StateSpace,
        source: AnyValue,
        form: Form,
        minimal: bool,
        D: PolyMatrix,
        coprime: Iterable[PolyMatrix],
    ) -> "Realization":
        result: Realization = cls.__new__(cls)
        result.source = source
        result.form = form
        result.minimal = minimal
        result._denominator = D
        result._coprime = tuple(coprime)
        result._store_like(plant)
        return result

    def _polys(self) -> Iterable[Poly]:
        return [
            *super()._polys(),
            *(p for value in (self.source, self._denominator, *self._coprime) for p in polys_of(value)),
        ]

    def _mapped(self, function: Callable[[Poly], Poly], ring: Ring) -> "Realization":
        source = over_ring(self.source, function, ring)
        D, *coprime = (over_ring(x, function, ring) for x in (self._denominator, *self._coprime))
        return Realization._of(super()._mapped(function, ring), source, self.form, self.minimal, D, coprime)

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        for matrix in self._coprime:
            known = coprime_conditions(matrix, known)
        return known

    def verify(self) -> bool:
        """Prove the form, the transfer matrix, the sampling time and, if it was asked for, the minimality.

        Which states a realization keeps that need not be minimal is not proven.
        """
        with proving():
            require_plant(self)
            require(same_time(self.dt, time_of(self.source)), "the sampling time is not that of the source")
            require(self.variable == self.source.variable, "the variable is not that of the source")
            require_fitting([self._denominator], [self.source, self.A])
            require(is_canonical(self, form=self.form), f"the plant is not in {self.form} form")
            G, D = transfer_matrix(self.source), self._denominator
            G.verify()
            plant, G = (self, G) if self.form.startswith("c") else (self.T, G.T)
            if not self.form.endswith("ability"):  # each chain has an input of its own
                prove_rank(plant.B, sum(degree >= 0 for degree in plant.B.row_degrees))
            require(determinant_degree(D) == self.order, "the order is not the degree of the denominator")
            # Horner's rule divides B D by sI - A. With no remainder, the transfer matrix times D is C X + D(s) D.
            BD, s = plant.B @ D, self._ring.poly([0, 1])
            X = term = zeros_like(D, *BD.shape)
            for k in reversed(range(BD.degree + 1)):
                X = map_entries(X, s.__mul__) + term
                term = plant.A @ term + BD.coefficient(k)
            N = plant.C @ X + feedthrough_of(plant) @ D
            require(term.is_zero and G @ D == N, "the transfer matrix is not the source")
            if self.minimal:
                prove_coprime(vstack(D, N), "the realization is not minimal")
        return True


def is_canonical(plant: Any, *, form: Form = "controller") -> bool:
    """Whether a plant has the pattern of zeros and ones of this form.

    Parameters
    ----------
    plant : StateSpace or plant-like
        Text or a tuple ``(A, B, C, D)`` will do.
    form : {"controller", "controllability", "observer", "observability"}, default "controller"
        The form to test for, as `realize` describes it.

    Returns
    -------
    bool
        True if A and B have the pattern, or for the observer and observability forms, A and C.

    Examples
    --------
    >>> import polyexact as px
    >>> plant = px.parse("A = [-3 -2; 1 0]; B = [1; 0]; C = [1 3]")
    >>> px.is_canonical(plant)
    True
    >>> px.is_canonical(plant, form="observer")
    False
    """
    check_choice("form", form, FORMS)
    plant = as_plant(plant) if form.startswith("c") else as_plant(plant).T
    A, B, units = plant.A, plant.B, rows_of(identity_like(plant, plant.order))
    if form.endswith("ability"):
        inputs, images = rows_of(B.T), rows_of(A.T)
        return all(unit in inputs or (i and images[i - 1] == unit) for i, unit in enumerate(units))
    heads = [i for i, row in enumerate(rows_of(B)) if any(row)]
    shifting = all(i in heads or (i and row == units[i - 1]) for i, row in enumerate(rows_of(A)))
    return shifting and len(rank_profile(B).rows) == len(heads)


def realize(G: Any, *, form: Form = "controller", minimal: bool = True) -> Realization:
    """A plant with the transfer matrix G.

    Parameters
    ----------
    G : RationalMatrix, matrix-like, LeftFraction, RightFraction or StateSpace
        A rational matrix, a fraction or a plant. Text, rows, an array or a matrix of another library will do.
    form : {"controller", "controllability", "observer", "observability"}, default "controller"
        ``"controller"`` has chains of integrators with the denominator in the first row of each.
        ``"controllability"`` has the vectors ``A^k b`` as its basis, and Markov parameters in C.
        ``"observer"`` and ``"observability"`` are their duals.
    minimal : bool, default True
        Whether to give the fewest states. If false, nothing is cancelled. The controller and controllability forms
        then keep the denominator of a right fraction, the controllable modes of a plant, or else the denominator of
        each column.

    Returns
    -------
    Realization
        A `StateSpace` with ``A``, ``B``, ``C``, ``D`` and ``order`` states. If G is improper, ``polynomial_part``
        holds its terms of degree 1 and more. ``verify()`` proves the result.

    Examples
    --------
    >>> import polyexact as px
    >>> G = px.parse("(s + 3)/(s^2 + 3s + 2) + s")
    >>> plant = px.realize(G)
    >>> print(plant)
    A = [-3, -2;
          1,  0]
    B = [1;
         0]
    C = [1, 3]
    D = [0]
    polynomial_part = [s]
    >>> px.transfer_matrix(plant) == G
    True
    """
    check_choice("form", form, FORMS)
    given, source, dual = G, as_value(G), form.startswith("o")
    G = transfer_matrix(source.T if dual else source)
    coprime: Iterable[PolyMatrix]  # a generator, since only a system with parameters needs them
    if minimal:
        D = least_left_denominator(G.T).T
        coprime = (vstack(M, left_numerator(M.T, G.T).T) for M in [D])
    elif isinstance(given, MatrixFraction) and (given.side == "left") == dual:
        D = popov_basis(given._as_left(given.D)).T
        coprime = (exactly(divide_right(M, D.T)) for M in [given._as_left(given.D)])
    elif isinstance(source, StateSpace):
        D = observed_denominator(source if dual else source.T).T
        coprime = (
            vstack(D, exactly(divide_left(characteristic_matrix(P), P.B @ D))) for P in [source.T if dual else source]
        )
    else:
        numerators, denominators = over_row_denominators(G.T)
        D = diagonal_like(G, denominators)
        coprime = (with_rows(D, ([p] for p in (d, *row)), 1) for d, row in zip(denominators, rows_of(numerators)))
    A, B, C = (_controllability_form if form.endswith("ability") else _controller_form)(G, D)
    plant = plant_of(A, B, C, G.polynomial_part, ring_of(G), G.variable, time_of(source))
    plant = plant.T if dual else plant
    return Realization._of(plant, source, form, minimal, D, coprime if G.parameters else ())  # noqa: SLF001


def _coefficients(M: PolyMatrix, terms: Sequence[tuple[int, int]]) -> PolyMatrix:
    """The coefficient of ``s^k`` in column j, for each ``(j, k)``, side by side."""
    return with_rows(M, ([ring_of(M).poly([row[j][k]]) for j, k in terms] for row in rows_of(M)), len(terms))


def _controller_form(G: RationalMatrix, D: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix, PolyMatrix]:
    """The state holds the derivatives of ``D^-1 u`` below the column degrees, highest first."""
    degrees = D.column_degrees
    states = [(j, k) for j, degree in enumerate(degrees) for k in reversed(range(degree))]
    n, m = len(states), len(degrees)
    gain = exactly(divide_left(_coefficients(D, list(enumerate(degrees))), identity_like(D, m)))
    feedback, units, idle = -gain @ _coefficients(D, states), identity_like(D, n), zeros_like(D, 1, m)
    heads = [k == degrees[j] - 1 for j, k in states]
    A = with_rows(
        D, (rows_of(feedback)[j] if heads[i] else rows_of(units)[i - 1] for i, (j, _) in enumerate(states)), n
    )
    B = with_rows(D, (rows_of(gain)[j] if head else rows_of(idle)[0] for head, (j, _) in zip(heads, states)))
    return A, B, _coefficients(left_numerator(D.T, G.T).T - G.polynomial_part @ D, states)


def _controllability_form(G: RationalMatrix, D: PolyMatrix) -> tuple[PolyMatrix, PolyMatrix, PolyMatrix]:
    """The state is a polynomial input modulo the columns of D, on which A is multiplication by s."""
    degrees = D.column_degrees
    states = [(j, k) for j, degree in enumerate(degrees) for k in range(degree)]
    units = dict(zip(states, rows_of(identity_like(D, len(states)))))
    overflow = rows_of(-_coefficients(D.T, states))
    A = with_rows(D, (units.get((j, k + 1), overflow[j]) for j, k in states), len(states))
    B = with_rows(D, (units.get((j, 0), overflow[j]) for j in range(len(degrees))), len(states))
    markov = [rows_of(M.T) for M in markov_parameters(G, max(degrees, default=0))]
    return A.T, B.T, with_rows(D, (markov[k][j] for j, k in states), G.shape[0]).T
