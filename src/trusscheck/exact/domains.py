"""Say at which counts a closed form holds, and at which the truss is a mechanism."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from trusscheck.exact.induction import ClosedForm, by_size
from trusscheck.exact.recurrences import gap_period
from trusscheck.exact.samples import MECHANISM, Gap
from trusscheck.model.series import Point


@dataclass(frozen=True)
class CountRule:
    words: str  # "n is even"
    condition: str  # "mod(n, 2) == 0", as an `if` reads it

    @property
    def phrase(self) -> str:
        return "at every count" if self == EVERY_COUNT else f"where {self.words}"


EVERY_COUNT = CountRule("every count", "1 == 1")


def mechanism_rule(form: ClosedForm) -> CountRule | None:
    """None if the truss is rigid at every count."""
    indices = form.series.indices
    singles = sorted((p for p, value in form.early.items() if value == MECHANISM), key=by_size)
    rules = [_all(_equal(indices, point)) for point in singles]
    if classes := _classes(form, lambda piece: piece == MECHANISM):
        spared = any(form.pieces[form.residues(point)] == MECHANISM for point in form.early)
        rules += [_all([*(_starts(form) if spared else []), *rule]) for rule in classes]
    return _joined("or", rules) if rules else None


def valid_counts(form: ClosedForm) -> CountRule:
    classes = _classes(form, lambda piece: not isinstance(piece, Gap))
    matters = any(not isinstance(form.pieces[form.residues(p)], Gap) for p in form.early)
    matters = matters or any(not isinstance(value, Gap) for value in form.early.values())
    return _joined("or", [_all([*(_starts(form) if matters else []), *rule]) for rule in classes])


def span_of(indices: Sequence[str], points: Iterable[Point]) -> str:
    """Counts in brief: n = 1..24, 101."""
    points = sorted(points, key=by_size)
    if len(indices) > 1:
        side = next(s for s in range(len(points) + 1, -1, -1) if _fills(points, s, len(indices)))
        rest = [str(point) for point in points if max(point) > side or side < 2]
        more = f" and {len(rest) - 6} more" if len(rest) > 6 else ""
        square = [f"{', '.join(indices)} = 1..{side}"] if side > 1 else []
        listed = [f"({', '.join(indices)}) = {', '.join(rest[:6])}{more}"] if rest else []
        return " and ".join(square + listed)
    runs: list[list[int]] = []
    for (index,) in points:
        run = runs[-1] if runs else []
        if len(run) == 1 or (run and index - run[-1] == run[1] - run[0]):
            run.append(index)
        else:
            runs.append([index])
    return f"{indices[0]} = {', '.join(map(_run, runs))}"


def _run(run: list[int]) -> str:
    if len(run) > 2 and run[1] - run[0] == 1:
        return f"{run[0]}..{run[-1]}"
    return ", ".join(map(str, run if len(run) < 5 else [*run[:2], "...", run[-1]]))


def _fills(points: Sequence[Point], side: int, dimensions: int) -> bool:
    return bool(sum(max(point) <= side for point in points) == side**dimensions)


def _classes(form: ClosedForm, wanted: Callable[[object], bool]) -> list[list[CountRule]]:
    periods = [gap_period(form, axis, wanted) for axis in range(len(form.period))]
    chosen = {
        tuple(residue % period for residue, period in zip(residues, periods, strict=True))
        for residues, piece in form.pieces.items()
        if wanted(piece)
    }
    return [
        [
            _residue(index, residue, period)
            for index, residue, period in zip(form.series.indices, residues, periods, strict=True)
            if period > 1
        ]
        for residues in sorted(chosen)
    ]


def _residue(index: str, residue: int, period: int) -> CountRule:
    words = f"is {('even', 'odd')[residue]}" if period == 2 else f"mod {period} = {residue}"
    return CountRule(f"{index} {words}", f"mod({index}, {period}) == {residue}")


def _equal(indices: Sequence[str], point: Point) -> list[CountRule]:
    return [CountRule(f"{i} = {v}", f"{i} == {v}") for i, v in zip(indices, point, strict=True)]


def _starts(form: ClosedForm) -> list[CountRule]:
    starts = zip(form.series.indices, form.start, strict=True)
    return [CountRule(f"{i} ≥ {start}", f"{i} >= {start}") for i, start in starts if start > 1]


def _all(rules: list[CountRule]) -> CountRule:
    return _joined("and", rules) if rules else EVERY_COUNT


def _joined(word: str, rules: list[CountRule]) -> CountRule:
    glue = f" {word} "
    return CountRule(glue.join(r.words for r in rules), glue.join(r.condition for r in rules))
