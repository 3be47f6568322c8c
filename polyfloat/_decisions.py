"""The one place where a rank is decided, and where a result earns or loses its trust.

No threshold alone tells a small number from amplified rounding error. So a computation with a close decision is
repeated on data shaken by a few units in the last place. A value that survives the shaking is real. One that does
not is rounding error, and the computation is redone with that value as zero. Whatever is left unclear is a doubt.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Generic, NamedTuple, TypedDict, TypeVar

import numpy as np

from polyfloat._arrays import EPS, Array, norm, ratio
from polyfloat._display import Displayed
from polyfloat.errors import AccuracyWarning, InputError

T = TypeVar("T")

DEFAULT_RTOL = 1e-13
LARGEST_RESIDUAL = 1e-9
_SHAKE = 8 * EPS
_CLEAR = 1e-7  # a self-checking computation whose kept values all pass this is not repeated
_SURVIVES, _VANISHES = 1e-3, 0.2  # how far the shaking may move a real value, and must move rounding error
ROUNDING = 100 * EPS  # up to here an error may be the same in every run
_LEAST_GAP, WIDE_GAP = 1e3, 1e9
_LEAST_STATED_GAP = 10.0  # data of few digits has no room for more
_MOST_CORRECTIONS = 8


class Options(TypedDict, total=False):
    """What every function that decides a rank takes.

    A singular value is zero up to ``rtol`` of its scale plus ``atol``. If neither is given, the threshold starts at
    1e-13 and rises to meet the rounding error that is measured. ``balance=False`` turns the scaling off, for data whose
    small entries are noise. It is the default with ``atol``, which is in the units of the data as given.
    """

    rtol: float | None
    atol: float | None
    balance: bool | None


@dataclass(frozen=True)
class Settings:
    threshold: float = DEFAULT_RTOL
    adaptive: bool = True
    balance: bool = True
    noise: float = 0.0  # for data that we computed: its error, which is relative to its norm and not to each entry

    @staticmethod
    def of(options: Options, *data: Array) -> "Settings":
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
        rtol, atol, balance = options.get("rtol"), options.get("atol"), options.get("balance")
        balance = not atol if balance is None else balance
        for name, value in (("rtol", rtol), ("atol", atol)):
            if value is not None and not (isinstance(value, Real) and 0 <= value < math.inf):
                raise InputError(f"{name} must be a finite number that is not negative, not {value!r}")
        if rtol is None and atol is None:
            return Settings(balance=balance)
        largest = max(float(np.abs(X).max(initial=0)) for X in data) or 1.0
        size = 2.0 ** int(math.log2(largest))  # what data that is not balanced is divided by
        return Settings((DEFAULT_RTOL if rtol is None else rtol) + (atol or 0.0) / size, False, balance)

    @property
    def is_strict(self) -> bool:
        """Whether each coefficient counts to its own rounding. A stated tolerance, like noise, holds for a norm."""
        return self.adaptive and self.balance

    @property
    def largest_residual(self) -> float:
        return max(LARGEST_RESIDUAL, 100 * self.threshold)


def check_choice(option: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{option} must be one of {', '.join(map(repr, choices))}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Quality(Displayed):
    """How far a result can be trusted.

    ``residual`` is the relative backward error. ``gap`` is the smallest value that counted as nonzero over the largest
    that counted as zero (at least the unit roundoff). ``doubts`` are the reasons why it is not ``reliable``.
    """

    residual: float = 0.0
    gap: float = math.inf
    doubts: tuple[str, ...] = field(default=())

    @property
    def reliable(self) -> bool:
        return not self.doubts


class Decision(NamedTuple):
    what: str
    values: Array  # descending, relative to their scale
    rank: int
    least: int
    most: int
    unique: bool
    chained: bool


class Judge:
    """Makes and records the decisions of one run."""

    def __init__(self, settings: Settings, forced: Sequence[int] = (), *, shaking: int = 0) -> None:
        self.settings, self._forced = settings, forced
        self._random = np.random.default_rng(shaking) if shaking else None
        self.decisions: list[Decision] = []
        self.doubts: list[str] = []
        self.contested = False  # whether its one doubt is about a value that may well be real
        self.has_faint_value = False  # whether its one doubt is about a value that is real, but has few digits
        self.residual, self._gap = 0.0, math.inf

    def data(self, X: Array, *, keep_zeros: bool = False) -> Array:
        """Every input of a run passes through here."""
        if self._random is None:
            return X
        sizes = _SHAKE * np.abs(X) + self.settings.noise * np.abs(X).max(initial=0)
        shaken: Array = X + np.where(X == 0, sizes * (not keep_zeros), sizes) * self._random.standard_normal(X.shape)
        return shaken

    def derived(self) -> Settings:
        """The settings for a step that takes this one's result as its data. Balancing would magnify its errors."""
        return replace(self.settings, balance=False, noise=max(2 * EPS, min(self.residual, LARGEST_RESIDUAL)))

    def rank(
        self,
        values: Array,
        what: str,
        *,
        scale: float = 1.0,
        least: int = 0,
        most: int | None = None,
        unique: bool = True,
        chained: bool = False,
    ) -> int:
        """How many of these descending values are nonzero, given that theory allows ``least`` to ``most``.

        Values that depend on a choice of basis are not ``unique``, and the large ones may move freely.
        The steps of a staircase are ``chained``: each works on what the one before has left.
        """
        values = values / (scale or 1.0)
        most = len(values) if most is None else min(most, len(values))
        index, least = len(self.decisions), min(max(least, 0), most)
        found = self._forced[index] if index < len(self._forced) else int((values > self.settings.threshold).sum())
        rank = min(max(found, least), most)
        self.decisions.append(Decision(what, values, rank, least, most, unique, chained))
        if rank < len(values):
            self.check(float(values[rank]), f"what was neglected in {what}")
        return rank

    def length(self, P: Array, what: str, *, scale: float = 1.0, least: int = 0) -> int:
        """How many coefficients remain when the negligible highest ones are cut off."""
        squares = (np.abs(P) ** 2).reshape(len(P), -1).sum(axis=1)
        return self.rank(np.sqrt(np.cumsum(squares[::-1])[::-1]), what, scale=scale, least=least, unique=False)

    def check(self, residual: float, what: str, limit: float | None = None) -> None:
        self.residual = max(self.residual, residual if residual == residual else math.inf)
        if not residual <= (limit or self.settings.largest_residual):
            self.doubt(f"{what} is {residual:.1e}")

    def doubt(self, reason: str) -> None:
        if reason not in self.doubts:
            self.doubts.append(reason)

    def include(self, other: "Judge") -> None:
        """Take on the record of a step that was decided on its own."""
        self.residual, self._gap = max(self.residual, other.residual), min(self._gap, other.gap)
        self.doubts += [reason for reason in other.doubts if reason not in self.doubts]

    def _extremes(self) -> tuple[float, float]:
        kept = [d.values[d.rank - 1] for d in self.decisions if d.rank > d.least]
        dropped = [d.values[d.rank] for d in self.decisions if d.rank < len(d.values)]
        return float(min(kept, default=math.inf)), float(max(dropped, default=0.0))

    @property
    def least_kept(self) -> float:
        """The smallest value that this run's own decisions counted as nonzero."""
        return self._extremes()[0]

    @property
    def neglected(self) -> float:
        """The largest value that counted as zero in this run's own decisions."""
        return self._extremes()[1]

    @property
    def gap(self) -> float:
        kept, dropped = self._extremes()
        return min(self._gap, kept / max(dropped, EPS))

    def verdict(self, *results: Array) -> dict[str, Any]:
        """The fields of a `Quality`, after a warning to the caller's caller if there is any doubt."""
        if not all(np.isfinite(X).all() for X in results):
            self.doubt("the result overflows the range of doubles")
        if self.doubts:
            warnings.warn("; ".join(self.doubts[:3]), AccuracyWarning, stacklevel=_outside())
        return {"residual": self.residual, "gap": self.gap, "doubts": tuple(self.doubts)}


