"""Runs of tokens that the grammar could read, but that a person may have meant another way.

Copying from a PDF flattens superscripts and fractions, and brings equation numbers along. Each
rule here looks at one place, and returns both readings if it finds such a run there.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, product, takewhile

from trusscheck.errors import InputError
from trusscheck.notation.approximation import approximate, snapped
from trusscheck.notation.characters import has_line_break, plain
from trusscheck.notation.names import Vocabulary
from trusscheck.notation.printing import as_text
from trusscheck.notation.tokens import (
    ENDS_OPERAND,
    STARTS_OPERAND,
    Token,
    kind_at,
    operand_end,
    operand_start,
)
from trusscheck.notation.tree import Node

_EQUATION_NUMBER = re.compile(r"[(\[] ?(?:[1-9]\d{0,2}(?:[.,-]\d{1,3})?([a-d]?)|([a-d])) ?[)\]]")
_LONGEST_SHOWN = 30  # characters of an operand in a message


@dataclass(frozen=True)
class Run:
    """The tokens of one formula, with every function's argument in brackets."""

    tokens: Sequence[Token]
    text: str
    names: Vocabulary
    parse: Callable[[Sequence[Token]], Node]
    is_condition: bool

    def kind(self, at: int) -> str:
        return kind_at(self.tokens, at)

    def values(self, start: int, end: int) -> list[str]:
        return [token.value for token in self.tokens[max(start, 0) : end]]

    def typed(self, start: int, end: int) -> str:
        return self.text[self.tokens[start].start : self.tokens[end - 1].end]

    def gap_before(self, at: int) -> str:
        inside = 0 < at < len(self.tokens)
        return self.text[self.tokens[at - 1].end : self.tokens[at].start] if inside else ""

    def operand_before(self, at: int) -> str:
        typed = self.typed(operand_start(self.tokens, at - 1), at)
        return typed if len(typed) <= _LONGEST_SHOWN else "(...)"

    def is_juxtaposed(self, at: int) -> bool:
        """Whether an operand starts here, right after another and not as its denominator."""
        if self.kind(at - 1) not in ENDS_OPERAND or self.kind(at) not in STARTS_OPERAND:
            return False
        return self.kind(operand_start(self.tokens, at - 1) - 1) != "FRAC"

    def follows_exponent(self, at: int) -> bool:
        before = operand_start(self.tokens, at - 1) - 1
        return self.kind(before - (self.kind(before) == "SIGN")) == "POWER"

    def only_counts(self, start: int, end: int) -> bool:
        names = {token.value for token in self.tokens[start:end] if token.kind == "NAME"}
        return bool(names) and names <= self.names.roles.counts


def refuse_ambiguities(run: Run) -> None:
    for at, token in enumerate(run.tokens):
        for rule in _RULES.get(token.kind, ()):
            if readings := rule(run, at):
                raise InputError(f"ambiguous: {readings}", text=run.text, at=token.start)


def _either(first: str, second: str) -> str:
    return f"may be {first} or {second}; write the one you mean"


def _number_after_operand(run: Run, at: int) -> str | None:
    """`a 3` and `2 700`."""
    if not run.is_juxtaposed(at) or run.tokens[at - 1].value == "}":
        return None
    before, number = run.operand_before(at), run.tokens[at].value
    if run.kind(at - 1) == "NUMBER":
        is_group = re.match(r"\d{3}", number)
        if is_group or not run.follows_exponent(at):
            more = takewhile(lambda token: token.kind == "NUMBER", run.tokens[at:])
            groups = [before, *(token.value for token in more)]
            return _either("".join(groups), "*".join(groups))
    elif re.fullmatch(r"\d{1,2}|\d\.5", number) and not run.follows_exponent(at):
        return _either(f"{before}^{number}", f"{before}*{number}")
    return None


