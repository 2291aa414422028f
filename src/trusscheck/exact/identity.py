"""Decide a statement for all counts at once, one residue class at a time.

On the class n = start + period·j, a term such as (-1)^n or floor(n/3) is a polynomial in j, and
past some start so is max(n - 20, 0). There the statement is an identity that the normal form can
test. The period and the start grow until every class is settled.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import lcm, prod

from flint import fmpq

from trusscheck.algebra.functions import Periodic
from trusscheck.algebra.rings import COUNTER
from trusscheck.algebra.surd import Intractable, Number, Undefined, symbol
from trusscheck.errors import LimitError
from trusscheck.exact.induction import ClosedForm, by_size, grid, near
from trusscheck.limits import check_time
from trusscheck.model.series import Point

# Given a point of the class and the indices themselves, as numbers or in terms of counters.
Statement = Callable[[Point, Sequence[Number]], bool]

MOST_CLASSES = 2_500
SCAN = {1: 48, 2: 10, 3: 5}  # counts per index to try in a class that is not an identity


@dataclass(frozen=True)
class CountClass:
    first: Point
    steps: Point  # 0 for an index that is fixed

    def indices(self, names: Sequence[str]) -> tuple[Number, ...]:
        return tuple(
            fmpq(first) + step * symbol(COUNTER + name)
            for name, first, step in zip(names, self.first, self.steps, strict=True)
        )

    def points(self) -> Iterator[Point]:
        dimensions = len(self.first)
        for counters in grid(SCAN[dimensions] if any(self.steps) else 1, dimensions):
            yield tuple(
                f + s * (j - 1) for f, s, j in zip(self.first, self.steps, counters, strict=True)
            )


def classes(start: Point, tail: Point, period: Point) -> list[CountClass]:
    """Every point from `start` on: one by one before `tail`, and by residues from there."""
    if prod(t - s + p for s, t, p in zip(start, tail, period, strict=True)) > MOST_CLASSES:
        raise Intractable("its pattern in the counts is too long to compare as an identity")
    axes = [
        [(first, 0 if first < t else p) for first in range(s, t + p)]
        for s, t, p in zip(start, tail, period, strict=True)
    ]
    found = (CountClass(*zip(*choice, strict=True)) for choice in product(*axes))
    return sorted(found, key=lambda found: by_size(found.first))


def refined(period: Point, names: Sequence[str], need: Periodic) -> Point:
    pairs = zip(period, names, strict=True)
    return tuple(p * need.factor if COUNTER + name in need.counters else p for p, name in pairs)


def first_failure(
    form: ClosedForm,
    holds: Statement,
    landmarks: Iterable[int] = (),
    beside: ClosedForm | None = None,
) -> Point | None:
    """The smallest count from the form's start on at which the statement fails, if there is one.

    `beside` is a second form that the statement uses. Raises `Intractable` if a failure can be
    neither found nor ruled out.
    """
    if not form.period:
        return None

    @cache
    def fails(point: Point) -> bool:
        check_time()
        try:
            return not holds(point, [fmpq(index) for index in point])
        except (ZeroDivisionError, Undefined):
            return True

    try:
        return _search(form, tuple(map(lcm, form.period, (beside or form).period)), holds, fails)
    except (Intractable, LimitError) as error:
        for point in sorted(filter(form.holds_at, near(landmarks, form.start)), key=by_size):
            if _quietly(fails, point):
                return point
        raise Intractable(str(error)) from None


def _search(
    form: ClosedForm, period: Point, holds: Statement, fails: Callable[[Point], bool]
) -> Point | None:
    tail = form.start
    while True:
        found: list[Point] = []
        settled = True
        try:
            for part in classes(form.start, tail, period):
                if found and by_size(part.first) > min(map(by_size, found)):
                    break
                if any(part.steps) and _identity(form, holds, part):
                    continue
                if (point := next(filter(fails, part.points()), None)) is not None:
                    found.append(point)
                elif any(part.steps):
                    settled = False
        except Periodic as need:
            period = refined(period, form.series.indices, need)
            continue
        if found or settled:
            return min(found, key=by_size, default=None)
        tail = tuple(2 * index + 6 for index in tail)


def _identity(form: ClosedForm, holds: Statement, part: CountClass) -> bool:
    check_time()
    try:
        return holds(part.first, part.indices(form.series.indices))
    except Periodic:
        raise
    except (Intractable, ZeroDivisionError, Undefined):
        return False


def _quietly(fails: Callable[[Point], bool], point: Point) -> bool:
    try:
        return fails(point)
    except (Intractable, LimitError):
        return False
