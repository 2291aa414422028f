"""Finite sums: how they are read, and the deflection of a roof truss as one."""

import pytest
from helpers import chord, write

import trusscheck
from trusscheck import InputError

pytestmark = pytest.mark.usefixtures("here")
ROOF = """
counts = ["n"]
symbols = ["a", "b", "P", "EF"]
stiffness = "EF"
mirror = "n*a"
joints = [
  { name = "L[i]", at = ["i*a", 0], for = "i = 0..n" },
  { name = "U[i]", at = ["i*a", "i*b"], for = "i = 1..n" },
]
bars = [
  { ends = ["L[i]", "L[i+1]"], for = "i = 0..n-1" },
  { ends = ["L[0]", "U[1]"] },
  { ends = ["U[i]", "U[i+1]"], for = "i = 1..n-1" },
  { ends = ["L[i]", "U[i]"], for = "i = 1..n" },
  { ends = ["U[i]", "L[i+1]"], for = "i = 1..n-1" },
]
supports = [{ joint = "L[0]", fix = "xy" }, { joint = "L'[0]", fix = "y" }]
loads = { lower = [{ joint = "L[i]", force = [0, "-P"], for = "i = 1..n", mirror = true }] }
measures = { first = { joint = "U[1]", along = [0, -1] } }
"""
UNCANCELLED = "sum(1/(2i) + 1/(2i-1), i = 1..n) - sum(1/i, i = 1..2n)"
SAG = "P({} + (n + 2n H)a^3 + (n-1)(n+6)b^3/2 + (2 - n + 2n H)c^3)/(2b^2 EF)"
LET = {"c": "sqrt(a^2+b^2)", "H": "sum(1/k, k = 1..n-1)"}


@pytest.mark.parametrize(
    "total",
    [
        "sum(2i - 1, i = 1..n)",
        "add(2*i-1,i=1..n)",
        "Sum(2*i - 1, (i, 1, n))",
        "summation(2*i-1,(i,1,n))",
        "Sum[2 i - 1, {i, 1, n}]",
        r"\sum_{i=1}^{n} (2i - 1)",
        r"\sum\limits^n_{i=1} 2i - n",
        "∑ᵢ₌₁ⁿ (2i − 1)",
        "Σ_{i=0}^{n-1} (2i + 1)",
        "∑_(i=1)^(2n)▒〖(2i-1)/4〗",
        "sum((2i-1) i(n+1-i)/(i(n+1-i)), i = 1..n)",
        "sum(sum(2, k = 1..i) - 1, i = 1..n)",
        "sum((-1)^i i, i = 1..2n) n",
        "n^2 + sum(1/i, i = 1..n) - sum(1/(n + 1 - i), i = 1..n)",
        "n^2 + sum(1/(i(i+1)), i = 1..n) - n/(n+1)",
    ],
)
def test_each_of_these_is_n_squared(total):
    assert chord(f"-P a ({total})/(2b n)").proved


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sum(n, n = 1..3)", "declared"),
        ("sum(i, i = 1..n) + i", "unknown name 'i'"),
        (r"\sum_{i=1}^n i + i^2", "unknown name 'i'"),
        (r"\sum_{i=1}^2n i", "range of this sum is not clear"),
        (r"\sum_{i=0}^n-1 (2i+1)", "range of this sum is not clear"),
        (r"\sum_i i", "range of this sum is not clear"),
        ("sum(i, i = 1..n", "range of this sum is not clear"),
        ("sum((-1)i, i = 1..n)", "ambiguous"),
    ],
)
def test_what_is_not_clear_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        chord(text)


@pytest.mark.parametrize(
    ("total", "first"),
    [
        ("sum((i-12)/(i-12), i = 1..n)", 12),
        ("n + sum(1/(i-20), i = 1..n) - sum((k-20)^(-1), k = 1..n)", 20),
        ("sum(i, i = 1..n)", 2),
    ],
)
def test_a_wrong_sum_is_refuted(total, first):
    assert chord(f"-P a ({total})/(2b)").counter_example.counts == {"n": first}


