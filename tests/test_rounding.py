"""Numbers as sources round them."""

import pytest
from helpers import RIGHT, check, chord, judged, pratt, vee, write

import trusscheck
from trusscheck import InputError

pytestmark = pytest.mark.usefixtures("here")


def value(printed, exact, more=""):
    """The Pratt truss's reaction under the centre load is P/2."""
    let = f'let = {{ n = 1, a = 1, b = 1, EF = 1, P = "2*{exact}" }}'
    claim = f'id = "c"\nmodel = "pratt"\nload = "centre"\nmeasure = "reaction"\n{let}\n{more}'
    file = write("claims.toml", f'[[claims]]\n{claim}\nvalue = "{printed}"')
    audit = trusscheck.run_audit(file, examples=3)
    if audit.errors:
        raise audit.errors[0]
    return audit["c"]


@pytest.mark.parametrize(
    ("printed", "exact", "how"),
    [
        ("4.54", "4.5485", "truncated"),
        ("4270", "4269.07", "trailing zeros"),
        ("20800", "20756", "trailing zeros"),
        ("2000", "1996", "trailing zeros"),
        ("4.3e3", "4269.07", "2 significant digits"),
        ("1", "0.988", "1 significant digit"),
        ("0.49999999999999", "0.5", "truncated|noise"),
        ("0.50000000000012", "0.5", "noise"),
    ],
)
def test_a_match_says_how_it_matched(printed, exact, how):
    result = value(printed, exact)
    assert result.verdict == "match"
    assert any(word in result.reason for word in how.split("|"))


@pytest.mark.parametrize(
    ("printed", "exact"),
    [
        ("0", "0.988"),
        ("0.9", "0.988"),
        ("0.98", "0.988"),
        ("4300", "4269.07"),
        ("4270.0", "4269.07"),
        ("1000", "1996"),
        ("1000", "996"),
        ("4.56", "4.5485"),
        ("0.5000001", "0.5"),
    ],
)
def test_what_is_no_rounding(printed, exact):
    assert value(printed, exact).verdict in ("typo", "mismatch")


@pytest.mark.parametrize("printed", ["3", "10"])
def test_a_short_number_is_no_slip_of_a_long_one(printed):
    assert value(printed, "0.0207565").verdict == "mismatch"


@pytest.mark.parametrize(
    ("printed", "matches"), [("-22.80000002", False), ("-22.80000000005", True)]
)
def test_a_long_truss_excuses_noise_only_in_raw_output(printed, matches):
    body = f'let = {{ n = 19, a = 12, b = 5, P = 1, EF = 2 }}\nvalue = "{printed}"'
    model = pratt(('{ joint = "L[n]", along = [0, -1] }', '{ bar = ["U[n-1]", "U[n]"] }'))
    assert (judged(body, model).verdict == "match") == matches


def test_a_bare_zero_may_be_exact_or_rounded():
    assert value("0", "0.3").verdict == value("0.0", "0.00003").verdict == "undecided"


@pytest.mark.parametrize(("printed", "verdict"), [("-3.1e-17", "match"), ("1e-6", "mismatch")])
def test_noise_around_zero(printed, verdict):
    model = vee(("along = [0, -1]", "along = [1, 0]"))
    body = f'let = {{ l = 1, t = "30°", P = 1, EF = 1 }}\nvalue = "{printed}"'
    assert judged(body, model).verdict == verdict


@pytest.mark.parametrize(
    ("printed", "tolerance", "matches"),
    [
        ("100.4", '"0.5%"', True),
        ("100.6", '"0.5%"', False),
        ("100.2", '"±0.25"', True),
        ("100.3", '"±0.25"', False),
        ("100.005", "0.01", True),
        ("102", "0.01", False),
    ],
)
def test_a_tolerance(printed, tolerance, matches):
    result = value(printed, "100", f"tolerance = {tolerance}")
    assert (result.verdict == "match", "within the tolerance" in result.reason) == (
        matches,
        matches,
    )


def test_a_tolerance_replaces_the_printed_digits():
    assert value("4.55", "4.5485", 'tolerance = "0.01%"').verdict == "mismatch"


@pytest.mark.parametrize(
    ("tolerance", "cause"),
    [("0.01", "a share of the value or an amount"), ('"100%"', "any value"), ('"±200"', "nothing")],
)
def test_a_tolerance_that_is_unclear_or_tests_nothing(tolerance, cause):
    with pytest.raises(InputError, match=cause):
        value("100.5", "100", f"tolerance = {tolerance}")


@pytest.mark.parametrize(
    ("text", "matches"),
    [("0.707P", True), ("0.7071P", True), ("P/1.41", True), ("0.708P", False), ("0.71P", False)],
)
def test_a_rounded_coefficient(text, matches):
    result = chord(text, vee(), let={"t": "45°"})
    assert (result.verdict == "match", "stands for" in result.reason) == (matches, matches)


@pytest.mark.parametrize(
    ("cubic", "matches"),
    [
        ("(0.667n^3 + 0.333n)", True),
        ("(0.666n^3 + 0.333n)", True),
        ("(0.667n^3 + 0.335n)", False),
        ("(0.667n^3 + 0.333)", False),
        ("(0.667n^3 + 0.333n + (n-1)/10^6)", False),
    ],
)
def test_rounding_hides_no_wrong_term(cubic, matches):
    assert (check(RIGHT.replace("n(2n^2+1)/3", cubic)).verdict == "match") == matches


@pytest.mark.parametrize(
    ("text", "matches"),
    [("-0.51P n a/b", True), ("-0.55P n a/b", False), ("-P(n + n^2/10^4) a/(2b)", False)],
)
def test_a_tolerance_on_a_formula_holds_at_every_count(text, matches):
    assert (chord(text, tolerance="5%").verdict == "match") == matches


def test_an_error_that_leaves_the_tolerance_late_is_followed_there():
    result = chord("-P n a(1 + n/4990)/(2b)", tolerance="5%")
    assert result.counter_example.counts == {"n": 250}


def test_rounded_terms_and_limits():
    terms = 'coefficient_of = "3P a^3/(2b^2 EF)"\nterms = [0.333, 2, 6.33, %s]'
    assert [judged(terms % last).verdict for last in ("14.7", "14.9")] == ["match", "typo"]
    limit = 'let = { b = "a" }\ntimes = "1/n^3"\nlimit = "%sP a/EF"'
    assert [judged(limit % k).verdict for k in ("0.333", "0.335")] == ["match", "typo"]
