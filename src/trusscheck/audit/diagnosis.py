"""Say what is wrong in a formula: which `let` entries, which terms, and what would be right."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import combinations, islice, product
from math import inf

from flint import fmpq

from trusscheck.algebra.surd import Intractable, Number, Surd, is_constant, is_zero, unique
from trusscheck.audit.agreement import Witness
from trusscheck.audit.differences import LONGEST, NO_ANSWER, form_text, whole_difference
from trusscheck.audit.formula import Formula
from trusscheck.audit.generality import with_free_sizes
from trusscheck.audit.rounding import explains
from trusscheck.audit.scope import Scope
from trusscheck.audit.termwise import Row, Term, entry_for, row_at, terms_of
from trusscheck.errors import Undecided
from trusscheck.exact.induction import ClosedForm, induce
from trusscheck.exact.presentation import coefficient_tree
from trusscheck.exact.samples import ABSENT, Gap, Sample, sample
from trusscheck.exact.waves import combined
from trusscheck.model.geometry import length, offset
from trusscheck.model.series import Point, Series
from trusscheck.model.truss import Fact
from trusscheck.notation.printing import as_text
from trusscheck.notation.tree import Node, number
from trusscheck.notation.writing import written
from trusscheck.study.display import brief

COUNTS_COMPARED = 8
MOST_TRIALS = 80
BLANK = number(1)  # for a coefficient that a stray letter has got into; it is found afresh


@dataclass(frozen=True)
class Diagnosis:
    faults: tuple[str, ...] = ()
    entries: tuple[str, ...] = ()  # the `let` entries that are to blame
    right_entries: Mapping[str, Node] = field(default_factory=dict)


def diagnose(formula: Formula, scope: Scope, witness: Witness) -> Diagnosis:
    """For a formula with any number of slips."""
    with suppress(*NO_ANSWER):
        if witness.printed is not None and (found := _by_terms(formula, scope, witness.point)):
            return found
    return Diagnosis(whole_difference(formula, scope, witness))


def diagnose_edit(
    printed: Formula, mended: Formula, entry: str, scope: Scope, witness: Witness
) -> Diagnosis:
    """For a formula that one edit of this entry has mended."""
    faults, free = whole_difference(printed, scope, witness), scope.series.at(witness.point)
    if entry not in printed.entries:  # the edit is in the formula itself
        return Diagnosis(faults)
    with suppress(*NO_ANSWER):
        was, true = (formula.lets.extend(free)[entry] for formula in (printed, mended))
        if is_constant(was) and is_constant(true):
            faults = (_should_be(scope.series, witness.point, entry, was, true), *faults)
    return Diagnosis(faults, (entry,), {entry: mended.entries[entry][1]})


@dataclass(frozen=True)
class _Account:
    """One way to account for the difference, with the number of slips that it takes."""

    formula: Formula
    changes: Mapping[str, Node]  # entries that are taken to be a bar's length, or `BLANK`
    terms: list[Term]
    row: Callable[[Point], Row]
    points: list[Point]
    anchor: int | None  # a term that is taken to be right but for a factor on the whole formula

    def scale(self, point: Point) -> Number:
        row = self.row(point)
        return fmpq(1) if self.anchor is None else row.true[self.anchor] / row.printed[self.anchor]

    def true(self, place: int, point: Point) -> Number:
        return self.row(point).true[place] / self.scale(point)

    def first_wrong(self, place: int) -> Point | None:
        return next((point for point in self.points if not self.is_right(place, point)), None)

    def is_right(self, place: int, point: Point) -> bool:
        true = self.true(place, point)
        if is_zero(true - self.row(point).printed[place]):
            return True
        factor = replace(self.formula, tree=Node("mul", (number(1), *self.terms[place].counted)))
        free = self.formula.setting.series.at(point)
        return is_constant(true) and explains(factor, free, true, None)

    @property
    def blanks(self) -> set[str]:
        return {entry for entry, tree in self.changes.items() if tree == BLANK}

    @property
    def is_short(self) -> bool:
        return not all(is_zero(self.row(point).missing) for point in self.points)

    @property
    def lacks_whole_terms(self) -> bool:
        return all(self.row(point).lacks_whole_terms for point in self.points)

    @property
    def wrong_terms(self) -> list[Term]:
        own = ((i, term) for i, term in enumerate(self.terms) if term.entry not in self.blanks)
        return [term for place, term in own if self.first_wrong(place) is not None]

    @property
    def divisor(self) -> str | None:
        """An entry that divides every term, as D does in (A a³ + B b³)/(D b² EF)."""
        divisors = (
            {f.args[0].text for f in term.counted if f.op == "inv" and f.args[0].op == "name"}
            for term in self.terms
        )
        return min(set.intersection(*divisors) & self.formula.own_entries.keys(), default=None)

    @property
    def slips(self) -> float:
        """A slip in an entry is the likeliest. A remainder can account for anything."""
        is_scaled = self.anchor is not None and self.divisor not in self.blanks
        blamed = [term.entry for term in self.wrong_terms] + [self.divisor] * is_scaled
        remainder = 0 if not self.is_short else 1.5 if self.lacks_whole_terms else 3.5
        return len(self.changes) + sum(1 if entry else 1.125 for entry in blamed) + remainder

    @property
    def is_plausible(self) -> bool:
        """A factor that varies with the count mends any one term, so it must mend them all."""
        divisors = [] if self.anchor is None else [self.divisor]
        if not self.blanks <= {*divisors, *(term.entry for term in self.terms)}:
            return False
        is_steady = len(unique(map(self.scale, self.points))) == 1
        return is_steady or not self.wrong_terms or self.divisor is not None


def _by_terms(printed: Formula, scope: Scope, failing: Point) -> Diagnosis | None:
    tried = dict.fromkeys([*scope.points[:COUNTS_COMPARED], failing])
    points = [point for point in tried if point in scope.symbolic or point == failing]
    best: _Account | None = None
    fewest, formula = inf, with_free_sizes(printed)
    for changes in islice(_entry_changes(formula, points[-1]), MOST_TRIALS):
        if len(changes) >= fewest:
            break
        changed = formula.with_trees(changes)
        terms = terms_of(changed)
        row = cache(partial(row_at, changed, terms))
        for anchor in [None, *range(len(terms))]:
            account = _Account(changed, changes, terms, row, points, anchor)
            with suppress(ArithmeticError, Intractable):
                if account.is_plausible and account.slips < fewest:
                    best, fewest = account, account.slips
    return _told(best) if best else None


def _entry_changes(formula: Formula, point: Point) -> Iterator[dict[str, Node]]:
    """Other readings of the entries that hold sizes or other coefficients, the fewest first."""
    yield {}
    series = formula.setting.series
    own, generic = (s.asking(Fact.RIGIDITY).case(point).truss for s in (series, series.generic))
    lengths = {
        length(offset(own.positions[bar.start], own.positions[bar.end])): bar for bar in own.bars
    }
    roots = [
        written(length(offset(generic.positions[bar.start], generic.positions[bar.end])))
        for size, bar in lengths.items()
        if _is_root(size)
    ]
    raised = {node.args[0].text for node in formula.tree.walk() if node.op == "pow"}
    choices = {}
    for entry in filter(None, formula.own_entries):
        value = None
        with suppress(*NO_ANSWER):
            value = formula.lets.only([entry]).extend(series.at(point))[entry]
        is_sized = not formula.lets.reach([entry]).isdisjoint(series.symbols)
        borrows = formula.lets.trees[entry].names & formula.tree.names & formula.own_entries.keys()
        if entry in raised and value not in lengths:
            choices[entry] = roots
        elif entry not in raised and (is_sized or borrows):
            choices[entry] = [BLANK, *roots]
    for count in range(1, len(choices) + 1):
        for entries in combinations(choices, count):
            for trees in product(*(choices[entry] for entry in entries)):
                yield dict(zip(entries, trees, strict=True))


def _is_root(value: Number) -> bool:
    return (
        isinstance(value, Surd) and len(value.parts) == 1 and bool(value.roots) > is_constant(value)
    )


def _told(account: _Account) -> Diagnosis | None:
    series, terms = account.formula.setting.series, account.terms
    wrong = {i: point for i in range(len(terms)) if (point := account.first_wrong(i)) is not None}
    stray = [i for i in wrong if all(is_zero(account.true(i, point)) for point in account.points)]
    if len(stray) == len(terms) or (len(terms) == 1 and not terms[0].entry):
        return None  # nothing of the source's shape is left to speak of
    right = {entry: tree for entry, tree in account.changes.items() if tree != BLANK}
    entries = list(right)
    faults = [f"{name} should be the bar length {as_text(x)}" for name, x in right.items()]

    def blame(entry: str, point: Point, value: Callable[[Point], Number]) -> None:
        entries.append(entry)
        with suppress(*NO_ANSWER):
            right[entry] = coefficient_tree(*combined(_fitted(account, value)))
        if entry not in account.blanks:
            was = account.row(point).values[entry]
            faults.append(_should_be(series, point, entry, was, value(point)))
        else:
            formula = f"; it should be {as_text(right[entry])}" if entry in right else ""
            faults.append(f"{entry} holds a letter that does not belong{formula}")

    if account.anchor is not None:
        point = next((p for p in account.points if account.scale(p) != 1), account.points[0])
        if divisor := account.divisor:
            blame(divisor, point, lambda p: account.row(p).values[divisor] / account.scale(p))
        else:
            factor = form_text(_fitted(account, account.scale))
            faults.append(f"the formula as a whole should be multiplied by {factor}")
    for place in (i for i, term in enumerate(terms) if term.entry in account.blanks):
        wrong.setdefault(place, account.points[0])
    for place, point in wrong.items():
        term, true = terms[place], partial(account.true, place)
        if place in stray:
            faults.append(f"the term {as_text(term.tree)} is stray")
        # Beside a missing term, a stray one more likely has a wrong power than a wrong entry.
        if term.entry and not (place in stray and account.is_short):
            blame(term.entry, point, partial(_entry_value, account, place))
        elif place not in stray:
            fit = _fitted(account, partial(_term_value, account, place, true))
            faults.append(f"the term {as_text(term.tree)} should be {form_text(fit)}")
    if account.is_short:
        is_whole = account.lacks_whole_terms
        if not is_whole and not faults:
            return None
        missing = form_text(_fitted(account, lambda point: account.row(point).missing))
        faults.append(f"{'a term is missing' if is_whole else 'add to that'}: {missing}")
    if not faults or max(map(len, faults)) > LONGEST:
        return None
    return Diagnosis(tuple(faults), tuple(entries), right)


def _entry_value(account: _Account, place: int, point: Point) -> Number:
    return entry_for(account.terms[place], account.row(point), account.true(place, point))


def _term_value(
    account: _Account, place: int, true: Callable[[Point], Number], point: Point
) -> Number:
    return true(point) * account.row(point).shapes[place]


def _should_be(series: Series, point: Point, entry: str, was: Number, true: Number) -> str:
    at = f"at {series.describe(point)}, " if point else ""
    return f"{at}{entry} is {brief(was)} and should be {brief(true)}"


def _fitted(account: _Account, value: Callable[[Point], Number]) -> ClosedForm:
    """One formula for a value at every count that the claim covers."""
    series = account.formula.setting.series

    def sampler(point: Point) -> Sample:
        applies = series.covers(point) and not isinstance(sample(series, point), Gap)
        return value(point) if applies else ABSENT

    form = induce(series, sampler, rounds=3)
    if any(not isinstance(early, Gap) for early in form.early.values()):
        raise Undecided("the first counts break the pattern")
    for point in account.points:
        fitted = form.value(point, [fmpq(index) for index in point])
        if isinstance(fitted, Gap) or not is_zero(fitted - value(point)):
            raise Undecided("a far count breaks the pattern")
    return form
