"""What is proved, what is refuted however late it fails, and what is only evidence."""

import pytest
from helpers import CROSSED, FORCE, RIGHT, ROLLER, UNPROVED, check, chord, judged, pratt, write
from hypothesis import given, settings, strategies
from proof_trials import proof_trial

import trusscheck
from trusscheck.model.cells import Cell, grid
from trusscheck.proof.checker.cases import check_cover

pytestmark = pytest.mark.usefixtures("here")
CHORD = "-P n a/(2b)"
DIAGONAL = '["U[i]", "L[i+1]"], for = "i = 0..n-1"'
BEAM = """
counts = ["n", "j"]
if = "j < n"
symbols = ["a", "h", "d", "P", "EF"]
stiffness = "EF"
joints = [
  { name = "L[i]", at = ["i*a", 0], for = "i = 0..n" },
  { name = "U[i]", at = ["i*a", "HEIGHT"], for = "i = 0..n" },
]
bars = [
  { ends = ["L[i]", "L[i+1]"], for = "i = 0..n-1" },
  { ends = ["U[i]", "U[i+1]"], for = "i = 0..n-1" },
  { ends = ["L[i]", "U[i]"], for = "i = 0..n" },
  { ends = ["L[i]", "U[i+1]"], for = "i = 0..n-1" },
]
supports = [{ joint = "L[0]", fix = "xy" }, { joint = "L[n]", fix = "y" }]
[loads]
uniform = [{ joint = "L[i]", force = [0, "-P"], for = "i = 1..n-1" }]
moving = [{ joint = "L[j]", force = [0, "-P"] }]
[measures]
chord = { bar = ["L[j-1]", "L[j]"] }
reaction = { reaction = "L[0]", along = [0, 1] }
line = { joint = "L[j]", along = [0, -1] }
"""
TOWER = """
counts = ["n"]
symbols = ["a", "h", "P", "EF"]
stiffness = "EF"
joints = [
  { name = "N[i,k]", at = ["a mod(k, 2)", "i*h", "a floor(k/2)"], for = ["i = 0..n", "k = 0..2"] },
]
bars = [
  { ends = ["N[i-1,k]", "N[i,k]"], for = ["i = 1..n", "k = 0..2"] },
  { ends = ["N[i,k]", "N[i,mod(k+1,3)]"], for = ["i = 1..n", "k = 0..2"] },
  { ends = ["N[i-1,k]", "N[i,mod(k+1,3)]"], for = ["i = 1..n", "k = 0..2"] },
]
supports = [{ joint = "N[0,k]", fix = "xyz", for = "k = 0..2" }]
loads = { top = [{ joint = "N[n,2]", force = ["P", 0, 0] }] }
measures = { sway = { joint = "N[n,2]", along = [1, 0, 0] } }
"""
FAN = """
symbols = ["P", "x", "y"]
joints = [
  { name = "O", at = [0, 0] }, { name = "A", at = [-1, 1] },
  { name = "B", at = [0, 1] }, { name = "C", at = [1, 1] },
]
bars = [
  { ends = ["O", "A"], stiffness = "x" },
  { ends = ["O", "B"], stiffness = "y" },
  { ends = ["O", "C"], stiffness = "x" },
]
supports = [{ joint = "A", fix = "xy" }, { joint = "B", fix = "xy" }, { joint = "C", fix = "xy" }]
loads = { slant = [{ joint = "O", force = ["P/sqrt(2)", "-P/sqrt(2)"] }] }
measures = { force = { bar = ["O", "C"] } }
"""


def extra_force(condition):
    return FORCE, FORCE[:-1] + f', {{ joint = "L[n]", force = [0, "-P"], if = "{condition}" }}]'


def beam(height="h"):
    return write("beam.toml", BEAM.replace("HEIGHT", height))


def agrees_with_solve(model, counts, **question):
    found = trusscheck.derive(model, **question)
    assert found.proved
    solved = trusscheck.solve(model, **question, let=counts).exact
    result = trusscheck.check(
        model, f"{found.formula} - ({solved}) + {solved}", **question, let=counts, examples=2
    )
    return result.verdict == "match"


