"""Reduce a truss at numeric sizes to what every solver takes: bars and supports along axes."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from trusscheck.algebra.surd import Number, to_float
from trusscheck.errors import Undecided
from trusscheck.fem.protocol import Structure
from trusscheck.model.truss import Forces, Truss, Vector

Array: TypeAlias = NDArray[Any]

FLOAT_RANGE = 1e75  # so that a product of four such numbers is still a float
OUT_OF_RANGE = "a size, load or stiffness is too large or too small for floating point"


@dataclass(frozen=True)
class Lowered:
    """An elastic or inclined support has become a bar to a new, fixed joint after the others."""

    structure: Structure
    inclined: tuple[tuple[int, Array], ...]  # the rigid ones among them: joint and direction
    rigid_bars: frozenset[int]  # the bars that stand for those


def _float(value: Number) -> float:
    """A truss that was built in floating point never meets the exact algebra."""
    return value if isinstance(value, float) else to_float(value)


def floats(vector: Vector) -> Array:
    found = np.array([_float(part) for part in vector])
    if not (np.abs(found) < FLOAT_RANGE).all():
        raise Undecided(OUT_OF_RANGE)
    return found


def _positive(value: float) -> float:
    if not 1 / FLOAT_RANGE < value < FLOAT_RANGE:
        raise Undecided(OUT_OF_RANGE)
    return value


def direction(vector: Vector) -> Array:
    found = floats(vector)
    return found / _positive(float(np.linalg.norm(found)))


def lowered(truss: Truss, forces: Forces, rigid_factor: float = 1.0) -> Lowered:
    """A rigid inclined support gets `rigid_factor` times the stiffness of the stiffest bar."""
    parts = floats(tuple(part for position in truss.positions for part in position))
    joints = parts.reshape(-1, truss.dimensions).tolist()
    bars = [(bar.start, bar.end, _positive(_float(bar.stiffness))) for bar in truss.bars]
    lengths = [_positive(math.dist(joints[start], joints[end])) for start, end, _ in bars]
    link = max(lengths, default=1.0)
    stiffest = max((bar[2] / size for bar, size in zip(bars, lengths, strict=True)), default=1.0)
    fixed, inclined, rigid_bars = [], [], set()
    for support in truss.supports:
        along = direction(support.along)
        if support.stiffness is None and np.count_nonzero(along) == 1:
            fixed.append((support.joint, int(np.flatnonzero(along)[0])))
            continue
        if support.stiffness is None:
            inclined.append((support.joint, along))
            rigid_bars.add(len(bars))
        spring = (
            stiffest * rigid_factor
            if support.stiffness is None
            else _positive(_float(support.stiffness))
        )
        fixed += [(len(joints), axis) for axis in range(truss.dimensions)]
        bars.append((support.joint, len(joints), spring * link))
        joints.append((joints[support.joint] - link * along).tolist())
    loads = np.zeros((len(joints), truss.dimensions))
    parts = floats(tuple(part for force in forces.values() for part in force))
    loads[list(forces)] = parts.reshape(-1, truss.dimensions)
    structure = Structure(tuple(map(tuple, joints)), tuple(bars), tuple(fixed), rows(loads))
    return Lowered(structure, tuple(inclined), frozenset(rigid_bars))


def rows(array: Array) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, array.tolist()))
