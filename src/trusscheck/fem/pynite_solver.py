"""PyNite, for plane and spatial trusses."""

import contextlib
import io
import math

from Pynite import FEModel3D

from trusscheck.fem.protocol import Structure

COMBINATION = "Combo 1"  # the one that PyNite makes when none is defined


def solve(structure: Structure) -> list[tuple[float, ...]]:
    model, axes = FEModel3D(), "XYZ"[: structure.dimensions]
    for joint, position in enumerate(structure.joints):
        model.add_node(str(joint), *(*position, 0.0)[:3])
        held = [(joint, axis) in structure.fixed or axis >= len(axes) for axis in range(3)]
        model.def_support(str(joint), *held)
        # A pin has no rotation to solve for. A spring holds it, since PyNite takes longer over the
        # reactions of a support than over the whole solve.
        for axis in "XYZ":
            model.def_support_spring(str(joint), f"R{axis}", 1.0)
        for axis, force in zip(axes, structure.loads[joint], strict=True):
            model.add_node_load(str(joint), f"F{axis}", force)
    # Springs, because PyNite splits and joins a member at any node that lies on it.
    for number, (start, end, stiffness) in enumerate(structure.bars):
        length = math.dist(structure.joints[start], structure.joints[end])
        model.add_spring(f"S{number}", str(start), str(end), stiffness / length)
    with contextlib.redirect_stdout(io.StringIO()):  # it prints its complaints
        model.analyze_linear(check_stability=False, sparse=len(structure.joints) > 60)
    nodes = (model.nodes[str(joint)] for joint in range(len(structure.joints)))
    return [tuple(float(getattr(n, f"D{axis}")[COMBINATION]) for axis in axes) for n in nodes]
