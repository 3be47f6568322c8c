"""The map ``s = centre + scale / mu`` of Van Dooren's section 1. It makes every system proper, with infinity at 0."""

import cmath
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from polyfloat._arrays import Array, least_squares, norm, shifted, svd
from polyfloat._decisions import Judge
from polyfloat._regions import INFINITY
from polyfloat._systems import StateSpace, plant_like
from polyfloat.pencil._minimal_realization import minimal_plant


def split_nilpotent(A: Array, judge: Judge, scale: float) -> tuple[Array, Array, list[int]]:
    """Unitary Z and ``T = Z^H A Z``, which starts with zero diagonal blocks of these sizes and is then nonsingular."""
    T, Z, k = A.copy(), np.eye(len(A), dtype=A.dtype), 0
    sizes: list[int] = []
    while k < len(A):
        _, values, V = svd(T[k:, k:])
        least = len(values) - sizes[-1] if sizes else 0
        if not (
            size := len(values)
            - judge.rank(values, "the multiplicity of infinity", scale=scale, least=least, unique=False)
        ):
            break
        V = V[:, ::-1]
        T[:, k:], Z[:, k:] = T[:, k:] @ V, Z[:, k:] @ V
        T[k:] = V.conj().T @ T[k:]
        T[k:, k : k + size] = 0
        sizes.append(size)
        k += size
    return T, Z, sizes


def _reciprocal(A: Array, B: Array, C: Array) -> tuple[Array, Array, Array, Array]:
    """``C (1/x - A)^-1 B`` as a plant in x."""
    M = least_squares(A, np.eye(len(A)))
    return M, M @ B, -C @ M, -C @ M @ B


@dataclass(frozen=True)
class Conformal:
    centre: float
    scale: float

    def image(self, s: complex) -> complex:
        return self.scale / (s - self.centre) if cmath.isfinite(s) else 0j

    def preimage(self, mu: complex) -> complex:
        return self.centre + self.scale / mu if mu else INFINITY

    def proper(self, plant: StateSpace, judge: Judge) -> StateSpace:
        """The plant in mu; minimal, if it is."""
        A, B, C, D = _reciprocal(
            (plant.A - self.centre * np.eye(plant.order)) / self.scale, plant.B / self.scale, plant.C
        )
        P = shifted(plant._feedthrough, self.centre)
        P = P * self.scale ** np.arange(len(P))[:, None, None]
        (p, m), size = plant.shape, (len(P) - 1) * plant.shape[1]
        chain = plant_like(plant, np.eye(size, k=-m), np.eye(size, m), P[1:].transpose(1, 0, 2).reshape(p, size), P[:1])
        chain = minimal_plant(chain, judge)
        # The two parts share the inputs and the outputs, so each gets a B and a C of like size.
        parts = [
            (b * t, c / t) for b, c in ((B, C), (chain.B, chain.C)) for t in [np.sqrt((norm(c) or 1) / (norm(b) or 1))]
        ]
        B, C = np.vstack([b for b, _ in parts]), np.hstack([c for _, c in parts])
        return plant_like(plant, linalg.block_diag(A, chain.A), B, C, (D + P[0])[None])

    def original(self, plant: StateSpace, judge: Judge) -> StateSpace:
        """The plant in s, where the poles at 0 become the polynomial part."""
        T, Z, sizes = split_nilpotent(judge.data(plant.A), judge, max(norm(plant.A), 1.0))
        k, B, C = sum(sizes), Z.conj().T @ plant.B, plant.C @ Z
        N, M = T[:k, :k], T[k:, k:]
        X = linalg.solve_sylvester(N, -M, -T[:k, k:]) if 0 < k < len(T) else T[:k, k:]
        A, B2, C2, D = _reciprocal(M, B[k:], C[:, k:] + C[:, :k] @ X)
        B1 = B[:k] - X @ B[k:]
        powers = [C[:, :k] @ np.linalg.matrix_power(N, j) @ B1 for j in range(len(sizes))]
        P = np.array([plant.D + D, *powers])
        P = P[: judge.length(P, "the degree of a polynomial part", scale=norm(C) * norm(B) + norm(P), least=1)]
        P = shifted(P / self.scale ** np.arange(len(P))[:, None, None], -self.centre)
        return plant_like(plant, self.centre * np.eye(len(A)) + self.scale * A, self.scale * B2, C2, P)
