"""A structure as OpenSees commands, for the adapter to run and for export to print."""

from collections.abc import Iterator
from typing import Any

from trusscheck.fem.protocol import Structure


def commands(structure: Structure) -> Iterator[tuple[Any, ...]]:
    """Everything up to `analyze`. Nodes and elements are numbered from 1."""
    axes, fixed = structure.dimensions, set(structure.fixed)
    yield ("wipe",)
    yield ("model", "basic", "-ndm", axes, "-ndf", axes)
    for joint, position in enumerate(structure.joints):
        yield ("node", joint + 1, *position)
        if any(held := [int((joint, axis) in fixed) for axis in range(axes)]):
            yield ("fix", joint + 1, *held)
    yield ("uniaxialMaterial", "Elastic", 1, 1.0)  # E = 1, so the area is EF
    for number, (start, end, stiffness) in enumerate(structure.bars, 1):
        yield ("element", "Truss", number, start + 1, end + 1, stiffness, 1)
    yield ("timeSeries", "Constant", 1)
    yield ("pattern", "Plain", 1, 1)
    for joint, force in enumerate(structure.loads):
        if any(force):
            yield ("load", joint + 1, *force)
    yield ("system", "BandGeneral")
    yield ("numberer", "RCM")
    yield ("constraints", "Plain")
    yield ("integrator", "LoadControl", 1.0)
    yield ("algorithm", "Linear")
    yield ("analysis", "Static")
