"""Algorithms 1 and 2 of Van Dooren, "Polynomial Matrix Factorizations via Pole-Zero Cancelation"."""

import cmath
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple, Unpack

import numpy as np

from polyfloat._arrays import Array, times
from polyfloat._decisions import Judge, Options, Outcome, Quality, Settings, check_choice, decide, first_reliable
from polyfloat._range import require_finite, within_range
from polyfloat._regions import Region, as_region
from polyfloat._response import Response, corners, typical_size
from polyfloat._systems import StateSpace, System, as_system, data_of, plant_like
from polyfloat._values import number_text
from polyfloat.errors import InputError
from polyfloat.factor._conformal import Conformal
from polyfloat.factor._placement import Realized, place
from polyfloat.factor._separation import Separated, Spectrum, left_null_pair, separate
from polyfloat.pencil._minimal_realization import minimal_systems, normalized_system_matrix
from polyfloat.pencil._structure import finite_zeros

Hand = Literal["left", "right"]
_CENTRES = (0.6180, -0.7549, 1.3247, -1.4656, 2.4142, -0.3247)  # none is a number that data is likely to hold


@dataclass(frozen=True)
class Dislocation(Quality):
    """``R == R1 R2`` on the left, ``R2 R1`` on the right; it unpacks as ``R1, R2``.

    R1 is regular, and its McMillan degree is the number of poles or zeros that were ``moved`` to the ``targets``.
    """

    R1: StateSpace
    R2: StateSpace
    moved: Array
    targets: Array
    side: str

    @property
    def degree(self) -> int:
        return len(self.moved)

    def __iter__(self) -> Iterator[StateSpace]:
        return iter((self.R1, self.R2))


class _Factors(NamedTuple):
    R1: StateSpace
    R2: StateSpace
    moved: list[complex]
    targets: list[complex]

    def product(self, z: complex) -> Array:
        value: Array = self.R1(z) @ self.R2(z)
        return value


Aim = Callable[[Separated], tuple[list[complex], list[complex]]]  # the targets in the plane of s, and as eigenvalues


def _plant(model: StateSpace, parts: Realized, D: Array) -> StateSpace:
    return plant_like(model, *parts, D[None])


def _algorithm_1(R: StateSpace, spectrum: Spectrum, aim: Aim, judge: Judge) -> _Factors:
    require_finite(4 * R.A * len(R.A), R.B, R.C, R.D)
    parted = separate(judge.data(R.A), spectrum, judge)
    targets, eigenvalues = aim(parted)
    if not targets:
        return _Factors(_plant(R, Realized(R.A[:0, :0], R.D[:, :0].T, R.C[:, :0]), np.eye(len(R.C))), R, [], [])
    R1, R2, _ = place(parted, R.B, R.C, R.D, eigenvalues, R.C[:0], judge)
    return _Factors(_plant(R, R1, np.eye(len(R.C))), _plant(R, R2, R.D), parted.moved, targets)


def _algorithm_2(R: StateSpace, spectrum: Spectrum, aim: Aim, judge: Judge) -> _Factors:
    require_finite(4 * R.A * len(R.A), R.B, R.C, R.D)
    scaled, (p, n) = normalized_system_matrix(R), R.C.shape
    unit, P = 2.0**scaled.variable, judge.data(scaled.P)
    parted, W = left_null_pair(P[1], -P[0], spectrum._replace(place=lambda z: spectrum.place(z * unit)), judge)
    # Now X A + G C = F X and X B + G D = 0, which is (33). Step 4 places the eigenvalues of F - G H, by duality.
    W = W * 2.0**scaled.rows
    X, G, count = W[:, :n], W[:, n:], len(W)
    targets, eigenvalues = aim(parted)
    nothing = np.zeros((count, 0))
    dual, _, HX = place(parted._replace(T=parted.T * unit), nothing, G.T, np.zeros((p, 0)), eigenvalues, X.T, judge)
    R1 = Realized((dual.A - times(dual.B, dual.C)).T, dual.C.T, -dual.B.T)
    return _Factors(_plant(R, R1, np.eye(p)), _plant(R, Realized(R.A, R.B, R.C - HX.T), R.D), parted.moved, targets)


def _checked_targets(targets: Sequence[complex] | None, region: Region) -> list[complex] | None:
    if targets is None:
        return None
    try:
        points = [complex(z) for z in np.atleast_1d(np.asarray(targets, dtype=complex))]
    except (TypeError, ValueError):
        raise InputError(f"targets must be a list of numbers, not {targets!r}") from None
    for z in points:
        if cmath.isnan(z) or z not in region:
            raise InputError(f"the target {number_text(z, 6)} does not lie in the region")
    return points


