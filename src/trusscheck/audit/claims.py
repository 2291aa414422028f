"""Claims, with every formula in them read and every name checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from trusscheck.audit.formula import Formula
from trusscheck.audit.schema import (
    KINDS,
    ClaimFile,
    ClaimTable,
    EntryTable,
    SourceTable,
    TrussTable,
)
from trusscheck.errors import InputError, located, unknown
from trusscheck.files.schema import validated
from trusscheck.model.family import Family
from trusscheck.model.series import Series, Setting, set_up
from trusscheck.model.truss import Fact
from trusscheck.notation.grammar import parse_condition
from trusscheck.notation.tree import Node

Families = Callable[[str], Family]

# Keys that mean something only beside certain kinds of claim.
COMPANIONS = {
    "order": ("recurrence",),
    "over": ("recurrence",),
    "coefficient_of": ("terms", "recurrence"),
    "times": ("limit",),
    "speeds": ("mechanisms",),
}
FORMULA_KEYS = ("formula", "value", "limit", "times", "coefficient_of")
LIST_KEYS = ("terms", "recurrence", "speeds")
CORRECTABLE = (*FORMULA_KEYS, *LIST_KEYS, "mechanisms", "order")


@dataclass(frozen=True)
class Entry:
    """What a claim and a formula to be derived have in common."""

    file: str
    source: SourceTable
    table: EntryTable
    setting: Setting

    @property
    def id(self) -> str:
        return self.table.id

    @property
    def series(self) -> Series:
        return self.setting.series


@dataclass(frozen=True)
class Claim(Entry):
    table: ClaimTable
    kind: str
    formulas: Mapping[str, Formula]  # by key
    lists: Mapping[str, tuple[Formula, ...]]
    mechanisms: Node | None
    rivals: tuple[Series, ...]
    corrected: "Claim | None" = None


def read_setting(
    table: TrussTable,
    families: Families,
    *,
    measure: str | Fact | None = None,
    symbols: list[str] | None = None,
    condition: str | None = None,
) -> Setting:
    return set_up(
        families(table.model),
        table.load,
        table.measure or measure,
        let=table.let,
        indices=table.indices,
        symbols=symbols or (),
        condition=condition,
    )


def read_claim(table: ClaimTable, file: str, source: SourceTable, families: Families) -> Claim:
    kind = table.one_of(*KINDS)
    for key, kinds in COMPANIONS.items():
        if getattr(table, key) is not None and kind not in kinds:
            raise InputError(f"{key} belongs with {' or '.join(kinds)}")
    fact = Fact(table.count) if table.count else Fact.RIGIDITY if kind == "mechanisms" else None
    if fact and table.measure:
        raise InputError(f"a claim on {table.count or kind} takes no measure")
    setting = read_setting(
        table, families, measure=fact, symbols=table.symbols, condition=table.condition
    )
    with located("mechanisms"):
        rule = (
            None if table.mechanisms is None else parse_condition(table.mechanisms, setting.names)
        )
    with located("exceeds"):
        rivals = [read_setting(r, families, symbols=table.symbols) for r in table.exceeds or []]
    claim = Claim(
        file,
        source,
        table,
        setting,
        kind,
        {
            key: Formula.read(key, text, setting)
            for key in FORMULA_KEYS
            if (text := getattr(table, key)) is not None
        },
        {
            key: tuple(
                Formula.read(f"{key} #{i}", text, setting) for i, text in enumerate(texts, 1)
            )
            for key in LIST_KEYS
            if (texts := getattr(table, key))
        },
        rule,
        tuple(rival.series for rival in rivals),
    )
    if table.corrected is None:
        return claim
    with located("corrected"):
        return replace(claim, corrected=_corrected(claim, table.corrected, families))


def _corrected(claim: Claim, changes: Mapping[str, Any], families: Families) -> Claim:
    data = claim.table.model_dump(by_alias=True, exclude_none=True, exclude={"corrected", "expect"})
    typed = {claim.setting.names.find(key): key for key in data["let"]}
    added = []
    for key, change in changes.items():
        if (name := claim.setting.names.find(key)) in typed:
            data["let"][typed[name]] = change
        elif key.lower() in CORRECTABLE:
            data[key.lower()] = change
        else:
            data["let"][key] = change
            added.append(key)
    try:
        (table,) = validated(ClaimFile, {"claims": [data]}).claims
    except InputError as error:
        raise InputError(error.cause) from None
    fixed = read_claim(table, claim.file, claim.source, families)
    used = {*fixed.series.lets.trees}.union(*(f.lets.trees for f in fixed.formulas.values()))
    if idle := [key for key in added if fixed.setting.names.find(key) not in used]:
        raise InputError(unknown("let entry", idle[0], [*claim.table.let, claim.kind]))
    return fixed
