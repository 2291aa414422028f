"""The counts near which a formula or a rule may change its behaviour."""

from collections.abc import Iterator
from contextlib import suppress

from flint import fmpq

from trusscheck.errors import TrusscheckError
from trusscheck.notation.evaluation import exactly
from trusscheck.notation.tree import CONDITIONS, Node


def landmarks_of(tree: Node) -> set[int]:
    """Its constants and their reciprocals: n/10^2 and 0.01n both give 100."""
    found = set()
    for constant in _constants(tree):
        with suppress(ArithmeticError, TrusscheckError):
            if isinstance(value := exactly(constant)({}), fmpq):
                found.add(int(max(abs(value), 1 / abs(value)).floor()))
    return found


def _constants(node: Node) -> Iterator[Node]:
    if not node.names and node.op not in ("inv", *CONDITIONS):
        yield node
    else:
        for arg in node.args:
            yield from _constants(arg)
