"""Check a closed formula."""

from contextlib import suppress
from dataclasses import replace

from trusscheck.algebra.surd import Intractable, Undefined, enclose, to_float
from trusscheck.audit.agreement import Agreement, Witness, compare, differ
from trusscheck.audit.checks import common
from trusscheck.audit.claims import Claim
from trusscheck.audit.diagnosis import diagnose
from trusscheck.audit.formula import Formula
from trusscheck.audit.repair import Probe, repair
from trusscheck.audit.results import CounterExample, FemCheck, Options, Outcome, Verdict
from trusscheck.audit.scope import Scope, scope_of, some_sizes
from trusscheck.audit.survey import TOLERANCE, fem_value, survey
from trusscheck.errors import Undecided
from trusscheck.exact.measures import Mechanism, measured
from trusscheck.exact.samples import Gap, sample
from trusscheck.model.truss import Fact


def check(claim: Claim, options: Options) -> Outcome:
    formula = claim.formulas["formula"]
    scope = scope_of(claim.series, formula.landmarks)
    if scope.mechanisms:
        return _on_mechanisms(formula, scope)
    found = compare(formula, scope)
    if isinstance(found, Witness):
        return _wrong(formula, scope, found, options)
    fem = _fem(formula, scope, options, right=True)
    return Outcome(
        Verdict.MATCH, "", found.strength, found.coverage, fem, derived=common.derived(scope)
    )


def _on_mechanisms(formula: Formula, scope: Scope) -> Outcome:
    outcome = common.mechanism_outcome(scope)
    with suppress(Undecided):
        if scope.points:
            found = compare(formula, scope)
            rest = "it is right at the rigid counts checked, so `if` can mend the claim"
            if isinstance(found, Witness):
                rest = f"it is also wrong at {scope.series.describe(found.point)}, which is rigid"
            return replace(outcome, faults=(*outcome.faults, rest))
    return outcome


def _wrong(formula: Formula, scope: Scope, witness: Witness, options: Options) -> Outcome:
    series = scope.series
    fem = _fem(formula, scope, options, right=False)  # no accusation unless FEM backs the solver
    diagnosis = diagnose(formula, scope, witness)
    derived = common.derived(scope)
    counted = isinstance(series.measure, Fact)
    outcome = Outcome(
        Verdict.MISMATCH,
        "the formula is wrong, and no single small edit mends it",
        coverage="the counter-example is solved exactly",
        fem=fem,
        counter_example=CounterExample(
            common.counts_at(series, witness.point),
            {} if counted else common.sizes_text(witness.sizes),
            *common.both_texts(witness.printed, witness.exact),
            fem_value(series.case(witness.point, witness.sizes), options),
        ),
        faults=diagnosis.faults,
        wrong_entries=diagnosis.entries,
        derived=derived,
        right=derived.formula if derived else None,
    )
    agreements: list[Agreement] = []

    def is_right(mended: Formula) -> bool:
        with suppress(ZeroDivisionError, Undefined):
            if not differ(mended.value(series.at(witness.point, witness.sizes)), witness.exact):
                agreements.extend(a for a in [compare(mended, scope)] if isinstance(a, Agreement))
        return bool(agreements)

    if not (found := repair(formula, _probes(scope, witness), is_right, diagnosis.entries)):
        return outcome
    return replace(
        outcome,
        verdict=Verdict.TYPO,
        reason="the formula is wrong, and one small edit makes it right",
        strength=agreements[0].strength,
        coverage=f"with the edit: {agreements[0].coverage}",
        edit=found[0],
        right=found[1].python or outcome.right,
    )


def _probes(scope: Scope, witness: Witness) -> list[Probe]:
    series = scope.series
    probes = [Probe(series.at(witness.point, witness.sizes), witness.exact)]
    for point in scope.points[:3] + scope.points[4:7]:
        with suppress(Mechanism):
            sizes = some_sizes(series, point)
            exact = measured(series.case(point, sizes), bounds=True)
            probes.append(Probe(series.at(point, sizes), exact))
    # One far count too, for errors that hide from small ones.
    far = scope.form.confirmed[-1:] if scope.form else ()
    for point in filter(series.covers, far):
        if not isinstance(exact := sample(series, point), Gap):
            sizes = some_sizes(series, point)
            probes.append(Probe(series.at(point, sizes), enclose(exact, sizes)))
    return probes


def _fem(formula: Formula, scope: Scope, options: Options, *, right: bool) -> FemCheck | None:
    series = scope.series
    if (found := survey(series, scope.points, options)) is None:
        return None
    errors = []
    for draw in found.draws:
        balls = {name: enclose(value) for name, value in draw.sizes.items()}
        # A right formula may still be 0/0 at special sizes.
        with suppress(ZeroDivisionError, Undefined, Intractable):
            errors.append(draw.reading.error(to_float(formula.value(series.at(draw.point, balls)))))
    if not right:
        return replace(found.check(), printed_error=max(errors, default=None))
    if not errors or max(errors) > TOLERANCE:
        raise Undecided(f"the exact check passes, but {found.solver} disagrees with the formula")
    return replace(found.check("the printed and the exact value"), printed_error=max(errors))
