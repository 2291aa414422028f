"""Check what a source says of large counts: a limit, or which truss deflects most."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from flint import arb, fmpq

from trusscheck.algebra.radicals import weak_sign
from trusscheck.algebra.rewriting import settle
from trusscheck.algebra.surd import Number, Undefined, enclose, is_zero, unique
from trusscheck.audit.agreement import differ
from trusscheck.audit.checks import common
from trusscheck.audit.claims import Claim
from trusscheck.audit.formula import Formula
from trusscheck.audit.repair import Probe, repair
from trusscheck.audit.results import CounterExample, Options, Outcome, Strength, Verdict
from trusscheck.audit.scope import Scope, scope_of, some_sizes
from trusscheck.errors import InputError, Undecided
from trusscheck.exact.asymptotes import FAR, Growth, growths
from trusscheck.exact.induction import ClosedForm, derive
from trusscheck.exact.presentation import present
from trusscheck.exact.samples import Gap
from trusscheck.model.series import Point, Series
from trusscheck.model.sizes import Sizes, trial_sizes
from trusscheck.notation import tree
from trusscheck.notation.printing import as_python, as_text
from trusscheck.notation.writing import fraction
from trusscheck.study.derivation import evidence
from trusscheck.study.display import decimal, spelt_out

LAST_RACED = 200


def check_limit(claim: Claim, options: Options) -> Outcome:
    series, printed = claim.series, claim.formulas["limit"]
    if printed.lets.free(printed.tree.names) & set(series.indices):
        raise InputError("a limit cannot depend on the count; divide by it with `times`")
    scope = _scope(series)
    if scope.mechanisms:
        return common.mechanism_outcome(scope)
    found = _growths(series, claim.formulas.get("times"))
    outcome = _matched(scope, options)
    if len(unique(map(_limit, found))) > 1 or any(growth.power > 0 for growth in found):
        how = " or ".join(_growth_text(growth, series) for growth in found)
        return replace(
            outcome, verdict=Verdict.MISMATCH, reason=f"there is no limit: it goes as {how}"
        )
    point, exact = scope.points[0], _limit(found[0])

    def is_right(formula: Formula) -> bool:
        with suppress(ZeroDivisionError, Undefined):
            gap = formula.value(series.at(point)) - exact
            return is_zero(settle(gap, series.positives(point)))
        return False

    if is_right(printed):
        return outcome
    outcome = replace(
        outcome,
        verdict=Verdict.MISMATCH,
        reason=f"the limit is {spelt_out(exact)}",
        counter_example=_counter_example(printed, exact, point),
        right=as_python(present(exact).whole),
    )
    sizes = some_sizes(series, point)
    probes = [Probe(series.at(p, sizes), enclose(exact, sizes)) for p in scope.points[:3]]
    mended = repair(printed, probes, is_right)
    return replace(outcome, verdict=Verdict.TYPO, edit=mended[0]) if mended else outcome


def check_exceeds(claim: Claim, options: Options) -> Outcome:
    series, scope = claim.series, _scope(claim.series)
    if scope.mechanisms:
        return common.mechanism_outcome(scope)
    outcome, own = _matched(scope, options), _growths(series)
    faults, examples = [], []
    for rival in claim.rivals:
        common.fem_check(_scope(rival), options)
        pairs = ((mine, theirs) for mine in own for theirs in _growths(rival))
        if beaten := next((pair for pair in pairs if not _outgrows(*pair)), None):
            mine, theirs = (_growth_text(growth, series) for growth in beaten)
            faults.append(f"it goes as {mine}, but {rival.family.name} as {theirs}")
            examples += _overtaking(series, rival)
    if not faults:
        return outcome
    return replace(
        outcome,
        verdict=Verdict.MISMATCH,
        reason="for large counts it is not the largest",
        counter_example=min(examples, key=lambda e: list(e.counts.values()), default=None),
        faults=tuple(faults),
    )


def _scope(series: Series) -> Scope:
    """With the family's own sizes free, so that the closed form is the usual one."""
    if len(series.indices) != 1:
        raise InputError("a limit needs exactly one index; fix the other counts with let")
    return scope_of(series.generic)