@pytest.mark.parametrize(
    ("change", "options", "first"),
    [
        (extra_force("n >= 400"), {}, {"n": 400}),
        (extra_force("n == 10^9"), {}, {"n": 10**9}),
        (extra_force("mod(n, 7) == 0 and mod(n, 9) == 0"), {}, {"n": 63}),
        (extra_force("n == 40"), {"indices": ["k"], "let": {"n": "k + 3"}}, {"k": 37, "n": 40}),
        (('"i*a", "b"', '"i*a", "max(b, n*a/20)"'), {"let": {"a": 1, "b": 4}}, {"n": 81}),
    ],
)
def test_a_wrong_formula_is_refuted_where_it_first_fails(change, options, first):
    model = pratt(change)
    result = chord(CHORD, model, **options)
    assert (result.verdict, result.counter_example.counts) == ("mismatch", first)
    assert result.proved
    assert chord(result.right, model, **options).proved


def test_a_kink_in_let_is_followed():
    let = {"a": 1, "b": "max(1, n/70)"}
    assert chord("-P n/2", let=let).counter_example.counts == {"n": 71}
    assert chord("-P min(n, 70)/2", let=let).proved
    found = trusscheck.derive("pratt", load="centre", measure="chord", let=let)
    assert (found.formula, found.valid.words, [*found.exceptions]) == (
        "-35*P",
        "n ≥ 70",
        ["n ≤ 69"],
    )


@pytest.mark.parametrize(
    ("change", "rule", "first"),
    [
        ((ROLLER, '{ joint = "U[2n]", along = ["60a", "b"] }'), "n == 30", 30),
        (
            (DIAGONAL, f'{DIAGONAL}, if = "i > 0 or mod(n,5) != 0 or mod(n,7) != 0"'),
            "mod(n, 35) == 0",
            35,
        ),
    ],
)
def test_the_set_of_mechanisms_is_exact(change, rule, first):
    model = pratt(change)
    assert judged(f'mechanisms = "{rule}"', model).proved
    never = judged('mechanisms = "n < 1"', model)
    assert (never.verdict, never.counter_example.counts, never.right) == (
        "mismatch",
        {"n": first},
        rule,
    )
    assert chord(CHORD, model).verdict == "mechanism"


def test_a_limit_at_sizes_that_make_a_mechanism():
    model = pratt(
        (ROLLER, '{ joint = "U[2n]", along = ["L", "b"] }'), ('"P", "EF"]', '"P", "EF", "L"]')
    )
    assert "in general" in trusscheck.derive(model, load="centre", measure="chord").proof
    assert (
        judged('let = { a = "L/(2n)" }\ntimes = "1/n"\nlimit = "P b/EF"', model).verdict
        == "mechanism"
    )


def test_an_equality_of_sizes_that_degenerates_the_truss_gets_no_proof():
    model = pratt(('"i*a", "b"', '"i*a", "a - b"'))
    with pytest.raises(trusscheck.Undecided, match="degenerates"):
        trusscheck.prove(model, load="centre", measure="chord", condition="a == b")


def test_two_counts_are_followed_off_the_diagonal():
    rule = '{ joint = "L[1]", force = [0, "-P"], if = "n == 30 and j > 20" }'
    model = write(
        "beam.toml", BEAM.replace("HEIGHT", "h").replace("moving = [", f"moving = [{rule}, ")
    )
    result = trusscheck.check(model, "P(n-j)/n", load="moving", measure="reaction", examples=3)
    assert result.counter_example.counts == {"n": 30, "j": 21}


@pytest.mark.parametrize(
    ("height", "load", "measure", "formula"),
    [
        ("h", "moving", "reaction", "P(n-j)/n"),
        ("h", "uniform", "chord", "P a j(n-j)/(2h)"),
        ("h + i*d", "uniform", "chord", "P a j(n-j)/(2(h + j*d))"),
        ("h + d*i(n-i)", "moving", "chord", "P a j(n-j)/(n(h + d*j(n-j)))"),
    ],
)
def test_a_joints_number_as_a_count(height, load, measure, formula):
    question = {"load": load, "measure": measure, "examples": 3}
    assert trusscheck.check(beam(height), formula, **question).proved


def test_the_deflection_line():
    assert agrees_with_solve(beam(), {"n": 31, "j": 12}, load="uniform", measure="line")


@pytest.mark.parametrize("loaded", ['"N[n,2]"', '"N[i,2]", for = "i = 1..n", if = "mod(i,2) == 0"'])
def test_a_tower_whose_joints_hang_only_storey_by_storey(loaded):
    tower = TOWER.replace('"N[n,2]", force', f"{loaded}, force")
    assert agrees_with_solve(write("tower.toml", tower), {"n": 23})


