"""Declared names, and the ways in which a run of letters can be cut into them."""

import re
import unicodedata
from collections.abc import Iterable

from trusscheck.errors import InputError
from trusscheck.notation.characters import GREEK, LOOK_ALIKES
from trusscheck.notation.tree import FUNCTIONS

FUNCTION_WORDS = {
    **{word: function for function in FUNCTIONS for word in (function, function.capitalize())},
    **{"tg": "tan", "ceiling": "ceil", "Ceiling": "ceil"},
}
PI_WORDS = ("pi", "Pi", "π")
KEYWORDS = ("and", "or", "not")
_SPELLED = {letter: word for word, letter in GREEK.items()}


def spellings(name: str) -> set[str]:
    """Every way to type a name, underscores aside: C1 for C₁, alpha for α and back."""
    folded = unicodedata.normalize("NFKC", name).translate(LOOK_ALIKES)
    stem, rest = re.findall(r"^([^\W\d_]*)(.*)$", folded, re.DOTALL)[0]
    rest = rest.replace("_", "")
    return {head + rest for head in (stem, GREEK.get(stem, stem), _SPELLED.get(stem, stem))}


class Vocabulary:
    """The names that a formula may use."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names = tuple(names)
        self._by_spelling: dict[str, str] = {}
        for name in self.names:
            if not re.fullmatch(r"[^\W\d_]\w{0,39}", name) or not _is_identifier(name):
                raise InputError(
                    f"'{name[:60]}' is not a name: use a letter, then letters, digits or _"
                )
            if spellings(name) & {*FUNCTION_WORDS, *PI_WORDS, *KEYWORDS}:
                raise InputError(f"'{name}' is built in; choose another name")
            if twin := self.find(name):
                also = "" if twin == name else f" (also as '{twin}')"
                raise InputError(f"the name '{name}' is declared twice{also}")
            self._by_spelling.update(dict.fromkeys(spellings(name), name))
        self._longest = max(map(len, [*self._by_spelling, *FUNCTION_WORDS]))

    def plus(self, names: Iterable[str]) -> "Vocabulary":
        return Vocabulary([*self.names, *names])

    def find(self, typed: str) -> str | None:
        found = (self._by_spelling.get(spelling) for spelling in sorted(spellings(typed)))
        return next(filter(None, found), None)

    def exactly(self, spelling: str) -> str | None:
        return self._by_spelling.get(spelling)

    def splits(self, word: str, joined: set[int], *, call: bool) -> list[tuple[str, ...]]:
        """Up to two ways to cut a word into names. No cut falls before a `joined` position.

        With `call`, a bracket follows the word, so its end may be a function.
        """
        ways: dict[int, list[tuple[str, ...]]] = {len(word): [()]}
        for start in reversed(range(len(word))):
            ways[start] = []
            for end in range(min(len(word), start + self._longest), start, -1):
                piece = word[start:end]
                is_call = call and end == len(word) and piece in FUNCTION_WORDS
                known = piece in self._by_spelling or piece in PI_WORDS or is_call
                if known and end not in joined:
                    ways[start] += [(piece, *rest) for rest in ways[end]]
            del ways[start][2:]
        return ways[0]


def _is_identifier(name: str) -> bool:
    raised = any(unicodedata.decomposition(char).startswith("<super>") for char in name)
    return unicodedata.normalize("NFKC", name).isidentifier() and not raised
