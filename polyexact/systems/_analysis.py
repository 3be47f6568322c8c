"""Everything that there is to say about one matrix or plant."""

from dataclasses import dataclass
from typing import Any

from polyexact.forms._predicates import is_row_reduced
from polyexact.forms._reduced import unreduced_conditions
from polyexact.rings._parametric import Condition
from polyexact.systems._fractions import transfer_matrix
from polyexact.systems._plants import (
    controllability_indices,
    observability_conditions,
    observability_indices,
    observer_pencil,
    prove_observability_indices,
)
from polyexact.systems._roots import Roots, zeros
from polyexact.systems._structure import Structure, plant_structure, structure
from polyexact.values._arguments import as_plant, as_value
from polyexact.values._polymatrix import PolyMatrix
from polyexact.values._proof import proving, require
from polyexact.values._statespace import StateSpace
from polyexact.values._substitution import Conditional


@dataclass(frozen=True)
class Analysis(Conditional):
    """The `structure` of a matrix or a plant. The other fields are None for a matrix.

    ``transfer`` is the structure of the plant's transfer matrix, with its transmission zeros and minimal poles.
    The decoupling zeros are the uncontrollable and the unobservable modes.
    """

    structure: Structure
    transfer: Structure | None = None
    controllability_indices: tuple[int, ...] | None = None
    observability_indices: tuple[int, ...] | None = None
    input_decoupling_zeros: Roots | None = None
    output_decoupling_zeros: Roots | None = None

    def _requirements(self, known: list[Condition]) -> list[Condition]:
        X = self.structure.source
        if self.transfer is None or not isinstance(X, StateSpace):
            known = self.structure._requirements(known)
            # A report says whether a matrix is reduced. One that is stays so, by its structure at infinity.
            for M in (X, X.T) if isinstance(X, PolyMatrix) else ():
                known = known if is_row_reduced(M) else unreduced_conditions(M, known)
            return known
        known = observability_conditions(self.controllability_indices or (), X.T, known)
        known = observability_conditions(self.observability_indices or (), X, known)
        if hidden := [roots for roots in (self.input_decoupling_zeros, self.output_decoupling_zeros) if roots]:
            for part in (*hidden, self.transfer):
                known = part._requirements(known)
        elif X.shape == (1, 1):
            # The indices keep a minimal plant minimal, so it shares its structure with its transfer matrix.
            return self.transfer._requirements(known)
        return self.structure._conditions_of_the_rest(known)

    def verify(self) -> bool:
        """Prove each part, or raise `VerificationError`."""
        with proving():
            self.structure.verify()
            if self.transfer is not None:
                plant = as_plant(self.structure.source)
                require(self.transfer.source == transfer_matrix(plant), "the transfer matrix is another's")
                self.transfer.verify()
                for system, indices, hidden in (
                    (plant.T, self.controllability_indices, self.input_decoupling_zeros),
                    (plant, self.observability_indices, self.output_decoupling_zeros),
                ):
                    prove_observability_indices(indices or (), system)
                    require(
                        hidden is not None and hidden.source == observer_pencil(system) and hidden.verify(),
                        "the decoupling zeros are another's",
                    )
        return True


def analyze(X: Any) -> Analysis:
    """The structure, and for a plant also its indices, its hidden modes and the structure of its transfer matrix.

    Parameters
    ----------
    X : PolyMatrix, RationalMatrix, StateSpace or matrix-like
        A matrix or a plant. Text, rows, an array or a matrix of another library will do.

    Returns
    -------
    Analysis
        ``structure`` is the `structure` of X. ``verify()`` proves the result. The other fields are None for a matrix:

        - ``transfer``: the structure of the plant's transfer matrix.
        - ``controllability_indices``, ``observability_indices``: as from the functions of these names.
        - ``input_decoupling_zeros``: the uncontrollable modes, as `Roots`.
        - ``output_decoupling_zeros``: the unobservable modes, as `Roots`.

    Examples
    --------
    >>> import polyexact as px
    >>> result = px.analyze("A = [-1 0; 0 2]; B = [1; 0]; C = [1 1]")
    >>> result.structure.mcmillan_degree, result.input_decoupling_zeros.polynomial
    (1, Polynomial('s - 2'))
    """
    plant = as_value(X)
    if not isinstance(plant, StateSpace):
        return Analysis(structure(plant))
    transfer = structure(transfer_matrix(plant))
    indices = controllability_indices(plant), observability_indices(plant)
    hidden = zeros(observer_pencil(plant.T)), zeros(observer_pencil(plant))
    return Analysis(plant_structure(plant, transfer), transfer, *indices, *hidden)