def _flattened_power_of_ten(run: Run, at: int) -> str | None:
    """`2×10-3`, `10-3` and `2×105`."""
    number, is_factor = run.tokens[at].value, run.kind(at - 1) == "TIMES"
    is_pasted = is_factor and not run.typed(at - 1, at).isascii()
    if number == "10" and run.values(at + 1, at + 2) == ["-"] and run.kind(at + 2) == "NUMBER":
        stands_alone = run.kind(at - 1) in ("", "OPEN", "SIGN", "EQUALS") or is_pasted
        is_tight = not run.gap_before(at + 1) and run.kind(at + 3) in ("", "CLOSE", "EQUALS")
        if (is_factor and run.kind(at - 2) == "NUMBER") or (stands_alone and is_tight):
            power = run.tokens[at + 2].value
            return _either(f"10^(-{power})", f"(10 - {power})")
    if re.fullmatch(r"10[1-9]\d?", number) and is_pasted:
        return _either(f"*10^{number[2:]}", f"*{number}")
    return None


def _zero_for_degrees(run: Run, at: int) -> str | None:
    """`30⁰` and `30^0`."""
    number, end = run.tokens[at].value, operand_end(run.tokens, at + 2) or at
    if run.kind(at + 1) != "POWER" or run.values(at + 2, end) not in (["0"], ["{", "0", "}"]):
        return None
    return None if (number, run.kind(at - 1)) == ("10", "TIMES") else _either(f"{number}°", "1")


def _flattened_inverse(run: Run, at: int) -> str | None:
    """`(2b)-1`, where nothing but a lost exponent would call for the brackets."""
    end = operand_end(run.tokens, at) or at + 1
    if run.values(end, end + 1) != ["-"] or run.values(end + 1, end + 2) not in (["1"], ["2"]):
        return None
    kinds = {token.kind for token in run.tokens[at + 1 : end - 1]}
    is_product = "NAME" in kinds and kinds <= {"NAME", "NUMBER", "TIMES"}
    is_factor = run.is_juxtaposed(at) and run.tokens[at].value == "("
    if not is_product or not is_factor or run.only_counts(at, end) or run.gap_before(end):
        return None
    base, power = run.typed(at, end), run.tokens[end + 1].value
    return _either(f"{base}^(-{power})", f"{base} - {power}")


def _flattened_negative_power(run: Run, at: int) -> str | None:
    """`P a b-1`, where a pure number is taken from a product of sizes."""
    if run.values(at, at + 2) not in (["-", "1"], ["-", "2"]) or run.kind(at - 1) != "NAME":
        return None
    roles, (size, _, power) = run.names.roles, run.values(at - 1, at + 2)
    is_size = size not in roles.counts and size not in roles.uses
    is_last_factor = run.kind(at - 2) in ("NAME", "TIMES", "CLOSE") and not run.kind(at + 2)
    if not is_size or not is_last_factor or run.gap_before(at) or run.gap_before(at + 1):
        return None
    return _either(f"{size}^(-{power})", f"{size} - {power}")


def _unbracketed_exponent(run: Run, at: int) -> str | None:
    r"""`x^1/2`, `(a²+b²)^3/2`, and `n^22` in LaTeX, which raises one digit only."""
    first = at + 1 + (run.values(at + 1, at + 2) == ["-"])
    if run.kind(first) != "NUMBER" or run.typed(at, at + 1) != "^":
        return None
    power, *rest = run.values(first, first + 3)
    if "\\" in run.text and first == at + 1 and re.fullmatch(r"\d\d+", power):
        return _either(f"^({power})", f"^{power[0]}*{power[1:]}")
    start = operand_start(run.tokens, at - 1)
    is_length = {"+", "^"} <= {*run.values(start, at)} and not run.only_counts(start, at)
    is_half = rest == ["/", "2"] and power in ("3", "5") and is_length
    if is_half or (power == "1" and first == at + 1 and rest[:1] == ["/"] and rest[-1].isdecimal()):
        base, power = run.operand_before(at), run.typed(at + 1, first + 1)
        return _either(f"{base}^({power}/{rest[1]})", f"({base}^{power})/{rest[1]}")
    return None


