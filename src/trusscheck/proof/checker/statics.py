"""Show that every joint is in equilibrium, and that the truss is rigid.

If each joint hangs on rods to earlier joints, any load can be passed down that order until it
rests on the seeds. The table balances a unit force on each seed, so it balances every load.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cmp_to_key
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from trusscheck.algebra.rewriting import denominator
from trusscheck.algebra.sums import summed
from trusscheck.algebra.surd import Number, is_zero
from trusscheck.limits import check_time
from trusscheck.model.truss import Vector
from trusscheck.proof.certificate import ALONG, ONE, STEP, VARIABLES, WEIGHT, ZERO, Affine, Seed
from trusscheck.proof.checker.region import Region, Rejected, require
from trusscheck.proof.checker.truss import Joints, Place, Rods, Truss


class Pull(NamedTuple):
    """What one end of a piece of rods does to a stretch of joints."""

    start: Affine
    stop: Affine
    step: Affine  # of the rods, in terms of the joints' own
    size: Number  # force over length, with each column times its own power of WEIGHT
    vector: Vector
    holds: bool  # whether the joints hang on these rods


def check_joints(truss: Truss, loads: list[Rods], columns: list[str], *, rigid: bool) -> None:
    """Each column must balance its loads. With `rigid`, the seeds' columns are checked too."""
    numbered = enumerate(truss.sheet.seeds if rigid else (), 1)
    seeds = [rod_at(truss, seed, {f"seed {number}": fmpq(1)}) for number, seed in numbered]
    columns = [*columns, *(name for seed in seeds for name in seed.forces)]
    weights = {name: truss.region.symbols[WEIGHT] ** power for power, name in enumerate(columns)}
    # A table's entries lack their column's unit, so its loads are divided by that.
    units = truss.sheet.units
    require(all(map(truss.region.is_nonzero, units.values())), "a column's unit may be zero")
    require(
        all(truss.region.is_nonzero(denominator(x)) for x in units.values()), "a unit has a pole"
    )
    outer = {name: weight / units.get(name, 1) for name, weight in weights.items()}
    pulls: dict[Joints, list[Pull]] = {joints: [] for joints in truss.joints}
    inner = (
        (truss.bars + truss.supports, weights, rigid),
        (seeds, outer, rigid),
        (loads, outer, False),
    )
    for group, factors, can_hold in inner:
        for rods in group:
            for joints, pull in _pulls(rods, factors, can_hold=can_hold):
                pulls[joints].append(pull)
    for joints, own in pulls.items():
        check_time()
        for region, step, acting in _stretches(joints, own, truss.region):
            _check_joint(joints, [_at(pull, step, region) for pull in acting], region, rigid=rigid)


def _check_joint(joints: Joints, pulls: list[Pull], region: Region, *, rigid: bool) -> None:
    for axis in range(len(joints.position)):
        total = sum([x.size * x.vector[axis] for x in pulls if x.vector[axis]], fmpq(0))
        require(is_zero(total), f"a joint {joints.stem} is not in equilibrium")
    if rigid:
        holds = [pull.vector for pull in pulls if pull.holds]
        require_rank(holds, len(joints.position), region, "a joint does not hang on earlier ones")


def _at(pull: Pull, step: Affine, region: Region) -> Pull:
    if not pull.step[STEP]:
        return pull
    own = pull.step.at(step)
    vector = tuple([region.at(part, own) for part in pull.vector])
    return Pull(pull.start, pull.stop, own, region.at(pull.size, own), vector, pull.holds)


def require_rank(vectors: Sequence[Vector], rank: int, region: Region, cause: str) -> None:
    """By elimination, with pivots that are zero nowhere in the region."""
    for left in reversed(range(rank)):
        entries = ((v, axis) for v in vectors for axis, x in enumerate(v) if region.is_nonzero(x))
        if (found := next(entries, None)) is None:
            raise Rejected(cause, next((x for v in vectors for x in v if x), None))
        pivot, axis = found
        vectors = [
            _reduced(v, pivot, axis) if v[axis] else v for v in vectors if v is not pivot and left
        ]


def _reduced(vector: Vector, pivot: Vector, axis: int) -> Vector:
    pairs = enumerate(zip(vector, pivot, strict=True))
    return tuple(
        [x * pivot[axis] - y * vector[axis] if k != axis else fmpq(0) for k, (x, y) in pairs]
    )


def rod_at(truss: Truss, seed: Seed, forces: Mapping[str, Number]) -> Rods:
    region, axes = truss.region.running(STEP, ONE), range(len(truss.joints[0].position))
    require(seed.axis in axes and not any(x[STEP] for x in seed.index), "a seed is faulty")
    unit = tuple(fmpq(axis == seed.axis) for axis in axes)
    return Rods((truss.place(seed.stem, seed.index, region),), unit, forces, ONE, region)


def _pulls(
    rods: Rods, weights: dict[str, Number], *, can_hold: bool
) -> Iterator[tuple[Joints, Pull]]:
    region, length, vector = rods.region, rods.length, rods.vector
    size = sum([x * weights[name] for name, x in rods.forces.items() if name in weights], fmpq(0))
    require(region.is_nonzero(below := denominator(size)), "a force may have a pole", below)
    for place, other in zip(rods.ends, reversed(rods.ends), strict=True):
        first, slope = place.step.at(ZERO), place.step[STEP]
        require(abs(slope) <= 1, "a piece of rods skips joints of their piece")
        holds = can_hold and (len(rods.ends) == 1 or _is_earlier(other, place, region))
        if length == ONE:
            yield place.joints, Pull(first, first + 1, ZERO, size, vector, holds)
        elif slope:
            start = first if slope > 0 else first - length + 1
            step = (ALONG - first) * slope
            yield place.joints, Pull(start, start + length, step, size, vector, holds)
        else:  # all the rods meet at one joint
            total = tuple(summed(size * x, VARIABLES[STEP], region.number(length)) for x in vector)
            yield place.joints, Pull(first, first + 1, ZERO, fmpq(1), total, False)
        size = -size


def _is_earlier(first: Place, second: Place, region: Region) -> bool:
    (stage, order), (later, higher) = first.joints.level, second.joints.level
    if stage != later:
        return stage < later
    return region.least(higher.at(second.step) - order.at(first.step)) > 0


def _stretches(
    joints: Joints, pulls: list[Pull], region: Region
) -> Iterator[tuple[Region, Affine, list[Pull]]]:
    """Divide the joints into stretches, each with its general step and the pulls on all of it."""
    if joints.length == ONE:
        yield region, ZERO, pulls
        return
    ends = {ZERO, joints.length, *(end for pull in pulls for end in (pull.start, pull.stop))}

    def order(first: Affine, second: Affine) -> int:
        return 1 if region.least(first - second) >= 0 else -1

    cuts = sorted(ends, key=cmp_to_key(order))
    for start, stop in pairwise(cuts):
        if region.least(stop - start) < 0:
            raise Rejected("the order of two cuts is not plain", region.number(stop - start))
    for place, (start, stop) in enumerate(pairwise(cuts)):
        acting = [p for p in pulls if cuts.index(p.start) <= place < cuts.index(p.stop)]
        step = start if stop - start == ONE else start + ALONG
        yield region.running(STEP, stop - start), step, acting
