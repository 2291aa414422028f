"""Check what a source says of one coefficient: its first terms, and its recurrence."""

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from trusscheck.algebra.rewriting import coefficient
from trusscheck.algebra.rings import COUNTER
from trusscheck.algebra.surd import Number, Undefined, enclose, is_constant, is_zero, unique
from trusscheck.audit.agreement import agreement
from trusscheck.audit.checks import common
from trusscheck.audit.claims import Claim
from trusscheck.audit.formula import Formula
from trusscheck.audit.results import CounterExample, Edit, Options, Outcome, Strength, Verdict
from trusscheck.audit.scope import Scope, scope_of
from trusscheck.errors import InputError, Undecided, unknown
from trusscheck.exact.domains import span_of
from trusscheck.exact.identity import first_failure
from trusscheck.exact.recurrences import shifted
from trusscheck.exact.samples import Gap, sample
from trusscheck.model.series import Point
from trusscheck.model.sizes import irregular_sizes
from trusscheck.notation.printing import as_plain
from trusscheck.study.display import brief


def check_terms(claim: Claim, options: Options) -> Outcome:
    series, terms = claim.series, claim.lists["terms"]
    if len(series.indices) != 1:
        raise InputError("terms run over exactly one index; fix the other counts with let")
    scope = scope_of(series, fewest=len(terms))
    listed = sorted(scope.points + scope.mechanisms)[: len(terms)]
    if len(listed) < len(terms):
        raise InputError(f"there are {len(terms)} terms, but only {len(listed)} counts are covered")
    if set(listed) & set(scope.mechanisms):
        return common.mechanism_outcome(scope)
    exact = [_solved(claim, point) for point in listed]
    printed = [_value(term, series.at(point)) for term, point in zip(terms, listed, strict=True)]
    wrong = [i for i, point in enumerate(listed) if _differ(claim, point, printed[i], exact[i])]
    outcome = Outcome(
        Verdict.MATCH,
        strength=Strength.COUNTS,
        coverage=f"each term is computed exactly, for {span_of(series.indices, listed)}",
        fem=common.fem_check(scope, options),
    )
    if not wrong:
        return outcome
    first = wrong[0]
    ratios = unique(p / e if not is_zero(e) else None for p, e in zip(printed, exact, strict=True))
    ratio = ratios.pop() if len(ratios) == 1 < len(terms) else None
    outcome = replace(
        outcome,
        verdict=Verdict.MISMATCH,
        reason=f"{len(wrong)} of the {len(terms)} listed terms are wrong",
        counter_example=CounterExample(
            common.counts_at(series, listed[first]), {}, brief(printed[first]), brief(exact[first])
        ),
        faults=(f"every printed term is {brief(ratio)} times the exact one",) if ratio else (),
        wrong_entries=tuple(terms[place].key for place in wrong),
        right=f"[{', '.join(map(brief, exact))}]",
    )
    for edit, mended in _slips(terms[first]) if len(wrong) == 1 else ():
        if is_zero(_value(mended, series.at(listed[first])) - exact[first]):
            return replace(
                outcome, verdict=Verdict.TYPO, reason="one listed term is misprinted", edit=edit
            )
    return outcome


def check_recurrence(claim: Claim, options: Options) -> Outcome:
    series, weights = claim.series, claim.lists["recurrence"]
    scope = scope_of(series, fewest=2 * len(weights) + 8)
    if scope.mechanisms:
        return common.mechanism_outcome(scope)
    failure = _failure(claim, scope, weights)
    found = agreement(scope, dict.fromkeys(scope.points, Strength.COUNTS))
    outcome = Outcome(
        Verdict.MATCH, "", found.strength, found.coverage, common.fem_check(scope, options)
    )
    if failure is None:
        return _with_order(outcome, claim.table.order, len(weights))
    outcome = replace(
        outcome,
        verdict=Verdict.MISMATCH,
        reason="the recurrence does not hold",
        strength=None,
        coverage="the counter-example is solved exactly",
        counter_example=failure,
    )
    for place, weight in enumerate(weights if claim.table.order in (None, len(weights)) else ()):
        for edit, mended in _slips(weight):
            if _failure(claim, scope, [*weights[:place], mended, *weights[place + 1 :]]) is None:
                return replace(
                    outcome, verdict=Verdict.TYPO, reason="one weight is misprinted", edit=edit
                )
    return outcome


