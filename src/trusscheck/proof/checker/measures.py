"""Check one case of a certificate, and work out the measure's value from its table."""

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache, partial
from typing import NamedTuple

from flint import fmpq

from trusscheck.algebra.radicals import sqrt
from trusscheck.algebra.rewriting import denominator, depends_on, replace_roots
from trusscheck.algebra.sums import summed
from trusscheck.algebra.surd import Number, Root, generators, is_zero, key_of
from trusscheck.model.family import MeasureRule
from trusscheck.model.series import Series
from trusscheck.model.truss import Fact, Vector
from trusscheck.proof.certificate import LOAD, MASS, ONE, STEP, UNIT, VARIABLES, ZERO, Affine
from trusscheck.proof.checker.region import Region, Rejected, require
from trusscheck.proof.checker.statics import check_joints, require_rank, rod_at
from trusscheck.proof.checker.truss import Joints, Place, Rods, Truss


class Value(NamedTuple):
    number: Number
    # For each self-stress: its work on each of them, and last on the load's column.
    # None if the forces in the bars were not needed, and so are not shown to be the true ones.
    works: tuple[Vector, ...] | None = None


def check_mechanism(truss: Truss) -> None:
    """Each self-stress makes one rod useless, and then too few are left to hold the joints."""
    stresses = _stresses(truss)
    if stresses:
        check_joints(truss, [], stresses, rigid=False)
    require(truss.region.least(_surplus(truss) * -1 + len(stresses)) > 0, "it may be rigid")


def check_motion(truss: Truss) -> None:
    """The velocities stretch no rod. One more rod makes the truss rigid, so there are no others."""
    at, axes = truss.region.at, len(truss.joints[0].position)
    for joints in truss.joints:
        region = truss.region.running(STEP, joints.length)
        is_sound = all(region.is_nonzero(denominator(part)) for part in joints.velocity)
        require(is_sound and len(joints.velocity) == axes, "a velocity is missing, or has a pole")
    for rods in truss.bars + truss.supports:
        start, *end = (
            _dot([at(v, x.step) for v in x.joints.velocity], rods.vector) for x in rods.ends
        )
        require(is_zero(start - sum(end)), "the velocities stretch a rod")
    if truss.sheet.brace is None:
        raise Rejected("the motion may not be the only one")
    truss.supports.append(brace := rod_at(truss, *truss.sheet.brace))
    ((joints, step),) = brace.ends
    speed = at(_dot(joints.velocity, brace.vector), step)
    require(brace.region.is_nonzero(speed), "the velocities may all be zero", speed)
    check_joints(truss, [], [], rigid=True)


def value_of(series: Series, truss: Truss) -> Value:
    if series.measure is Fact.RIGIDITY:
        check_joints(truss, [], [], rigid=True)
        return Value(fmpq(0))
    if isinstance(series.measure, Fact):
        joints, bars, held = _total(truss.joints), _total(truss.bars), _total(truss.supports)
        totals = {Fact.JOINTS: joints, Fact.BARS: bars, Fact.SUPPORT_RODS: held}
        return Value(truss.region.number(totals.get(series.measure, bars + held)))
    measure, region = truss.family.measures[series.measure], truss.region.running(STEP, ONE)
    places = [truss.named(joint, truss.names, region) for joint in measure.rule.joints]
    along = tuple(region.evaluate(part, truss.names) for part in measure.rule.vector)
    require(not along or any(map(region.is_nonzero, along)), "`along` may be zero")
    if measure.kind == "distance":
        return Value(length_of(truss.span(*places), region))
    if measure.kind == "dunkerley":
        return Value(_dunkerley(truss, measure, along) / _dot(along, along))
    loads = [
        Rods((place,), force, {LOAD: fmpq(1)}, step.piece.length, step.region)
        for step in truss.steps(truss.family.loads[series.load or ""])
        for place, force in truss.both_sides(step)
    ]
    return _response(truss, measure.kind, loads, places, along)


def _response(truss: Truss, kind: str, loads: list[Rods], at: list[Place], along: Vector) -> Value:
    require(all(place.joints.length == ONE for place in at), "a measured joint is in a run")
    region, columns = truss.region.running(STEP, ONE), [LOAD, *_stresses(truss)]
    rods = [x for x in truss.bars + truss.supports if x.ends in ((*at,), (*at[::-1],))]
    if kind == "joint":
        loads.append(Rods((at[0],), along, {UNIT: fmpq(1)}, ONE, region))
        check_joints(truss, loads, [UNIT, *columns], rigid=True)
        return _fitted(truss, LOAD, lambda x: _work(truss, UNIT, x) / length_of(along, region))
    check_joints(truss, loads, columns, rigid=True)
    require(rods and all(x.length == ONE for x in rods), "the measured rod is not one piece")
    if kind == "bar":
        require(len(rods) == 1, "two bars join the measured joints")
        shares = [length_of(rods[0].vector, region)]
    else:
        shares = [_dot(x.vector, along) / length_of(along, region) for x in rods]

    def reading(column: str) -> Number:
        entries = [region.at(x.forces.get(column, fmpq(0)), ZERO) for x in rods]
        return _dot(entries, shares) * truss.sheet.units.get(column, 1)

    # On the fewest rods that can hold a rigid body, equilibrium alone fixes the reactions.
    fewest = Affine.of(3 * len(along) - 3)
    if _total(truss.supports) == fewest and region.least(_total(truss.joints)) > 3 and along:
        return Value(reading(LOAD))
    return _fitted(truss, LOAD, reading)


