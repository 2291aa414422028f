"""Where an angle lies. Its `if` and `ranges` say so, and acute is the default."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import cycle, pairwise
from random import Random

from trusscheck.notation.approximation import approximate, with_entries
from trusscheck.notation.definitions import Definitions
from trusscheck.notation.degrees import angle_terms, has_unit
from trusscheck.notation.tree import COMPARISONS, TRIGONOMETRY, Node, number

RIGHT_ANGLE = math.pi / 2
STEPS = 45  # angles tried in each quadrant
STEP = RIGHT_ANGLE / STEPS
GRID = frozenset((step + 0.5) * STEP for step in range(8 * STEPS))  # two turns
HAIR = 1e-9
COUNTS = (1, 2, 3, 4, 6, 10, 100, 10**4, 10**8)  # tried for the counts in a condition
OTHER_VALUES = 8  # tried for its other symbols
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
            own = _conditions_on(name, conditions, lets)
            allowed = _allowed(name, own, lets, symbols)
            ends = _ends(allowed, ranges.get(name), _last_bound(name, own, lets, symbols))
            found[name] = _placed(name, allowed, ends)
    return tuple(found[name] for name in sorted(found))


def _conditions_on(name: str, conditions: Sequence[Node], lets: Definitions) -> list[Node]:
    """Those that name the angle, and those that bound what it is compared with, as u in t < u."""
    own = [c for c in conditions if name in lets.reach(c.names)]
    tied = lets.free(n for c in own if _is_bare(name, lets.inline(c) or c) for n in c.names)
    return [c for c in conditions if c in own or lets.free(c.names) <= tied]


def _ends(
    allowed: list[float], drawn: tuple[Node, Node] | None, last_bound: float
) -> tuple[float, float]:
    """The smallest and the largest angle that the conditions and the ranges speak of."""
    if allowed and allowed[-1] < 2 * math.pi:  # the conditions bound it on both sides
        return allowed[0], allowed[-1]
    low, high = next(iter(allowed), 0), next((x for x in allowed if x in GRID), 0)
    if drawn:
        low, high = (float(approximate(end, {})) for end in drawn)
        low, high = low + HAIR, high - HAIR
    elif low < STEP:  # a condition that every acute angle meets, as cos t > -1/2, means more
        high = next((x for x, after in pairwise(allowed) if after - x > 1.5 * STEP), high)
    return low, max(high, last_bound)


def _last_bound(
    name: str, conditions: Sequence[Node], lets: Definitions, symbols: Collection[str]
) -> float:
    """Just past the last angle that is ruled out, as 120° is by `t < 60° or t > 120°`.

    A condition on cos t repeats with every turn, so it sets no such bound.
    """
    bounding = [c for c in conditions if _is_bare(name, lets.inline(c) or c)]
    allowed = _allowed(name, bounding, lets, symbols)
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
    inside = [value for value in allowed if first <= value // RIGHT_ANGLE <= last and value in GRID]
    if inside and len(inside) < STEPS * (last - first + 1):
        middle = [value for value in inside if low <= value <= high][1:]
        spans_all = {value // RIGHT_ANGLE for value in middle} >= {first, last}
        inside = middle if spans_all else inside
        low, high = inside[0], max(inside[-1], inside[0] + 0.01)
    return Angle(name, (first, last), (low, high))


def _allowed(
    name: str, conditions: Sequence[Node], lets: Definitions, symbols: Collection[str]
) -> list[float]:
    """The angles, within two turns, at which the conditions can be met."""
    if not conditions:
        return []
    lets = lets.only(name for condition in conditions for name in condition.names)
    others = lets.free(name for c in conditions for name in c.names) - {name}
    sizes, counts = sorted(others.intersection(symbols)), others.difference(symbols)
    edges, random = _edges(conditions, lets), Random(0)
    trials = [dict.fromkeys(sizes, value) for value in (0.01, 1, 100, *edges[:OTHER_VALUES])]
    trials += [{size: 4 ** random.uniform(-3, 3) for size in sizes} for _ in range(OTHER_VALUES)]
    trials = [
        {**trial, **dict.fromkeys(counts, count)}
        for trial, count in zip(trials if sizes else [{}] * len(COUNTS), cycle(COUNTS))
    ]

    def holds(angle: float, trial: Mapping[str, float]) -> bool:
        try:
            known = with_entries(lets.entries, {**trial, name: angle})
            return all(approximate(condition, known) for condition in conditions)
        except ArithmeticError:
            return False

    trials = trials if others else [{}]
    allowed = [x for x in sorted({*GRID, *edges}) if any(holds(x, trial) for trial in trials)]
    # A bound that grows with a count, as in t < n°, admits a whole turn.
    if counts and not sizes and not all(holds(max(GRID), trial) for trial in trials):
        return [angle for angle in allowed if angle < 2 * math.pi]
    return allowed


def _edges(conditions: Sequence[Node], lets: Definitions) -> list[float]:
    """Angles that the grid could miss, on each side of every named limit and right angle."""
    trees = (lets.inline(condition) or condition for condition in conditions)
    tests = (node for tree in trees for node in tree.walk() if node.op in COMPARISONS)
    limits = []
    for side in (side for test in tests for side in test.args if not side.names):
        with suppress(ArithmeticError):
            limits.append(float(approximate(side, {})))
    limits += [quarter * RIGHT_ANGLE for quarter in range(1, 4)]
    return [x + gap for x in limits if 2 * HAIR < x < 2 * math.pi - HAIR for gap in (-HAIR, HAIR)]