def test_sums_that_differ_by_residue_class_read_back():
    falling = '{ ends = ["U[i]", "L[i+1]"], for = "i = 1..n-1"'
    rising = '{ ends = ["L[i]", "U[i+1]"], for = "i = 1..n-1", if = "mod(i, 2) == 1" }'
    model = write("roof.toml", ROOF.replace(falling, f'{rising}, {falling}, if = "mod(i, 2) == 0"'))
    found = trusscheck.derive(model)
    assert trusscheck.check(
        model, found.formula, condition=found.valid.condition, examples=2
    ).proved


def test_a_sum_that_runs_backwards_is_not_judged():
    result = chord("-P n a/(2b) + sum(i, i = 3..n) - sum(i, i = 3..n)")
    assert (result.verdict, "backwards" in result.reason) == ("undecided", True)


def test_a_roofs_deflection_is_derived_as_a_sum_that_reads_back():
    found = trusscheck.derive(model := write("roof.toml", ROOF))
    assert "C1 = sum((b² i² + a²)^(3/2)/(i(i + 1)), i = 1..n - 1)" in str(found)
    assert (found.proved, found.valid.words) == (True, "every count")
    assert trusscheck.check(model, found.formula, examples=3).proved
    assert trusscheck.prove(model).formula == found.formula
    values = {"n": 9, "a": 3, "b": 4, "P": 1, "EF": 1}
    at_nine = found.expression.subs({x: values[x.name] for x in found.expression.free_symbols})
    assert float(at_nine.doit()) == pytest.approx(trusscheck.solve(model, let=values).value)


@pytest.mark.parametrize(
    "struts",
    [
        r"\sum_{i=1}^{n-1} \frac{(a^2+i^2b^2)^{3/2}}{i(i+1)}",
        "sum((a^2+(i-1)^2 b^2)^(3/2)/(i(i-1)), i = 2..n)",
        "sum((a^2+(n-i)^2 b^2)^(3/2)(1/(n-i) - 1/(n-i+1)), i = 1..n-1)",
    ],
)
def test_a_printed_sum_is_proved_however_it_is_shifted(struts):
    assert trusscheck.check(
        write("roof.toml", ROOF), SAG.format(struts), let=LET, examples=3
    ).proved


def test_a_slip_in_a_sum_is_named():
    text = SAG.format("sum((a^2+i^2 b^2)^(3/2)/(i(i+2)), i = 1..n-1)")
    result = trusscheck.check(write("roof.toml", ROOF), text, let=LET, examples=3)
    assert (result.verdict, result.counter_example.counts) == ("typo", {"n": 2})
    assert result.edit.after == "(i + 1)"


def test_sums_that_do_not_cancel_are_evidence():
    """The two sums are equal, but only term by pair of terms."""
    result = chord(f"-P n a/(2b) + {UNCANCELLED}")
    assert (result.verdict, result.proved, result.strength) == ("match", False, "counts")


@pytest.mark.parametrize(
    ("error", "first"),
    [
        ("sum(1, i = 1..n) - n + floor(n/150)", 150),
        (f"{UNCANCELLED} + floor(n/70)", 70),
        (f"{UNCANCELLED} + max(n - 90, 0)", 91),
        ("sum(max(i - 60, 0), i = 1..n)", 61),
    ],
)
def test_a_sum_hides_no_late_error(error, first):
    assert chord(f"-P n a/(2b) + P({error})").counter_example.counts == {"n": first}


def test_a_sum_that_runs_backwards_only_late_is_no_match():
    assert chord("-P n a/(2b) + P(sum(1, i = n..60) + n - 61)").verdict == "undecided"


def test_two_ranges_in_one_sum_are_refused_with_the_remedy():
    with pytest.raises(InputError, match="one sum inside another"):
        chord("Sum(i*j, (i, 1, j), (j, 1, n))")
