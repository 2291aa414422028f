"""Exact values as trees, factored as a person would write them."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from itertools import chain, count, product

from flint import arb, fmpq

from trusscheck.algebra import surd
from trusscheck.algebra.rewriting import (
    Term,
    denominator,
    depends_on,
    expand,
    factors,
    partial_fractions,
)
from trusscheck.algebra.rings import PI, angle_of, plain_name, quadrants_of
from trusscheck.algebra.sums import MOST_SHIFT, WithSums
from trusscheck.algebra.surd import (
    Number,
    Root,
    Surd,
    from_roots,
    generators,
    shared_factor,
    symbol,
)
from trusscheck.notation import tree
from trusscheck.notation.tree import Node

SUM = "~sum"  # how the stand-in for a sum begins


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def written(value: Number, stand_ins: Mapping[str, Node] | None = None) -> Node:
    """`stand_ins` gives the tree for generators that are not plain names, as (-1)^n."""
    assert not isinstance(value, arb)
    if not isinstance(value, Surd):
        return tree.number(fraction(value))
    return quotient(*factored(value, stand_ins or {}))


def with_named_sums(value: Number, names: dict[Node, str], taken: Collection[str]) -> Number:
    """The value with a stand-in for each open sum. New ones are added to `names`."""
    if not isinstance(value, WithSums):
        return value
    variable, total = free_letter(taken), value.plain
    for own in value.sums:
        # Start the variable where the term is shortest, as √(a² + i²b²) is.
        starts = product((own, own.backwards()), sorted(range(-MOST_SHIFT, MOST_SHIFT), key=abs))
        tries = ((side.at(symbol(variable) - first), first) for side, first in starts)
        term, first = min(
            tries, key=lambda found: (len(repr(denominator(found[0]))), len(repr(found[0])))
        )
        ends = (tree.number(first), written(own.length + first - 1))
        for outside, inside in _summands(term, variable):
            node = Node("sum", (_with_powers(inside), *ends), variable)
            total += outside * symbol(names.setdefault(node, f"{SUM}{len(names)}"))
    return total


def _summands(term: Number, variable: str) -> Iterator[tuple[Number, Number]]:
    """A sum's term as factors that stand before a sum, each with what stays under it."""
    if not any(depends_on(root.square, variable) for root in getattr(term, "roots", ())):
        fractions, term = partial_fractions(term, variable)
        yield from (
            (x, factor**-k) for factor, own in fractions.items() for k, x in own.items() if x
        )
    if isinstance(term, Surd):
        constant, above = factors(shared_factor(term))
        pieces = [*above, *((f, -p) for f, p in factors(denominator(term))[1])]
        outside = surd.product((f**p for f, p in pieces if not depends_on(f, variable)), constant)
        outside *= reduce(fmpq.gcd, expand(term / outside).values())
        yield outside, term / outside


def _with_powers(term: Number) -> Node:
    """A bar's length cubed, and not its square times its root."""
    for root in term.roots if isinstance(term, Surd) and len(term.parts) == 1 else ():
        if denominator(rest := term / root.square / from_roots([root])) == denominator(term):
            cube = tree.raised(written(root.square), Fraction(3, 2))
            return written(rest * symbol("~cube"), {"~cube": cube})
    return written(term)


def free_letter(taken: Collection[str]) -> str:
    letters = chain("ijkrs", (f"i{number}" for number in count(1)))
    return next(letter for letter in letters if letter not in taken)


def quotient(constant: fmpq, above: list[Node], below: list[Node]) -> Node:
    if constant < 0 and len(above) == 1 and any(arg.op == "neg" for arg in _terms(above[0])):
        flipped = [
            arg.args[0] if arg.op == "neg" else Node("neg", (arg,)) for arg in _terms(above[0])
        ]
        first = next(arg for arg in flipped if arg.op != "neg")
        flipped.remove(first)
        constant, above = -constant, [tree.plus([first, *flipped])]  # 1 - s, not -(s - 1)
    size = fraction(abs(constant))
    whole = tree.times(
        [tree.number(size.numerator), *above], [tree.number(size.denominator), *below]
    )
    return Node("neg", (whole,)) if constant < 0 else whole


