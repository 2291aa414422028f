"""The closed form of a series: fitted on small counts, confirmed on others."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import product
from math import isqrt

from flint import arb

from trusscheck import limits
from trusscheck.algebra.rewriting import (
    denominator,
    expand,
    factors,
    leading_coefficient,
    settle,
    substitute,
)
from trusscheck.algebra.surd import (
    NO_ROOTS,
    Intractable,
    Number,
    Undefined,
    generators,
    is_zero,
    symbols,
)
from trusscheck.errors import LimitError, Undecided
from trusscheck.exact.patterns import fit_pattern, lengths_multiply
from trusscheck.exact.samples import ABSENT, Gap, Sample, sample
from trusscheck.exact.sequences import SPARE
from trusscheck.model.series import Point, Series

# By the number of indices: the counts to fit on, widened until a fit is confirmed.
REACHES = {0: (1,), 1: (16, 24, 40, 64, 100, 144), 2: (7, 10, 14, 20), 3: (6, 8)}
LONGEST_PERIOD = {0: 1, 1: 12, 2: 4, 3: 2}
FARTHEST_LANDMARK = 2_000
TIME_SHARE = 0.3  # of a claim's time limit; the rest is left for checking count by count


class NoClosedForm(Undecided):
    """No formula was found. That is not to say that there is none."""


@dataclass(frozen=True)
class ClosedForm:
    series: Series
    period: Point
    pieces: Mapping[Point, Sample]  # by residues; the indices are symbols in them
    start: Point  # the pieces hold from here on
    early: Mapping[Point, Sample]  # the counts before `start` that break the pattern
    fitted: int  # on each index from 1 to this
    confirmed: tuple[Point, ...] = ()

    def residues(self, point: Point) -> Point:
        return tuple(index % period for index, period in zip(point, self.period, strict=True))

    def holds_at(self, point: Point) -> bool:
        return all(index >= start for index, start in zip(point, self.start, strict=True))

    def value(self, like: Point, indices: Sequence[Number] | None = None) -> Sample:
        """The piece for the residues of `like`, at `indices`, which default to `like` itself."""
        piece = self.pieces[self.residues(like)]
        if isinstance(piece, Gap):
            return piece
        at = like if indices is None else indices
        return settle(substitute(piece, self.series.at(at, {})), self.series.positives(at))

    def gives(self, point: Point, value: Sample) -> bool:
        try:
            own = self.value(point)
        except (ZeroDivisionError, Undefined):
            return False
        if isinstance(own, Gap) or isinstance(value, Gap):
            return own == value
        return is_zero(own - value)


def derive(series: Series) -> ClosedForm:
    """Raises `NoClosedForm` rather than guess."""
    found = _derive(series.whole)
    if isinstance(found, str):
        raise NoClosedForm(found)
    return found


@lru_cache(maxsize=256)
def _derive(series: Series) -> ClosedForm | str:
    try:
        return induce(series, partial(sample, series))
    except NoClosedForm as error:
        return str(error)


def grid(reach: int, dimensions: int) -> list[Point]:
    """The points with every index from 1 to `reach`, the smallest first."""
    return sorted(product(range(1, reach + 1), repeat=dimensions), key=by_size)


def by_size(point: Point) -> tuple[int, Point]:
    return sum(point), point


def induce(
    series: Series, sampler: Callable[[Point], Sample], rounds: int | None = None
) -> ClosedForm:
    """The closed form of any exact function of the indices. `rounds` cuts the search short."""

    def in_time(point: Point) -> Sample:
        if limits.time_used() > TIME_SHARE:
            raise Intractable("the search ran out of time")
        if isinstance(value := sampler(point), arb):
            raise Intractable("a value is known only within bounds")
        return value

    dimensions = len(series.indices)
    tried = ""
    for reach in REACHES[dimensions][:rounds]:
        try:
            table = {point: in_time(point) for point in grid(reach, dimensions)}
            values = {point: v for point, v in table.items() if not isinstance(v, Gap)}
            if not values:
                _raise_fault(table)
            if dimensions == 1 and lengths_multiply(values):
                raise NoClosedForm("each count adds bars of new lengths, so the terms never settle")
            if form := next(_fits(series, table, reach), None):
                unused = sorted(filter(form.holds_at, _unused_points(form)), key=by_size)
                if all(form.gives(point, in_time(point)) for point in unused):
                    return replace(form, confirmed=tuple(unused))
        except Intractable as error:
            raise NoClosedForm(tried or str(error)) from None
        except LimitError as error:
            sampler((1,) * dimensions)  # too large from the start is bad input
            raise NoClosedForm(tried or error.cause) from None
        tried = (
            f"no rational coefficients with a period up to {LONGEST_PERIOD[dimensions]} "
            f"fit {', '.join(series.indices)} = 1..{reach} and hold beyond"
        )
    raise NoClosedForm(tried)


def _raise_fault(table: Mapping[Point, Sample]) -> None:
    """A family that can be built at no count has a mistake in it."""
    gaps = [gap for gap in table.values() if isinstance(gap, Gap)]
    errors = [gap.error for gap in gaps if gap.error]
    if errors and all(gap.error or gap == ABSENT for gap in gaps):
        raise copy(errors[0])


def _fits(series: Series, table: Mapping[Point, Sample], reach: int) -> Iterator[ClosedForm]:
    dimensions = len(series.indices)
    variables = list(symbols(series.indices).values())
    for period in grid(LONGEST_PERIOD[dimensions], dimensions):
        for skipped in dict.fromkeys((0, min(2, reach // 3), reach // 3)):
            if period and (reach - skipped) // max(period) <= SPARE:
                continue
            limits.check_time()
            form = ClosedForm(series, period, {}, (1,) * dimensions, {}, reach)
            classes: dict[Point, dict[Point, Sample]] = {}
            for point, value in table.items():
                if all(index > skipped for index in point):
                    classes.setdefault(form.residues(point), {})[point] = value
            if pieces := _pieces(classes, variables):
                yield _with_start(replace(form, pieces=pieces), table, skipped)


def _pieces(
    classes: Mapping[Point, Mapping[Point, Sample]], variables: Sequence[Number]
) -> dict[Point, Sample] | None:
    kinds = {
        residues: {value.kind if isinstance(value, Gap) else "" for value in table.values()}
        for residues, table in classes.items()
    }
    if any(len(found) > 1 for found in kinds.values()):
        return None
    pieces = {}
    for residues, table in classes.items():
        kind = kinds[residues].pop()
        if (piece := Gap(kind) if kind else fit_pattern(table, variables)) is None:
            return None
        pieces[residues] = piece
    return pieces


def _with_start(form: ClosedForm, table: Mapping[Point, Sample], skipped: int) -> ClosedForm:
    doubtful = (point for point in table if any(index <= skipped for index in point))
    early = {point: table[point] for point in doubtful if not form.gives(point, table[point])}
    starts = grid(skipped + 1, len(form.period))
    forms = (replace(form, start=start, early=early) for start in starts)
    return next(form for form in forms if not any(map(form.holds_at, early)))


def _unused_points(form: ClosedForm) -> set[Point]:
    """The next counts of every residue class, one far count, and those near any landmark."""
    reach, dimensions = form.fitted, len(form.period)
    if not dimensions:
        return set()
    ahead = max(8, *form.period) if dimensions == 1 else 0
    points: set[Point] = {(reach + step,) for step in range(1, ahead + 1)}
    points |= set(product(*(range(reach + 1, reach + period + 1) for period in form.period)))
    far = max(2 * reach + 1, 61 if dimensions == 1 else 3 * reach)
    beyond = list(
        product(*(range(far + 2 * i, far + 2 * i + p) for i, p in enumerate(form.period)))
    )
    rigid = (p for p in beyond if not isinstance(form.pieces[form.residues(p)], Gap))
    points.add(next(rigid, beyond[0]))
    # A rule such as `if = "n != 40"` changes the truss where no small count shows it.
    landmarks = form.series.family.landmarks | _poles(form)
    if max(landmarks, default=0) > FARTHEST_LANDMARK:
        raise Intractable("the family may change at counts too far to solve")
    return points | {p for p in near(landmarks, form.start) if max(p) > reach}


def _poles(form: ClosedForm) -> set[int]:
    """Where a denominator such as n - 40 vanishes, the truss is likely a mechanism."""
    pieces = (piece for piece in form.pieces.values() if not isinstance(piece, Gap))
    return {n for piece in pieces for n in zeros(denominator(piece), form.series.indices)}


def zeros(polynomial: Number, indices: Sequence[str]) -> set[int]:
    """Landmarks for the counts at which a polynomial vanishes."""
    return {
        int(-constant / leading_coefficient(factor))
        for factor, _ in factors(polynomial)[1]
        if generators(factor) <= set(indices)
        and (constant := expand(factor).get((NO_ROOTS, ()), 0)) * leading_coefficient(factor) < 0
    }


def near(landmarks: Iterable[int], others: Point) -> set[Point]:
    """Points around those at which an index, or a small multiple or its square, is a landmark."""
    centres = {2 * mark // divisor for mark in landmarks for divisor in (1, 2, 4, 6, 8)}
    centres |= {isqrt(centre) for centre in centres}
    indices = {centre + step for centre in centres for step in (-1, 0, 1, 2) if centre + step > 0}
    axes = range(len(others))
    return {(*others[:axis], i, *others[axis + 1 :]) for axis in axes for i in indices}