def _form(series: Series) -> ClosedForm:
    return derive(series.generic)


def _matched(scope: Scope, options: Options) -> Outcome:
    if scope.form is None:
        raise Undecided(f"a limit needs a closed form, and none was found: {scope.why_no_form}")
    coverage = f"taken exactly from the closed form {evidence(scope.form)}"
    return Outcome(Verdict.MATCH, "", Strength.IDENTITY, coverage, common.fem_check(scope, options))


def _sizes(series: Series, at: Sequence[Number], sizes: Sizes | None = None) -> dict[str, Number]:
    known = series.lets.extend(series.at(at, sizes))
    return {name: known[name] for name in series.family.symbols}


def _growths(series: Series, times: Formula | None = None) -> list[Growth]:
    def scaling(_: Point, at: Sequence[Number]) -> tuple[dict[str, Number], Number] | None:
        if not series.covers(at):
            return None
        return _sizes(series, at), times.value(series.at(at)) if times else fmpq(1)

    try:
        found = growths(_form(series), scaling)
    except (ZeroDivisionError, Undefined):
        raise InputError("`let` or `times` has no real value for large counts") from None
    if not found:
        raise InputError("the claim covers no large count, so there is no limit")
    positives = series.positives((FAR,))
    return [replace(growth, coefficient=settle(growth.coefficient, positives)) for growth in found]


def _limit(growth: Growth) -> Number:
    return fmpq(0) if growth.power < 0 else growth.coefficient


def _growth_text(growth: Growth, series: Series) -> str:
    power = [tree.raised(tree.name(series.indices[0]), fraction(growth.power))]
    return as_text(tree.times([present(growth.coefficient).whole, *power * (growth.power != 0)]))


def _outgrows(mine: Growth, theirs: Growth) -> bool:
    top = max(mine.power, theirs.power)
    lead = mine.coefficient * int(mine.power == top) - theirs.coefficient * int(theirs.power == top)
    if is_zero(lead) or not weak_sign(lead):
        raise Undecided("the leading terms do not tell which truss deflects more")
    return weak_sign(lead) > 0


def _counter_example(printed: Formula, exact: Number, point: Point) -> CounterExample:
    series = printed.setting.series
    for sizes in trial_sizes(series, point):
        true = enclose(exact, sizes)
        try:
            value = printed.value(series.at(point, sizes))
        except (ZeroDivisionError, Undefined):
            continue
        if differ(value, true):
            return CounterExample({}, common.sizes_text(sizes), *common.both_texts(value, true))
    raise Undecided("the difference could not be reduced to zero, yet no sizes show an error")


def _overtaking(series: Series, rival: Series) -> list[CounterExample]:
    """The count from which the rival stays ahead, at plain sizes."""
    sizes = next(trial_sizes(series, (LAST_RACED,)), None)
    if sizes is None or not set(rival.symbols) <= set(sizes):
        return []

    def value(runner: Series, count: int) -> arb | None:
        form = _form(runner)
        piece = form.pieces[form.residues((count,))]
        if isinstance(piece, Gap) or not form.holds_at((count,)):
            return None
        return enclose(piece, {**_sizes(runner, (count,), sizes), **runner.at((count,), {})})

    found = []
    for count in range(LAST_RACED, 0, -1):
        mine, theirs = value(series, count), value(rival, count)
        if mine is not None and theirs is not None:
            if not theirs > mine:
                break
            exact = f"{decimal(mine, 6)}, less than {decimal(theirs, 6)} for {rival.family.name}"
            counts = {series.indices[0]: count}
            found = [CounterExample(counts, common.sizes_text(sizes), "the largest", exact)]
    return found