@pytest.mark.parametrize(
    "change",
    [
        (ROLLER, '{ joint = "L[2n]", fix = "xy" }'),
        (ROLLER, '{ joint = "L[2n]", fix = "y", stiffness = "EF/a" }'),
        (ROLLER, f'{ROLLER}, {{ joint = "L[n-1]", fix = "y", stiffness = "EF/a", if = "n > 1" }}'),
    ],
    ids=["two pins", "a spring", "a redundant spring"],
)
@pytest.mark.parametrize("measure", ["deflection", "dunkerley"])
def test_springs_and_redundant_supports(change, measure):
    assert agrees_with_solve(pratt(change), {"n": 17}, load="lower", measure=measure)


def test_equilibrium_alone_fixes_a_reaction_of_a_redundant_truss():
    found = trusscheck.derive(pratt(CROSSED), load="lower", measure="reaction")
    assert (found.formula, found.proved) == ("(2*n - 1)*P/2", True)
    assert (
        trusscheck.solve("truss.toml", load="lower", measure="reaction", let={"n": 40}).exact
        == "79*P/2"
    )


def test_a_redundant_value_has_no_false_pole():
    model = write("fan.toml", FAN)
    for exact in (trusscheck.solve(model).exact, trusscheck.derive(model).formula):
        special = {"x": "sqrt(2) y"}
        assert trusscheck.check(model, exact, let=special, examples=2).verdict == "match"
    assert trusscheck.solve(model, let=special).exact == "-P/4"


def test_outside_the_method_only_the_solved_counts_are_claimed():
    result = check(RIGHT, pratt(UNPROVED))
    assert (result.verdict, result.proved, result.strength) == ("match", False, "counts")
    assert result.coverage.endswith("for n = 1..24, 61")
    assert result.proof.startswith("not proved: i i != n n + 1 does not depend on the counts")


def test_a_count_that_spoils_the_fit_is_held_against_the_formula():
    rule = '{ joint = "L[i]", force = [0, "-P"], for = "i = 1..n", if = "i*i == n + 3 and i > 7" }'
    model = pratt((FORCE, f"{FORCE[:-1]}, {rule}]"))
    assert chord(CHORD, model, time_limit=20).counter_example.counts == {"n": 61}


@pytest.mark.parametrize("number", [2, 3, 9, 22, 39, 50])
def test_random_late_families_agree_with_direct_solves(number):
    trial = proof_trial(0, number)
    assert (trial.outcome, trial.solves >= 3) == ("proved", True), trial.text


@settings(max_examples=40)
@given(strategies.integers(-9, 9), *[strategies.integers(-3, 3)] * 2, strategies.integers(1, 3))
def test_dividing_cells_settles_a_linear_condition_and_loses_no_count(constant, p, q, modulus):
    pending, settled = Cell.everything(2).residues(0, modulus), []
    while pending:
        cell = pending.pop()
        first, *slopes = (p * n + q * m for n, m in (cell.first, *cell.steps))
        reach = [slope * (most or 10**6) for slope, most in zip(slopes, cell.most, strict=True)]
        low, high = (constant + first + sum(side(x, 0) for x in reach) for side in (min, max))
        if low >= 0 or high < 0:
            settled.append((cell, low >= 0))
        else:
            pending += cell.divided_by(constant + first, slopes)
    check_cover([cell for cell, _ in settled], 2)
    for n, m in grid(7, 2):
        assert [holds for cell, holds in settled if (n, m) in cell] == [
            constant + p * n + q * m >= 0
        ]


@pytest.mark.parametrize("limit", ['limit = "200P"', 'limit = "P/2"\ntimes = "1/n"'])
def test_a_fit_neither_confirms_nor_refutes_a_limit(limit):
    """The load stops at joint 200, far past the counts that a fit sees."""
    near = '{ joint = "L[i]", force = [0, "-P"], for = "i = 1..n", if = "i*i < 40001" }'
    pratt(("[loads]", f"[loads]\nnear = [{near}]"))
    claim = '[[claims]]\nid = "x"\nmodel = "truss.toml"\nload = "near"\nmeasure = "reaction"\n'
    claim += limit
    (result,) = trusscheck.run_audit(write("c.toml", claim)).results
    assert (result.verdict, result.reason[:16]) == ("undecided", "by a fitted form")


def test_a_long_truss_at_one_count_with_diagonals_that_repeat_every_third_panel():
    assert proof_trial(0, 439).outcome == "proved"
