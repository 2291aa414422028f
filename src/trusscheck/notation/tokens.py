"""Cut a formula into tokens. What has two readings is refused, with both shown."""

import re
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from trusscheck import limits
from trusscheck.errors import InputError, unknown
from trusscheck.notation.characters import FRACTION, GREEK, Plain, plain
from trusscheck.notation.names import FUNCTION_WORDS, KEYWORDS, PI_WORDS, Vocabulary


class Token(NamedTuple):
    kind: str
    value: str
    start: int  # in the text as typed
    end: int


OPERANDS = ("NUMBER", "NAME", "PI")
ENDS_OPERAND = (*OPERANDS, "CLOSE")
CLOSERS = {"(": ")", "[": "]", "{": "}", "⌊": "⌋", "|": "|"}
OPERATORS = {
    **{sign: ("SIGN", sign) for sign in "+-"},
    **{sign: ("COMPARE", sign) for sign in ("==", "!=", "<=", ">=", "<", ">")},
    **{"=": ("COMPARE", "=="), "<>": ("COMPARE", "!="), "**": ("POWER", "^"), "^": ("POWER", "^")},
    **{"*": ("TIMES", "*"), "/": ("DIVIDE", "/"), "//": ("MOD", "//"), "%": ("MOD", "%")},
    **{",": ("COMMA", ","), "√": ("FUNCTION", "sqrt"), FRACTION: ("FRAC", "frac")},
}
_OPERATOR = re.compile("|".join(map(re.escape, sorted(OPERATORS, key=len, reverse=True))))
_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]*|,[0-9]+)?|\.[0-9]+)(?:([eE]|\*\^)([+-]?[0-9]+))?")
_WORD = re.compile(r"[^\W\d_](?:[^\W_]|_\{[^\W_][\w, ]*\}|_(?=[^\W_]))*")
_LABEL = re.compile(
    r"\s*([^\W\d_]+)((?:\d|_\{[^{}]*\}|_\w+)*)'?(\([\w, ]*\)|\[[\w, ]*\])?\s*:?=(?!=)"
)
_EQUATION_NUMBER = re.compile(r"(?<=[^\s+*/^-])\s{3,}(\([0-9.]+\))\s*$")


def tokenize(text: str, names: Vocabulary, label: str | None = None) -> list[Token]:
    """With a `label`, the text may begin `label =` or with an undeclared name, as `Δ =`."""
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(f"longer than the limit of {limits.FORMULA_CHARACTERS:,} characters")
    return _Scanner(text, plain(text), names).scan(label)


