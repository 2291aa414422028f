"""Polynomial rings over Q whose generators are known by name.

A generator is a positive symbol, `pi`, the cosine of an acute angle (`cos(t)`), or a
counter 0, 1, 2, ... that runs through one residue class of an index (`#n`).
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

Ring: TypeAlias = Any  # flint.fmpq_mpoly_ctx
Poly: TypeAlias = Any  # flint.fmpq_mpoly
Monomial: TypeAlias = tuple[tuple[str, int], ...]

PI = "pi"
COUNTER = "#"


def cosine_name(angle: str) -> str:
    return f"cos({angle})"


def angle_of(name: str) -> str | None:
    return name[4:-1] if name.startswith("cos(") else None


def ring_of(names: Iterable[str]) -> Ring:
    """Names are sorted, so that a polynomial has the same leading term in every ring."""
    escaped = {name.encode("unicode_escape").decode() for name in names}  # FLINT wants ASCII
    return fmpq_mpoly_ctx.get(tuple(sorted(escaped)), "lex")


@cache
def names_of(ring: Ring) -> tuple[str, ...]:
    return tuple(name.encode().decode("unicode_escape") for name in ring.names())


@cache
def union(first: Ring, second: Ring) -> Ring:
    return ring_of(names_of(first) + names_of(second))


def used_names(poly: Poly) -> set[str]:
    degrees = zip(names_of(poly.context()), poly.degrees(), strict=True)
    return {name for name, degree in degrees if degree > 0}


def terms_of(poly: Poly) -> Iterator[tuple[Monomial, fmpq]]:
    names = names_of(poly.context())
    for powers, coefficient in poly.terms():
        yield tuple((n, int(p)) for n, p in zip(names, powers, strict=True) if p), coefficient


def evident_sign(poly: Poly) -> int:
    """1 if the polynomial is plainly never negative, -1 if never positive, else 0."""
    values = poly.coeffs()
    names = used_names(poly) if len(values) == 2 else set()
    if poly.total_degree() == len(names) == 1 and angle_of(*names):
        values = [values[1], values[0] + values[1]]  # linear in a cosine: its values at 0 and 1
    if all(value >= 0 for value in values):
        return 1
    return -1 if all(value <= 0 for value in values) else 0
