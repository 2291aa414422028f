"""Check a number to its printed digits."""

import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from flint import arb, fmpq

from trusscheck.algebra.functions import floor
from trusscheck.algebra.radicals import absolute, sign
from trusscheck.algebra.surd import Number, is_constant
from trusscheck.audit.checks import common
from trusscheck.audit.claims import Claim
from trusscheck.audit.results import (
    CounterExample,
    Edit,
    FemCheck,
    Options,
    Outcome,
    Strength,
    Verdict,
)
from trusscheck.audit.scope import Scope, scope_of, some_sizes
from trusscheck.audit.survey import fem_value, survey
from trusscheck.errors import InputError
from trusscheck.exact.measures import measured_or_bounded
from trusscheck.exact.samples import sample
from trusscheck.notation.printing import as_plain
from trusscheck.study.display import decimal

DOUBLE_DIGITS = 15  # a double always holds this many
_PRINTED = re.compile(r"(-?[\d.]+)(?:e([+-]?\d+)|\*10\^\(?(-?\d+)\)?)?")


def check(claim: Claim, options: Options) -> Outcome:
    series = claim.series
    printed = _printed(claim)
    if series.indices:
        name = series.indices[0]
        raise InputError(f"a value needs one truss; fix the count, as let = {{ {name} = 3 }}")
    scope = scope_of(series)
    if scope.mechanisms:
        return common.mechanism_outcome(scope)
    case = series.case((), some_sizes(series, ()))
    exact = sample(series, ()) if scope.symbolic else measured_or_bounded(case)
    if not is_constant(exact) or (series.symbols and not scope.symbolic):
        raise InputError(f"a value needs numbers; give {', '.join(series.symbols)} values with let")
    bounded = isinstance(exact, arb)
    digits = len(Decimal(printed).as_tuple().digits)
    shown = decimal(exact, digits + 3)
    outcome = Outcome(
        Verdict.MATCH,
        strength=Strength.BOUNDED if bounded else Strength.EXACT,
        coverage=f"{'rigorous bounds give' if bounded else 'the exact value is'} {shown}",
        fem=_fem(scope, options),
        derived=common.derived(scope),
    )
    if (remark := _agreement(printed, exact)) is not None:
        return replace(outcome, reason=remark)
    counts = common.counts_at(series, ())
    example = CounterExample(counts, {}, printed, shown, fem_value(case, options))
    outcome = replace(outcome, counter_example=example, right=decimal(exact, max(digits, 6)))
    for mended in filter(lambda text: _is_slip(printed, text), _slips(printed)):
        if _agreement(mended, exact) is not None:
            reason = "the value is wrong, and one small edit makes it right"
            return replace(
                outcome,
                verdict=Verdict.TYPO,
                reason=reason,
                edit=Edit("value", printed, mended, mended),
            )
    return replace(
        outcome, verdict=Verdict.MISMATCH, reason="the value is wrong in its printed digits"
    )


def _printed(claim: Claim) -> str:
    found = _PRINTED.fullmatch(as_plain(claim.formulas["value"].tree))
    if not found or len(found[2] or found[3] or "") > 5:
        raise InputError('value takes one number, as "19.2565e-3"; for anything else use formula')
    return found[1] + (f"e{int(power)}" if (power := found[2] or found[3]) else "")


def _agreement(text: str, exact: Number) -> str | None:
    """How the printed digits agree ("" if they are rounded), or None if they do not."""
    number = Decimal(text)
    ratio = Fraction(number)
    printed, unit = (
        fmpq(ratio.numerator, ratio.denominator),
        fmpq(10) ** int(number.as_tuple().exponent),
    )
    gap = absolute(exact - printed)
    if _at_most(gap, unit / 2):
        return ""
    if floor(absolute(exact) / unit) * unit * sign(exact) == printed:
        return "the last digit is truncated, not rounded"
    digits = len(number.as_tuple().digits)
    if digits > DOUBLE_DIGITS and _at_most(gap, unit * 10 ** (digits - DOUBLE_DIGITS)):
        return (
            f"right to double precision; digits after the first {DOUBLE_DIGITS} are rounding noise"
        )
    return None


def _at_most(value: Number, bound: fmpq) -> bool:
    return bool(not value > bound) if isinstance(value, arb) else sign(bound - value) >= 0


def _slips(text: str) -> list[str]:
    mantissa, _, exponent = text.partition("e")
    tail = f"e{exponent}" if exponent else ""
    powers = common.number_slips(exponent) if exponent else []
    return [m + tail for m in common.number_slips(mantissa)] + [f"{mantissa}e{p}" for p in powers]


def _is_slip(printed: str, mended: str) -> bool:
    """Dropping the last digit would mend any wrong one, and says nothing."""
    shortened = printed.partition("e")[0][:-1] == mended.partition("e")[0]
    return abs(Decimal(mended).adjusted()) < 1000 and not shortened


def _fem(scope: Scope, options: Options) -> FemCheck | None:
    """On the claimed truss, and on random sizes of its family where it has any."""
    series, own = scope.series, common.fem_check(scope, options)
    if own is None or series.symbols or not series.family.symbols:
        return own
    wider = survey(series.generic, scope.points, options)
    assert wider is not None
    check = wider.check()
    return replace(
        check, text=f"{own.text}, and on {check.draws} with random sizes", draws=check.draws + 1
    )
