import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import RIGHT, claim_text, pratt, write


@pytest.fixture
def run(here):
    Path("formulas").mkdir()
    Path(pratt()).rename("formulas/truss.toml")
    text = claim_text(model="truss.toml", name="right") + claim_text(
        f'formula = "2{RIGHT}"', name="slipped"
    )
    write("formulas/paper.toml", text)
    write("formulas/broken.toml", "[[claims")
    write(
        "test_own.py",
        "import sys\ndef test_own():\n    assert 'trusscheck.api' not in sys.modules\n",
    )

    def pytest_in_a_users_project(*words):
        command = [
            sys.executable,
            "-m",
            "pytest",
            "-p",
            "no:cacheprovider",
            "--trusscheck-examples=3",
            *words,
        ]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout

    return pytest_in_a_users_project


def test_one_test_for_each_claim_with_xdist_and_junit(run):
    out = run("--trusscheck", "formulas/", "-n", "2", "--junitxml", "j.xml")
    assert "2 failed, 1 passed" in out
    assert all(words in out for words in ("2P", "Counter-example  at n = 1", "not valid TOML"))
    names = {case.get("name") for case in ElementTree.parse("j.xml").iter("testcase")}
    assert names == {"right", "slipped", "bad-input-1"}


def test_k_selects_claims(run):
    assert "1 passed, 2 deselected" in run("--trusscheck", "formulas/", "-k", "right")


def test_other_runs_are_left_alone(run):
    assert "collected 1 item\n\ntest_own.py ." in run()