def _factors(
    R: StateSpace, region: Region, given: list[complex] | None, what: str, poles: Array, settings: Settings
) -> Outcome[_Factors]:
    scale = typical_size(poles)
    algorithm = _algorithm_1 if what == "pole" else _algorithm_2

    def run(mapping: Conformal | None, judge: Judge) -> _Factors:
        def aim(parted: Separated) -> tuple[list[complex], list[complex]]:
            targets = region._targets(parted.moved, scale, parted.kept) if given is None else given
            if len(targets) != len(parted.moved):
                listed = ", ".join(number_text(z, 6) for z in parted.moved[:8]) or "none"
                raise InputError(
                    f"{len(targets)} targets were given for {len(parted.moved)} {what}s outside the region ({listed})"
                )
            return targets, targets if mapping is None else list(map(mapping.image, targets))

        if mapping is None:
            least = 1e-3 * (scale if what == "pole" else 1)  # zeros come from a pencil that is scaled to 1
            return algorithm(R, Spectrum(region, complex, what, least_scale=least), aim, judge)
        found = algorithm(
            mapping.proper(plant_like(R, *(judge.data(M, keep_zeros=True) for M in data_of(R))), judge),
            Spectrum(region, mapping.preimage, what, True),
            aim,
            judge,
        )
        return found._replace(R1=mapping.original(found.R1, judge), R2=mapping.original(found.R2, judge))

    aims = given if given is not None else region._targets([0j], scale, list(poles)) if region._mirror is None else []
    if R.is_proper and all(map(cmath.isfinite, aims)) and (what == "pole" or region.infinity):
        return decide(partial(run, None), settings)
    centres = sorted(_CENTRES, key=lambda c: -np.abs(np.append(poles, 9 * scale) - c * scale).min() / (1 + abs(c)))
    return first_reliable(decide(partial(run, Conformal(c * scale, scale)), settings) for c in centres[:3])


def _dislocate(source: Any, region: Any, targets: Any, side: str, what: str, options: Options) -> Dislocation:
    check_choice("side", side, ("left", "right"))
    region, given = as_region(region), as_system(source)
    system: System = given if side == "left" else given.T
    aims, settings = _checked_targets(targets, region), Settings.of(options, *data_of(system))

    def attempts() -> Iterator[Outcome[_Factors]]:
        poles = corners(system)
        response = Response(system, poles if settings.adaptive else corners(system, settings), settings)
        for R, judge, _ in minimal_systems(system, settings):
            found, steps, _ = _factors(R, region, aims, what, poles, judge.derived())
            judge.include(steps)
            response.check_function(found.product, judge)
            yield Outcome(found, judge)

    with within_range(system):
        (R1, R2, moved, placed), judge, _ = first_reliable(attempts())
    if what == "zero" and not isinstance(system, StateSpace) and not judge.doubts:
        # A realization can scatter zeros across the boundary that the coefficients give sharply.
        with within_range(system):
            zeros, steps, _ = finite_zeros(system, options)
        counts = sum(z not in region for z in zeros), sum(map(cmath.isfinite, moved))
        if not steps.doubts and counts[0] != counts[1]:
            judge.doubt("the coefficients give {} finite zeros outside the region, but {} were moved".format(*counts))
    if side == "right":
        R1, R2 = R1.T, R2.T
    verdict = judge.verdict(*data_of(R1), *data_of(R2))
    return Dislocation(R1, R2, np.array(moved, complex), np.array(placed, complex), side, **verdict)


