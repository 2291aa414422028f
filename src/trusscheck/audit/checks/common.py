"""What the checks share."""

from trusscheck.algebra.surd import Number
from trusscheck.audit.results import CounterExample, FemCheck, Options, Outcome, Verdict
from trusscheck.audit.scope import Scope, some_sizes
from trusscheck.audit.slips import digit_slips
from trusscheck.audit.survey import survey
from trusscheck.exact.domains import mechanism_rule, span_of
from trusscheck.exact.measures import Mechanism
from trusscheck.exact.samples import Gap
from trusscheck.model.series import Point, Series
from trusscheck.model.sizes import Sizes
from trusscheck.model.truss import Fact
from trusscheck.study.derivation import Derivation, summary
from trusscheck.study.display import brief, decimal, telling_digits


def counts_at(series: Series, point: Point) -> dict[str, int]:
    """The indices, and the family's own counts that they give."""
    values = series.values(point)
    own = {name: int(str(values[name])) for name in series.family.counts}
    return {**dict(zip(series.indices, point, strict=True)), **own}


def sizes_text(sizes: Sizes) -> dict[str, str]:
    return {name: brief(value) for name, value in sizes.items()}


def both_texts(printed: Number | None, exact: Number) -> tuple[str, str]:
    if printed is None:
        return "undefined", decimal(exact)
    digits = telling_digits(printed, exact)
    return decimal(printed, digits), decimal(exact, digits)


def derived(scope: Scope) -> Derivation | None:
    form = scope.form
    if form is None or all(isinstance(piece, Gap) for piece in form.pieces.values()):
        return None
    return summary(form)


def fem_check(scope: Scope, options: Options) -> FemCheck | None:
    """Hold the exact solver against FEM on the trusses that a claim is about."""
    found = survey(scope.series, scope.points, options)
    return found.check() if found else None


def mechanism_outcome(scope: Scope) -> Outcome:
    series, point = scope.series, scope.mechanisms[0]
    truss = series.asking(Fact.RIGIDITY).case(point, some_sizes(series, point)).truss
    reason = f"at {series.describe(point)} {Mechanism(truss)}" if point else str(Mechanism(truss))
    faults = []
    if point:
        rule = mechanism_rule(scope.form) if scope.form else None
        where = rule.phrase if rule else f"for {span_of(series.indices, scope.mechanisms)}"
        faults.append(f"it is a mechanism {where}")
    return Outcome(
        Verdict.MECHANISM,
        reason,
        counter_example=CounterExample(counts_at(series, point), {}, "a value", "a mechanism"),
        faults=tuple(faults),
        derived=derived(scope),
    )


def number_slips(text: str) -> list[str]:
    """A signed number with one digit or its sign changed."""
    digits = text.removeprefix("-")
    sign = text[: len(text) - len(digits)]
    return [digits if sign else f"-{digits}", *(sign + slip for slip in digit_slips(digits))]
