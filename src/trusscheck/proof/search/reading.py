"""Evaluate a rule's formulas along a run, and say where the run must be cut for that."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, partial, reduce
from typing import Any

from flint import arb, fmpq

from trusscheck.algebra.counting import counters_in, is_count
from trusscheck.algebra.functions import Periodic, floor
from trusscheck.algebra.radicals import weak_sign
from trusscheck.algebra.rewriting import denominator, expand, factors, is_polynomial
from trusscheck.algebra.surd import Intractable, Number, Surd, is_zero
from trusscheck.notation.evaluation import ALGEBRA, RELATIONS, Compiled, compiled
from trusscheck.notation.printing import as_text
from trusscheck.notation.tree import Node
from trusscheck.proof.certificate import ONE, STEP, VARIABLES, ZERO, Affine
from trusscheck.proof.search.decisions import Absent, Decisions, Outside


class Cut(Exception):
    """Something changes at this step of the run."""

    def __init__(self, step: Affine) -> None:
        self.step = step


class NotLinear(Exception):
    """A sign or an index is not linear in the counts, or depends on the sizes."""


class Reader:
    def __init__(self, decisions: Decisions) -> None:
        self.decisions = decisions
        self.length = ONE  # of the run that is being read
        self._positive: dict[int, Number] = {}  # most bars have the very same stiffness
        self._compiled: dict[int, Compiled] = {}
        self._arithmetic: dict[str, Callable[..., Any]] = {
            **ALGEBRA,
            **{op: partial(self._compared, holds) for op, holds in RELATIONS.items()},
            "abs": lambda value: value * self.sign(value),
            "max": lambda *xs: reduce(lambda x, y: x if self.sign(x - y) > 0 else y, xs),
            "min": lambda *xs: reduce(lambda x, y: x if self.sign(x - y) < 0 else y, xs),
        }

    def value(self, tree: Node, names: Mapping[str, Number]) -> Number:
        if id(tree) not in self._compiled:
            self._compiled[id(tree)] = compiled(tree, self._arithmetic)
        try:
            value = self._compiled[id(tree)](names)
        except NotLinear:
            raise _not_linear(tree) from None
        except Periodic:
            raise
        except Intractable as error:
            raise Outside(f"in {as_text(tree)}, {error}") from None
        if isinstance(value, arb):
            raise Outside(f"{as_text(tree)} is not a sum of square roots")
        return value

    def whole(self, tree: Node, names: Mapping[str, Number]) -> Affine:
        value = self.value(tree, names)
        if isinstance(value, fmpq) and value.q == 1:
            return Affine.of(int(value))
        if (found := _affine(value)) is not None:
            return found
        if floor(value) != value:  # this asks for residue classes, if they would help
            raise Absent
        raise _not_linear(tree)

    def positive(self, value: Number) -> None:
        """One whose sign depends on the sizes is left to the family's conditions."""
        if id(value) not in self._positive:
            with suppress(NotLinear):
                if self.sign(value) <= 0:
                    raise Absent
            if not counters_in(value):
                self._positive[id(value)] = value

    def vanishes(self, value: Number) -> bool:
        with suppress(NotLinear):
            return self.sign(value) == 0
        return False

    def sign(self, value: Number) -> int:
        if not isinstance(value, Surd) or value.roots or not counters_in(value):
            if not is_zero(value) and not weak_sign(value):
                raise NotLinear
            return 0 if is_zero(value) else weak_sign(value)
        constant, above = factors(value * denominator(value))
        sign, is_plain = weak_sign(constant), True
        for factor, power in above + factors(denominator(value))[1]:
            if (line := _affine(factor)) is not None:
                sign *= self.linear_sign(line) ** power
            else:
                is_plain &= bool(weak_sign(factor)) or power % 2 == 0
                sign *= (weak_sign(factor) or 1) ** power
        if sign and not is_plain:
            raise NotLinear
        return sign

    def holds(self, value: Affine) -> bool:
        """Whether the value is zero or more, which must be so all along the run or nowhere."""
        decisions, slope = self.decisions, value[STEP]
        answer = decisions.holds(first := value.at(ZERO))
        if slope and decisions.holds(value.at(self.length - 1)) != answer:
            raise Cut(decisions.ceiling(first + 1 if answer else first * -1, abs(slope)))
        return answer

    def linear_sign(self, value: Affine) -> int:
        return int(self.holds(value - 1)) if self.holds(value) else -1

    def _compared(self, holds: Callable[[int, int], bool], left: Number, right: Number) -> bool:
        return holds(self.sign(left - right), 0)


@lru_cache(maxsize=4096)
def _affine(value: Number) -> Affine | None:
    """None unless it is linear in the counters alone, with whole coefficients."""
    if not is_count(value) or not is_polynomial(value):
        return None
    parts = [*ZERO]
    for (_, powers), slope in expand(value).items():
        if sum(power for _, power in powers) > 1 or slope.q != 1:
            return None
        parts[VARIABLES.index(powers[0][0]) if powers else -1] = int(slope)
    return Affine(parts)


def _not_linear(tree: Node) -> Outside:
    return Outside(f"{as_text(tree)} does not depend on the counts alone in a piecewise linear way")
