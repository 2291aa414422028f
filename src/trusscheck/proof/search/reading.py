"""Evaluate a rule's formulas along a run, and say where the run must be cut for that."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial, reduce
from typing import Any

from flint import arb, fmpq

from trusscheck.algebra.counting import counters_in, is_count
from trusscheck.algebra.functions import Periodic, floor
from trusscheck.algebra.radicals import weak_sign
from trusscheck.algebra.rewriting import denominator, expand, factors
from trusscheck.algebra.surd import NO_ROOTS, Intractable, Number, Surd, is_zero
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
        try:
            if floor(value) != value:
                raise Absent
            return _affine(value)
        except NotLinear:
            raise _not_linear(tree) from None

    def positive(self, value: Number) -> None:
        """One whose sign depends on the sizes is left to the family's conditions."""
        with suppress(NotLinear):
            if self.sign(value) <= 0:
                raise Absent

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
            if is_count(factor) and factor.parts[NO_ROOTS].total_degree() == 1:
                sign *= self.linear_sign(_affine(factor)) ** power
            else:
                is_plain &= bool(weak_sign(factor)) or power % 2 == 0
                sign *= (weak_sign(factor) or 1) ** power
        if sign and not is_plain:
            raise NotLinear
        return sign

    def linear_sign(self, value: Affine) -> int:
        decisions, slope = self.decisions, value[STEP]
        sign = decisions.sign(first := value.at(ZERO))
        if slope and decisions.sign(value.at(self.length - 1)) != sign:
            raise Cut(decisions.ceiling(first * sign, abs(slope)) if sign else ONE)
        return sign

    def _compared(self, holds: Callable[[int, int], bool], left: Number, right: Number) -> bool:
        return holds(self.sign(left - right), 0)


def _affine(value: Number) -> Affine:
    """For a polynomial with whole coefficients."""
    if isinstance(value, fmpq):
        return Affine.of(int(value))
    total = ZERO
    for (_, powers), slope in expand(value).items():
        if sum(power for _, power in powers) > 1:
            raise NotLinear
        total += Affine.variable(VARIABLES.index(powers[0][0]) if powers else len(VARIABLES)) * int(
            slope
        )
    return total


def _not_linear(tree: Node) -> Outside:
    return Outside(f"{as_text(tree)} does not depend on the counts alone in a piecewise linear way")
