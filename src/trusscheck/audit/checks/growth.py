"""How a measure grows with the count, as claims on limits and on rival trusses need it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

from flint import arb, fmpq

from trusscheck.algebra.rewriting import settle
from trusscheck.algebra.sums import WithSums
from trusscheck.algebra.surd import Number, Undefined, enclose, is_zero
from trusscheck.audit.formula import Formula
from trusscheck.audit.results import Options, Outcome, Strength, Verdict
from trusscheck.audit.scope import Scope, scope_of
from trusscheck.audit.second_opinion import confirm_value, surveyed
from trusscheck.errors import InputError, Undecided
from trusscheck.exact.asymptotes import Growth, growths
from trusscheck.exact.forms import ClosedForm
from trusscheck.exact.presentation import present
from trusscheck.exact.samples import Gap
from trusscheck.exact.statics import Statics
from trusscheck.model.cells import Cell
from trusscheck.model.series import Series
from trusscheck.model.sizes import NO_SIZES, Sizes, irregular_sizes
from trusscheck.model.truss import Fact
from trusscheck.notation import tree
from trusscheck.notation.printing import as_text
from trusscheck.notation.writing import fraction
from trusscheck.study.knowledge import known

FAR = 100_000  # steps into a cell, where its sizes are asked to be positive still
RANKED_COUNTS = 12  # as many as the longest period


def generic_scope(series: Series) -> Scope:
    """With the family's own sizes free, so that the closed form is the usual one."""
    if len(series.indices) != 1:
        raise InputError("a limit needs exactly one index; fix the other counts with let")
    return scope_of(series.generic)


def is_proved(series: Series) -> bool:
    """Whether the generic form is proved, and `let` picks no special sizes that it leaves out."""
    proof = known(series.generic).proof
    return bool(proof and (not proof.special or known(series.asking(Fact.RIGIDITY)).proof))


def with_mechanisms(series: Series, generic: Scope) -> Scope | None:
    """The scope that shows a mechanism, if the family has one or `let` makes one of it."""
    if series == series.generic or not generic.points:
        return generic if generic.mechanisms else None
    bare = series.asking(Fact.RIGIDITY)
    if proof := generic.known.proof:
        if proof.special and known(bare).proof and (own := scope_of(bare)).mechanisms:
            return replace(own, series=series)
        if is_proved(series):
            return generic if generic.mechanisms else None
    for point in dict.fromkeys([*generic.points[:RANKED_COUNTS], generic.points[-1]]):
        sizes = next(irregular_sizes(series, point), None)
        if sizes is not None and not Statics(bare.case(point, sizes).truss).rigid:
            own = scope_of(series)
            return own if own.mechanisms else None
    return generic if generic.mechanisms else None


def confirmed_form(series: Series, scope: Scope, options: Options) -> Outcome:
    """FEM cannot reach a limit. It confirms the closed form, at the claim's own sizes too."""
    form = _form(series)
    fem = surveyed(scope, options).check()
    large = [
        cell.first for cell, value in form.parts if cell.endless and not isinstance(value, Gap)
    ]
    rigid = filter(series.covers, chain(large, scope.points))
    trials = ((p, sizes) for p in rigid for sizes in islice(irregular_sizes(series, p), 1))
    if (trial := next(trials, None)) is None:
        raise Undecided(NO_SIZES)
    confirm_value(series, *trial, value_at(series, trial[0][0], trial[1]), options)
    coverage = f"taken exactly from the closed form that is {scope.known.evidence}"
    return Outcome(Verdict.MATCH, "", Strength.IDENTITY, coverage, fem)


def growths_of(series: Series, times: Formula | None = None) -> list[Growth]:
    factors: list[Number] = []

    def scaling(cell: Cell, at: Sequence[Number]) -> tuple[dict[str, Number], Number] | None:
        if not series.covers(at):
            return None
        series.values(cell.at([FAR]))
        factors.append(times.value(series.at(at)) if times else fmpq(1))
        return _sizes(series, at), factors[-1]

    try:
        found = growths(_form(series), scaling)
    except (ZeroDivisionError, Undefined):
        raise InputError("`let` or `times` has no real value for large counts") from None
    is_bounded = any(series.lets.reach(c.names) & {*series.indices} for c in series.size_conditions)
    if not found or (is_bounded and not any(irregular_sizes(series, (FAR**3,)))):
        raise InputError("the claim covers no large count, so there is no limit")
    if all(map(is_zero, factors)):
        raise InputError("`times` is zero for large counts, so the limit tests nothing")
    positives = series.positives((FAR,))
    return [replace(growth, coefficient=settle(growth.coefficient, positives)) for growth in found]


def growth_text(growth: Growth, series: Series) -> str:
    power = [tree.raised(tree.name(series.indices[0]), fraction(growth.power))]
    return as_text(tree.times([present(growth.coefficient).whole, *power * (growth.power != 0)]))


def value_at(series: Series, count: int, sizes: Sizes) -> arb | None:
    """By the closed form, where that holds."""
    piece = _form(series).part_at((count,)).value
    if isinstance(piece, Gap) or not series.covers((count,)):
        return None
    return enclose(piece, {**_sizes(series, (count,), sizes), **series.at((count,), {})})


def _form(series: Series) -> ClosedForm:
    found = known(series.generic)
    if found.form is None:
        raise Undecided(f"a limit needs a closed form, and none was found: {found.evidence}")
    if any(isinstance(part.value, WithSums) for part in found.form.parts):
        raise Undecided("a limit needs a closed form, and the value is a sum that has none")
    return found.form


def _sizes(series: Series, at: Sequence[Number], sizes: Sizes | None = None) -> dict[str, Number]:
    known = series.lets.extend(series.at(at, sizes))
    return {name: known[name] for name in series.family.symbols}
