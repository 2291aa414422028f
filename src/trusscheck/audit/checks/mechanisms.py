"""Check at which counts a truss is said to be a mechanism, and how it is said to move."""

from collections.abc import Sequence
from dataclasses import replace

from trusscheck.algebra.surd import Number, Undefined, is_zero
from trusscheck.audit.agreement import agreement
from trusscheck.audit.checks import common
from trusscheck.audit.claims import Claim
from trusscheck.audit.results import CounterExample, FemCheck, Options, Outcome, Strength, Verdict
from trusscheck.audit.scope import Scope, scope_of, some_sizes
from trusscheck.errors import InputError, Undecided
from trusscheck.exact.domains import mechanism_rule, span_of
from trusscheck.exact.identity import first_failure
from trusscheck.exact.induction import by_size
from trusscheck.exact.samples import MECHANISM, sample
from trusscheck.exact.statics import Statics
from trusscheck.fem.readings import condition_number
from trusscheck.model.series import Point
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.landmarks import landmarks_of

# The condition number of a mechanism is about 1/eps², that of a usable truss far below 1/eps.
SINGULAR = 1e22
SECOND_OPINIONS = 12
STATES = {True: "a mechanism", False: "rigid"}


def check(claim: Claim, _: Options) -> Outcome:
    series, rule = claim.series, claim.mechanisms
    assert rule is not None
    lets = claim.setting.lets.only(rule.names)
    if not lets.free(rule.names) <= set(series.indices):
        raise InputError("mechanisms is a condition on the counts alone")

    def said(at: Sequence[Number]) -> bool:
        return bool(exactly(rule)(lets.extend(series.at(at))))

    scope = scope_of(series, landmarks_of(rule))
    points, form = sorted(scope.points + scope.mechanisms, key=by_size), scope.form
    try:
        wrong = next((p for p in points if said(p) != (p in scope.mechanisms)), None)
        if wrong is None and form:
            wrong = first_failure(
                form,
                lambda like, at: (
                    not series.covers(at) or said(at) == (form.value(like, at) == MECHANISM)
                ),
                landmarks_of(rule) | scope.landmarks,
            )
        claimed = wrong is not None and said(wrong)
    except (ZeroDivisionError, Undefined):
        raise InputError("mechanisms has no value at some count") from None
    found = agreement(scope, dict.fromkeys(points, Strength.COUNTS))
    outcome = Outcome(
        Verdict.MATCH, "", found.strength, f"rank {found.coverage}", _by_floats(scope, points)
    )
    if wrong is None:
        return _with_speeds(claim, scope, outcome) if "speeds" in claim.lists else outcome
    if claimed == (sample(series, wrong) == MECHANISM):
        raise Undecided(f"the fitted rule fails at {series.describe(wrong)}")
    true = mechanism_rule(form) if form else None
    return replace(
        outcome,
        verdict=Verdict.MISMATCH,
        reason=f"the truss is a mechanism {true.phrase}" if true else "the rule is wrong",
        strength=None,
        coverage="the counter-example is decided by exact rank",
        counter_example=CounterExample(
            common.counts_at(series, wrong), {}, STATES[claimed], STATES[not claimed]
        ),
        right=true.condition if true else None,
    )


def _by_floats(scope: Scope, points: list[Point]) -> FemCheck:
    """FEM programs return numbers for mechanisms, so the second opinion is their matrix's SVD."""
    series, tried = scope.series, points[:SECOND_OPINIONS]
    for point in tried:
        truss = series.case(point, some_sizes(series, point)).truss
        if (condition_number(truss) > SINGULAR) != (point in scope.mechanisms):
            raise Undecided(f"exact and floating-point rank disagree at {series.describe(point)}")
    where = f" for {span_of(series.indices, tried)}" if series.indices else ""
    return FemCheck(
        f"the floating-point stiffness matrix has the same rank{where}", draws=len(tried)
    )


def _with_speeds(claim: Claim, scope: Scope, outcome: Outcome) -> Outcome:
    series = claim.series
    for point in scope.mechanisms:
        truss = series.case(point).truss
        try:
            units = [1 / speed.value(series.at(point)) for speed in claim.lists["speeds"]]
        except (ZeroDivisionError, Undefined):
            raise InputError("speeds must be real and not zero") from None
        if len(units) != truss.dimensions:
            raise InputError(f"speeds needs {truss.dimensions} entries, one for each axis")
        field, *others = Statics(truss).motions()
        if others:
            raise Undecided(f"at {series.describe(point)} the truss can move in several ways")
        squares = [
            (v * unit) ** 2
            for velocity in field
            for v, unit in zip(velocity, units, strict=True)
            if v
        ]
        if not all(is_zero(square - squares[0]) for square in squares):
            example = CounterExample(common.counts_at(series, point), {}, "in proportion", "not so")
            reason = "the counts are right, but the speeds are not in that proportion"
            return replace(
                outcome, verdict=Verdict.MISMATCH, reason=reason, counter_example=example
            )
    if not scope.mechanisms:
        raise InputError("speeds needs a count at which the truss is a mechanism")
    where = f" for {span_of(series.indices, scope.mechanisms)}" if series.indices else ""
    return replace(outcome, coverage=f"{outcome.coverage}; the speeds are exact{where}")
