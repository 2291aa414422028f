"""A series: a family with a load and a measure, run over indices that `let` may redefine."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeAlias

from flint import fmpq

from trusscheck.algebra import surd
from trusscheck.algebra.radicals import weak_sign
from trusscheck.algebra.surd import Number, Undefined, is_zero
from trusscheck.errors import InputError, located, unknown
from trusscheck.model.assembly import Assembly
from trusscheck.model.family import Family
from trusscheck.model.rules import Values
from trusscheck.model.truss import Case, Fact
from trusscheck.notation.definitions import Definitions, declare
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.grammar import parse_condition
from trusscheck.notation.names import Vocabulary
from trusscheck.notation.tree import Node, conjuncts

Point: TypeAlias = tuple[int, ...]  # a value for each index

_symbols = lru_cache(maxsize=256)(surd.symbols)


@dataclass(frozen=True)
class Series:
    """It holds only the `let` entries that shape the truss, never a printed coefficient."""

    family: Family
    load: str | None
    measure: str | Fact
    indices: tuple[str, ...]
    symbols: tuple[str, ...]  # those still free
    lets: Definitions
    count_conditions: tuple[Node, ...]
    size_conditions: tuple[Node, ...]

    def asking(self, measure: Fact) -> "Series":
        return replace(self, load=None, measure=measure)

    @cached_property
    def whole(self) -> "Series":
        """The series at every count that its family allows."""
        kept = tuple(c for c in self.count_conditions if c in self.family.conditions)
        return replace(self, count_conditions=kept).trimmed()

    @cached_property
    def generic(self) -> "Series":
        """The series with every symbol of the family free."""
        family = self.family
        lets = Definitions(tuple(e for e in self.lets.entries if e[0] not in family.symbols))
        own = tuple(c for c in self.size_conditions if c in family.conditions)
        return replace(self, symbols=family.symbols, lets=lets, size_conditions=own).trimmed()

    def trimmed(self) -> "Series":
        """Without the `let` entries that neither the truss nor a condition uses."""
        used = [name for c in self.count_conditions + self.size_conditions for name in c.names]
        return replace(
            self, lets=self.lets.only([*self.family.counts, *self.family.symbols, *used])
        )

    def at(self, point: Sequence[Number], sizes: Values | None = None) -> dict[str, Number]:
        """The free names' values: the indices, and the sizes, which stay symbols if not given."""
        indices = (fmpq(index) if isinstance(index, int) else index for index in point)
        return {
            **(_symbols(self.symbols) if sizes is None else sizes),
            **dict(zip(self.indices, indices, strict=True)),
        }

    def describe(self, point: Point) -> str:
        return ", ".join(
            f"{name} = {value}" for name, value in zip(self.indices, point, strict=True)
        )

    def _known(self, point: Sequence[Number], sizes: Values | None, names: Iterable[str]) -> Values:
        return self.lets.only(names).extend(self.at(point, sizes))

    def _holds(
        self, conditions: Sequence[Node], point: Sequence[Number], sizes: Values | None
    ) -> bool:
        with _defined("if"):
            return all(exactly(c)(self._known(point, sizes, c.names)) for c in conditions)

    def covers(self, point: Sequence[Number]) -> bool:
        return self._holds(self.count_conditions, point, None)

    def admits(self, point: Point, sizes: Values) -> bool:
        """Whether these sizes meet the conditions, and leave every symbol positive."""
        try:
            self.values(point, sizes)
            return self._holds(self.size_conditions, point, sizes)
        except InputError:
            return False

    def positives(self, point: Sequence[Number]) -> list[Number]:
        """Expressions in the sizes that are known to be positive."""
        names = [*self.family.symbols, *(n for c in self.size_conditions for n in c.names)]
        with _defined("let"):
            known = self._known(point, None, names)
        found = [known[name] for name in self.family.symbols if not weak_sign(known[name])]
        for condition in self.size_conditions:
            if condition.op in ("<", "<=", ">", ">="):
                with _defined("if"):
                    left, right = (exactly(side)(known) for side in condition.args)
                found.append(left - right if ">" in condition.op else right - left)
        return found

    def values(self, point: Point, sizes: Values | None = None) -> dict[str, Number]:
        """The family's own counts and symbols."""
        family = self.family
        with _defined(f"let (at {self.describe(point)})" if point else "let"):
            known = self._known(point, sizes, family.counts + family.symbols)
            for name in family.counts:
                value = known[name]
                if not isinstance(value, fmpq) or value.q != 1 or value < 1:
                    shown = str(value)[:40] if isinstance(value, fmpq) else "irrational"
                    raise InputError(f"{name} is {shown}, but counts are whole numbers from 1")
            for name in family.symbols:
                if is_zero(known[name]) or weak_sign(known[name]) < 0:
                    raise InputError(f"{name} is not positive, as every symbol must be")
        return {name: known[name] for name in family.counts + family.symbols}

    def case(
        self, point: Point, sizes: Values | None = None, faults: list[str] | None = None
    ) -> Case:
        assembly = Assembly(self.family, self.values(point, sizes), faults)
        forces = {} if self.load is None else assembly.forces(self.load)
        measure = self.measure if isinstance(self.measure, Fact) else assembly.measure(self.measure)
        return Case(assembly.truss, forces, measure)


