"""What is known of a series at all counts: a proof if one can be had, or else a fit."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial

from trusscheck.algebra.rewriting import substitute
from trusscheck.algebra.sums import each_part, widened
from trusscheck.algebra.surd import Intractable, Number, Undefined, symbols
from trusscheck.exact.domains import span_of
from trusscheck.exact.forms import ClosedForm, Part
from trusscheck.exact.induction import NoClosedForm, induce
from trusscheck.exact.samples import ABSENT, MECHANISM, Sample, sample
from trusscheck.model.cells import Cell
from trusscheck.model.series import Point, Series
from trusscheck.proof.certificate import VARIABLES, Kind
from trusscheck.proof.prover import Proof, Unproved, prove

FARTHEST_SOLVED = 500  # of the counts at which an unfinished proof saw the rules change


@dataclass(frozen=True, eq=False)
class Knowledge:
    form: ClosedForm | None
    proof: Proof | None
    evidence: str  # how the form was found, or why there is none
    why_unproved: str = ""
    counts: tuple[Point, ...] = ()  # that a formula must be compared at, for want of a proof

    @property
    def proof_text(self) -> str:
        return self.evidence if self.proof else f"not proved: {self.why_unproved}"


def known(series: Series) -> Knowledge:
    """Claims on one series share a proof, unless only their own `if` allows one."""
    for own in dict.fromkeys([series.whole, series]):
        if isinstance(found := _proved(own), Knowledge):
            return found
    return _fitted(series.whole, str(found), found.counts)


@lru_cache(maxsize=4096)
def exact_value(series: Series, point: Point) -> Sample:
    """With the sizes symbolic: from the proof if there is one, or else by solving."""
    if point and (found := known(series)).proof and found.form:
        with suppress(ZeroDivisionError, Undefined):  # a divisor without its roots may vanish
            if (value := found.form.value(point)) != ABSENT:
                return value
    return sample(series, point)


def in_indices(value: Number, cell: Cell, series: Series) -> Number:
    """A value in a cell's counters, written in the indices."""
    indices = symbols(series.indices)
    counters = dict(zip(VARIABLES, cell.counters_at(list(indices.values())), strict=False))
    return each_part(value, lambda part: substitute(part, counters)) if counters else value


@lru_cache(maxsize=64)
def _proved(series: Series) -> Knowledge | Unproved:
    try:
        if not series.indices:
            sample(series, ())  # one truss that is too hard to solve is too hard to certify
        proof = prove(series)
        parts = [
            Part(case.cell, in_indices(widened(checked.value.number), case.cell, series))
            if checked.value
            else Part(case.cell, MECHANISM if case.kind is Kind.MECHANISM else ABSENT)
            for case, checked in proof.cases
        ]
    except Intractable as error:
        return Unproved(str(error))
    except Unproved as error:
        return error.with_traceback(None)
    return Knowledge(ClosedForm(series, tuple(parts)), proof, _proof_text(proof))


def _proof_text(proof: Proof) -> str:
    series = proof.series
    counts = f"every {' and '.join(series.indices)}" if series.indices else "this truss"
    sizes = "sizes in general" if proof.special else "all sizes"
    return f"proved for {counts}{f' at {sizes}' * bool(series.symbols)} by a checked certificate"


@lru_cache(maxsize=64)
def _fitted(series: Series, why_unproved: str, changes: tuple[Point, ...]) -> Knowledge:
    solved = dict.fromkeys(p for p in changes if max(p, default=0) <= FARTHEST_SOLVED)
    try:
        fit = induce(series, partial(_noted, solved, series), also=tuple(solved))
    except NoClosedForm as error:
        return Knowledge(None, None, str(error), why_unproved, tuple(solved))
    evidence = "solved exactly"
    if indices := series.indices:
        fitted = f"{', '.join(indices)} = 1..{fit.reach}"
        evidence = f"fitted on {fitted} and confirmed exactly at {span_of(indices, fit.confirmed)}"
    return Knowledge(fit.form, None, evidence, why_unproved, tuple(solved))


def _noted(solved: dict[Point, None], series: Series, point: Point) -> Sample:
    value = sample(series, point)
    solved[point] = None
    return value
