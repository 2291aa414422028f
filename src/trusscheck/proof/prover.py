"""Prove a series for every count: the search proposes each case, and the checker decides."""

from dataclasses import dataclass

from trusscheck import limits
from trusscheck.algebra.rewriting import substitute
from trusscheck.algebra.surd import Unsettled
from trusscheck.errors import InputError, LimitError, Undecided
from trusscheck.model.cells import Cell, by_size
from trusscheck.model.series import Point, Series
from trusscheck.model.truss import Fact
from trusscheck.proof.certificate import MASS, VARIABLES, Case, Kind
from trusscheck.proof.checker.cases import Checked, check_case, check_cover
from trusscheck.proof.checker.region import Rejected
from trusscheck.proof.search.cases import Search
from trusscheck.proof.search.decisions import Divide, Outside

TIME_SHARE = 0.25  # of a claim's time limit
FEW = 8  # a counter with no more values than this is taken one value at a time
MOST_CELLS = 1_500
MOST_DOUBTS = 40
LARGEST_BUILT = 200


class Unproved(Undecided):
    """`counts` are the first of each stretch that the rules were found to treat differently."""

    def __init__(self, reason: str, counts: tuple[Point, ...] = ()) -> None:
        super().__init__(reason)
        self.counts = counts


@dataclass(frozen=True, eq=False)
class Proof:
    """Cases that the checker has accepted, and that cover every count once."""

    series: Series
    cases: tuple[tuple[Case, Checked], ...]

    @property
    def special(self) -> bool:
        """Whether the proof leaves out special sizes, at which the truss may degenerate."""
        return any(checked.special for _, checked in self.cases)


def prove(series: Series, *, moving: bool = False) -> Proof:
    """With `moving`, each mechanism must have just one motion, and its velocities are found."""
    dimensions = len(series.indices)
    cases = prove_cell(series, Cell.everything(dimensions), moving=moving)
    try:
        check_cover([case.cell for case, _ in cases], dimensions)
    except Undecided as error:  # the time ran out
        raise Unproved(str(error)) from None
    return Proof(series, tuple(cases))


def prove_cell(series: Series, cell: Cell, *, moving: bool = False) -> list[tuple[Case, Checked]]:
    """Checked cases that make up the cell, the smallest counts first."""
    search, pending = Search(series, moving), [cell]
    done: list[tuple[Case, Checked]] = []
    doubts = 0
    try:
        with limits.share_of_time(TIME_SHARE):
            for _ in range(MOST_CELLS):
                if not pending:
                    return sorted(done, key=lambda x: by_size(x[0].cell.first))
                try:
                    done.append(_checked(search, pending[-1]))
                    pending.pop()
                except Divide as division:
                    pending[-1:] = division.parts
                except Rejected as rejection:
                    doubts += 1
                    if doubts > MOST_DOUBTS or not (parts := _doubted(pending[-1], rejection)):
                        raise Undecided(f"the checker is not convinced: {rejection}") from None
                    pending[-1:] = parts
            raise Undecided("the counts fall into too many cases")
    except (Undecided, LimitError) as error:
        reason = "the search ran out of time" if "time limit" in str(error) else str(error)
        cells = [*pending, *(case.cell for case, _ in done)]
        raise Unproved(reason, tuple(cell.first for cell in cells)) from None


def _checked(search: Search, cell: Cell) -> tuple[Case, Checked]:
    series = search.series
    for counter, most in enumerate(cell.most):
        if most is not None and most < FEW:
            raise Divide(cell.cut(counter, 1))
    try:
        checked = check_case(series, case := search.case(cell))
    except (Outside, Rejected):
        if cell.steps or not _fault(series, cell.first):
            raise
        return Case(cell, Kind.OPEN), Checked(None)
    # A bar or a support that is given twice makes a self-stress, so only then can one be hiding.
    is_determinate = checked.value is not None and checked.value.works == ()
    asked = series if checked.value else series.asking(Fact.RIGIDITY)
    if case.kind is Kind.OPEN or is_determinate or not (fault := _fault(asked, cell.first)):
        return case, checked
    if cell.steps:
        raise Outside(f"at {series.describe(cell.first)}, {fault}")
    return Case(cell, Kind.OPEN), Checked(None)


def _fault(series: Series, point: Point) -> str:
    """Why the exact assembly refuses to build this truss, if it does."""
    try:
        if max(point, default=0) <= LARGEST_BUILT:
            series.case(point)
    except LimitError:
        raise
    except InputError as error:
        return error.cause
    return ""


def _doubted(cell: Cell, rejection: Rejected) -> list[Cell]:
    """Smaller cells, on which a sign that the checker doubts may be plain."""
    if rejection.doubt is None:
        return []
    counters = dict(zip(VARIABLES, cell.counters, strict=False))
    try:
        doubt = substitute(rejection.doubt, {**counters, **dict.fromkeys(VARIABLES[MASS:], 0)})
    except ArithmeticError:
        return []
    # A piece that is empty at the first count can cause doubt too.
    return cell.divided_for(Unsettled(doubt)) or cell.without_edges()
