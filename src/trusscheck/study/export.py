"""One truss and its exact answer, as input for other programs."""

import json
from collections.abc import Iterator

import numpy as np

from trusscheck.algebra.surd import to_float
from trusscheck.fem.lowering import Lowered, direction, floats, lowered
from trusscheck.fem.opensees_model import commands
from trusscheck.study.benchmark import Benchmark
from trusscheck.study.solution import Solution

# OpenSees 3.7 has no skew constraint. A link this much stiffer than any bar costs about as many
# digits through its give as through rounding.
RIGID_LINK = 1e8


def as_json(case: Benchmark, measure: tuple[str, Solution] | None) -> str:
    truss, forces = case.case.truss, case.case.forces
    data = {
        "format": 1,
        "name": case.name,
        "joints": [
            {"name": name, "at": floats(at).tolist(), "displacement": moved}
            for name, at, moved in zip(
                truss.joints, truss.positions, case.displacements, strict=True
            )
        ],
        "bars": [
            {"ends": [bar.start, bar.end], "stiffness": to_float(bar.stiffness), "force": force}
            for bar, force in zip(truss.bars, case.bar_forces, strict=True)
        ],
        "supports": [
            {
                "joint": support.joint,
                "along": direction(support.along).tolist(),
                "stiffness": None if support.stiffness is None else to_float(support.stiffness),
            }
            for support in truss.supports
        ],
        "loads": [{"joint": joint, "force": floats(f).tolist()} for joint, f in forces.items()],
    }
    if measure:
        name, answer = measure
        data |= {"measure": name, "exact": answer.exact, "value": answer.value}
    return json.dumps(data, indent=1) + "\n"


def as_opensees(case: Benchmark, measure: tuple[str, Solution] | None) -> str:
    """A script for OpenSeesPy. Names enter it only as quoted literals."""
    structure = lowered(case.case.truss, case.case.forces, RIGID_LINK).structure
    lines = [f"# {line}" for line in _header(case, measure)]
    lines += ["import openseespy.opensees as ops", ""]
    lines += [f"ops.{name}({', '.join(map(repr, rest))})" for name, *rest in commands(structure)]
    lines += ["assert ops.analyze(1) == 0", "", "# node: (joint, exact displacement)", "EXACT = {"]
    for node, entry in enumerate(zip(case.joints, case.displacements, strict=True), 1):
        lines.append(f"    {node}: {entry!a},")
    lines += [
        "}",
        "largest = max(abs(u) for _, exact in EXACT.values() for u in exact) or 1.0",
        "worst = 0.0",
        "for node, (joint, exact) in EXACT.items():",
        "    found = ops.nodeDisp(node)",
        "    worst = max(worst, *(abs(u - v) for u, v in zip(found, exact)))",
        "    print(node, ascii(joint), *found)",
        'print("relative error", worst / largest)',
    ]
    return "\n".join(lines) + "\n"


def as_abaqus(case: Benchmark, measure: tuple[str, Solution] | None) -> str:
    """Bars are axial springs: CalculiX expands a truss element into a brick, which is not exact."""
    model = lowered(case.case.truss, case.case.forces)
    structure = model.structure
    lines = [f"** {line}" for line in _header(case, measure)]
    lines.append("** Exact displacements (node, joint, components):")
    for node, (name, moved) in enumerate(zip(case.joints, case.displacements, strict=True), 1):
        lines.append(f"** {node}, {name!a}, {', '.join(map(repr, moved))}")
    lines.append("*NODE, NSET=NALL")
    for node, position in enumerate(structure.joints, 1):
        lines.append(f"{node}, {', '.join(map(_real, (*position, 0.0)[:3]))}")
    by_rate: dict[str, list[str]] = {}
    for number, (start, end, stiffness) in enumerate(structure.bars):
        if number not in model.rigid_bars:
            span = float(
                np.linalg.norm(np.subtract(structure.joints[end], structure.joints[start]))
            )
            row = f"{number + 1}, {start + 1}, {end + 1}"
            by_rate.setdefault(_real(stiffness / span), []).append(row)
    for group, (rate, elements) in enumerate(by_rate.items(), 1):
        lines += [f"*ELEMENT, TYPE=SPRINGA, ELSET=K{group}", *elements]
        lines += [f"*SPRING, ELSET=K{group}", "", rate]
    lines += _equations(model)
    lines += [
        "*BOUNDARY",
        *(f"{joint + 1}, {axis + 1}, {axis + 1}" for joint, axis in structure.fixed),
    ]
    lines += ["NALL, 3, 3"] * (structure.dimensions == 2)
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    for node, force in enumerate(structure.loads, 1):
        lines += [f"{node}, {axis}, {_real(part)}" for axis, part in enumerate(force, 1) if part]
    return "\n".join([*lines, "*NODE PRINT, NSET=NALL", "U", "*END STEP"]) + "\n"


def _equations(model: Lowered) -> Iterator[str]:
    """u·direction = 0. The first term of each is eliminated, so it must be free and its own."""
    fixed = model.structure.fixed
    for joint in dict.fromkeys(joint for joint, _ in model.inclined):
        directions = [along for held, along in model.inclined if held == joint]
        free = np.array([(joint, axis) not in fixed for axis in range(len(directions[0]))])
        rows = np.array(directions) * free
        pivots = []
        for place, row in enumerate(rows):
            pivots.append(pivot := int(np.abs(row).argmax()))
            others = np.arange(len(rows)) != place
            rows[others] -= np.outer(rows[others, pivot], row / row[pivot])
        for row, pivot in zip(rows, pivots, strict=True):
            axes = [pivot, *(axis for axis, part in enumerate(row) if part and axis not in pivots)]
            yield from ("*EQUATION", str(len(axes)))
            yield ", ".join(f"{joint + 1}, {axis + 1}, {_real(row[axis])}" for axis in axes)


def _header(case: Benchmark, measure: tuple[str, Solution] | None) -> Iterator[str]:
    yield f"Written by trusscheck: {case.name!a}"
    if measure:
        yield f"Exact value of {measure[0]!a}: {measure[1].digits}"


def _real(value: float) -> str:
    return f"{value:.13e}"  # CalculiX reads at most 20 characters of a number


WRITERS = {"json": as_json, "opensees": as_opensees, "abaqus": as_abaqus}
