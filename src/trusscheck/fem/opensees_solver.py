"""OpenSees, for plane and spatial trusses. It is an optional extra."""

import os

import openseespy.opensees as ops

from trusscheck.fem.opensees_model import commands
from trusscheck.fem.protocol import Structure


def solve(structure: Structure) -> list[tuple[float, ...]]:
    """OpenSees holds one model per process, so this is not for threads."""
    ops.logFile(os.devnull, "-noEcho")
    for name, *arguments in commands(structure):
        getattr(ops, name)(*arguments)
    if ops.analyze(1) != 0:
        raise ArithmeticError("OpenSees found the stiffness matrix singular")
    return [tuple(ops.nodeDisp(joint + 1)) for joint in range(len(structure.joints))]