def _terms(node: Node) -> tuple[Node, ...]:
    return node.args if node.op == "add" else (node,)


def factored(value: Number, stand_ins: Mapping[str, Node]) -> tuple[fmpq, list[Node], list[Node]]:
    """A constant, the factors above the line and those below it."""
    if not isinstance(value, Surd):
        return value, [], []
    shared = shared_factor(value)
    rest = value * denominator(value) / shared
    top, above = factors(shared)
    bottom, below = factors(denominator(value))
    pieces = [*above, *((f, -p) for f, p in below), (rest, 1)]
    constant = top / bottom
    over: list[Node] = []
    under: list[Node] = []
    for factor, power in sorted(pieces, key=lambda piece: _reading_order(piece[0])):
        terms = sorted(expand(factor).items(), key=lambda item: _term_order(item[0], stand_ins))
        content = reduce(fmpq.gcd, (c for _, c in terms), fmpq(0)) * (1 if terms[0][1] > 0 else -1)
        constant *= content**power
        node = tree.plus([_term(term, c / content, stand_ins) for term, c in terms])
        parts = node.args if node.op == "mul" and power == 1 else [tree.raised(node, abs(power))]
        (over if power > 0 else under).extend(part for part in parts if part != tree.number(1))
    return constant, over, under


def _reading_order(factor: Number) -> tuple[object, ...]:
    """Single letters before brackets; loads before sizes, as in P a³; sums last."""
    terms = expand(factor)
    degree = max(sum(power for _, power in powers) for _, powers in terms)
    names = sorted(generators(factor))
    letters = [(len(name) > 1, name) for name in names]
    is_sum = any(name.startswith(SUM) for name in names)
    return is_sum, min(len(terms), 2), len(terms) > 1 and degree, letters, list(terms.values())


def _term_order(term: Term, stand_ins: Mapping[str, Node]) -> tuple[object, ...]:
    roots, powers = term
    plain = [(name, -power) for name, power in powers if name not in stand_ins]
    degree = sum(power for _, power in plain)
    return len(powers) - len(plain), len(roots), sorted(roots), degree, plain, powers


def _term(term: Term, coefficient: fmpq, stand_ins: Mapping[str, Node]) -> Node:
    roots, powers = term
    whole = [root.square for root in roots if isinstance(root.square, fmpq)]
    parts = [tree.number(fraction(abs(coefficient)))]
    if whole:
        parts.append(Node("sqrt", (tree.number(fraction(reduce(fmpq.__mul__, whole))),)))
    for name, power in sorted(powers, key=lambda pair: pair[0] in stand_ins):
        parts.append(tree.raised(_generator(name, stand_ins), power))
    parts += [root_tree(root, stand_ins) for root in sorted(roots) if isinstance(root.square, Surd)]
    return tree.times(parts) if coefficient > 0 else Node("neg", (tree.times(parts),))


def _generator(name: str, stand_ins: Mapping[str, Node]) -> Node:
    if name in stand_ins:
        return stand_ins[name]
    if angle := angle_of(name):
        return Node("cos", (tree.name(angle),))
    return Node("pi") if name == PI else tree.name(plain_name(name))


def root_tree(root: Root, stand_ins: Mapping[str, Node]) -> Node:
    if root.inside is not None:
        return Node("abs", (written(root.inside, stand_ins),))
    for name in generators(root.square):
        if (angle := angle_of(name)) and root.square == 1 - symbol(name) ** 2:
            sine = Node("sin", (tree.name(angle),))
            return sine if quadrants_of(name) <= {0, 1} else Node("abs", (sine,))
    return Node("sqrt", (written(root.square, stand_ins),))
