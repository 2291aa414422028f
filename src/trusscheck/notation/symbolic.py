"""Trees as SymPy expressions, built node by node."""

import operator
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import Any

import sympy
from flint import fmpq

from trusscheck.algebra.functions import bounded
from trusscheck.notation.evaluation import Arithmetic, compiled
from trusscheck.notation.tree import TRIGONOMETRY, Node


def _power(base: Any, exponent: Any) -> Any:
    """SymPy would set about computing 9^(9^9)."""
    if exponent.is_Rational and base not in (-1, 0, 1):
        factor = base.as_coeff_Mul(rational=True)[0]
        bounded(fmpq(max(2, abs(factor.p), factor.q)), int(abs(exponent)))
    return base**exponent


def _sum(variable: str, term: Callable[[Any], Any], first: Any, last: Any, _: object) -> Any:
    step = sympy.Symbol(variable, integer=True)
    return sympy.Sum(term(step), (step, first, last))


SYMPY: Arithmetic = {
    "sum": _sum,
    "number": lambda text: sympy.Rational(*Decimal(text).as_integer_ratio()),
    "pi": lambda: sympy.pi,
    "divide": operator.truediv,
    "bounded": lambda value: value,
    "pow": _power,
    "sqrt": sympy.sqrt,
    "abs": sympy.Abs,
    "floor": sympy.floor,
    "ceil": sympy.ceiling,
    "mod": sympy.Mod,
    "min": sympy.Min,
    "max": sympy.Max,
    "deg": lambda value: value * sympy.pi / 180,
    "rad": lambda value: value,
    **{function: getattr(sympy, function) for function in TRIGONOMETRY},
}


def to_sympy(tree: Node, counts: Collection[str] = ()) -> Any:
    """Every name becomes a positive symbol, and each of `counts` a positive integer."""
    names = {
        name: sympy.Symbol(name, positive=True, integer=True)
        if name in counts
        else sympy.Symbol(name, positive=True)
        for name in tree.names
    }
    return compiled(tree, SYMPY)(names)


def simplified(tree: Node, counts: Collection[str]) -> str:
    """SymPy's rewriting, for the rare forms with no normal form here, such as (c^6)^(1/3)."""
    return str(sympy.powsimp(sympy.sqrtdenest(to_sympy(tree, counts))))
