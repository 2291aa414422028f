"""Hold a proved formula against direct solves, at counts up to several hundred."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from random import Random

from late_families import LateFamily, Point, late_family
from random_families import as_toml

import trusscheck
from trusscheck.limits import CLAIM_SECONDS, time_limit
from trusscheck.model.family import load_family
from trusscheck.model.setting import set_up
from trusscheck.notation.approximation import approximate
from trusscheck.notation.grammar import parse, parse_condition
from trusscheck.notation.names import Vocabulary
from trusscheck.notation.printing import as_python
from trusscheck.study.certifying import proved_result

OUTCOMES = ("proved", "always a mechanism", "not proved", "false proof")
SIZES = {"a": 3, "h": 4, "P": 2, "EF": 7}
FILED = 10  # one proof in so many is also written as a file, read back and checked again
FARTHEST = 400
MOST_MASSES = 60  # a Dunkerley sum takes one solve for each


@dataclass(frozen=True)
class ProofTrial:
    kind: str
    outcome: str
    solves: int
    text: str  # enough to find the case again


def proof_trial(seed: int, number: int) -> ProofTrial:
    """Prove one random family, and then solve some of it."""
    random = Random(f"{seed}/late/{number}")
    family = late_family(random)
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "family.toml")
        model.write_text(as_toml(family.tables), "utf-8")
        points, through_file = _points(random, family), number % FILED == 0
        outcome, solves, why = _outcome(model, family, points, through_file=through_file)
    return ProofTrial(family.kind, outcome, solves, f"family {number}: {why}")


def _points(random: Random, family: LateFamily) -> list[Point]:
    """Around each change, one small count, and two at random."""
    counts, reach = len(family.tables["counts"]), FARTHEST
    if "dunkerley" in family.tables["measures"]["m"]:
        reach = MOST_MASSES
    near = ((n + step, *rest) for n, *rest in family.changes for step in (-1, 0, 1))
    drawn = (
        tuple(random.randint(1, most) for _ in range(counts)) for most in (8, 40, reach // counts)
    )
    return sorted(point for point in {*near, *drawn} if 0 < point[0] <= reach + 1)


def _result(model: Path, family: LateFamily, *, through_file: bool) -> tuple[str, str, str | None]:
    """The formula, the counts that it is proved for, and the mechanisms."""
    if through_file:
        found = trusscheck.prove(model, let=family.let, indices=family.indices)
        return found.formula, found.condition, found.mechanisms
    series = set_up(load_family(model), None, None, let=family.let, indices=family.indices).series
    with time_limit(CLAIM_SECONDS):
        formula, condition, mechanisms = proved_result(series)
    return as_python(formula), condition, mechanisms


def _outcome(
    model: Path, family: LateFamily, points: list[Point], *, through_file: bool
) -> tuple[str, int, str]:
    indices = family.indices or family.tables["counts"]
    try:
        formula, condition, mechanisms = _result(model, family, through_file=through_file)
    except trusscheck.Mechanism:
        return "always a mechanism", 0, ""
    except (trusscheck.Undecided, trusscheck.Rejected, trusscheck.InputError) as error:
        return "not proved", 0, str(error)
    names = Vocabulary().plus_counts(indices).plus(SIZES)
    sizes = {name: size for name, size in SIZES.items() if name not in family.let}
    for point in points:
        values = {**sizes, **dict(zip(indices, point, strict=True))}
        said: object = "no truss"
        if mechanisms and approximate(parse_condition(mechanisms, names), values):
            said = "mechanism"
        elif approximate(parse_condition(condition, names), values):
            said = approximate(parse(formula, names), values)
        if not _agree(said, solved := _solved(model, {**family.let, **values})):
            return (
                "false proof" if said != "no truss" else "not proved",
                len(points),
                f"at {point}, proved {said} but solved {solved}",
            )
    return "proved", len(points), ""


def _solved(model: Path, let: dict) -> str:
    try:
        return trusscheck.solve(model, let=let).digits
    except trusscheck.Mechanism:
        return "mechanism"
    except trusscheck.InputError:
        return "no truss"


def _agree(said: object, solved: str) -> bool:
    if isinstance(said, str) or solved in ("mechanism", "no truss"):
        return said == solved
    value = approximate(parse(solved, Vocabulary()), {})
    return abs(said - value) * 10**25 <= abs(value) + 1e-40
