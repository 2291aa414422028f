"""How a closed form grows, when the sizes themselves depend on the count."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import lcm

from flint import arb, fmpq

from trusscheck.algebra.functions import Periodic, power
from trusscheck.algebra.rewriting import leading_term, substitute
from trusscheck.algebra.rings import COUNTER
from trusscheck.algebra.surd import Intractable, Number, is_zero
from trusscheck.exact.identity import classes, refined
from trusscheck.exact.induction import ClosedForm
from trusscheck.exact.samples import Gap
from trusscheck.model.series import Point

# For a point of a class and its index: the sizes and a factor on the value, or None to skip it.
Scaling = Callable[[Point, Sequence[Number]], tuple[Mapping[str, Number], Number] | None]

FAR = 100_000  # classes start here, past any bound that a condition sets


@dataclass(frozen=True)
class Growth:
    """value ~ coefficient · n^power"""

    power: fmpq
    coefficient: Number


def growths(form: ClosedForm, scaling: Scaling, period: int = 1) -> list[Growth]:
    """One for each way in which the residue classes of the form's single index grow."""
    (name,) = form.series.indices
    steps: Point = (lcm(period, *form.period),)
    while True:
        try:
            found = []
            for part in classes((FAR,), (FAR,), steps):
                at = part.indices([name])
                value = form.value(part.first, at)
                if isinstance(value, Gap) or (scaled := scaling(part.first, at)) is None:
                    continue
                sizes, factor = scaled
                degree, leading = leading_term(substitute(value, sizes) * factor, COUNTER + name)
                degree = fmpq(0) if is_zero(leading) else degree
                found.append(Growth(degree, leading / power(fmpq(steps[0]), degree)))
            if any(isinstance(growth.coefficient, arb) for growth in found):
                raise Intractable("the limit is not a sum of square roots")
            return list(dict.fromkeys(found))
        except Periodic as need:
            steps = refined(steps, [name], need)
