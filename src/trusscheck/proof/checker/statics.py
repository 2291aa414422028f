"""Show that every joint is in equilibrium, and that the truss is rigid.

If each joint hangs on rods to earlier joints, any load can be passed down that order until it
rests on the seeds. The table balances a unit force on each seed, so it balances every load.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cmp_to_key, partial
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
    force: Vector  # with each column times its own power of WEIGHT
    hold: Vector | None  # the rods' direction, if the joints hang on them


def check_joints(truss: Truss, loads: list[Rods], columns: list[str], *, rigid: bool) -> None:
    """Each column must balance its loads. With `rigid`, the seeds' columns are checked too."""
    numbered = enumerate(truss.sheet.seeds if rigid else (), 1)
    seeds = [rod_at(truss, seed, {f"seed {number}": fmpq(1)}) for number, seed in numbered]
    columns = [*columns, *(name for seed in seeds for name in seed.forces)]
    weights = {name: truss.region.symbols[WEIGHT] ** power for power, name in enumerate(columns)}
    pulls: dict[Joints, list[Pull]] = {joints: [] for joints in truss.joints}
    for can_hold, group in ((rigid, [*truss.bars, *truss.supports, *seeds]), (False, loads)):
        for rods in group:
            for place, pull in _pulls(rods, weights, can_hold=can_hold):
                pulls[place.joints].append(pull)
    for joints, own in pulls.items():
        for region, step, acting in _stretches(joints, own, truss.region):
            check_time()
            at = [(pull, partial(region.at, step=pull.step.at(step))) for pull in acting]
            for axis in range(len(joints.position)):
                total = sum((here(pull.force[axis]) for pull, here in at), fmpq(0))
                require(is_zero(total), f"a joint {joints.stem} is not in equilibrium")
            if rigid:
                holds = [tuple(map(here, pull.hold)) for pull, here in at if pull.hold]
                cause = f"a joint {joints.stem} does not hang on earlier ones"
                require_rank(holds, len(joints.position), region, cause)


def require_rank(vectors: Sequence[Vector], rank: int, region: Region, cause: str) -> None:
    """By elimination, with pivots that are zero nowhere in the region."""
    for _ in range(rank):
        entries = ((v, axis) for v in vectors for axis, x in enumerate(v) if region.is_nonzero(x))
        if (found := next(entries, None)) is None:
            raise Rejected(cause, next((x for v in vectors for x in v if x), None))
        pivot, axis = found
        vectors = [
            tuple(x * pivot[axis] - p * v[axis] for x, p in zip(v, pivot, strict=True))
            if v[axis]
            else v
            for v in vectors
            if v is not pivot
        ]


def rod_at(truss: Truss, seed: Seed, forces: Mapping[str, Number]) -> Rods:
    region, axes = truss.region.running(STEP, ONE), range(len(truss.joints[0].position))
    require(seed.axis in axes and not any(x[STEP] for x in seed.index), "a seed is faulty")
    unit = tuple(fmpq(axis == seed.axis) for axis in axes)
    return Rods((truss.place(seed.stem, seed.index, region),), unit, forces, ONE, region)


def _pulls(
    rods: Rods, weights: dict[str, Number], *, can_hold: bool
) -> Iterator[tuple[Place, Pull]]:
    region, length = rods.region, rods.length
    size = sum((x * weights[name] for name, x in rods.forces.items() if name in weights), fmpq(0))
    require(region.is_nonzero(below := denominator(size)), "a force may have a pole", below)
    force = tuple(size * part for part in rods.vector)
    for place, other in zip(rods.ends, reversed(rods.ends), strict=True):
        first, slope = place.step.at(ZERO), place.step[STEP]
        require(abs(slope) <= 1, "a piece of rods skips joints of their piece")
        holds = can_hold and (len(rods.ends) == 1 or _is_earlier(other, place, region))
        if slope or length == ONE:
            start = first if slope >= 0 else first - length + 1
            step = (ALONG - first) * slope
            yield place, Pull(start, start + length, step, force, rods.vector if holds else None)
        else:  # all the rods meet at one joint
            total = tuple(summed(x, VARIABLES[STEP], region.number(length)) for x in force)
            yield place, Pull(first, first + 1, ZERO, total, None)
        force = tuple(-part for part in force)


def _is_earlier(first: Place, second: Place, region: Region) -> bool:
    (stage, order), (later, higher) = first.joints.level, second.joints.level
    if stage != later:
        return stage < later
    return region.least(higher.at(second.step) - order.at(first.step)) > 0


def _stretches(
    joints: Joints, pulls: list[Pull], region: Region
) -> Iterator[tuple[Region, Affine, list[Pull]]]:
    """Divide the joints into stretches, each with its general step and the pulls on all of it."""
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
