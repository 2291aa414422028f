"""Undo what PDFs, Word and LaTeX do to the characters of a formula."""

import re
import unicodedata
from dataclasses import dataclass

from trusscheck.errors import InputError, unknown

GREEK = dict(
    zip(
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "epsilon",
            "zeta",
            "eta",
            "theta",
            "iota",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "xi",
            "pi",
            "rho",
            "sigma",
            "tau",
            "phi",
            "chi",
            "psi",
            "omega",
            "Gamma",
            "Delta",
            "Theta",
            "Lambda",
            "Xi",
            "Sigma",
            "Phi",
            "Psi",
            "Omega",
        ],
        "αβγδεζηθικλμνξπρστφχψωΓΔΘΛΞΣΦΨΩ",
        strict=True,
    )
)
# Cyrillic and Greek letters that print like Latin ones.
LOOK_ALIKES = str.maketrans(
    "асеорхукАВСЕНКМОРТХΑΒΕΖΗΙΚΜΝΟΡΤΧ∆", "aceopxykABCEHKMOPTXABEZHIKMNOPTXΔ"
)
SIGNS = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("·×⋅∙•∗\u2062", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff", ""),
    **dict.fromkeys("$~&", " "),
    **{"≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">=", "≠": "!=", "≔": ":=", "′": "'", "’": "'"},
}
FRACTION = "\N{FRACTION SLASH}"  # stands for \frac; the text's own has become "/"
COMMANDS = {
    **GREEK,
    **{"varphi": "φ", "varepsilon": "ε", "vartheta": "θ", "ell": "l"},
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac"), FRACTION),
    **dict.fromkeys(("cdot", "times", "ast"), "*"),
    **dict.fromkeys(("left", "right", "big", "bigl", "bigr", "Big", "Bigl", "Bigr"), ""),
    **dict.fromkeys(("bigg", "biggl", "biggr", "Bigg", "Biggl", "Biggr"), ""),
    **dict.fromkeys(("displaystyle", "textstyle", "nonumber", "rm", "it"), " "),
    **dict.fromkeys(("quad", "qquad"), "   "),
    **dict.fromkeys(("lvert", "rvert", "vert"), "|"),
    **{word: f" {word} " for word in ("sin", "cos", "tan", "tg", "min", "max", "mod")},
    **{"sqrt": "√", "div": "/", "bmod": " mod ", "lfloor": "⌊", "rfloor": "⌋"},
    **{"le": "<=", "leq": "<=", "ge": ">=", "geq": ">=", "ne": "!=", "neq": "!="},
}
# In a double-quoted TOML string "\frac" is a form feed and "rac".
SWALLOWED = {"\f": "f", "\t": "t", "\b": "b", "\r": "r", "\n": "n"}

_PIECE = re.compile(
    r"""
      (?P<dropped>\\(?:tag|label|begin|end)\{[^{}]*\} | \\\\(?![A-Za-z]) | \\[()\]!]
        | \\\[(?![A-Z][a-z]+\]) | \b(?:math|np|numpy|sp|sympy)\.(?=[A-Za-z]))
    | (?:\\math(?:rm|it)|\\operatorname|(?:\\t|\t)ext)\{(?P<upright>[\w ]*)\}
    | \\\[(?:Capital(?P<capital>[A-Z][a-z]+)|(?P<small>[A-Z][a-z]+))\]
    | \\?(?P<command>[\\\f\t\x08\r\n][A-Za-z]+)
    | (?P<space>\\[,;: ])
    | (?:\\(?P<brace>[{}])|\{(?P<comma>,)\})
    | .
    """,
    re.VERBOSE | re.DOTALL,
)


@dataclass(frozen=True)
class Plain:
    """The cleaned text, and for each of its characters the span that it came from."""

    text: str
    origins: tuple[tuple[int, int], ...]

    def span(self, start: int, end: int) -> tuple[int, int]:
        return self.origins[start][0], self.origins[end - 1][1]


def plain(text: str) -> Plain:
    characters: list[str] = []
    origins: list[tuple[int, int]] = []
    script = ""  # "<super>" or "<sub>" while inside a run of raised or lowered characters
    for piece in _PIECE.finditer(text):
        now = _script(piece.group())
        if script and now != script:
            characters.append("}")
            origins.append(origins[-1])
        opening = {"<super>": "^{", "<sub>": "_{"}[now] if now and now != script else ""
        script, cleaned = now, opening + _cleaned(piece)
        characters.extend(cleaned)
        origins.extend([piece.span()] * len(cleaned))
    if script:
        characters.append("}")
        origins.append(origins[-1])
    return Plain("".join(characters), tuple(origins))


def _script(piece: str) -> str:
    if len(piece) > 1 or piece.isascii():
        return ""
    kind = unicodedata.decomposition(piece).partition(" ")[0]
    return kind if kind in ("<super>", "<sub>") else ""


def _cleaned(piece: re.Match[str]) -> str:
    kind = piece.lastgroup
    found = piece["command"] or piece.group()
    if kind is None:
        return found if found.isascii() and found not in SIGNS else _character(piece)
    if kind in ("dropped", "space"):
        return " "
    if kind in ("upright", "brace", "comma"):
        return piece[kind]
    if kind in ("capital", "small"):
        word = piece[kind] if kind == "capital" else piece[kind].lower()
    else:
        word = SWALLOWED.get(found[0], "") + found[1:]
        # A line break or a tab before a short word is only that.
        if found[0] in "\t\r\n" and (word not in COMMANDS or found[0] == "\n" or len(word) < 3):
            return " " + found[1:]
    if word not in COMMANDS:
        cause = unknown("LaTeX command", f"\\{word}", (f"\\{known}" for known in COMMANDS))
        raise InputError(cause, text=piece.string, at=piece.start())
    return COMMANDS[word]


def _character(piece: re.Match[str]) -> str:
    found = piece.group()
    if found in SIGNS:
        return SIGNS[found]
    # One character at a time: NFKC of the whole text would turn 4n² into 4n2.
    folded = unicodedata.normalize("NFKC", found).translate(LOOK_ALIKES)
    if FRACTION in folded:
        before = piece.string[: piece.start()].rstrip()[-1:]
        if before.isdecimal():
            cause = f"ambiguous: write {before} + {found} or {before}*{found}"
            raise InputError(cause, text=piece.string, at=piece.start())
        return f"({folded.replace(FRACTION, '/')})"
    return "".join(SIGNS.get(char, char) for char in folded)
