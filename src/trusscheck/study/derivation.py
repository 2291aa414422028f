"""A closed form with all that is said about it: recurrences, mechanisms, and the evidence."""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from trusscheck.algebra.surd import Undefined, is_zero
from trusscheck.errors import InputError
from trusscheck.exact.domains import EVERY_COUNT, CountRule, mechanism_rule, span_of, valid_counts
from trusscheck.exact.induction import ClosedForm, NoClosedForm, by_size, derive, grid
from trusscheck.exact.measures import velocity_field
from trusscheck.exact.presentation import Presentation, present, present_form
from trusscheck.exact.recurrences import Recurrence, recurrences
from trusscheck.exact.samples import MECHANISM, Gap, sample
from trusscheck.model.series import Point, Series
from trusscheck.model.sizes import trial_sizes
from trusscheck.model.truss import Fact
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.grammar import parse
from trusscheck.notation.names import Vocabulary
from trusscheck.notation.printing import as_latex, as_python, as_text
from trusscheck.notation.tree import Node, plus, times
from trusscheck.notation.writing import written
from trusscheck.study.carrying import mechanism_at
from trusscheck.study.display import brief
from trusscheck.study.frequency import Frequencies, frequencies


@dataclass(frozen=True)
class Motion:
    """The velocity field of a mechanism."""

    counts: str
    velocities: Mapping[str, tuple[Node, ...]]  # of the joints that move


@dataclass(frozen=True)
class Derivation:
    presentation: Presentation
    indices: tuple[str, ...]
    valid: CountRule
    evidence: str
    exceptions: Mapping[str, Node]
    """The values at the first few counts, where they break the pattern."""
    recurrences: Mapping[str, list[Recurrence]]
    mechanisms: CountRule | None
    motion: Motion | None = None
    frequency_sizes: str = ""
    frequencies: tuple[tuple[str, Frequencies], ...] = ()

    @property
    def formula(self) -> str:
        """Whole, in Python syntax."""
        return as_python(self.presentation.whole)

    @property
    def expression(self) -> Any:
        """The formula as a SymPy expression in positive symbols."""
        from trusscheck.notation.symbolic import to_sympy

        return to_sympy(self.presentation.whole, self.indices)

    @property
    def equations(self) -> list[tuple[str, Node]]:
        """The formula, under the name "", then its coefficients and lengths."""
        shown = self.presentation
        return [("", shown.formula), *shown.coefficients.items(), *shown.lengths.items()]

    @property
    def latex(self) -> str:
        rows = (
            f"{as_latex(Node('name', text=name or 'Delta'))} &= {as_latex(tree)}"
            for name, tree in self.equations
        )
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"

    def remarks(self) -> Iterator[str]:
        if self.indices:
            yield f"The form is {self.evidence}."
        if self.valid != EVERY_COUNT:
            yield f"It applies {self.valid.phrase}."
        for counts, value in self.exceptions.items():
            yield f"At {counts} the value is {as_text(value)}."
        if self.mechanisms:
            yield f"The truss is a mechanism {self.mechanisms.phrase}."

    def __str__(self) -> str:
        lines = [f"  {name} = {as_text(x)}" if name else as_text(x) for name, x in self.equations]
        lines += ["", *self.remarks()]
        if texts := [r.text(name) for name, found in self.recurrences.items() for r in found]:
            lines += ["", "Recurrences:", *(f"  {text}" for text in texts)]
        if self.motion:
            lines += ["", f"Velocities at {self.motion.counts} (other joints rest):"]
            for joint, velocity in self.motion.velocities.items():
                lines.append(f"  {joint}: ({', '.join(map(as_text, velocity))})")
        if self.frequencies:
            lines += ["", f"First frequency with unit masses, at {self.frequency_sizes}:"]
            lines += [
                f"  {counts}: Dunkerley {f.dunkerley:.6g}, true {f.first:.6g}, "
                f"{f.shortfall:.1%} below"
                for counts, f in self.frequencies
            ]
        return "\n".join(lines).rstrip()

    def _repr_latex_(self) -> str:
        return f"$${self.latex}$$"


