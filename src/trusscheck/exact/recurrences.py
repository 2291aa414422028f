"""The shortest linear recurrence of a coefficient."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly

from trusscheck.algebra.surd import Number, is_zero, symbol
from trusscheck.exact.induction import ClosedForm
from trusscheck.exact.samples import Gap
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.tree import Node

HIGHEST_DEGREE = 26  # no fit goes higher


@dataclass(frozen=True)
class Recurrence:
    """C(n) = weights[0] C(n - step) + weights[1] C(n - 2 step) + ..."""

    index: str
    weights: tuple[int, ...]
    step: int = 1

    def text(self, name: str) -> str:
        terms = (
            f"{'-' if weight < 0 else '+'} {abs(weight) if abs(weight) != 1 else ''}"
            f"{name}({self.index}-{back * self.step})"
            for back, weight in enumerate(self.weights, 1)
            if weight
        )
        return f"{name}({self.index}) = " + " ".join(terms).removeprefix("+ ")


def recurrences(coefficient: Node, form: ClosedForm) -> list[Recurrence]:
    """One for each index that the coefficient depends on. It steps over counts with no value."""
    found = []
    for axis, index in enumerate(form.series.indices):
        if index in coefficient.names and (weights := _weights(coefficient, form, axis)):
            found.append(Recurrence(index, weights, gap_period(form, axis)))
    return found


def gap_period(form: ClosedForm, axis: int, kind: Callable[[object], object] | None = None) -> int:
    """The period, along one index, of what `kind` says of the pieces: by default, if they exist."""
    kind = kind or (lambda piece: isinstance(piece, Gap))
    return next(
        step
        for step in range(1, form.period[axis] + 1)
        if all(
            kind(piece) == kind(form.pieces[form.residues(shifted(residues, axis, step))])
            for residues, piece in form.pieces.items()
        )
    )


def shifted(point: Sequence[Any], axis: int, by: int) -> tuple[Any, ...]:
    return (*point[:axis], point[axis] + by, *point[axis + 1 :])


def _weights(coefficient: Node, form: ClosedForm, axis: int) -> tuple[int, ...]:
    step, evaluate = gap_period(form, axis), exactly(coefficient)
    cycle = form.period[axis] // step
    # Whole residue classes at once: an index is its residue plus a multiple of the period.
    classes = [
        tuple(
            residue + period * symbol(f"#{index}")
            for residue, period, index in zip(
                residues, form.period, form.series.indices, strict=True
            )
        )
        for residues, piece in form.pieces.items()
        if not isinstance(piece, Gap)
    ]
    runs: list[list[Number]] = [[] for _ in classes]

    def annihilates(poly: fmpq_poly) -> bool:
        for start, run in zip(classes, runs, strict=True):
            while len(run) < len(poly):
                run.append(evaluate(form.series.at(shifted(start, axis, len(run) * step), {})))
            if not is_zero(sum((c * v for c, v in zip(poly.coeffs(), run, strict=False)), fmpq(0))):
                return False
        return True

    base = fmpq_poly([-1, *[0] * (cycle - 1), 1])
    poly = next(filter(annihilates, (base**power for power in range(1, HIGHEST_DEGREE + 2))), None)
    if poly is None:
        return ()
    for factor, _ in base.factor()[1]:
        while (poly % factor).is_zero() and annihilates(poly // factor):
            poly //= factor
    return tuple(int(-c / poly.leading_coefficient()) for c in reversed(poly.coeffs()[:-1]))
