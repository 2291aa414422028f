"""Check what a source says of large counts: a limit, or which truss deflects most."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

from flint import arb, fmpq

from trusscheck.algebra.radicals import weak_sign
from trusscheck.algebra.rewriting import settle
from trusscheck.algebra.surd import Number, Undefined, enclose, is_zero, unique
from trusscheck.audit.checks import common
from trusscheck.audit.claims import Claim
from trusscheck.audit.conventions import Convention, conventions, load_symbols
from trusscheck.audit.digits import Tolerance
from trusscheck.audit.formula import Formula
from trusscheck.audit.repair import Probe
from trusscheck.audit.results import CounterExample, Options, Outcome, Strength, Verdict
from trusscheck.audit.rounding import explains, slack, unrounded
from trusscheck.audit.scope import Scope, scope_of, some_sizes
from trusscheck.audit.second_opinion import confirm_readings, confirm_value, surveyed
from trusscheck.errors import InputError, Undecided
from trusscheck.exact.asymptotes import FAR, Growth, growths
from trusscheck.exact.induction import ClosedForm, NoClosedForm, derive
from trusscheck.exact.presentation import present
from trusscheck.exact.samples import Gap
from trusscheck.exact.statics import Statics
from trusscheck.model.series import Point, Series
from trusscheck.model.sizes import NO_SIZES, Sizes, irregular_sizes, trial_sizes
from trusscheck.model.truss import Fact
from trusscheck.notation import tree
from trusscheck.notation.printing import as_python, as_text
from trusscheck.notation.writing import fraction
from trusscheck.study.derivation import evidence
from trusscheck.study.display import decimal, spelt_out

LAST_RACED = 200
RANKED_COUNTS = 12  # as many as the longest period


@dataclass(frozen=True)
class Overtaking:
    """The count from which a rival stays ahead, at plain sizes."""

    rival: Series
    count: int
    sizes: Sizes
    mine: Number
    theirs: Number


def check_limit(claim: Claim, options: Options) -> Outcome:
    series, printed, times = claim.series, claim.formulas["limit"], claim.formulas.get("times")
    if printed.lets.free(printed.tree.names) & set(series.indices):
        raise InputError("a limit cannot depend on the count; divide by it with `times`")
    scope = _scope(series)
    if loose := _with_mechanisms(series, scope):
        return common.mechanism_outcome(loose)
    found = _growths(series, times)
    outcome = _matched(series, scope, options)
    confirm_readings(claim.statements, scope.points[-1])
    if len(unique(map(_limit, found))) > 1 or any(growth.power > 0 for growth in found):
        how = " or ".join(_growth_text(growth, series) for growth in found)
        reason = f"there is no limit: it goes as {how}"
        return _with_convention(replace(outcome, verdict=Verdict.MISMATCH, reason=reason), claim)
    point, exact = scope.points[0], _limit(found[0])
    if (remark := _agreement(printed, exact, point, claim.tolerance)) is not None:
        return replace(outcome, reason=remark)
    outcome = replace(
        outcome,
        verdict=Verdict.MISMATCH,
        reason="the printed limit is wrong",
        counter_example=_counter_example(printed, exact, point, claim.tolerance),
        faults=(f"the limit is {spelt_out(exact)}",),
        right=as_python(present(exact).whole),
    )

    def is_right(formula: Formula) -> bool:
        return _agreement(formula, exact, point, claim.tolerance) is not None

    sizes = some_sizes(series, point)
    probes = [Probe(series.at(p, sizes), enclose(exact, sizes)) for p in scope.points[:3]]
    outcome, _ = common.repaired(
        outcome, printed, probes, is_right, (), slack(printed, claim.tolerance)
    )
    return _with_convention(outcome, claim)


def _with_convention(outcome: Outcome, claim: Claim) -> Outcome:
    series, printed, times = claim.series, claim.formulas["limit"], claim.formulas.get("times")

    def fits(convention: Convention) -> bool:
        """A total load puts the count into the limit, so their ratio is asked to tend to 1."""
        factor = [replace(convention, negated=False).put_into(times).tree] if times else []
        ratio = replace(printed, tree=tree.times(factor, [convention.put_into(printed).tree]))
        return all(g.power == 0 and is_zero(g.coefficient - 1) for g in _growths(series, ratio))

    convention, loads = common.fitting(conventions(series, claim.names), fits), load_symbols(series)
    signed = loads if printed.names.issuperset(loads) else []
    return convention.leading(outcome, "limit", signed) if convention else outcome


def check_exceeds(claim: Claim, options: Options) -> Outcome:
    series, scope = claim.series, _scope(claim.series)
    if loose := _with_mechanisms(series, scope):
        return common.mechanism_outcome(loose)
    own, outcome = _growths(series), _matched(series, scope, options)
    faults, leads = [], []
    for rival in claim.rivals:
        if (loose := _with_mechanisms(rival, _scope(rival))) and _is_loose_far(loose, series):
            outcome = common.mechanism_outcome(loose)
            return replace(outcome, reason=f"in the rival {rival.family.name}, {outcome.reason}")
        others = _growths(rival)
        _matched(rival, _scope(rival), options)
        pairs = ((mine, theirs) for mine in own for theirs in others)
        if beaten := next((pair for pair in pairs if not _outgrows(*pair)), None):
            mine, theirs = (_growth_text(growth, series) for growth in beaten)
            faults.append(f"it goes as {mine}, but {rival.family.name} as {theirs}")
            leads += (found := _overtaking(series, rival))
            if not found and min(len(own), len(others)) > 1:
                raise Undecided("both trusses jump from count to count, and neither stays ahead")
    if not faults:
        return outcome
    reason = "for large counts it is not the largest"
    outcome = replace(outcome, verdict=Verdict.MISMATCH, reason=reason, faults=tuple(faults))
    lead = min(leads, key=lambda lead: lead.count, default=None)
    return _with_lead(outcome, series, lead, options) if lead else outcome


def _with_mechanisms(series: Series, generic: Scope) -> Scope | None:
    """The scope that shows a mechanism, if the family has one or `let` makes one of it."""
    if series == series.generic or not generic.points:
        return generic if generic.mechanisms else None
    bare = series.asking(Fact.RIGIDITY)
    for point in dict.fromkeys([*generic.points[:RANKED_COUNTS], generic.points[-1]]):
        sizes = next(irregular_sizes(series, point), None)
        if sizes is not None and not Statics(bare.case(point, sizes).truss).rigid:
            own = scope_of(series)
            return own if own.mechanisms else None
    return generic if generic.mechanisms else None


def _is_loose_far(rival: Scope, series: Series) -> bool:
    """Whether the rival is a mechanism at large counts that the claim covers."""
    (last,) = max(rival.points + rival.mechanisms)
    far = (point for point in rival.mechanisms if 2 * point[0] > last)
    return not rival.points or any(map(series.covers, far))


def _agreement(
    formula: Formula, exact: Number, point: Point, tolerance: Tolerance | None
) -> str | None:
    """How a printed limit agrees: "" if exactly, and None if it does not."""
    series = formula.setting.series
    rounded = (
        (u.formula, u.remark) for u in unrounded(formula, [(series.at(point), exact)], tolerance)
    )
    for version, remark in chain([(formula, "")], rounded):
        with suppress(ZeroDivisionError, Undefined):
            if is_zero(settle(version.value(series.at(point)) - exact, series.positives(point))):
                return remark
    return None


def _scope(series: Series) -> Scope:
    """With the family's own sizes free, so that the closed form is the usual one."""
    if len(series.indices) != 1:
        raise InputError("a limit needs exactly one index; fix the other counts with let")
    return scope_of(series.generic)


