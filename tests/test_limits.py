"""Absurd input is refused, under a cap on memory and on processor time."""

import json
import re
import subprocess
import sys

import pytest
from helpers import PRATT, RIGHT, ROOT, check, claim_text, write

import trusscheck
from trusscheck import limits

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1500 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from trusscheck.cli import main
sys.exit(main(sys.argv[1:]))
"""
DOUBLING = ", ".join(f'x{i + 1} = "x{i} x{i}"' for i in range(60))
FORMULAS = {
    "tower": 'formula = "9^9^9^9"',
    "symbolic-power": 'formula = "(a+b)^(10^9)"',
    "nested-power": 'formula = "((a^900)^900)^900"',
    "fractional-power": 'formula = "2^(10^20/3)"',
    "exponent": 'formula = "1e999999999"',
    "digits": f'formula = "{"9" * 5000}"',
    "bare-digits": f"formula = {'9' * 5000}",
    "brackets": f'formula = "{"(" * 5000}a{")" * 5000}"',
    "signs": f'formula = "{"-" * 5000}a"',
    "roots": f'formula = "{"√" * 5000}a"',
    "powers": f'formula = "{"a^" * 5000}a"',
    "length": f'formula = "{"a+" * 50_000}a"',
    "product": f'formula = "{"(9^9000)" * 2000}"',
    "doubling": f'formula = "x60"\nlet = {{ x0 = 3, {DOUBLING} }}',
    "doubling-symbol": f'formula = "x60"\nlet = {{ x0 = "a", {DOUBLING} }}',
    "count": f'formula = "{RIGHT}"\nlet = {{ n = "10^12" }}',
    "lists": f"formula = {'[' * 5000}{']' * 5000}",
    "size": f'formula = "a"\n#{"x" * 2_000_000}',
}
RANGES = {
    "range": '"i = 0..10^12"',
    "joints": '"i = 0..900000"',
    "nested-ranges": '["i = 0..2", "j = 1..9999", "k = 1..9999"], if = "j < 0"',
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_each_is_refused_with_one_message(here):
    for name, body in FORMULAS.items():
        write(f"{name}.toml", claim_text(body))
    for name, span in RANGES.items():
        write(f"{name}-truss.toml", PRATT.replace('"i = 0..2n"', span, 1))
        write(f"{name}.toml", claim_text(model=f"{name}-truss.toml"))
    files = [f"{name}.toml" for name in [*FORMULAS, *RANGES]]
    command = [sys.executable, "-c", CAPPED, "audit", *files, "--json", "--jobs", "1"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr[-2000:]
    errors = json.loads(done.stdout)["errors"]
    assert len(errors) == len(files)
    assert all(file in done.stderr for file in files)
    assert all(
        re.search("limit|too deeply", e["message"]) and len(e["message"]) < 500 for e in errors
    )


def test_the_deepest_formula_allowed_reaches_the_page(here):
    depth = limits.NESTING // 2 - 4
    text = claim_text(f'formula = "{"1*(0+" * depth}{RIGHT}{")" * depth}"')
    audit = trusscheck.run_audit(write("deep.toml", text), examples=3)
    audit.write("out")
    assert audit["mine"].verdict == "match"
    assert check(f"{'(' * 90}{RIGHT}{')' * 90}").verdict == "match"


def test_the_docs_give_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    values = [value for name, value in vars(limits).items() if name.isupper()]
    assert len(values) > 5
    assert all(f" {value:,} " in page for value in values)
