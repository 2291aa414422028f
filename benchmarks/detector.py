"""Measure the detector on synthetic misprints and rewritings: python benchmarks/detector.py"""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

from synthetic import misprints, rewritings

from trusscheck.audit.results import Options
from trusscheck.audit.tasks import judge

MAKERS = {"misprints": misprints, "rewritings": rewritings}


def verdicts(
    which: str, seed: int, total: int, part: int = 0, parts: int = 1
) -> list[tuple[str, str, str]]:
    """The kind, the verdict and a description of every `parts`-th variant."""
    variants = islice(MAKERS[which](seed), part, total, parts)
    judged = ((v, judge(v.claim, Options())) for v in variants)
    return [(v.kind, str(r.verdict), f"{r.file} {r.id}: {v.text} {r.reason}") for v, r in judged]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--misprints", type=int, default=1080)
    parser.add_argument("--rewritings", type=int, default=240)
    parser.add_argument("--seed", type=int, default=0)
    given, parts = parser.parse_args(), os.cpu_count() or 1
    rows = {}
    with ProcessPoolExecutor(parts) as pool:
        for which in MAKERS:
            jobs = [
                pool.submit(verdicts, which, given.seed, getattr(given, which), part, parts)
                for part in range(parts)
            ]
            rows[which] = [row for job in jobs for row in job.result()]
    slips = Counter((kind, verdict) for kind, verdict, _ in rows["misprints"])
    print("| Synthetic slip | Seeded | Caught | Repaired |\n| --- | --- | --- | --- |")
    totals = [0, 0, 0]
    for kind in sorted({kind for kind, _ in slips}):
        seeded = sum(n for (k, _), n in slips.items() if k == kind)
        line = [seeded, slips[kind, "typo"] + slips[kind, "mismatch"], slips[kind, "typo"]]
        totals = [a + b for a, b in zip(totals, line, strict=True)]
        print(f"| {kind} | {' | '.join(map(str, line))} |")
    print(f"| all | {' | '.join(map(str, totals))} |\n")
    matched = sum(verdict == "match" for _, verdict, _ in rows["rewritings"])
    print(f"Rewritings that match: {matched} of {len(rows['rewritings'])}")
    for which, wanted in (("misprints", "typo"), ("rewritings", "match")):
        for kind, verdict, text in rows[which]:
            if verdict != wanted:
                print(f"  {verdict} ({kind}) {text[:300]}")
    seeded, caught, repaired = totals
    return int(caught < seeded or repaired < 0.95 * seeded or matched < len(rows["rewritings"]))


if __name__ == "__main__":
    sys.exit(main())
