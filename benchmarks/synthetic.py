"""Synthetic misprints and rewritings of the catalog's right formulas. None was ever published.

The slips are made with regular expressions and judged harmless or not by SymPy, so nothing here
shares code with the repair search or with the exact check.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import count, product
from random import Random

import mpmath
import sympy

from trusscheck.audit.claims import Claim, read_claim
from trusscheck.audit.sources import read_files
from trusscheck.errors import InputError
from trusscheck.files.bundled import claim_files
from trusscheck.notation.symbolic import to_sympy

NAME = r"(?<![A-Za-z])(?!sqrt|cos)(?:EF|C\d|[A-Za-z])(?![A-Za-z])"
NUMBER = r"(?<![A-Za-z\d])\d+"


@dataclass(frozen=True)
class Variant:
    kind: str
    text: str
    claim: Claim


@cache
def right_formulas() -> list[Claim]:
    """Every formula for a displacement or a force, corrected where it has a correction."""
    claims = (claim.corrected or claim for claim in read_files(claim_files()).claims)
    return [c for c in claims if c.kind == "formula" and c.series.load]


def misprints(seed: int) -> Iterator[Variant]:
    """Endless and distinct. Slips that change no value, or that cannot be read, are left out."""
    random, seen = Random(seed), set()
    kinds = list(SLIPS)
    for turn in count():
        kind = kinds[turn % len(kinds)]
        for _ in range(50):
            claim = random.choice(right_formulas())
            formula = claim.formulas["formula"]
            entries = {
                e: t for e, (t, _) in formula.entries.items() if e not in claim.series.lets.trees
            }
            (entry,) = random.choices(list(entries), [len(text) for text in entries.values()])
            text = SLIPS[kind](random, entries[entry], claim.setting.names.names)
            if text is None or (key := (claim.file, claim.id, entry, text)) in seen:
                continue
            seen.add(key)
            try:
                slipped = _with(claim, {entry: text})
            except InputError:
                continue
            if _differs(claim, slipped):
                yield Variant(kind, f"{entry or 'formula'} = {text}", slipped)
                break


def rewritings(seed: int) -> Iterator[Variant]:
    """Endless and distinct: another algebraic form, in another notation."""
    random, seen = Random(seed), set()
    while True:
        claim = random.choice(right_formulas())
        form, notation = random.choice(list(FORMS)), random.choice(list(NOTATIONS))
        text = NOTATIONS[notation](FORMS[form](_expression(claim), _indices(claim)))
        if (key := (claim.file, claim.id, text)) not in seen:
            seen.add(key)
            yield Variant(f"{form}, {notation}", text, _with(claim, {"": text}))


def _with(claim: Claim, texts: dict[str, str]) -> Claim:
    let = {**claim.table.let, **{name: text for name, text in texts.items() if name}}
    table = claim.table.model_copy(
        update={"let": let, "formula": texts.get("", claim.table.formula)}
    )
    return read_claim(table, claim.file, claim.source, lambda _: claim.series.family)


def _expression(claim: Claim) -> sympy.Expr:
    formula = claim.formulas["formula"]
    return to_sympy(formula.lets.inline(formula.tree), claim.series.indices)


def _indices(claim: Claim) -> list[sympy.Symbol]:
    return [sympy.Symbol(name, positive=True, integer=True) for name in claim.series.indices]


def _differs(right: Claim, slipped: Claim) -> bool:
    first, second = _expression(right), _expression(slipped)
    symbols = sorted(first.free_symbols | second.free_symbols, key=str)
    sizes = {s: sympy.Float(0.6 + 0.137 * i, 40) for i, s in enumerate(symbols) if not s.is_integer}
    for point in product(range(2, 6), repeat=len(right.series.indices)):
        values = {**sizes, **dict(zip(_indices(right), map(sympy.Integer, point), strict=True))}
        gap = (first.xreplace(values) - second.xreplace(values)).evalf(40)
        if not gap.is_finite or abs(gap) > mpmath.mpf("1e-20"):
            return True
    return False


def _replace(pattern: str, new, random: Random, text: str, names) -> str | None:
    if not (places := list(re.finditer(pattern, text))):
        return None
    found = random.choice(places)
    return text[: found.start()] + new(random, found.group(), names) + text[found.end() :]


def _digit(random: Random, number: str, _) -> str:
    at, digit = random.randrange(len(number)), random.choice("123456789")
    ways = [number[:at] + digit + number[at + 1 :]] * 3 + [number[:at] + digit + number[at:]]
    return random.choice(ways + [number[::-1], number[:at] + number[at + 1 :]] * (len(number) > 1))


def _bracket(random: Random, text: str, _) -> str | None:
    """Lose a pair, add a pair, or move one bracket past a neighbouring term."""
    pairs, stack = [], []
    for at, char in enumerate(text):
        if char == "(":
            stack.append(at)
        elif char == ")":
            pairs.append((stack.pop(), at))
    way = random.choice(["lost", "moved", "moved", "stray"])
    if way == "stray":
        return _replace(
            r"\w+(\^\d)? ?[+-] ?\w+", lambda _, terms, __: f"({terms})", random, text, ()
        )
    if not pairs:
        return None
    start, end = random.choice(pairs)
    if way == "lost":
        return f"{text[:start]} {text[start + 1 : end]} {text[end + 1 :]}"
    rest = text[:end] + text[end + 1 :]
    stops = [m.start() for m in re.finditer(r"(?<=[\w)]) ?[+\-/]|$", rest) if m.start() > start + 1]
    stop = random.choice(sorted(stops, key=lambda stop: abs(stop - end))[:3])
    return f"{rest[:stop]}){rest[stop:]}"


def _factor(random: Random, names) -> str:
    return random.choice([*"23456", *names])


SLIPS = {
    "digit": partial(_replace, rf"(?<!\^){NUMBER}", _digit),
    "sign": partial(_replace, r"[+-]", lambda _, sign, __: "+" if sign == "-" else "-"),
    "exponent": partial(_replace, r"\^\d", lambda r, *_: r.choice(["", "^2", "^3", "^4", "^5"])),
    "letter": partial(_replace, NAME, lambda r, _, names: f" {r.choice(names)} "),
    "bracket": _bracket,
    "lost factor": partial(
        _replace, rf"(?<![\^/])({NUMBER}|{NAME}(\^\d)?)(?= ?[A-Za-z(])", lambda *_: ""
    ),
    "stray factor": partial(
        _replace, rf"(?<![\^/]){NAME}", lambda r, x, names: f" {_factor(r, names)} {x}"
    ),
    "lost denominator": partial(_replace, r"/\d+", lambda *_: ""),
    "stray denominator": partial(
        _replace, r"(?<=[\w)])(?= ?[+-]|\)|$)", lambda r, _, names: f"/{_factor(r, names)}"
    ),
}


def _parity(new):
    return lambda e, _: e.replace(lambda x: x.is_Pow and x.base == -1, lambda x: new(x.exp))


def _padded(expression: sympy.Expr, indices) -> sympy.Expr:
    size = min((s for s in expression.free_symbols if not s.is_integer), key=str)
    factor = 1 + size**2 + sum(indices)
    return sympy.Mul(sympy.expand(expression * factor), 1 / factor, evaluate=False)


FORMS = {
    "as it is": lambda e, _: e,
    "expanded": lambda e, _: sympy.expand(e),
    "factored": lambda e, _: sympy.factor(e),
    "over one denominator": lambda e, _: sympy.together(sympy.expand(e)),
    "collected": lambda e, indices: sympy.collect(sympy.expand(e), indices),
    "common factor added": _padded,
    "(-1)^n as a cosine": _parity(lambda n: sympy.cos(sympy.pi * n, evaluate=False)),
    "(-1)^n by floor": _parity(lambda n: 1 - 2 * n + 4 * sympy.floor(n / 2)),
}
NOTATIONS = {
    "Python": str,
    "Maple": lambda e: f"Delta := {sympy.maple_code(e)};",
    "Mathematica": sympy.mathematica_code,
    "LaTeX": lambda e: f"$\\Delta = {sympy.latex(e)}$",
}
