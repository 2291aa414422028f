"""Join the pieces of a periodic closed form into one formula, with terms such as (-1)^n."""

from collections.abc import Iterator
from itertools import chain, product

from flint import fmpq, fmpq_mat

from trusscheck.algebra import surd
from trusscheck.algebra.surd import Number, symbol
from trusscheck.exact.induction import ClosedForm
from trusscheck.exact.samples import Gap
from trusscheck.notation import tree
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.tree import Node


def combined(form: ClosedForm) -> tuple[Number, dict[str, Node]]:
    """One value for all rigid counts, and the periodic term that each of its stand-ins means."""
    pieces = {r: piece for r, piece in form.pieces.items() if not isinstance(piece, Gap)}
    points = [form.series.at(residues, {}) for residues in pieces]
    axes = (_waves(index, p) for index, p in zip(form.series.indices, form.period, strict=True))
    # The plainest products of waves that tell the rigid residue classes apart.
    basis: list[list[Node]] = []
    rows: list[list[fmpq]] = []
    for choice in product(*axes):
        waves = [wave for wave in choice if wave]
        row = [surd.product(exactly(wave)(point) for wave in waves) for point in points]
        if fmpq_mat([*rows, row]).rank() > len(rows):
            basis.append(waves)
            rows.append(row)
    names = {wave: f"~{place:02}" for place, wave in enumerate(dict.fromkeys(chain(*basis)))}
    weights = fmpq_mat(rows).inv()
    total: Number = fmpq(0)
    for column, waves in enumerate(basis):
        amplitude = sum(
            (weights[row, column] * v for row, v in enumerate(pieces.values())), fmpq(0)
        )
        total += surd.product((symbol(names[wave]) for wave in waves), amplitude)
    return total, {name: wave for wave, name in names.items()}


def _waves(index: str, period: int) -> Iterator[Node | None]:
    """Rational-valued functions that span all those of this period. None stands for 1."""
    n = tree.name(index)
    yield None
    for part in (part for part in range(2, period + 1) if period % part == 0):
        if part == 2:
            yield Node("pow", (tree.number(-1), n))
        elif part == 4:
            angle = tree.times([Node("pi"), n], [tree.number(2)])
            yield from (Node("cos", (angle,)), Node("sin", (angle,)))
        else:
            for shift in range(part - 1):
                shifted = tree.plus([n, tree.number(shift)]) if shift else n
                yield Node("mod", (shifted, tree.number(part)))