def _with_order(outcome: Outcome, stated: int | None, order: int) -> Outcome:
    if stated in (None, order):
        return outcome
    is_slip = str(order) in common.number_slips(str(stated))
    return replace(
        outcome,
        verdict=Verdict.TYPO if is_slip else Verdict.MISMATCH,
        reason=f"the recurrence holds, but its order is {order}, not {stated}",
        counter_example=CounterExample({}, {}, str(stated), str(order)),
        edit=Edit("order", str(stated), str(order), str(order)) if is_slip else None,
        right=str(order),
    )


def _failure(claim: Claim, scope: Scope, weights: Sequence[Formula]) -> CounterExample | None:
    series, axis, order, form = claim.series, _axis(claim), len(weights), scope.form

    def sides(at: Sequence[Number], term: Callable[[int], Number]) -> tuple[Number, Number]:
        """What the recurrence gives, and what is so, `order` steps after `at`."""
        last = series.at(shifted(at, axis, order))
        given = sum(_value(w, last) * term(order - back) for back, w in enumerate(weights, 1))
        return given, term(order)

    def applies(at: Sequence[Number]) -> bool:
        return all(series.covers(shifted(at, axis, step)) for step in range(order + 1))

    def example(point: Point) -> CounterExample | None:
        given, exact = sides(point, lambda step: _solved(claim, shifted(point, axis, step)))
        last = shifted(point, axis, order)
        if not _differ(claim, last, given, exact):
            return None
        return CounterExample(common.counts_at(series, last), {}, brief(given), brief(exact))

    def holds(like: Point, at: Sequence[Number]) -> bool:
        def term(step: int) -> Number:
            assert form is not None
            here = shifted(at, axis, step)
            return _part(claim, form.value(shifted(like, axis, step), here), here)

        return not applies(at) or is_zero(operator.sub(*sides(at, term)))

    windows = [point for point in scope.points if applies(point)]
    if not windows:
        raise InputError(f"the claim covers no {order + 1} counts in a row; re-index it with let")
    solved = [p for p in windows if shifted(p, axis, order) in scope.points] or windows[:1]
    found = next(filter(None, map(example, solved)), None)
    if found or form is None:
        return found
    far = first_failure(form, holds, scope.landmarks)
    return None if far is None else example(far)


def _axis(claim: Claim) -> int:
    indices, over = claim.series.indices, claim.table.over
    if over is None and len(indices) != 1:
        raise InputError('say which index the recurrence runs over, as over = "n"')
    if over is not None and over not in indices:
        raise InputError(unknown("index", over, indices))
    return indices.index(over) if over else 0


def _solved(claim: Claim, point: Point) -> Number:
    return _part(claim, sample(claim.series, point), point)


def _part(claim: Claim, value: Number, at: Sequence[Number]) -> Number:
    if isinstance(value, Gap):
        raise Undecided("the closed form has no value at a count that the claim covers")
    if (term := claim.formulas.get("coefficient_of")) is None:
        return value
    if is_zero(unit := _value(term, claim.series.at(at))):
        raise InputError("coefficient_of is zero")
    return coefficient(value, unit, frozenset(COUNTER + name for name in claim.series.indices))


def _value(formula: Formula, free: dict[str, Number]) -> Number:
    try:
        return formula.value(free)
    except (ZeroDivisionError, Undefined):
        raise InputError(f"{formula.key} has no real value") from None


def _differ(claim: Claim, point: Point, printed: Number, exact: Number) -> bool:
    if is_zero(gap := printed - exact):
        return False
    trials = [{}] if is_constant(gap) else irregular_sizes(claim.series, point)
    if any(enclose(gap, sizes) != 0 for sizes in trials):
        return True
    raise Undecided("a difference could not be reduced to zero, yet no sizes show an error")


def _slips(number: Formula) -> Iterator[tuple[Edit, Formula]]:
    text = as_plain(number.tree)
    for mended in common.number_slips(text) if text.lstrip("-").isdigit() else ():
        yield Edit(number.key, text, mended, mended), number.with_entry("", mended)
