"""Where an angle lies. Its `if` and `ranges` say so, and acute is the default."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from trusscheck.notation.approximation import approximate, with_entries
from trusscheck.notation.definitions import Definitions
from trusscheck.notation.degrees import angle_terms, has_unit
from trusscheck.notation.tree import TRIGONOMETRY, Node, number

RIGHT_ANGLE = math.pi / 2
STEPS = 45  # angles tried in each quadrant
STEP = RIGHT_ANGLE / STEPS
OTHER_VALUES = 8  # tried for the other names of a condition
# Draws keep this far from the ends of a quadrant, where a truss is usually flat.
MARGINS = (0.25, RIGHT_ANGLE - 1.25)


@dataclass(frozen=True)
class Angle:
    name: str
    quadrants: tuple[int, int] | None  # the first and last, from 0; None for a number of degrees
    usual: tuple[float, float]  # where to draw it

    def allows(self, value: float) -> bool:
        if self.quadrants is None:
            return True
        return self.quadrants[0] * RIGHT_ANGLE < value < (self.quadrants[1] + 1) * RIGHT_ANGLE


def angles_in(
    trees: Iterable[Node],
    symbols: Collection[str],
    lets: Definitions,
    conditions: Sequence[Node],
    ranges: Mapping[str, tuple[Node, Node]],
) -> tuple[Angle, ...]:
    """The symbols that the trees use as angles."""
    found = {}
    for term in angle_terms(trees, lets):
        if len(names := term.names.intersection(symbols)) != 1:
            continue
        (name,) = names
        if any(node.op == "deg" or node == number(180) for node in term.walk()):
            found[name] = Angle(name, None, (15, 72))
        elif name not in found and not has_unit(term):
            own = [c for c in conditions if name in lets.reach(c.names)]
            allowed = _allowed(name, own, lets)
            ends = _ends(allowed, ranges.get(name), _last_bound(name, own, lets))
            found[name] = _placed(name, allowed, ends)
    return tuple(found[name] for name in sorted(found))


def _ends(
    allowed: list[float], drawn: tuple[Node, Node] | None, last_bound: float
) -> tuple[float, float]:
    """The smallest and the largest angle that the conditions and the ranges speak of."""
    if allowed and allowed[-1] < 2 * math.pi:  # the conditions bound it on both sides
        return allowed[0], allowed[-1]
    low = high = allowed[0] if allowed else 0
    if drawn:
        low, high = (float(approximate(end, {})) for end in drawn)
        low, high = low + 1e-9, high - 1e-9
    return low, max(high, last_bound)


def _last_bound(name: str, conditions: Sequence[Node], lets: Definitions) -> float:
    """Just past the last angle that is ruled out, as 120° is by `t < 60° or t > 120°`.

    A condition on cos t repeats with every turn, so it sets no such bound.
    """
    bounding = [c for c in conditions if _is_bare(name, lets.inline(c) or c)]
    allowed = _allowed(name, bounding, lets)
    starts = [now for before, now in pairwise([0.0, *allowed]) if now - before > 1.5 * STEP]
    tests = (node for c in bounding for node in (lets.inline(c) or c).walk() if node.op == "!=")
    holes = (side for test in tests for side in test.args if not side.names)
    return max([0.0, *starts, *(float(approximate(hole, {})) + STEP / 2 for hole in holes)])


def _is_bare(name: str, tree: Node) -> bool:
    """Whether the angle occurs outside any trigonometric function."""
    if tree.op == "name":
        return tree.text == name
    return tree.op not in TRIGONOMETRY and any(_is_bare(name, arg) for arg in tree.args)


def _placed(name: str, allowed: list[float], ends: tuple[float, float]) -> Angle:
    first, last = (int(end // RIGHT_ANGLE) for end in ends)
    low, high = first * RIGHT_ANGLE + MARGINS[0], (last + 1) * RIGHT_ANGLE - MARGINS[1]
    inside = [value for value in allowed if first <= value // RIGHT_ANGLE <= last]
    if inside and len(inside) < STEPS * (last - first + 1):
        middle = [value for value in inside if low <= value <= high][1:]
        spans_all = {value // RIGHT_ANGLE for value in middle} >= {first, last}
        inside = middle if spans_all else inside
        low, high = inside[0], max(inside[-1], inside[0] + 0.01)
    return Angle(name, (first, last), (low, high))


def _allowed(name: str, conditions: Sequence[Node], lets: Definitions) -> list[float]:
    """The angles, on a grid of two turns, at which the conditions can be met."""
    if not conditions:
        return []
    lets = lets.only(name for condition in conditions for name in condition.names)
    others = sorted(lets.free(name for c in conditions for name in c.names) - {name})
    random = Random(0)
    trials = [dict.fromkeys(others, small) for small in (0.01, 1, 100)]
    trials += [{other: 4 ** random.uniform(-3, 3) for other in others} for _ in range(OTHER_VALUES)]

    def holds(values: Mapping[str, float]) -> bool:
        try:
            known = with_entries(lets.entries, values)
            return all(approximate(condition, known) for condition in conditions)
        except ArithmeticError:
            return False

    grid = ((step + 0.5) * STEP for step in range(8 * STEPS))
    trials = trials if others else [{}]
    return [angle for angle in grid if any(holds({**trial, name: angle}) for trial in trials)]