@dataclass(frozen=True)
class Setting:
    """A series, with all the names that a formula about it may use."""

    series: Series
    names: Vocabulary
    lets: Definitions
    texts: Mapping[str, str]  # of the `let` entries, as typed


def set_up(
    family: Family,
    load: str | None,
    measure: str | Fact | None,
    *,
    let: Mapping[str, str] | None = None,
    indices: Sequence[str] = (),
    symbols: Sequence[str] = (),
    condition: str | None = None,
) -> Setting:
    load, measure = _chosen(family, load, measure)
    new_indices = [index for index in indices if index not in family.counts]
    new_symbols = [name for name in symbols if name not in family.symbols]
    with located("indices and symbols"):
        declared = Vocabulary([*family.counts, *family.symbols, *new_indices, *new_symbols])
    keys, names = declare(let or {}, declared)
    texts = {keys[key]: text for key, text in (let or {}).items()}
    if fixed := sorted(texts.keys() & {*indices}):
        raise InputError(f"{fixed[0]} is an index, so let cannot define it")
    lets = Definitions.read(texts, names)
    all_indices = tuple(dict.fromkeys([*indices, *(n for n in family.counts if n not in texts)]))
    free = tuple(name for name in (*family.symbols, *new_symbols) if name not in texts)
    if sized := sorted(lets.free(family.counts).intersection(free)):
        raise InputError(f"let makes a count depend on the symbol {sized[0]}")
    if idle := sorted(set(all_indices) - lets.free(family.counts)):
        raise InputError(f'no count depends on the index {idle[0]}; add let, as n = "2{idle[0]}-1"')
    with located("if"):
        own = [] if condition is None else conjuncts(parse_condition(condition, names))
    conditions = [*family.conditions, *own]
    on_sizes = [c for c in conditions if lets.reach(c.names) & {*family.symbols, *free}]
    on_counts = tuple(c for c in conditions if c not in on_sizes)
    series = Series(family, load, measure, all_indices, free, lets, on_counts, tuple(on_sizes))
    return Setting(series.trimmed(), names, lets, texts)


def only_choice(names: Mapping[str, object]) -> str | None:
    return next(iter(names)) if len(names) == 1 else None


def missing_load(family: Family) -> InputError:
    return InputError(f"name a load; {family.name} has {', '.join(family.loads) or 'none'}")


def _chosen(
    family: Family, load: str | None, measure: str | Fact | None
) -> tuple[str | None, str | Fact]:
    """A load or a measure may go unnamed where the family has only one."""
    if load is not None and load not in family.loads:
        raise InputError(f"{family.name}: {unknown('load', load, family.loads)}")
    if (measure := measure or only_choice(family.measures)) is None:
        raise InputError(
            f"name a measure; {family.name} has {', '.join(family.measures) or 'none'}"
        )
    if isinstance(measure, Fact):
        return load, measure
    if measure not in family.measures:
        raise InputError(f"{family.name}: {unknown('measure', measure, family.measures)}")
    if family.measures[measure].kind in ("dunkerley", "distance"):
        return None, measure  # they depend on no load
    if (load := load or only_choice(family.loads)) is None:
        raise missing_load(family)
    return load, measure


@contextmanager
def _defined(entry: str) -> Iterator[None]:
    with located(entry):
        try:
            yield
        except ZeroDivisionError:
            raise InputError("it divides by zero") from None
        except Undefined as error:
            raise InputError(str(error)) from None
