"""Routines as campaigns call them: those of other libraries, and the list of polyfloat's."""

import numpy as np
from scipy import linalg

import polyexact as px

TOLERANCE = 1e-10  # for SLICOT, in place of its default near the rounding unit


def _companion_pencil(P):
    P = np.concatenate([P, 0 * P]) if len(P) == 1 else P
    size, n = (len(P) - 1) * P.shape[1], P.shape[1]
    A, E = np.eye(size, k=-n), np.eye(size)
    A[:n], E[:n, :n] = -np.hstack(P[-2::-1]), P[-1]
    return A, E


def qz_zeros(P):
    """The eigenvalues of the companion pencil of a square matrix that SciPy's QZ does not make exactly infinite."""
    with np.errstate(all="ignore"):
        values = linalg.eigvals(*_companion_pencil(P))
    return values[np.isfinite(values)]


def qz_finite_zeros(P):
    """As many of the least as the exact determinant has zeros. QZ does not claim to tell the others from infinity."""
    values, count = qz_zeros(P), px.det(px.PolyMatrix.from_coefficients(P, floats="binary")).degree
    return values[np.argsort(np.abs(values))[:count]]


def control_zeros(A, B, C, D):
    import control

    return control.ss(A, B, C, D).zeros()


def slycot_zeros_tolerant(A, B, C, D):
    """The routine behind python-control's `zeros`, which has no argument for the tolerance."""
    from slycot import ab08nd

    count, *_, left, right = ab08nd(len(A), B.shape[1], len(C), A, B, C, D, tol=TOLERANCE)
    return linalg.eigvals(left[:count, :count], right[:count, :count]) if count else []


def control_order(A, B, C, D, tolerance=0.0):
    import control

    return control.ss(A, B, C, D).minreal(tolerance).nstates


def control_order_tolerant(A, B, C, D):
    return control_order(A, B, C, D, TOLERANCE)


# Target, task, and whether it takes plants.
POLYFLOAT = [
    ("polyfloat:rank", "rank", False),
    ("polyfloat:det", "determinant", False),
    ("polyfloat:zeros", "zeros", False),
    ("polyfloat:right_kernel", "kernel", False),
    ("polyfloat:triangularize", "triangular", False),
    ("polyfloat:hermite", "hermite", False),
    ("polyfloat:column_reduce", "column-reduction", False),
    ("polyfloat:gcrd", "divisor", False),
    ("polyfloat:structure", "structure", False),
    ("polyfloat:zeros", "zeros", True),
    ("polyfloat:poles", "poles", True),
    ("polyfloat:structure", "structure", True),
    ("polyfloat:right_fraction", "fraction", True),
    ("polyfloat:realize", "minimal-order", True),
]
