"""A seeded sample of the synthetic misprints. benchmarks/detector.py runs the whole."""

from collections import Counter

from detector import verdicts


def test_every_slip_is_caught_and_nearly_all_repaired():
    found = verdicts("misprints", seed=1, total=45)
    counts = Counter(verdict for _, verdict, _ in found)
    assert len({kind for kind, _, _ in found}) == 9
    assert counts["typo"] + counts["mismatch"] == 45
    assert counts["typo"] >= 0.95 * 45


def test_no_rewriting_is_accused():
    assert [verdict for _, verdict, _ in verdicts("rewritings", seed=1, total=20)] == ["match"] * 20
