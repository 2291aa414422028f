"""A printed formula with its `let` entries."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from trusscheck.algebra.surd import Number
from trusscheck.errors import located
from trusscheck.model.series import Setting
from trusscheck.notation.definitions import Definitions
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.grammar import parse
from trusscheck.notation.landmarks import landmarks_of
from trusscheck.notation.printing import as_python
from trusscheck.notation.tree import Node

MAIN = ""  # the entry that is the formula itself


@dataclass(frozen=True)
class Formula:
    key: str  # the key of the file that holds it
    text: str
    tree: Node
    setting: Setting

    @classmethod
    def read(cls, key: str, text: str, setting: Setting) -> "Formula":
        with located(key):
            return cls(key, text, parse(text, setting.names), setting)

    @cached_property
    def lets(self) -> Definitions:
        return self.setting.lets.only(self.tree.names)

    @property
    def entries(self) -> dict[str, tuple[str, Node]]:
        """The text and the tree of the formula and of each entry that it uses, in file order."""
        texts, trees = self.setting.texts, self.lets.trees
        used = {name: (text, trees[name]) for name, text in texts.items() if name in trees}
        return {MAIN: (self.text, self.tree), **used}

    @property
    def landmarks(self) -> set[int]:
        return {mark for _, tree in self.entries.values() for mark in landmarks_of(tree)}

    @property
    def python(self) -> str | None:
        whole = self.lets.inline(self.tree)
        return None if whole is None else as_python(whole)

    def value(self, free: Mapping[str, Number]) -> Number:
        with located(self.key):
            return exactly(self.tree)(self.lets.extend(free))

    def with_entry(self, entry: str, text: str) -> "Formula":
        setting = self.setting
        if entry == MAIN:
            return Formula.read(self.key, text, setting)
        lets = Definitions.of(
            {**setting.lets.trees, entry: parse(text, setting.names, label=entry)}
        )
        return replace(
            self, setting=replace(setting, lets=lets, texts={**setting.texts, entry: text})
        )