def _fitted(truss: Truss, loaded: str, reading: Callable[[str], Number]) -> Value:
    """The force method: add the self-stress that makes the stretched bars fit together."""
    stresses = _stresses(truss)
    require(_surplus(truss) == Affine.of(len(stresses)), "a self-stress is missing")
    columns = [*stresses, loaded]
    works = tuple(tuple(_work(truss, stress, other) for other in columns) for stress in stresses)
    rows = [*works, tuple(map(reading, columns))]
    # Positive stiffnesses make the works positive definite, so no pivot is ever zero.
    while len(rows) > 1:
        (pivot, *top), *rest = rows
        rows = [
            tuple(x - lead * y / pivot if lead and y else x for x, y in zip(row, top, strict=True))
            for lead, *row in rest
        ]
    return Value(rows[0][0], works)


def _dunkerley(truss: Truss, measure: MeasureRule, along: Vector) -> Number:
    steps = [(step, at) for step in truss.steps(measure.masses) for at, _ in truss.both_sides(step)]
    truss.require_distinct([(at.joints.stem, at.indices, step.piece.length) for step, at in steps])
    require(any(truss.region.least(step.piece.length) > 0 for step, _ in steps), "there is no mass")
    total = _own_works(truss, [at for step, at in steps if step.piece.length == ONE], along, True)
    for step in {id(step): step for step, _ in steps if step.piece.length != ONE}.values():
        sheet, length = step.piece.sheet, step.piece.length
        require(sheet and not length[MASS], "a piece of masses has no table")
        assert sheet
        region = truss.region.running(MASS, length)
        inner = Truss(truss.family, sheet, truss.names, region)
        moving = Affine.variable(MASS)
        names = ((at.joints.stem, at.indices) for own, at in steps if own is step)
        places = [inner.place(s, tuple(x.at(moving) for x in index), region) for s, index in names]
        own = _own_works(inner, places, along, False)
        total += summed(own, VARIABLES[MASS], region.number(length))
    return total


def _own_works(truss: Truss, masses: list[Place], along: Vector, rigid: bool) -> Number:
    """The sum of each joint's displacement under a force on itself alone."""
    region = truss.region.running(STEP, ONE)
    named = {f"mass {number}": place for number, place in enumerate(masses, 1)}
    loads = [Rods((at,), along, {name: fmpq(1)}, ONE, region) for name, at in named.items()]
    check_joints(truss, loads, [*named, *_stresses(truss)], rigid=rigid)
    return sum((_fitted(truss, x, partial(_work, truss, x)).number for x in named), fmpq(0))


def _stresses(truss: Truss) -> list[str]:
    """The names of the self-stresses, which must be independent."""
    names = [f"stress {number + 1}" for number in range(truss.sheet.stresses)]
    region = truss.region.running(STEP, ONE)
    present = (x for x in truss.bars + truss.supports if names and region.least(x.length) > 0)
    rows = [tuple(region.at(x.forces.get(n, fmpq(0)), ZERO) for n in names) for x in present]
    require_rank(rows, len(names), region, "the self-stresses may not be independent")
    return names


def _work(truss: Truss, first: str, second: str) -> Number:
    """The Maxwell-Mohr sum. Like rods are added before their length, with its root, comes in."""
    alike: dict[Hashable, list[Rods]] = {}
    for rods in truss.bars + truss.supports:
        if rods.stiffness is not None and first in rods.forces and second in rods.forces:
            key = (len(rods.ends), *map(key_of, (*rods.vector, rods.stiffness)))
            is_steady = all(generators(x).isdisjoint(VARIABLES) for x in rods.vector)
            alike.setdefault((*key, is_steady or rods.length), []).append(rods)
    total: Number = fmpq(0)
    for group in alike.values():
        flexibility, name = _flexibility(group[0]), VARIABLES[STEP]
        inside, outside = (flexibility, 1) if depends_on(flexibility, name) else (1, flexibility)
        terms = (
            (x.forces[first] * x.forces[second] * inside, x.region.number(x.length)) for x in group
        )
        total += sum([summed(term, name, length) for term, length in terms], fmpq(0)) * outside
    return total * (truss.sheet.units.get(first, 1) * truss.sheet.units.get(second, 1))


def _flexibility(rods: Rods) -> Number:
    square = _dot(rods.vector, rods.vector)
    own = _cube(square, rods.stiffness) if len(rods.ends) == 2 else square / rods.stiffness
    return replace_roots(own, partial(_opened, rods.region))


@lru_cache(maxsize=1024)
def _cube(square: Number, stiffness: Number) -> Number:
    return square * sqrt(square) / stiffness


def length_of(vector: Vector, region: Region) -> Number:
    return replace_roots(sqrt(_dot(vector, vector)), partial(_opened, region))


def _opened(region: Region, root: Root) -> Number | None:
    """An absolute value without its bars, if the sign within is plain."""
    if root.inside is None or len(signs := region.signs(root.inside) - {0}) != 1:
        return None
    return root.inside * min(signs)


def _surplus(truss: Truss) -> Affine:
    """How many more rods there are than equations."""
    equations = _total(truss.joints) * len(truss.joints[0].position)
    return _total(truss.bars + truss.supports) - equations


def _total(pieces: Iterable[Joints | Rods]) -> Affine:
    return sum((piece.length for piece in pieces), ZERO)


def _dot(first: Iterable[Number], second: Iterable[Number]) -> Number:
    return sum((x * y for x, y in zip(first, second, strict=True)), fmpq(0))