def _outside() -> int:
    """The stack level of the first caller outside this package and NumPy, whose decorators wrap some of it."""
    import inspect

    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__name__", "").startswith(("polyfloat.", "numpy.")):
        frame, level = frame.f_back, level + 1
    return level


class Outcome(NamedTuple, Generic[T]):
    value: T
    judge: Judge
    twin: T | None = None  # the value from the shaken data, if the run was repeated


def decide(
    run: Callable[[Judge], T], settings: Settings, *, self_checking: bool = False, twin: bool = False
) -> Outcome[T]:
    """Run a computation whose decisions all go through its `Judge`, and settle them.

    A ``self_checking`` computation tests its own answer, and is repeated only if a decision was close.
    ``twin`` has it repeated in any case.
    """
    forced: list[int] = []
    corrections = 0
    with np.errstate(all="ignore"):
        while True:
            judge = Judge(settings, forced)
            value = run(judge)
            kept, dropped = judge._extremes()
            if not twin and kept > _CLEAR and not dropped and (self_checking or len(judge.decisions) <= 2):
                return Outcome(value, judge)
            ranks = [decision.rank for decision in judge.decisions]
            other = run(shaken := Judge(settings, ranks, shaking=1))
            correction = _compare(judge, shaken, correct=settings.adaptive and corrections < _MOST_CORRECTIONS)
            if correction is None:
                break
            forced, corrections = [*ranks[: correction[0]], correction[1]], corrections + 1
        # Rounding errors are small multiples of one unit and repeat by chance, so a suspect is shaken again.
        suspects = _survivors(judge, shaken) if settings.adaptive and not settings.noise else set()
        for seed in range(2, 7):
            if suspects:
                run(shaken := Judge(settings, ranks, shaking=seed))
                suspects &= _survivors(judge, shaken)
    for what, size in sorted(suspects)[:1]:
        judge.doubt(f"{what} neglects the value {size:.1e}, which is not rounding error")
    if settings.adaptive:
        _doubt_amplified_errors(judge)
    kept, dropped = judge._extremes()
    if judge.gap < (_LEAST_GAP if settings.adaptive else _LEAST_STATED_GAP) and (dropped or not settings.adaptive):
        judge.doubt(f"no clear gap: {kept:.1e} counted as nonzero and {dropped:.1e} as zero")
    return Outcome(value, judge, other)


