"""The normal rank from values at points. A rank that stands clear in any scaling is real, so the largest wins."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from polyfloat._arrays import EPS, Array, evaluated
from polyfloat._balancing import Balanced, balanced, balanced_at, centred
from polyfloat._decisions import Judge, Outcome, Settings, decide
from polyfloat._grading import span, without_strays
from polyfloat._patterns import matched_minor
from polyfloat._probes import Prober

# Away from the axes and from each other, where real data has its zeros.
_POINTS = np.array([1, 1, 1, 1 / 6, 6]) * np.exp(1j * np.array([0.83, 1.91, 2.57, 1.19, 2.21]))
_CLEAR = 1e-7
_FAST = -4  # log2 of the distance of the zeros from 1
_MOST_SCALES = 8
_APART = 14  # binary digits between the scales, whose cube fills a double
_SHORT = 40  # binary digits of a number that was not rounded
_LARGE = 25  # rows, from which one inverse is far faster than the singular values


def _by_singular_values(P: Array, judge: Judge) -> int:
    """Each singular value counts at the point where it is largest, relative to the terms that make up the value."""
    X, largest = judge.data(P), np.zeros(min(P.shape[1:]))
    for z in _POINTS if len(P) > 1 else np.ones(1):
        M, x = (X, z) if abs(z) < 1.5 else (X[::-1], 1 / z)
        value, sizes = evaluated(M, x), evaluated(np.abs(M), abs(x))
        for axis in (0, 1) if judge.settings.balance else ():
            scale = np.linalg.norm(sizes, axis=axis, keepdims=True)
            scale[scale == 0] = 1
            value, sizes = value / scale, sizes / scale
        largest = np.maximum(largest, np.linalg.svd(value, compute_uv=False))
        if judge.settings.adaptive and largest[-1] > 1e-3:
            break
    return judge.rank(largest, "the normal rank")


def _by_determinant(minor: Array, settings: Settings) -> Outcome[int] | None:
    """Full rank, if the determinant has digits of its own. That holds in every scaling or in none."""
    size, judge = minor.shape[1], Judge(settings)
    with np.errstate(all="ignore"):
        probe = Prober(minor, size)
        for z in (_POINTS[0].real, *_POINTS[3:], *(2.0 ** np.clip(probe.span[:2], -1000, 1000) * _POINTS[1])):
            clearness = size * EPS / probe(complex(z)).noise
            if clearness > _CLEAR:
                judge.rank(np.array([clearness]), "the normal rank")
                return Outcome(size, judge)
    return None


def rank_by_values(P: Array, settings: Settings) -> Outcome[int]:
    """Of a balanced matrix. Unless the caller has set a tolerance, a rank that is not full gets further chances."""
    if not P.size:
        return Outcome(0, Judge(settings))
    full = min(P.shape[1:])
    is_large = settings.is_strict and P.shape[1] == P.shape[2] >= _LARGE
    if is_large and (found := _by_determinant(P, settings)):
        return found
    best = decide(partial(_by_singular_values, P), settings)
    if not settings.is_strict or (best.value == full and not best.judge.doubts):
        return best
    minor = matched_minor(P)
    if minor.shape[1] == best.value and not best.judge.doubts:
        return best
    if found := _by_determinant(minor, settings):
        return found
    low, high, _ = span(P)
    for variable in set(np.linspace(low, high, min((high - low) // 5, _MOST_SCALES)).round().astype(int).tolist()):
        other = decide(partial(_by_singular_values, balanced_at(P, variable).P), settings)
        if other.value > best.value or (other.value == best.value and not other.judge.doubts):
            best = other
    return best


@dataclass(frozen=True)
class Ranked:
    """A matrix, balanced, with its rank. If it has strays, ``cleaned`` is the same without them."""

    P: Array
    scaled: Balanced
    rank: int
    judge: Judge
    cleaned: "Ranked | None" = None
    centred: Balanced | None = None  # if its zeros crowd around 1

    @property
    def is_sampled_fast(self) -> bool:
        """Then real couplings are as small as powers of the step, and no threshold tells them from rounding."""
        return self.centred is not None and self.centred.variable <= _FAST

    @cached_property
    def probe(self) -> Prober:
        return Prober(self.scaled.P, self.rank)

    @property
    def is_regular(self) -> bool:
        return self.P.shape[1:] == (self.rank, self.rank) and self.rank > 0

    def for_structure(self) -> "Ranked":
        """A reduction would see some strays and miss others, and so fit no matrix at all. It gets none of them."""
        if self.cleaned is None:
            return self
        if self.cleaned.rank < self.rank:
            self.cleaned.judge.doubt(
                f"the rank is {self.rank}, but {self.cleaned.rank} without the coefficients that are below the "
                "rounding of the others; if they are noise, give balance=False"
            )
        return self.cleaned


def _doubt_cancellation(ranked: Ranked) -> None:
    """Zeros of scales far apart can make a determinant cancel to rounding at every point, if the data was rounded."""
    P, settings = ranked.scaled.P, ranked.judge.settings
    if not settings.is_strict or ranked.rank == min(P.shape[1:]):
        return
    is_rounded = any((np.ldexp(np.frexp(part)[0], _SHORT) % 1).any() for part in (P.real, P.imag))
    low, high, _ = span(P)
    if high - low >= _APART and is_rounded and ranked.rank < matched_minor(P).shape[1]:
        ranked.judge.doubt("the rank rests on cancellation between coefficients whose scales are far apart")


def normal_rank(P: Array, settings: Settings) -> Ranked:
    scaled = balanced(P, settings.balance)
    rank, judge, _ = rank_by_values(scaled.P, settings)
    # A shift moves the zeros and leaves the rest of the structure. A stated tolerance would not survive it.
    shifted = centred(P) if settings.is_strict else None
    ranked = Ranked(P, scaled, rank, judge, centred=shifted)
    if shifted is not None and rank < min(P.shape[1:]) and (other := rank_by_values(shifted.P, settings)).value > rank:
        ranked = replace(ranked, rank=other.value, judge=other.judge)
    if not settings.balance or ranked.is_sampled_fast or (rest := without_strays(P)) is P:
        _doubt_cancellation(ranked)
        return ranked
    cleaned = normal_rank(rest, settings)
    if cleaned.rank >= ranked.rank:
        ranked = replace(ranked, rank=cleaned.rank, judge=cleaned.judge)
    return replace(ranked, cleaned=cleaned)
