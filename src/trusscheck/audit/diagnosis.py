"""Which term of a wrong formula is wrong, and by how much."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import prod

from flint import fmpq

from trusscheck.algebra.surd import Number, generators, is_constant, is_zero, symbol, unique
from trusscheck.audit.agreement import Witness, difference
from trusscheck.audit.formula import Formula
from trusscheck.audit.scope import Scope
from trusscheck.errors import LimitError, Undecided
from trusscheck.exact.identity import first_failure
from trusscheck.exact.induction import ClosedForm, induce
from trusscheck.exact.presentation import present_form
from trusscheck.exact.samples import ABSENT, Gap, Sample, sample
from trusscheck.model.series import Point
from trusscheck.notation.definitions import Definitions
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.printing import as_text
from trusscheck.notation.tree import Node, inlined, number, times
from trusscheck.study.display import brief, spelt_out

LONGEST = 300  # characters; a longer difference explains nothing
_UNKNOWN = "~unknown"
_NO_ANSWER = (Undecided, LimitError, ArithmeticError)


@dataclass(frozen=True)
class Diagnosis:
    faults: tuple[str, ...] = ()
    entries: tuple[str, ...] = ()  # the coefficients that are to blame


def diagnose(formula: Formula, scope: Scope, witness: Witness) -> Diagnosis:
    series, point = scope.series, witness.point
    at = f"at {series.describe(point)}, " if point else ""
    if witness.printed is None:
        return Diagnosis((f"{at}it divides by zero or has no real value",))
    with suppress(*_NO_ANSWER):
        exact = sample(series, point)
        if ratio := _constant_ratio(formula, scope):
            return Diagnosis((f"the printed value is {brief(ratio)} times the exact one",))
        blamed = _blamed(formula, point, exact)
        faults = [
            f"{at}{name} is {brief(was)} and should be {brief(true)}" for name, was, true in blamed
        ]
        local = f"{at}printed - exact = {spelt_out(formula.value(series.at(point)) - exact)}"
        general = scope.form and point and _general_difference(formula, scope.form)
        faults += [text for text in [general or local] if len(text) <= LONGEST]
        return Diagnosis(tuple(faults), tuple(name for name, _, _ in blamed))
    return Diagnosis()


def _constant_ratio(formula: Formula, scope: Scope) -> Number | None:
    series = scope.series
    ratios: list[Number] = []
    for point in scope.points:
        if point in scope.symbolic:
            printed, exact = formula.value(series.at(point)), sample(series, point)
            if not (is_zero(printed) and is_zero(exact)):
                ratios = unique([*ratios, fmpq(0) if is_zero(exact) else printed / exact])
            if len(ratios) > 1:
                return None
    return ratios[0] if ratios and is_constant(ratios[0]) and ratios[0] != 1 else None


def _blamed(formula: Formula, point: Point, exact: Number) -> list[tuple[str, Number, Number]]:
    """The coefficients for which some other number would make the formula right at this count."""
    free, found = formula.setting.series.at(point), []
    values = formula.lets.extend(free)
    for name in formula.entries:
        if name not in formula.tree.names or not is_constant(values[name]):
            continue
        rest = Definitions(tuple(entry for entry in formula.lets.entries if entry[0] != name))
        with suppress(*_NO_ANSWER):
            probed = exactly(formula.tree)(rest.extend({**free, name: symbol(_UNKNOWN)}))
            printed = exactly(formula.tree)(values)
            slope = (probed - printed) / (symbol(_UNKNOWN) - values[name])
            if _UNKNOWN not in generators(slope) and is_constant(step := (exact - printed) / slope):
                found.append((name, values[name], values[name] + step))
    return found


def _general_difference(formula: Formula, form: ClosedForm) -> str | None:
    series = formula.setting.series

    def gap(point: Point) -> Sample:
        applies = series.covers(point) and form.holds_at(point)
        if not applies or isinstance(form.pieces[form.residues(point)], Gap):
            return ABSENT
        return difference(formula, form, point, [fmpq(index) for index in point])

    with suppress(*_NO_ANSWER):
        fit = induce(series, gap, rounds=2)

        def agrees(like: Point, at: Sequence[Number]) -> bool:
            fitted = fit.value(like, at)
            return isinstance(fitted, Gap) or is_zero(difference(formula, form, like, at) - fitted)

        early = any(not isinstance(value, Gap) for value in fit.early.values())
        if not early and first_failure(fit, agrees, beside=form) is None:
            shown = present_form(fit)
            lengths = (f", {name} = {as_text(tree)}" for name, tree in shown.lengths.items())
            whole = as_text(_flattened(inlined(shown.formula, shown.coefficients)))
            return f"printed - exact = {whole}{''.join(lengths)}"
    return None


def _flattened(node: Node) -> Node:
    """(x/2) y/(2z) as x y/(4z)."""
    if node.op != "mul":
        return node
    parts = [part for arg in node.args for part in (arg.args if arg.op == "mul" else [arg])]
    numbers = [p for p in parts if p.op == "inv" and p.args[0].op == "number"]
    divisor = number(prod(int(p.args[0].value) for p in numbers))
    rest = [part for part in parts if part not in numbers]
    below = [part.args[0] for part in rest if part.op == "inv"]
    return times([part for part in rest if part.op != "inv"], [divisor, *below])
