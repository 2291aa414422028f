"""The counts that a claim covers, and what the exact solver knows about them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from itertools import islice

from trusscheck import limits
from trusscheck.algebra.surd import Intractable, Number, is_zero
from trusscheck.errors import InputError, LimitError, Undecided
from trusscheck.exact.identity import first_failure
from trusscheck.exact.induction import ClosedForm, NoClosedForm, by_size, derive, grid, near
from trusscheck.exact.samples import ABSENT, MECHANISM, Gap, sample
from trusscheck.exact.statics import Statics
from trusscheck.model.series import Point, Series
from trusscheck.model.sizes import NO_SIZES, Sizes, irregular_sizes
from trusscheck.notation.landmarks import landmarks_of

# By the number of indices: up to where every count is solved, and how far to look for counts
# when `if` leaves few of those.
REACH = {0: 1, 1: 24, 2: 7, 3: 5}
HORIZON = {0: 1, 1: 3000, 2: 60, 3: 16}
FEWEST_COUNTS = 8
FARTHEST_PROBE = 300
TIME_SHARE = 0.55  # after this, no further count is begun, and the report says which were done


@dataclass(frozen=True)
class Scope:
    series: Series
    points: tuple[Point, ...]  # covered and rigid, smallest first
    symbolic: frozenset[Point]  # those that are solved with the sizes symbolic
    mechanisms: tuple[Point, ...]
    form: ClosedForm | None
    why_no_form: str

    @property
    def landmarks(self) -> set[int]:
        return {mark for tree in self.series.count_conditions for mark in landmarks_of(tree)}


def scope_of(series: Series, landmarks: Iterable[int] = (), fewest: int = FEWEST_COUNTS) -> Scope:
    """`landmarks` are numbers in the claim near which it may change its behaviour."""
    covered = _covered(series, fewest)
    with suppress(Intractable):
        _raise_if_absent(sample(series, covered[0]))
    try:
        form, why = derive(series), ""
        covered += filter(series.covers, [*_before_start(form), *_far_gaps(series, form)])
        if series.indices and all(piece == ABSENT for piece in form.pieces.values()):
            raise NoClosedForm("the family has no truss at large counts")
    except NoClosedForm as error:
        form, why = None, str(error)
        probes = near({*landmarks, *series.family.landmarks}, covered[0])
        covered += (p for p in probes if max(p) <= FARTHEST_PROBE and series.covers(p))
    rigid, symbolic, loose = _sorted_out(series, sorted(set(covered), key=by_size), form)
    if series.load and rigid and not any(_is_loaded(series, point) for point in rigid):
        raise InputError(
            f"the load '{series.load}' puts no force on the truss, so there is nothing to check"
        )
    return Scope(series, tuple(rigid), frozenset(symbolic), tuple(loose), form, why)


def in_time(points: Sequence[Point], form: ClosedForm | None) -> Iterator[Point]:
    """Cut a count-by-count check short. One that speaks for all counts may skip none."""
    for place, point in enumerate(points):
        if form is None and place > 2 and limits.time_used() > TIME_SHARE:
            return
        yield point


def _sorted_out(
    series: Series, points: Sequence[Point], form: ClosedForm | None
) -> tuple[list[Point], list[Point], list[Point]]:
    """The rigid points, those solved with symbolic sizes, and the mechanisms."""
    rigid: list[Point] = []
    symbolic: list[Point] = []
    loose: list[Point] = []
    tractable = True
    for point in in_time(points, form):
        try:
            if tractable:
                _raise_if_absent(value := sample(series, point))
                symbolic.append(point)
        except Intractable:
            tractable = False  # larger counts are only harder
        except LimitError as error:
            if form is None:
                break
            raise Undecided(f"at {series.describe(point)}, {error.cause}") from None
        if not tractable:
            truss = series.case(point, some_sizes(series, point)).truss
            value = 0 if Statics(truss).rigid else MECHANISM
        (loose if value == MECHANISM else rigid).append(point)
    return rigid, symbolic, loose


def _is_loaded(series: Series, point: Point) -> bool:
    try:
        forces = series.case(point).forces
    except Intractable:
        forces = series.case(point, some_sizes(series, point)).forces
    return not all(is_zero(part) for force in forces.values() for part in force)


def _before_start(form: ClosedForm) -> list[Point]:
    return [point for point in grid(form.fitted, len(form.start)) if not form.holds_at(point)]


def some_sizes(series: Series, point: Point) -> Sizes:
    if (sizes := next(irregular_sizes(series, point), None)) is None:
        raise Undecided(NO_SIZES)
    return sizes


def _covered(series: Series, fewest: int) -> list[Point]:
    dimensions = len(series.indices)
    points = [point for point in grid(REACH[dimensions], dimensions) if series.covers(point)]
    if len(points) < fewest:
        points = list(islice(filter(series.covers, grid(HORIZON[dimensions], dimensions)), fewest))
    if not points or not (series.symbols or any(_admitted(series, point) for point in points)):
        within = f" up to {HORIZON[dimensions]}" if dimensions else ""
        raise InputError(f"the claim covers no count{within}; check its `if` and the family's")
    return points


def _admitted(series: Series, point: Point) -> bool:
    series.values(point)  # a fault in `let` has its own message
    return series.admits(point, {})


def _raise_if_absent(value: object) -> None:
    if isinstance(value, Gap) and value.error:
        raise copy(value.error)  # the original is remembered, and must not gain a place


def _far_gaps(series: Series, form: ClosedForm) -> list[Point]:
    """The first covered count at which the closed form has no value, however far."""

    def has_value(like: Point, at: Sequence[Number]) -> bool:
        return not isinstance(form.pieces[form.residues(like)], Gap) or not series.covers(at)

    try:
        point = first_failure(form, has_value)
    except Intractable as error:
        raise Undecided(f"cannot tell whether `if` excludes every mechanism: {error}") from None
    return [] if point is None else [point]