def dislocate_poles(
    R: Any,
    region: Region | Callable[[complex], bool],
    *,
    targets: Sequence[complex] | None = None,
    side: Hand = "left",
    **options: Unpack[Options],
) -> Dislocation:
    """``R = R1 R2``, where the poles of R2 and of the inverse of R1 lie in the region (Algorithm 1).

    This is Van Dooren's method. The poles outside the region go into R1, which is square and invertible and has the
    least degree that allows this. With ``half_plane()`` it splits a plant into an unstable R1 and a stable R2. R need
    not be minimal, proper or square; modes that cancel are removed first.

    Parameters
    ----------
    R : system
        A polynomial or rational matrix, a plant, a tuple (A, B, C, D), or a system of python-control, SciPy or SymPy.
    region : Region or callable
        A region such as ``half_plane()`` or ``disc()``, or a function from a complex point to True or False.
        If it does not hold infinity, the poles at infinity are moved too.
    targets : sequence of complex, optional
        Where the poles outside the region go: one point of the region for each. By default each goes to its mirror
        image in the boundary of a half plane or disc, or else to a point of the region nearby.
        Mirror images in the imaginary axis make R1 all-pass.
    side : {"left", "right"}, default "left"
        The side on which R1 stands. ``"right"`` gives ``R = R2 R1``.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Dislocation
        ``R1`` and ``R2`` are the factors, each a `StateSpace`; the result unpacks as ``R1, R2``. ``moved`` holds the
        poles that were moved, ``targets`` where they went, and ``degree`` their number. ``side`` is as given.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Raises
    ------
    InputError
        If a target lies outside the region, or the number of targets is not that of the poles to move.

    Warns
    -----
    AccuracyWarning
        If the result may be wrong, for example because a pole lies on the boundary. In that case shift the boundary.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> R = pf.StateSpace([[2, 0], [0, -1]], [[1], [1]], [[1, 1]], [[0]])  # 1 / (s - 2) + 1 / (s + 1)
    >>> R1, R2 = pf.dislocate_poles(R, pf.half_plane("left"))
    >>> pf.poles(R1).real.round(9).tolist(), pf.poles(R2).real.round(9).tolist()
    ([2.0], [-2.0, -1.0])
    >>> np.allclose(R1(1j) @ R2(1j), R(1j))
    True
    >>> result = pf.dislocate_poles(R, pf.half_plane("left"), targets=[-5])
    >>> pf.poles(result.R2).real.round(9).tolist()
    [-5.0, -1.0]
    """
    return _dislocate(R, region, targets, side, "pole", options)


def dislocate_zeros(
    R: Any,
    region: Region | Callable[[complex], bool],
    *,
    targets: Sequence[complex] | None = None,
    side: Hand = "left",
    **options: Unpack[Options],
) -> Dislocation:
    """``R = R1 R2``, where the zeros of R2 and of the inverse of R1 lie in the region (Algorithm 2).

    This is Van Dooren's method. The zeros outside the region go into R1, which is square and invertible and has the
    least degree that allows this. With ``half_plane()``, R2 has no zeros in the right half plane. R may be singular,
    improper or not square; modes that cancel are removed first.

    Parameters
    ----------
    R : system
        A polynomial or rational matrix, a plant, a tuple (A, B, C, D), or a system of python-control, SciPy or SymPy.
    region : Region or callable
        A region such as ``half_plane()`` or ``disc()``, or a function from a complex point to True or False.
        If it does not hold infinity, the zeros at infinity are moved too.
    targets : sequence of complex, optional
        Where the zeros outside the region go: one point of the region for each. By default each goes to its mirror
        image in the boundary of a half plane or disc, or else to a point of the region nearby.
    side : {"left", "right"}, default "left"
        The side on which R1 stands. ``"right"`` gives ``R = R2 R1``.
    rtol, atol : float, optional
        A singular value counts as zero up to `rtol` times its scale, plus `atol` in the units of the data. If neither
        is given, the threshold starts at 1e-13 and rises to meet the rounding error that is measured.
    balance : bool, optional
        Whether to scale the data first. Default True, unless `atol` is positive. Use False if small entries are noise.

    Returns
    -------
    Dislocation
        ``R1`` and ``R2`` are the factors, each a `StateSpace`; the result unpacks as ``R1, R2``. ``moved`` holds the
        zeros that were moved, ``targets`` where they went, and ``degree`` their number. ``side`` is as given.
        Its ``reliable``, ``doubts``, ``residual`` and ``gap`` say how far to trust it; see `Quality`.

    Raises
    ------
    InputError
        If a target lies outside the region, or the number of targets is not that of the zeros to move.

    Warns
    -----
    AccuracyWarning
        If the result may be wrong, for example because a zero lies on the boundary. In that case shift the boundary.

    Examples
    --------
    >>> import polyfloat as pf
    >>> import numpy as np
    >>> R = pf.StateSpace([[-1]], [[1]], [[-4]], [[1]])  # (s - 3) / (s + 1)
    >>> R1, R2 = pf.dislocate_zeros(R, pf.half_plane("left"))
    >>> pf.zeros(R1).real.round(9).tolist(), pf.zeros(R2).real.round(9).tolist()
    ([3.0], [-3.0])
    >>> np.allclose(R1(1j) @ R2(1j), R(1j))
    True
    """
    return _dislocate(R, region, targets, side, "zero", options)
