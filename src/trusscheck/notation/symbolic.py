"""Trees as SymPy expressions, built node by node."""

import operator
from collections.abc import Collection
from typing import Any

import sympy

from trusscheck.notation.evaluation import Arithmetic, compiled
from trusscheck.notation.tree import Node

SYMPY: Arithmetic = {
    "number": lambda value: sympy.Rational(value.numerator, value.denominator),
    "pi": lambda: sympy.pi,
    "divide": operator.truediv,
    "bounded": lambda value: value,
    "pow": operator.pow,
    "sqrt": sympy.sqrt,
    "abs": sympy.Abs,
    "floor": sympy.floor,
    "ceil": sympy.ceiling,
    "mod": sympy.Mod,
    "min": sympy.Min,
    "max": sympy.Max,
    "sin": sympy.sin,
    "cos": sympy.cos,
    "tan": sympy.tan,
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
