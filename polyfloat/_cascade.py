"""A realization of a transfer function from its zeros and poles, as a cascade of sections of order 1 and 2.

The poles stand in A as they are. Multiplying the factors out would move those of a narrow filter by far.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from polyfloat._arrays import Array, added, product, trimmed
from polyfloat._decisions import ROUNDING


class Section(NamedTuple):
    """D is a coefficient array."""

    A: Array
    B: Array
    C: Array
    D: Array


def in_series(first: Section, second: Section) -> Section:
    """Both are proper, and ``first`` acts first."""
    A = np.block([[second.A, second.B @ first.C], [np.zeros((len(first.A), len(second.A))), first.A]])
    B = np.vstack([second.B @ first.D[0], first.B])
    C = np.hstack([second.C, second.D[0] @ first.C])
    return Section(A, B, C, second.D @ first.D)


def cascade(zeros: Array, poles: Array, gain: complex) -> Section:
    """It is real if the gain is, and the zeros and the poles are in conjugate pairs."""
    zeros, poles = paired(zeros), paired(poles)
    is_real = not np.imag(gain) and _is_symmetric(zeros) and _is_symmetric(poles)
    unused = _groups(zeros, is_real)
    sections = []
    for group in _groups(poles, is_real):
        section = _with_poles(group, is_real)
        fitting = [other for other in unused if len(other) <= len(group)]
        if fitting:
            # Zeros near its poles keep the gain of a section even, and pairs go first since fewer places fit them.
            nearest = min(fitting, key=lambda other: (-len(other), abs(other[0] - group[0])))
            unused.remove(nearest)
            section = _times_zeros(section, nearest, is_real)
        sections.append(section)
    identity = Section(np.zeros((0, 0)), np.zeros((0, 1)), np.zeros((1, 0)), np.ones((1, 1, 1)))
    whole = reduce(in_series, sections, identity)
    for group in unused:
        whole = _times_zeros(whole, group, is_real)
    return whole._replace(C=gain * whole.C, D=gain * whole.D)


def paired(roots: Array) -> Array:
    """In exact conjugate pairs, if rounding errors alone keep them from that."""
    slack = ROUNDING * np.abs(roots)
    upper, lower = roots[roots.imag > slack], list(roots[roots.imag < -slack])
    if len(upper) != len(lower):
        return roots
    for z in upper:
        distances = np.abs(np.conj(lower) - z)
        if distances.min() > ROUNDING * abs(z):
            return roots
        del lower[int(distances.argmin())]
    return np.concatenate([upper, upper.conj(), roots[np.abs(roots.imag) <= slack].real])


def _is_symmetric(roots: Array) -> bool:
    return np.array_equal(np.sort_complex(roots), np.sort_complex(roots.conj()))


def _groups(roots: Array, is_real: bool) -> list[list[complex]]:
    """The roots of each factor. Those of a real system go in twos, but for at most one, which is last."""
    values = [complex(z) for z in np.sort_complex(roots)]
    if not is_real:
        return [[z] for z in values]
    pairs = [[z, z.conjugate()] for z in values if z.imag > 0]
    on_axis = [z for z in values if not z.imag]
    return pairs + [on_axis[k : k + 2] for k in range(0, len(on_axis), 2)]


def _with_poles(group: list[complex], is_real: bool) -> Section:
    """One over the monic polynomial with these roots."""
    p, nothing = group[0], np.zeros((1, 1, 1))
    if len(group) == 1:
        return Section(np.array([[p.real if is_real else p]]), np.ones((1, 1)), np.ones((1, 1)), nothing)
    if p.imag:
        A, output = [[p.real, p.imag], [-p.imag, p.real]], 1 / p.imag
    else:
        A, output = [[p.real, 1.0], [0.0, group[1].real]], 1.0
    return Section(np.array(A), np.array([[0.0], [1.0]]), np.array([[output, 0.0]]), nothing)


def _times_zeros(section: Section, group: list[complex], is_real: bool) -> Section:
    """By ``(s - z) (sI - A)^-1 = I + (A - zI) (sI - A)^-1``."""
    A, B, C, D = section
    for z in group:
        D = added(product(D, np.array([[[-z]], [[1]]])), (C @ B)[None])
        C = C @ (A - z * np.eye(len(A)))
    D = trimmed(D)
    return Section(A, B, C.real, D.real) if is_real else Section(A, B, C, D)
