"""One concrete truss, its load and what is measured. Sizes may still be symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, TypeAlias

from trusscheck.algebra.surd import Number

Vector: TypeAlias = tuple[Number, ...]
Forces: TypeAlias = Mapping[int, Vector]  # by joint
AXES = "xyz"


class Bar(NamedTuple):
    start: int
    end: int
    stiffness: Number


class Support(NamedTuple):
    """One support rod: it holds a joint in one direction."""

    joint: int
    along: Vector
    stiffness: Number | None = None  # None when rigid


@dataclass(frozen=True)
class Truss:
    joints: tuple[str, ...]
    positions: tuple[Vector, ...]
    bars: tuple[Bar, ...]
    supports: tuple[Support, ...]

    @property
    def dimensions(self) -> int:
        return len(self.positions[0])


@dataclass(frozen=True)
class Displacement:
    joint: int
    along: Vector


@dataclass(frozen=True)
class BarForce:
    bar: int


@dataclass(frozen=True)
class Reaction:
    joint: int
    along: Vector


@dataclass(frozen=True)
class DunkerleySum:
    joints: tuple[int, ...]
    along: Vector


@dataclass(frozen=True)
class Distance:
    start: int
    end: int


class Fact(Enum):
    """What any truss can be asked, with no entry in its file."""

    JOINTS = "joints"
    BARS = "bars"
    SUPPORT_RODS = "support rods"
    RODS = "rods"
    RIGIDITY = "rigidity"


Response: TypeAlias = Displacement | BarForce | Reaction | DunkerleySum
Measure: TypeAlias = Response | Distance | Fact


@dataclass(frozen=True)
class Case:
    truss: Truss
    forces: Forces
    measure: Measure
