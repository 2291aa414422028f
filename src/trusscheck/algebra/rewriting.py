"""Take a surd apart and put it together again: substitution, terms, behaviour at infinity."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from flint import arb, fmpq

from trusscheck.algebra.functions import cos_sin
from trusscheck.algebra.radicals import absolute, sqrt, weak_sign
from trusscheck.algebra.rings import (
    PI,
    Monomial,
    Poly,
    angle_of,
    names_of,
    plain_name,
    terms_of,
    used_names,
)
from trusscheck.algebra.surd import (
    NO_ROOTS,
    Intractable,
    Number,
    Root,
    Roots,
    Surd,
    from_poly,
    from_roots,
    generators,
    is_constant,
    is_zero,
    normal,
    product,
    symbol,
    symbols,
)

Term: TypeAlias = tuple[Roots, Monomial]


def denominator(value: Number) -> Number:
    return from_poly(value.den) if isinstance(value, Surd) else fmpq(1)


def common_denominator(values: Sequence[Number]) -> Number:
    common: Number = fmpq(1)
    for den in dict.fromkeys(map(denominator, values)):
        common *= denominator(common / den)
    return common


def factors(value: Number) -> tuple[fmpq, list[tuple[Number, int]]]:
    """The constant and the irreducible factors of a polynomial without roots."""
    if not isinstance(value, Surd):
        return value, []
    constant, found = value.parts[NO_ROOTS].factor()
    return constant, [(from_poly(factor), int(power)) for factor, power in found]


def expand(value: Number) -> dict[Term, fmpq]:
    """The terms of the value's numerator."""
    if not isinstance(value, Surd):
        return {} if is_zero(value) else {(NO_ROOTS, ()): value}
    return {
        (roots, powers): coefficient
        for roots, poly in value.parts.items()
        for powers, coefficient in terms_of(poly)
    }


def by_sizes(value: Number) -> dict[Term, Number]:
    """The constant that multiplies each product of symbols and their roots in the numerator."""
    if isinstance(value, arb):
        raise Intractable("a value is known only within bounds")
    parts: dict[Term, Number] = {}
    for (roots, powers), factor in expand(value).items():
        plain = frozenset(root for root in roots if is_constant(root.square))
        pi = tuple(pair for pair in powers if pair[0] == PI)
        key = (roots - plain, tuple(pair for pair in powers if pair not in pi))
        parts[key] = parts.get(key, fmpq(0)) + factor * term_value((plain, pi))
    return parts


def term_value(term: Term) -> Number:
    roots, powers = term
    values = symbols(name for name, _ in powers)
    return product((values[name] ** power for name, power in powers), from_roots(roots))


def leading_coefficient(value: Number) -> fmpq:
    """A rational that scales with the value, so that value/it is the same for all multiples."""
    if not isinstance(value, Surd):
        return value
    first = NO_ROOTS if NO_ROOTS in value.parts else min(value.parts, key=sorted)
    return value.parts[first].leading_coefficient()


def replace_roots(value: Number, replace: Callable[[Root], Number | None]) -> Number:
    if not isinstance(value, Surd):
        return value
    new = {root: found for root in value.roots if (found := replace(root)) is not None}
    if not new:
        return value
    parts = (
        product(
            (new[root] for root in roots if root in new),
            normal({roots.difference(new): poly}, value.den),
        )
        for roots, poly in value.parts.items()
    )
    return sum(parts, fmpq(0))


def substitute(value: Number, values: Mapping[str, Number]) -> Number:
    """Put values in for symbols, all at once."""
    if not isinstance(value, Surd):
        return value
    new = {
        name: cos_sin(values[angle])[0]
        if (angle := angle_of(name) or "") in values
        else values.get(plain_name(name), symbol(name))
        for name in generators(value)
    }

    def evaluate(poly: Poly) -> Number:
        terms = (product((new[n] ** p for n, p in powers), c) for powers, c in terms_of(poly))
        return sum(terms, fmpq(0))

    radicals = {
        root: sqrt(substitute(root.square, values))
        if root.inside is None
        else absolute(substitute(root.inside, values))
        for root in value.roots
    }
    parts = (product(map(radicals.get, roots), evaluate(p)) for roots, p in value.parts.items())
    return sum(parts, fmpq(0)) / evaluate(value.den)


def settle(value: Number, positives: Sequence[Number]) -> Number:
    """Open each |x| whose sign follows from one of the expressions assumed positive."""

    def opened(root: Root) -> Number | None:
        if root.inside is None:
            return None
        for side in (root.inside, -root.inside):
            for positive in positives:
                terms = expand(side)
                ratios = (terms[t] / c for t, c in expand(positive).items() if t in terms)
                if any(ratio > 0 and weak_sign(side - ratio * positive) > 0 for ratio in ratios):
                    return side
        return None

    return replace_roots(value, opened) if positives else value


def coefficient(value: Number, term: Number, counters: frozenset[str] = frozenset()) -> Number:
    """The number that multiplies `term` in the value. It may depend on `counters` alone."""
    ratio = value / term
    if not isinstance(ratio, Surd):
        return ratio
    free = counters | {PI}
    total: Number = fmpq(0)
    for roots, poly in ratio.parts.items():
        if all(is_constant(root.square) for root in roots):
            part = normal({roots: poly}, ratio.den)
            sized = [(f, p) for f, p in factors(denominator(part))[1] if generators(f) - free]
            if any(len(expand(factor)) > 1 for factor, _ in sized):
                raise Intractable("the exact value does not split into multiples of that term")
            pieces = (c * term_value(t) / denominator(part) for t, c in expand(part).items())
            total += sum((piece for piece in pieces if generators(piece) <= free), fmpq(0))
    return total


def leading_term(value: Number, name: str) -> tuple[fmpq, Number]:
    """The power and the coefficient with which the value grows as `name` goes to infinity."""
    if not isinstance(value, Surd) or name not in generators(value):
        return fmpq(0), value
    by_power: dict[fmpq, Number] = {}
    for roots, poly in value.parts.items():
        power, factor = _leading(poly, name)
        for root in roots:
            inner, square = leading_term(root.square, name)
            power, factor = power + inner / 2, factor * sqrt(square)
        by_power[power] = by_power.get(power, fmpq(0)) + factor
    top = max(by_power)
    if is_zero(by_power[top]):
        raise Intractable("the leading terms cancel")
    power, factor = _leading(value.den, name)
    return top - power, by_power[top] / factor


def _leading(poly: Poly, name: str) -> tuple[fmpq, Number]:
    if name not in used_names(poly):
        return fmpq(0), from_poly(poly)
    place, ring = names_of(poly.context()).index(name), poly.context()
    degree = poly.degrees()[place]
    top = ring.from_dict({powers: c for powers, c in poly.terms() if powers[place] == degree})
    return fmpq(degree), from_poly(top / ring.gen(place) ** degree)
