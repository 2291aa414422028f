"""All that a solver is given, and all that it must give back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Structure:
    """A pin-jointed truss in floats, with two or three coordinates. y points up."""

    joints: tuple[tuple[float, ...], ...]
    """The position of each joint. Joints are numbered from 0."""
    bars: tuple[tuple[int, int, float], ...]
    """The two joints and the axial stiffness EF of each bar."""
    fixed: tuple[tuple[int, int], ...]
    """The (joint, axis) pairs that cannot move."""
    loads: tuple[tuple[float, ...], ...]
    """The force on each joint."""

    @property
    def dimensions(self) -> int:
        return len(self.joints[0])


# Returns the displacement of each joint. Raises NotImplementedError for a kind of truss that it
# does not take, and anything else when it finds the truss unsolvable.
Solver: TypeAlias = Callable[[Structure], Sequence[Sequence[float]]]
