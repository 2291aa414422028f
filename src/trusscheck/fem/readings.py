"""Run a solver on a case, and read the measure off its displacements."""

import math
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trusscheck.errors import Undecided
from trusscheck.fem.lowering import Array, Lowered, direction, floats, lowered, rows
from trusscheck.fem.protocol import Structure
from trusscheck.fem.solvers import NamedSolver
from trusscheck.limits import check_time
from trusscheck.model.truss import (
    BarForce,
    Case,
    Displacement,
    Distance,
    DunkerleySum,
    Fact,
    Reaction,
    Truss,
)

# A mechanism's condition number is about 1/eps², and that of a usable truss far below 1/eps.
SINGULAR = 1e22


class SolverFailed(Undecided):
    """The solver raised an error, or returned something other than displacements."""


@dataclass(frozen=True)
class Reading:
    value: float
    scale: float  # the largest value of its kind in the truss; the measured one may be near zero

    def error(self, true: float) -> float:
        """Relative to the scale. Infinite where either value is not a number."""
        gap, scale = abs(self.value - true), max(self.scale, abs(true))
        if gap == 0:
            return 0.0
        return gap / scale if np.isfinite(gap) and np.isfinite(scale) else float("inf")


def read_off(case: Case) -> Reading:
    """A distance or a number of parts, which takes no solver."""
    truss = case.truss
    if isinstance(case.measure, Distance):
        start, end = (floats(truss.positions[i]) for i in (case.measure.start, case.measure.end))
        return Reading(math.dist(start, end), float(np.abs([start, end]).max()))
    parts = {
        Fact.JOINTS: truss.joints,
        Fact.BARS: truss.bars,
        Fact.SUPPORT_RODS: truss.supports,
        Fact.RODS: truss.bars + truss.supports,
    }
    assert isinstance(case.measure, Fact)
    return Reading(float(len(parts[case.measure])), 1.0)


def reading(case: Case, solver: NamedSolver) -> Reading:
    model = lowered(case.truss, case.forces)
    loads = np.array(model.structure.loads)
    if isinstance(case.measure, DunkerleySum):
        along = direction(case.measure.along)
        own = sum(
            float(displacements(model, _unit_load(loads, joint, along), solver)[joint] @ along)
            for joint in case.measure.joints
        )
        return Reading(own, abs(own))
    moved = displacements(model, loads, solver)
    if isinstance(case.measure, Displacement):
        value = moved[case.measure.joint] @ direction(case.measure.along)
        # A load that goes straight into a support moves nothing, and leaves only rounding.
        least = np.abs(loads).max() / _bars(model.structure)[3].max(initial=1e-300)
        return Reading(float(value), float(max(np.abs(moved).max(), least * bool(model.inclined))))
    starts, ends, units, rates = (x[: len(case.truss.bars)] for x in _bars(model.structure))
    forces = rates * ((moved[ends] - moved[starts]) * units).sum(axis=1)
    scale = float(max(np.abs(forces).max(initial=0), np.abs(loads).max()))
    if isinstance(case.measure, BarForce):
        return Reading(float(forces[case.measure.bar]), scale)
    assert isinstance(case.measure, Reaction)
    joint = case.measure.joint
    pull = (forces * ((starts == joint) * 1.0 - (ends == joint))) @ units
    return Reading(float(-(pull + loads[joint]) @ direction(case.measure.along)), scale)


def displacements(model: Lowered, loads: Array, solver: NamedSolver) -> Array:
    """A rigid inclined support is a spring plus the force that leaves the spring unstretched."""
    moved = _run(model.structure, loads, solver)
    if not model.inclined:
        return moved
    units = [
        _run(model.structure, _unit_load(loads, joint, along), solver)
        for joint, along in model.inclined
    ]
    gaps = np.array(
        [[u[joint] @ along for u in (*units, moved)] for joint, along in model.inclined]
    )
    try:
        amounts = np.linalg.solve(gaps[:, :-1], -gaps[:, -1])
    except np.linalg.LinAlgError:
        raise SolverFailed(f"{solver.name} gave no displacement under a unit force") from None
    return np.asarray(moved + np.tensordot(amounts, units, axes=1))


def rounding_error(truss: Truss) -> float:
    """The relative error that rounding alone may cause in a float solver."""
    return condition_number(truss) * sys.float_info.epsilon


def is_singular(truss: Truss) -> bool:
    """Rigidity is a matter of directions alone, so very unequal stiffnesses do not count."""
    return condition_number(truss, weighted=False) > SINGULAR


def stretching(truss: Truss, speeds: Sequence[Sequence[float]]) -> float:
    """How fast a velocity field stretches any bar or support rod, over its largest speed."""
    field, at = np.array(speeds), np.array([floats(position) for position in truss.positions])
    rates = [field[support.joint] @ direction(support.along) for support in truss.supports]
    rates += [(field[j] - field[i]) @ direction(tuple(at[j] - at[i])) for i, j, _ in truss.bars]
    return float(np.abs(rates).max(initial=0) / np.abs(field).max())


def condition_number(truss: Truss, *, weighted: bool = True) -> float:
    """Of the stiffness matrix: a float solver may lose about log10 of it in digits."""
    structure = lowered(truss, {}).structure
    starts, ends, units, rates = _bars(structure)
    rates = rates if weighted else np.ones_like(rates)
    strain = np.zeros((len(starts), len(structure.joints), structure.dimensions))
    strain[np.arange(len(starts)), starts] = -units
    strain[np.arange(len(starts)), ends] = units
    free = np.ones(strain.shape[1:], dtype=bool)
    for joint, axis in structure.fixed:
        free[joint, axis] = False
    singular = np.linalg.svd(strain[:, free] * np.sqrt(rates)[:, None], compute_uv=False)
    if len(singular) < free.sum() or singular.min(initial=1) == 0:
        return float("inf")
    return float(singular.max() / singular.min()) ** 2 if len(singular) else 1.0


def _bars(structure: Structure) -> tuple[Array, Array, Array, Array]:
    """Start joints, end joints, unit vectors, and EF over length."""
    table, joints = np.array(structure.bars).reshape(-1, 3), np.array(structure.joints)
    starts, ends = table[:, 0].astype(int), table[:, 1].astype(int)
    spans = joints[ends] - joints[starts]
    lengths = np.linalg.norm(spans, axis=1)
    return starts, ends, spans / lengths[:, None], table[:, 2] / lengths


def _unit_load(like: Array, joint: int, along: Array) -> Array:
    loads = np.zeros_like(like)
    loads[joint] = along
    return loads


def _run(structure: Structure, loads: Array, solver: NamedSolver) -> Array:
    check_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            moved = np.array(solver.solve(replace(structure, loads=rows(loads))), dtype=float)
    except NotImplementedError as error:
        raise Undecided(f"{solver.name} does not take this truss: {error}") from None
    except Exception as error:  # outside code can fail in any way
        raise SolverFailed(f"{solver.name} failed: {type(error).__name__}: {error}") from None
    if moved.shape != loads.shape:
        raise SolverFailed(f"{solver.name} did not return one displacement for each joint")
    return moved
