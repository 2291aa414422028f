"""Ways to misprint a formula's text. They share no code with the search for an edit."""

import re
from functools import partial
from random import Random

NAME = r"(?<![A-Za-z])(?!sqrt|cos)(?:EF|C\d|[A-Za-z])(?![A-Za-z])"
NUMBER = r"(?<![A-Za-z\d])\d+"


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


def without_a_term(random: Random, text: str) -> str | None:
    """Drop one term of a sum of sizes, as B b^3 from P(A a^3 + B b^3)/EF."""
    terms = re.finditer(r" ?[+-] ?[\w ^]*[A-Za-z]\^3(?= ?[+\-)])", text)
    places = [term.span() for term in terms]
    if not places:
        return None
    start, end = random.choice(places)
    return text[:start] + text[end:]