def _raised_point(run: Run, at: int) -> str | None:
    """`0·5`."""
    if run.values(at - 1, at) == ["0"] and run.kind(at + 1) == "NUMBER":
        digits = run.tokens[at + 1].value
        return None if run.typed(at, at + 1).isascii() else _either(f"0.{digits}", f"0*{digits}")
    return None


def _listed_numbers(run: Run, at: int) -> str | None:
    """`-1 -2 -3`."""
    is_plain = all(token.kind in ("NUMBER", "SIGN") for token in run.tokens)
    if is_plain and run.kind(at - 1) == "NUMBER" and run.gap_before(at) > run.gap_before(at + 1):
        return "it may be a sum or a list of numbers; give one number in each place"
    return None


def _numbered_line(run: Run, at: int) -> str | None:
    """`3. P n`."""
    number = run.tokens[at].value
    if at == 0 and re.fullmatch(r"\d{1,2}\.", number) and run.gap_before(1).isspace():
        return f"'{number}' may be part of the formula or the line's number; remove it or its dot"
    return None


def _listed_counts(run: Run, at: int) -> str | None:
    """`n == 2,4`."""
    typed = run.typed(at, at + 1)
    if run.is_condition and "," in typed and run.only_counts(0, len(run.tokens)):
        return f"'{typed}' may be a decimal or a list; write {run.tokens[at].value}, or use `or`"
    return None


def _mixed_number(run: Run, at: int) -> str | None:
    r"""`2\frac{1}{2}`."""
    if run.kind(at - 1) != "NUMBER" or not run.is_juxtaposed(at) or run.follows_exponent(at):
        return None
    end = operand_end(run.tokens, operand_end(run.tokens, at + 1) or at) or at
    parts = [value for value in run.values(at - 1, end) if value not in ("{", "}", "frac")]
    if len(parts) == 3 and all(map(str.isdecimal, parts)):
        return _either("{} + {}/{}".format(*parts), "{}*{}/{}".format(*parts))
    return None


def _equation_number(run: Run, at: int) -> str | None:
    """`(3)` beside the formula, however it is spaced."""
    end = operand_end(run.tokens, at) or at + 1
    typed = run.typed(at, end) if end - at <= 5 and run.tokens[at].value else ""
    if not (found := _EQUATION_NUMBER.fullmatch(plain(typed).text)):
        return None
    if run.is_juxtaposed(at):
        is_arithmetic = re.fullmatch(r"\([\d.eE+-]+\)", run.operand_before(at))  # as in (200)(5)
        stands_apart = bool(run.gap_before(at)) or not (found[1] or found[2] or is_arithmetic)
    elif at == 0:
        stands_apart = run.kind(end) in (*STARTS_OPERAND, "SIGN") and bool(run.gap_before(end))
    else:
        gaps = run.gap_before(at) + run.gap_before(end)
        stands_apart = run.kind(at - 1) == "SIGN" and has_line_break(gaps)
    if not stands_apart:
        return None
    return f"{typed} may be a factor or the equation's number; write *{typed} or remove it"


def _integer_part(run: Run, at: int) -> str | None:
    """`[n/2]`, where rounding down would matter."""
    end = operand_end(run.tokens, at) or at
    if run.tokens[at].value != "[" or run.kind(at - 1) == "FUNCTION":
        return None
    roles, used = run.names.roles, {t.value for t in run.tokens[at:end] if t.kind == "NAME"}
    numbers = {name for name, reached in roles.uses.items() if reached <= roles.uses.keys()}
    if not used & roles.counts or used - roles.counts - numbers:
        return None
    inner = run.parse(run.tokens[at:end])
    if inner.op != "sqrt" and {"sqrt", "pi"} & {*run.values(at, end)}:
        return None
    names = sorted(inner.names)
    try:
        tried = islice(product((2, 3, 4, 7, 12, 13, 25, 101), repeat=len(names)), 64)
        points = (dict(zip(names, point, strict=True)) for point in tried)
        parts = [divmod(float(snapped(approximate(inner, point))), 1) for point in points]
    except ArithmeticError:
        return None
    if len({whole for whole, _ in parts}) > 1 and any(rest for _, rest in parts):
        return _either(f"floor({as_text(inner)})", f"({as_text(inner)})")
    return None


