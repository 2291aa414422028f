"""Limits and rivals: what is said of ever larger counts."""

import pytest
from helpers import ROLLER, pratt, write

import trusscheck

pytestmark = pytest.mark.usefixtures("here")


def rival_with(load, model="truss.toml"):
    question = 'load = "centre", measure = "reaction"'
    return f'exceeds = [{{ model = "{model}", {question}, let = {{ P = "{load}" }} }}]'


def audited(model, measure, *lines):
    head = ["[[claims]]", 'id = "x"', f'model = "{model}"', 'load = "centre"']
    claim = "\n".join([*head, f'measure = "{measure}"', *lines])
    return trusscheck.run_audit(write("claims.toml", claim), examples=3)


def verdict(*arguments):
    (result,) = audited(*arguments).results
    return result.verdict


@pytest.mark.parametrize(("condition", "wanted"), [("a >= b", "undecided"), ("a > b", "match")])
def test_a_limit_must_hold_at_special_sizes_too(condition, wanted):
    """The reaction is P/2 where a = b, and tends to zero elsewhere."""
    load = 'let = { P = "Q b/(n(a-b) + b)" }\nsymbols = ["Q"]'
    assert verdict("pratt", "reaction", 'limit = "0"', load, f'if = "{condition}"') == wanted


@pytest.mark.parametrize(("rest", "wanted"), [(0, "match"), (1, "mismatch")])
def test_a_rival_is_compared_only_at_the_counts_that_the_claim_covers(rest, wanted):
    """The rival's load is 1 at even n, and 1 + n² at odd n."""
    rival = rival_with("1 + n^2 mod(n, 2)", "pratt")
    lines = rival, 'let = { P = "n" }', f'if = "mod(n, 2) == {rest}"'
    assert verdict("pratt", "reaction", *lines) == wanted


@pytest.mark.parametrize(("loose", "wanted"), [("n == 50", "match"), ("n >= 50", "mechanism")])
def test_a_rival_must_be_rigid_only_at_large_counts(loose, wanted):
    pratt((ROLLER, ROLLER.replace(" }", f', if = "not ({loose})" }}')))
    assert verdict("pratt", "reaction", rival_with("1"), 'let = { P = "n" }') == wanted


def test_a_rival_that_shares_no_count_is_refused():
    pratt(('counts = ["n"]', 'counts = ["n"]\nif = "mod(n, 2) == 0"'))
    lines = rival_with("1"), 'let = { P = "n" }', 'if = "mod(n, 2) == 1"'
    (error,) = audited("pratt", "reaction", *lines).errors
    assert "shares no large count" in str(error)
