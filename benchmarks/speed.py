"""Speed, as ratios from one run: python benchmarks/speed.py"""

import gc
import multiprocessing
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable

import sympy
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

import trusscheck
from trusscheck.fem import anastruct_solver
from trusscheck.model.family import load_family
from trusscheck.model.setting import set_up

TREFOIL = {"load": "lower", "measure": "deflection"}
REINDEXED = {"let": {"n": "2k-1"}, "indices": ["k"]}
# The counts that a fit of this closed form is made and confirmed on.
FITTED = [2 * k - 1 for k in (*range(1, 25), 61)]
RECIPE_TERMS = 14  # a recurrence of order seven needs this many
a, h = sympy.symbols("a h", positive=True)


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def trefoil(n: int) -> tuple[list[tuple[int, int]], list[tuple[int, int]], list[int], int]:
    """Positions in units of a and h, bars, loaded joints and the measured joint."""
    sizes = dict.fromkeys(("a", "h", "P", "EF"), "1")
    case = set_up(
        load_family("trefoil-lattice"), **TREFOIL, let={"n": str(n), **sizes}
    ).series.case(())
    places = [(int(x), int(y)) for x, y in case.truss.positions]
    return places, [bar[:2] for bar in case.truss.bars], list(case.forces), case.measure.joint


def equations(
    n: int, entry: Callable[[int, int], tuple], one: object
) -> dict[int, dict[int, object]]:
    """Joint equilibrium, with the load and the unit force as the last two columns."""
    places, bars, loaded, measured = trefoil(n)
    rows: dict[int, dict[int, object]] = {row: {} for row in range(2 * len(places))}
    for column, (i, j) in enumerate(bars):
        parts = entry(places[j][0] - places[i][0], places[j][1] - places[i][1])
        for axis, part in enumerate(parts):
            if part:
                rows[2 * i + axis][column], rows[2 * j + axis][column] = part, -part
    for column, row in enumerate((1, 4 * n, 4 * n + 1), len(bars)):
        rows[row][column] = one
    for joint in loaded:
        rows[2 * joint + 1][len(rows)] = one
    rows[2 * measured + 1][len(rows) + 1] = one
    return rows


def sparse_rref(counts: list[int]) -> float:
    """The solves alone: the matrices are made before the clock starts."""
    field = QQ.frac_field(a, h)
    x, y = field.gens
    tables = [equations(n, lambda dx, dy: (dx * x, dy * y), field.one) for n in counts]
    matrices = [DomainMatrix(rows, (len(rows), len(rows) + 2), field) for rows in tables]
    return seconds(lambda: [matrix.rref() for matrix in matrices])


def papers_recipe(started: object) -> None:
    """LUsolve with direction cosines for each count, then a recurrence and its solution."""
    started.set()
    terms = []
    for k in range(1, RECIPE_TERMS + 1):
        lengths = []

        def cosines(dx: int, dy: int, lengths: list = lengths) -> tuple:
            lengths.append(sympy.sqrt((dx * a) ** 2 + (dy * h) ** 2))
            return dx * a / lengths[-1], dy * h / lengths[-1]

        rows = equations(2 * k - 1, cosines, 1)
        matrix = sympy.Matrix(len(rows), len(rows) + 2, lambda i, j, rows=rows: rows[i].get(j, 0))
        forces = matrix[:, :-2].LUsolve(matrix[:, -2:])
        work = sum(
            sympy.simplify(forces[i, 0] * forces[i, 1] * size) for i, size in enumerate(lengths)
        )
        root = sympy.sqrt(a**2 + h**2)
        terms.append(sympy.expand(sympy.factor_terms(2 * h**2 * work)).subs(root, 0).coeff(a, 3))
    k, term = sympy.Symbol("k", integer=True), sympy.Function("C")
    weights = sympy.sequence(terms, (k, 0, len(terms) - 1)).find_linear_recurrence(len(terms))
    rule = term(k) - sum(w * term(k - back) for back, w in enumerate(weights, 1))
    sympy.rsolve(rule, term(k), {term(i): terms[i] for i in range(len(weights))})


def capped_recipe(cap: float) -> tuple[float, bool]:
    started = multiprocessing.Event()
    process = multiprocessing.Process(target=papers_recipe, args=(started,))
    process.start()
    started.wait()
    spent = seconds(lambda: process.join(cap))
    finished = not process.is_alive()
    process.terminate()
    if finished and process.exitcode:
        raise RuntimeError("the recipe failed")
    return spent, finished


def numeric_solve(n: int) -> Callable[[], object]:
    let = {"n": n, "a": 2, "h": 3, "P": 1, "EF": 1}
    return lambda: trusscheck.solve("trefoil-lattice", **TREFOIL, let=let)


def peak_bytes(work: Callable[[], object]) -> int:
    gc.collect()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> int:
    rows = []

    def row(name: str, detail: str, ratio: float, wanted: str, met: bool) -> None:
        rows.append(met)
        print(
            f"| {name} | {detail} | {ratio:,.1f} | {wanted}{'' if met else ' (missed)'} |",
            flush=True,
        )

    print("| Comparison | Measured | Ratio | Required |\n| --- | --- | --- | --- |")
    # Each call reads the file again, so no solve is remembered from the one before.
    ours = seconds(lambda: trusscheck.derive("trefoil-lattice", **TREFOIL, **REINDEXED), 5)
    rref = sparse_rref(FITTED)
    row(
        f"`DomainMatrix.rref` on {len(FITTED)} trusses / derive",
        f"{rref:.1f} s / {ours:.2f} s",
        rref / ours,
        "≥ 10",
        rref >= 10 * ours,
    )
    recipe, finished = capped_recipe(600 * ours)
    name = "The papers' recipe" + ("" if finished else ", stopped unfinished (a lower bound)")
    row(
        f"{name} / derive",
        f"{recipe:.0f} s / {ours:.2f} s",
        recipe / ours,
        "≥ 500",
        recipe >= 500 * ours,
    )
    small, large = seconds(numeric_solve(1_001), 3), seconds(numeric_solve(10_001), 3)
    row(
        "Time of n = 10,001 / n = 1,001",
        f"{large:.2f} s / {small:.2f} s",
        large / small,
        "≤ 15",
        large <= 15 * small,
    )
    small, large = (peak_bytes(numeric_solve(n)) / 1e6 for n in (1_001, 10_001))
    row(
        "Peak memory of the same",
        f"{large:.0f} MB / {small:.0f} MB",
        large / small,
        "≤ 15",
        large <= 15 * small,
    )
    structure = trusscheck.benchmark(
        "trefoil-lattice", load="lower", let={"n": 101, "a": 2, "h": 3}
    ).structure
    fem, exact = (
        seconds(lambda: anastruct_solver.solve(structure), 3),
        seconds(numeric_solve(101), 3),
    )
    row(
        "anaStruct / exact solve, n = 101",
        f"{fem:.3f} s / {exact:.3f} s",
        fem / exact,
        "> 1",
        fem > exact,
    )
    command = [sys.executable, "-m", "trusscheck", "audit", "--json"]
    audit = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    print(f"\nThe whole audit, without the reports: {audit:.0f} s")
    return int(not all(rows))


if __name__ == "__main__":
    sys.exit(main())
