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


def simplifies_to_zero(tree: Node) -> bool:
    """A second opinion for the rare forms, such as nested or cube roots, with no normal form."""
    expression = to_sympy(tree)
    return bool(sympy.simplify(sympy.sqrtdenest(sympy.expand(expression))) == 0)