@dataclass
class _Scanner:
    typed: str
    plain: Plain
    names: Vocabulary
    tokens: list[Token] = field(default_factory=list)
    opened: list[tuple[str, int, str]] = field(default_factory=list)  # bracket, place, function

    def scan(self, label: str | None) -> list[Token]:
        text = self.plain.text
        end = len(text.rstrip().rstrip(";:.,").rstrip())
        if number := _EQUATION_NUMBER.search(text[-200:]):
            cause = f"ambiguous: {number[1]} may be a factor or the equation's number"
            raise self.error(f"{cause}; write *{number[1]} or remove it", text.rindex(number[1]))
        at = 0 if label is None else self.after_label(label)
        while at < end:
            char = text[at]
            if char.isspace():
                at += 1
            elif found := _NUMBER.match(text, at, end):
                at = self.number(found)
            elif found := _WORD.match(text, at, end):
                at = self.word(found)
            elif char in CLOSERS or char in CLOSERS.values():
                at = self.bracket(char, at)
            elif found := _OPERATOR.match(text, at, end):
                at = self.emit(*OPERATORS[found.group()], *found.span())
            else:
                raise self.error(f"the character {char!r} has no meaning in a formula", at)
        if self.opened:
            bracket, place, _ = self.opened[-1]
            raise self.error(f"this '{bracket}' is never closed; add '{CLOSERS[bracket]}'", place)
        return self.tokens

    def error(self, cause: str, at: int) -> InputError:
        return InputError(cause, text=self.typed, at=self.plain.origins[at][0])

    def emit(self, kind: str, value: str, start: int, end: int) -> int:
        self.tokens.append(Token(kind, value, *self.plain.span(start, end)))
        return end

    def follows(self, *kinds: str) -> bool:
        return bool(self.tokens) and self.tokens[-1].kind in kinds

    def after_label(self, label: str) -> int:
        found = _LABEL.match(self.plain.text)
        if not found:
            return 0
        stem, whole = found[1], re.sub(r"[_{}]", "", found[1] + found[2])
        if label and label in (self.names.find(whole), self.names.find(stem)):
            return found.end()
        # `EFΔ =` and `DeltaEF =` scale the value, so they are no labels.
        single = len(stem) == 1 or stem in GREEK or (stem.isascii() and "elta" not in stem)
        if single and not self.names.splits(whole, set(), call=False):
            return found.end()
        cause = f"'{found.group().strip()}' is not a plain label; give the right-hand side alone"
        raise self.error(cause, found.start(1))

    def number(self, found: re.Match[str]) -> int:
        start, digits = found.start(), found[1]
        if self.awaits_digit() and digits[0].isdigit():
            return self.emit("NUMBER", digits[0], start, start + 1)  # \frac12
        if "," in digits and self.comma_separates(found):
            whole = digits.partition(",")[0]
            return self.emit("NUMBER", whole, start, start + len(whole))
        value, end = digits.replace(",", "."), found.end()
        if found[2] and any(map(self.names.exactly, accumulate(found[2] + found[3]))):
            if not self.follows("POWER"):  # b^2e+3 can only be b²e + 3
                other = f"{value}*{found[2]}{found[3]}"
                cause = f"ambiguous: '{found.group()}' may be {value}*10^({found[3]}) or {other}"
                raise self.error(f"{cause}; write the one you mean", start)
            end = found.end(1)
        elif found[2]:
            if len(found[3]) > 6 or abs(int(found[3])) > limits.NUMBER_DIGITS:
                raise self.error(f"the exponent is past the limit of {limits.NUMBER_DIGITS}", start)
            value += f"e{found[3]}"
        if len(digits) > limits.NUMBER_DIGITS:
            raise self.error(f"a number is past the limit of {limits.NUMBER_DIGITS} digits", start)
        return self.emit("NUMBER", value, start, end)

    def awaits_digit(self) -> bool:
        kinds = [token.kind for token in self.tokens[-2:]]
        return self.follows("FRAC") or kinds in (["FRAC", "NUMBER"], ["FRAC", "NAME"])

    def comma_separates(self, found: re.Match[str]) -> bool:
        """Whether the comma in `1,5` parts two arguments: it does where it alone can."""
        if not self.opened or self.opened[-1][2] not in ("min", "max", "mod"):
            return False
        _, start, function = self.opened[-1]
        depth, commas, arguments = 0, 0, ""
        for char in self.plain.text[start:]:
            depth += (char in "([{") - (char in ")]}")
            commas += depth == 1 and char == ","
            arguments += char
            if depth == 0:
                break
        if commas == 1 and (arguments[1:-1].strip() != found[1] or function == "mod"):
            return True
        decimal, two = found[1].replace(",", "."), found[1].replace(",", ", ")
        cause = f"ambiguous: '{found[1]}' in {function}() may be {decimal} or the arguments {two}"
        raise self.error(f"{cause}; write the one you mean", found.start())

    def word(self, found: re.Match[str]) -> int:
        word, places, joined = _letters(found)
        call = self.plain.text[found.end() :].lstrip()[:1] in ("(", "[", "{")
        if word in KEYWORDS:
            return self.emit(word.upper(), word, *found.span())
        if word == "mod" and self.follows(*ENDS_OPERAND) and not call:
            return self.emit("MOD", "mod", *found.span())
        ways = self.names.splits(word, joined, call=call)
        if self.names.exactly(word) or (word in FUNCTION_WORDS and (call or not ways)):
            ways = [(word,)]
        if not ways:
            raise self.error(self.unknown_word(found.group(), word), found.start())
        if len(ways) > 1:
            readings = " or ".join("*".join(way) for way in ways)
            raise self.error(f"ambiguous: '{word}' may be {readings}", found.start())
        offset = 0
        for piece in ways[0]:
            start, offset = places[offset], offset + len(piece)
            end = places[offset] if offset < len(word) else found.end()
            if name := self.names.exactly(piece):
                self.emit("NAME", name, start, end)
            elif piece in PI_WORDS:
                self.emit("PI", "pi", start, end)
            else:
                self.emit("FUNCTION", FUNCTION_WORDS[piece], start, end)
        return found.end()

    def unknown_word(self, typed: str, word: str) -> str:
        lost = re.fullmatch(r"(.*?\D)([0-9]+)", typed)
        if lost and self.names.splits(lost[1], set(), call=False):
            return (
                f"unknown name '{typed}'; did you mean {lost[1]}^{lost[2]} or {lost[1]}*{lost[2]}?"
            )
        functions = [function for function in FUNCTION_WORDS.values() if len(word) > 2]
        close = unknown("name", word, {*self.names.names, *functions})
        if "did you mean" in close:
            return close
        return f"unknown name '{word[:60]}'; declared: {', '.join(self.names.names) or 'none'}"

    def bracket(self, char: str, at: int) -> int:
        inside_bars = bool(self.opened) and self.opened[-1][0] == "|"
        if char in CLOSERS and not (char == "|" and inside_bars and self.follows(*ENDS_OPERAND)):
            if char in "|⌊":
                self.emit("FUNCTION", "abs" if char == "|" else "floor", at, at + 1)
            self.opened.append(
                (char, at, self.tokens[-1].value if self.follows("FUNCTION") else "")
            )
            if len(self.opened) > limits.NESTING:
                raise self.error(f"brackets nest past the limit of {limits.NESTING}", at)
            return self.emit("OPEN", char, at, at + 1)
        if not self.opened:
            raise self.error(f"this '{char}' closes nothing; remove it or open it earlier", at)
        bracket, _, _ = self.opened.pop()
        if CLOSERS[bracket] != char:
            raise self.error(f"'{bracket}' is closed by '{char}'; write '{CLOSERS[bracket]}'", at)
        return self.emit("CLOSE", char, at, at + 1)


def _letters(found: re.Match[str]) -> tuple[str, list[int], set[int]]:
    """A word without its subscript marks, each letter's place, and where it may not be cut."""
    letters, places, joined = "", [], set()
    braced = False
    for place, char in enumerate(found.group(), found.start()):
        if char in "{}":
            braced = char == "{"
        elif char == "_" or braced:
            joined.add(len(letters))
        if char.isalnum():
            letters += char
            places.append(place)
    return letters, places, joined