def evidence(form: ClosedForm) -> str:
    indices = form.series.indices
    if not indices:
        return "solved exactly"
    fitted = f"{', '.join(indices)} = 1..{form.fitted}"
    return f"fitted on {fitted} and confirmed exactly at {span_of(indices, form.confirmed)}"


def summary(form: ClosedForm) -> Derivation:
    """What a report shows beside a claim."""
    series, shown = form.series, present_form(form)
    early = sorted((p for p, v in form.early.items() if not isinstance(v, Gap)), key=by_size)
    return Derivation(
        shown,
        series.indices,
        valid_counts(form),
        evidence(form),
        {series.describe(point): present(form.early[point]).whole for point in early},
        {},
        mechanism_rule(form),
    )


def with_exceptions(whole: Node, form: ClosedForm, points: Iterable[Point]) -> Node | None:
    """The form's `whole` formula, made right at those of the `points` that break the pattern.

    Each adds a term that is zero at every other count. None where that cannot be written.
    """
    series, terms = form.series, [whole]
    for point in (point for point in points if not form.holds_at(point)):
        try:
            gap = sample(series, point) - exactly(whole)(series.at(point))
        except (ZeroDivisionError, Undefined):
            return None
        if is_zero(gap):
            continue
        if len(point) > 1:  # with two counts, the exceptions may fill a whole row
            return None
        (index,), names = series.indices, Vocabulary(series.indices)
        only_here = parse(f"max(0, 1 - abs({index} - {point[0]}))", names)
        terms.append(times([only_here, present(gap).whole]))
    return plus(terms)


def derivation(series: Series) -> Derivation:
    try:
        form = derive(series)
    except NoClosedForm as error:
        raise NoClosedForm(f"no closed form was found: {error}{_rigidity(series)}") from None
    points = grid(form.fitted, len(series.indices))
    loose = [point for point in points if sample(series, point) == MECHANISM]
    if all(isinstance(piece, Gap) for piece in form.pieces.values()):
        if loose:
            raise mechanism_at(series, loose[0])
        gaps = (sample(series, point) for point in filter(form.holds_at, points))
        faults = (copy(gap.error) for gap in gaps if isinstance(gap, Gap) and gap.error)
        raise next(faults, InputError(f"{series.family.name} has no truss at any large count"))
    found = summary(form)
    shown = found.presentation.coefficients
    found = replace(found, recurrences={name: recurrences(c, form) for name, c in shown.items()})
    if loose:
        found = replace(found, motion=motion(series, next(filter(form.holds_at, loose), loose[0])))
    return _with_frequencies(found, series, rigid_points(form))


def rigid_points(form: ClosedForm) -> list[Point]:
    points = grid(form.fitted, len(form.period))
    return [point for point in points if not isinstance(sample(form.series, point), Gap)]


def motion(series: Series, point: Point) -> Motion:
    truss = series.asking(Fact.RIGIDITY).case(point).truss
    field = zip(truss.joints, velocity_field(truss) or [], strict=False)
    moving = {joint: tuple(map(written, velocity)) for joint, velocity in field if any(velocity)}
    return Motion(series.describe(point), moving)


def _rigidity(series: Series) -> str:
    try:
        rule = mechanism_rule(derive(series.asking(Fact.RIGIDITY)))
    except NoClosedForm:
        return ""
    return f". The truss is a mechanism {rule.phrase}" if rule else ""


def _with_frequencies(found: Derivation, series: Series, points: list[Point]) -> Derivation:
    points = [points[place] for place in (0, 1, 2, 4, 9) if place < len(points)]
    sizes = next(trial_sizes(series, points[-1]), None) if points else None
    if sizes is None or series.family.measures[str(series.measure)].kind != "dunkerley":
        return found
    rows = ((series.describe(p), frequencies(series.case(p, sizes))) for p in points)
    return replace(
        found,
        frequency_sizes=", ".join(f"{name} = {brief(value)}" for name, value in sizes.items()),
        frequencies=tuple((counts, row) for counts, row in rows if row),
    )
