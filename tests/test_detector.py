"""Seeded slices of the two benchmarks of verdicts. `make benchmarks` runs the whole."""

import pytest
from detector import rows
from soundness import trials


@pytest.mark.parametrize(
    ("group", "total", "kinds", "least_explained"),
    [
        ("single slips", 18, 9, 16),
        ("double slips", 4, 1, 3),
        ("dropped terms", 3, 1, 3),
        ("conventions", 6, 6, 6),
    ],
)
def test_every_change_is_caught_and_most_are_explained(group, total, kinds, least_explained):
    found = rows(group, seed=1, total=total)
    assert (len(found), len({row.kind for row in found})) == (total, kinds)
    assert [row.text for row in found if not row.is_accused] == []
    assert sum(row.is_explained for row in found) >= least_explained


def test_no_rewriting_is_accused():
    assert [row.is_explained for row in rows("rewritings", seed=1, total=20)] == [True] * 20


def test_verdicts_on_random_families_are_those_of_brute_force():
    found = [trial for family in (0, 4, 15, 19, 21) for trial in trials(1, family, wanted=25)]
    assert [trial.text for trial in found if trial.outcome != "as brute force"] == []
    assert {trial.label for trial in found} == {"right", "wrong", "mechanism"}
    assert len({trial.kind for trial in found}) == 8
