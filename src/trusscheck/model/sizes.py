"""Numeric sizes at which to try a series: plain ones for people, varied ones for searches."""

from collections.abc import Iterator
from itertools import cycle
from random import Random

from flint import fmpq

from trusscheck.algebra.surd import Number
from trusscheck.model.series import Point, Series
from trusscheck.notation.evaluation import exactly

Sizes = dict[str, Number]

NO_SIZES = "no sizes were found that meet the conditions; give the family `ranges`"

# Sizes within a factor of 4 of each other keep a double-precision solver well within nine
# digits; docs/method.md has the measurements. Angles are acute.
SIZE_RANGE = (fmpq(1), fmpq(4))
ANGLE_RANGE = (fmpq(1, 4), fmpq(5, 4))
OTHER_RANGE = (fmpq(1), fmpq(16))


def usual_range(series: Series, name: str) -> tuple[fmpq, fmpq]:
    family = series.family
    if name in family.ranges:
        low, high = (exactly(end)({}) for end in family.ranges[name])
        return low, high
    if name in series.lets.free(family.angles):
        return ANGLE_RANGE
    return SIZE_RANGE if name in series.lets.free(family.sizes) else OTHER_RANGE


def trial_sizes(series: Series, point: Point, tries: int = 200) -> Iterator[Sizes]:
    """Admissible sizes, the plainest first. They are the same on every run."""
    for sizes in _candidates(series, tries):
        if series.admits(point, sizes):
            yield sizes


def irregular_sizes(series: Series, point: Point, tries: int = 200) -> Iterator[Sizes]:
    """Admissible sizes at which no formula is right by accident."""
    random = Random(1)
    for attempt in range(tries if series.symbols else 1):
        sizes = _random_sizes(series, random, grid=1009, spread=8 ** (attempt % 4))
        if series.admits(point, sizes):
            yield sizes


def _candidates(series: Series, tries: int) -> Iterator[Sizes]:
    family, random = series.family, Random(0)
    angles, lengths = series.lets.free(family.angles), series.lets.free(family.sizes)
    plain = cycle((2, 3, 1, 5, 4))
    yield {
        name: usual_range(series, name)[0]
        if name in family.ranges
        else fmpq(1, 2)
        if name in angles
        else fmpq(next(plain) if name in lengths else 1)
        for name in series.symbols
    }
    for attempt in range(tries if series.symbols else 0):
        grid = 3 if attempt < 20 else 1009
        yield _random_sizes(series, random, grid=grid, spread=4 ** (attempt // 20))


def _random_sizes(series: Series, random: Random, *, grid: int, spread: int) -> Sizes:
    angles = series.lets.free(series.family.angles)
    sizes = {}
    for name in series.symbols:
        low, high = usual_range(series, name)
        stretch = 1 if name in angles or random.random() < 0.5 else spread
        sizes[name] = (low + (high - low) * int(random.random() * (grid + 1)) / grid) * stretch
    return sizes
