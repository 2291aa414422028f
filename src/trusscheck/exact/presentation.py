"""Write an exact value the way the papers do: P(C1 a³ + C2 c³ + C3 h³)/(2h² EF)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import count, islice, product

from flint import fmpq

from trusscheck.algebra import surd
from trusscheck.algebra.radicals import weak_sign
from trusscheck.algebra.rewriting import (
    by_power,
    denominator,
    expand,
    factors,
    leading_coefficient,
    term_value,
)
from trusscheck.algebra.rings import PI, Monomial
from trusscheck.algebra.surd import (
    NO_ROOTS,
    Number,
    Root,
    Surd,
    from_roots,
    generators,
    is_constant,
    normal,
    shared_factor,
    symbol,
)
from trusscheck.exact.forms import Branch, ClosedForm
from trusscheck.exact.waves import combined
from trusscheck.notation import tree
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.tree import Node
from trusscheck.notation.writing import SUM, factored, quotient, root_tree, written

DIVISOR = "~divisor"


@dataclass(frozen=True)
class Presentation:
    formula: Node
    coefficients: Mapping[str, Node]
    lengths: Mapping[str, Node]

    @property
    def whole(self) -> Node:
        return tree.inlined(self.formula, {**self.coefficients, **self.lengths})


def present_branch(branch: Branch, form: ClosedForm) -> Presentation:
    series = form.series
    value, waves = combined(branch, series)
    cells = (cell for cell in branch.cells if len(cell.steps) == len(branch.cells[0].steps))
    points = [
        series.at(cell.at(counters), {})
        for cell in islice(cells, 24)
        for counters in product(*(range(min(5, most or 5) + 1) for most in cell.most))
    ]
    return present(value, series.letters, {*series.indices}, waves, points, form.divisors)


def present(
    value: Number,
    taken: set[str] | None = None,
    indices: set[str] | None = None,
    waves: Mapping[str, Node] | None = None,
    points: Sequence[Mapping[str, Number]] = ({},),
    divisors: Iterable[Number] = (),
) -> Presentation:
    """`points` are values of the indices, at which the coefficients are made whole numbers.

    `divisors` may stand below the line with their roots, where that avoids a false pole.
    """
    waves = waves or {}
    counting = {*(indices or ()), *waves}
    taken = {*(taken or ()), *generators(value)}
    if is_constant(value):
        return Presentation(written(value), {}, {})
    for divisor in divisors if _doubtful_factors(value) else ():
        above, stand_ins = without_false_poles(value * divisor, divisor)
        if len(_doubtful_factors(above)) < len(_doubtful_factors(value)):
            value, waves = above, {**waves, **stand_ins}
            break
    value, lengths = _with_named_lengths(value, taken, waves)
    # Beside a sum, a divisor such as n + 1 goes into the coefficients that need it.
    has_sums = any(name.startswith(SUM) for name in generators(value))
    counted = (f**p for f, p in factors(denominator(value))[1] if generators(f) <= counting)
    inner = surd.product(counted if has_sums else ())
    value *= inner
    terms = _by_sizes(value * denominator(value), counting)
    shared = _shared_powers([powers for _, powers in terms])
    if has_sums:
        summed = (
            x
            for c in terms.values()
            for (_, powers), x in expand(c).items()
            if any(name.startswith(SUM) for name, _ in powers)
        )
        scale = reduce(fmpq.gcd, summed)
    else:
        scale = _content([written(c, waves) for c in terms.values()], points)
    if all(leading_coefficient(c) < 0 for c in terms.values()):
        scale = -scale
    names = (name for stem in "CK" for n in range(1, 999) if (name := f"{stem}{n}") not in taken)
    coefficients, summands = {}, []
    for roots, powers in sorted(terms, key=lambda term: _order(term[1])):
        rest = term_value((roots, powers)) / term_value((NO_ROOTS, shared))
        multiple = terms[roots, powers] / scale / inner
        if generators(multiple) & counting:
            coefficients[name := next(names)] = coefficient_tree(multiple, waves)
            summands.append(tree.times([tree.name(name), *factored(rest, waves)[1]]))
        else:
            summands.append(written(multiple * rest, waves))
    constant, above, below = factored(
        scale * term_value((NO_ROOTS, shared)) / denominator(value), waves
    )
    above = [*summands, *above] if len(summands) == 1 else [*above, tree.plus(summands)]
    return Presentation(quotient(constant, above, below), coefficients, lengths)


def without_false_poles(above: Number, below: Number) -> tuple[Number, dict[str, Node]]:
    """A quotient with a stand-in for its divisor, which keeps its roots.

    Clearing the roots from 1/(x + √2 y) would give (x - √2 y)/(x² - 2y²), which is 0/0 at x = √2 y.
    """
    if not isinstance(below, Surd) or len(below.parts) == 1:
        return above / below, {}
    outside = (
        shared_factor(below) / denominator(below) * from_roots(frozenset.intersection(*below.parts))
    )
    outside *= reduce(fmpq.gcd, expand(below / outside).values()) * (
        weak_sign(below / outside) or 1
    )
    return above / outside / symbol(DIVISOR), {DIVISOR: written(below / outside)}


def _doubtful_factors(value: Number) -> list[Number]:
    return [factor for factor, _ in factors(denominator(value))[1] if not weak_sign(factor)]


def coefficient_tree(value: Number, waves: Mapping[str, Node]) -> Node:
    """What multiplies √2, say, is factored apart from the rest."""
    if not isinstance(value, Surd):
        return written(value)
    for stand_in in sorted(name for name in value.names if name.startswith(SUM)):
        if len(parts := by_power(value, stand_in)) == 2:
            own = written(parts[1] * symbol(stand_in), waves)
            return tree.plus([*_terms(coefficient_tree(parts[0], waves)), own])
    groups = sorted(value.parts.items(), key=lambda part: sorted(part[0]))
    trees = [written(normal({roots: poly}, value.den), waves) for roots, poly in groups]
    return tree.plus([term for own in trees for term in _terms(own)])


def _terms(node: Node) -> tuple[Node, ...]:
    return node.args if node.op == "add" else (node,)


def _with_named_lengths(
    value: Number, taken: set[str], waves: Mapping[str, Node]
) -> tuple[Number, dict[str, Node]]:
    """Give each √(a² + h²) a letter, and write (a² + h²)c as c³."""
    if not isinstance(value, Surd):
        return value, {}
    trees = {root: root_tree(root, waves) for root in value.roots if not is_constant(root.square)}
    roots = sorted((r for r in trees if trees[r].op == "sqrt"), key=lambda r: (len(r.key), r.key))
    letters = dict(zip(roots, _letters(taken), strict=False))
    groups: dict[frozenset[Root], Number] = {}
    for under, poly in value.parts.items():
        named = under.intersection(letters)
        groups[named] = groups.get(named, fmpq(0)) + normal({under - named: poly}, value.den)
    total: Number = fmpq(0)
    for named, part in groups.items():
        for root in sorted(named):
            part *= symbol(letters[root])
            while root.depth == 1 and denominator(part / root.square) == denominator(part):
                part = part / root.square * symbol(letters[root]) ** 2
        total += part
    return total, {letter: trees[root] for root, letter in letters.items()}


def _letters(taken: set[str]) -> Iterator[str]:
    yield from (letter for letter in "cdfg" if letter not in taken)
    yield from (f"c{n}" for n in count(1) if f"c{n}" not in taken)


def _by_sizes(value: Number, counting: set[str]) -> dict[tuple[frozenset[Root], Monomial], Number]:
    """The numerator's terms in the sizes, each with its coefficient in the counts."""
    terms: dict[tuple[frozenset[Root], Monomial], Number] = {}
    for (roots, powers), c in expand(value).items():
        numeric = frozenset(root for root in roots if generators(root.square) <= counting | {PI})
        sizes = tuple(pair for pair in powers if pair[0] not in counting)
        counts = tuple(pair for pair in powers if pair[0] in counting)
        key = (roots - numeric, sizes)
        terms[key] = terms.get(key, fmpq(0)) + c * term_value((numeric, counts))
    return terms


def _shared_powers(monomials: list[Monomial]) -> Monomial:
    least = ((name, min(dict(m).get(name, 0) for m in monomials)) for name, _ in monomials[0])
    return tuple(pair for pair in least if pair[1])


def _content(coefficients: list[Node], points: Sequence[Mapping[str, Number]]) -> fmpq:
    values = (exactly(coefficient)(point) for coefficient in coefficients for point in points)
    parts = (part for value in values for part in expand(value).values())
    return reduce(fmpq.gcd, parts, fmpq(0)) or fmpq(1)


def _order(powers: Monomial) -> list[tuple[str, int]]:
    return [(name, -power) for name, power in powers]