def _doubt_amplified_errors(judge: Judge) -> None:
    """A small value that is kept magnifies the errors of later steps, even those that no shaking changes."""
    smallest = 1.0
    for what, values, rank, least, _, _, chained in judge.decisions:
        if rank > least and chained:
            if (value := float(values[rank - 1])) < min(LARGEST_RESIDUAL, 10 * EPS / smallest) and not judge.doubts:
                judge.doubt(f"{what} rests on {value:.1e}, which may be rounding error that an earlier step magnified")
                judge.contested = True
            smallest = min(smallest, value)


def _survivors(judge: Judge, shaken: Judge) -> set[tuple[str, float]]:
    """The values that counted as zero, though the shaking left them as they were."""
    return {
        (decision.what, size)
        for decision, other in zip(judge.decisions, shaken.decisions)
        for size, again in list(zip(decision.values, other.values))[decision.rank : decision.most]
        # LAPACK's SVD returns some exact zeros as about one unit of roundoff, the same each time.
        if decision.unique
        and abs(size - again) < (_SURVIVES if size < ROUNDING else _VANISHES / 4) * size
        and size > EPS**1.5
        and not 0.1 < size / (EPS * decision.values[0]) < 4
    }


def _compare(judge: Judge, shaken: Judge, *, correct: bool) -> tuple[int, int] | None:
    """The first decision that kept mere rounding error, with its right rank. What is unclear becomes a doubt."""
    for index, (decision, other) in enumerate(zip(judge.decisions, shaken.decisions)):
        what, values, rank, least, _, unique, _ = decision
        if len(values) != len(other.values):
            judge.doubt("rounding errors change the course of the computation")
            break
        moved, real = np.abs(values - other.values), rank
        while real > least and moved[real - 1] > _VANISHES * values[real - 1] and values[real - 1] <= LARGEST_RESIDUAL:
            real -= 1
        if real < rank and correct:
            return index, real
        if (
            rank > least
            and (unique or values[rank - 1] < _CLEAR)
            and not moved[rank - 1] < _SURVIVES * values[rank - 1]
        ):
            judge.doubt(f"{what} rests on {values[rank - 1]:.1e}, which rounding moves by {moved[rank - 1]:.1e}")
            is_faint = values[rank - 1] < LARGEST_RESIDUAL and moved[rank - 1] < _VANISHES / 4 * values[rank - 1]
            judge.has_faint_value = is_faint and len(judge.doubts) == 1
        if unique and rank < len(values) and not other.values[rank] <= 1e3 * judge.settings.largest_residual:
            judge.doubt(f"{what} neglects a value that rounding raises to {other.values[rank]:.1e}")
    return None


def first_reliable(attempts: Iterable[Outcome[T]]) -> Outcome[T]:
    """The first outcome without a doubt, or else the very first. Only a wide gap overrules a contested one."""
    tried: list[Outcome[T]] = []
    for outcome in attempts:
        if not outcome.judge.doubts and (outcome.judge.gap > WIDE_GAP or not any(x.judge.contested for x in tried)):
            return outcome
        tried.append(outcome)
    return tried[0]


def check_forward_error(judge: Judge, X: Array, twin: Array, what: str, limit: float = 1e-7) -> None:
    """Doubt a result whose columns the shaking of the data has moved far."""
    moved = max((ratio(norm((X - twin)[..., j]), norm(X[..., j])) for j in range(X.shape[-1])), default=0.0)
    if not moved <= max(limit, 100 * judge.settings.threshold):
        judge.doubt(f"{what} is ill-conditioned: rounding the data changes it by {moved:.1e}")
