"""anaStruct, for plane trusses."""

import math
from typing import Any

import numpy as np
from anastruct import SystemElements

from trusscheck.fem.protocol import Structure

# anaStruct's bar is a beam with EI = 1e-14. Scaling all EF so that the least EF·L² is this
# large puts the bending far below rounding.
AXIAL_SCALE = 2.0**40


def solve(structure: Structure) -> list[tuple[float, float]]:
    if structure.dimensions != 2:
        raise NotImplementedError("anaStruct solves plane trusses only")
    still = [(0.0, 0.0)] * len(structure.joints)
    if not structure.bars:
        return still
    joints = structure.joints
    least = min(ef * math.dist(joints[i], joints[j]) ** 2 for i, j, ef in structure.bars)
    scale = AXIAL_SCALE / 2.0 ** round(math.log2(least))  # a power of two rounds nothing
    system = SystemElements(invert_y_loads=False)
    nodes = _add_bars(system, structure, scale)
    for joint, node in nodes.items():
        free = [name for axis, name in enumerate("xy") if (joint, axis) not in structure.fixed]
        if not free:
            system.add_support_hinged(node)
        elif len(free) == 1:
            system.add_support_roll(node, direction=free[0])
        system.add_support_rotational(node)  # a pin joint has no rotation to solve for
        along_x, along_y = structure.loads[joint]
        system.point_load(node, Fx=along_x, Fy=-along_y)  # its y points down
    solution = system.solve(naked=True) * scale
    for joint, node in nodes.items():
        still[joint] = (float(solution[3 * node - 3]), -float(solution[3 * node - 2]))
    return still


def _add_bars(system: Any, structure: Structure, scale: float) -> dict[int, int]:
    """Returns the node number of each joint that has a bar."""
    places = _distinct_places(structure)
    nodes = {}
    for start, end, stiffness in structure.bars:
        number = system.add_truss_element([places[start], places[end]], EA=stiffness * scale)
        element = system.element_map[number]
        if (element.vertex_1.x, element.vertex_1.y) != places[start]:  # it may turn a bar round
            start, end = end, start
        nodes[start], nodes[end] = element.node_id1, element.node_id2
        # Its coordinates are float32, good for seven digits. Give the element the true geometry.
        (x1, y1), (x2, y2) = structure.joints[start], structure.joints[end]
        element.l = math.hypot(x2 - x1, y2 - y1)
        element.angle = element.a1 = element.a2 = math.atan2(y2 - y1, x2 - x1)
        element.compile_kinematic_matrix()
        element.compile_constitutive_matrix(initial=True)
        element.compile_stiffness_matrix()
    return nodes


def _distinct_places(structure: Structure) -> list[tuple[float, float]]:
    """anaStruct merges nodes by float32 position, and takes 0.0 and -0.0 for two."""
    places: dict[tuple[float, float], None] = {}
    for position in structure.joints:
        x, y = (float(np.float32(part)) + 0.0 for part in position)
        while (x, y) in places:
            x = float(np.float32(x + max(abs(x), 1.0) * 2.0**-20))
        places[x, y] = None
    return list(places)
