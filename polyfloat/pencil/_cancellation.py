"""Which zeros of a transfer function in factors cancel poles.

Rounding splits a root of multiplicity k by about ``eps^(1/k)``. So a group of zeros and poles is judged by its two
polynomials, which rounding changes by about eps.
"""

import math
from typing import NamedTuple

import numpy as np

from polyfloat._arrays import Array
from polyfloat._decisions import Judge, Outcome, Settings, decide
from polyfloat._systems import Factored

_WIDEST_GROUP = 0.01  # relative to its distance from the origin


class _Group(NamedTuple):
    """The indices of zeros and poles that may be one point, and the size against which their distances count."""

    zeros: list[int]
    poles: list[int]
    scale: float


def _mean(roots: Array) -> complex:
    """The sums are exact, so that conjugate groups have conjugate means."""
    return complex(math.fsum(roots.real), math.fsum(roots.imag)) / len(roots)


def _defect(group: _Group, zeros: Array, poles: Array) -> float:
    """How far the two polynomials are from powers of one linear factor."""
    centre = _mean(poles[group.poles])
    polynomials = (np.poly((roots - centre) / group.scale) for roots in (zeros[group.zeros], poles[group.poles]))
    return max(float(np.abs(p[1:]).max()) for p in polynomials)


def _scale(G: Factored, zero: complex, pole: complex, settings: Settings) -> float:
    own = max(abs(zero), abs(pole))
    sizes = np.abs(np.concatenate([G.zeros, G.poles]))
    if not settings.balance:  # tolerances are then in the units of the data
        own = 2.0 ** int(math.log2(sizes.max() or 1))
    elif not settings.adaptive and not (zero and pole):  # the origin has no size, so the next root lends its own
        own = min(sizes[sizes > own], default=own)
    return own or 1.0


def _group_about(G: Factored, pair: _Group, zeros: list[int], poles: list[int], settings: Settings) -> _Group:
    """The largest group of these zeros and poles that is one point within the tolerance, or else the pair."""
    centre = G.poles[pair.poles[0]]
    neighbours = [(abs(G.zeros[i] - centre), "zeros", i) for i in zeros]
    neighbours += [(abs(G.poles[j] - centre), "poles", j) for j in poles]
    best, growing = pair, _Group([], [], pair.scale)
    for distance, kind, index in sorted(neighbours):
        if distance > _WIDEST_GROUP * abs(centre):
            break
        getattr(growing, kind).append(index)
        if growing.zeros and growing.poles and _defect(growing, G.zeros, G.poles) <= settings.threshold:
            best = _Group(list(growing.zeros), list(growing.poles), pair.scale)
    return best


def _groups(G: Factored, settings: Settings) -> list[_Group]:
    """Each zero with the pole nearest to it, the closest first, until either runs out."""
    zeros, poles = list(range(len(G.zeros))), list(range(len(G.poles)))
    distances = np.abs(G.zeros[:, None] - G.poles)
    groups = []
    while zeros and poles:
        row, column = divmod(int(distances[np.ix_(zeros, poles)].argmin()), len(poles))
        i, j = zeros[row], poles[column]
        pair = _Group([i], [j], _scale(G, G.zeros[i], G.poles[j], settings))
        groups.append(_group_about(G, pair, zeros, poles, settings))
        zeros = [k for k in zeros if k not in groups[-1].zeros]
        poles = [k for k in poles if k not in groups[-1].poles]
    return groups


def _without(G: Factored, groups: list[_Group]) -> Factored:
    """What is left of a group stands at its mean."""
    zeros = list(np.delete(G.zeros, [i for group in groups for i in group.zeros]))
    poles = list(np.delete(G.poles, [j for group in groups for j in group.poles]))
    for group in groups:
        excess = len(group.zeros) - len(group.poles)
        zeros += [_mean(G.zeros[group.zeros])] * excess
        poles += [_mean(G.poles[group.poles])] * -excess
    return Factored(np.array(zeros), np.array(poles), G.gain, G.variable, G.dt)


def cancelled(G: Factored, settings: Settings) -> Outcome[Factored]:
    if not G.gain:
        return Outcome(Factored([], [], 0, G.variable, G.dt), Judge(settings))
    groups = sorted(_groups(G, settings), key=lambda group: -_defect(group, G.zeros, G.poles))

    def run(judge: Judge) -> Factored:
        zeros, poles = judge.data(G.zeros, keep_zeros=True), judge.data(G.poles, keep_zeros=True)
        defects = np.array([_defect(group, zeros, poles) for group in groups])
        apart = judge.rank(defects, "the distance of a zero from a pole")
        return _without(G, groups[apart:])

    return decide(run, settings)