def _flattened_exponent(run: Run, at: int) -> str | None:
    """`(-1)n` and `(-1)^2n`."""
    end = operand_end(run.tokens, at) or at + 1
    if not run.is_juxtaposed(at) or not run.only_counts(at, end):
        return None
    count = run.typed(at, end)
    if run.values(at - 4, at) == ["(", "-", "1", ")"] and run.kind(at - 5) != "POWER":
        return _either(f"(-1)^{count}", f"(-1)*{count}")
    if run.values(at - 6, at - 1) == ["(", "-", "1", ")", "^"] and not run.gap_before(at):
        power = run.tokens[at - 1].value
        if power.isdecimal():
            return _either(f"(-1)^({power}{count})", f"(-1)^{power}*{count}")
    return None


def _shifted_argument(run: Run, at: int) -> str | None:
    """`C(n+1)` or `C(3)`, where entries are written as functions."""
    if run.kind(at - 1) != "NAME" or run.tokens[at].value not in ("(", "["):
        return None
    name, end = run.tokens[at - 1].value, operand_end(run.tokens, at) or at + 1
    if name not in run.names.roles.uses or run.typed(at - 1, at).endswith((")", "]")):
        return None
    is_called = name in run.names.roles.called or any(
        token.kind == "NAME" and run.text[token.end - 1] == ")" for token in run.tokens
    )
    is_single, is_counted = end - at == 3, run.only_counts(at, end)
    if is_single + is_called + is_counted > 1:
        inner = run.typed(at, end)
        return f"{name}{inner} may be {name} at {inner} or the product; write {name}*{inner}" + (
            ", or give that value a let entry of its own"
        )
    return None


def _doubled_minus(run: Run, at: int) -> str | None:
    """`a - - b`, where the line break between the signs is lost, and `a -` before a line `+ b`."""
    if run.kind(at - 1) != "SIGN" or run.kind(at - 2) not in ENDS_OPERAND:
        return None
    first, second = run.values(at - 1, at + 1)
    if first == second == "-":
        return "- - may be one minus that a line break repeats, or a plus; write the one you mean"
    if has_line_break(run.gap_before(at)):
        return f"the line break may repeat a sign, which may be {first} or {second}; write one"
    return None


def _broken_product(run: Run, at: int) -> str | None:
    """A PDF puts a denominator on the next line, and loses the bar. LaTeX says what it means."""
    if has_line_break(run.gap_before(at)) and run.is_juxtaposed(at) and "\\" not in run.text:
        return "the line break may stand for a product or for a fraction bar; write * or /"
    return None


_RULES: dict[str, tuple[Callable[[Run, int], str | None], ...]] = {
    "NUMBER": (
        _broken_product,
        _number_after_operand,
        _flattened_power_of_ten,
        _zero_for_degrees,
        _numbered_line,
        _listed_counts,
    ),
    "NAME": (_broken_product, _flattened_exponent),
    "PI": (_broken_product,),
    "FUNCTION": (_broken_product,),
    "OPEN": (
        _equation_number,
        _broken_product,
        _integer_part,
        _flattened_inverse,
        _flattened_exponent,
        _shifted_argument,
    ),
    "FRAC": (_mixed_number,),
    "SIGN": (_doubled_minus, _flattened_negative_power, _listed_numbers),
    "POWER": (_unbracketed_exponent,),
    "TIMES": (_raised_point,),
}