def _form(series: Series) -> ClosedForm:
    try:
        return derive(series.generic)
    except NoClosedForm as error:
        raise Undecided(f"a limit needs a closed form, and none was found: {error}") from None


def _matched(series: Series, scope: Scope, options: Options) -> Outcome:
    """FEM cannot reach a limit. It confirms the closed form, at the claim's own sizes too."""
    form = _form(series)
    fem = surveyed(scope, options).check()
    counts = (
        p for p in chain(scope.points, form.confirmed) if form.holds_at(p) and series.covers(p)
    )
    rigid = (point for point in counts if not isinstance(form.pieces[form.residues(point)], Gap))
    trials = ((p, sizes) for p in rigid for sizes in islice(irregular_sizes(series, p), 1))
    if (trial := next(trials, None)) is None:
        raise Undecided(NO_SIZES)
    confirm_value(series, *trial, _value(series, trial[0][0], trial[1]), options)
    coverage = f"taken exactly from the closed form {evidence(form)}"
    return Outcome(Verdict.MATCH, "", Strength.IDENTITY, coverage, fem)


def _sizes(series: Series, at: Sequence[Number], sizes: Sizes | None = None) -> dict[str, Number]:
    known = series.lets.extend(series.at(at, sizes))
    return {name: known[name] for name in series.family.symbols}


