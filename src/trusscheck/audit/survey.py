"""The FEM check: Hypothesis draws trusses, and an outside solver must agree on each."""

import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from random import Random

import hypothesis
from flint import fmpq
from hypothesis import configuration, errors, strategies

from trusscheck.algebra.surd import to_float
from trusscheck.audit.results import FemCheck, Options
from trusscheck.errors import Undecided
from trusscheck.exact.measures import Mechanism, measured
from trusscheck.fem.readings import Reading, condition_number, reading
from trusscheck.fem.solvers import NamedSolver, pick
from trusscheck.model.series import Point, Series
from trusscheck.model.sizes import NO_SIZES, Sizes, trial_sizes, usual_range
from trusscheck.model.truss import Case, DunkerleySum, Response
from trusscheck.study.display import brief

TOLERANCE = 1e-9
STEPS = 192  # of each symbol's range: a grid of 1/64 for the sizes
MOST_COUNTS = 8
MOST_WORK = 180  # unknowns times solves, for a drawn count after the first two
LARGEST_SOLVED = 700
# Hypothesis mixes integer literals from the project's loaded modules into its draws. Drawing
# where no literal lies keeps a seed's draws the same whatever has been imported.
OFFSET = 7**20 * 3


@dataclass(frozen=True)
class Draw:
    point: Point
    sizes: Sizes
    exact: float
    reading: Reading

    @property
    def error(self) -> float:
        return self.reading.error(self.exact)


@dataclass(frozen=True)
class Survey:
    solver: str
    draws: tuple[Draw, ...]
    set_aside: int

    def check(self, subject: str = "the exact value") -> FemCheck:
        count = len(self.draws)
        where = f"{count} random trusses" if count > 1 else "the one truss that is claimed"
        text = f"{self.solver} agrees with {subject} to 1e-9 on {where}"
        worst = max(draw.error for draw in self.draws)
        return FemCheck(text, self.solver, count, worst, set_aside=self.set_aside)


def survey(series: Series, points: Sequence[Point], options: Options) -> Survey | None:
    """None if the measure takes no mechanics. Raises `Undecided` if FEM and exact disagree."""
    return _survey(series, tuple(points[:MOST_COUNTS]), options)


def fem_value(case: Case, options: Options) -> str | None:
    """For a counter-example. Digits that differ between machines are left out."""
    if not isinstance(case.measure, Response) or len(case.truss.joints) > LARGEST_SOLVED:
        return None
    found = reading(case, pick(options.solver, case.truss.dimensions))
    return "0" if abs(found.value) < TOLERANCE * found.scale else f"{found.value:.7g}"


@lru_cache(maxsize=64)
def _survey(series: Series, points: tuple[Point, ...], options: Options) -> Survey | None:
    anchors = {point: next(trial_sizes(series, point), None) for point in points}
    cases = {p: series.case(p, sizes) for p, sizes in anchors.items() if sizes is not None}
    if not cases:
        raise Undecided(NO_SIZES)
    first = next(iter(cases.values()))
    if not isinstance(first.measure, Response):
        return None
    if len(first.truss.joints) > LARGEST_SOLVED:
        raise Undecided(f"FEM is not run on trusses of more than {LARGEST_SOLVED} joints")
    small = [p for i, (p, case) in enumerate(cases.items()) if i < 2 or _cost(case) <= MOST_WORK]
    trial = _Trial(series, pick(options.solver, first.truss.dimensions))
    if failure := trial.search({point: anchors[point] or {} for point in small}, options):
        sizes = (f"{name} = {brief(value)}" for name, value in failure.sizes.items())
        at = ", ".join(filter(None, [series.describe(failure.point), *sizes]))
        raise Undecided(
            f"{trial.solver.name} and the exact solver disagree{' at ' if at else ''}{at}: "
            f"FEM {failure.reading.value:.12g}, exact {failure.exact:.12g}"
        )
    wanted = min(options.examples, STEPS if series.symbols else 1)
    if len(trial.draws) < wanted:
        raise Undecided(
            f"only {len(trial.draws)} of {wanted} random trusses were admissible and well enough "
            "conditioned for FEM; give the family `ranges`"
        )
    return Survey(trial.solver.name, tuple(trial.draws.values()), trial.set_aside)


def _cost(case: Case) -> int:
    solves = len(case.measure.joints) if isinstance(case.measure, DunkerleySum) else 1
    return len(case.truss.joints) * case.truss.dimensions * solves


class _Trial:
    def __init__(self, series: Series, solver: NamedSolver) -> None:
        self.series, self.solver = series, solver
        self.draws: dict[tuple[int, ...], Draw] = {}
        self.set_aside = 0

    def search(self, anchors: dict[Point, Sizes], options: Options) -> Draw | None:
        """The smallest draw on which the two solvers disagree, if there is one."""
        points = list(anchors)
        tops = [len(points) - 1, *[STEPS] * len(self.series.symbols)]

        def disagrees(drawn: tuple[int, ...]) -> bool:
            if drawn not in self.draws:
                place, *steps = (number - OFFSET for number in drawn)
                self.draws[drawn] = self._draw(points[place], steps, anchors[points[place]])
            return self.draws[drawn].error > TOLERANCE

        settings = hypothesis.settings(
            hypothesis.settings.get_profile("default"),
            max_examples=options.examples,
            database=None,
            deadline=None,
            derandomize=False,
            verbosity=hypothesis.Verbosity.quiet,
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        )
        space = strategies.tuples(*(strategies.integers(OFFSET, OFFSET + top) for top in tops))
        try:
            with _scratch_home():
                smallest = hypothesis.find(
                    space, disagrees, settings=settings, random=Random(options.seed)
                )
        except (errors.NoSuchExample, errors.Unsatisfiable):
            return None
        return self.draws[smallest]

    def _draw(self, point: Point, steps: list[int], anchor: Sizes) -> Draw:
        series = self.series
        shares = {name: fmpq(step, STEPS) for name, step in zip(series.symbols, steps, strict=True)}
        ranges = {name: usual_range(series, name) for name in series.symbols}
        sizes = {name: low + (high - low) * shares[name] for name, (low, high) in ranges.items()}
        if not series.admits(point, sizes):  # then stay near sizes that are known to be allowed
            sizes = {name: anchor[name] * (1 + share / 8) for name, share in shares.items()}
            hypothesis.assume(series.admits(point, sizes))
        case = series.case(point, sizes)
        try:
            exact = to_float(measured(case, bounds=True))
        except Mechanism:  # at special sizes only; FEM would not notice
            hypothesis.reject()
        draw = Draw(point, sizes, exact, reading(case, self.solver))
        if TOLERANCE < draw.error < min(1, condition_number(case.truss) * sys.float_info.epsilon):
            self.set_aside += 1  # rounding alone explains it, so it tells nothing either way
            hypothesis.reject()
        return draw


@contextmanager
def _scratch_home() -> Iterator[None]:
    """Keep Hypothesis from leaving a .hypothesis folder where the user works."""
    before = getattr(configuration, "__hypothesis_home_directory", None)
    with tempfile.TemporaryDirectory(prefix="trusscheck-") as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(before)