def _growths(series: Series, times: Formula | None = None) -> list[Growth]:
    factors: list[Number] = []

    def scaling(like: Point, at: Sequence[Number]) -> tuple[dict[str, Number], Number] | None:
        if not series.covers(at):
            return None
        series.values(like)  # `let` must leave the sizes positive, however large the count
        factors.append(times.value(series.at(at)) if times else fmpq(1))
        return _sizes(series, at), factors[-1]

    try:
        found = growths(_form(series), scaling)
    except (ZeroDivisionError, Undefined):
        raise InputError("`let` or `times` has no real value for large counts") from None
    if not found:
        raise InputError("the claim covers no large count, so there is no limit")
    if all(map(is_zero, factors)):
        raise InputError("`times` is zero for large counts, so the limit tests nothing")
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


def _counter_example(
    printed: Formula, exact: Number, point: Point, tolerance: Tolerance | None
) -> CounterExample:
    series = printed.setting.series
    for sizes in trial_sizes(series, point):
        true = enclose(exact, sizes)
        try:
            value = printed.value(series.at(point, sizes))
        except (ZeroDivisionError, Undefined):
            continue
        if not explains(printed, series.at(point, sizes), true, tolerance):
            return CounterExample({}, common.sizes_text(sizes), *common.both_texts(value, true))
    raise Undecided("the difference could not be reduced to zero, yet no sizes show an error")


def _value(series: Series, count: int, sizes: Sizes) -> arb | None:
    """By the closed form, where that holds."""
    form = _form(series)
    piece = form.pieces[form.residues((count,))]
    if isinstance(piece, Gap) or not form.holds_at((count,)) or not series.covers((count,)):
        return None
    return enclose(piece, {**_sizes(series, (count,), sizes), **series.at((count,), {})})


def _overtaking(series: Series, rival: Series) -> list[Overtaking]:
    sizes = next(trial_sizes(series, (LAST_RACED,)), None)
    if sizes is None or not set(rival.symbols) <= set(sizes):
        return []
    found = []
    for count in range(LAST_RACED, 0, -1):
        mine, theirs = _value(series, count, sizes), _value(rival, count, sizes)
        if mine is not None and theirs is not None:
            if not theirs > mine:
                break
            found = [Overtaking(rival, count, sizes, mine, theirs)]
    return found


def _with_lead(outcome: Outcome, series: Series, lead: Overtaking, options: Options) -> Outcome:
    point, name = (lead.count,), lead.rival.family.name
    both = [
        confirm_value(runner, point, lead.sizes, value, options)
        for runner, value in ((series, lead.mine), (lead.rival, lead.theirs))
    ]
    weakest = min(both, key=lambda confirmed: confirmed.value is not None)
    exact = f"{decimal(lead.mine, 6)}, less than {decimal(lead.theirs, 6)} for {name}"
    counts, sizes = {series.indices[0]: lead.count}, common.sizes_text(lead.sizes)
    assert outcome.fem is not None
    return replace(
        outcome,
        fem=weakest.added_to(outcome.fem),
        counter_example=CounterExample(counts, sizes, "the largest", exact),
    )
